"""The optimal law against a general solver, and how planning and building grow with a line.

The baseline is IPOPT with options chosen for this problem. Times are CPU time in one thread, and for the solvers the
best of three.

No firmware runs here. Each leg of Songjiazhuang-Yizhuang is planned for the VIRM6 with each of `SUPPLEMENTS` over its
minimum time. Growth is measured for the hybrid on a made-up line, against one leg of 3 km.
"""

import csv
import time
import tracemalloc
from importlib.util import find_spec

import numpy as np
from scipy.optimize import brentq
from support.data import DATA, VIRM6, track
from support.host.made import line

from benchmarks.section import Job, Missing, need_data, percent, table
from notchwise import load_route, load_vehicle, plan
from notchwise.model.ladder import ladder_of
from notchwise.model.units import KWH
from notchwise.planning.course import course_of
from notchwise.planning.optimal import optimal
from notchwise.planning.power import power_pieces
from notchwise.planning.profile import durations_s
from notchwise.planning.reach import flat_out
from notchwise.tables.build import build_tables

SUPPLEMENTS = (0.05, 0.1, 0.2)
TUNED = {"tol": 1e-4, "mu_strategy": "adaptive"}
"""IPOPT stops about as close to the optimum as our solver does, and chooses its barrier in the same way."""


def timed(work, *arguments, **options):
    start_s = time.process_time()
    result = work(*arguments, **options)
    return result, time.process_time() - start_s


def best_timed(work, *arguments):
    """Other programs on the machine only ever add to a time."""
    return min((timed(work, *arguments) for _ in range(3)), key=lambda run: run[1])


