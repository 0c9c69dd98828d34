"""The adviser's Markov decision problem for one leg, solved backwards from the stop at several prices on time.

A state is a position, a speed and what the driver is doing: coasting, holding the speed, powering at some notch, or
not yet having noticed a prompt. The unit may keep quiet or prompt. The cost is the energy, the time at its price, the
prompts, and any time spent crawling. Chance enters twice: a prompt may be noticed late, and power ends at a speed
that is off by the driver's error. Limits and stops are the driver's business, so the speed is cut to a ceiling.

Costs are in joules for each kilogram of the vehicle. Arrays of values are indexed by price and then by speed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from notchwise.common import cues
from notchwise.model.driver import DRAW_UP_M_S, LAPSE_S, SPEED_ERROR_M_S, DriverModel
from notchwise.model.units import Array
from notchwise.tables.cue_timing import on_time_s
from notchwise.tables.traction import Traction

SPEEDS = 160
PROMPT_J_KG = 1.4
"""What a prompt must save to be worth a person's attention: 40 kJ on a tram of 29 t."""
PROMPT_S = 0.3
"""The time that it must save as well, so that a hurried run is not one of endless prompts."""
UNREAD_SHARE = 0.3
"""The share of those costs for a driver who follows the notch, and does not read the cues."""
CRAWL_W_KG = 1.0
"""The cost of running at half the least speed. It is five times the power that a tram needs to keep that speed."""
OVER_CAP_W_KG = 2.0
"""The cost of each m/s over the law's top speed. Only the highest prices on time outweigh it."""
STALLED_M_S = 0.1
"""A notch too weak for a climb is taken to creep at this speed, which makes it dear and not impossible."""
SCATTER_S = 0.4
"""An arrival that scatters by this much more than the lateness that is left alone costs a prompt. For a person that
is 3 s, which misses the punctual window about one time in twenty."""
TIMING_S = 0.1
"""Even an instant driver shuts off this far from the right moment, because the measured speed lags."""
MOST_PROMPTS = 3
"""No scatter or vagueness costs more than this many prompts."""
VAGUE_S = 3.0
"""Near a notch's balancing speed, an error in speed is a long time. This much of it costs a prompt."""
BRISK_M_S2 = 0.2
"""A notch that gains less than this, and less than half of what the top notch gains, is too weak to be a cue."""
NEVER = 1e9

Index = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Stretch:
    """A leg as the decision problem sees it. Speeds are at the positions, and loads between them."""

    positions_m: Array
    loads_m_s2: Array
    ceiling_m_s: Array
    gentle_m_s: Array
    """Above this the driver uses the gentle braking notch."""
    floor_m_s: Array
    """Anything slower is crawling."""
    cap_m_s: float = math.inf


class Solution(NamedTuple):
    """The fields of a `Choice` by position and price, and the expected cost of the whole leg by price."""

    shut_off_m_s: Array
    then: Array
    notch: Array
    power_below_m_s: Array
    coast_above_m_s: Array
    """Infinite where holding is better at every speed."""
    cost: Array


