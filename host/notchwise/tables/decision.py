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
STREET_PROMPTS = 3.0
"""A prompt costs this many times as much on a street, where the driver has the traffic to watch. Halts also bring
prompts of their own, and often undo what one was for."""
UNREAD_SHARE = 0.3
"""The share of those costs for a driver who follows the notch, and does not read the cues."""
CRAWL_W_KG = 1.0
"""The cost of running at half the least speed. It is five times the power that a tram needs to keep that speed."""
OVER_CAP_W_KG = 2.0
"""The cost of each m/s over the law's top speed. Only the highest prices on time outweigh it."""
HARSH_W_KG = 100.0
"""The cost of a notch that exceeds the advised acceleration. No price on time outweighs it."""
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
RISE_M_S = 0.3
"""A ceiling that rises by more than this from one position to the next marks the end of a limit."""
MEAN_LAPSE_S = sum(LAPSE_S) / 2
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
    street: bool = False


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
        ceiling_m_s = stretch.ceiling_m_s[1:, None]
        on_gentle_curve = free_m_s >= stretch.gentle_m_s[1:, None]
        free_m_s = np.minimum(free_m_s, stretch.gentle_m_s[1:, None])
        self.cut = on_gentle_curve | (free_m_s >= ceiling_m_s)
        end_m_s = np.minimum(free_m_s, ceiling_m_s)
        self.gain_m_s = end_m_s - start_m_s
        self.free_gain_m_s = free_m_s - start_m_s
        mean_m_s = np.maximum((start_m_s + end_m_s) / 2, STALLED_M_S / 2)
        self.time_s = np.diff(stretch.positions_m)[:, None] / mean_m_s
        floor_m_s = (stretch.floor_m_s[:-1, None] + stretch.floor_m_s[1:, None]) / 2
        spent_w_kg = traction.spent_w_kg(self.gain_m_s / self.time_s + stretch.loads_m_s2[:, None], mean_m_s)
        spent_w_kg += _crawling_w_kg(mean_m_s, floor_m_s)
        spent_w_kg += _over_cap_w_kg(mean_m_s, stretch.cap_m_s)
        self.spent_j_kg = spent_w_kg * self.time_s
        place = np.where(self.cut, SPEEDS - 1, end_m_s / unit_m_s)
        self.below: Index = np.minimum(place.astype(np.intp), SPEEDS - 2)
        self.share = place - self.below

    def cost(self, interval: int, prices_w_kg: Array) -> Array:
        """E + price x t, in J/kg: the interval's energy with its penalties, and its time in s."""
        return np.asarray(self.spent_j_kg[interval] + prices_w_kg * self.time_s[interval])

    def after(self, interval: int, value: Array) -> Array:
        """A value at the interval's end, seen from each speed at its start."""
        low = value.take(self.below[interval], axis=-1)
        return np.asarray(low + (value.take(self.below[interval] + 1, axis=-1) - low) * self.share[interval])

    def exactly_after(self, interval: int, value: Array) -> Array:
        """The same by a cubic. Straight lines would blur a long coast by more than any driver's error."""
        below = self.below[interval]
        share = self.share[interval]
        before, low, high, beyond = (value.take(below + offset, axis=-1, mode="clip") for offset in (-1, 0, 1, 2))
        bend = (before + high - 2 * low) * (2 - share) + (beyond + low - 2 * high) * (1 + share)
        cubic = low + (high - low) * share - bend * (share * (1 - share) / 6)
        return np.asarray(cubic.clip(np.minimum(low, high), np.maximum(low, high)))


def solve(stretch: Stretch, traction: Traction, driver: DriverModel, prices_w_kg: Array) -> Solution:
    """Bellman's equation, V(state) = min over choices of (the interval's cost + the expected V after it)."""
    values = _CostsToGo(stretch, traction, driver, prices_w_kg[:, None])
    choices = [values.step_back(at) for at in reversed(range(len(stretch.loads_m_s2)))]
    by_field = np.array(choices[::-1], dtype=float).transpose(1, 0, 2)
    return Solution._make([*by_field, values.go_on.min(axis=0)[:, 0]])


