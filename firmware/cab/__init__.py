"""The driver's side of the unit: display, lamps, buzzer and buttons."""
