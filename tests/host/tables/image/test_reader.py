from dataclasses import replace

import pytest
from support.host.made import line

from notchwise import InputError, build_image, load_route, load_vehicle, plan
from notchwise.model.driver import IDEAL
from notchwise.report.status import tightness_notes
from notchwise.tables.image.reader import describe_image, tight_legs


def test_an_image_describes_itself():
    route = load_route("tram-line")
    summary = describe_image(
        build_image(plan(load_vehicle("kt4su"), replace(route, stops=route.stops[:3])), driver=IDEAL)
    )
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


def test_a_leg_that_no_advice_can_keep_is_named():
    """The skilled driver brakes at 80 %, so cannot keep the minimum time of a vehicle with a weak brake."""
    train, route = load_vehicle("freight-train"), line(2000)
    flat_out = plan(train, route, supplement_percent=0)
    (leg,) = tight_legs(build_image(flat_out))
    assert leg.allowed_s == pytest.approx(flat_out.legs[0].min_time_s, abs=0.01) and leg.needed_s > leg.allowed_s + 2.6
    assert "late on one leg" in tightness_notes([leg])[0]
    assert tight_legs(build_image(plan(train, route, supplement_percent=10))) == []
