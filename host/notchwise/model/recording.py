"""A trip as it was recorded, whatever recorded it."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from notchwise.model.units import Array


@dataclass(frozen=True)
class Jump:
    """A jump in the recorded positions that no vehicle could have made. `size_m` is its size."""

    time_s: float
    duration_s: float
    size_m: float


@dataclass(frozen=True)
class Recorder:
    """How the motion was measured."""

    step_s: float = 1.0
    has_speeds: bool = True
    """Otherwise the speeds are worked out from the positions."""
    scatter_m: float = 0.0


EXACT = Recorder()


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
    degrees: Array | None = None
    """The latitude and the longitude of each point."""
    doors_open: Array | None = None
    recorder: Recorder = EXACT

    def cut(self, first: int, last: int) -> "Recording":
        """The part from one point to another, as a recording of its own."""
        from_s, to_s = self.times_s[[first, last]].tolist()
        parts: dict[str, Any] = {
            name: values[first : last + 1] for name, values in vars(self).items() if isinstance(values, np.ndarray)
        }
        parts["times_s"] = parts["times_s"] - from_s
        parts["distances_m"] = parts["distances_m"] - self.distances_m[first]
        jumps = [replace(each, time_s=each.time_s - from_s) for each in self.jumps if from_s <= each.time_s < to_s]
        return replace(self, **parts, jumps=tuple(jumps), began=self.began and self.began + timedelta(seconds=from_s))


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


def spans(holds: np.ndarray) -> list[list[int]]:
    """The first index of each unbroken series of true values, and the index after its last."""
    return list(np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2).tolist())
