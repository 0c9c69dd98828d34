"""A route's departures: at what times, on which days, and with what running times."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

DAY_S = 86_400
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True)
class Calendar:
    """The days on which something runs. Weekdays count from Monday, which is 0."""

    name: str = "daily"
    weekdays: frozenset[int] = frozenset(range(7))
    first: date | None = None
    last: date | None = None
    added: frozenset[date] = frozenset()
    dropped: frozenset[date] = frozenset()

    def usually_runs_on(self, day: date) -> bool:
        return day.weekday() in self.weekdays and (self.first or day) <= day <= (self.last or day)

    def runs_on(self, day: date) -> bool:
        return day in self.added or (self.usually_runs_on(day) and day not in self.dropped)


DAILY = Calendar()


def past_midnight_s(time_s: float, before_s: float) -> float:
    """A time that is over half a day earlier than the one before it is of the next day."""
    return time_s + DAY_S if time_s < before_s - DAY_S / 2 else time_s


class Timing(NamedTuple):
    """Other times than those of the route's stops. Each tuple has a value for every stop after the first."""

    arrivals_s: tuple[float, ...]
    dwells_s: tuple[float, ...]


class Departure(NamedTuple):
    start_s: float
    """From the midnight that begins the calendar's day, so a trip after the next midnight has more than 24 hours."""
    calendar: Calendar = DAILY
    timing: Timing | None = None


class PassingPoint(NamedTuple):
    """A place between stops that is to be passed at a time, which counts from the first departure."""

    name: str
    position_m: float
    time_s: float


class PassingShare(NamedTuple):
    """A passing point of a leg whose length and times are not settled yet. Legs count from 1."""

    name: str
    leg: int
    of_length: float
    of_time: float


class TemporaryLimit(NamedTuple):
    """A speed limit on one leg, from its first day to its last. Its metres count from the leg's first stop."""

    from_stop: str
    to_stop: str
    from_m: float
    to_m: float
    speed_m_s: float
    first: date
    last: date
