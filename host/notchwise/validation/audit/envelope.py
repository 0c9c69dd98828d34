"""Two short runs with a driver who ignores the cues. A driver who follows them may never need the envelope."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from notchwise.common import codes, tuning
from notchwise.model.units import KMH, Array
from notchwise.simulation.heedless import ForgetfulDriver
from notchwise.simulation.motion import Motion
from notchwise.simulation.world import World
from notchwise.tick import Inputs, Outputs
from notchwise.validation.checks import Check

OVERSPEED_KMH = 3.0
BAD_DAY_OVERSPEED_KMH = 5.0
AT_THE_END_KMH = 10.0
"""This holds in the last seconds of a limit: the driver's slowest reaction, and `LAG_S` more."""
OVERRUN_M = 2.0
WARNED_KMH = 5.0
"""The warning must come within this of the highest safe speed."""
GIVE_UP_M_S = 10 * KMH
BRAKE_TEST_S = 10.0
LEAST_LEFT_M = 100.0
MOST_LEFT_M = 2000.0
STEP_M = 0.5
LAG_S = 1.0

Tick = Callable[[Inputs], Outputs]


def braking_run(world: World, tick: Tick, reaction_s: float) -> tuple[Check, ...]:
    """The driver brakes only when told to. The run goes on to the end of the first leg on which a limit is lifted.

    The very end of a limit is over before driver and vehicle could answer the envelope, so it has more room.
    """
    motion = world.motion
    rises_m = np.array(motion.limits.positions_m[1:])[np.diff(motion.limits.values) > 0]
    rises_m = rises_m[(rises_m > motion.start_m) & (rises_m < world.stops[-1].position_m)]
    legs = sum(stop.position_m <= rises_m[0] for stop in world.stops) if len(rises_m) else 1
    rows = []
    while len(world.runs) < legs and not world.abandoned:
        world.step(tick(world.inputs()))
        rows.append((motion.position_m, motion.speed_m_s))
    positions_m, speeds_m_s = np.array(rows).T
    answered_m = positions_m + speeds_m_s * (reaction_s + LAG_S)
    raw_kmh = (speeds_m_s - motion.limits.at(positions_m)) / KMH
    over_kmh = np.minimum(raw_kmh, (speeds_m_s - motion.limits.at(answered_m)) / KMH)
    beyond_m = motion.position_m - world.stops[world.index + 1].position_m
    overrun_m = max([0.0, beyond_m, *(run.stop_error_m for run in world.runs)])
    limit_kmh = BAD_DAY_OVERSPEED_KMH if world.scenario.names else OVERSPEED_KMH
    speed = Check("speed over a limit, ignoring the cues", max(float(over_kmh.max()), 0.0), limit_kmh, "km/h")
    return (
        replace(speed, detail=f"at {positions_m[over_kmh.argmax()]:.0f} m"),
        Check("speed over a limit's end, ignoring the cues", float(raw_kmh.max(initial=0.0)), AT_THE_END_KMH, "km/h"),
        Check("stop overrun, ignoring the cues", overrun_m, OVERRUN_M, "m"),
    )


def warning_run(world: World, tick: Tick) -> Check:
    """The driver powers until the warning sounds, and then brakes fully. That is also a test of the brake."""
    check, shown = _until_warned(world, tick, "speed too high before the warning")
    until_s = world.clock_s + BRAKE_TEST_S
    while check.met and not world.over:
        world.step(shown)
        if world.clock_s > until_s or world.motion.speed_m_s == 0:
            break
        shown = tick(world.inputs())
    return check


def forgotten_stop(world: World, tick: Tick) -> tuple[Check, ...]:
    """Goes on from `warning_run`, whose warning was most likely for a limit.

    At a tram's speeds, the envelope's margins would hide a braking curve that is too steep, but the warning shows it.
    The warning does not allow for a bad day's weak brake or heavy load, so on such a day this is only reported.
    """
    left_m = world.stops[1].position_m - world.motion.position_m
    if world.runs or world.over or not LEAST_LEFT_M < left_m < MOST_LEFT_M:
        return ()
    shown = tick(world.inputs())
    world.step(shown)
    if _may_pass(world, shown):
        return ()
    world.driver = ForgetfulDriver()
    check = _until_warned(world, tick, "speed too high before the warning for a stop")[0]
    return (replace(check, binding=not world.scenario.names),)


def _may_pass(world: World, shown: Outputs) -> bool:
    """A tram is not warned of any stop but the last, since it may be passing it. Only the board knows its last."""
    motion = world.motion
    tram = motion.route.street is not None or motion.vehicle.max_speed_m_s <= tuning.TRAM_M_S
    return tram and shown.may_pass > 0 and world.stops[1].position_m < motion.route.stops[-1].position_m


def _until_warned(world: World, tick: Tick, name: str) -> tuple[Check, Outputs]:
    motion = world.motion
    over_m_s = 0.0
    shown = Outputs()
    positions_m, safe_m_s = _safe_speeds(motion, world.stops[1].position_m)
    last_m = positions_m[np.flatnonzero(np.diff(safe_m_s) >= 0).max(initial=0)]
    while over_m_s < GIVE_UP_M_S and not world.over and not (shown := tick(world.inputs())).flags & codes.WARNING:
        world.step(shown)
        if motion.position_m > last_m and _may_pass(world, shown):  # No warning is due, so just brake.
            return Check(name, over_m_s / KMH, WARNED_KMH, "km/h"), replace(shown, flags=codes.WARNING)
        over_m_s = max(over_m_s, motion.speed_m_s - float(np.interp(motion.position_m, positions_m, safe_m_s)))
    return Check(name, over_m_s / KMH, WARNED_KMH, "km/h", detail=f"at {motion.position_m:.0f} m"), shown


def _safe_speeds(motion: Motion, stop_m: float) -> tuple[Array, Array]:
    """The highest speeds from which the full brake keeps every limit and makes the stop."""
    positions_m = np.arange(stop_m, motion.start_m, -STEP_M)
    speeds_m_s = [0.0]
    for at_m, limit_m_s in zip(positions_m[1:].tolist(), motion.limits.at(positions_m[1:]).tolist(), strict=True):
        rate_m_s2 = motion.acceleration_at(-motion.neutral, at_m, speeds_m_s[-1])
        speeds_m_s.append(min(math.sqrt(max(speeds_m_s[-1] ** 2 - 2 * rate_m_s2 * STEP_M, 0.0)), limit_m_s))
    return positions_m[::-1], np.array(speeds_m_s[::-1])
