import csv
import re
from copy import copy
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

from notchwise import load_route, load_vehicle, plan, validate
from notchwise.model.law import Law
from notchwise.model.route import Stop
from notchwise.report import answer, charts, figures
from notchwise.report.data import junit_xml, trace_csv
from notchwise.report.files import csv_text
from notchwise.report.page import report_html
from notchwise.validation.checks import Check
from notchwise.validation.trace import Trace

ODD = '<script>$\\bad{$ & "x"\x07'


@pytest.fixture(scope="module")
def result():
    hop = load_route("hop-300m")
    route = replace(hop, name=ODD, stops=tuple(replace(stop, name=ODD) for stop in hop.stops), notes=(ODD,))
    return validate(plan(replace(load_vehicle("kt4su"), name=ODD, assumed=(ODD,)), route))


def test_the_page_is_self_contained_starts_with_the_verdict_and_keeps_names_as_text(result):
    page = report_html([result])
    assert page.split("<body>")[1].startswith('<h1 class="passed">')
    assert "<script" not in page and "&lt;script&gt;$\\bad{$" in page
    assert not re.search(r'(src|href)="(?!#)', page)
    assert "steady cruise" in page and "winding loss" in page
    parts = ("checks hold", "excuses any lateness", "Simulation", "<svg", "<table", "Leaving on time", "All checks")
    assert sorted(parts, key=page.index) == list(parts)


def test_failed_checks_come_first_and_share_their_remedy(result):
    checks = (Check("overrun", 3, 2, "m", first_tick=100), Check("overspeed", 4, 1, "km/h"), Check("fine", 0, 1, "s"))
    failed = replace(result, envelope_checks=tuple(replace(check, remedy="Brake <sooner>.") for check in checks))
    page = answer.answer_html(failed)
    parts = ("but the driving", "2 of", "overrun.</b> 3 m, where the limit is 2; first at 5.0 s", "overspeed", "kWh")
    assert sorted(parts, key=page.index) == list(parts)
    assert page.count("Brake &lt;sooner&gt;.") == 1 and "fine" not in page and "<script" not in page


def test_a_board_that_is_lost_before_the_first_tick_still_gets_a_page(result):
    page = report_html([replace(result, world=result.world.afresh(), trace=Trace(), error="lost the board")])
    assert '<h1 class="failed">' in page and "cut short after 0 s: lost the board." in page and "no card" in page


def test_the_saving_at_the_head_leaves_out_legs_that_were_held_up(result):
    optimal = replace(result, plan=replace(result.plan, law=Law.OPTIMAL), world=copy(result.world))
    (run,), (leg,) = result.world.runs, result.legs
    optimal.world.runs = [run, replace(run, hindered=True)]
    vars(optimal)["legs"] = (replace(leg, energy_kwh=0.9, expert_kwh=1), replace(leg, energy_kwh=3, expert_kwh=1))
    saving = next(answer.figures(optimal))
    assert saving.figure == "10.0 % less" and "nothing held it up" in saving.of and "1 of 2 legs" in saving.caveat


def test_forty_stops_are_drawn_in_strips_that_have_every_leg_and_tick_once():
    stops = [Stop(f"stop {n}", 400.0 * n) for n in range(40)]
    world = SimpleNamespace(numbers=list(range(3, 42)), stops=stops)
    strips = charts.strips(SimpleNamespace(world=world, trace={"leg": np.repeat(world.numbers, 10)}))
    assert [strip.first_leg for strip in strips] == [3, 11, 19, 27, 35]
    assert [stop for strip in strips for stop in strip.stops[1:]] == stops[1:]
    assert [tick for strip in strips for tick in range(390)[strip.ticks]] == list(range(390))


def test_a_name_that_would_touch_the_one_before_is_left_out():
    axes = figures.panels(1)[1][0]
    figures.mark_stops(axes, [Stop("A", 0), Stop("B", 50), Stop("C", 200), Stop("D" * 30, 4000)])
    assert [label.get_text() for label in axes.child_axes[0].get_xticklabels()] == ["A", "C", "D" * 23 + "…"]


def test_junit_has_a_case_for_each_binding_check(result):
    suite = ElementTree.fromstring(junit_xml(result))[0]
    assert suite.get("failures") == "0" and len(suite) == sum(check.binding for check in result.checks)
    verdicts = {case.get("name"): case.get("classname").rpartition(".")[2] for case in suite}
    assert (verdicts["energy meter off the truth"], verdicts["speed over a limit"]) == ("board", "advice")


def test_the_trace_has_a_row_a_tick_and_ends_at_the_stop(result):
    rows = list(csv.DictReader(trace_csv(result).splitlines()))
    assert len(rows) == result.ticks and float(rows[20]["time_s"]) == 1
    assert float(rows[-1]["position_m"]) == pytest.approx(300, abs=2)


def test_text_in_csv_is_never_a_formula():
    assert csv_text(["a", "b"], [["=1+1", -2]]) == "a,b\n'=1+1,-2\n"
