"""Whether the display ever contradicts what the driver can see."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from notchwise.common import codes, cues
from notchwise.model.route import Steps
from notchwise.model.units import KMH, Array
from notchwise.tick import TICK_S
from notchwise.validation.checks import Check, worst_tick
from notchwise.validation.trace import Trace

WITHDRAWN_S = 1.5
ROUNDED_KMH = 0.75
"""A cue's speed is in whole km/h, and a limit need not be."""
PLACE_M = 2.0
"""Within this of where a limit changes, a driver cannot tell which of the two holds."""
JUST_BEFORE_S = 3.0
"""A driver who is prompted this long before a place has hardly begun to take power there."""
SWING_S = 5.0
SETTLING_S = 2.0
"""The lateness is for the next stop, so it may jump in the first moments of a leg."""


def eyes(trace: Trace, limits: Steps, stops_m: Sequence[float]) -> tuple[Check, ...]:
    """`limits` are those under the vehicle. They are looked up where the board believes that it is."""
    leg = trace["board.leg"].astype(int).clip(0, len(stops_m) - 1)
    at_m = np.array(stops_m)[leg] + trace["board.position_m"]
    figures = np.array([trace[f"board.{name}"] for name in ("cue", "cue_notch", "cue_kmh", "then")])
    changed = np.asarray(np.diff(figures, prepend=figures[:, :1]).any(axis=0))
    return (
        _power_while_braking(trace),
        _changes_at_halts(trace, changed),
        _speed_over_limit(trace, limits, at_m),
        _power_before_limits(trace, limits, at_m, changed),
        _swing(trace),
    )


def _ticks_so_far(holds: NDArray[np.bool_], counted: NDArray[np.bool_] | None = None) -> NDArray[np.int64]:
    """For each tick: for how many ticks `holds` has been true without a break, or how many of those are `counted`."""
    total = np.cumsum(holds if counted is None else holds & counted)
    return np.asarray(total - np.maximum.accumulate(np.where(holds, 0, total)))


def _power_while_braking(trace: Trace) -> Check:
    wrong = (trace["board.cue"] == cues.POWER) & (trace["handle"] < 0) & (trace["speed_m_s"] > 0)
    shown_s = (_ticks_so_far(wrong) * TICK_S).round(2).astype(float)
    return worst_tick("power shown while braking", shown_s, WITHDRAWN_S, "s")


def _changes_at_halts(trace: Trace, changed: NDArray[np.bool_]) -> Check:
    """The one change that is allowed brings the cue for moving off. A short braking may still withdraw power first."""
    halted = (trace["speed_m_s"] == 0) & (trace["board.phase"] == codes.RUN)
    withdrawn = (trace["board.cue"] == cues.COAST) & (_ticks_so_far(halted) * TICK_S <= WITHDRAWN_S)
    changes = _ticks_so_far(halted, changed & ~withdrawn)
    return worst_tick("changes of cue during one halt", changes.astype(float), 1, "changes")


def _speed_over_limit(trace: Trace, limits: Steps, at_m: Array) -> Check:
    limit_kmh = np.maximum(limits.at(at_m - PLACE_M), limits.at(at_m + PLACE_M)) / KMH
    return worst_tick("speed named over the limit", trace["board.cue_kmh"] - limit_kmh, ROUNDED_KMH, "km/h")


def _power_before_limits(trace: Trace, limits: Steps, at_m: Array, changed: NDArray[np.bool_]) -> Check:
    speeds_m_s = trace["speed_m_s"]
    named_kmh = trace["board.cue_kmh"]
    starts_m = np.array(limits.positions_m)
    limits_kmh = np.array(limits.values) / KMH

    def too_fast(tick: int) -> bool:
        soon = (at_m[tick] < starts_m) & (starts_m < at_m[tick] + speeds_m_s[tick] * JUST_BEFORE_S)
        return bool((limits_kmh[soon] + ROUNDED_KMH < named_kmh[tick]).any())

    wrong = list(filter(too_fast, np.flatnonzero(changed & (trace["board.cue"] == cues.POWER)).tolist()))
    return Check("power prompted just before a lower limit", len(wrong), 0, "prompts", min(wrong, default=None))


def _swing(trace: Trace) -> Check:
    late_s = trace["board.late_s"]
    second = round(1 / TICK_S)
    last_second = {"size": second + 1, "origin": second // 2}
    swings_s = maximum_filter1d(late_s, **last_second) - minimum_filter1d(late_s, **last_second)
    leg = trace["board.leg"]
    same_leg = (np.diff(leg, prepend=leg[:1]) == 0) & (trace["board.cue"] != cues.NO_CUE)
    settled = _ticks_so_far(same_leg) * TICK_S > SETTLING_S + 1
    return worst_tick("change of the lateness shown, in a second", swings_s * settled, SWING_S, "s")
