"""Boards at the end of a serial port, and the simulated vehicle and driver that close the loop."""
