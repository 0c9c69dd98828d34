"""What trams do at their stops: they stop off the mark, draw up, and meet other trams there."""

import math
from collections.abc import Sequence
from random import Random

from notchwise.simulation.traffic import Halt, Traffic

MEDIAN_OFF_M = 2.9
"""Measured on one Helsinki tram: how far from their usual place the doors opened. 95 % were within 12 m."""
MOST_OFF_M = 15.0
SHORT_SHARE = 0.7
"""This and all that follows is assumed. So many of those stops are short of the mark, as is the last."""
BUNCHED_SHARE = 0.12
"""Another tram is at the platform."""
BEHIND_M = (25.0, 40.0)
QUEUE_S = (8.0, 25.0)
DRAWING_UP_SHARE = 0.08
"""The tram first stands a few metres short, and then moves up."""
DRAW_UP_M = (5.0, 10.0)
PAUSE_S = (3.0, 10.0)


def at_platforms(street: Traffic, stops_m: Sequence[float], random: Random) -> Traffic:
    """The street, with how each stop is served. Behind another tram, a third each wait, stop twice, or stop once."""
    halts = []
    short_m = {}
    for stop, mark_m in enumerate(stops_m[1:], 1):
        if stop in street.passed:
            continue
        room_m = (mark_m - stops_m[stop - 1]) / 3
        off_m = min(random.expovariate(math.log(2) / MEDIAN_OFF_M), MOST_OFF_M, room_m / 3)
        short_m[stop] = off_m if random.random() < SHORT_SHARE or mark_m == stops_m[-1] else -off_m
        chance = random.random()
        behind_m = random.uniform(*BEHIND_M)
        if chance < BUNCHED_SHARE / 3 and behind_m < room_m:
            short_m[stop] = behind_m
        elif chance < BUNCHED_SHARE and behind_m < room_m:
            halts.append(Halt(mark_m - behind_m, random.uniform(*QUEUE_S), chance < 2 * BUNCHED_SHARE / 3))
        elif chance > 1 - DRAWING_UP_SHARE and BEHIND_M[0] < room_m:
            halts.append(Halt(mark_m - short_m[stop] - random.uniform(*DRAW_UP_M), random.uniform(*PAUSE_S)))
    return street + Traffic(tuple(halts), short_m=short_m)
