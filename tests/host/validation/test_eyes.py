"""The checks that the display never contradicts the driver's eyes, and those of the departures, on made-up traces."""

from types import SimpleNamespace

import numpy as np
import pytest

from notchwise.model.driver import SKILLED
from notchwise.model.route import Steps, Stop
from notchwise.simulation.timetable import Times
from notchwise.validation.audit.eyes import eyes
from notchwise.validation.audit.street import departures
from shared.codes import RUN
from shared.cues import COAST, POWER, WAIT

LIMITS = Steps((0, 150), (50 / 3.6, 20 / 3.6))
TIMES_S = np.arange(400) / 20


class MadeTrace(dict):
    """20 s of coasting at 10 m/s. A change is a column, the seconds at which it begins and ends, and a value."""

    def __init__(self, *changes):
        zeros = ("handle", "board.leg", "board.cue_notch", "board.cue_kmh", "board.then", "board.late_s")
        steady = dict.fromkeys(zeros, 0.0) | {"speed_m_s": 10.0, "board.cue": COAST, "board.phase": RUN}
        super().__init__({name: np.full(len(TIMES_S), value) for name, value in steady.items()})
        self.update({"time_s": TIMES_S, "board.position_m": 10 * TIMES_S})
        for name, from_s, until_s, value in changes:
            self[name][round(20 * from_s) : round(20 * until_s)] = value

    def __len__(self):
        return len(TIMES_S)


def power(from_s, until_s, kmh):
    return ("board.cue", from_s, until_s, POWER), ("board.cue_kmh", from_s, until_s, kmh)


HALT = ("speed_m_s", 3, 11, 0)
CASES = {
    "power shown while braking": (
        [*power(1, 6.5, 30), ("handle", 5, 9, -3)],
        [*power(1, 6.6, 30), ("handle", 5, 9, -3)],
    ),
    "changes of cue during one halt": (
        [HALT, *power(1, 3.5, 30), *power(5, 12, 30)],
        [HALT, *power(5, 8, 30), *power(8, 12, 33)],
    ),
    "speed named over the limit": (power(1, 15.1, 30), power(1, 16, 21)),
    "power prompted just before a lower limit": (
        [*power(11, 12, 30), *power(13, 14, 20)],
        power(13, 14, 30),
    ),
    "change of the lateness shown, in a second": (
        [
            ("board.late_s", 5, 20, 4),
            ("board.late_s", 6.5, 20, 8),
            ("board.leg", 12, 20, 1),
            ("board.late_s", 13, 20, -30),
        ],
        [("board.late_s", 5, 5.5, 3), ("board.late_s", 5.5, 6, -3)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_contradiction_fails_its_own_check_and_a_near_miss_fails_none(name):
    failed = [[c.name for c in eyes(MadeTrace(*changes), LIMITS, [0, 0, 500]) if c.failed] for changes in CASES[name]]
    assert failed == [[], [name]]


@pytest.mark.parametrize(
    ("arrival_s", "cue_s", "failed"),
    [
        (2, 9, []),
        (2, 7.5, ["told to leave early"]),
        (2, 12.5, ["told to wait past the departure"]),
        (9, 12.5, []),  # A late vehicle still needs its dwell.
    ],
)
def test_the_cue_to_leave_comes_neither_before_nor_after_the_departure_time(arrival_s, cue_s, failed):
    world = SimpleNamespace(
        runs=[SimpleNamespace(departure_s=0, arrival_s=arrival_s), SimpleNamespace(departure_s=15)],
        legs=[Times(0, 6, 0), Times(10, 60, 0)],
        stops=[Stop("A", 0), Stop("B", 50, dwell_s=4)],
        driver=SimpleNamespace(model=SKILLED),
    )
    trace = MadeTrace(("board.leg", arrival_s, 20, 1), ("board.cue", arrival_s, cue_s, WAIT), *power(cue_s, 20, 30))
    assert [check.name for check in departures(trace, world) if check.failed] == failed
