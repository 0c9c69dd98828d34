"""What a limit on the acceleration costs, and a modern tram against a steady cruise.

The skilled driver drives each line undisturbed, with the same timetable under each limit. The usual start is the median
of the legs' highest accelerations. Early arrivals count as zero.

The perfect cruise brakes at the full service rate and runs exactly at the limits, which no driver does. What the cues
use over the expert is nearly all on the first leg. That has a limit of 15 km/h and no time to spare, so the seconds
that the driver needs to answer at the limit's end must be won back by running flat out.
"""

import math
from dataclasses import replace

import numpy as np
from support.data import SAMPLES, freiburg, track
from support.host.trips import drive

from benchmarks.lines import FEED
from benchmarks.section import Job, need_data, percent, table_of
from notchwise import load_route, load_vehicle, plan
from notchwise.model.driver import BRAKING_SHARE, FORCE_LAG_S, UNDER_LIMIT_M_S
from notchwise.model.units import KWH
from notchwise.planning.course import Margins, course_of
from notchwise.planning.reach import steady_cruise
from notchwise.tables.build import build_tables

LIMITS_M_S2 = (math.inf, 1.0, 0.8)
CASES = {"low-floor-tram": "Freiburg 5/0", "kt4su": "Freiburg 5/0", "metro-unit": "Songjiazhuang-Yizhuang, six legs"}
CRUISE = "cruise"


def jobs(options):
    need_data(FEED, "ttobench")
    vehicles = list(CASES)[: 1 if options.sample else None]
    made = {(name, most): Job(40, limited, options, name, most) for name in vehicles for most in LIMITS_M_S2}
    return made | {CRUISE: Job(60, against_cruise, options)}


def trips_of(options, vehicle, route):
    planned = plan(vehicle, replace(route, stops=route.stops[:3]) if options.sample else route, law="optimal")
    tables = build_tables([planned])
    return [drive(planned, tables, (), seed) for seed in range(options.seeds)]


def metro_line(vehicle):
    """The times are 10 % over the least with a limit of 1 m/s2, and the same under every limit."""
    route = load_route(track("CN_Songjiazhuang_Yizhuang"))
    stops, clock_s = [route.stops[0]], 0.0
    for leg in plan(vehicle, replace(route, stops=route.stops[:7])).legs:
        stops.append(replace(route.stops[leg.leg], arrival_s=round(clock_s + leg.time_s)))
        clock_s = stops[-1].arrival_s + stops[-1].dwell_s
    return replace(route, stops=tuple(stops))


def limited(options, name, most_m_s2):
    vehicle = load_vehicle(name)
    route = metro_line(vehicle) if name == "metro-unit" else freiburg(5, 0)
    trips = trips_of(options, replace(vehicle, advised_acceleration_m_s2=most_m_s2), route)
    runs = [(trip, run) for trip in trips for run in trip.world.runs]
    starts_m_s2 = [np.diff(trip["speed_m_s"][trip.trace["leg"] == run.leg]).max() * 20 for trip, run in runs]
    late_s = np.mean([max(run.arrival_s - run.due_s - run.spare_s, 0) for _, run in runs])
    return np.mean([trip.world.energy_kwh for trip in trips]), np.median(starts_m_s2), late_s


def against_cruise(options):
    trips = trips_of(options, load_vehicle(SAMPLES / "vehicles" / "modern-tram.toml"), freiburg(1, 0))
    margins = Margins(speed_m_s=UNDER_LIMIT_M_S, braking=1 - BRAKING_SHARE)
    careful_j = sum(
        steady_cruise(
            course_of(trip.world.motion.vehicle, trip.plan.route, leg.leg, margins), leg.time_s - FORCE_LAG_S
        ).energy_j
        for trip in trips
        for leg in trip.legs
    )
    baselines_kwh = {
        "a perfect steady cruise": sum(trip.total("steady_cruise_kwh") for trip in trips),
        "a steady cruise with the driver's margins": careful_j / KWH,
        "the expert": sum(trip.total("expert_kwh") for trip in trips),
    }
    used_kwh = sum(trip.total("energy_kwh") for trip in trips)
    return {f"over {name}": percent(used_kwh / kwh - 1) for name, kwh in baselines_kwh.items()}


def tables(results, options):
    rows = [
        {
            "vehicle and line": f"`{name}`, {CASES[name]}",
            "limit": f"{most:g} m/s²" if most < math.inf else "none",
            "usual start": f"{start_m_s2:.2f} m/s²",
            "kWh a trip": f"{kwh:.2f}",
            "over no limit": percent(kwh / results[name, math.inf][0] - 1),
            "mean late arrival": f"{late_s:.1f} s",
        }
        for (name, most), (kwh, start_m_s2, late_s) in ((key, results[key]) for key in results if key != CRUISE)
    ]
    return {"advised-acceleration": table_of(rows), "steady-cruise": table_of([results[CRUISE]])}
