"""Table images of version 1, which held speed profiles where later ones hold a policy.

Such an image has all that the decision problem needs: the ladder, the track, the envelope and the timetable. So it
is converted by solving that problem, without the vehicle and route files.
"""

import json
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from notchwise.common import image, scales
from notchwise.model.driver import DriverModel
from notchwise.model.route import LEAST_SPEED_KMH
from notchwise.model.service.timetable import DAILY
from notchwise.model.units import KMH
from notchwise.planning.course import INTERVALS, MAX_STEP_M
from notchwise.tables.content import ON_TIME, Knots, LegTables, LegTimes, Pacing, TripDeparture, TripTables
from notchwise.tables.cue_timing import cue_timing_for
from notchwise.tables.image.leg_block import Q2
from notchwise.tables.image.packing import pack_image
from notchwise.tables.image.unpacking import DAMAGE, Words, curve_of, damaged, ladder_of_words, require, rules_of
from notchwise.tables.image.writer import driver_fields
from notchwise.tables.policy import LegConditions, policy_for
from notchwise.tables.traction import Traction

VERSION = 1
HEADER_WORDS = 15
TRIP_WORDS = 4
"""A trip's words are its first leg, its number of legs, its time of day or -1, and the opposite trip."""
ADDED_WORDS = image.V_STRATEGY - 16
"""Version 2 has this many more words for the driver in the vehicle block, which is otherwise the same."""
PROFILES, RULES_AT, TRACK_AT, ENVELOPE_AT = 6, 7, 8, 9
"""Indices of words in a leg's header. Words 0 to 5 are length, departure, arrival, charging, stop curve and pace."""


@dataclass(frozen=True, eq=False)
class OldImage:
    about: dict[str, Any]
    vehicle: Words
    trips: Words
    legs: list[Words]


def read_old(data: bytes, name: str) -> OldImage:
    def words(offset: int, count: int) -> Words:
        require(offset >= 0 and count >= 0)
        return np.frombuffer(data, "<i4", count, offset).astype(np.int64)

    if len(data) < 4 * HEADER_WORDS or words(8, 1)[0] != len(data):
        raise damaged(name, "cut short or too long")
    if zlib.crc32(data[:-4]) != int.from_bytes(data[-4:], "little"):
        raise damaged(name, "wrong CRC")
    try:
        vehicle_at, vehicle_words, _, _, trips_at, trips, legs_at, legs, _, about_at, about_bytes = words(12, 11)
        require(0 < legs <= image.MAX_LEGS)
        return OldImage(
            about=json.loads(data[about_at : about_at + about_bytes]),
            vehicle=words(vehicle_at, vehicle_words),
            trips=words(trips_at, TRIP_WORDS * trips).reshape(-1, TRIP_WORDS),
            legs=[words(*entry) for entry in words(legs_at, 2 * legs).reshape(-1, 2)],
        )
    except DAMAGE:
        raise damaged(name, "impossible layout") from None


def driver_of(about: dict[str, Any]) -> DriverModel:
    return DriverModel(**about["driver"] | {"moves": tuple(map(tuple, about["driver"]["moves"]))})


def convert(data: bytes, name: str) -> bytes:
    old = read_old(data, name)
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            vehicle = np.insert(old.vehicle, image.V_STRATEGY - ADDED_WORDS, [0] * ADDED_WORDS)
            ladder = ladder_of_words(vehicle)
            driver = driver_of(old.about)
            traction = Traction.at_pantograph(ladder)
            for word, value in driver_fields(driver, cue_timing_for(driver, ladder)).items():
                vehicle[word] = round(value)
            names = [stop for trip in old.about["trips"] for stop in trip["stops"][1:]]
            legs = tuple(_leg(words, to, traction, driver) for words, to in zip(old.legs, names, strict=True))
            former_id = int.from_bytes(data[-4:], "little") & scales.SMALL_INT_MAX
            trips = [_trip(words, about, legs) for words, about in zip(old.trips, old.about["trips"], strict=True)]
            return pack_image(old.about, vehicle.tolist(), trips, former_id=former_id)
    except DAMAGE:
        raise damaged(name, "impossible tables") from None


def _trip(words: Words, about: dict[str, Any], legs: tuple[LegTables, ...]) -> TripTables:
    first, count, start_s, _ = words.tolist()
    require(0 <= first < first + count <= len(legs))
    departures = (TripDeparture(start_s, DAILY),) if start_s >= 0 else ()
    return TripTables(about["name"], about["stops"][0], legs[first : first + count], departures)


def _leg(leg: Words, next_stop: str, traction: Traction, driver: DriverModel) -> LegTables:
    length_m, departure_s, arrival_s = (leg[:3] / 1000).tolist()
    require(0 < leg[0] <= image.MAX_LEG_MM and arrival_s > departure_s)
    track = curve_of(leg, TRACK_AT)
    envelope = curve_of(leg, ENVELOPE_AT)
    knots_m = envelope[0] / 1000
    speeds_m_s = envelope[1] / 1000
    cue_timing = cue_timing_for(driver, traction.ladder)
    even_m = np.linspace(0, length_m, max(INTERVALS, round(length_m / MAX_STEP_M)) + 1)
    positions_m = np.union1d(even_m.round(3), knots_m)
    envelope_m_s = np.sqrt(np.interp(positions_m, knots_m, speeds_m_s**2))
    conditions = LegConditions(
        positions_m=positions_m,
        ceiling_m_s=envelope_m_s - cue_timing.swing_m_s * np.minimum(envelope_m_s * KMH, 1) ** 2,
        loads_m_s2=np.interp((positions_m[:-1] + positions_m[1:]) / 2, track[0] / 1000, track[1] / Q2),
        least_m_s=LEAST_SPEED_KMH * KMH,
    )
    return LegTables(
        next_stop=next_stop,
        length_m=length_m,
        times=LegTimes(departure_s, arrival_s, pacing=Pacing(ON_TIME.curve, may_hold=True)),
        charging=bool(leg[3] & 1),
        policy=policy_for(conditions, traction, driver, arrival_s - departure_s - cue_timing.lost_s),
        envelope=Knots(knots_m.tolist(), speeds_m_s.tolist()),
        stop_curve_m=leg[4] / 1000,
        track_positions_m=(track[0] / 1000).tolist(),
        track_m_s2=(track[1] / Q2).tolist(),
        rules=rules_of(leg, RULES_AT),
        fills_at_end=bool(leg[3] & 2),
    )
