"""Real receivers' logs from the public data, through the firmware and the reference.

The two Belgian logs have neither speed nor course, so those are taken from each fix and the one before. There is no
map of their track either. The route is drawn through each log's own centimetre-grade fixes, which are also the truth.

The Helsinki ride runs against its feed's timetable. Its truth is each fix's own place along the line. Its odometer
counts in steps of 9 m, so its wheel and its current are made from its speeds.

The unit is given no trip, and has to find it. No log has an independent truth, so the good Belgian log shows little
more than that the code works on real data. In the bad one, the receiver drifts far off the line and then jumps back.
The unit follows part of that drift, and gives no advice until it has found the line again. The Helsinki feed's shape is
drawn through the same ride. Its speeds add up to 2 % less than the line's length, which is a worse wheel than a real
one.

In Helsinki the warnings are for curves, which the import limits to 15 km/h and the driver takes at 17 to 26. The
Belgian routes end in a stop at the last fix, where the train does not stop.
"""

import csv
import math
from contextlib import closing
from datetime import UTC, datetime
from itertools import accumulate, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from support.data import DATA, VIRM6
from support.host.cli import run

from benchmarks.section import Job, need_data, percent, table_of
from notchwise import Fix, load_route, load_vehicle, plan
from notchwise.common import codes, scales
from notchwise.device.in_process import IN_PROCESS
from notchwise.model.route import Route, Stop
from notchwise.model.service.geometry import ShapePoint, offset_m, simplified
from notchwise.model.service.timetable import Departure
from notchwise.model.track import speed_limits
from notchwise.simulation.physics import Physics
from notchwise.simulation.receiver import pose_on
from notchwise.simulation.sensors import counts
from notchwise.tables.build import build_tables
from notchwise.tables.image.reader import sensors_of
from notchwise.tables.image.writer import write_image
from notchwise.tick import TICK_S, Inputs
from notchwise.validation.agreement import agreement
from notchwise.validation.day.bench import Bench

EXACT = "NARROW_INT3"
DELAY_TICKS = 4
REACTION_S = 1.0
BRAKING_M_S2 = 1.0
HELSINKI = DATA / "helsinki"


def read(path):
    """The fixes, and the exact ones among them."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    times = [datetime.fromisoformat(row["timestamp"]).replace(tzinfo=UTC) for row in rows]
    plain = [Fix(time, float(row["latitude"]), float(row["longitude"])) for time, row in zip(times, rows, strict=True)]
    fixes = []
    for before, fix in pairwise(plain):
        east_m, north_m = offset_m(before[1:3], fix[1:3])
        speed_m_s = math.hypot(east_m, north_m) / (fix.time - before.time).total_seconds()
        fixes.append(fix._replace(speed_m_s=speed_m_s, course_deg=math.degrees(math.atan2(east_m, north_m))))
    return fixes, [fix for fix, row in zip(fixes, rows[1:], strict=True) if row["position_type"] == EXACT]


def replay(path):
    fixes, exact = read(path)
    positions_m = [0.0, *accumulate(math.hypot(*offset_m(a[1:3], b[1:3])) for a, b in pairwise(exact))]
    shape = simplified(tuple(ShapePoint(at_m, *fix[1:3]) for at_m, fix in zip(positions_m, exact, strict=True)), 2.0)
    start, end = exact[0].time, exact[-1].time
    route = Route(
        name=path.stem,
        stops=(Stop("First fix", 0.0), Stop("Last fix", positions_m[-1], (end - start).total_seconds())),
        departures=(Departure(3600 * start.hour + 60 * start.minute + start.second),),
        time_zone="UTC",
        shape=shape,
    )
    tables = build_tables([plan(load_vehicle(VIRM6), route)])
    truths_m = {tick_of(fix, start): at_m for fix, at_m in zip(exact, positions_m, strict=True)}
    inputs = [Inputs(0)] * (max(truths_m) + 1)
    return row(path.stem, [route], tables, (0, route.departures[0].start_s), start, fixes, truths_m, inputs, False)


def tick_of(fix, start):
    return round((fix.time - start).total_seconds() / TICK_S)


def replay_ride(wired):
    with (HELSINKI / "line6.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    names = ("latitude", "longitude", "speed_m_s", "course")
    fixes = [Fix(datetime.fromisoformat(each["time"]), *(float(each[name]) for name in names)) for each in rows]
    start = fixes[0].time
    with TemporaryDirectory() as folder:
        options = ("--date", start.date(), "--vehicle", HELSINKI / "tram.toml", "--line-speed", 50, "-o", folder)
        assert run("import", "gtfs", HELSINKI / "feed", *options).code == 0
        routes = [load_route(path) for path in sorted(Path(folder).glob("*.toml"))]
    tram = load_vehicle(HELSINKI / "tram.toml")
    tables = build_tables([plan(tram, route) for route in routes])
    (route,) = routes
    ticks = [tick_of(fix, start) for fix in fixes]
    truths_m = dict(zip(ticks, places_along(route.shape, fixes), strict=True))
    speeds_m_s = np.interp(range(ticks[-1] + 1), ticks, [fix.speed_m_s for fix in fixes])
    inputs = sensed(tables, speeds_m_s) if wired else [Inputs(0)] * len(speeds_m_s)
    return row(
        "helsinki/line6", routes, tables, (0, route.departures[0].start_s), start, fixes, truths_m, inputs, wired
    )


def places_along(shape, fixes):
    """The nearest whole metre of the line to each fix, within 60 m of the one before."""
    at_m = 0
    for fix in fixes:
        near_m = range(at_m - 60, at_m + 60)
        at_m = min(near_m, key=lambda each_m, fix=fix: math.hypot(*offset_m(pose_on(shape, each_m)[:2], fix[1:3])))
        yield at_m


def sensed(tables, speeds_m_s):
    """The pulses for these speeds, and the current between the two notches that would give their changes."""
    sensors, tram = sensors_of(write_image(tables)), tables.vehicle
    notches = (physics := Physics(tram, 1.0)).notches
    for pulses, speed_m_s, rate_m_s2 in zip(
        np.cumsum(speeds_m_s) * TICK_S // sensors.pitch_m, speeds_m_s, np.gradient(speeds_m_s, TICK_S), strict=True
    ):
        at = np.searchsorted(physics.speeds_m_s, speed_m_s)
        force_n = tram.inertia_kg * rate_m_s2 + physics.resistance_n[at] if speed_m_s else 0.0
        power_w = np.interp(force_n, [each.force_n[at] for each in notches], [each.sensed_w[at] for each in notches])
        yield Inputs(int(pulses) & scales.PULSE_MASK, counts(power_w / tram.line_voltage_v / sensors.full_scale_a))


def needless(vehicle, route, at_m, speed_m_s):
    """Whether a warning is for a vehicle that keeps to the route's limit, and has room to brake for what follows."""
    ahead_m = np.arange(0.0, 1000.0)
    limits_m_s = speed_limits(vehicle, route).at(at_m + ahead_m)
    room_m = np.maximum(ahead_m - speed_m_s * REACTION_S, 0)
    stop_m = next((stop.position_m for stop in route.stops if stop.position_m > at_m), at_m)
    limits_m_s[at_m + ahead_m >= stop_m] = 0
    return speed_m_s**2 <= np.min(limits_m_s**2 + 2 * min(BRAKING_M_S2, vehicle.brakes.max_deceleration_m_s2) * room_m)


