"""A tram among lights and cars in Eclipse SUMO, with and without the unit. docs/figures.md has the method."""

from benchmarks.sumo.scores import tables
from benchmarks.sumo.trials import jobs

__all__ = ["jobs", "tables"]
