"""Seeded, made-up vehicles and routes, and what must hold for any of them."""

import math
from pathlib import Path
from random import Random

import numpy as np

from notchwise import InfeasibleError, plan
from notchwise.common import scales
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.device.virtual import VIRTUAL
from notchwise.formats.native.plausible import check_route, check_vehicle
from notchwise.formats.native.route_file import read_route
from notchwise.formats.native.vehicle_file import read_vehicle
from notchwise.model.hybrid import Strategy
from notchwise.simulation.world import World
from notchwise.tables.image.writer import write_image
from notchwise.validation.agreement import agreement
from notchwise.validation.closed_loop import reference_for
from notchwise.validation.trace import Trace, truths
from support.firmware.boards import altered_board
from support.host.trips import drive

G = 9.81
HERE = Path("made-up")


def spread(random, low, high):
    """Even in the logarithm, with each end a tenth of the time."""
    return low * (high / low) ** min(max(random.uniform(-0.125, 1.125), 0), 1)


def random_vehicle(seed, **fixed):
    random = Random(f"vehicle {seed}")
    drawn = {
        "mass_t": spread(random, 5, 10_000),
        "top_kmh": spread(random, 30, 200),
        "pull_m_s2": spread(random, 0.1, 1.5),
        "brake_m_s2": spread(random, 0.15, 1.5),
        "notches": round(spread(random, 1, 10)),
        "brake_notches": round(spread(random, 1, 10)),
        "pulses": round(spread(random, 16, 2048)),
        "wheel_mm": spread(random, 500, 1300),
        "drive": ("even", "series", "table")[seed % 3],
        "hybrid": seed % 4 == 3,
    }
    return made_vehicle(random, **drawn | fixed)


def made_vehicle(
    random, mass_t, top_kmh, pull_m_s2, brake_m_s2, notches, brake_notches, pulses, wheel_mm, drive, hybrid
):
    force_kn, base_kmh = mass_t * pull_m_s2, top_kmh * random.uniform(0.3, 0.7)
    power_kw, shares = force_kn * base_kmh / 3.6, [(n + 1) / notches for n in range(notches)]
    document = {
        "format": "notchwise-vehicle",
        "version": 1,
        "name": "made up",
        "mass_t": mass_t,
        "rotating_mass_percent": random.uniform(0, 15),
        "length_m": random.choice((0, min(10 + mass_t / 4, 1500))),
        "max_speed_kmh": top_kmh,
        "line_voltage_v": random.choice((600, 3000, 25_000)),
        "resistance": {"constant_kn": mass_t * 0.015, "quadratic_kn_per_kmh2": mass_t * spread(random, 5e-7, 4e-6)},
        "braking": {
            "max_deceleration_m_s2": brake_m_s2,
            "friction_force_kn": mass_t * brake_m_s2 * random.uniform(0.8, 2),
            "electric_force_kn": force_kn * random.choice((0, 0.5, 1)),
            "electric_power_kw": power_kw,
            "electric_fade_kmh": random.choice((0, 5)),
            "regeneration_percent": random.choice((0, 85)),
            "notches": brake_notches,
        },
        "wheel": {"diameter_mm": wheel_mm, "pulses_per_turn": pulses},
    }
    if drive == "even":
        document["traction"] = {
            "max_force_kn": force_kn,
            "max_power_kw": power_kw,
            "efficiency_percent": 85,
            "notches": notches,
        }
    elif drive == "series":
        current_a = power_kw * 1000 / 4 / 750 / 1.3
        document["series_motors"] = {
            "count": 4,
            "rated_voltage_v": 750,
            "rated_current_a": current_a,
            "rated_speed_rpm": base_kmh / 3.6 / (math.pi * wheel_mm / 1000) * 60 * 4,
            "gear_ratio": 4,
            "winding_resistance_ohm": 0.06 * 750 / current_a,
            "mechanical_efficiency_percent": 95,
            "notches": [{"current_a": 1.3 * current_a * s, "field_percent": 100 - 50 * s} for s in shares],
        }
    else:
        speeds_kmh = np.array([0, base_kmh, (base_kmh + top_kmh) / 2, 1.1 * top_kmh])
        forces_kn = force_kn * base_kmh / np.maximum(speeds_kmh, base_kmh)
        currents_a = (forces_kn * speeds_kmh / 3.6 + 0.15 * power_kw) * 1000 / document["line_voltage_v"]
        document["notches"] = [
            {
                "speed_kmh": speeds_kmh.tolist(),
                "force_kn": (forces_kn * s).tolist(),
                "current_a": (currents_a * s).tolist(),
            }
            for s in shares
        ]
    if hybrid and power_kw < 12_000:
        document["hybrid"] = {
            "auxiliaries_kw": 0.03 * power_kw,
            "fuel_price_per_kg": spread(random, 0.5, 60),
            "grid_price_per_kwh": 0.15,
            "strategy": random.choice(list(Strategy)),
            "diesel": {
                "idle_kg_per_h": 0.02 * power_kw,
                "fuel_map": [
                    {"shaft_kw": share * power_kw, "fuel_g_per_kwh": grams} for share, grams in ((0.3, 300), (1.5, 230))
                ],
            },
            "storage": {
                "capacity_kwh": min(max(power_kw * spread(random, 0.01, 1), 0.1), 10_000),
                "max_discharge_kw": 0.7 * power_kw,
                "max_charge_kw": 0.7 * power_kw,
            },
        }
    vehicle = read_vehicle(HERE, document)
    check_vehicle(HERE, vehicle)
    return vehicle


