"""Seeded trips on good and bad days, advised by the firmware in process.

The skilled driver follows the cues under the optimal law. A bad day is one of the scenarios that bear on driving, and
the lines take them in turn. Only with `--seeds 20` does every line meet every scenario, so a shorter run can miss a
line's worst case. Energy is for the undisturbed trips, as a mean and a standard deviation. The other figures are for
all trips.

The VIRM6 runs Songjiazhuang-Yizhuang with 10 % over the minimum time. The best run there is one spell of power and one
coast, which the expert drives too. But the expert brakes either by regeneration alone or firmly, while the cue lets the
driver regenerate first and add friction near the stop. Limits cost the advised driver more than the expert: a cue never
names more than the limit that holds, so the prompt to leave one comes only at its end, and the answer takes 2 s.

The gain from sharing slack compares the first seeds with the same trips on the timetable from `--share-time`. An
imported line has no timing points, so the times at all its intermediate stops move freely.

Overspeed and overrun measure the simulated driver, who keeps limits and stops unaided, and does not allow for the jerk
limit of `force-lag`. That driver's vehicle has a force that lags the handle, which makes the handle harder to estimate.

`human` and `ideal` follow the advised notch, and `ideal` has only one undisturbed trip. A person does badly at that on
short legs with a sharp limit, such as legs 2 and 4 of tram-line, because each change costs a reaction time.
"""

import math
from collections import defaultdict

import numpy as np
from support.host.trips import drive

from benchmarks.lines import FREIBURG, METRO, TRAM, built, chosen
from benchmarks.section import Job, folded, percent, table_of
from notchwise.simulation.scenarios import SCENARIOS
from notchwise.tables.image.reader import describe_image
from notchwise.tables.image.writer import write_image
from notchwise.validation.audit.driving import over_limit_m_s
from notchwise.validation.legs import EARLY_S, LATE_S, avoidable_error_s

LINES = (TRAM, METRO, *FREIBURG)
BAD_DAYS = [name for name in SCENARIOS if name not in ("storage-sensor", "full-line")]
USUAL, BAD, SLACK_SHARED, SIZE = "undisturbed", "bad day", "slack shared", "size"


def bad_day_count(seeds):
    """20 seeds go with each scenario once."""
    return math.ceil(seeds * len(BAD_DAYS) / 20)