class _Move:
    """What one way of driving does on each interval, from each speed of the grid."""

    def __init__(
        self, stretch: Stretch, traction: Traction, start_m_s: Array, free_m_s: Array, unit_m_s: float
    ) -> None:
        steps_m, ceiling_m_s = np.diff(stretch.positions_m)[:, None], stretch.ceiling_m_s[1:, None]
        on_gentle_curve = free_m_s >= stretch.gentle_m_s[1:, None]
        free_m_s = np.minimum(free_m_s, stretch.gentle_m_s[1:, None])
        self.cut = free_m_s >= ceiling_m_s
        end_m_s = np.minimum(free_m_s, ceiling_m_s)
        self.gain_m_s, self.free_gain_m_s = end_m_s - start_m_s, free_m_s - start_m_s
        mean_m_s = np.maximum((start_m_s + end_m_s) / 2, STALLED_M_S / 2)
        self.time_s = steps_m / mean_m_s
        floor_m_s = (stretch.floor_m_s[:-1, None] + stretch.floor_m_s[1:, None]) / 2
        spent_w_kg = traction.spent_w_kg(self.gain_m_s / self.time_s + stretch.loads_m_s2[:, None], mean_m_s)
        spent_w_kg += CRAWL_W_KG * np.maximum(floor_m_s / mean_m_s - 1, 0)
        spent_w_kg += OVER_CAP_W_KG * np.maximum(mean_m_s - stretch.cap_m_s, 0)
        self.spent_j_kg = spent_w_kg * self.time_s
        place = np.where(self.cut | on_gentle_curve, SPEEDS - 1, end_m_s / unit_m_s)
        self.below: Index = np.minimum(place.astype(np.intp), SPEEDS - 2)
        self.share = place - self.below

    def cost(self, interval: int, prices_w_kg: Array) -> Array:
        return np.asarray(self.spent_j_kg[interval] + prices_w_kg * self.time_s[interval])

    def after(self, interval: int, value: Array) -> Array:
        """A value at the interval's end, seen from each speed at its start."""
        low = value.take(self.below[interval], axis=-1)
        return np.asarray(low + (value.take(self.below[interval] + 1, axis=-1) - low) * self.share[interval])

    def exactly_after(self, interval: int, value: Array) -> Array:
        """The same by a cubic. Straight lines would blur a long coast by more than any driver's error."""
        below, share = self.below[interval], self.share[interval]
        before, low, high, beyond = (value.take(below + offset, axis=-1, mode="clip") for offset in (-1, 0, 1, 2))
        bend = (before + high - 2 * low) * (2 - share) + (beyond + low - 2 * high) * (1 + share)
        cubic = low + (high - low) * share - bend * (share * (1 - share) / 6)
        return np.asarray(cubic.clip(np.minimum(low, high), np.maximum(low, high)))


