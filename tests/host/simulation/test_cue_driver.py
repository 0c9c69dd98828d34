"""The skilled driver is the yardstick, so it is held to its description with cues that the test chooses."""

from random import Random

import numpy as np
import pytest
from support.host.made import block, line

from notchwise.model.curve import Effort
from notchwise.model.driver import SKILLED
from notchwise.model.vehicle import Brakes
from notchwise.simulation.cue_driver import CueDriver
from notchwise.simulation.drivers import View
from notchwise.simulation.motion import Motion
from notchwise.simulation.prompts import PromptCounter
from notchwise.tick import Outputs
from shared.cues import COAST, HOLD, NO_CUE, POWER, WAIT


def driven(route, kmh, seed=0, vehicle=None, due_s=0.0, ticks=9000):
    """Rows of time, position and speed under one cue, and the vehicle."""
    motion, driver = Motion(vehicle or block(), route, 0, 1000, lag_s=0.5), CueDriver(SKILLED, Random(seed))
    shown, rows = Outputs(cue=POWER, cue_notch=5, cue_kmh=kmh, then=COAST), []
    while len(rows) < ticks and (motion.speed_m_s or motion.position_m == 0):
        notch = driver.step(
            shown, motion, View(1000, at_stop=motion.position_m == 0, clock_s=len(rows) / 20, due_s=due_s)
        )
        motion.step(notch, notch <= 0, shown, False)
        rows.append((len(rows) / 20, motion.position_m, motion.speed_m_s))
    return np.array(rows), motion


def test_a_cue_is_acted_on_in_1_to_2_s_and_its_speed_met_within_1_kmh():
    runs = [driven(line(1000), 36, seed, ticks=400)[0] for seed in range(60)]
    reactions_s, speeds_kmh = [run[run[:, 2] > 0][0, 0] for run in runs], [3.6 * run[-1, 2] for run in runs]
    assert 0.95 <= min(reactions_s) < 1.1 and 1.9 < max(reactions_s) <= 2.05
    assert (np.mean(speeds_kmh), np.std(speeds_kmh)) == pytest.approx((36, 1), abs=0.3)


def test_limits_are_kept_by_1_kmh_and_the_stop_is_made_at_80_percent():
    rows, _ = driven(line(1000, limits=((0, 15), (400, 8))), 70)
    assert 3.6 * rows[(rows[:, 1] > 400) & (rows[:, 1] < 900), 2] == pytest.approx(3.6 * 8 - 1, abs=0.8)
    braking = rows[(rows[:, 1] > 900) & (rows[:, 2] < 7)]
    assert 7 / (braking[-1, 0] - braking[0, 0]) == pytest.approx(0.4, rel=0.06) and rows[-1, 1] == pytest.approx(
        1000, abs=0.5
    )


def test_the_regenerative_brake_alone_is_used_only_when_time_allows():
    vehicle = block(brakes=Brakes(Effort.level(20_000), Effort.level(30_000), 1.0))
    in_time, late = (driven(line(1000), 36, vehicle=vehicle, due_s=due_s)[1] for due_s in (200, 100))
    assert in_time.returned_j / in_time.drawn_j > 0.97 and late.returned_j / late.drawn_j == pytest.approx(
        0.5, abs=0.03
    )


def test_a_lagging_force_draws_the_energy_that_it_gives():
    rows, motion = driven(line(1000), 36, ticks=400)
    assert motion.drawn_j == pytest.approx(100_000 * rows[-1, 2] ** 2 / 2, rel=0.005)


@pytest.mark.parametrize(
    ("cues", "prompts"),
    [
        (
            [(WAIT, 0, 0, NO_CUE, 0), (POWER, 4, 36, COAST, 0), (POWER, 4, 36, COAST, 9.5), (COAST, 0, 0, NO_CUE, 9.5)],
            1,
        ),
        ([(POWER, 4, 36, COAST, 5), (COAST, 0, 0, NO_CUE, 5)], 2),
        ([(POWER, 4, 36, HOLD, 10), (HOLD, 0, 36, NO_CUE, 10), (COAST, 0, 0, NO_CUE, 10), (WAIT, 0, 0, NO_CUE, 0)], 2),
        ([(POWER, 4, 36, COAST, 1), (POWER, 4, 39, COAST, 1), (POWER, 5, 39, COAST, 1), (NO_CUE, 0, 0, NO_CUE, 1)], 3),
    ],
)
def test_a_prompt_is_any_change_that_asks_something_new(cues, prompts):
    counter = PromptCounter()
    for cue, notch, kmh, then, speed_m_s in cues:
        counter.see(Outputs(cue=cue, cue_notch=notch, cue_kmh=kmh, then=then, speed_m_s=speed_m_s), 0.0)
    assert (counter.take(), counter.take()) == (prompts, 0)
