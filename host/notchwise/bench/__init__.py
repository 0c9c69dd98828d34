"""Validation: a simulated vehicle and driver close the loop around a board and the float reference."""
