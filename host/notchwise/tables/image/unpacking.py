"""Tables out of an image's words again, for work that has no vehicle or route file at hand."""

import math

import numpy as np
from numpy.typing import NDArray

from notchwise.common import cues, image, scales
from notchwise.errors import InfeasibleError, InputError
from notchwise.tables.content import (
    ChargeRule,
    Choice,
    Knots,
    LegTables,
    LegTimes,
    Nodes,
    Pace,
    Pacing,
    Policy,
    VehicleTables,
)
from notchwise.tables.image.leg_block import Q2

Words = NDArray[np.int64]


DAMAGE = (ValueError, LookupError, TypeError, ArithmeticError, RecursionError, InfeasibleError)
"""What reading nonsense can raise."""


def damaged(name: str, fault: str) -> InputError:
    return InputError(f"{name}: {fault}; make it again with notchwise build")


def require(holds: object) -> None:
    if not holds:
        raise ValueError


def ladder_of_words(car: Words) -> VehicleTables:
    neutral = int(car[image.V_BRAKING_NOTCHES])
    top = int(car[image.V_TRACTION_NOTCHES])
    require(min(neutral, top) >= 1 and car[image.V_LEAST_Q2] < 0 < car[image.V_MOST_Q2])
    rows = car[image.V_LADDER :].reshape(neutral + 1 + 3 * top, scales.SPEED_POINTS)[: neutral + 1 + top]
    at_each_voltage = np.array([rows] * 3)  # Only the nominal voltage counts for the policy.
    return VehicleTables(
        speed_step_m_s=car[image.V_SPEED_STEP_MM_S] / 1000,
        neutral=neutral,
        efforts_m_s2=((at_each_voltage & 0xFFFF) - image.EFFORT_BIAS) / Q2,
        currents=(at_each_voltage >> 16) / scales.FULL_SCALE,
        resistance_m_s2=car[image.V_RESISTANCE_Q2 : image.V_MOVES_Q8] / Q2,
        least_m_s2=car[image.V_LEAST_Q2] / Q2,
        most_m_s2=car[image.V_MOST_Q2] / Q2,
        regenerates=bool(car[image.V_FEATURES] & image.REGENERATES),
        full_scale_a=car[image.V_FULL_SCALE_A],
        storage_full_scale_a=car[image.V_STORAGE_FULL_SCALE_A],
    )


def curve_of(leg: Words, entry: int) -> Words:
    """The knots of one of a leg's curves, with a column for each knot and a row for each of its words."""
    at = leg[entry]
    require(at > entry and leg[at] >= 2)
    knots = leg[at + 1 : at + 1 + image.KNOT_WORDS * leg[at]].reshape(leg[at], image.KNOT_WORDS).T
    require(np.diff(knots[0]).min() > 0)
    return knots


def rules_of(leg: Words, entry: int) -> tuple[ChargeRule, ...]:
    rules = []
    for at_mm, diesel, grid in curve_of(leg, entry).T.tolist():
        levels = (word >> 7 * place & 127 for word, count in ((diesel, 4), (grid, 2)) for place in range(count))
        rules.append(ChargeRule(at_mm / 1000, *levels))
    return tuple(rules)


def _knots(leg: Words, entry: int) -> Knots:
    return Knots(*(curve_of(leg, entry)[:2] / 1000).tolist())


def _policy_of(leg: Words) -> Policy:
    unit_m_s = float(leg[image.L_SPEED_UNIT_MM_S] / 1000)

    def choice(word: int) -> Choice:
        fields = (image.C_SHUT_OFF, image.C_POWER_BELOW, image.C_COAST_ABOVE)
        shut_off_m_s, *others_m_s = ((word >> field & image.MAX_CHOICE_SPEED) * unit_m_s for field in fields)
        then, notch = cues.STORED_THENS[word >> image.C_THEN], word >> image.C_NOTCH & image.NOTCH_MASK
        return Choice(shut_off_m_s, then, notch, *others_m_s)

    times_s, aims_m_s = (
        (leg[at:][: image.MAX_PACES] / 1000).tolist() for at in (image.L_PACE_MS, image.L_GENTLE_TO_MM_S)
    )
    by_pace = leg[leg[image.L_CHOICES_AT] :].reshape(-1, leg[image.L_PACES]).T.tolist()
    paces = (Pace(times_s[at], math.nan, aims_m_s[at], tuple(map(choice, row))) for at, row in enumerate(by_pace))
    nodes = Nodes(*(curve_of(leg, image.L_NODES_AT) / [[1000], [1000], [Q2]]).tolist())
    gentle = int(leg[image.L_GENTLE_NOTCH]), _knots(leg, image.L_GENTLE_AT)
    return Policy(nodes, tuple(paces), unit_m_s, *gentle, bool(leg[image.L_FEATURES] & image.CUES_BRAKING))


