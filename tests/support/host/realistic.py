"""Seeded, made-up vehicles and lines such as an operator has. `random_lines.py` goes to the extremes instead.

All ranges are assumed, after the data sheets and timetables of European trams, metros and regional trains.
"""

import math
from random import Random
from typing import NamedTuple

from notchwise import load_vehicle, plan
from notchwise.formats.native.plausible import check_route, check_vehicle
from notchwise.formats.native.route_file import read_route
from notchwise.formats.native.vehicle_file import read_vehicle
from support.host.random_lines import HERE

SUPPLEMENT_PERCENT = (7, 35)
"""A leg's time over its minimum. Timetables are planned with 7 % or more, and rounding to minutes adds much."""


class Kind(NamedTuple):
    """Each pair is a range."""

    mass_t: tuple
    top_kmh: tuple
    pull_m_s2: tuple
    power_kw_t: tuple
    brake_m_s2: tuple
    voltages_v: tuple
    leg_m: tuple
    slowest_limit_kmh: float
    steepest_permille: float
    street_share: float


KINDS = {
    "old tram": Kind((17, 45), (55, 70), (1.0, 1.4), (8, 11), (1.0, 1.3), (600,), (250, 700), 15, 50, 0.4),
    "tram": Kind((30, 60), (60, 80), (1.1, 1.5), (9, 16), (1.1, 1.4), (600, 750), (250, 800), 15, 50, 0.4),
    "light rail": Kind((50, 120), (70, 100), (1.0, 1.4), (9, 14), (1.0, 1.3), (750, 1500), (500, 1500), 25, 40, 0),
    "metro": Kind((120, 280), (70, 100), (0.9, 1.3), (9, 16), (0.9, 1.2), (750, 1500), (600, 1800), 40, 30, 0),
    "regional": Kind((70, 300), (120, 160), (0.7, 1.1), (7, 16), (0.7, 1.1), (3000, 15_000), (1500, 5000), 60, 15, 0),
}


def kind_of(seed):
    return list(KINDS)[seed % len(KINDS)]


def realistic_plan(seed):
    """As `build` plans it by default. The timetable is in whole seconds."""
    vehicle = _vehicle(Random(f"realistic vehicle {seed}"), kind_of(seed))
    random = Random(f"realistic line {seed}")
    document = _line(random, KINDS[kind_of(seed)], vehicle.max_speed_m_s * 3.6)
    fastest = plan(vehicle, read_route(HERE, document), law="optimal", supplement_percent=0)
    clock_s = 0
    for stop, leg in zip(document["stops"][1:], fastest.legs, strict=True):
        hold_up_s = 0.025 * leg.length_m if document.get("street") else 0
        clock_s += math.ceil(leg.min_time_s * (1 + random.uniform(*SUPPLEMENT_PERCENT) / 100) + hold_up_s)
        stop["arrival_s"] = clock_s
        clock_s += document["dwell_s"]
    route = read_route(HERE, document)
    check_route(HERE, route)
    return plan(vehicle, route)


