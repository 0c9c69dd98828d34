"""Whether `build` and `validate --image` agree on sound cases. Also extreme plans, and damaged files.

The sound cases are made-up vehicles on lines of two or three legs, and each TTOBench train on a random leg of each
track. The made-up ranges are assumed to be realistic, and are in tests/support/host/realistic.py. Each warning and each
failure is printed. The extreme plans are for vehicles far from any real one.
"""

from collections import Counter, defaultdict
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from unittest.mock import patch

from support.data import DATA
from support.host.random_files import KINDS, is_read
from support.host.random_lines import planned_or_refused, random_route, random_vehicle
from support.host.realistic import kind_of, realistic_plan

from benchmarks.section import Job, need_data, percent, table
from notchwise import load_route, load_vehicle, plan, validate
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.validation.trial_runs import leg_warnings

LINES, FILES_OF_EACH_KIND = 200, 500
PASSES, WARNED, FAILS = OUTCOMES = "pass", "warned of by `build`", "fail without a warning"


def jobs(options):
    need_data("ttobench")
    lines, files = (2, 2) if options.sample else (LINES, FILES_OF_EACH_KIND)
    trains, tracks = (sorted((DATA / "ttobench" / folder).glob("*.json")) for folder in ("trains", "tracks"))
    pairs = [] if options.sample else product(trains, tracks)
    made = {seed: Job(10, made_up, seed) for seed in range(lines)}
    made |= {f"{train.stem} on {track.stem}": Job(30, on_ttobench, train, track) for train, track in pairs}
    return made | {"plans": Job(60, count_plans, lines), "files": Job(60, count_files, files)}


def made_up(seed):
    return kind_of(seed), outcome(realistic_plan(seed), f"seed {seed}")


def on_ttobench(train, track):
    name = f"{train.stem} on {track.stem}"
    route = load_route(track)
    leg = Random(name).randint(1, route.leg_count)
    return "TTOBench", outcome(plan(load_vehicle(train), route, leg=leg), f"{name}, leg {leg}")


def outcome(planned, name):
    """What the two commands do by default, but in process. `validate` is spared building the same tables again."""
    built = build_tables([planned])
    if warnings := leg_warnings([planned], built):
        print(f"{name} is warned of: {warnings[0]}", flush=True)
        return WARNED
    with patch("notchwise.validation.fitting.build_tables", return_value=built):
        result = validate(planned, image=write_image(built), port="in-process")
    if not result.passed:
        print(f"{name} FAILS: {'; '.join(str(check) for check in result.checks if check.failed)}", flush=True)
    return PASSES if result.passed else FAILS


def count_plans(count):
    made = faulty = 0
    for seed in range(count):
        try:
            made += bool(planned_or_refused(random_vehicle(seed), random_route(seed, 10_000), seed))
        except AssertionError as fault:
            faulty += 1
            print(f"seed {seed}: {fault}", flush=True)
    return {"longer lines, only planned": count, "their plans that obey the physics": made, "that do not": faulty}


def count_files(count):
    with TemporaryDirectory() as folder:
        read = sum(is_read(kind, seed, Path(folder)) for kind in KINDS for seed in range(count))
    return {"damaged files": count * len(KINDS), "of those, read and not refused": read}


def tables(results, options):
    others = results["plans"] | results["files"]
    kinds = defaultdict(Counter)
    for kind, found in (result for key, result in results.items() if key not in ("plans", "files")):
        kinds[kind][found] += 1
    kinds["in all"] = sum(kinds.values(), Counter())
    rows = [
        (kind, counts.total(), *(f"{counts[each]} ({percent(counts[each] / counts.total())})" for each in OUTCOMES))
        for kind, counts in kinds.items()
    ]
    return {
        "realistic-cases": table(("vehicles", "cases", *OUTCOMES), rows),
        "random-cases": table(("", "cases"), [(name, f"{count:,}") for name, count in others.items()]),
    }