class _CostsToGo:
    """The least expected cost from one position to the stop, by what the driver is doing.

    Speeds over the ceiling stand for the ceiling itself, so the last of the grid is always exactly on it.
    """

    def __init__(self, stretch: Stretch, traction: Traction, driver: DriverModel, prices_w_kg: Array) -> None:
        self.driver = driver
        self.prices = prices_w_kg
        self.street = stretch.street
        self.prompt = prompt_cost_j_kg(prices_w_kg, driver) * (STREET_PROMPTS if stretch.street else 1.0)
        self.errors_m_s = _shut_off_errors_m_s(traction, driver, stretch)
        self.unit_m_s = stretch.ceiling_m_s.max() / (SPEEDS - 2)
        self.speeds_m_s = np.minimum(self.unit_m_s * np.arange(SPEEDS), stretch.ceiling_m_s[:-1, None])
        self.coasting, self.holding, *self.powering = _moves(stretch, traction, self.speeds_m_s, self.unit_m_s)
        self.on_ceiling = self.speeds_m_s >= np.minimum(stretch.ceiling_m_s, stretch.gentle_m_s)[:-1, None]
        self.weak = _too_weak(self.powering, int(traction.comfortable_notch(np.zeros(1))[0]))
        self.comfortable = traction.comfortable_notch(stretch.loads_m_s2)
        self.ceiling_m_s = stretch.ceiling_m_s

        self.coast = self.hold = self.to_coast = self.to_power = np.zeros((len(prices_w_kg), SPEEDS))
        self.power = np.zeros((traction.top, *self.coast.shape))
        self.go_on = np.full_like(self.power, NEVER)
        """Under power that does not end here."""
        self.end_m_s = np.zeros(len(prices_w_kg))
        """By price, the speed at which power ends here."""
        self.coasting_s = np.zeros(SPEEDS)
        """By speed, the time that coasting takes to the stop."""
        self.left_alone = np.ones_like(self.coast)
        """The chance that no prompt comes on that coast."""

    def step_back(self, at: int) -> tuple[Array, ...]:
        """Move to the start of an interval, and return the fields of the best `Choice` there."""
        coast_cost = self.coasting.cost(at, self.prices)
        hold_cost = self.holding.cost(at, self.prices)
        keep_coasting = coast_cost + self.coasting.exactly_after(at, self.coast)
        keep_holding = hold_cost + self.holding.after(at, self.hold)
        braked = self.holding.cut[at] & (self.holding.gain_m_s[at] < -1e-9)
        keep_holding[:, braked] = keep_coasting[:, braked]  # Braking withdraws the cue.
        late_power = coast_cost + self.coasting.after(at, self.to_power)
        late_coast = hold_cost + self.holding.after(at, self.to_coast)
        self.coasting_s = self.coasting.time_s[at] + self.coasting.after(at, self.coasting_s)
        self.left_alone = self.coasting.after(at, self.left_alone)

        self.go_on = self._keep_powering(at)
        ends = self._end_power(at, keep_coasting, keep_holding)
        shut_off = ends.min(axis=1)
        self.power = np.minimum(shut_off, self.go_on)
        best_power = self.power.min(axis=0)
        prompt_power = _prompted_j_kg(self.prompt, best_power, late_power, self.driver)
        prompt_coast = _prompted_j_kg(self.prompt, keep_coasting, late_coast, self.driver)
        self.coast = np.minimum(keep_coasting, prompt_power)
        self.hold = np.minimum(np.minimum(keep_holding, prompt_coast), prompt_power)
        self.to_power = _unnoticed_j_kg(best_power, late_power, self.coasting.time_s[at])
        self.to_coast = _unnoticed_j_kg(keep_coasting, late_coast, self.holding.time_s[at])
        self.left_alone *= keep_coasting < prompt_power

        speeds_m_s = self.speeds_m_s[at]
        power_below_m_s = _first_above_zero(prompt_power - keep_coasting, speeds_m_s).clip(max=speeds_m_s[-1])
        # One notch serves every speed from which power may begin here. At the platform that is rest alone.
        starts = (speeds_m_s <= (power_below_m_s[:, None] if at else 0.0)) * (1 + speeds_m_s) ** 2
        notch = ((self.power - best_power) * starts)[: self.comfortable[at]].sum(axis=-1).argmin(axis=0) + 1
        coast_above_m_s = _first_above_zero(keep_holding - prompt_coast, speeds_m_s)
        self.end_m_s, then = self._best_end(at, ends, shut_off)
        return self.end_m_s, then, notch, power_below_m_s, coast_above_m_s

    def _keep_powering(self, at: int) -> Array:
        """By notch, the cost of powering through the interval. A cue names no speed over the ceiling."""
        power = self.power
        here_m_s, *ahead_m_s = self.ceiling_m_s[at : at + 3]
        if len(ahead_m_s) == 2 and here_m_s >= ahead_m_s[0] < ahead_m_s[1] - RISE_M_S:
            # A limit ends, and to go any faster takes a new cue.
            power = power + self.prompt * (self.end_m_s >= ahead_m_s[0] - 1e-9)[:, None]
        go_on = np.array([move.after(at, value) for move, value in zip(self.powering, power, strict=True)])
        for cost, move, weak in zip(go_on, self.powering, self.weak, strict=True):
            cost[:, move.cut[at]] = np.minimum(self.coast[:, -1:], self.hold[:, -1:])
            cost[:, move.cut[at] & self.on_ceiling[at]] = NEVER
            cost += move.cost(at, self.prices) + _weak_notch_j_kg(self.prompt, move.time_s[at], weak[at])
        for harsh in range(self.comfortable[at], len(go_on)):
            go_on[harsh] += HARSH_W_KG * self.powering[harsh].time_s[at]
        return go_on

    def _end_power(self, at: int, keep_coasting: Array, keep_holding: Array) -> Array:
        """By notch, the costs of ending power here: to coast, and to hold."""
        spread = _arrival_spread(self.coasting_s, self.unit_m_s, self.left_alone, self.driver) * (not self.street)
        ends = np.empty((len(self.powering), 2, *self.coast.shape))
        for end, move, error_m_s in zip(ends, self.powering, self.errors_m_s, strict=True):
            # An error in speed cannot be made good by a coast that is due at once, whichever cue names it.
            final = keep_coasting + _scatter_j_kg(self.prompt, spread, error_m_s)
            held = np.where(keep_holding < keep_coasting + self.prompt, keep_holding, final + self.prompt)
            end[:] = _with_error(np.array([final, held]), error_m_s, self.unit_m_s)
            if self.driver.reads_cues:
                end[0] += _vagueness_j_kg(self.prompt, error_m_s, move.time_s[at], move.free_gain_m_s[at])
        return ends

    def _best_end(self, at: int, ends: Array, shut_off: Array) -> tuple[Array, Array]:
        """By price, the speed at which power should end, and the cue that follows."""
        speeds_m_s = self.speeds_m_s[at]
        may_end = speeds_m_s >= min(DRAW_UP_M_S, speeds_m_s[-1])
        gains = np.where(may_end, self.go_on.min(axis=0) - shut_off.min(axis=0), -NEVER)
        end_m_s = _first_above_zero(gains, speeds_m_s)
        columns = np.arange(len(self.prices))
        ending = self.power[:, columns, self._nearest(end_m_s)].argmin(axis=0)
        # Where ending now and ending an interval on cost the same, the best place is halfway. On a long leg that is
        # much faster, so what follows is judged there.
        gains_m_s = np.array([move.gain_m_s[at] for move in self.powering])
        end_m_s += gains_m_s[ending, self._nearest(end_m_s)].clip(min=0) / 2
        holds = ends[ending, :, columns, self._nearest(end_m_s)].argmin(axis=1)
        then = np.where(np.isinf(end_m_s), cues.POWER, np.where(holds, cues.HOLD, cues.COAST))
        return end_m_s.clip(max=speeds_m_s[-1]), then

    def _nearest(self, speeds_m_s: Array) -> Index:
        return np.asarray(np.minimum(speeds_m_s / self.unit_m_s + 0.5, SPEEDS - 1), dtype=np.intp)


