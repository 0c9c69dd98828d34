"""Whole trips on the virtual board, where every tick runs with the heap locked."""

import struct
from dataclasses import replace

import pytest
from support.data import VIRM6, image_for, needs_data, planned, track
from support.firmware.boards import altered_board
from support.host.cli import run

from notchwise import load_route, load_vehicle, plan, validate
from notchwise.device.ports import connect
from notchwise.model.route import Route, Stop
from notchwise.reference.unit import GIVEN
from notchwise.tables.image.packing import with_crc
from notchwise.validation.agreement import DISCRETE_OUTPUTS, LEDGERS, ROUNDING
from notchwise.validation.remedies import OTHERWISE
from notchwise.validation.trace import OUTPUTS
from shared import codes, image, outputs


@pytest.mark.parametrize(
    ("vehicle", "route", "law"),
    [
        ("kt4su", "hop-300m", "optimal"),
        ("kt4su", "hop-300m", "quasi-optimal"),
        pytest.param("kt4su", "tram-line", "optimal", marks=pytest.mark.slow),
        pytest.param(
            VIRM6, track("CH_Stadelhofen_Altstetten"), "optimal", marks=[needs_data, pytest.mark.slow], id="Stadelhofen"
        ),
    ],
)
def test_the_board_meets_every_target(vehicle, route, law):
    result = validate(planned(vehicle, route, law=law))
    assert result.passed, [str(check) for check in result.checks if check.failed]
    assert len(result.legs) == result.plan.route.leg_count
    assert "display unlike the report" in [check.name for check in result.checks]
    assert not [check.name for check in result.checks if check.remedy == OTHERWISE]
    assert result.trace["board.drawn_j"][-1] == pytest.approx(result.world.motion.drawn_j, rel=0.01)
    if (route, law) == ("hop-300m", "quasi-optimal"):
        assert result.trace["speed_m_s"].max() < result.plan.vehicle.drive.rated_speed_m_s + 0.5 / 3.6


@pytest.mark.parametrize(
    ("vehicle", "route", "law", "legs"),
    [
        ("kt4su", "tram-line", "quasi-optimal", 6),
        ("hybrid-demu", "regional-line", "optimal", 2),
        pytest.param(VIRM6, track("CN_Songjiazhuang_Yizhuang"), "optimal", 2, marks=needs_data, id="metro"),
    ],
)
@pytest.mark.slow
def test_the_board_meets_every_target_on_the_first_legs_of_a_long_line(vehicle, route, law, legs):
    line = load_route(route)
    result = validate(plan(load_vehicle(vehicle), replace(line, stops=line.stops[: legs + 1]), law=law))
    assert result.passed, [str(check) for check in result.checks if check.failed]
    assert len(result.legs) == legs


def test_a_wrong_table_with_a_valid_crc_fails_at_the_tick_that_reads_it(tmp_path):
    words = list(struct.unpack(f"<{len(data := image_for('kt4su', 'hop-300m')) // 4}i", data))
    leg = words[words[image.H_LEGS_AT] // 4] // 4
    choices, paces = leg + words[leg + image.L_CHOICES_AT], words[leg + image.L_PACES]
    for node in range(words[leg + words[leg + image.L_NODES_AT]]):
        if 150_000 < words[leg + words[leg + image.L_NODES_AT] + 1 + node * image.KNOT_WORDS] < 280_000:
            for word in range(choices + node * paces, choices + (node + 1) * paces):
                words[word] -= 4 << image.C_SHUT_OFF
    (tmp_path / "wrong.nwt").write_bytes(with_crc(struct.pack(f"<{len(words) - 1}i", *words[:-1])))
    outcome = run("validate", "kt4su", "hop-300m", "--image", tmp_path / "wrong.nwt", "--json")
    assert outcome.code == 1 and not outcome.json["passed"]
    tick = outcome.json["first_diverging_tick"]
    reached_m = validate(planned("kt4su", "hop-300m")).trace["position_m"][tick]
    assert 100 < reached_m < 280


@pytest.mark.parametrize(
    ("module", "old", "new", "check"),
    [
        ("firmware.control.speed_law", "shut_off_mm_s, max(", "shut_off_mm_s + 100, max(", "target speed"),
        ("firmware.control.cues", "* 36 + 5000", "* 36 + 25000", "differing discrete output"),
        ("firmware.sensing.currents", "state.DRAWN_REST, power_w,", "state.DRAWN_REST, power_w + 900,", "ledgers"),
    ],
)
def test_a_wrong_kernel_fails_and_names_the_first_diverging_tick(monkeypatch, module, old, new, check):
    monkeypatch.setattr("notchwise.device.ports.VirtualPort", lambda: altered_board(module, old, new))
    outcome = run("validate", "kt4su", "hop-300m", "--law", "optimal")
    assert outcome.code == 1 and "Board: FAILED" in outcome.out and "First diverging tick: " in outcome.out
    assert any(check in line and "first at tick" in line for line in outcome.out.splitlines())


def test_every_output_of_the_report_is_compared_once_or_is_bookkeeping():
    assert sorted(["target_m_s", *DISCRETE_OUTPUTS, *ROUNDING, *LEDGERS, *GIVEN]) == sorted(OUTPUTS)
    assert len(OUTPUTS) == outputs.WORDS


def test_poor_driving_on_a_sound_board_is_not_called_diverging():
    outcome = run("validate", "kt4su", "hop-300m", "--law", "optimal", "--supplement", 2, "--driver", "human")
    assert outcome.code == 1 and "Board: passed. Advice: FAILED." in outcome.out and "diverging" not in outcome.out
    assert "What to do: Build the image again" in outcome.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "check"),
    [
        ("outputs.CLOCK_MS] + scales.TICK_MS,", "outputs.CLOCK_MS] + scales.TICK_MS + 1,", "clock off the truth"),
        ("step_um // 1000", "step_um // 980", "position off the truth"),
        ("PHASE] = phase", "PHASE] = codes.RUN", "stops not noticed"),
    ],
)
def test_wrong_bookkeeping_fails_the_audit_although_the_reference_is_given_it(old, new, check):
    route = Route("Two legs", (Stop("A", 0), Stop("B", 200, 35, 15), Stop("C", 300, 75)))
    board = altered_board("firmware.sensing.journey", old, new)
    result = validate(plan(load_vehicle("kt4su"), route, law="optimal"), port=board, driver="skilled")
    assert check in [each.name for each in result.checks if each.failed] and not result.board_passed


def test_older_firmware_with_a_shorter_report_can_be_watched_but_not_validated():
    def older():
        return altered_board("firmware.link.packing", "range(outputs.WORDS)", "range(outputs.START_S + 1)")

    with connect(older()) as board:
        assert board.report()[outputs.STATUS] == codes.NO_TABLES and board.report()[outputs.CLOCK_MS] == 0
    result = validate(planned("kt4su", "hop-300m"), port=older())
    assert "too old to be validated; run notchwise deploy" in result.error and not result.passed


def test_the_firmware_in_process_refuses_real_time():
    result = validate(planned("kt4su", "hop-300m"), port="in-process", realtime=True)
    assert "has no clock" in result.error and not result.passed
