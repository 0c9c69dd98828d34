"""Whether an imported line could be a railway."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.imports.maps.distances import places_at
from notchwise.formats.imports.maps.gradients import STEP_M, Habit, Relief
from notchwise.formats.imports.maps.terrain import Heights
from notchwise.model.route import Route
from notchwise.model.units import PERMILLE

SHORT_LEG_M = 50.0
BACK_M, BACK_COSINE = 30.0, -0.9
"""A line doubles back where its direction over this length is nearly the opposite of that over the length before."""
DETOUR, DETOUR_M = 3.0, 300.0
MOST_TOO_STEEP = 0.2
"""A share of the line."""


def on_legs(route: Route) -> Iterator[str]:
    for leg, (start, end) in enumerate(pairwise(route.stops), 1):
        length_m = end.position_m - start.position_m
        if length_m < SHORT_LEG_M:
            yield f"Check {route.leg_name(leg)}: it is only {length_m:.0f} m long. Are these two one stop?"
        if not route.shape:
            continue
        at_m = np.arange(max(start.position_m, BACK_M), min(end.position_m, route.stops[-1].position_m - BACK_M), 5.0)
        behind, here, ahead = (places_at(route.shape, at_m + side * BACK_M) for side in (-1, 0, 1))
        straight_m = math.dist(*places_at(route.shape, np.array([start.position_m, end.position_m])))
        # A turning loop also turns the line round, but not on the spot: the places before and after lie apart.
        turned = ((here - behind) * (ahead - here)).sum(axis=1) < BACK_COSINE * BACK_M**2
        if turned.any():
            turn_m = at_m[turned.argmax()]
            yield f"Check {route.leg_name(leg)}: the line doubles back at {turn_m:.0f} m. Are its stops in order?"
        elif length_m > DETOUR * straight_m + DETOUR_M:
            yield f"Check {route.leg_name(leg)}: it is {length_m:.0f} m long, between stops {straight_m:.0f} m apart."


def on_gradients(relief: Relief, habit: Habit, heights: Heights, guessed_unit: str | None) -> Iterator[str]:
    """Heights in an unnamed unit are refused if they give gradients that no adhesion railway has."""
    usual = float(np.median(relief.unclipped))
    too_steep = relief.unclipped > habit.steepest
    if guessed_unit and (usual > habit.most_usual or too_steep.mean() > MOST_TOO_STEEP):
        raise InputError(
            f"{heights}: gives gradients of {usual / PERMILLE:.0f} per mille over half of the line, and names no unit. "
            "Are its heights in decimetres or feet? Give --elevation-unit dm, ft or cm, or m if the line is that steep"
        )
    if guessed_unit == "ft":
        yield f"The heights of {heights} are taken to be in feet, as its grid is. Otherwise, give --elevation-unit."
    if too_steep.any():
        yield (
            f"Check the gradients: on {too_steep.sum() * STEP_M:.0f} m the ground is steeper than such a railway can "
            f"be, and they are cut to {habit.steepest / PERMILLE:.0f} per mille. Is there a tunnel or a bridge?"
        )
