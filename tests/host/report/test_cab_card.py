"""The card is held to the cues of a validation, in which another board drove the whole trip."""

from dataclasses import replace

import numpy as np
import pytest

from notchwise import load_vehicle, plan, validate
from notchwise.common import cues
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.units import KMH
from notchwise.report.card import card_html, cue_phrase
from notchwise.tables.build import build_tables
from notchwise.tick import Outputs
from notchwise.validation.cab_card import cab_card
from notchwise.validation.checks import Check

STOPS = (Stop("A", 0), Stop("B", 200, 42, dwell_s=10), Stop("C", 550, 122))
ROUTE = Route("lane", STOPS, Steps((0, 300, 330), (40 * KMH, 15 * KMH, 40 * KMH)))


@pytest.fixture(scope="module")
def result():
    return validate(plan(load_vehicle("kt4su"), ROUTE, law="optimal"), port="in-process", driver="skilled")


@pytest.fixture(scope="module")
def card(result):
    return cab_card(result.plan, result.world.tables)


def test_each_leg_begins_with_the_cue_that_the_validated_board_showed_there(result, card):
    trace = result.trace
    for leg in card.legs:
        tick = np.flatnonzero((trace["leg"] == leg.leg) & (trace["board.cue"] == cues.POWER))[0]
        first = leg.on_time.steps[0]
        assert first.at_m == 0 and first.shown.cue == cues.POWER
        assert (first.shown.cue_notch, first.shown.then) == (trace["board.cue_notch"][tick], trace["board.then"][tick])
        assert first.shown.cue_kmh == pytest.approx(trace["board.cue_kmh"][tick], abs=1)
        assert abs(leg.on_time.arrival_late_s) < 5
    assert [(leg.start, leg.allowed_s) for leg in card.legs] == [("A", 42), ("B", 70)]


def test_a_late_departure_gets_a_faster_cue_and_wins_time_back(card):
    for leg in card.legs:
        assert leg.late.steps[0].shown.cue_kmh > leg.on_time.steps[0].shown.cue_kmh + 3
        assert 5 < leg.late.arrival_late_s < card.late_s - 3


def test_power_after_a_limit_is_known_by_that_limit(result, card):
    (step,) = [step for step in card.legs[1].late.steps if step.left_limit_m_s]
    tail_clear_m = 330 - 200 + result.plan.vehicle.length_m
    assert step.shown.cue == cues.POWER and step.left_limit_m_s == pytest.approx(15 * KMH)
    assert tail_clear_m <= step.at_m < tail_clear_m + 10


def test_the_card_follows_the_tables_and_not_the_plan(result, card):
    tables = result.world.tables
    leg = tables.trips[0].legs[0]
    slower = replace(leg, times=leg.times._replace(arrival_s=leg.times.arrival_s + 10))
    tables = replace(tables, trips=(replace(tables.trips[0], legs=(slower,)),))
    (slow,) = cab_card(replace(result.plan, legs=result.plan.legs[:1]), tables).legs
    assert slow.on_time.steps[0].shown.cue_kmh < card.legs[0].on_time.steps[0].shown.cue_kmh - 2
    assert slow.on_time.arrival_late_s == pytest.approx(10, abs=3)


def test_a_wait_at_the_top_of_a_descent_is_on_the_card_only_if_there_is_time_for_it():
    """Rolling 300 m down 40 per mille takes about 50 s, and the timetable allows 75."""
    route = Route("slope", (Stop("A", 0), Stop("B", 300, 75)), Steps((0,), (40 * KMH,)), Steps((0,), (-0.04,)))
    planned = plan(load_vehicle("kt4su"), route, law="optimal")
    (leg,) = cab_card(planned, build_tables([planned])).legs
    assert leg.on_time.steps[0].shown.cue == cues.WAIT and 15 < leg.on_time.steps[0].shown.wait_s < 30
    assert leg.late.steps[0].shown.cue == cues.POWER


def test_the_printed_card_has_every_cue_and_says_if_the_validation_failed(result, card, monkeypatch):
    monkeypatch.setattr("notchwise.report.card.cab_card", lambda *_: card)
    page = card_html(result)
    steps = [step for leg in card.legs for step in leg.on_time.steps + leg.late.steps]
    assert page.count('class="step"') == len(steps) and all(cue_phrase(step.shown) in page for step in steps)
    assert "Leaving 30 s late" in page and "clear of the 15 limit" in page and "unfit" not in page
    assert "Not for service" in card_html(replace(result, envelope_checks=(Check("overrun", 3, 2, "m"),)))
    assert "no card" in card_html(replace(result, error="lost the board"))


@pytest.mark.parametrize(
    ("shown", "phrase"),
    [
        (Outputs(cue=cues.POWER, cue_notch=4, cue_kmh=30, then=cues.HOLD), "Power 4 up to <b>30</b>, then hold"),
        (Outputs(cue=cues.HOLD, cue_kmh=25), "Hold <b>25</b>"),
        (Outputs(cue=cues.COAST), "Coast"),
        (Outputs(cue=cues.WAIT, wait_s=11.9), "Wait <b>12 s</b> longer"),
    ],
)
def test_a_cue_in_the_cards_words(shown, phrase):
    assert cue_phrase(shown) == phrase


def test_a_fine_handle_and_the_cue_to_regenerate_have_their_own_words():
    power = Outputs(cue=cues.POWER, cue_notch=8, cue_kmh=40, then=cues.COAST)
    assert cue_phrase(replace(power, cue_percent=80), True) == "Power 80 % up to <b>40</b>, then coast"
    assert cue_phrase(power, True) == "Power up to <b>40</b>, then coast"
    assert cue_phrase(Outputs(cue=cues.COAST, regenerate=1)) == "Regen"
