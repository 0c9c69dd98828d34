"""Which legs are alike, so that their tables are built and stored once for all the trips that run them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from notchwise.common import image
from notchwise.model.service.geometry import Shape, section, simplified
from notchwise.planning.course import course_of
from notchwise.planning.line import Progress
from notchwise.tables.content import LegRecipe, LegTables
from notchwise.tables.leg import LegOrder, least_first_notch, slow_places_on
from notchwise.tables.parallel import build_legs

MOST_FINE_LEGS = 120
"""With more distinct legs than this, short ones get fewer nodes. A town's whole network then fits a Pico."""


def shared_legs(
    orders: Sequence[LegOrder], departures: Sequence[int], progress: Progress, workers: int | None
) -> list[LegTables]:
    """Tables for each order, which is run by so many departures. A leg's paces suit its commonest running time."""
    keys = [_key(order) for order in orders]
    counts: dict[Hashable, Counter[float]] = defaultdict(Counter)
    for key, order, count in zip(keys, orders, departures, strict=True):
        counts[key][round(order.times.arrival_s - order.times.departure_s, 2)] += count
    compact = len(counts) > MOST_FINE_LEGS
    examples = dict(zip(keys, orders, strict=True))
    chosen = [
        replace(examples[key], recipe=examples[key].recipe or LegRecipe(times_s.most_common(1)[0][0], compact))
        for key, times_s in counts.items()
    ]
    built = dict(zip(counts, build_legs(chosen, progress, workers), strict=True))
    return [_as_ordered(built[key], order) for key, order in zip(keys, orders, strict=True)]


def _as_ordered(leg: LegTables, order: LegOrder) -> LegTables:
    from_m, to_m = (stop.position_m for stop in order.route.stops[order.leg - 1 : order.leg + 1])
    shape = _within_points(section(order.route.shape, from_m, to_m))
    passing = tuple(leg.passing_at(at_m - from_m, share) for (_, at_m, _), share in order.route.passing_on(order.leg))
    # On a street, a time between two stops cannot be kept, and lateness there has no price.
    return replace(leg, times=order.times, shape=shape, passing=() if order.route.street else passing)


def _within_points(shape: Shape) -> Shape:
    fewer = shape
    tolerance_m = 1.0
    while len(fewer) > image.MAX_POINTS:
        fewer = simplified(shape, tolerance_m)
        tolerance_m *= 1.3
    return fewer


def _key(order: LegOrder) -> Hashable:
    """All that a leg's tables depend on, but for its running time."""
    course = course_of(order.vehicle, order.route, order.leg)
    start, end = order.route.stops[order.leg - 1 : order.leg + 1]
    arrays = (course.positions_m, course.limits_m_s, course.track_m_s2, course.drag, order.traction.costs_w_kg)
    settings = (start.charging, order.route.least_speed_m_s, order.cap_m_s, order.hard_cap_m_s, order.traction.top)
    street = order.route.street and slow_places_on(order.route, order.leg)
    ends = start.name, end.name, least_first_notch(order)
    return ends, settings, street, order.recipe, *((each.round(7) + 0.0).tobytes() for each in arrays)
