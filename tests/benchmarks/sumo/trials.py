"""The section's jobs: each driver on each seed, with the street measured and the images built once."""

from importlib.util import find_spec
from typing import NamedTuple

from benchmarks.section import Job, Missing, made_once
from benchmarks.sumo.advised import Advised
from benchmarks.sumo.allowance import measured_routes
from benchmarks.sumo.street import write_network
from benchmarks.sumo.trip import drive
from benchmarks.sumo.unaided import Style, Unaided
from notchwise import Rig, build_image, load_vehicle, plan
from notchwise.device.in_process import IN_PROCESS

VEHICLE = "kt4su"
SEEDS = 6
CALIBRATION_SEEDS = 20
BY_LEG = "advised, with `hold_up_s`"
BY_PLACE = "advised, with hold-ups at their places"
BY_THE_BOOK = Style(top_kmh=49, reserve=1)
"""Keeps just the allowance in hand, and when late goes as fast as the limit lets a skilled driver."""
STYLES = (Style(33), Style(36, 0), Style(42, 0), Style(42, 1), Style(49, 0), BY_THE_BOOK, Style(49, 2))


class Score(NamedTuple):
    """Of one trip."""

    energy_kwh: float
    late_share: float
    lateness_s: float
    halts_per_leg: float
    prompts_per_leg: float = 0.0
    unadvised_share: float = 0.0


def jobs(options):
    if not (find_spec("libsumo") and find_spec("sumo")):
        raise Missing('Eclipse SUMO is not installed; add it with .venv/bin/pip install --editable ".[sumo]"')
    seeds = range(options.seeds if options.seeds_given else SEEDS)
    styles = [BY_THE_BOOK] if options.sample else STYLES
    made = {(name, seed): Job(6, advised, options, name, seed) for name in (BY_LEG, BY_PLACE) for seed in seeds}
    return made | {(style, seed): Job(1, unaided, options, style, seed) for style in styles for seed in seeds}


def surveyed(options):
    """SUMO's network, and the route in each of its two forms."""

    def survey():
        network = write_network(options.scratch)
        routes = measured_routes(network, load_vehicle(VEHICLE), 2 if options.sample else CALIBRATION_SEEDS)
        return network, dict(zip((BY_LEG, BY_PLACE), routes, strict=True))

    return made_once(options, "sumo street", survey)


def advised(options, name, seed):
    network, routes = surveyed(options)
    route = routes[name]
    vehicle = load_vehicle(VEHICLE)

    def build():
        return build_image(plan(vehicle, route, law="optimal", late_price_kwh_per_min=options.late_price_kwh_per_min))

    with Rig(made_once(options, f"sumo {name}", build), IN_PROCESS) as rig:
        driver = Advised(rig, seed)
        trip = drive(network, vehicle, route, driver, seed)
    return score(trip, route)._replace(
        prompts_per_leg=len(driver.prompts.seen) / route.leg_count,
        unadvised_share=driver.unadvised_s / trip.arrivals_s[-1],
    )


def unaided(options, style, seed):
    network, routes = surveyed(options)
    route = routes[BY_LEG]
    return score(drive(network, load_vehicle(VEHICLE), route, Unaided(route, style, seed), seed), route)


def score(trip, route):
    legs = route.leg_count
    return Score(trip.energy_kwh, trip.late_stops(route) / legs, trip.mean_lateness_s(route), len(trip.halts) / legs)
