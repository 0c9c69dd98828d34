"""Public data from outside the checkout, and the bundled examples, each loaded once."""

import csv
import os
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from notchwise import load_route, load_vehicle, plan
from notchwise.model.driver import IDEAL
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from support.host.cli import run

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("NOTCHWISE_DATA") or ROOT.parent / "shared" / "data").resolve()
SAMPLES = ROOT / "tests" / "samples"
VIRM6 = DATA / "ttobench" / "trains" / "NL_Intercity_VIRM6.json"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="no public data: see docs/development/test-data.md")
if os.environ.get("NOTCHWISE_DATA") and not DATA.is_dir():
    raise FileNotFoundError(f"NOTCHWISE_DATA names {DATA}, which is not a folder")


def needs(name):
    """Skips a test unless the public data has this file or folder."""
    return pytest.mark.skipif(not (DATA / name).exists(), reason=f"no {name}; see docs/development/test-data.md")


def track(name):
    return DATA / "ttobench" / "tracks" / f"{name}.json"


@cache
def freiburg(line, direction, street=False):
    """One of the five tram lines, as `import gtfs` writes it: on a clear line, or on a street as by default."""
    with TemporaryDirectory() as folder:
        feed, path = DATA / "gtfs" / "freiburg-2020.zip", Path(folder) / "line.toml"
        options = () if street else ("--no-street",)
        outcome = run("import", "gtfs", feed, "--route", line, "--direction", direction, "-o", path, *options)
        assert outcome.code == 0 and "from end to end are kept" in outcome.err
        return load_route(path)


@cache
def helsinki():
    """The tram of the recorded ride, and its line as `import gtfs` writes it."""
    with TemporaryDirectory() as folder:
        feed, tram, path = DATA / "helsinki" / "feed", DATA / "helsinki" / "tram.toml", Path(folder) / "line.toml"
        choice = ("--route", 6, "--direction", 1, "--vehicle", tram, "--line-speed", 50)
        assert run("import", "gtfs", feed, *choice, "-o", path).code == 0
        return load_vehicle(tram), load_route(path)


def published_times_s(feed):
    """The departures of a feed that has one trip, from its first."""
    rows = csv.DictReader((feed / "stop_times.txt").read_text(encoding="utf-8").splitlines())
    clocks = [[int(part) for part in row["departure_time"].split(":")] for row in rows]
    times_s = [3600 * hours + 60 * minutes + seconds for hours, minutes, seconds in clocks]
    return [time_s - times_s[0] for time_s in times_s]


@cache
def planned(vehicle, route, **options):
    return plan(load_vehicle(vehicle), load_route(route), **options)


@cache
def tables_for(vehicle, route, driver=IDEAL, **options):
    return build_tables([planned(vehicle, route, **options)], driver)


@cache
def image_for(vehicle, route, driver=IDEAL, **options):
    return write_image(tables_for(vehicle, route, driver, **options))