def random_route(seed, longest_m=3000, shortest_m=10, legs=2, steepest=60, limits=3):
    random = Random(f"route {seed}")
    stops_m = np.cumsum([0, *(math.ceil(spread(random, shortest_m, longest_m)) for _ in range(legs))]).tolist()
    steep = steepest * random.choice((0, 0.1, 0.3, 1))

    def places(most):
        return sorted({round(random.uniform(0, stops_m[-1])) for _ in range(random.randint(0, most))})

    document = {
        "format": "notchwise-route",
        "version": 1,
        "name": "made up",
        "dwell_s": random.choice((0, 20)),
        "stops": [{"name": f"Stop {n}", "position_m": at_m, "charging": n == 1} for n, at_m in enumerate(stops_m)],
        "limits": [{"from_m": at_m, "speed_kmh": spread(random, 15, 200)} for at_m in places(limits)],
        "gradients": [{"from_m": at_m, "slope_permille": random.uniform(-steep, steep)} for at_m in places(8)],
    }
    route = read_route(HERE, document)
    check_route(HERE, route)
    return route


def planned_or_refused(vehicle, route, seed):
    """The plan, checked against the physics; or None, if the gradient that the refusal blames is really there."""
    try:
        made = plan(vehicle, route, supplement_percent=Random(seed).choice((0, 3, 10, 40)))
    except InfeasibleError as error:
        speeds_m_s = np.linspace(0, vehicle.max_speed_m_s, 200)
        weight_n = np.array(route.gradients.values) * vehicle.mass_kg * G
        drag_n = vehicle.resistance.force_n(speeds_m_s)
        if "stalls" in str(error):
            assert weight_n.max() > 0.98 * (_pull_n(vehicle, speeds_m_s) - drag_n)[0], error
        else:
            assert "outruns the brakes" in str(error), error
            assert -weight_n.min() > 0.98 * (vehicle.brakes.force_n(speeds_m_s) + drag_n).min(), error
        return None
    for leg in made.legs:
        _check_physics(vehicle, route, leg)
    return made


def _pull_n(vehicle, speeds_m_s):
    return vehicle.drive.characteristic(vehicle.drive.notches, speeds_m_s, 1.0)[0]


