"""Recorded trips: a board's log, CSV tables and GPX tracks."""