def _crawling_w_kg(speed_m_s: Array, floor_m_s: Array) -> Array:
    """CRAWL_W_KG x max(floor / v - 1, 0), in W/kg."""
    return CRAWL_W_KG * np.maximum(floor_m_s / speed_m_s - 1, 0)


def _over_cap_w_kg(speed_m_s: Array, cap_m_s: float) -> Array:
    """OVER_CAP_W_KG x max(v - cap, 0), in W/kg with speeds in m/s."""
    return OVER_CAP_W_KG * np.maximum(speed_m_s - cap_m_s, 0)


def prompt_cost_j_kg(prices_w_kg: Array, driver: DriverModel) -> Array:
    """The cost of a prompt, P = PROMPT_J_KG + PROMPT_S x price, in J/kg. A notch follower has UNREAD_SHARE of it."""
    return (PROMPT_J_KG + PROMPT_S * prices_w_kg) * (1.0 if driver.reads_cues else UNREAD_SHARE)


def _weak_notch_j_kg(prompt_j_kg: Array, time_s: Array, weak: NDArray[np.bool_]) -> Array:
    """P x t / VAGUE_S, in J/kg, for t seconds on a notch too weak for a driver to judge when it reaches its speed."""
    return prompt_j_kg / VAGUE_S * time_s * weak


