"""The simulated receiver, and its bytes on a wire."""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from notchwise import InputError
from notchwise.model.service.geometry import offset_m
from notchwise.simulation.receiver import Pose, Reception, SimulatedReceiver
from notchwise.simulation.receiver_wire import ReceiverWire, burst, misheard

START = datetime(2026, 6, 17, 6, tzinfo=UTC)
HERE = Pose(48, 7.8, 90)
SOUND = Reception(0, jump_every_s=math.inf, outage_every_s=math.inf, drift_every_s=math.inf, noisy_rest_share=0)


def fixes(seconds, **changes):
    receiver = SimulatedReceiver(START, replace(SOUND, **changes), Random(0))
    return [fix for _ in range(20 * seconds) if (fix := receiver.step(HERE if receiver.measures else None, 0.0))]


@pytest.mark.parametrize("rate", [1, 5, 10])
def test_it_makes_its_fixes_evenly_and_may_be_weeks_behind(rate):
    times = [fix.time for fix in fixes(3, fixes_per_s=rate, weeks_behind=1024)]
    first = datetime(2006, 11, 1, 6, tzinfo=UTC)
    assert times[: 2 * rate] == [first + timedelta(seconds=number / rate) for number in range(2 * rate)]


def test_a_rate_that_does_not_fit_the_ticks_is_refused():
    with pytest.raises(InputError, match="must divide 20"):
        Reception(fixes_per_s=3)


def test_at_a_noisy_rest_it_reports_speeds_and_its_place_wanders():
    seen = fixes(100, noisy_rest_share=1)
    assert all(0.349 < fix.speed_m_s < 0.601 for fix in seen)
    assert 1 < max(math.hypot(*offset_m(HERE[:2], fix[1:3])) for fix in seen) < 8


def test_a_drift_comes_slowly_and_stays_25_m_off_for_45_s():
    off_m = [round(math.hypot(*offset_m(HERE[:2], fix[1:3])), 1) for fix in fixes(65, drift_every_s=1)]
    assert off_m == [min(2.5 * second, 25, 2.5 * (65 - second)) for second in range(65)]


def test_a_wire_carries_a_tenth_of_its_baud_rate_in_bytes_and_a_full_buffer_loses_them():
    wire, buffer = ReceiverWire(9600, buffer_bytes=100), bytearray(200)
    wire.send(burst(None))
    wire.run(0.125)
    assert (wire.hear(buffer), wire.lost, buffer[:6]) == (100, 20, b"$GNRMC")


def test_a_port_at_a_wrong_rate_hears_other_bytes_or_none():
    """At half the rate, each bit is sampled twice: the start bit, and then 1, 0, 1, 0 of the U."""
    assert misheard(b"$GP", 1) == b"$GP" and misheard(b"U", 0.5)[0] == 0b01100110 and misheard(b"$GP", 1 / 12) == b""
