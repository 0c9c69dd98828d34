"""A leg's tables under temporary limits, worked out from the image alone."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from notchwise.common import tuning
from notchwise.model.driver import DriverModel
from notchwise.model.route import LEAST_SPEED_KMH
from notchwise.model.units import KMH, Array
from notchwise.planning.course import INTERVALS, MAX_STEP_M, Margins
from notchwise.tables.content import Knots, LegTables
from notchwise.tables.cue_timing import cue_timing_for, driving_margins, envelope_margins, until_prompted_m_s
from notchwise.tables.image.limit_zones import Zone
from notchwise.tables.knots import ceiling_knots
from notchwise.tables.leg import ENVELOPE_TOLERANCE_M_S, stop_curve_m
from notchwise.tables.policy import LegConditions, policy_for
from notchwise.tables.traction import Traction

LEAST_BRAKING_M_S2 = 0.05
AT_MARK_M = 0.5
"""A zone that ends nearer than this before a leg's first stop counts as reaching into the leg."""
WHEEL_ERROR_SHARE = 0.03
PASSING_BRAKE_SHARE = 0.5
"""After passing a stop, this share of the brake is counted on. The rest makes up for the time to react."""


def matters(leg: LegTables, zone: Zone, traction: Traction) -> bool:
    """Whether a zone, in metres from the leg's first stop, is on the leg or near enough to change its tables."""
    if zone.from_m >= leg.length_m:
        return _passing_m_s(leg, zone, traction) < max(leg.envelope.speeds_m_s)
    return zone.to_m > -tuning.BEHIND_ANOTHER_M


def limited(old: LegTables, zones: Sequence[Zone], traction: Traction, driver: DriverModel) -> LegTables:
    """Only zones on the leg itself change its policy."""
    on_leg = [zone for zone in zones if zone.to_m > -AT_MARK_M and zone.from_m < old.length_m]
    leg = _solved(old, on_leg, traction, driver) if on_leg else old
    margins = envelope_margins(driver)
    ahead_m_s = [_passing_m_s(leg, zone, traction) for zone in zones if zone.to_m > leg.stop_curve_m]
    if ahead_m_s:
        leg = replace(leg, stop_curve_m=_slowed_to_m(leg, float(_less(np.array(min(ahead_m_s)), margins))))
    if behind := [zone for zone in zones if zone.to_m <= -AT_MARK_M]:
        speed_m_s = float(_less(np.array(min(zone.speed_m_s for zone in behind)), margins))
        leg = replace(leg, envelope=_begun_earlier(leg.envelope, max(zone.to_m for zone in behind), speed_m_s))
    return leg


def _less(limits_m_s: Array, margins: Margins) -> Array:
    return np.asarray(np.maximum(limits_m_s - margins.speed_m_s, limits_m_s / 2))


def _passing_m_s(leg: LegTables, zone: Zone, traction: Traction) -> float:
    """The speed at which the leg's last stop may be passed. The next leg is loaded only some way beyond it."""
    loaded_m = leg.length_m * (1 + WHEEL_ERROR_SHARE) + tuning.LONG_STOP_M
    load_m_s2 = np.array(leg.track_m_s2[-1])
    full_m_s2 = -float(traction.rate_m_s2(-traction.ladder.neutral, np.array(zone.speed_m_s), load_m_s2))
    braking_m_s2 = max(PASSING_BRAKE_SHARE * full_m_s2, LEAST_BRAKING_M_S2)
    return math.sqrt(zone.speed_m_s**2 + 2 * braking_m_s2 * max(zone.from_m - loaded_m, 0))


def _slowed_to_m(leg: LegTables, speed_m_s: float) -> float:
    """Where the braking curve for the stop comes down to a speed.

    A vehicle that may pass the stop is warned by the envelope as far as `stop_curve_m`, and from there on by the speed
    that it has there. So moving that place on keeps such a vehicle slow enough for a limit ahead.
    """
    knots_m = leg.envelope.positions_m
    positions_m = np.array([leg.stop_curve_m, *(at_m for at_m in knots_m if at_m > leg.stop_curve_m)])
    squares = np.minimum.accumulate(np.interp(positions_m, knots_m, np.square(leg.envelope.speeds_m_s)))
    if squares[0] <= speed_m_s**2:
        return leg.stop_curve_m
    return min(float(np.interp(-(speed_m_s**2), -squares, positions_m)), leg.length_m - 0.01)


