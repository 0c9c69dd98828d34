"""The campaign of odd driving.

It runs in simulation, without a receiver, on the made-up lines of tests/support/host/odd_driving.py. The driver keeps
the limits, but otherwise changes every 5 to 40 s between the cues and any speed, and may leave early. The tram halts
anywhere, passes a quarter of its stops, and meets other trams at the rest. Half of the trips have the door input. Each
starts on a unit that has learnt nothing, which is its worst case.

The table counts the trips on which a rule is broken for a tick or more. A limit's ends are judged within 5 m. `power`
is too early if the tram is at most 12 m short of the mark, and over 1.5 s before its departure.
"""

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
