"""The trips in the logs of a pilot's units, each made of its runs from stop to stop."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from notchwise.formats.recordings.log_trips import trips_of
from notchwise.formats.recordings.run_summaries import Summary, overflow_note
from notchwise.formats.recordings.trip_log import Movement, TripLog
from notchwise.model.ladder import ladder_of
from notchwise.model.lateness import KEY_STOP_FACTOR
from notchwise.model.vehicle import Vehicle

AT_STOP_M = 25.0
DRAWING_UP_M = 5.0


class LegKey(NamedTuple):
    image_id: int
    trip: int
    leg: int


@dataclass(frozen=True)
class Journey:
    """One vehicle's unbroken series of runs on one trip. Their energies are in J."""

    runs: Sequence[Summary]

    @property
    def first(self) -> Summary:
        return self.runs[0]

    @property
    def kind(self) -> tuple[int, ...]:
        """Journeys are alike if they have the same tables, the same trip of those, and the same two ends."""
        last = self.runs[-1]
        return last.image_id, last.trip, self.first.first_leg, last.first_leg + last.legs, last.modelled

    @property
    def energy_j(self) -> float:
        return sum(run.drawn - run.returned for run in self.runs)

    @property
    def mean_late_s(self) -> float:
        return fmean(max(run.late_s, 0.0) for run in self.runs)

    @property
    def priced_late_s(self) -> float:
        """The sum that the price of lateness is paid on, as in the advice."""
        return len(self.runs) * self.mean_late_s + (KEY_STOP_FACTOR - 1) * max(self.runs[-1].late_s, 0.0)


def journeys_in(logs: Sequence[TripLog], vehicle: Vehicle) -> tuple[list[Journey], list[str]]:
    """With notes on what is left out. A log stays on its board, so two pulls may hold the same runs.

    The vehicle turns the work that an unwired unit logs into energy.
    """
    every = [each for log in logs for each in log.summaries]
    movements = [each for log in logs if not log.summaries for each in log.movements]
    distinct = tuple({(each.crc, each.start_s): each for each in movements}.values())
    series = _by_unit(logs)
    lost = [note for runs in series if (note := overflow_note(runs))]
    kept = sum(map(len, series))
    series += [list(_summarised(trip)) for trip in trips_of(TripLog(distinct, 0))]
    journeys = [Journey(part) for runs in series for part in _unbroken([_in_joules(run, vehicle) for run in runs])]
    metered = [each for each in journeys if any(run.drawn > 0 for run in each.runs)]
    counts = {
        "runs or movements that are in more than one log count once": len(every)
        - kept
        + len(movements)
        - len(distinct),
        "movements from older firmware, which logs neither load nor lateness, are left out": sum(
            each.inertia_ratio is None for each in distinct
        ),
        "runs with a gap or a change of the setting are left out": sum(
            not run.whole for runs in series for run in runs
        ),
        "trips without a current, from firmware that cannot model it, are left out": len(journeys) - len(metered),
        "bytes are damaged and passed over": sum(log.damaged_bytes for log in logs),
    }
    return metered, [*lost, *(f"{count} {what}" for what, count in counts.items() if count)]


def _by_unit(logs: Sequence[TripLog]) -> list[list[Summary]]:
    """Each unit's summaries in order. Logs are of one unit if they share a summary, or a name and no serial number."""
    units: list[dict[int, Summary]] = []
    for name, own in (part for log in logs for part in _parts(log)):
        for known in units:
            shared = known.keys() & own.keys()
            same_name = name and next(iter(known.values())).unit == name
            if all(known[n] == own[n] for n in shared) and (shared or same_name):
                known |= own
                break
        else:
            units.append(own)
    return [[known[serial] for serial in sorted(known)] for known in units]


def _parts(log: TripLog) -> Iterator[tuple[str, dict[int, Summary]]]:
    """A file may be several logs joined. A serial number that comes again for another run begins the next."""
    by_name: dict[str, dict[int, Summary]] = defaultdict(dict)
    for each in log.summaries:
        if by_name[each.unit].get(each.serial, each) != each:
            yield each.unit, by_name.pop(each.unit)
        by_name[each.unit][each.serial] = each
    yield from by_name.items()


def _unbroken(runs: Sequence[Summary]) -> Iterator[list[Summary]]:
    part: list[Summary] = []
    for run in runs:
        if part and not (run.whole and _follows(part[-1], run)):
            yield part
            part = []
        if run.whole and run.legs:
            part.append(run)
    if part:
        yield part


def _follows(before: Summary, run: Summary) -> bool:
    alike = all(getattr(before, name) == getattr(run, name) for name in ("image_id", "trip", "silent", "modelled"))
    return alike and (run.serial, run.first_leg) == (before.serial + 1, before.first_leg + before.legs)


def _in_joules(run: Summary, vehicle: Vehicle) -> Summary:
    if not run.modelled:
        return run
    ladder = ladder_of(vehicle)
    efficiency = float((ladder.force_n[-1] * ladder.speeds_m_s / ladder.power_w[-1].clip(min=1.0)).max())
    returned_j = run.returned * vehicle.inertia_kg * vehicle.brakes.regeneration_efficiency
    return run._replace(drawn=run.drawn * vehicle.inertia_kg / efficiency, returned=returned_j, inertia_ratio=1.0)


def _summarised(trip: Sequence[Movement]) -> Iterator[Summary]:
    """From the records of a log that has no summaries."""
    run: list[Movement] = []
    serial = 0
    for last in trip:
        if run or last.late_s is not None or last.end_m - last.start_m > DRAWING_UP_M:
            run.append(last)
        if last.late_s is not None:
            first = run[0]
            yield Summary(
                unit="",
                serial=serial,
                day=None,
                image_id=first.image_id & 0xFFFF,
                trip=first.trip,
                first_leg=first.first_leg,
                # At the end of a trip, the board's leg stays the last one, and its position is not reset.
                legs=last.last_leg - first.first_leg + (abs(last.end_m) >= AT_STOP_M),
                halts=len(run) - 1,
                late_s=last.late_s,
                moving_s=sum(each.duration_s for each in run),
                drawn=sum(each.drawn_j for each in run),
                returned=sum(each.returned_j for each in run),
                inertia_ratio=last.inertia_ratio or 1.0,
                silent=first.silent,
                whole=abs(first.start_m) < AT_STOP_M and len({each.silent for each in run}) == 1,
                simulated=any(each.simulated for each in run),
            )
            run = []
            serial += 1
