"""Tables out of an image's words again, for work that has no vehicle or route file at hand."""

import numpy as np
from numpy.typing import NDArray

from notchwise.common import image, scales
from notchwise.tables.content import ChargeRule, VehicleTables
from notchwise.tables.image.leg_block import Q2

Words = NDArray[np.int64]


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
        regenerates=bool(car[image.V_REGENERATES]),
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


class Unpacked:
    """An image of the current version that has passed its check."""

    def __init__(self, data: bytes) -> None:
        self.words: Words = np.frombuffer(data, "<i4").astype(np.int64)
        self.header = header = self.words[: image.HEADER_WORDS].tolist()
        self.car = self.words[header[image.H_VEHICLE_AT] // 4 :][: header[image.H_VEHICLE_WORDS]]
        self.trips = self._table(image.H_TRIPS_AT, image.TRIP_WORDS)
        self.departures = self._table(image.H_DEPARTURES_AT, image.DEPARTURE_WORDS)
        self.times = self._table(image.H_TIMES_AT, image.TIMES_WORDS)
        self.calendars = self._table(image.H_CALENDARS_AT, header[image.H_CALENDAR_WORDS])
        self.entries = self._table(image.H_LEGS_AT, image.ENTRY_WORDS)
        self.id = (header[image.H_FORMER_ID] or int(self.words[-1])) & scales.SMALL_INT_MAX

    def block(self, entry: list[int]) -> Words:
        words = self.words[entry[image.E_BLOCK_AT] // 4 :]
        return words[: words[image.L_CHOICES_AT] + words[words[image.L_NODES_AT]] * words[image.L_PACES]]

    def legs_of(self, trip: list[int]) -> list[tuple[list[int], list[int]]]:
        """Each leg's entry and times."""
        entries = self.entries[trip[image.T_FIRST_LEG] :][: trip[image.T_LEGS]]
        return list(zip(entries, self.times[trip[image.T_TIMES] :], strict=False))

    def _table(self, at_word: int, width: int) -> list[list[int]]:
        at, rows = self.header[at_word : at_word + 2]
        return list(self.words[at // 4 :][: rows * width].reshape(rows, width).tolist())