def transcribe(course, time_s, options):
    """The leg as a nonlinear program on the course's own nodes, and a function that solves it for the energy in kWh.

    The unknowns are the squared speed at each inner node, and traction, electric and friction braking on each
    interval. Forces are per unit of inertia and squared speeds per unit of the highest, so all are about 1.
    """
    import casadi

    vehicle, steps_m, count = course.vehicle, course.steps_m, len(course.steps_m)
    drive, brakes, davis, inertia_kg = vehicle.drive, vehicle.brakes, vehicle.resistance, vehicle.inertia_kg
    top = course.limits_m_s.max() ** 2
    inner = casadi.SX.sym("squared", count - 1)
    traction, electric, friction = (casadi.SX.sym(name, count) for name in ("traction", "electric", "friction"))
    squared, speed = casadi.vertcat(0, top * inner, 0), casadi.vertcat(0, casadi.sqrt(top * inner), 0)
    mean = (speed[:-1] + speed[1:]) / 2
    acceleration = (squared[1:] - squared[:-1]) / casadi.DM(2 * steps_m)
    force = acceleration + davis.force_n(mean) / inertia_kg + casadi.DM(course.track_m_s2)
    rows = [
        (force - traction + electric + friction, 0, 0),
        (acceleration, -brakes.max_deceleration_m_s2, vehicle.max_acceleration_m_s2),
        (traction * mean * inertia_kg / drive.effort.max_power_w, -np.inf, 1),
        (electric * mean * inertia_kg / brakes.electric.max_power_w, -np.inf, 1),
        (casadi.sum1(casadi.DM(steps_m) / mean), time_s, time_s),
    ]
    energy_j = inertia_kg * casadi.dot(steps_m, traction / drive.efficiency - electric * brakes.regeneration_efficiency)
    solver = casadi.nlpsol(
        "leg",
        "ipopt",
        {
            "x": casadi.vertcat(inner, traction, electric, friction),
            "f": energy_j / KWH,
            "g": casadi.vertcat(*(row for row, _, _ in rows)),
        },
        {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", **options}},
    )
    most = [effort.curve_n.ys[0] / inertia_kg for effort in (drive.effort, brakes.electric, brakes.friction)]
    guess = cruise(course, time_s) ** 2 / top
    needed = casadi.Function("force", [inner], [force])(guess[1:-1]).full().ravel()
    shares = [needed.clip(0, most[0]), (-needed).clip(0, most[1]), (-needed - most[1]).clip(0, most[2])]
    arguments = {
        "x0": np.concatenate([guess[1:-1], *shares]),
        "lbx": np.append(np.full(count - 1, 0.1 / top), np.zeros(3 * count)),
        "ubx": np.append(course.limits_m_s[1:-1] ** 2 / top, np.repeat(most, count)),
        "lbg": np.concatenate([np.full(row.numel(), low) for row, low, _ in rows]),
        "ubg": np.concatenate([np.full(row.numel(), high) for row, _, high in rows]),
    }

    def solve():
        energy_kwh = float(solver(**arguments)["f"])
        assert solver.stats()["success"], solver.stats()["return_status"]
        return energy_kwh, solver.stats()["iter_count"]

    return solve


def cruise(course, time_s):
    """A feasible run that is on time, like the one that our solver starts from."""
    fastest = flat_out(course).speeds_m_s
    cap_m_s = brentq(lambda cap: durations_s(course.steps_m, np.minimum(fastest, cap)).sum() - time_s, 0.1, 100)
    return np.minimum(fastest, cap_m_s)


def new_leg(vehicle, route, leg, time_s):
    """A new course is in no cache, so this counts its flat-out run too."""
    return optimal(course_of(vehicle, route, leg), time_s).profile.energy_j / KWH


def from_nothing(vehicle, route, leg, time_s):
    """Also makes the vehicle's tables, which a plan makes once for all its legs."""
    ladder_of.cache_clear()
    power_pieces.cache_clear()
    return new_leg(vehicle, route, leg, time_s)


def baseline(legs):
    vehicle, route = load_vehicle(VIRM6), load_route(track("CN_Songjiazhuang_Yizhuang"))
    rows, later_ms = [], 0.0
    for leg in range(1, route.leg_count + 1)[:legs]:
        course = course_of(vehicle, route, leg)
        for supplement in SUPPLEMENTS:
            time_s = flat_out(course).time_s * (1 + supplement)
            if not rows:  # Neither side pays for loading its libraries.
                transcribe(course, time_s, TUNED)()
                from_nothing(vehicle, route, leg, time_s)
            solve, construction_s = timed(transcribe, course, time_s, TUNED)
            (theirs_kwh, _), solve_s = best_timed(solve)
            ours_kwh, ours_s = best_timed(from_nothing, vehicle, route, leg, time_s)
            later_ms += 1000 * best_timed(new_leg, vehicle, route, leg, time_s)[1]
            rows.append((ours_kwh, theirs_kwh, 1000 * ours_s, 1000 * solve_s, 1000 * construction_s))
    ours_kwh, theirs_kwh, ours_ms, solve_ms, construction_ms = np.transpose(rows)
    figures = [
        ("a profile, with every cache empty", f"{ours_ms.mean():.1f} ms"),
        ("IPOPT's solve", f"{solve_ms.mean():.0f} ms"),
        ("setting IPOPT up, before that", f"{construction_ms.mean():.0f} ms"),
        ("times faster than the solve alone", f"{solve_ms.sum() / ours_ms.sum():.1f}"),
        ("the same with the vehicle's tables made once, as `plan` does", f"{solve_ms.sum() / later_ms:.1f}"),
        ("largest difference in energy", f"{np.abs(ours_kwh - theirs_kwh).max():.3f} kWh"),
    ]
    return table(("", "measured"), figures)


def made_up_line(legs, leg_m):
    """A change of gradient every 100 m and of limit every 500 m, the same in every 3 km."""
    random = np.random.default_rng(1)
    slopes, limits = random.uniform(-8, 8, 30), random.choice([20.0, 25.0, 30.0], 6)
    return line(
        *range(leg_m, legs * leg_m + 1, leg_m),
        gradients=[(at_m, slopes[at_m // 100 % 30]) for at_m in range(0, legs * leg_m, 100)],
        limits=[(at_m, limits[at_m // 500 % 6]) for at_m in range(0, legs * leg_m, 500)],
    )


def cost(work, *arguments, **options):
    """The result, and seconds and peak MB. Tracing the memory is slow, so it has a run of its own."""
    result, taken_s = timed(work, *arguments, **options)
    tracemalloc.start()
    work(*arguments, **options)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return result, (taken_s, peak_mb)


def growth(times):
    """A leg of 3 km is the shortest whose intervals do not get longer with it."""
    vehicle = load_vehicle("hybrid-demu")
    build_tables([plan(vehicle, made_up_line(1, 3000))])
    costs = []
    for legs, leg_m in ((1, 3000), (times, 3000), (1, times * 3000)):
        planned, planning = cost(plan, vehicle, made_up_line(legs, leg_m))
        costs.append(np.array([*planning, *cost(build_tables, [planned], workers=0)[1]]))
    heads = (f"{times} times the", "planning: time", "memory", "building: time", "memory")
    grown = {"legs": costs[1] / costs[0], "length": costs[2] / costs[0]}
    return table(heads, [(name, *(f"× {ratio:.1f}" for ratio in ratios)) for name, ratios in grown.items()])


def minimum_times():
    """Each of railtoolkit's trains on each of its paths, as a share above the published time."""
    folder, above = DATA / "railtoolkit", []
    for row in csv.DictReader((folder / "running-times.csv").read_text(encoding="utf-8").splitlines()):
        vehicle = load_vehicle(folder / "trains" / f"{row['train']}.yaml")
        route = load_route(folder / "paths" / f"{row['path']}.yaml")
        above.append(plan(vehicle, route, supplement_percent=0).legs[0].min_time_s / float(row["time_s"]) - 1)
    heads = ("published times", "ours above them: least", "most")
    return table(heads, [(len(above), percent(min(above), 2), percent(max(above), 2))])


def jobs(options):
    need_data("ttobench", "railtoolkit/running-times.csv")
    if not find_spec("casadi"):
        raise Missing('notchwise is installed without its "bench" extra')
    return {
        "planner": Job(30, baseline, 1 if options.sample else None),
        "minimum-times": Job(2, minimum_times),
        "growth": Job(100, growth, 2 if options.sample else 10),
    }


def tables(results, options):
    return results
