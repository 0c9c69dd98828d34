"""The adviser's Markov decision problem.

A state is the handle position, the planned notch and the deviation from the planned speed. The deviation is in
notch-seconds, the speed that one notch adds in a second, so one policy serves every speed. The adviser may keep
its advice for another moment, or change it and live with that until a further change can be announced. The
driver follows a change with the model's compliance, and otherwise moves the handle by its own chain.
"""

import numpy as np

from notchwise.common import scales
from notchwise.model.driver import DriverModel
from notchwise.model.units import Array

KEEP_S = 0.25
COMMIT_S = scales.NOTICE_TICKS / scales.TICKS_PER_S
HORIZON_S = 10.0
"""How long the plan is expected to stay at a notch; later costs are discounted by it."""
BIN = 0.5
"""Notch-seconds."""
# Costs, against being off the plan, which costs its square each second.
CHANGE = 6.0
WASTED_BRAKING = 25.0
WASTED_TRACTION = 1.5
DEVIATIONS = np.linspace(-20, 20, 161)


def bin_middles() -> Array:
    """Each deviation bin's middle in notch-seconds: narrow near the plan, wide far from it."""
    place = np.arange(scales.DEVIATION_BINS) - scales.DEVIATION_BINS / 2 + 0.5
    beyond = np.maximum(np.abs(place) - scales.FINE_BINS, 0)
    return np.asarray(BIN * (place + np.sign(place) * beyond * (scales.COARSE_BIN - 1)))


def solve_policy(braking_notches: int, traction_notches: int, driver: DriverModel, thrifty: bool = True) -> Array:
    """The advised notch by handle position, planned half notch and deviation bin, by value iteration.

    A thrifty policy would rather run early than brake where the plan does not. The quasi-optimal law is not thrifty.
    """
    braking_cost = WASTED_BRAKING * (1 + 2 * driver.spread_s) if thrifty else WASTED_TRACTION
    notches = np.arange(-braking_notches, traction_notches + 1, dtype=float)
    planned = np.arange(-2 * braking_notches, 2 * traction_notches + 1) / 2
    commit_s = COMMIT_S + driver.spread_s
    unheeded = np.linalg.matrix_power(driver.transitions(len(notches)), round(commit_s * scales.TICKS_PER_S))
    forbidden = (notches[:, None] * notches < 0) | (np.abs(notches[:, None] - notches) > scales.MAX_CHANGE)
    crossing = np.where(forbidden, np.inf, 0.0)[:, :, None, None]
    keep, commit = _Period(notches, planned, KEEP_S, braking_cost), _Period(notches, planned, commit_s, braking_cost)
    own = np.arange(len(notches))
    value = np.zeros((len(notches), len(planned), len(DEVIATIONS)))
    for _ in range(round(5 * HORIZON_S / KEEP_S)):
        followed = commit.cost(value)
        ignored = np.tensordot(unheeded, followed, 1)
        choices = CHANGE + driver.compliance * followed + (1 - driver.compliance) * ignored[:, None] + crossing
        choices[own, own] = keep.cost(value)
        value = choices.min(axis=1)
    nearest = np.abs(DEVIATIONS[:, None] - bin_middles()).argmin(axis=0)
    return np.asarray(notches[choices[..., nearest].argmin(axis=1)], dtype=float)


class _Period:
    """Some seconds at each handle position: their cost, and where they leave the deviation."""

    def __init__(self, notches: Array, planned: Array, time_s: float, braking_cost: float) -> None:
        handle, plan = notches[:, None, None], planned[:, None]
        drift = (handle - plan) * time_s
        off_plan = DEVIATIONS**2 + DEVIATIONS * drift + drift**2 / 3
        wasted = braking_cost * np.maximum(-handle, 0) * (plan >= 0)
        wasted = wasted + WASTED_TRACTION * np.maximum(handle, 0) * (plan <= 0)
        self.running = (off_plan + wasted) * time_s
        self.discount = np.exp(-time_s / HORIZON_S)
        place = np.interp(DEVIATIONS + drift, DEVIATIONS, np.arange(len(DEVIATIONS)))
        low = np.minimum(place.astype(int), len(DEVIATIONS) - 2)
        self.share = place - low
        self.low = low + len(DEVIATIONS) * np.arange(drift.size).reshape(drift.shape)

    def cost(self, value: Array) -> Array:
        low = value.take(self.low)
        return np.asarray(self.running + self.discount * (low + self.share * (value.take(self.low + 1) - low)))
