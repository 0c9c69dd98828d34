from dataclasses import replace
from functools import cache

import pytest

from notchwise import InputError, build_image, load_route, load_vehicle, plan
from notchwise.model.driver import IDEAL
from notchwise.tables.image.part import from_leg
from notchwise.tables.image.reader import describe_image, find_legs
from notchwise.tables.image.unpacking import Unpacked


@cache
def first_two_legs():
    route = load_route("tram-line")
    return build_image(plan(load_vehicle("kt4su"), replace(route, stops=route.stops[:3])), driver=IDEAL)


def test_an_image_describes_itself():
    summary = describe_image(first_two_legs())
    leg = summary.trips[0].legs[1]
    assert (summary.vehicle, summary.driver) == ("KT4SU", IDEAL)
    assert (leg.start, leg.end, leg.length_m, leg.departure_s, leg.arrival_s) == (
        "Post Office",
        "Market Square",
        420,
        82,
        160,
    )


def test_what_is_not_an_image_is_refused():
    with pytest.raises(InputError, match="not a table image"):
        describe_image(b"hello")


def test_a_part_of_a_trip_keeps_its_blocks_and_counts_time_from_its_own_start():
    data = first_two_legs()
    assert find_legs(data, "", ["Post Office", "Market Square"], 2)[:3] == (0, 1, False)
    whole, part = (Unpacked(each) for each in (data, from_leg(data, 0, 1)))
    ((entry, times),) = part.legs_of(part.trips[0])
    assert times[:2] == [0, 78_000] and (part.block(entry) == whole.block(whole.entries[1])).all()
