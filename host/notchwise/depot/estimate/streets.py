"""The street that the advised driver meets: a ride's recorded street, less what was the real driver's own choice."""

from dataclasses import replace
from random import Random

from notchwise.depot.dips import has_sharp_speeds, traffic_dips
from notchwise.model.rides import Ride
from notchwise.planning.line import Plan
from notchwise.simulation.recorded_street import RecordedStreet, street_of
from notchwise.tables.chance import SHARES

ON_TIME_S = 3.0
"""A vehicle that leaves this near its time may have been waiting for it."""


def street_met(plan: Plan, ride: Ride) -> RecordedStreet:
    """Positions alone cannot tell a short braking from coasting, so such a ride keeps all its dips."""
    street = street_of(plan, ride, ride.back)
    kept = () if has_sharp_speeds(ride) else street.traffic.slow_places
    dips = tuple(sorted({*kept, *traffic_dips(plan.vehicle, plan.route, ride)}))
    return replace(street, traffic=replace(street.traffic, slow_places=dips, dwells_s=_needed_dwells_s(street)))


def _needed_dwells_s(street: RecordedStreet) -> dict[int, float]:
    """A driver who came early waited. That stop gets one of the route's usual dwells that fit into the wait."""
    route, skipped = street.plan.route, street.plan.legs[0].leg - 1
    dwells_s = dict(street.traffic.dwells_s)
    dice = Random(f"dwells {round(sum(dwells_s.values()))}")
    for (stop, recorded_s), late_s in zip(sorted(dwells_s.items()), street.lateness_s, strict=False):
        if stop and abs(late_s) <= ON_TIME_S:
            usual_s = route.dwells_at(skipped + stop, SHARES, route.stops[skipped + stop].dwell_s)
            fitting_s = usual_s[usual_s <= recorded_s]
            dwells_s[stop] = dice.choice(fitting_s.tolist() or [recorded_s])
    return dwells_s
