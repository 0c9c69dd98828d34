import math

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
