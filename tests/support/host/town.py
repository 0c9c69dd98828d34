"""A made-up network on the equator, and a tram that the tests move over it by hand.

Line 1 runs 400 m east from West by Middle to East, and back. Line 2 starts at Middle and runs 300 m north.
"""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

from notchwise import Fix, Rig, load_route, load_vehicle, plan
from notchwise.model.route import Route, Stop
from notchwise.model.service.geometry import ShapePoint, moved
from notchwise.model.service.timetable import Departure
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from support.data import SAMPLES

ORIGIN = (0.0, 10.0)
MONDAY = "2026-03-02"
KYIV_WINTER = "+02:00"
EAST, NORTH, WEST, SOUTH = 90.0, 0.0, 270.0, 180.0


@cache
def routes():
    east = load_route(SAMPLES / "service" / "route-v2.toml")
    days = east.departures[0].calendar
    west = replace(east.reversed(), name="Westbound", departures=(Departure(8 * 3600 + 360, days),))
    shape = (ShapePoint(0, *moved(ORIGIN, 200, 0)), ShapePoint(300, *moved(ORIGIN, 200, 300)))
    stops = (Stop("Middle", 0), Stop("Park", 100, 25, 10), Stop("North", 300, 75))
    north = Route("Northbound", stops, line="2", shape=shape, departures=(Departure(8 * 3600, days),), law=east.law)
    return east, west, north


@cache
def plans():
    return [plan(load_vehicle("kt4su"), route) for route in routes()]


@cache
def tables():
    return build_tables(plans())


@cache
def town_image():
    return write_image(tables())


@cache
def loop_image(*stops_m):
    """One trip of 1,200 m: 300 m east, back round a block that is 100 m deep, and then east over the same track."""
    corners = ((0, 0, 0), (300, 300, 0), (400, 300, 100), (700, 0, 100), (800, 0, 0), (1200, 400, 0))
    shape = tuple(ShapePoint(at_m, *moved(ORIGIN, *place)) for at_m, *place in corners)
    stops = (Stop("Start", 0), *(Stop(f"At {at_m} m", at_m, at_m / 7) for at_m in (*stops_m, 1200)))
    east = routes()[0]
    loop = Route("Loop", stops, shape=shape, departures=east.departures[:1], time_zone=east.time_zone, law=east.law)
    return write_image(build_tables([plan(load_vehicle("kt4su"), loop)]))


def straight_route(length_m):
    """One leg, due east."""
    shape = (ShapePoint(0, *ORIGIN), ShapePoint(length_m, *moved(ORIGIN, length_m, 0)))
    stops = (Stop("West", 0), Stop("East", length_m, length_m / 7))
    east = routes()[0]
    return Route("Straight", stops, shape=shape, departures=east.departures[:1], time_zone=east.time_zone)


@cache
def straight_image(length_m):
    return write_image(build_tables([plan(load_vehicle("kt4su"), straight_route(length_m))]))


class Tram:
    """It gives a fix every second, which arrives 0.2 s later."""

    def __init__(self, clock, east_m=0.0, day=MONDAY, wired=True, image=None, port="virtual", trip=None):
        self.time = datetime.fromisoformat(f"{day}T{clock}{KYIV_WINTER}").astimezone(UTC)
        self.rig = Rig(image or town_image(), port, trip=trip, wired=wired)
        self.east_m, self.north_m, self.course_deg = east_m, 0.0, EAST
        self.speed_m_s = self.distance_m = self.ticks = 0
        self.error_m, self.receives, self.wheel_ratio = (0.0, 0.0), True, 1.0
        self.seen = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.rig.close()

    def tick(self):
        step_m = self.speed_m_s * 0.05
        self.distance_m += step_m * self.wheel_ratio
        self.east_m += step_m * math.sin(math.radians(self.course_deg))
        self.north_m += step_m * math.cos(math.radians(self.course_deg))
        if self.ticks % 20 == 0:
            place = moved(ORIGIN, self.east_m + self.error_m[0], self.north_m + self.error_m[1])
            self._fix = Fix(self.time + timedelta(seconds=self.ticks // 20), *place, self.speed_m_s, self.course_deg)
        fix = self._fix if self.ticks % 20 == 4 and self.receives else None
        self.ticks += 1
        self.shown = self.rig.step(self.distance_m, fix=fix)
        self.seen.append(self.shown)
        return self.shown

    def wait(self, seconds):
        """At the present speed."""
        return [self.tick() for _ in range(round(20 * seconds))][-1]

    def speed_up(self, speed_m_s):
        """So gently that a current sensor which shows nothing is not taken to be faulty."""
        while self.speed_m_s < speed_m_s:
            self.speed_m_s += 0.01
            self.tick()
        return self.shown

    def stop_after(self, distance_m):
        while distance_m > 0.01:
            self.speed_m_s = min(self.speed_m_s, math.sqrt(2 * distance_m))
            distance_m -= self.speed_m_s * 0.05
            self.tick()
        self.speed_m_s = 0.0
        return self.wait(2.5)
