"""A trip as it was recorded, whatever recorded it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from notchwise.model.units import Array


@dataclass(frozen=True)
class Jump:
    """A jump in the recorded positions that no vehicle could have made. `size_m` is its size."""

    time_s: float
    duration_s: float
    size_m: float


@dataclass(frozen=True, eq=False)
class Recording:
    """Time and distance count from the first point. What was not recorded is None."""

    source: str
    times_s: Array
    distances_m: Array
    speeds_m_s: Array
    standing_m_s: float = 0.05
    """Below this speed the vehicle counts as standing."""
    currents_a: Array | None = None
    voltages_v: Array | None = None
    handle: Array | None = None
    advised_notch: Array | None = None
    drawn_j: Array | None = None
    returned_j: Array | None = None
    coasting_s: Array | None = None
    following_s: Array | None = None
    """These four are running totals, where the recorder kept its own."""
    jumps: tuple[Jump, ...] = ()
    notes: tuple[str, ...] = ()
    powers_w: Array | None = None
    least_move_m: float = 5.0
    """A shorter movement is not a leg."""
    wheel_ratios: Array | None = None
    """Only in a board's log: how far the board had scaled its wheel, to fit the lengths of its route."""
    began: datetime | None = None
    """When the first point was recorded. Without a time zone it is local time, and its date may mean nothing."""


def integral(times_s: Array, values: Array) -> Array:
    return np.append(0.0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(times_s)))


def slope(times_s: Array, values: Array, window_s: float) -> Array:
    """The mean rate of change over a window around each point."""
    before_s, after_s = ((times_s + side * window_s / 2).clip(times_s[0], times_s[-1]) for side in (-1, 1))
    change = np.interp(after_s, times_s, values) - np.interp(before_s, times_s, values)
    return np.asarray(change / (after_s - before_s))


def gain(totals: Array | None, part: slice) -> float:
    """What a running total gains over a part of a recording."""
    return 0.0 if totals is None else float(totals[part][-1] - totals[part][0])
