"""Boards: building the firmware for one, and talking to it over a serial port."""