def _pacing_of(words: list[int]) -> Pacing:
    points = (divmod(word, 1 << image.PACE_BITS) for word in words[: image.PACING_POINTS])
    curve = tuple(((steps - image.LATE_BIAS) * image.LATE_STEP_MS / 1000, q12 / 2**12) for steps, q12 in points)
    from_share, to_share, flags = words[image.P_PLACES].to_bytes(4, "little")[:3]
    shares = from_share / image.P_WHOLE, to_share / image.P_WHOLE
    hold_up_s = words[image.P_HOLD_UP_MS] / 1000
    return Pacing(curve, hold_up_s, *shares, street=bool(flags & image.STREET), may_hold=bool(flags & image.MAY_HOLD))


def _whole_block(words: Words) -> Words:
    return words[: words[image.L_CHOICES_AT] + words[words[image.L_NODES_AT]] * words[image.L_PACES]]


class Unpacked:
    """An image of the current version that has passed its check."""

    def __init__(self, data: bytes) -> None:
        self.words: Words = np.frombuffer(data, "<i4").astype(np.int64)
        self.header = header = self.words[: image.HEADER_WORDS].tolist()
        self.car = self.words[header[image.H_VEHICLE_AT] // 4 :][: header[image.H_VEHICLE_WORDS]]
        self.trips = self._table(image.H_TRIPS_AT, image.TRIP_WORDS)
        self.departures = self._table(image.H_DEPARTURES_AT, image.DEPARTURE_WORDS)
        self.times = self._table(image.H_TIMES_AT, image.TIMES_WORDS)
        self.pacings = self._table(image.H_PACINGS_AT, image.PACING_WORDS)
        self.points = self._table(image.H_POINTS_AT, image.POINT_WORDS)
        self.calendars = self._table(image.H_CALENDARS_AT, header[image.H_CALENDAR_WORDS])
        self.entries = self._table(image.H_LEGS_AT, image.ENTRY_WORDS)
        self.id = (header[image.H_FORMER_ID] or int(self.words[-1])) & scales.SMALL_INT_MAX

    def block(self, entry: list[int]) -> Words:
        return _whole_block(self.words[entry[image.E_BLOCK_AT] // 4 :])

    def leg(self, entry: list[int], times: list[int], stand_in: Words | None = None) -> LegTables:
        """All of a leg that the controllers use. It has no name, no shape and no prices.

        `stand_in` begins with a block that takes the place of the entry's own.
        """
        block = self.block(entry) if stand_in is None else _whole_block(stand_in)
        track = curve_of(block, image.L_TRACK_AT)
        points = (
            divmod(word, 1 << image.PASSING_SHIFT) for word in block[image.L_PASSING : image.L_AIM_NODES].tolist()
        )
        return LegTables(
            next_stop="",
            length_m=float(block[image.L_LENGTH_MM] / 1000),
            times=LegTimes(times[0] / 1000, times[1] / 1000, times[2] / 1000, _pacing_of(self.pacings[times[3]])),
            charging=bool(block[image.L_FEATURES] & image.GRID_AT_START),
            policy=_policy_of(block),
            envelope=_knots(block, image.L_ENVELOPE_AT),
            stop_curve_m=float(block[image.L_STOP_CURVE_MM] / 1000),
            track_positions_m=(track[0] / 1000).tolist(),
            track_m_s2=(track[1] / Q2).tolist(),
            rules=rules_of(block, image.L_RULES_AT),
            fills_at_end=bool(block[image.L_FEATURES] & image.FILL_AT_END),
            passing=tuple((node, share / 2**12) for node, share in points if node or share),
        )

    def legs_of(self, trip: list[int]) -> list[tuple[list[int], list[int]]]:
        """Each leg's entry and times."""
        entries = self.entries[trip[image.T_FIRST_LEG] :][: trip[image.T_LEGS]]
        return list(zip(entries, self.times[trip[image.T_TIMES] :], strict=False))

    def _table(self, at_word: int, width: int) -> list[list[int]]:
        at, rows = self.header[at_word : at_word + 2]
        return list(self.words[at // 4 :][: rows * width].reshape(rows, width).tolist())
