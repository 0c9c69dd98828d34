"""The load on a hybrid's DC link over a trip, in steps of equal time."""

from dataclasses import dataclass, replace

import numpy as np

from notchwise.model.hybrid import Hybrid
from notchwise.model.units import Array
from notchwise.planning.line import Plan
from notchwise.planning.profile import Profile

TICK_S = 0.05
LEAST_STEP_S = 2.0
LOCK_STEPS = 30
"""The step is made long enough that the diesel's least time on or off spans at most this many steps."""


@dataclass(frozen=True, eq=False)
class Load:
    step_s: float
    demand_w: Array
    """The mean demand over each step, including auxiliaries. Regeneration makes it negative."""
    peak_w: Array
    at_socket: Array
    leg: Array
    """The leg that each step belongs to, counted from 0. The time at a stop belongs to the leg that follows."""
    position_m: Array
    """The position at the middle of each step, from the leg's start."""
    ends_at_socket: bool = False
    """Whether the grid can put back the charge that is missing at the end."""


def step_s_of(hybrid: Hybrid) -> float:
    longest_s = max(hybrid.diesel.min_on_s, hybrid.diesel.min_off_s)
    return round(max(LEAST_STEP_S, longest_s / LOCK_STEPS) / TICK_S) * TICK_S


def load_of_ticks(
    hybrid: Hybrid, traction_w: Array, at_socket: Array, leg: Array, position_m: Array, peak_w: Array | None = None
) -> Load:
    """`peak_w` is the traction's peak in each tick, if that is more than `traction_w`."""
    ticks = round(step_s_of(hybrid) / TICK_S)

    def by_step(values: Array, padding: float | None = None) -> Array:
        last = values[-1] if padding is None else padding
        return np.append(values, np.full(-len(values) % ticks, last)).reshape(-1, ticks)

    demand_w = by_step(traction_w + hybrid.auxiliaries_w, padding=0.0)
    most_w = demand_w if peak_w is None else by_step(peak_w + hybrid.auxiliaries_w, padding=0.0)
    plugged = by_step(at_socket).mean(axis=1).round()
    legs, positions_m = (by_step(values)[:, ticks // 2] for values in (leg, position_m))
    return Load(ticks * TICK_S, demand_w.mean(axis=1), most_w.max(axis=1), plugged, legs, positions_m)


def planned_load(plan: Plan) -> Load:
    assert plan.vehicle.hybrid
    columns = []
    for index, leg in enumerate(plan.legs):
        stop = plan.route.stops[leg.leg - 1]
        profile = leg.profile
        standing_s = plan.legs[index - 1].spare_s + stop.dwell_s if index else 0.0
        times_s = np.arange(-standing_s, leg.time_s, TICK_S)
        interval = np.searchsorted(profile.times_s, times_s, side="right") - 1
        power_w = np.where(times_s < 0, 0.0, profile.powers_w[interval.clip(0, len(profile.powers_w) - 1)])
        position_m = np.interp(times_s, profile.times_s, profile.positions_m)
        peak_w = np.where(times_s < 0, 0.0, _whole_notch_w(profile)[interval.clip(0, len(profile.powers_w) - 1)])
        columns.append([power_w, (times_s < 0) * stop.charging, 0 * times_s + index, position_m, peak_w])
    load = load_of_ticks(plan.vehicle.hybrid, *np.concatenate(columns, axis=1))
    return replace(load, ends_at_socket=plan.route.stops[plan.legs[-1].leg].charging)


def _whole_notch_w(profile: Profile) -> Array:
    """The peak power on each interval when the profile is driven in whole notches.

    A driver makes a force between two notches by alternating between them, so the peak is the higher notch's power.
    """
    ladder = profile.course.ladder
    notches_w = ladder.rows_at(ladder.power_w[ladder.neutral :], profile.mean_speeds_m_s)
    enough_w = np.where(notches_w >= 0.99 * profile.powers_w, notches_w, notches_w[-1]).min(axis=0)
    return np.where(profile.powers_w > 0, enough_w, profile.powers_w)
