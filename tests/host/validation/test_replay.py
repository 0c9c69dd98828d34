import pytest
from support.data import DATA, SAMPLES, image_for, needs_data, planned
from support.host.cli import run

from notchwise import validate


@pytest.fixture
def hop(tmp_path):
    (tmp_path / "hop.csv").write_text("time_s,speed_m_s\n0,0\n10,7.5\n40,7.5\n50,0\n")
    return tmp_path / "hop.csv"


def test_a_recording_without_current_replays_and_only_agreement_binds(hop):
    result = validate(planned("kt4su", "hop-300m"), replay=hop)
    assert (result.passed, {check.verdict for check in result.checks}, result.handle_accuracy) == (
        True,
        {"board"},
        None,
    )
    assert result.trace["board.position_m"][-1] == pytest.approx(300, abs=0.5)
    assert result.trace["board.drawn_j"][-1] > result.plan.vehicle.inertia_kg * 7.5**2 / 2


def test_a_replay_fails_on_the_wrong_image(hop):
    wrong = image_for("kt4su", "hop-300m", supplement_percent=60)
    assert not validate(planned("kt4su", "hop-300m"), replay=hop, image=wrong, port="in-process").passed


@needs_data
@pytest.mark.slow
def test_a_recording_that_starts_on_the_move_replays_without_diverging_in_its_run_up():
    flirt, driving = DATA / "ttobench" / "trains" / "CH_Stadler_FLIRT_TPF.json", SAMPLES / "driving"
    result = validate(
        planned(flirt, driving / "flat3.toml", law="optimal"), replay=driving / "moving.csv", port="in-process"
    )
    assert result.passed and result.first_diverging_tick is None


def test_our_own_trace_is_a_recording(tmp_path):
    trace, page = tmp_path / "trace.csv", tmp_path / "replay.html"
    (driven,) = run("validate", "kt4su", "hop-300m", "--port", "in-process", "--trace", trace, "--json").json["legs"]
    (leg,) = run("trips", "report", trace, "--json").json["legs"]
    assert (leg["time_s"], leg["energy_kwh"]) == pytest.approx((driven["time_s"], driven["energy_kwh"]), rel=0.02)
    assert run("validate", "kt4su", "hop-300m", "--replay", trace, "--report", page, "--json").json["passed"]
    assert "open loop" in page.read_text()
