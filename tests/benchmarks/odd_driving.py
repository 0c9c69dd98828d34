"""The campaign of odd driving."""

import numpy as np
from support.data import ROOT
from support.host.odd_driving import NO_ADVICE, WRONG_LEG, odd_trip

from benchmarks.section import Job, percent, table
from notchwise.validation import rules

PAGE = ROOT / "docs" / "faults.md"
TRIPS = 120
KINDS = ("as in the files", "wheel up to 3 % off", "legs up to 2 % off", "both")
RULES = (rules.EARLY, rules.DOORS, rules.OVER_LIMIT, rules.WARNING, WRONG_LEG, NO_ADVICE)


def jobs(options):
    return {seed: Job(6, reported, seed) for seed in range(len(KINDS) if options.sample else TRIPS)}


def reported(seed):
    broken, wheel_error = odd_trip(seed)
    if broken:
        print(f"seed {seed}: {dict(broken)} ticks", flush=True)
    return broken, wheel_error


def tables(results, options):
    kinds = [[result for seed, result in results.items() if seed % len(KINDS) == kind] for kind in range(len(KINDS))]
    rows = [("trips", *map(len, kinds))]
    rows += [(f"with {rule}", *(sum(rule in broken for broken, _ in each) for each in kinds)) for rule in RULES]
    errors = [np.median([abs(error) for _, error in each]) for each in kinds]
    return {
        "odd-driving": table(("", *KINDS), [*rows, ("median error of the wheel at the end", *map(percent, errors))])
    }
