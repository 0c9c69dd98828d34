"""When a line is run, and where it lies on the map."""