def _begun_earlier(envelope: Knots, until_m: float, speed_m_s: float) -> Knots:
    """A vehicle that has stopped short of the mark is on the next leg already, with its tail perhaps in a limit."""
    first_m_s = envelope.speeds_m_s[0]
    positions_m = [until_m, until_m + AT_MARK_M / 2, *envelope.positions_m]
    return Knots(positions_m, [min(speed_m_s, first_m_s), first_m_s, *envelope.speeds_m_s])


def _solved(old: LegTables, zones: Sequence[Zone], traction: Traction, driver: DriverModel) -> LegTables:
    length_m = old.length_m
    cue_timing = cue_timing_for(driver, traction.ladder)
    marks_m = np.clip([at_m for zone in zones for at_m in zone[:2]], 0, length_m)
    even_m = np.linspace(0, length_m, max(INTERVALS, round(length_m / MAX_STEP_M)) + 1)
    positions_m = np.unique(
        np.concatenate([even_m, marks_m, old.envelope.positions_m]).round(1).clip(max=length_m - 0.1)
    )
    positions_m = np.append(positions_m[positions_m < length_m - 0.1], length_m)
    loads_m_s2 = np.interp((positions_m[:-1] + positions_m[1:]) / 2, old.track_positions_m, old.track_m_s2)
    allowed_m_s = np.full_like(positions_m, math.inf)
    for zone in zones:
        inside = (positions_m > zone.from_m - 0.1) & (positions_m < max(zone.to_m, 0) + 0.1)
        allowed_m_s[inside] = np.minimum(allowed_m_s[inside], zone.speed_m_s)

    def lowered(curve: Knots, limits_m_s: Array, margins: Margins) -> Array:
        speeds_m_s = _less(limits_m_s, margins)
        for at in reversed(range(len(loads_m_s2))):
            if (end_m_s := speeds_m_s[at + 1]) < math.inf:
                full_m_s2 = -float(traction.rate_m_s2(-traction.ladder.neutral, end_m_s, loads_m_s2[at]))
                braking_m_s2 = max(full_m_s2 * (1 - margins.braking), LEAST_BRAKING_M_S2)
                reached_m_s = math.sqrt(end_m_s**2 + 2 * braking_m_s2 * (positions_m[at + 1] - positions_m[at]))
                speeds_m_s[at] = min(speeds_m_s[at], reached_m_s)
        stored_m_s = np.sqrt(np.interp(positions_m, curve.positions_m, np.square(curve.speeds_m_s)))
        return np.asarray(np.minimum(speeds_m_s, stored_m_s))

    envelope_m_s = lowered(old.envelope, allowed_m_s, envelope_margins(driver))
    heeded_m_s = until_prompted_m_s(positions_m, allowed_m_s, cue_timing)
    ceiling_m_s = np.minimum(lowered(old.policy.nodes, heeded_m_s, driving_margins(driver, cue_timing)), envelope_m_s)
    time_s = old.times.arrival_s - old.times.departure_s - cue_timing.lost_s
    conditions = LegConditions(
        positions_m, ceiling_m_s, loads_m_s2, LEAST_SPEED_KMH * KMH, street=old.times.pacing.street
    )
    leg = replace(
        old,
        policy=policy_for(conditions, traction, driver, time_s),
        envelope=ceiling_knots(positions_m, envelope_m_s, ENVELOPE_TOLERANCE_M_S),
        stop_curve_m=stop_curve_m(positions_m, envelope_m_s),
    )
    places_m = old.policy.nodes.positions_m
    return replace(leg, passing=tuple(leg.passing_at(places_m[node], share) for node, share in old.passing))
