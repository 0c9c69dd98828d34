"""Driving one vehicle through a day's departures, on a board that has to find each of them by itself."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import count
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from notchwise.common import codes, flash_room, scales
from notchwise.device.in_process import IN_PROCESS
from notchwise.device.virtual import VIRTUAL
from notchwise.errors import InputError
from notchwise.model.driver import SKILLED
from notchwise.model.route import Route
from notchwise.model.service.geometry import Shape
from notchwise.model.service.timetable import Timing
from notchwise.planning.line import Plan, Progress, no_progress, plan
from notchwise.simulation import service_day
from notchwise.simulation.motion import Motion
from notchwise.simulation.platforms import at_platforms
from notchwise.simulation.random_street import random_street
from notchwise.simulation.receiver import Reception, SimulatedReceiver, pose_on
from notchwise.simulation.scenarios import Scenario
from notchwise.simulation.sensors import Sensors
from notchwise.simulation.world import World
from notchwise.tables.content import Tables
from notchwise.tables.image.writer import write_image
from notchwise.tick import TICK_S, Outputs
from notchwise.validation.agreement import agreement
from notchwise.validation.day.bench import Bench
from notchwise.validation.day.result import DayValidation, TripRecord
from notchwise.validation.day.watch import Watch
from notchwise.validation.day.worksites import Worksites

POWER_UP_S = 120
"""The unit is switched on this long before the first departure."""
UNLOADING_S = BOARDING_S = 20.0
LAST_ROLLOVER = date(2019, 4, 7)
"""Of the GPS week. A unit knows that it lives after this day, so it cannot correct a receiver to an earlier one."""
WORN_WHEEL = Scenario(("wheel-wear",), wheel_ratio=0.97)


@dataclass(frozen=True)
class Day:
    date: date
    line: str | None = None
    from_s: float = 0.0
    trips: int | None = None
    wired: bool = True
    reception: Reception | None = None
    """By default the seed chooses: 1, 5 or 10 fixes a second in turn, and for odd seeds a date 1024 weeks behind."""
    resets: int = 2
    """They come in turn on the move and at a stop, spread over the day."""
    seed: int = 0
    port: str = VIRTUAL
    """The virtual board, or the firmware in process."""
    doors: bool = False
    """The unit has the door input."""
    compared: bool = True
    """The reference runs alongside, which more than doubles the time that a day takes."""
    worksites: bool = False
    """The day's second and third trip each have one. The reference knows no such limits, so it is not compared."""


def check_day(routes: Sequence[Route], day: Day) -> list[service_day.Working]:
    """The departures that the vehicle will run, if it keeps time."""
    if day.port not in (VIRTUAL, IN_PROCESS):
        raise InputError(f"a day cuts the board's power, so its port is {VIRTUAL} or {IN_PROCESS}, and not {day.port}")
    if not any(route.time_zone for route in routes):
        raise InputError("no route names its time_zone, which a unit needs to tell the time by satellite")
    return service_day.Roster(routes, day.date, day.line).as_timetabled(day.from_s)[: day.trips]


def validate_day(plans: Sequence[Plan], tables: Tables, day: Day, progress: Progress = no_progress) -> DayValidation:
    """`tables` are those of the plans. The skilled driver drives, on a wheel that is worn."""
    workings = check_day([each.route for each in plans], day)
    image = write_image(tables)
    with TemporaryDirectory(prefix="notchwise-") as folder:
        worksites = None
        if day.worksites:
            day = replace(day, compared=False)
            worksites = Worksites(image, [plans[each.trip].route for each in workings[1:3] or workings], day.date)
            (Path(folder) / flash_room.LIMITS_FILE).write_bytes(worksites.data)
        with closing(Bench(tables, image, Path(folder), day.wired, day.port, day.compared)) as bench:
            return _Duty(plans, bench, day, workings, worksites).drive(progress)


