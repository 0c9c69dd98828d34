"""Measures the sections of docs/figures.md, and writes their tables there.

A section that lacks the public data, SUMO or the emulator is skipped, and its tables stay. So do those of a section
that fails, which gives exit code 1. Times are measured with every core busy, and vary from run to run.
"""

import argparse
import math
import os
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

SECTIONS = (
    "agreement",
    "driving",
    "streets",
    "not_as_planned",
    "modern",
    "sumo",
    "hybrid",
    "hybrid_duty",
    "day",
    "receiver_logs",
    "estimate",
    "survey",
    "learnt_street",
    "trial",
    "time_and_memory",
    "desk",
    "planner",
)
CAMPAIGNS = ("mutation", "planted_faults", "random_cases", "odd_driving", "faults", "long_duty")
"""These are long, so they run only when named."""
SEEDS = 2


def parsed_arguments():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    known = (*SECTIONS, *CAMPAIGNS, "campaigns")
    parser.add_argument("names", nargs="*", metavar="SECTION", help=f"any of {', '.join(known)}")
    parser.add_argument("--seeds", type=int, help="undisturbed trips on each line, and trips by each driver in sumo")
    parser.add_argument("--sample", action="store_true", help="run a tiny version, and print without writing")
    parser.add_argument("--lines", nargs="+", default=(), metavar="WORD", help="drive only these, and write nothing")
    parser.add_argument("--late-price", type=float, metavar="KWH", help="of a late minute in sumo; writes nothing")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in known]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(known)}")
    if arguments.workers < 1 or (arguments.seeds is not None and arguments.seeds < 1):
        parser.error("--seeds and --workers must be 1 or more")
    if arguments.late_price is not None and not 0 <= arguments.late_price < math.inf:
        parser.error("--late-price is the kWh that a minute late at a stop is worth, 0 or more")
    return arguments


def main():
    arguments = parsed_arguments()
    # Each core has a job already. numpy reads this when it is first imported.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    from benchmarks.runner import run
    from benchmarks.section import Options

    names = [each for name in arguments.names or SECTIONS for each in (CAMPAIGNS if name == "campaigns" else [name])]
    sections = {name: import_module(f"benchmarks.{name}") for name in names}
    with TemporaryDirectory(prefix="notchwise-figures-") as scratch:
        seeds = 1 if arguments.sample else arguments.seeds
        options = Options(
            Path(scratch),
            seeds or SEEDS,
            arguments.sample,
            tuple(arguments.lines),
            seeds_given=seeds is not None,
            late_price_kwh_per_min=arguments.late_price,
        )
        return 0 if run(sections, options, arguments.workers) else 1


if __name__ == "__main__":
    sys.exit(main())
