"""A tram among lights and cars in Eclipse SUMO, with and without the unit. docs/figures.md has the method."""
