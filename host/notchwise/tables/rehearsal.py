"""How a leg is likely to be driven by its policy, on a few kinds of day. A hybrid's charge is planned for these."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from notchwise.common import cues, scales, tuning
from notchwise.model.units import Array
from notchwise.tables.content import Knots, Policy, VehicleTables

STEP_S = 1.0
LAST_M = 0.5


class TrafficCase(NamedTuple):
    chance: float
    mass_ratio: float
    late_s: float
    """The time to be won back on the leg."""


TRAFFIC_CASES = (
    TrafficCase(0.3, 1.04, 3),
    TrafficCase(0.3, 0.96, -3),
    TrafficCase(0.1, 1.0, 30),
    TrafficCase(0.15, 1.2, 10),
    TrafficCase(0.15, 0.8, 0),
)
"""Assumed: two ordinary days, a late one, a crowded one and an empty one."""


class RehearsedRun(NamedTuple):
    """Each has a value for every `STEP_S` from the departure."""

    position_m: Array
    speed_m_s: Array
    traction_w: Array
    peak_w: Array
    """A force between two notches is made by going between them, so this is the higher one's power."""
    pulling: Array
    """Whether the cue is to power."""


def rehearse(
    policy: Policy, ladder: VehicleTables, full_scale_w: float, time_s: float, case: TrafficCase
) -> RehearsedRun:
    """The run at the pace that keeps the timetable in that case, or comes nearest to it."""
    paces = range(len(policy.paces))
    times_s = [len(_run(policy, ladder, 0.0, pace, case.mass_ratio).position_m) * STEP_S for pace in paces]
    pace = float(np.interp(time_s - case.late_s, np.maximum.accumulate(times_s), paces))
    return _run(policy, ladder, full_scale_w, pace, case.mass_ratio)


def _run(policy: Policy, ladder: VehicleTables, full_scale_w: float, pace: float, mass_ratio: float) -> RehearsedRun:
    faster, slower = policy.paces[math.floor(pace)], policy.paces[math.ceil(pace)]
    share = pace % 1
    choices = (1 - share) * np.array(faster.choices) + share * np.array(slower.choices)
    nearer = policy.paces[round(pace)]
    gentle_to_m_s = (1 - share) * faster.gentle_to_m_s + share * slower.gentle_to_m_s
    at_m = speed_m_s = hold_m_s = 0.0
    cue, notch = cues.POWER, nearer.choices[1].notch
    rows: list[tuple[float, ...]] = []
    while at_m < policy.nodes.positions_m[-1] - LAST_M:
        node = bisect_right(policy.nodes.positions_m, at_m)
        shut_off_m_s, _, _, power_below_m_s, coast_above_m_s = choices[node]
        if cue == cues.POWER and speed_m_s >= shut_off_m_s:
            cue = nearer.choices[node].then
            hold_m_s = speed_m_s
        elif cue != cues.POWER and speed_m_s < min(power_below_m_s, shut_off_m_s - tuning.NEAR_M_S):
            cue, notch = cues.POWER, nearer.choices[node].notch
        elif cue == cues.HOLD and speed_m_s > coast_above_m_s:
            cue = cues.COAST

        point = min(round(speed_m_s / ladder.speed_step_m_s), scales.SPEED_POINTS - 1)
        load_m_s2 = ladder.resistance_m_s2[point] + policy.nodes.loads_m_s2[node - 1]
        reach_m_s = speed_m_s + (ladder.efforts_m_s2[1, :, point] / mass_ratio - load_m_s2) * STEP_S
        """The speed that each notch would give after this step."""
        held_m_s = min(hold_m_s if cue == cues.HOLD else 0.0, reach_m_s[-1])
        next_m_s = reach_m_s[ladder.neutral + notch] if cue == cues.POWER else max(reach_m_s[ladder.neutral], held_m_s)
        next_m = at_m + speed_m_s * STEP_S
        if policy.gentle_notch:
            gentle_m_s = math.hypot(_speed_at(policy.gentle_curve, next_m), gentle_to_m_s)
            next_m_s = min(next_m_s, max(gentle_m_s, reach_m_s[ladder.neutral - policy.gentle_notch]))
        next_m_s = min(next_m_s, _speed_at(policy.nodes, next_m), speed_m_s + ladder.most_m_s2 * STEP_S)
        next_m_s = max(next_m_s, min(tuning.DRAW_UP_M_S, max(reach_m_s[-1], tuning.CREEP_M_S)))

        powers_w = ladder.currents[1, :, point] * full_scale_w
        higher = min(int(np.searchsorted(reach_m_s, next_m_s - 1e-6)), len(powers_w) - 1)
        rows.append((at_m, speed_m_s, np.interp(next_m_s, reach_m_s, powers_w), powers_w[higher], cue == cues.POWER))
        at_m = at_m + (speed_m_s + next_m_s) / 2 * STEP_S
        speed_m_s = float(next_m_s)
    return RehearsedRun(*np.array(rows or [(0.0,) * len(RehearsedRun._fields)]).T)


def _speed_at(curve: Knots, at_m: float) -> float:
    knot = min(bisect_right(curve.positions_m, at_m), len(curve.positions_m) - 1)
    around = slice(knot - 1, knot + 1)
    return math.sqrt(np.interp(at_m, curve.positions_m[around], np.square(curve.speeds_m_s[around])))
