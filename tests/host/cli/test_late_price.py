"""`build --late-price`."""

from unittest import mock

import pytest
from support.data import tables_for
from support.host.cli import run

STREET = """format = "notchwise-route"
version = 3
name = "Hop"
street = true
stops = [{ name = "A", position_m = 0 }, { name = "B", position_m = 300, arrival_s = 60 }]
"""
DUTY = 'format = "notchwise-duty"\nversion = 1\nname = "Day"\ntrips = [{ route = "street.toml" }]'


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Runs the command with tables that are ready. Gives its outcome and the plans' prices."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "street.toml").write_text(STREET)
    (tmp_path / "duty.toml").write_text(DUTY)

    ready = tables_for("kt4su", "hop-300m")

    def built(*arguments):
        with mock.patch("notchwise.tables.build.build_tables", return_value=ready) as build_tables:
            outcome = run("build", "kt4su", *arguments, "--no-drive", "-o", "line.nwt")
        return outcome, [plan.late_price_kwh_per_min for call in build_tables.call_args_list for plan in call.args[0]]

    return built


def test_the_price_reaches_the_plan_of_every_route_and_duty(build):
    outcome, prices = build("street.toml", "duty.toml", "--late-price", 0.3, "--share-time")
    assert prices == [0.3, 0.3] and "priced at 0.3 kWh" in outcome.out


def test_a_street_is_told_the_default_for_the_trams_26_3_tonnes(build):
    assert "priced at 0.132 kWh" in build("street.toml")[0].out
    assert build("duty.toml", "--json")[0].json["late_price_kwh_per_min"] == pytest.approx(0.005 * 26.3)


def test_a_line_without_a_street_is_told_no_price(build):
    outcome, prices = build("hop-300m", "--json")
    assert prices == [None] and outcome.json["late_price_kwh_per_min"] is None


@pytest.mark.parametrize("price", ["-1", "nan", "inf"])
def test_a_price_that_cannot_be_is_refused(build, price):
    outcome, prices = build("street.toml", "--late-price", price)
    assert outcome.code and not prices and "--late-price is the kWh" in outcome.err