class _Duty:
    def __init__(
        self,
        plans: Sequence[Plan],
        bench: Bench,
        day: Day,
        workings: Sequence[service_day.Working],
        worksites: Worksites | None,
    ) -> None:
        self.plans = plans
        self.bench = bench
        self.day = day
        self.workings = workings
        self.worksites = worksites
        self.first_s = round(workings[0].departure.start_s) - POWER_UP_S
        start = datetime.combine(day.date, time(), ZoneInfo(bench.tables.time_zone or "")) + timedelta(
            seconds=self.first_s
        )
        weeks_behind = 1024 if day.seed % 2 and day.date >= LAST_ROLLOVER else 0
        reception = day.reception or Reception(fixes_per_s=(1, 5, 10)[day.seed % 3], weeks_behind=weeks_behind)
        self.receiver = SimulatedReceiver(start, reception, Random(f"receiver {day.seed}"))
        self.pulses_before = self.pulses = self.resets = 0
        self._dice = Random(f"shunts {day.seed}")
        self._planned = cache(self._plan)

    def drive(self, progress: Progress) -> DayValidation:
        records = []
        roster = service_day.Roster([each.route for each in self.plans], self.day.date, self.day.line)
        reset_trips = [len(self.workings) * (n + 1) // (self.day.resets + 1) for n in range(self.day.resets)]
        working = self.workings[0]
        for number in count():
            world = self._world(working, number)
            records.append(self._trip(Watch(world, working, self.day.doors, number == 0), reset_trips.count(number)))
            following = None if world.abandoned or len(records) == self.day.trips else roster.after(working)
            progress(
                "Driving",
                min(len(records), len(self.workings) - 1) if following else len(self.workings),
                len(self.workings),
            )
            if not following:
                break
            self._shunt(world, self.plans[following.trip].route.shape)
            working = roster.in_place_of(following, self.first_s + self.receiver.ticks * TICK_S)
        return DayValidation(self.day.wired, tuple(records), world.abandoned, self.resets)

    def _plan(self, trip: int, timing: Timing | None) -> Plan:
        base = self.plans[trip]
        planned = plan(base.vehicle, base.route.retimed(timing), law=base.law) if timing else base
        return replace(planned, route=self.worksites.signed(trip, planned.route)) if self.worksites else planned

    def _world(self, working: service_day.Working, number: int) -> World:
        planned = self._planned(working.trip, working.departure.timing)
        seed = 1000 * self.day.seed + number
        route = planned.route
        if route.street:
            street = random_street(route, range(1, len(route.stops)), seed)
            street = at_platforms(street, [stop.position_m for stop in route.stops], Random(f"platforms {seed}"))
            world = World(planned, self.bench.tables, SKILLED, WORN_WHEEL, seed, street=street)
        else:
            lights = service_day.red_lights_on_a_third(planned, Random(f"lights {seed}"))
            world = World(planned, self.bench.tables, SKILLED, replace(WORN_WHEEL, traffic=lights), seed)
        world.driver = service_day.SelfReliantDriver(SKILLED, Random(f"driver {seed}"))
        world.begin_at(self.receiver.ticks + round((self.first_s - working.departure.start_s) / TICK_S))
        self.pulses_before = self.pulses
        return world

    def _tick(self, sensors: Sensors, motion: Motion, shape: Shape, doors_open: bool = False) -> Outputs:
        inputs = sensors.read(motion)._replace(buttons=codes.DOORS_OPEN if doors_open and self.day.doors else 0)
        self.pulses = self.pulses_before + inputs.pulses & scales.PULSE_MASK
        pose = pose_on(shape, motion.position_m) if self.receiver.measures else None
        return self.bench.tick(inputs._replace(pulses=self.pulses), self.receiver.step(pose, motion.speed_m_s))

    def _shunt(self, ended: World, shape: Shape) -> None:
        place = pose_on(ended.motion.route.shape, ended.motion.position_m)
        shunt = service_day.Shunt(ended.motion.vehicle, place, shape[0][1:], self._dice)
        sensors = Sensors(self.bench.tables, WORN_WHEEL, 1.0, Random(0))
        self.pulses_before = self.pulses
        while not shunt.over:
            shunt.step(self._tick(sensors, shunt.motion, shunt.shape))
        for _ in range(round(BOARDING_S / TICK_S)):
            shunt.step(self._tick(sensors, shunt.motion, shunt.shape, doors_open=True))

    def _trip(self, watch: Watch, resets: int) -> TripRecord:
        world = watch.world
        reset_legs = [len(world.legs) * (n + 1) // (resets + 1) for n in range(resets)]
        unloading_s = UNLOADING_S
        while not world.abandoned and unloading_s > 0:
            if reset_legs and world.index >= reset_legs[0] and not world.arrived and self._is_time_to_reset(world):
                self.bench.reset()
                watch.note_reset()
                self.resets = self.resets + 1
                reset_legs = reset_legs[1:]
            shown = self._tick(world.sensors, world.motion, world.motion.route.shape, world.doors_open)
            watch.see(shown, self.bench.has_had_a_fix)
            world.step(shown)
            unloading_s -= TICK_S if world.arrived else 0.0
        agreed = agreement(self.bench.take_trace(), self.bench.tables.vehicle) if self.day.compared else ()
        return watch.record(agreed, self.bench.take_log())

    def _is_time_to_reset(self, world: World) -> bool:
        start, end = world.stops[world.index : world.index + 2]
        gone = (world.motion.position_m - start.position_m) / (end.position_m - start.position_m)
        if self.resets % 2:
            return world.at_stop and world.clock_s > max([-10.0, *(r.arrival_s + 3 for r in world.runs[-1:])])
        return gone > 0.2 and world.motion.speed_m_s > 0