def _vehicle(random, name):
    kind = KINDS[name]
    mass_t = random.uniform(*kind.mass_t)
    force_kn = mass_t * random.uniform(*kind.pull_m_s2)
    power_kw = mass_t * random.uniform(*kind.power_kw_t)
    brake_m_s2 = random.uniform(*kind.brake_m_s2)
    document = {
        "format": "notchwise-vehicle",
        "version": 2,
        "name": f"Made-up {name}",
        "mass_t": mass_t,
        "load_t": mass_t * random.uniform(0.05, 0.25),
        "rotating_mass_percent": random.uniform(6, 12),
        "length_m": mass_t * random.uniform(0.5, 0.8),
        "max_speed_kmh": 5 * round(random.uniform(*kind.top_kmh) / 5),
        "line_voltage_v": random.choice(kind.voltages_v),
        "max_acceleration_m_s2": 1.3,
        "resistance": {
            "constant_kn": mass_t * random.uniform(*((0.025, 0.05) if kind.street_share else (0.012, 0.025))),
            "quadratic_kn_per_kmh2": random.uniform(0.0003, 0.0007) + mass_t * 1e-6,
        },
        "braking": {
            "max_deceleration_m_s2": brake_m_s2,
            "friction_force_kn": 1.4 * mass_t * brake_m_s2,
            "electric_force_kn": force_kn * random.uniform(0.7, 1.1),
            "electric_fade_kmh": random.choice((3, 5, 8)),
        },
        "wheel": {"diameter_mm": random.uniform(600, 900), "pulses_per_turn": random.choice((80, 100, 128, 200))},
    }
    if name == "old tram":
        document["series_motors"] = _series_motors(random, force_kn, power_kw, document["wheel"]["diameter_mm"])
    else:
        document["traction"] = {
            "max_force_kn": force_kn,
            "max_power_kw": power_kw,
            "efficiency_percent": random.uniform(82, 90),
            "notches": random.randint(4, 8),
        }
        document["braking"] |= {
            "electric_power_kw": power_kw * random.uniform(1, 1.6),
            "regeneration_percent": random.choice((0, 50, 70, 85)),
        }
    vehicle = read_vehicle(HERE, document)
    check_vehicle(HERE, vehicle)
    return vehicle


def _series_motors(random, force_kn, power_kw, wheel_mm):
    """The bundled tram's notches, on motors of another size."""
    bundled = load_vehicle("kt4su").drive
    current_a = power_kw * 1000 / 4 / 300
    gear_ratio = random.uniform(6, 8)
    rated_m_s = 1.4 * power_kw / force_kn * 0.8
    return {
        "count": 4,
        "rated_voltage_v": 300,
        "rated_current_a": current_a,
        "rated_speed_rpm": rated_m_s / (math.pi * wheel_mm / 1000) * 60 * gear_ratio,
        "gear_ratio": gear_ratio,
        "winding_resistance_ohm": random.uniform(0.05, 0.09) * 300 / current_a,
        "mechanical_efficiency_percent": 94,
        "notches": [
            {"current_a": notch.current_a * current_a / bundled.rated_current_a, "field_percent": 100 * notch.field}
            for notch in bundled.ladder
        ],
    }


def _line(random, kind, top_kmh):
    """Two or three legs. Half of them have a lower limit somewhere, and a third of the lines are level."""
    line_kmh = 10 * math.floor(random.uniform(0.75, 1) * top_kmh / 10)
    steepest = kind.steepest_permille * random.choice((0, 0.4, 1))
    stops_m = [0]
    limits = [{"from_m": 0, "speed_kmh": line_kmh}]
    gradients = []
    for _ in range(random.randint(2, 3)):
        start_m, length_m = stops_m[-1], round(random.uniform(*kind.leg_m))
        stops_m.append(start_m + length_m)
        if random.random() < 0.5:
            from_m = start_m + round(length_m * random.uniform(0.1, 0.7))
            lower_kmh = 5 * round(random.uniform(kind.slowest_limit_kmh, 0.8 * line_kmh) / 5)
            limits.append({"from_m": from_m, "speed_kmh": lower_kmh})
            limits.append({"from_m": from_m + round(length_m * random.uniform(0.05, 0.25)), "speed_kmh": line_kmh})
        for share in (0, random.uniform(0.2, 0.45), random.uniform(0.55, 0.8)):
            slope_permille = random.triangular(-steepest, steepest)
            gradients.append({"from_m": start_m + round(share * length_m), "slope_permille": slope_permille})
    return {
        "format": "notchwise-route",
        "version": 3,
        "name": "Made-up line",
        "dwell_s": random.choice((15, 20, 30)),
        "stops": [{"name": f"Stop {number}", "position_m": at_m} for number, at_m in enumerate(stops_m)],
        "limits": limits,
        "gradients": gradients,
    } | ({"street": True} if random.random() < kind.street_share else {})
