"""A route from its place on the map: leg lengths, curves, and what OpenStreetMap and a height model add."""