def _arrival_spread(coasting_s: Array, unit_m_s: float, left_alone: Array, driver: DriverModel) -> Array:
    """S = q x (dT/dv / (on time + SCATTER_S))^2, in (s/m)^2. A coast takes T s, and goes unprompted with chance q."""
    return np.asarray(left_alone * (np.gradient(coasting_s, unit_m_s) / (on_time_s(driver) + SCATTER_S)) ** 2)


def _scatter_j_kg(prompt_j_kg: Array, spread: Array, error_m_s: float) -> Array:
    """P x min(S x error^2, MOST_PROMPTS), in J/kg: an error in the shut-off speed scatters the arrival.

    A long, slow coast turns 1 km/h into several seconds. This cost makes the policy hold a speed first, so that the
    place to coast from can still be corrected.
    """
    return prompt_j_kg * np.minimum(spread * error_m_s**2, MOST_PROMPTS)


def _vagueness_j_kg(prompt_j_kg: Array, error_m_s: float, time_s: Array, gain_m_s: Array) -> Array:
    """P x min((error / a / VAGUE_S)^2, MOST_PROMPTS), in J/kg, where a = gain / t is the acceleration in m/s2."""
    vague_s = error_m_s * time_s / np.maximum(gain_m_s, 1e-6)
    return prompt_j_kg * np.minimum((vague_s / VAGUE_S) ** 2, MOST_PROMPTS)


def _prompted_j_kg(prompt_j_kg: Array, heeded_j_kg: Array, late_j_kg: Array, driver: DriverModel) -> Array:
    """P + (1 - p) x heeded + p x late, in J/kg, where p is the chance that the prompt is noticed late.

    p = 1 - compliance x (1 - spread / 2 / mean lapse): a spread of reaction times counts as lapses of the same mean.
    """
    chance = 1 - driver.compliance * (1 - driver.spread_s / 2 / MEAN_LAPSE_S)
    return prompt_j_kg + heeded_j_kg + chance * (late_j_kg - heeded_j_kg)


def _unnoticed_j_kg(heeded_j_kg: Array, late_j_kg: Array, time_s: Array) -> Array:
    """(1 - p) x heeded + p x late, in J/kg, where p = exp(-t / mean lapse) is the chance of t s more of a lapse."""
    return heeded_j_kg + np.exp(-time_s / MEAN_LAPSE_S) * (late_j_kg - heeded_j_kg)


