import csv
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from notchwise import load_route, load_vehicle, plan, validate
from notchwise.report.data import junit_xml, trace_csv
from notchwise.report.files import csv_text
from notchwise.report.page import report_html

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
    assert page.count("<svg") == 4 and "steady cruise" in page and "winding loss" in page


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
