"""On which days temporary limits hold. A date that cannot be right lifts none of them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from itertools import pairwise

from notchwise.common import image
from notchwise.model.service.timetable import TemporaryLimit
from notchwise.tables.image.service import day_number
from notchwise.tables.image.unpacking import Unpacked


class Holds(Enum):
    TODAY = auto()
    IN_DOUBT = auto()
    NO = auto()


@dataclass(frozen=True)
class DatedLimits:
    """Days count from 2000, as on a board."""

    limits: tuple[TemporaryLimit, ...]
    made_day: int
    first_day: int
    last_day: int
    """A date outside these two is in doubt."""

    @classmethod
    def for_image(cls, parts: Unpacked, limits: Sequence[TemporaryLimit], made: date) -> "DatedLimits":
        known = [day_number(day) for day in (made, *(day for limit in limits for day in (limit.first, limit.last)))]
        begins = min((row[1] for row in parts.calendars), default=0)
        first_day = max(min(known) - image.PLAUSIBLE_DAYS, begins)
        last_day = min(max(known) + image.PLAUSIBLE_DAYS, parts.header[image.H_LAST_DAY])
        return cls(tuple(limits), known[0], first_day, last_day)

    def holds(self, limit: TemporaryLimit, day: int, service_day: int = -1) -> Holds:
        """As a board decides it. A limit that had ended when the file was made needs no guard against earlier dates."""
        days = (day, service_day) if service_day >= 0 else (day,)
        if min(days) < self.first_day or max(days) > self.last_day or max(days) - min(days) > 1:
            return Holds.IN_DOUBT
        if min(days) < self.made_day <= day_number(limit.last):
            return Holds.IN_DOUBT
        within = any(day_number(limit.first) <= each <= day_number(limit.last) for each in days)
        return Holds.TODAY if within else Holds.NO

    def periods(self, indices: Collection[int]) -> Iterator[tuple[int, int, frozenset[int]]]:
        """The rows for a leg with these limits: a first day, a last day, and the limits that hold.

        Runs of like days come first. Then come the two days around each change, for a trip that runs past midnight.
        The last row has all the limits, so no other row needs to.
        """
        changes = {self.first_day, self.last_day + 1, self.made_day}
        for index in indices:
            changes |= {day_number(self.limits[index].first), day_number(self.limits[index].last) + 1}
        runs: list[tuple[int, int, frozenset[int]]] = []
        for first, after in pairwise(sorted(day for day in changes if self.first_day <= day <= self.last_day + 1)):
            holding = frozenset(index for index in indices if self.holds(self.limits[index], first) != Holds.NO)
            runs.append((runs.pop()[0] if runs and runs[-1][2] == holding else first, after - 1, holding))
        nights = [(eve, day, before | after) for (_, eve, before), (day, _, after) in pairwise(runs)]
        yield from (row for row in (*runs, *nights) if len(row[2]) < len(indices))
        yield -1, image.MAX_DAY, frozenset(indices)
