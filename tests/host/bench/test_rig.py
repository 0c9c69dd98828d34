import math
import time

import pytest
from support.data import image_for

from notchwise import BoardError, InputError, Rig
from notchwise.model.driver import SKILLED


@pytest.fixture
def rig():
    with Rig(image_for("kt4su", "hop-300m", SKILLED, law="optimal")) as rig:
        yield rig


def test_an_outside_simulator_gets_cues_and_is_metered(rig):
    first = rig.step(distance_m=0, current_a=0)
    assert (first.cue, first.then, first.leg, first.status) == ("power", "coast", 1, "ok") and 25 < first.cue_kmh < 36
    # 1.2 m/s2 for 2 s, on 150 A at 660 V.
    shown = [rig.step(0.6 * (tick / 20) ** 2, 150, voltage_v=660) for tick in range(1, 41)][-1]
    assert (shown.position_m, shown.speed_kmh) == pytest.approx((2.4, 8.64), abs=0.2)
    assert shown.drawn_kwh == pytest.approx(150 * 660 * 2 / 3.6e6, rel=0.01)


def test_a_button_held_for_two_seconds_ends_the_trip(rig):
    shown = [rig.step(0, buttons="enter") for _ in range(45)][-1]
    assert (shown.cue, shown.status) == ("none", "no trip started")


def test_wrong_use_is_named(rig):
    with pytest.raises(InputError, match="distance_m must be a finite number"):
        rig.step(math.nan)
    with pytest.raises(InputError, match="no button called 'start'"):
        rig.step(0, buttons=["start"])
    with pytest.raises(InputError, match="trips 1 to 1"):
        Rig(image_for("kt4su", "hop-300m", SKILLED, law="optimal"), trip=2)
    with pytest.raises(InputError, match="not a table image"):
        Rig(b"hello")
    rig.close()
    with pytest.raises(BoardError, match="closed"):
        rig.step(0)


def test_the_display_the_lamps_and_the_buzzer_are_the_boards(rig):
    waiting = rig.display()
    assert waiting.size == (128, 64) and rig.lamps() == (False,) * 5
    for _ in range(5):
        rig.step()
    # The tip of the sign for power is in the 16th column, where the sign for waiting has a gap.
    assert (waiting.getpixel((15, 30)), rig.display().getpixel((15, 30))) == (0, 255)
    assert rig.lamps() == (True, False, False, False, True) and not rig.lamps().beeped


def test_settings_and_limits_outlast_a_power_cycle_and_what_was_in_ram_does_not(rig, tmp_path):
    assert rig.settings(silent=1, wheel_diameter_mm=684)["silent"] == 1
    rig.step(current_a=50)
    assert not rig.lamps().traction
    rig.power_cycle()
    assert rig.step().drawn_kwh == 0 and rig.settings()["wheel_diameter_mm"] == 684
    with pytest.raises(InputError, match="no setting quiet"):
        rig.settings({"quiet": 1})
    with pytest.raises(InputError, match="cannot be read"):
        rig.send_limits(tmp_path / "absent.toml")


def test_in_real_time_each_step_waits_for_the_boards_clock():
    with Rig(image_for("kt4su", "hop-300m", SKILLED, law="optimal"), realtime=True) as rig:
        rig.step()
        time.sleep(0.3)
        rig.step()
        assert rig.missed_deadlines() >= 4
        with pytest.raises(InputError, match="record=True"):
            rig.save("run.nwr")