def solve(stretch: Stretch, traction: Traction, driver: DriverModel, prices_w_kg: Array) -> Solution:
    """Speeds over the ceiling stand for the ceiling itself, so the last of the grid is always exactly on it."""
    unit_m_s = stretch.ceiling_m_s.max() / (SPEEDS - 2)
    speeds_m_s = np.minimum(unit_m_s * np.arange(SPEEDS), stretch.ceiling_m_s[:-1, None])
    coasting, holding, *powering = _moves(stretch, traction, speeds_m_s, unit_m_s)
    prices = prices_w_kg[:, None]
    prompt = (PROMPT_J_KG + PROMPT_S * prices) * (1.0 if driver.reads_cues else UNREAD_SHARE)
    unnoticed, errors_m_s = _chance_of_lapse(driver), _shut_off_errors_m_s(traction, driver, stretch)
    # A notch that only just pulls makes the running time jump from notch to notch. A held speed does that job better.
    enough_m_s = powering[-1].free_gain_m_s / 2
    weak = [move.free_gain_m_s < np.minimum(BRISK_M_S2 * move.time_s, enough_m_s) for move in powering[:-1]]
    weak.append(np.zeros_like(enough_m_s, bool))
    falling = np.diff(stretch.ceiling_m_s) < -1e-9
    for_limit = falling & np.logical_or.accumulate(~falling[::-1])[::-1]

    # The cost to go, by what the driver is doing. `riding` is under power at a limit, waiting for it to rise.
    coast = hold = to_coast = to_power = np.zeros((len(prices), SPEEDS))
    power, riding = np.zeros((len(powering), *coast.shape)), np.full((len(powering), len(prices), 1), NEVER)
    # By speed, the time that coasting takes to the stop. And by price too, the chance that no prompt comes on the way.
    coasting_s, left_alone = np.zeros(SPEEDS), np.ones_like(coast)
    columns, choices = np.arange(len(prices)), []
    for at in reversed(range(len(falling))):
        on_ceiling = speeds_m_s[at] >= stretch.ceiling_m_s[at]
        go_on = np.array([move.after(at, value) for move, value in zip(powering, power, strict=True)])
        for notch, move in enumerate(powering):
            # A cue names a speed, so power cannot be made to end on a limit that has been reached already.
            if falling[at]:
                go_on[notch][:, move.cut[at]] = np.minimum(coast[:, -1:], riding[notch])
            go_on[notch][:, move.cut[at] & on_ceiling] = NEVER if falling[at] > for_limit[at] else riding[notch]
            go_on[notch] += move.cost(at, prices) + prompt / VAGUE_S * move.time_s[at] * weak[notch][at]

        coast_cost, hold_cost = coasting.cost(at, prices), holding.cost(at, prices)
        keep_coasting = coast_cost + coasting.exactly_after(at, coast)
        keep_holding = hold_cost + holding.after(at, hold)
        if for_limit[at]:  # After the limit the driver would power back to the cue's speed.
            keep_holding[:, holding.cut[at]] = NEVER
        late_power = coast_cost + coasting.after(at, to_power)
        late_coast = hold_cost + holding.after(at, to_coast)

        coasting_s, left_alone = coasting.time_s[at] + coasting.after(at, coasting_s), coasting.after(at, left_alone)
        scatter = left_alone * (np.gradient(coasting_s, unit_m_s) / (on_time_s(driver) + SCATTER_S)) ** 2
        ends = np.empty((len(powering), 2, *coast.shape))
        for notch, (move, error_m_s) in enumerate(zip(powering, errors_m_s, strict=True)):
            # An error in speed cannot be made good by a coast that is due at once, whichever cue names it.
            final = keep_coasting + prompt * np.minimum(scatter * error_m_s**2, MOST_PROMPTS)
            held = np.where(keep_holding < keep_coasting + prompt, keep_holding, final + prompt)
            ends[notch] = _with_error(np.array([final, held]), error_m_s, unit_m_s)
            vague_s = error_m_s * move.time_s[at] / np.maximum(move.free_gain_m_s[at], 1e-6) * driver.reads_cues
            ends[notch, 0] += prompt * np.minimum((vague_s / VAGUE_S) ** 2, MOST_PROMPTS)
        shut_off = ends.min(axis=1)
        power, riding = np.minimum(shut_off, go_on), go_on[:, :, -1:]
        best_power = power.min(axis=0)
        prompt_power = prompt + best_power + unnoticed * (late_power - best_power)
        prompt_coast = prompt + keep_coasting + unnoticed * (late_coast - keep_coasting)
        coast, left_alone = np.minimum(keep_coasting, prompt_power), left_alone * (keep_coasting < prompt_power)
        hold = np.minimum(np.minimum(keep_holding, prompt_coast), prompt_power)
        to_power = best_power + np.exp(-coasting.time_s[at] / _MEAN_LAPSE_S) * (late_power - best_power)
        to_coast = keep_coasting + np.exp(-holding.time_s[at] / _MEAN_LAPSE_S) * (late_coast - keep_coasting)

        power_below_m_s = _first_above_zero(prompt_power - keep_coasting, speeds_m_s[at]).clip(max=speeds_m_s[at, -1])
        # One notch serves every speed from which power may begin here. At the platform that is rest alone.
        starts = (speeds_m_s[at] <= power_below_m_s[:, None] * (at > 0)) * (1 + speeds_m_s[at]) ** 2
        notch_of = ((power - best_power) * starts).sum(axis=-1).argmin(axis=0)
        may_end = speeds_m_s[at] >= min(DRAW_UP_M_S, speeds_m_s[at, -1])
        end_m_s = _first_above_zero(np.where(may_end, go_on.min(axis=0) - shut_off.min(axis=0), -NEVER), speeds_m_s[at])
        nearest = np.minimum(end_m_s / unit_m_s + 0.5, SPEEDS - 1).astype(np.intp)
        ending = power[:, columns, nearest].argmin(axis=0)
        holds = ends[ending, :, columns, nearest].argmin(axis=1)
        then = np.where(np.isinf(end_m_s), cues.POWER, np.where(holds, cues.HOLD, cues.COAST))
        # Where ending now and ending an interval on cost the same, the best place is halfway.
        end_m_s += np.array([move.gain_m_s[at] for move in powering])[ending, nearest].clip(min=0) / 2
        coast_above_m_s = _first_above_zero(keep_holding - prompt_coast, speeds_m_s[at])
        choices.append((end_m_s.clip(max=speeds_m_s[at, -1]), then, notch_of + 1, power_below_m_s, coast_above_m_s))
    by_field = np.array(choices[::-1], dtype=float).transpose(1, 0, 2)
    return Solution._make([*by_field, go_on.min(axis=0)[:, 0]])


