"""Random vehicles on random routes, and damaged files, beyond what the tests have time for.

python tests/benchmarks/random_cases.py [PLANS [TRIPS [FILES_OF_EACH_KIND]]]
"""

import os
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from support.host.random_files import KINDS, is_read
from support.host.random_lines import planned_or_refused, random_route, random_vehicle, unsafe_checks

from notchwise import InfeasibleError, InputError, build_image, validate
from notchwise.model.driver import IDEAL
from notchwise.tables.image.reader import tight_legs


def count_plans(count):
    made = faulty = 0
    for seed in range(count):
        try:
            made += bool(planned_or_refused(random_vehicle(seed), random_route(seed, 10_000), seed))
        except AssertionError as fault:
            faulty += 1
            print(f"seed {seed}: {fault}", flush=True)
    print(f"{count} lines: {made} plans obey the physics, {faulty} are faults, the rest are refused for a gradient")


def validated(seed):
    """None if the line is refused. Otherwise whether `build` warned, two verdicts, and the failed checks."""
    try:
        if not (made := planned_or_refused(random_vehicle(seed), random_route(seed, 1000), seed)):
            return None
        image = build_image(made, driver=IDEAL)
    except (InfeasibleError, InputError):
        return None
    result = validate(made, image=image)
    failed = [check for check in result.checks if check.failed]
    return bool(tight_legs(image)), result.board_passed, not unsafe_checks(result), failed


def count_trips(count):
    totals, names = Counter(), Counter()
    with ProcessPoolExecutor() as pool:
        for seed, outcome in enumerate(pool.map(validated, range(count))):
            if outcome:
                warned, board_passed, safe, failed = outcome
                totals.update({"built": 1, "board": board_passed, "safe": safe, "passed": not failed})
                totals.update({"warned": warned, "kept anyway": warned and not failed})
                names.update(check.name for check in failed)
                if failed:
                    print(f"seed {seed}: {'; '.join(map(str, failed))}", flush=True)
    print(*(f"{times} fail: {name}" for name, times in names.most_common()), sep="\n")
    print(
        f"{count} trips: {count - totals['built']} are refused with a reason. Of the rest, {totals['board']} pass the "
        f"board's verdict, {totals['safe']} pass all but time and energy, and {totals['passed']} pass everything. "
        f"`build` warns of too tight a timetable for {totals['warned']}, of which {totals['kept anyway']} pass."
    )


def count_files(count):
    with tempfile.TemporaryDirectory() as folder:
        read = sum(is_read(kind, seed, Path(folder)) for kind in KINDS for seed in range(count))
    print(f"{count * len(KINDS)} damaged files of {len(KINDS)} kinds: {read} read, the rest refused")


def main(plans=200, trips=200, files=500):
    count_plans(plans)
    count_trips(trips)
    count_files(files)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
