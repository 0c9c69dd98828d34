"""A tram among lights and cars in Eclipse SUMO, with and without the unit.

SUMO moves the tram, and enforces the lights and the distance to the vehicle in front. No driver foresees a light: SUMO
brakes for it, at 80 % of the service rate. The firmware runs in a `Rig`, and gets only the wheel's distance and the
current. Energy and current come from the KT4SU's model on SUMO's speeds. All drivers meet the same seeds.

The advised driver is the skilled one, under the optimal law. The unaided drivers have the same margins and error of
speed, but no reaction time, and the baseline is chosen among them with hindsight. Lateness is against the timetable,
with no excuse for lights. The modules of this package describe the street, the timetable's allowance, the drivers and
the scores.
"""

from benchmarks.sumo.scores import tables
from benchmarks.sumo.trials import jobs

__all__ = ["jobs", "tables"]
