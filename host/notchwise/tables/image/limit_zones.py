"""From temporary limits as they are entered to the places where each trip's front must keep to them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from notchwise.errors import InputError
from notchwise.formats.text.schema import suggestion
from notchwise.model.service.timetable import TemporaryLimit
from notchwise.tables.image.network import Leg, Network, Span, Way, are_alike, marks_m

OVERHANG_M, OVERHANG_SHARE = 1.0, 0.005
"""Imported lengths may be a little short, so `to_m` may be beyond its leg by these together."""


class Zone(NamedTuple):
    """From where the front enters a limit to where it is when the tail has left."""

    from_m: float
    to_m: float
    speed_m_s: float

    def seen_from(self, at_m: float) -> "Zone":
        return Zone(round(self.from_m - at_m, 3), round(self.to_m - at_m, 3), self.speed_m_s)


Zones = list[tuple[int, Zone]]
"""Each with the index of its limit."""


def zones_of(trips: Sequence[Way], limits: Sequence[TemporaryLimit], tail_m: float) -> tuple[list[Zones], list[str]]:
    """For each trip its zones, in metres from its first stop, and notes for the user."""
    network = Network(trips)
    on_legs: dict[Leg, Zones] = {}
    notes = []
    for index, limit in enumerate(limits):
        name = f"limits[{index + 1}]"
        entered = _entered(network.legs, limit, name)
        found, unsure = network.spread(entered)
        for leg, spans in found.items():
            on_legs.setdefault(leg, []).extend((index, Zone(a, b + tail_m, limit.speed_m_s)) for a, b in spans)
            if leg not in entered:
                where = f"{leg.start} to {leg.end}, from {spans[0].from_m:.0f} to {spans[-1].to_m:.0f} m"
                notes.append(f"{name} also holds on {where}, which {'may be' if leg in unsure else 'is'} its track")
        for leg in network.legs:
            if leg[:2] == limit[:2] and leg not in found:
                notes.append(f"{name} does not hold on the way of only {leg.length_m:g} m between its stops")

    def along(trip: Way) -> Zones:
        legs = zip(trip, marks_m(trip), strict=False)
        return [(index, zone.seen_from(-at_m)) for leg, at_m in legs for index, zone in on_legs.get(leg, ())]

    own = {trip: along(trip) for trip in network.trips}
    zones = [[*dict.fromkeys(_under_the_tail(trip[0], network, own)), *own[trip]] for trip in trips]
    return zones, list(dict.fromkeys(notes))


def _entered(legs: Sequence[Leg], limit: TemporaryLimit, name: str) -> dict[Leg, Span]:
    """The limit on each leg between its two stops. Those legs may differ in length."""
    if not (onward := list(dict.fromkeys(leg.end for leg in legs if leg.start == limit.from_stop))):
        hint = suggestion(limit.from_stop, sorted({leg.start for leg in legs}))
        raise InputError(f"{name}: no leg of the image starts at {limit.from_stop!r}; {hint}")
    if limit.to_stop not in onward:
        raise InputError(f"{name}: the next stop after {limit.from_stop} is {' or '.join(onward)}")
    named = [leg for leg in legs if leg[:2] == limit[:2]]
    length_m = max(leg.length_m for leg in named)
    if limit.from_m >= length_m:
        raise InputError(f"{name}: from_m counts from {limit.from_stop}, and the leg has {length_m:g} m")
    if length_m + OVERHANG_M + OVERHANG_SHARE * length_m < limit.to_m < math.inf:
        raise InputError(
            f"{name}: to_m is {limit.to_m:g}, and the leg from {limit.from_stop} has {length_m:g} m; "
            f"end it there, and enter the rest as another limit from {limit.to_stop}"
        )
    return {
        leg: Span(min(limit.from_m, leg.length_m - 0.1), min(limit.to_m, leg.length_m))
        for leg in named
        if limit.from_m < leg.length_m or are_alike(leg.length_m, length_m)
    }


def _under_the_tail(first: Leg, network: Network, zones: dict[Way, Zones]) -> Iterator[tuple[int, Zone]]:
    """Before its first leg, a vehicle may stand on the track of any trip that arrives there, unless it turns back."""
    for trip, on_trip in zones.items():
        for leg, at_m in zip(trip, marks_m(trip)[1:], strict=True) if on_trip else ():
            if leg.end == first.start:
                seen = ((index, zone.seen_from(at_m)) for index, zone in on_trip)
                behind = [(index, zone) for index, zone in seen if zone.from_m < 0 < zone.to_m]
                if behind and not network.turns_back(leg, first):
                    yield from behind
