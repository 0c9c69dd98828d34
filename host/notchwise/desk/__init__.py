"""A cab on the desk: a person drives the simulated vehicle in a browser, advised by a board."""
