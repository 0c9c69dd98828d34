"""A line with its stops and timetable."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from notchwise.model.law import Law
from notchwise.model.service.geometry import Shape
from notchwise.model.service.timetable import Departure, PassingPoint, Timing
from notchwise.model.street import QUIET, STOPPING_LOSS_S, HoldUp, SlowPlace, Street
from notchwise.model.units import KMH, Array

LEAST_SPEED_KMH = 15.0
PROFILES = ("limits_m_s", "gradients", "curvatures_1_m", "welded", "tunnels_m2")


@dataclass(frozen=True)
class Stop:
    name: str
    position_m: float
    arrival_s: float | None = None
    """The arrival time, counted from the departure at the first stop. A route has one at all later stops or none."""
    dwell_s: float = 30.0
    timing_point: bool = False
    """If true, sharing the running time among the legs leaves this stop's times unchanged."""
    charging: bool = False
    hold_up_s: float = 0.0
    """The time that is usually lost at traffic lights on the leg to this stop. The plan leaves it spare."""
    hold_ups: tuple[HoldUp, ...] | None = None
    """Those of the leg to this stop, on a street. None leaves them to the street's own figures."""
    dwells_s: tuple[float, float, float] | None = None
    passed_share: float | None = None
    """These two are as in `Street`, whose figures hold where they are None."""

    def moved(self, to_m: Callable[[float], float]) -> "Stop":
        """The stop and the hold-ups before it, each at the position that `to_m` gives for its old one."""
        hold_ups = self.hold_ups and tuple(each.moved(to_m) for each in self.hold_ups)
        return replace(self, position_m=to_m(self.position_m), hold_ups=hold_ups)


@dataclass(frozen=True)
class Steps:
    """A value that holds from each position to the next. The first also holds before its position."""

    positions_m: tuple[float, ...]
    values: tuple[float, ...]

    def at(self, position_m: Array) -> Array:
        index = np.searchsorted(self.positions_m, position_m, side="right") - 1
        return np.asarray(self.values)[np.maximum(index, 0)]

    def value_at(self, position_m: float) -> float:
        return self.values[max(bisect_right(self.positions_m, position_m) - 1, 0)]

    def integral(self, position_m: Array) -> Array:
        starts = np.asarray(self.positions_m)
        values = np.asarray(self.values)
        sums = np.concatenate([[0.0], np.cumsum(values[:-1] * np.diff(starts))])
        index = np.maximum(np.searchsorted(starts, position_m, side="right") - 1, 0)
        return np.asarray(sums[index] + values[index] * (position_m - starts[index]))

    def between(self, from_m: float, to_m: float) -> "Steps":
        """Only the steps of one stretch, and of those only the ones that change the value."""
        kept = {from_m: float(self.at(np.array(from_m)))}
        for position_m, value in zip(self.positions_m, self.values, strict=True):
            if from_m < position_m < to_m and value != next(reversed(kept.values())):
                kept[position_m] = value
        return Steps(tuple(kept), tuple(kept.values()))

    def spans(self, end_m: float) -> list[tuple[float, float, float]]:
        """The start, the end and the value of each step that is not 0. The last one ends at `end_m`."""
        each = zip(self.positions_m, (*self.positions_m[1:], end_m), self.values, strict=True)
        return [(from_m, to_m, value) for from_m, to_m, value in each if value and from_m < to_m]

    def mirrored(self, mirror_m: float, sign: float = 1) -> "Steps":
        """The same values for the opposite direction: what was at x is then at `mirror_m` - x."""
        changes_m = [mirror_m - position_m for position_m in self.positions_m[:0:-1]]
        first_m = min([1.0, *changes_m]) - 1
        return Steps((first_m, *changes_m), tuple(sign * value + 0.0 for value in self.values[::-1]))


ZERO = Steps((0.0,), (0.0,))


@dataclass(frozen=True)
class Weather:
    """The factors multiply the basic resistance, as in the traction calculation rules."""

    cold_factor: float = 1.0
    wind_factor: float = 1.0
    head_wind_m_s: float = 0.0