def jobs(options):
    made, count = {}, bad_day_count(options.seeds)
    lines = chosen(LINES, options)
    cases = [("skilled", line) for line in lines]
    cases += [(driver, line) for driver in ("human", "ideal") for line in lines if line in (TRAM, METRO)]
    for driver, line in cases:
        for seed in range(1 if driver == "ideal" else options.seeds):
            made[driver, line, USUAL, seed] = Job(9, usual_trip, options, line, driver, seed)
        for seed in range(0 if driver == "ideal" else count):
            # Each line goes on in the list where the one before stopped, so few seeds still cover every scenario.
            scenario = BAD_DAYS[(LINES.index(line) * count + seed) % len(BAD_DAYS)]
            made[driver, line, BAD, seed] = Job(8, bad_trip, options, line, driver, scenario, seed)
        if driver == "skilled":
            made[driver, line, SIZE, 0] = Job(10, size, options, line)
            for seed in range(max(options.seeds // 5, 1)):
                made[driver, line, SLACK_SHARED, seed] = Job(12, slack_shared_kwh, options, line, seed)
    return made


def keeping(trip):
    """How a trip kept time, limits and stops. This needs none of the baselines, which are slow."""
    world, motion = trip.world, trip.world.motion
    return {
        "errors_s": [avoidable_error_s(motion.vehicle, motion.route, run) for run in world.runs if not run.passed],
        "overspeed_kmh": max(0.0, 3.6 * (over_limit_m_s(trip.trace, world) * trip["following"]).max()),
        "overrun_m": max([0.0, *(run.stop_error_m * run.followed for run in world.runs)]),
        "handle": trip.handle_accuracy,
        "prompts": sum(run.prompts for run in world.runs) / max(len(world.runs), 1),
        "unfinished": len(world.legs) - len(world.runs),
    }


def net_kwh(trip):
    return sum(run.drawn_j - run.returned_j for run in trip.world.runs) / 3.6e6


def usual_trip(options, line, driver, seed):
    planned, tables, _ = built(options, line, driver)
    trip = drive(planned, tables, (), seed)
    return trip.figures() | keeping(trip) | {"day": USUAL}


def bad_trip(options, line, driver, scenario, seed):
    planned, tables, _ = built(options, line, driver)
    return keeping(drive(planned, tables, [scenario], seed)) | {"day": f"`{scenario}`"}


def slack_shared_kwh(options, line, seed):
    planned, tables, _ = built(options, line, slack_shared=True)
    return net_kwh(drive(planned, tables, (), seed))


def size(options, line):
    planned, tables, cpu_s = built(options, line)
    legs = describe_image(write_image(tables)).trips[0].legs
    return {
        "largest leg's tables": f"{max(leg.table_bytes for leg in legs):,} bytes",
        "CPU time to build a leg": f"{cpu_s / len(planned.legs):.2f} s",
    }


def mean(trips, name):
    return np.mean([trip[name] for trip in trips])


def punctual(trips):
    return percent(np.mean([-EARLY_S <= error_s <= LATE_S for trip in trips for error_s in trip["errors_s"]]))


def energy_cells(usual):
    scatter = f" ± {np.std([trip['expert_percent'] for trip in usual]):.1f}" if len(usual) > 1 else ""
    return {
        "kWh a trip": f"{mean(usual, 'energy_kwh'):.2f}",
        "under the expert": f"{mean(usual, 'expert_percent'):z.1f}{scatter} %",
        "over the optimum": f"{mean(usual, 'gap_percent'):z.1f} %",
    }


def keeping_cells(trips):
    fastest = max(trips, key=lambda trip: trip["overspeed_kmh"])
    over_kmh = round(fastest["overspeed_kmh"], 2)
    return {
        "worst overspeed": f"{over_kmh:.2f} km/h, {fastest['day']}" if over_kmh else "none",
        "worst overrun": f"{max(trip['overrun_m'] for trip in trips):.1f} m",
        "legs unfinished": sum(trip["unfinished"] for trip in trips),
        "handle estimated rightly": percent(mean(trips, "handle")),
    }


def tables(results, options):
    cases = defaultdict(lambda: defaultdict(list))
    for (driver, line, kind, _), result in results.items():
        cases[driver, line][kind].append(result)
    savings, limits, others = [], [], []
    for (driver, line), trips in cases.items():
        usual, shared_kwh = trips[USUAL], trips[SLACK_SHARED]
        every = usual + trips[BAD]
        if driver == "skilled":
            gain = 1 - np.mean(shared_kwh) / mean(usual[: len(shared_kwh)], "energy_kwh")
            cells = {
                "prompts a leg": f"{mean(every, 'prompts'):.2f}",
                "punctual": punctual(every),
                "punctual on bad days": punctual(trips[BAD]),
                "gain from sharing slack": percent(gain),
            }
            savings.append({"line": line} | energy_cells(usual) | cells)
            limits.append({"line": line} | keeping_cells(every) | trips[SIZE][0])
        else:
            cells = {"changes of notch": f"{mean(usual, 'changes'):.0f}", "punctual": punctual(every)}
            others.append({"driver": f"`{driver}`", "line": line} | energy_cells(usual) | cells | keeping_cells(every))
    caption = (
        f"Trips on each line: {options.seeds} undisturbed, {bad_day_count(options.seeds)} on bad days, "
        f"and {max(options.seeds // 5, 1)} with the slack shared."
    )
    savings, limits = folded(savings, options), folded(limits, options)
    made = {"driving": f"{caption}\n\n{table_of(savings)}", "driving-limits": table_of(limits)}
    return made | ({"other-drivers": table_of(others)} if others else {})
