"""Temporary limits as a file for a board. Only the legs that they touch are solved again, from the image alone."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from notchwise.common import image
from notchwise.errors import InfeasibleError, InputError
from notchwise.formats.text.schema import suggestion
from notchwise.model.driver import DriverModel
from notchwise.model.route import LEAST_SPEED_KMH
from notchwise.model.service.timetable import TemporaryLimit
from notchwise.model.units import KMH, Array
from notchwise.planning.course import INTERVALS, MAX_STEP_M, Margins
from notchwise.tables.content import Knots, LegTables
from notchwise.tables.cue_timing import cue_timing_for, driving_margins, envelope_margins, until_prompted_m_s
from notchwise.tables.image.leg_block import leg_block
from notchwise.tables.image.packing import Pool, as_words, with_crc
from notchwise.tables.image.reader import about_of
from notchwise.tables.image.service import day_number
from notchwise.tables.image.unpacking import Unpacked, ladder_of_words
from notchwise.tables.image.version1 import driver_of
from notchwise.tables.knots import ceiling_knots
from notchwise.tables.leg import ENVELOPE_TOLERANCE_M_S, stop_curve_m
from notchwise.tables.policy import LegConditions, policy_for
from notchwise.tables.traction import Traction

LEAST_BRAKING_M_S2 = 0.05


def limits_file(data: bytes, limits: Sequence[TemporaryLimit]) -> bytes:
    """`data` is a sound image of the current version."""
    parts = Unpacked(data)
    about = about_of(data)
    traction = Traction.at_pantograph(ladder_of_words(parts.car))
    driver = driver_of(about)
    blocks = Pool[bytes]()
    entries = []
    for entry, times, on_leg in _legs_touched(parts, about["trips"], limits):
        solved: dict[tuple[TemporaryLimit, ...], int] = {}
        for first, last, in_force in _periods(on_leg):
            if in_force not in solved:
                leg = _limited(parts.leg(entry, times), in_force, about.get("length_m", 0.0), traction, driver)
                block = as_words(leg_block(leg))
                solved[in_force] = blocks.place(block, len(block))
            entries.append([entry[image.E_BLOCK], first, last, solved[in_force]])
    if len(entries) > image.MAX_LIMITS:
        raise InfeasibleError(f"these limits need {len(entries)} entries, and a board holds {image.MAX_LIMITS}")
    start = 4 * (image.LIMITS_HEADER_WORDS + image.LIMIT_WORDS * len(entries))
    largest = max(map(len, blocks.places), default=0) // 4
    header = [image.LIMITS_MAGIC, image.LIMITS_VERSION, start + blocks.size + 4, parts.id, len(entries)]
    words = [*header, len(blocks.places), largest, *(word for *rest, at in entries for word in (*rest, start + at))]
    return with_crc(as_words(words) + b"".join(blocks.places))


def _legs_touched(
    parts: Unpacked, trips: Sequence[dict[str, list[str]]], limits: Sequence[TemporaryLimit]
) -> Iterator[tuple[list[int], list[int], list[TemporaryLimit]]]:
    """For each block that has a limit: one of its entries, that entry's times, and its limits."""
    legs: dict[tuple[str, str], dict[int, tuple[list[int], list[int]]]] = defaultdict(dict)
    for trip, named in zip(parts.trips, trips, strict=True):
        for ends, leg in zip(pairwise(named["stops"]), parts.legs_of(trip), strict=True):
            legs[ends].setdefault(leg[0][image.E_BLOCK], leg)
    for number, limit in enumerate(limits, 1):
        if not (onward := [end for start, end in legs if start == limit.from_stop]):
            hint = suggestion(limit.from_stop, sorted({start for start, _ in legs}))
            raise InputError(f"limits[{number}]: no leg of the image starts at {limit.from_stop!r}; {hint}")
        if limit.to_stop not in onward:
            raise InputError(f"limits[{number}]: the next stop after {limit.from_stop} is {' or '.join(onward)}")
        length_m = max(parts.block(e)[image.L_LENGTH_MM] for e, _ in legs[limit[:2]].values()) / 1000
        if limit.from_m >= length_m:
            raise InputError(f"limits[{number}]: from_m counts from {limit.from_stop}, and the leg has {length_m:g} m")
    for ends in dict.fromkeys(limit[:2] for limit in limits):
        for entry, times in legs[ends].values():
            yield entry, times, [limit for limit in limits if limit[:2] == ends]


def _periods(limits: Sequence[TemporaryLimit]) -> Iterator[tuple[int, int, tuple[TemporaryLimit, ...]]]:
    """Runs of days with the same limits. A board that does not know the date keeps to all of them."""
    yield -1, -1, tuple(limits)
    spans = [(day_number(limit.first), day_number(limit.last) + 1) for limit in limits]
    for first, after in pairwise(sorted({day for span in spans for day in span})):
        if in_force := tuple(each for each, (begin, end) in zip(limits, spans, strict=True) if begin <= first < end):
            yield first, after - 1, in_force


def _limited(
    old: LegTables,
    limits: Sequence[TemporaryLimit],
    tail_m: float,
    traction: Traction,
    driver: DriverModel,
) -> LegTables:
    """A limit holds until the vehicle's tail has left it."""
    length_m = old.length_m
    cue_timing = cue_timing_for(driver, traction.ladder)
    marks_m = np.clip([at_m for limit in limits for at_m in (limit.from_m, limit.to_m + tail_m)], 0, length_m)
    even_m = np.linspace(0, length_m, max(INTERVALS, round(length_m / MAX_STEP_M)) + 1)
    positions_m = np.unique(
        np.concatenate([even_m, marks_m, old.envelope.positions_m]).round(1).clip(max=length_m - 0.1)
    )
    positions_m = np.append(positions_m[positions_m < length_m - 0.1], length_m)
    loads_m_s2 = np.interp((positions_m[:-1] + positions_m[1:]) / 2, old.track_positions_m, old.track_m_s2)
    allowed_m_s = np.full_like(positions_m, math.inf)
    for limit in limits:
        inside = (positions_m > limit.from_m - 0.1) & (positions_m < limit.to_m + tail_m + 0.1)
        allowed_m_s[inside] = np.minimum(allowed_m_s[inside], limit.speed_m_s)

    def lowered(curve: Knots, limits_m_s: Array, margins: Margins) -> Array:
        speeds_m_s = np.maximum(limits_m_s - margins.speed_m_s, limits_m_s / 2)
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
