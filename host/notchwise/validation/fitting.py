"""An image for the board, with the float tables that belong to it."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from notchwise.errors import InputError
from notchwise.model.driver import DriverModel
from notchwise.planning.line import Plan, Progress
from notchwise.tables.build import build_tables
from notchwise.tables.content import Tables
from notchwise.tables.image.conversion import current_image, old_version
from notchwise.tables.image.part import as_in_whole_trip, from_leg
from notchwise.tables.image.reader import StoredLegs, describe_image, find_legs
from notchwise.tables.image.unpacking import Unpacked
from notchwise.tables.image.writer import write_image


class Fitted(NamedTuple):
    image: bytes
    tables: Tables
    trip: int
    """The image's trip that begins with the plan's first leg."""


def stop_names(plan: Plan) -> list[str]:
    return [stop.name for stop in plan.route.stops[plan.legs[0].leg - 1 : plan.legs[-1].leg + 1]]


def require_trip(plan: Plan, image: bytes, name: str) -> None:
    """Refuse an image that is for another vehicle, or has no trip over the plan's legs."""
    summary = describe_image(image, name)
    wanted = list(pairwise(stop_names(plan)))
    trips = [[(leg.start, leg.end) for leg in trip.legs] for trip in summary.trips]
    has_legs = any(legs[first : first + len(wanted)] == wanted for legs in trips for first in range(len(legs)))
    if summary.vehicle != plan.vehicle.name or not has_legs:
        raise InputError(
            f"{name} is for {summary.vehicle} on {' and '.join(trip.name for trip in summary.trips[:3])}, and not for "
            f"{plan.vehicle.name} from {wanted[0][0]} to {wanted[-1][1]}; give the vehicle and the route of its build"
        )


def image_from_first_leg(plan: Plan, image: bytes) -> tuple[bytes, StoredLegs]:
    """The image in today's version, with a trip that begins where the plan does."""
    stored = find_legs(image, plan.route.name, stop_names(plan), plan.legs[0].leg)
    data = current_image(image)
    return from_leg(data, stored.trip, stored.skipped) if stored.skipped else data, stored


def fitted_tables(plan: Plan, driver: DriverModel, image: bytes | None, progress: Progress) -> Fitted:
    """Without an image, one is built. With one, the tables are built again in the way that it was."""
    if not image:
        tables = build_tables([plan], driver, progress)
        return Fitted(write_image(tables), tables, 0)
    data, stored = image_from_first_leg(plan, image)
    tables = build_tables([plan], driver, progress, recipes=stored.recipes)
    if old_version(image):
        tables = _as_stored(data, stored.trip, tables)
    elif not stored.whole:
        tables = as_in_whole_trip(tables, data, stored.trip)
    return Fitted(data, tables, stored.trip)


def _as_stored(data: bytes, number: int, tables: Tables) -> Tables:
    """A converted image does not hold the policy that would be built today, so the reference takes the image's."""
    parts = Unpacked(data)
    trip = tables.trips[0]
    legs = [parts.leg(*leg) for leg in parts.legs_of(parts.trips[number])][: len(trip.legs)]
    if [round(leg.length_m) for leg in legs] != [round(leg.length_m) for leg in trip.legs]:
        return tables
    named = (replace(leg, next_stop=own.next_stop, shape=own.shape) for leg, own in zip(legs, trip.legs, strict=True))
    return replace(tables, trips=(replace(trip, legs=tuple(named)),))
