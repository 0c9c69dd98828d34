"""A line with its stops and timetable."""

import math
from dataclasses import dataclass, replace

import numpy as np

from notchwise.model.law import Law
from notchwise.model.units import KMH, Array

LEAST_SPEED_KMH = 15.0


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


@dataclass(frozen=True)
class Steps:
    """A value that holds from each position to the next. The first also holds before its position."""

    positions_m: tuple[float, ...]
    values: tuple[float, ...]

    def at(self, position_m: Array) -> Array:
        index = np.searchsorted(self.positions_m, position_m, side="right") - 1
        return np.asarray(self.values)[np.maximum(index, 0)]

    def integral(self, position_m: Array) -> Array:
        starts, values = np.asarray(self.positions_m), np.asarray(self.values)
        sums = np.concatenate([[0.0], np.cumsum(values[:-1] * np.diff(starts))])
        index = np.maximum(np.searchsorted(starts, position_m, side="right") - 1, 0)
        return np.asarray(sums[index] + values[index] * (position_m - starts[index]))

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
        start, end = self.stops[leg - 1], self.stops[leg]
        if end.arrival_s is None:
            return None
        return end.arrival_s - (0.0 if leg == 1 else (start.arrival_s or 0.0) + start.dwell_s)

    def reversed(self) -> "Route":
        """The same line the other way, with the same running time on each leg and the same dwell at each stop."""
        mirror_m = self.stops[0].position_m + self.stops[-1].position_m
        stops, clock_s = [], 0.0
        for leg in range(self.leg_count, -1, -1):
            stop, running_s = self.stops[leg], self.running_time_s(leg + 1) if leg < self.leg_count else None
            arrival_s = None if running_s is None else clock_s + running_s
            stops.append(replace(stop, position_m=mirror_m - stop.position_m, arrival_s=arrival_s))
            clock_s = 0.0 if arrival_s is None else arrival_s + stop.dwell_s
        return replace(
            self,
            name=f"{self.name}, reversed",
            stops=tuple(stops),
            limits_m_s=self.limits_m_s.mirrored(mirror_m),
            gradients=self.gradients.mirrored(mirror_m, sign=-1),
            curvatures_1_m=self.curvatures_1_m.mirrored(mirror_m),
            welded=self.welded.mirrored(mirror_m),
            tunnels_m2=self.tunnels_m2.mirrored(mirror_m),
            weather=replace(self.weather, head_wind_m_s=-self.weather.head_wind_m_s),
            start_s=None,
        )
