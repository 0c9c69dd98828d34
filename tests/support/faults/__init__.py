"""The fault campaigns. All modules but `campaigns` run inside MicroPython."""
