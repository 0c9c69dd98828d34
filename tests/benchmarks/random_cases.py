"""Random vehicles on random routes, and damaged files, beyond what the tests have time for."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from support.host.random_files import KINDS, is_read
from support.host.random_lines import planned_or_refused, random_route, random_vehicle, unsafe_checks

from benchmarks.section import Job, table
from notchwise import InfeasibleError, InputError, build_image, validate
from notchwise.model.driver import IDEAL
from notchwise.tables.image.reader import tight_legs

LINES, FILES_OF_EACH_KIND = 200, 500
TRIPS, REFUSED = "random lines", "refused by `build`, with the reason"
PASSED, BOARD_PASSED = "pass every check", "pass the board's verdict"
ONLY_TIME_OR_ENERGY = "fail only on time or energy"
WARNED, WARNED_AND_PASSED = "warned of by `build` as too tight", "of those, pass all the same"


def jobs(options):
    lines, files = (2, 2) if options.sample else (LINES, FILES_OF_EACH_KIND)
    made = {seed: Job(10, validated, seed) for seed in range(lines)}
    return made | {"plans": Job(60, count_plans, lines), "files": Job(60, count_files, files)}


def validated(seed):
    """The rows of the table in which this line counts."""
    try:
        made = planned_or_refused(random_vehicle(seed), random_route(seed, 1000), seed)
        image = made and build_image(made, driver=IDEAL)
    except (InfeasibleError, InputError):
        image = None
    if not image:
        return {TRIPS: 1, REFUSED: 1}
    result, warned = validate(made, image=image), bool(tight_legs(image))
    failed = [check for check in result.checks if check.failed]
    if failed:
        print(f"seed {seed}: {'; '.join(map(str, failed))}", flush=True)
    return {
        TRIPS: 1,
        REFUSED: 0,
        PASSED: not failed,
        BOARD_PASSED: result.board_passed,
        ONLY_TIME_OR_ENERGY: bool(failed) and not unsafe_checks(result),
        WARNED: warned,
        WARNED_AND_PASSED: warned and not failed,
    } | {f"fail: {check.name}": 1 for check in failed}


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
    totals = Counter()
    for counts in results.values():
        totals.update(counts)
    return {"random-cases": table(("", "cases"), [(name, f"{count:,}") for name, count in totals.items()])}