def _too_weak(powering: list[_Move], top: int) -> list[NDArray[np.bool_]]:
    """By notch, where gain < min(BRISK_M_S2 x t, the top notch's gain / 2), in m/s. The `top` notch never is.

    A notch that only just pulls makes the running time jump from notch to notch. A held speed does that job better.
    """
    enough_m_s = powering[top - 1].free_gain_m_s / 2
    weak = [move.free_gain_m_s < np.minimum(BRISK_M_S2 * move.time_s, enough_m_s) for move in powering[: top - 1]]
    return weak + [np.zeros_like(enough_m_s, bool)] * (len(powering) - len(weak))


def _moves(stretch: Stretch, traction: Traction, speeds_m_s: Array, unit_m_s: float) -> list[_Move]:
    """Coasting, holding, and each traction notch. A driver who would stall draws up at walking pace."""
    steps_m = np.diff(stretch.positions_m)[:, None]
    loads_m_s2 = stretch.loads_m_s2[:, None]
    # As with the ceiling, speeds over the gentle curve stand for the curve itself, and a move onto it ends exactly
    # there. Interpolating along the curve would gain or lose a little speed on every interval.
    speeds_m_s = np.minimum(speeds_m_s, stretch.gentle_m_s[:-1, None])
    reached = [traction.speed_after(notch, speeds_m_s, steps_m, loads_m_s2) for notch in range(traction.top + 1)]
    strongest_m_s = np.maximum(reached[-1], STALLED_M_S)
    coasted_m_s = np.maximum(reached[0], np.minimum(DRAW_UP_M_S, strongest_m_s))
    held_m_s = np.maximum(coasted_m_s, np.minimum(speeds_m_s, strongest_m_s))
    ends = [coasted_m_s, held_m_s, *(np.maximum(each, STALLED_M_S) for each in reached[1:])]
    return [_Move(stretch, traction, speeds_m_s, end_m_s, unit_m_s) for end_m_s in ends]


def _shut_off_errors_m_s(traction: Traction, driver: DriverModel, stretch: Stretch) -> list[float]:
    """By notch. A driver who is told when to shut off misses the speed by what the notch adds while reacting."""
    if driver.reads_cues:
        return [SPEED_ERROR_M_S] * traction.top
    error_s = math.sqrt(TIMING_S**2 + driver.spread_s**2 / 12 + (1 - driver.compliance) * MEAN_LAPSE_S**2)
    typical_m_s = np.array(stretch.ceiling_m_s.max() / 2)
    return [error_s * float(traction.effort_m_s2(notch, typical_m_s)) for notch in range(1, traction.top + 1)]


def _with_error(value: Array, error_m_s: float, unit_m_s: float) -> Array:
    """E[V(v + e)] + error^2 / 2, in J/kg: the value when a speed is missed by a normal e, and that miss's energy."""
    shift = min(math.ceil(math.sqrt(3) * error_m_s / unit_m_s), SPEEDS)
    if not shift:
        return value
    weight = (error_m_s / unit_m_s / shift) ** 2 / 2
    slower, faster = (value.take(np.arange(SPEEDS) + side, axis=-1, mode="clip") for side in (-shift, shift))
    return np.asarray(value + min(weight, 0.5) * (slower + faster - 2 * value) + error_m_s**2 / 2)


def _first_above_zero(gains: Array, speeds_m_s: Array) -> Array:
    """By price, the lowest speed at which a gain is positive, or infinity.

    At the highest price it must be positive at every higher speed too. On a climb that slows the vehicle under full
    power, choices tie at low speeds, and a chance gain there would make even the flat-out pace coast.
    """
    above = gains > 0
    rows = np.arange(len(gains))
    above[0] = np.logical_and.accumulate(above[0, ::-1])[::-1]
    first = above.argmax(axis=1)
    before = np.maximum(first - 1, 0)
    share = gains[rows, first] / np.maximum(gains[rows, first] - gains[rows, before], 1e-12)
    crossing_m_s = speeds_m_s[first] - (speeds_m_s[first] - speeds_m_s[before]) * share
    return np.where(above.any(axis=1), crossing_m_s, np.inf)
