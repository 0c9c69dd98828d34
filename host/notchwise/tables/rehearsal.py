"""How a leg is likely to be driven by its policy, on a few kinds of day. A hybrid's charge is planned for these."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from notchwise.common import cues, scales, tuning
from notchwise.model.units import Array
from notchwise.planning.hybrid.load import TICK_S
from notchwise.tables.content import Knots, Policy, VehicleTables

STEP_S = 1.0
LAST_M = 0.5
LEAST_RATE_M_S2 = 0.1
"""Near its top speed a vehicle hardly gains any more. A restart is taken to gain at least this, so that it ends."""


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


class Ramp(NamedTuple):
    """Between rest and speed at one notch. Each has a value for every tick, from the end at which the vehicle rests."""

    speed_m_s: Array
    traction_w: Array

    def powers_until(self, speed_m_s: float) -> Array:
        return self.traction_w[self.speed_m_s < speed_m_s]

    def lengths_m(self, speeds_m_s: Array) -> Array:
        return np.asarray(np.interp(speeds_m_s, self.speed_m_s, self.speed_m_s.cumsum() * TICK_S))


class RehearsedHalt(NamedTuple):
    braking: Ramp
    restart: Ramp
    top_m_s: float


def rehearse_halt(ladder: VehicleTables, full_scale_w: float, top_m_s: float) -> RehearsedHalt:
    """On level track, with the regenerative brake alone, which needs most room, and a restart at full power."""
    powers_w = _link_powers_w(ladder, full_scale_w)
    returned_w = -powers_w[ladder.neutral - 1 :: -1].sum(axis=1)
    regenerating = ladder.neutral - 1 - int(np.argmax(returned_w >= 0.99 * returned_w.max()))
    points_m_s = ladder.speed_step_m_s * np.arange(scales.SPEED_POINTS)

    def ramp(row: int) -> Ramp:
        free_m_s2 = ladder.efforts_m_s2[1, row] - ladder.resistance_m_s2
        rates_m_s2 = np.abs(free_m_s2.clip(ladder.least_m_s2, ladder.most_m_s2)).clip(min=LEAST_RATE_M_S2)
        times_s = np.append(0.0, np.cumsum(2 * ladder.speed_step_m_s / (rates_m_s2[1:] + rates_m_s2[:-1])))
        ticks_s = np.arange(0, np.interp(top_m_s, points_m_s, times_s) + TICK_S, TICK_S)
        return Ramp(np.interp(ticks_s, times_s, points_m_s), np.interp(ticks_s, times_s, powers_w[row]))

    return RehearsedHalt(ramp(regenerating), ramp(-1), top_m_s)


def rehearse(
    policy: Policy, ladder: VehicleTables, full_scale_w: float, time_s: float, case: TrafficCase
) -> RehearsedRun:
    """The run at the pace that keeps the timetable in that case, or comes nearest to it."""
    times_s = []
    for stored in range(len(policy.paces)):
        times_s.append(len(_run(policy, ladder, 0.0, stored, case.mass_ratio).position_m) * STEP_S)
        if times_s[-1] > time_s - case.late_s:
            break
    pace = float(np.interp(time_s - case.late_s, np.maximum.accumulate(times_s), range(len(times_s))))
    return _run(policy, ladder, full_scale_w, pace, case.mass_ratio)


def _run(policy: Policy, ladder: VehicleTables, full_scale_w: float, pace: float, mass_ratio: float) -> RehearsedRun:
    faster, slower = policy.paces[math.floor(pace)], policy.paces[math.ceil(pace)]
    share = pace % 1
    choices = (1 - share) * np.array(faster.choices) + share * np.array(slower.choices)
    nearer = policy.paces[round(pace)]
    gentle_to_m_s = (1 - share) * faster.gentle_to_m_s + share * slower.gentle_to_m_s
    at_m = speed_m_s = hold_m_s = 0.0
    cue, notch = cues.POWER, nearer.choices[1].notch
    link_powers_w = _link_powers_w(ladder, full_scale_w)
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

        powers_w = link_powers_w[:, point]
        higher = min(int(np.searchsorted(reach_m_s, next_m_s - 1e-6)), len(powers_w) - 1)
        rows.append((at_m, speed_m_s, np.interp(next_m_s, reach_m_s, powers_w), powers_w[higher], cue == cues.POWER))
        at_m = at_m + (speed_m_s + next_m_s) / 2 * STEP_S
        speed_m_s = float(next_m_s)
    return RehearsedRun(*np.array(rows or [(0.0,) * len(RehearsedRun._fields)]).T)


def _link_powers_w(ladder: VehicleTables, full_scale_w: float) -> Array:
    """By notch and speed. A rheostatic brake has a current too, but gives nothing to the link."""
    powers_w: Array = ladder.currents[1] * full_scale_w
    return powers_w if ladder.regenerates else powers_w.clip(min=0)


def _speed_at(curve: Knots, at_m: float) -> float:
    knot = min(bisect_right(curve.positions_m, at_m), len(curve.positions_m) - 1)
    around = slice(knot - 1, knot + 1)
    return math.sqrt(np.interp(at_m, curve.positions_m[around], np.square(curve.speeds_m_s[around])))
