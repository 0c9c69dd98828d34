"""A trip of a GTFS feed as a route: its stops, distances, curves and published times."""