_MEAN_LAPSE_S = sum(LAPSE_S) / 2


def _moves(stretch: Stretch, traction: Traction, speeds_m_s: Array, unit_m_s: float) -> list[_Move]:
    """Coasting, holding, and each traction notch. A driver who would stall draws up at walking pace."""
    steps_m, loads_m_s2 = np.diff(stretch.positions_m)[:, None], stretch.loads_m_s2[:, None]
    # As with the ceiling, speeds over the gentle curve stand for the curve itself, and a move onto it ends exactly
    # there. Interpolating along the curve would gain or lose a little speed on every interval.
    speeds_m_s = np.minimum(speeds_m_s, stretch.gentle_m_s[:-1, None])
    reached = [traction.speed_after(notch, speeds_m_s, steps_m, loads_m_s2) for notch in range(traction.top + 1)]
    strongest_m_s = np.maximum(reached[-1], STALLED_M_S)
    coasted_m_s = np.maximum(reached[0], np.minimum(DRAW_UP_M_S, strongest_m_s))
    held_m_s = np.maximum(coasted_m_s, np.minimum(speeds_m_s, strongest_m_s))
    ends = [coasted_m_s, held_m_s, *(np.maximum(each, STALLED_M_S) for each in reached[1:])]
    return [_Move(stretch, traction, speeds_m_s, end_m_s, unit_m_s) for end_m_s in ends]


def _chance_of_lapse(driver: DriverModel) -> float:
    """The chance that a prompt is noticed late. A spread of reaction times counts as lapses of the same mean."""
    return 1 - driver.compliance * (1 - driver.spread_s / 2 / _MEAN_LAPSE_S)


def _shut_off_errors_m_s(traction: Traction, driver: DriverModel, stretch: Stretch) -> list[float]:
    """By notch. A driver who is told when to shut off misses the speed by what the notch adds while reacting."""
    if driver.reads_cues:
        return [SPEED_ERROR_M_S] * traction.top
    error_s = math.sqrt(TIMING_S**2 + driver.spread_s**2 / 12 + (1 - driver.compliance) * _MEAN_LAPSE_S**2)
    typical_m_s = np.array(stretch.ceiling_m_s.max() / 2)
    return [error_s * float(traction.effort_m_s2(notch, typical_m_s)) for notch in range(1, traction.top + 1)]


def _with_error(value: Array, error_m_s: float, unit_m_s: float) -> Array:
    """The expected value when a speed is missed by a normal error, with the energy that the scatter costs."""
    shift = min(math.ceil(math.sqrt(3) * error_m_s / unit_m_s), SPEEDS)
    if not shift:
        return value
    weight, places = (error_m_s / unit_m_s / shift) ** 2 / 2, np.arange(SPEEDS)
    slower, faster = (value.take(places + side, axis=-1, mode="clip") for side in (-shift, shift))
    return np.asarray(value + min(weight, 0.5) * (slower + faster - 2 * value) + error_m_s**2 / 2)


def _first_above_zero(gains: Array, speeds_m_s: Array) -> Array:
    """By price, the lowest speed at which a gain is positive, or infinity.

    At the highest price it must be positive at every higher speed too. On a climb that slows the vehicle under full
    power, choices tie at low speeds, and a chance gain there would make even the flat-out pace coast.
    """
    above, rows = gains > 0, np.arange(len(gains))
    above[0] = np.logical_and.accumulate(above[0, ::-1])[::-1]
    first = above.argmax(axis=1)
    before = np.maximum(first - 1, 0)
    share = gains[rows, first] / np.maximum(gains[rows, first] - gains[rows, before], 1e-12)
    crossing_m_s = speeds_m_s[first] - (speeds_m_s[first] - speeds_m_s[before]) * share
    return np.where(above.any(axis=1), crossing_m_s, np.inf)
