"""The advisory unit, in MicroPython."""