def _check_physics(vehicle, route, leg):
    """Newton's law on each interval, from the speeds and the files' figures and none of the planner's tables."""
    start_m, end_m = (stop.position_m for stop in route.stops[leg.leg - 1 : leg.leg + 1])
    at_m, speeds_m_s = leg.profile.positions_m + start_m, leg.profile.speeds_m_s
    steps_m, mean_m_s = np.diff(at_m), (speeds_m_s[1:] + speeds_m_s[:-1]) / 2
    assert (at_m[0], at_m[-1], speeds_m_s[0], speeds_m_s[-1]) == (start_m, end_m, 0, 0)
    assert math.isclose((steps_m / mean_m_s).sum(), leg.time_s) and leg.time_s > leg.min_time_s - 0.05
    for behind_m in (0, vehicle.length_m / 2, vehicle.length_m):
        assert (speeds_m_s <= np.minimum(route.limits_m_s.at(at_m - behind_m), vehicle.max_speed_m_s) + 1e-3).all()
    rates_m_s2 = np.diff(speeds_m_s**2) / (2 * steps_m)
    slopes = np.diff(route.gradients.integral(at_m)) / steps_m
    forces_n = vehicle.inertia_kg * rates_m_s2 + vehicle.mass_kg * G * slopes + vehicle.resistance.force_n(mean_m_s)
    slack_n = 0.005 * vehicle.inertia_kg
    assert (forces_n <= _pull_n(vehicle, mean_m_s) + slack_n).all(), "more traction than there is"
    assert (-forces_n <= vehicle.brakes.force_n(mean_m_s) + slack_n).all(), "more braking than there is"
    assert (rates_m_s2[forces_n < 0] >= -vehicle.brakes.max_deceleration_m_s2 - 0.005).all(), "braking too hard"
    assert leg.profile.energy_j >= forces_n @ steps_m - 1e-3 * np.abs(forces_n) @ steps_m, "energy from nothing"


def unsafe_checks(result):
    """The checks that failed, apart from those of time and energy, which a timetable without slack can fail."""
    excused = ("arrival", "energy over", "heat in the windings", "cost")
    return [str(check) for check in result.checks if check.failed and not check.name.startswith(excused)]


def trip_faults(made, tables):
    """What is unsafe or wrongly measured on a whole trip with the ideal driver and the float reference."""
    return unsafe_checks(drive(made, tables))


def leaping_board(tick, skipped_m, skipped_ticks):
    """The firmware with one line added, which skips some of the leg and of the time before that tick."""
    first = "    wired = not s[state.UNWIRED]\n"
    leap = (
        f"    if s[outputs.CLOCK_MS] == {tick * scales.TICK_MS}:\n"
        f"        s[outputs.POSITION_MM] += {skipped_m * 1000}\n"
        f"        s[outputs.CLOCK_MS] += {skipped_ticks * scales.TICK_MS}\n"
    )
    return altered_board("firmware.tick", first, leap + first)


def board_faults(made, tables, ticks, leap=None):
    """Where the virtual board and the reference differ over some ticks, and the trace. See `leaping_board`."""
    world, trace, data = World(made, tables), Trace(), write_image(tables)
    readout = Readout(made.vehicle.hybrid.fuel_price_kg if made.vehicle.hybrid else 1.0)
    with connect(leaping_board(*leap) if leap else VIRTUAL, data) as board:
        board.ensure_image(data)
        board.start()
        unit = reference_for(board, tables)
        while not world.over and len(trace) < ticks:
            if leap and world.ticks == leap[0]:
                world.motion.position_m += leap[1]
                world.sensors._slipped_m -= leap[1]
                world.ticks = leap[0] + leap[2]
            inputs = world.inputs()
            shown = readout(board.tick(inputs))
            expected = unit.tick(inputs, shown)
            trace.add(truths(world), unit.settle(shown), inputs, shown, expected)
            trace.forecasts = unit.forecasts
            world.step(shown)
    return [str(check) for check in agreement(trace, made.vehicle) if check.failed], trace
