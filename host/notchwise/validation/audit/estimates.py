"""What the board measured, against what really happened."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from notchwise.common import codes, tuning
from notchwise.model.units import KWH, PERCENT
from notchwise.model.vehicle import Vehicle
from notchwise.simulation.world import World
from notchwise.tick import TICK_S
from notchwise.validation.checks import Check, Verdict, time_spent, worst_tick
from notchwise.validation.trace import Trace

METER_SHARE = 0.03
LEAST_METERED_J = 0.05 * KWH
POSITION_M = 2.0
STREET_POSITION_M = 4.0
UNSURE_SHARE = 0.07
"""After wear, slip or an overshoot, the board may be unsure of the wheel's size by this much until the next stop."""
MASS_PERCENT = 10.0
CHARGE_PERCENT = 3.0


def estimates(trace: Trace, world: World, vehicle: Vehicle) -> tuple[Check, ...]:
    """`vehicle` is that of the user's file."""
    checks = [_meter(trace, world), _position(trace, world), _mass(trace, world, vehicle), _status(trace)]
    checks += [_clock(trace), _stops(trace, world)]
    if hybrid := vehicle.hybrid:
        off_percent = np.abs(trace["board.charge_j"] - trace["charge_j"]) / hybrid.storage.capacity_j / PERCENT
        checks.append(worst_tick("charge off the truth", off_percent, CHARGE_PERCENT, "% of capacity"))
    return tuple(replace(check, verdict=Verdict.BOARD) for check in checks)


def _meter(trace: Trace, world: World) -> Check:
    """The limit grows by what the day's sensors hide: the line voltage, and noise that counts as energy both ways."""
    drawn_j = max(float(trace["drawn_j"].max(initial=0.0)), LEAST_METERED_J)
    off_j = np.maximum(*(np.abs(trace[f"board.{name}"] - trace[name]) for name in ("drawn_j", "returned_j")))
    noise_j = world.sensors.noise * world.sensors.traction_w * len(trace) * TICK_S / 2 + world.sensors.switched_j
    limit = METER_SHARE + abs(world.sensors.voltage_ratio - 1) + noise_j / drawn_j
    return worst_tick("energy meter off the truth", off_j / drawn_j / PERCENT, limit / PERCENT, "% of traction")


def _position(trace: Trace, world: World) -> Check:
    scenario = world.scenario
    marks_m = np.array([stop.position_m for stop in world.stops])
    shown_m = marks_m[trace["board.leg"].astype(int).clip(0, len(marks_m) - 1)] + trace["board.position_m"]
    # On a street, a halt in the traffic beside a platform can be taken for the stop.
    limit_m = (STREET_POSITION_M if world.motion.route.street else POSITION_M) + world.sensors.pitch_m
    if scenario.wheel_ratio != 1 or scenario.slippery or scenario.overshoot_m:
        limit_m += UNSURE_SHARE * np.diff(marks_m).max() + sum(scenario.overshoot_m.values()) + world.sensors.spun_m
    under_way = np.isin(trace["board.phase"], (codes.DWELL, codes.RUN))
    return worst_tick("position off the truth", np.abs(shown_m - trace["position_m"]) * under_way, limit_m, "m")


def _clock(trace: Trace) -> Check:
    return worst_tick("clock off the truth", np.abs(trace["board.clock_s"] - TICK_S - trace["time_s"]), TICK_S, "s")


def _stops(trace: Trace, world: World) -> Check:
    """A board that has stood at a stop for long enough to be sure must be waiting for the next leg when it leaves."""
    leaving = {
        leg: round(after.departure_s / TICK_S) - 1
        for leg, (before, after) in enumerate(pairwise(world.runs), 1)
        if after.departure_s - before.arrival_s > tuning.CREEP_S
    }
    legs = trace["board.leg"]
    phases = trace["board.phase"]
    missed = [tick for leg, tick in leaving.items() if (legs[tick], phases[tick]) != (leg, codes.DWELL)]
    return Check("stops not noticed", len(missed), 0, "stops", min(missed, default=None))


def _mass(trace: Trace, world: World, vehicle: Vehicle) -> Check:
    """The estimate should lie between the file's mass and the true one. Otherwise the tables have other forces.

    A force that the board knows nothing of also looks like mass, so on such a day this is only reported.
    """
    scenario = world.scenario
    true_ratio = world.motion.vehicle.inertia_kg / vehicle.inertia_kg
    learnt = float(np.median(trace["board.inertia_ratio"])) if len(trace) else 1.0
    off_percent = max(learnt - max(true_ratio, 1), min(true_ratio, 1) - learnt, 0.0) / PERCENT
    confused = scenario.gradient_errors or scenario.head_wind_m_s or scenario.voltage_ratio != 1
    return Check("learnt mass off the truth", off_percent, MASS_PERCENT, "%", binding=not confused)


def _status(trace: Trace) -> Check:
    """No simulated sensor ever fails, so any fault is a false alarm."""
    check = time_spent("time without advice", trace["board.status"] != codes.OK, 0)
    if check.first_tick is None:
        return check
    names = dict(enumerate(codes.STATUS_NAMES))
    return replace(check, detail=f"the board reports: {names.get(int(trace['board.status'][check.first_tick]))}")