def row(name, routes, tables, departure, start, fixes, truths_m, inputs, wired):
    """The unit is given no trip. `departure` is the number of the one that it should find, and its time."""
    by_tick = {tick_of(fix, start) + DELAY_TICKS: fix for fix in fixes}
    with (
        TemporaryDirectory() as flash,
        closing(Bench(tables, write_image(tables), Path(flash), wired, IN_PROCESS)) as bench,
    ):
        shown = [bench.tick(each, by_tick.get(tick)) for tick, each in enumerate(inputs)]
        checks = agreement(bench.take_trace(), tables.vehicle)
    advised = [each for each in shown if each.cue]
    stops = routes[departure[0]].stops
    errors_m = [
        abs(stops[shown[tick].leg].position_m + shown[tick].position_m - at_m)
        for tick, at_m in truths_m.items()
        if shown[tick].cue
    ]
    warned = [tick for tick, each in enumerate(shown) if each.flags & codes.WARNING]
    places_m = np.interp(warned, list(truths_m), list(truths_m.values()))
    speeds_m_s = np.interp(warned, [tick_of(fix, start) for fix in fixes], [fix.speed_m_s for fix in fixes])
    false = sum(
        needless(tables.vehicle, routes[departure[0]], *each) for each in zip(places_m, speeds_m_s, strict=True)
    )
    return {
        "log": f"`{name}`",
        "wheel": "yes" if wired else "no",
        "trip": "right" if {(each.trip, each.start_s) for each in advised} == {departure} else "WRONG",
        "legs with advice": f"{len({each.leg for each in advised})} of {len(stops) - 1}",
        "time with advice": percent(len(advised) / len(shown)),
        "position then, for 95 %": f"{np.percentile(errors_m, 95):.1f} m",
        "at worst": f"{max(errors_m):.1f} m",
        "warnings": f"{len(warned) * TICK_S:.1f} s",
        "of them, needless": f"{false * TICK_S:.1f} s",
        "ticks on which firmware and reference advise differently": f"{checks[1].value:.1f} %",
    }


def jobs(options):
    need_data("gnss", "ttobench", "helsinki")
    logs = {log.stem: Job(10, replay, log) for log in sorted((DATA / "gnss").glob("*.csv"))}
    rides = {wired: Job(60, replay_ride, wired) for wired in (False, True)}
    return dict(list(logs.items())[:1]) if options.sample else rides | logs


def tables(results, options):
    return {"receiver-logs": table_of(list(results.values()))}
