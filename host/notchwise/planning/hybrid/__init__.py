"""A hybrid's demand for power over a trip, and the cheapest way to meet it."""
