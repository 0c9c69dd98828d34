"""A survey of tram-line from the firmware's own log, and the advice that comes of it.

The board has a level copy of the line, and a resistance that is 30 % too high. The skilled driver follows its cues.
Each trip has noise on the current, a line voltage that is up to 15 % off, and a load of its own. Then the same driver
runs the true line on advice from the true files, from the surveyed ones and from the wrong ones.

An energy is a mean with its standard error. The simulated voltage and load are steady within a trip, which real ones
are not. Most of the gradients' error is in where a sharp change lies.
"""

from dataclasses import replace
from random import Random

import numpy as np
from support.host.cli import run
from support.host.logged import logged_trip
from support.host.trips import drive

from benchmarks.driving import net_kwh
from benchmarks.lines import TRAM, built, vehicle_and_route
from benchmarks.section import Job, percent, table
from notchwise import load_route, load_vehicle, plan
from notchwise.device.in_process import IN_PROCESS
from notchwise.formats.bundled import locate
from notchwise.formats.native.route_writer import route_text
from notchwise.formats.native.vehicle_writer import Measured, vehicle_text
from notchwise.model.route import ZERO
from notchwise.simulation.scenarios import Scenario
from notchwise.tables.build import build_tables

TRIPS_EACH_WAY = 10
SPEEDS_KMH = np.array([10, 30, 50])


def jobs(options):
    return {"survey": Job(170, survey, options)}


def files_in(folder):
    return load_vehicle(folder / "vehicle.toml"), load_route(folder / "route.toml")


def plans_of(vehicle, *routes):
    return [plan(vehicle, route, law="optimal") for route in routes]


def recorded(folder, tram, line, trips):
    """Logs of the true line, each way in turn, from a board that has the folder's files."""
    vehicle, route = files_in(folder)
    tables = build_tables(plans_of(vehicle, route, route.reversed()))
    truths = plans_of(tram, line, line.reversed())
    for seed in range(trips):
        random, way, path = Random(f"survey {seed}"), seed % 2, folder / f"{seed}.nwl"
        day = Scenario(
            ("noise",), noise=0.02, voltage_ratio=random.uniform(0.85, 1.15), mass_ratio=random.uniform(0.85, 1.15)
        )
        path.write_bytes(logged_trip(truths[way], tables, way, day, 100 + seed, silent=False, port=IN_PROCESS)[0])
        yield path


def survey(options):
    tram, line = vehicle_and_route(TRAM)
    wrong, found = options.scratch / "wrong", options.scratch / "surveyed"
    wrong.mkdir()
    (wrong / "route.toml").write_text(route_text(replace(line, gradients=ZERO)), encoding="utf-8")
    (wrong / "vehicle.toml").write_text(vehicle_text(locate("kt4su", "vehicle"), tram, Measured((1.3, 1.3)), ()))
    logs = recorded(wrong, tram, line, 2 if options.sample else 2 * TRIPS_EACH_WAY)
    outcome = run("survey", wrong / "vehicle.toml", wrong / "route.toml", *logs, "-o", found)
    assert outcome.code == 0, outcome.err
    vehicle, route = files_in(found)
    at_m = np.arange(0.5, line.stops[-1].position_m)
    off = route.gradients.at(at_m) - line.gradients.at(at_m)
    ratios = vehicle.resistance.force_n(SPEEDS_KMH / 3.6) / tram.resistance.force_n(SPEEDS_KMH / 3.6)
    rows = [
        ("error of the gradients, RMS", f"{1000 * np.sqrt(np.mean(off**2)):.1f} per mille"),
        ("worst error of the resistance, at 10, 30 and 50 km/h", percent(np.abs(ratios - 1).max())),
    ]
    truth, true_tables, _ = built(options, TRAM)

    def energies_kwh(tables):
        return np.array([net_kwh(drive(truth, tables, (), seed)) for seed in range(options.seeds)])

    true_kwh = energies_kwh(true_tables)
    for name, folder in (("surveyed", found), ("wrong", wrong)):
        more = 100 * (energies_kwh(build_tables(plans_of(*files_in(folder)))) - true_kwh) / true_kwh.mean()
        label = f"energy of advice from the {name} files, over that from the true ones"
        rows.append((label, f"{more.mean():z.1f} ± {more.std() / np.sqrt(len(more)):.1f} %"))
    return [*rows, ("seeds for each energy", options.seeds)]


def tables(results, options):
    return {"survey": table(("", "measured"), results["survey"])}
