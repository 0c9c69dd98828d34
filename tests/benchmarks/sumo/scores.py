"""The section's tables: what each driver did, and the advised ones against the baseline."""

import math
from collections import defaultdict
from itertools import permutations

import numpy as np

from benchmarks.section import percent, table_of
from benchmarks.sumo.trials import BY_LEG, BY_PLACE, BY_THE_BOOK, Score

SAME_SHARE = 1e-9
"""Means of the same number of late stops may differ by their rounding."""


def baseline_of(unaided):
    """The cheapest style that is late no more often than driving by the book. The advice has no part in the choice."""
    most_late = unaided[BY_THE_BOOK].late_share + SAME_SHARE
    punctual = [style for style, score in unaided.items() if score.late_share <= most_late]
    return min(punctual, key=lambda style: unaided[style].energy_kwh)


def cheapest_kwh(scores, late_share):
    """The least energy of any style, or any mix of two, that is late no more often than this. None if there is none."""
    energies_kwh = [score.energy_kwh for score in scores if score.late_share <= late_share + SAME_SHARE]
    for a, b in permutations(scores, 2):
        if a.late_share < late_share < b.late_share:
            energies_kwh.append(np.interp(late_share, (a.late_share, b.late_share), (a.energy_kwh, b.energy_kwh)))
    return min(energies_kwh, default=None)


def tables(results, options):
    trips = defaultdict(list)
    for (driver, _), score in results.items():
        trips[driver].append(score)
    means = {driver: Score(*np.mean(scores, axis=0)) for driver, scores in trips.items()}
    unaided = {driver: mean for driver, mean in means.items() if driver not in (BY_LEG, BY_PLACE)}
    baseline = baseline_of(unaided)
    drivers = []
    verdicts = []
    for driver, mean in means.items():
        if driver in unaided:
            name = f"{'**the baseline:**' if driver == baseline else 'unaided:'} {driver}"
            drivers.append({"driver": name} | _cells(mean) | {"prompts a leg": "", "time without advice": ""})
            continue
        advice = {"prompts a leg": f"{mean.prompts_per_leg:.2f}", "time without advice": percent(mean.unadvised_share)}
        drivers.append({"driver": driver} | _cells(mean) | advice)
        saving = 1 - mean.energy_kwh / means[baseline].energy_kwh
        later = mean.late_share - means[baseline].late_share
        saving_error, later_error = _errors(trips[driver], trips[baseline])
        equal_kwh = cheapest_kwh(list(unaided.values()), mean.late_share)
        verdicts.append(
            {
                "driver": driver,
                "energy under the baseline": f"{100 * saving:z.1f}{saving_error} %",
                "stops late, over the baseline": f"{100 * later:+z.1f}{later_error} points",
                "energy under unaided driving that is late as often": (
                    percent(1 - mean.energy_kwh / equal_kwh) if equal_kwh else "none is so punctual"
                ),
            }
        )
    price = options.late_price_kwh_per_min
    priced = "the default" if price is None else f"{price:g} kWh"
    caption = f"Trips by each driver: {len(trips[baseline])}. Price of a late minute: {priced}."
    return {"sumo": f"{caption}\n\n{table_of(drivers)}\n\n{table_of(verdicts)}"}


def _cells(mean):
    return {
        "kWh a trip": f"{mean.energy_kwh:.2f}",
        "stops over 5 s late": percent(mean.late_share),
        "mean lateness": f"{mean.lateness_s:.1f} s",
        "halts a leg": f"{mean.halts_per_leg:.2f}",
    }


def _errors(advised, baseline):
    """The standard errors of the saving and of the difference in late stops, in %, from the pairs on each seed."""
    if len(advised) < 2:
        return "", ""
    error = Score(*np.std(np.subtract(advised, baseline), axis=0, ddof=1) / math.sqrt(len(advised)))
    baseline_kwh = np.mean([score.energy_kwh for score in baseline])
    return f" ± {100 * error.energy_kwh / baseline_kwh:.1f}", f" ± {100 * error.late_share:.1f}"