@dataclass(frozen=True)
class Route:
    name: str
    stops: tuple[Stop, ...]
    limits_m_s: Steps = Steps((0.0,), (math.inf,))
    gradients: Steps = ZERO
    """Rise over distance, positive uphill."""
    curvatures_1_m: Steps = ZERO
    """One over the radius, without sign."""
    welded: Steps = ZERO
    """1 on welded rail and 0 on jointed."""
    tunnels_m2: Steps = ZERO
    """The cross-section, or 0 in the open."""
    weather: Weather = Weather()
    start_s: float | None = None
    """Time of day of the first departure, where the timetable gives one."""
    notes: tuple[str, ...] = ()
    """Notes for the user from reading the file, such as what was assumed."""
    law: Law | None = None
    """The law to plan by, unless another is asked for. None leaves it to the vehicle."""
    least_speed_m_s: float = LEAST_SPEED_KMH * KMH
    """A leg is not planned slower than a steady run at this speed.

    Any further time in the timetable is waited out at the next stop. With 0, all of it is used for running.
    """
    departures: tuple[Departure, ...] = ()
    """In order of time. Without any, the route is run every day at `start_s`, or else whenever it is started."""
    time_zone: str | None = None
    line: str = ""
    """The name of the line that the route is a stop pattern of."""
    shape: Shape = ()
    passing: tuple[PassingPoint, ...] = ()
    street: Street | None = None
    """None for a line of its own, on which the timetable can be kept to the second."""

    @property
    def leg_count(self) -> int:
        return len(self.stops) - 1

    @property
    def has_timetable(self) -> bool:
        return self.stops[-1].arrival_s is not None

    def leg_name(self, leg: int) -> str:
        return f"leg {leg} ({self.stops[leg - 1].name} to {self.stops[leg].name})"

    def running_time_s(self, leg: int) -> float | None:
        """The timetable's time from departure to arrival. Legs count from 1."""
        arrival_s = self.stops[leg].arrival_s
        return None if arrival_s is None else arrival_s - self.departure_s(leg)

    def hold_ups_on(self, leg: int) -> tuple[HoldUp, ...]:
        """A leg's own hold-ups, or else the street's for its length, unless `hold_up_s` stands for them."""
        start, end = self.stops[leg - 1 : leg + 1]
        if end.hold_ups is not None or end.hold_up_s or not self.street:
            return end.hold_ups or ()
        per_run = self.street.halts_per_km * (end.position_m - start.position_m) / 1000
        return (HoldUp(per_run, self.street.halt_s),) if per_run else ()

    def halts_on(self, leg: int) -> tuple[HoldUp, ...]:
        """Its hold-ups. A leg that gives only `hold_up_s` gets as many of the street's halts as lose that time."""
        end = self.stops[leg]
        if end.hold_ups is None and end.hold_up_s:
            halt_s = (self.street or QUIET).halt_s
            return (HoldUp(end.hold_up_s / (halt_s + STOPPING_LOSS_S), halt_s),)
        return self.hold_ups_on(leg)

    def passed_share(self, stop: int) -> float:
        """The chance that the vehicle runs through a stop. Stops count from 0."""
        served = stop in (0, self.leg_count) or self.stops[stop].timing_point
        own = self.stops[stop].passed_share
        return 0.0 if served or not self.street else self.street.passed_share if own is None else own

    def dwells_at(self, stop: int, shares: Array, timetabled_s: float) -> Array:
        """The time that a stop needs, at some shares of its distribution, from 0 to 1."""
        street = self.street or QUIET
        return replace(street, dwells_s=self.stops[stop].dwells_s or street.dwells_s).dwells_at(shares, timetabled_s)

    def with_profiles(self, profile_named: Callable[[str], Steps]) -> "Route":
        """The route with each of its `PROFILES` made anew."""
        profiles: dict[str, Any] = {name: profile_named(name) for name in PROFILES}
        return replace(self, **profiles)

    def retimed(self, timing: Timing | None) -> "Route":
        """The route with one departure's own times. A passing point keeps its share of its leg's running time."""
        if timing is None:
            return self
        later = [
            replace(stop, arrival_s=arrival_s, dwell_s=dwell_s)
            for stop, arrival_s, dwell_s in zip(self.stops[1:], *timing, strict=True)
        ]
        route = replace(self, stops=(self.stops[0], *later))
        passing = [
            point._replace(time_s=route.departure_s(leg) + share * (route.running_time_s(leg) or 0.0))
            for leg in range(1, self.leg_count + 1)
            for point, share in self.passing_on(leg)
        ]
        return replace(route, passing=tuple(passing))

    def departure_s(self, leg: int) -> float:
        start = self.stops[leg - 1]
        return 0.0 if leg == 1 else (start.arrival_s or 0.0) + start.dwell_s

    def passing_on(self, leg: int) -> list[tuple[PassingPoint, float]]:
        """A leg's passing points, each with the share of the running time that is gone when it is due."""
        from_m, to_m = self.stops[leg - 1].position_m, self.stops[leg].position_m
        points = sorted((p for p in self.passing if from_m < p.position_m < to_m), key=lambda p: p.position_m)
        return [(p, (p.time_s - self.departure_s(leg)) / (self.running_time_s(leg) or math.inf)) for p in points]

    def reversed(self) -> "Route":
        """The same line the other way, with the same running time on each leg and the same dwell at each stop.

        Departures and passing points hold for one direction, so they are left out.
        """
        mirror_m = self.stops[0].position_m + self.stops[-1].position_m
        stops = []
        clock_s = 0.0
        for leg in range(self.leg_count, -1, -1):
            stop = self.stops[leg]
            running_s = self.running_time_s(leg + 1) if leg < self.leg_count else None
            arrival_s = None if running_s is None else clock_s + running_s
            beyond = self.stops[leg + 1] if leg < self.leg_count else Stop("", 0.0)
            hold_ups = beyond.hold_ups and tuple(
                each.moved(lambda at_m: mirror_m - at_m) for each in beyond.hold_ups[::-1]
            )
            stop = replace(stop, position_m=mirror_m - stop.position_m, arrival_s=arrival_s)
            stops.append(replace(stop, hold_up_s=beyond.hold_up_s, hold_ups=hold_ups))
            clock_s = 0.0 if arrival_s is None else arrival_s + stop.dwell_s
        street = self.street
        if street:
            places = (SlowPlace(mirror_m - to_m, mirror_m - at_m, m_s) for at_m, to_m, m_s in street.slow_places[::-1])
            street = replace(street, slow_places=tuple(places))
        return replace(
            self.with_profiles(lambda name: getattr(self, name).mirrored(mirror_m, -1 if name == "gradients" else 1)),
            name=f"{self.name}, reversed",
            stops=tuple(stops),
            weather=replace(self.weather, head_wind_m_s=-self.weather.head_wind_m_s),
            start_s=None,
            departures=(),
            shape=tuple(point._replace(position_m=mirror_m - point.position_m) for point in self.shape[::-1]),
            passing=(),
            street=street,
        )
