"""Where on a street the halts are likely, judged by the timetable: it has its slack where the traffic lights are."""

from dataclasses import replace

import numpy as np

from notchwise.model.route import Route
from notchwise.model.street import HoldUp, Street
from notchwise.model.units import KILO, Array

SHARED_BY_SLACK = 0.5
"""Assumed: this part of a line's halts is shared among the legs by their slack, and the rest by their length."""
STREET_NOTE = (
    f"The figures are from one tram ride in Helsinki: {Street.halts_per_km:g} halts a km, of {Street.halt_s:g} s on "
    f"average, and {Street.passed_share * 100:.0f} % of stops passed. Legs with more slack get more of the halts. "
    "For a line that traffic does not hold up, use --no-street."
)


def on_street(route: Route, minimum_s: Array) -> Route:
    """A timetabled route on the measured street, with a note that says so. `minimum_s` is each leg's time flat out."""
    street = Street()
    lengths_m = np.diff([stop.position_m for stop in route.stops])
    running_s = np.array([route.running_time_s(leg) for leg in range(1, route.leg_count + 1)])
    halts = street.halts_per_km * lengths_m.sum() / KILO * _shares(lengths_m, running_s - minimum_s)
    later = [
        replace(stop, hold_ups=(HoldUp(round(per_run, 2), street.halt_s),))
        for stop, per_run in zip(route.stops[1:], halts.tolist(), strict=True)
    ]
    note = f"The line is taken to run on a street. {STREET_NOTE}"
    return replace(route, stops=(route.stops[0], *later), street=street, notes=(*route.notes, note))


def _shares(lengths_m: Array, slack_s: Array) -> Array:
    """A fitted timetable has a reserve on every leg, so the slack is never zero."""
    return np.asarray((1 - SHARED_BY_SLACK) * lengths_m / lengths_m.sum() + SHARED_BY_SLACK * slack_s / slack_s.sum())
