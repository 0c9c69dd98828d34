"""Tools for the depot: what recorded trips say, and what a fleet needs."""
