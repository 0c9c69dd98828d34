import pytest
from support.firmware.controllers import kernel, read
from support.firmware.states import outlooks

from firmware.control import envelope
from notchwise.model.driver import HUMAN, IDEAL
from shared import image


@pytest.mark.parametrize(
    ("speed_mm_s", "sign", "expected"),
    [(10_000, 1, (22_000, 12_000)), (10_000, -1, (19_000, 9000)), (0, -1, (0, 0)), (64_000, 0, (128_000, 64_000))],
)
def test_the_outlook_rolls_on_for_two_seconds_at_constant_acceleration(speed_mm_s, sign, expected):
    k = kernel("block")
    s = k.state(OUTLOOK_MM_S=speed_mm_s)
    envelope.roll(s, k.car, k.leg, sign * 5, 2000)
    assert read(s, "OUTLOOK_MM", "OUTLOOK_MM_S") == expected


@pytest.mark.parametrize(
    ("at_m", "over_mm_s", "advice", "drag_q2", "broken"),
    [
        (50, 20, 1, 0, 0),
        (50, 21, 1, 0, 1),
        (50, 21, -1, 0, 1),
        (50, 300, 0, 0, 0),
        (50, 301, 0, 0, 1),
        (50, 41, 0, -20, 0),
        (50, 41, 0, -21, 1),
        # From 640 m the envelope falls at 17 * 17 / 720 = 0.4014 m/s2, and the slope gives 0.15.
        (640, 41, 0, 600 + 1605 - 20, 0),
        (640, 41, 0, 600 + 1605 - 21, 1),
    ],
)
def test_a_curve_is_broken_by_going_further_over_it_or_by_being_far_over(at_m, over_mm_s, advice, drag_q2, broken):
    k = kernel("block")
    s = k.state(OUTLOOK_MM=1000 * at_m, OUTLOOK_MM_S=17_000 + over_mm_s, ADVISED_NOTCH=advice, DRAG_Q13=drag_q2 << 11)
    assert envelope.breaks(s, k.car, k.leg) == broken


@pytest.mark.parametrize(("vehicle", "driver"), [("kt4su", IDEAL), ("block", HUMAN)])
def test_reach_ceiling_and_roll_are_the_references(vehicle, driver):
    k, cases = outlooks(vehicle, driver)
    for before, unit, outlook, now in cases:
        s, notch = before[:], unit.filter.handle
        reach_mm = envelope.reach_of(s, k.car, k.leg, notch, 3000)
        assert abs(reach_mm - 1000 * outlook.reach_m(now, notch, 3)) < 10
        ceiling_q2 = envelope.ceiling_of(s, k.car, k.leg, reach_mm)
        ceiling_m_s2 = outlook.ceiling_m_s2(outlook.leg.envelope, now, reach_mm / 1000, driver.spread_s)
        assert ceiling_q2 == pytest.approx(4000 * ceiling_m_s2, abs=3, rel=0.002)
        longer_m = unit._longer_braking_m(now.speed_m_s)
        assert abs(envelope.longer_braking(s, k.car) - 1000 * longer_m) <= 2 + 2 * now.speed_m_s**2
        envelope.roll(s, k.car, k.leg, notch, 3000)
        (at_mm, speed_mm_s), end = read(s, "OUTLOOK_MM", "OUTLOOK_MM_S"), outlook.roll(now, notch, 3)
        assert abs(at_mm - 1000 * end.position_m) < 8 and abs(speed_mm_s - 1000 * end.speed_m_s) < 4


@pytest.mark.parametrize(("gain_q24", "laden_m_s2"), [(1 << 23, 0.25), (0, 0.016)])
def test_a_laden_vehicle_needs_longer_to_stop_and_the_brake_never_counts_as_nothing(gain_q24, laden_m_s2):
    k = kernel("block")
    car = k.car[:]
    car[image.V_RESERVE_Q14] = 4096
    longer_mm = envelope.longer_braking(k.state(SPEED_MM_S=6000, GAIN_Q24=gain_q24), car)
    assert longer_mm == pytest.approx(18_000 / laden_m_s2 - 18_000 / 0.375 - 1000, abs=1)


def test_the_outlook_never_passes_the_speed_whose_square_still_fits():
    k = kernel("block")
    s = k.state(OUTLOOK_MM_S=63_990, DRAG_Q13=-600 << 11)
    envelope.roll(s, k.car, k.leg, 0, 1000)
    assert read(s, "OUTLOOK_MM_S") == (64_000,)
