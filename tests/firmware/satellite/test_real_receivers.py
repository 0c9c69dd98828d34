"""Receivers that are noisy at rest, fast, or adrift, on the made-up network of `support.host.town`."""

import math
from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest
from support.host.town import EAST, ORIGIN, Tram

from notchwise.device.in_process import IN_PROCESS
from notchwise.model.service.geometry import moved
from notchwise.simulation.receiver import Pose, Reception, SimulatedReceiver

NEVER = math.inf
STEADY = Reception(wander_m=0, jump_every_s=NEVER, outage_every_s=NEVER, drift_every_s=NEVER, delays_s=(0.2, 0.2))


class ReceivingTram(Tram):
    """It has no wheel, and its fixes are the simulated receiver's."""

    def __init__(self, clock, reception, seed=0):
        super().__init__(clock, wired=False, port=IN_PROCESS)
        self.receiver = SimulatedReceiver(self.time, reception, Random(seed))

    def tick(self):
        self.east_m += self.speed_m_s * 0.05
        self.ticks += 1
        self.shown = self.rig.step(fix=self.receiver.step(Pose(*moved(ORIGIN, self.east_m, 0), EAST), self.speed_m_s))
        self.seen.append(self.shown)
        return self.shown

    def move_off(self, speed_m_s):
        while self.speed_m_s < speed_m_s:
            self.speed_m_s += 0.05
            self.tick()


@pytest.mark.parametrize("seed", range(2))
def test_a_receiver_that_is_noisy_at_rest_neither_ends_a_wait_nor_moves_the_position(seed):
    """It waits 60 s at the first stop, and then comes to the next with time to wait."""
    with ReceivingTram("16:59:00", replace(STEADY, noisy_rest_share=1, wander_m=3), seed) as tram:
        tram.wait(1)
        tram.wait(55)
        assert {(shown.cue, shown.position_m, shown.start_time) for shown in tram.seen[20:]} == {
            ("wait", 0, "17:00:00")
        }
        tram.wait(4)
        tram.move_off(8)
        arrived = tram.stop_after(200 - tram.east_m)
        assert arrived.leg == 2 and arrived.wait_s > 25
        tram.wait(20)
        assert {(shown.cue, shown.position_m) for shown in tram.seen[-400:]} == {("wait", arrived.position_m)}


def test_single_fixes_of_1_m_s_do_not_move_a_standing_unit():
    with ReceivingTram("07:59:00", STEADY) as tram:
        for tram.speed_m_s in (0.0, 0.0, 1.0, 0.0, 1.0, 0.0):
            shown = tram.wait(1)
    assert (shown.cue, shown.position_m) == ("wait", 0)


def test_a_fast_receiver_gives_no_more_prompts_than_one_at_1_hz():
    def prompts(fixes_per_s):
        reception = replace(STEADY, fixes_per_s=fixes_per_s, speed_error_m_s=0.1)
        with ReceivingTram("07:59:58", reception) as tram:
            tram.wait(2)
            tram.move_off(5)
            assert tram.stop_after(200 - tram.east_m).leg == 2
        return sum(b.cue in ("power", "hold") and a.cue != b.cue for a, b in pairwise(tram.seen))

    assert 0 < max(prompts(5), prompts(10)) <= prompts(1)


def running(wired):
    """It has left West with the 08:00, and is slow enough to take 80 s to Middle."""
    tram = Tram("07:59:50", wired=wired, port=IN_PROCESS)
    tram.wait(10)
    tram.speed_up(2.5)
    return tram


@pytest.mark.parametrize("ramp_s", [1, 10])
@pytest.mark.parametrize("drift_m", [(0, 25), (25, 0), (-25, 0)])
@pytest.mark.parametrize("wired", [True, False])
def test_advice_goes_on_while_the_fixes_drift_25_m_for_45_s(wired, drift_m, ramp_s):
    with running(wired) as tram:
        tram.wait(5)
        worst_m = 0
        for second in range(1, 46 + 2 * ramp_s):
            share = min(second / ramp_s, 1, (45 + 2 * ramp_s - second) / ramp_s)
            tram.error_m = (share * drift_m[0], share * drift_m[1])
            worst_m = max(worst_m, abs(tram.wait(1).position_m - tram.east_m))
    assert {shown.status for shown in tram.seen[20:]} == {"ok"} and worst_m < 7


@pytest.mark.parametrize("wired", [True, False])
def test_a_vehicle_that_forks_off_is_off_the_line_before_it_is_45_m_away(wired):
    with running(wired) as tram:
        tram.speed_up(5)
        tram.course_deg = EAST - 30
        while tram.tick().status == "ok":
            assert tram.north_m < 45
    assert tram.shown.status == "off the line"


def test_so_is_one_that_runs_30_m_beside_it_for_longer_than_a_drift_lasts():
    with running(True) as tram:
        tram.north_m = 30
        assert [tram.wait(seconds).status for seconds in (60, 25, 10)] == ["ok", "off the line", "off the line"]


def test_without_a_wheel_a_crawl_that_passes_for_rest_never_leaves_the_advice_40_m_out():
    with Tram("07:59:58", wired=False, port=IN_PROCESS) as tram:
        tram.wait(2)
        tram.speed_m_s = 0.65
        seen = [(tram.wait(1), tram.east_m) for _ in range(75)]
    assert 30 < max(at_m - shown.position_m for shown, at_m in seen if shown.cue != "none") < 41


def test_a_drift_at_the_first_stop_does_not_end_the_review_of_the_departure():
    """It waits for the 08:10 through a drift, but then turns out to be the 08:00, running late."""
    with Tram("08:01:30", port=IN_PROCESS) as tram:
        assert tram.wait(2).start_time == "08:10:00"
        tram.error_m = (0, 25)
        tram.wait(12)
        tram.speed_up(5)
        tram.error_m = (0, 0)
        assert tram.wait(20).start_time == "08:00:00"
