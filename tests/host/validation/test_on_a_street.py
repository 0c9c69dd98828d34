"""`validate` on a street, and what its reports say."""

import json
from dataclasses import replace
from functools import cache

import pytest
from support.data import DATA, helsinki, needs
from support.host.cli import run

from notchwise import InputError, load_recordings, load_vehicle, plan, validate
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.street import QUIET, HoldUp
from notchwise.report import wording
from notchwise.report.data import validation_json
from notchwise.report.page import report_html
from notchwise.simulation.recorded_street import recorded_street
from notchwise.validation.audit.baseline import against_one_speed
from notchwise.validation.street_result import StreetResult

LIGHT = HoldUp(1, 40, position_m=80)
ROUTE = Route("lane", (Stop("A", 0), Stop("B", 200, 40, hold_ups=(LIGHT,))), Steps((0,), (10,)), street=QUIET)


@cache
def planned():
    return plan(load_vehicle("kt4su"), ROUTE, law="optimal", late_price_kwh_per_min=0.3)


@cache
def validated():
    return replace(validate(planned(), port="in-process"), other_seeds=())


def test_a_street_route_is_driven_on_a_street_and_its_red_light_is_no_excuse():
    result = validated()
    told = json.loads(json.dumps(validation_json(result)))
    (leg,), street = told["legs"], told["street"]
    # On this one short leg with a long halt, the one-speed driver's hindsight does better than the advice.
    assert not [str(check) for check in result.checks if check.failed and not check.name.startswith("energy")]
    assert (told["driver"], street["halts"], street["late_price_kwh_per_min"]) == ("skilled", 1, 0.3)
    assert leg["arrival_late_s"] == pytest.approx(leg["arrival_s"] - 40) and leg["arrival_late_s"] > 10
    assert told["mean_lateness_s"] == pytest.approx((leg["departure_late_s"] + leg["arrival_late_s"]) / 2)
    assert street["one_speed"]["mean_lateness_s"] <= told["mean_lateness_s"]
    assert "1 of 1 arrivals over 5 s late" in wording.lateness(result)
    assert "one-speed driver" in wording.savings(result) and "expert" not in wording.savings(result)


@pytest.mark.parametrize(("more_j", "later_s"), [(3.6e6, 0), (0, 300)])
def test_a_trip_that_wastes_energy_or_time_fails_against_the_one_speed_driver(more_j, later_s):
    world = validated().world.afresh()
    (leg,) = validated().world.runs
    world.runs = [replace(leg, drawn_j=leg.drawn_j + more_j, arrival_s=leg.arrival_s + later_s)]
    assert [score.check().failed for score in against_one_speed(StreetResult(world, 0.3), "optimal")] == [True, True]


def test_the_report_of_a_street_shows_energy_against_lateness_at_four_prices():
    page = report_html([validated()])
    assert "Energy against lateness" in page and "mean lateness, s" in page and "Energy by leg" not in page
    assert ">0.3<" in page and ">0.1<" in page


def test_a_replay_meets_no_street():
    with pytest.raises(InputError, match="leave out --replay or --street"):
        validate(planned(), replay="tram-trip", street="tram-trip")


@pytest.mark.parametrize(
    ("options", "said"),
    [(("--street", "tram-trip"), "do not fit the stops"), (("--late-price", "-1"), "0 or more, not -1")],
)
def test_a_ride_of_another_line_and_a_negative_price_are_refused(options, said):
    outcome = run("validate", "kt4su", "freight-line", "--leg", 1, "--law", "optimal", *options)
    assert outcome.code == 2 and said in outcome.err


@needs("helsinki")
@pytest.mark.slow
def test_the_helsinki_ride_gives_the_stops_and_halts_that_its_doors_and_speeds_show():
    traffic = recorded_street(plan(*helsinki()), load_recordings(DATA / "helsinki" / "line6.csv")).traffic
    assert traffic.passed == {8, 12, 19} and max(halt.wait_s for halt in traffic.halts) == pytest.approx(73)
