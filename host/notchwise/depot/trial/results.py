"""A trial in words, as a table, as JSON and as a page."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from notchwise.depot.trial.runs import LegKey
from notchwise.depot.trial.saving import CONFIDENCE, LEAST_SAVING, Saving
from notchwise.formats.recordings.run_summaries import Summary
from notchwise.model.units import KWH, PERCENT
from notchwise.report.figures import BLUE, GREY, INK, legend_below, styled, svg_of
from notchwise.report.markup import page_html, table_html
from notchwise.report.table import Table
from notchwise.validation.legs import EARLY_S, LATE_S

UNTRIED = "This method has been tried in simulation only. It has seen no real service data."
METHOD = (
    "Whole trips are compared, each with its own kind: the same tables, the same line and the same two ends. A "
    "difference in lateness is turned into energy at {price:g} kWh for a minute late at a stop. The load is the mass "
    "that the unit learnt, and the number of stops and halts is allowed for too. The interval comes from how the "
    "result changes when whole {groups} are left out. It cannot allow for anything else that always differed between "
    "the two kinds of trip."
)
MOST_LABELS = 30


@dataclass(frozen=True)
class Trial:
    saving: Saving
    names: Mapping[LegKey, str]
    """The stop where each leg ends, as far as that is known."""
    late_price_kwh_per_min: float
    notes: tuple[str, ...]

    def runs(self, silent: bool) -> list[Summary]:
        return [run for journey in self.saving.arm(silent) for run in journey.runs]

    @cached_property
    def legs(self) -> dict[LegKey, tuple[list[float], list[float]]]:
        """The kWh of the silent and of the advised runs over each single leg that has both."""
        found: dict[LegKey, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
        for run in self.runs(True) + self.runs(False):
            if run.legs == 1:
                found[LegKey(run.image_id, run.trip, run.first_leg)][not run.silent].append(
                    (run.drawn - run.returned) / KWH
                )
        return {key: arms for key, arms in sorted(found.items()) if all(arms)}


def verdict(saving: Saving) -> list[str]:
    low, share, high = (round(each / PERCENT, 1) + 0.0 for each in (saving.low, saving.share, saving.high))
    found = f"Advised trips used {abs(share):.1f} % {'more' if share < 0 else 'less'} energy than silent ones"
    interval = f"The saving is {low:.1f} to {high:.1f} %, with {CONFIDENCE / PERCENT:.0f} % confidence."
    if saving.clear:
        outlook = "That is clear of zero, so no more trips are needed to tell."
    elif saving.more_trips:
        size = max(abs(saving.share), LEAST_SAVING) / PERCENT
        outlook = f"That includes no saving at all. To show {size:.1f} % takes about {saving.more_trips} more trips."
    else:
        outlook = f"That includes no saving at all, and there are trips enough to show one of {LEAST_SAVING:.0%}."
    doubt = "" if saving.clear else " That may be chance."
    return [f"{found}, at equal lateness and load.{doubt}", interval, outlook]


def arm_figures(trial: Trial, silent: bool) -> dict[str, float]:
    runs = trial.runs(silent)
    journeys = trial.saving.arm(silent)
    legs = sum(run.legs for run in runs)
    energy_kwh = sum(each.energy_j for each in journeys) / KWH
    return {
        "trips": len(journeys),
        "legs": legs,
        "kwh_per_trip": energy_kwh / len(journeys),
        "kwh_per_leg": energy_kwh / legs,
        "running_time_s": sum(run.moving_s for run in runs) / legs,
        "mean_late_s": fmean(each.mean_late_s for each in journeys),
        "inertia_ratio": fmean(run.inertia_ratio for run in runs),
        "punctual_percent": _share(runs, -EARLY_S, LATE_S),
        "late_percent": 100 - _share(runs, -np.inf, LATE_S),
    }


def _share(runs: Sequence[Summary], from_s: float, to_s: float) -> float:
    return 100 * sum(from_s <= run.late_s <= to_s for run in runs) / len(runs)


def arms_table(trial: Trial) -> Table:
    forms = ("{:.0f}", "{:.0f}", "{:.2f}", "{:.3f}", "{:.1f}", "{:.0f}", "{:.3f}", "{:.1f} %", "{:.1f} %")
    rows = [
        (name, *map(str.format, forms, arm_figures(trial, silent).values()))
        for name, silent in (("silent", True), ("advised", False))
    ]
    return Table(
        ("", "trips", "legs", "kWh a trip", "kWh a leg", "running s", "s late", "mass", "punctual", "late"), rows, (0,)
    )


def _leg_rows(trial: Trial) -> list[dict[str, Any]]:
    return [
        {
            "trip": key.trip,
            "leg": key.leg,
            "to": trial.names.get(key),
            "silent_runs": len(silent),
            "advised_runs": len(advised),
            "silent_kwh": fmean(silent),
            "advised_kwh": fmean(advised),
        }
        for key, (silent, advised) in trial.legs.items()
    ]


def _legs_table(trial: Trial) -> Table:
    """The stops have a column only if an image has named them."""
    rows = _leg_rows(trial)
    named = any(row["to"] for row in rows)
    keys = [key for key in next(iter(rows), ()) if named or key != "to"]
    cells = [tuple(f"{row[key]:.3f}" if key.endswith("kwh") else str(row[key] or "-") for key in keys) for row in rows]
    return Table(tuple(key.replace("_", " ").replace("kwh", "kWh") for key in keys), cells, (2,) if named else ())


def trial_json(trial: Trial) -> dict[str, Any]:
    saving = trial.saving
    return {
        "saving_percent": saving.share / PERCENT,
        "interval_percent": [saving.low / PERCENT, saving.high / PERCENT],
        "uncorrected_percent": saving.raw / PERCENT,
        "late_price_kwh_per_min": trial.late_price_kwh_per_min,
        "modelled": any(each.first.modelled for each in saving.journeys),
        "units": sorted({each.first.unit for each in saving.journeys} - {""}),
        "clear": saving.clear,
        "more_trips": saving.more_trips,
        "silent": arm_figures(trial, True),
        "advised": arm_figures(trial, False),
        "legs": _leg_rows(trial),
        "notes": trial.notes,
    }


def trial_html(trial: Trial) -> str:
    headline, *rest = verdict(trial.saving)
    with styled():
        chart = svg_of(trial_chart(trial))
    method = METHOD.format(price=trial.late_price_kwh_per_min, groups="days" if trial.saving.by_days else "trips")
    parts = [
        f'<h1 class="plain">Silent against advised trips</h1><p><strong>{headline}</strong> {" ".join(rest)}</p>',
        f"<p>Without allowing for lateness and load, the saving would be {trial.saving.raw / PERCENT:.1f} %.</p>",
        table_html(arms_table(trial)),
        f'<p class="note">These are plain means. An arrival is punctual from {EARLY_S:g} s early to {LATE_S:g} s late '
        "against the timetable, whatever held it up. The mass is a multiple of the vehicle file's.</p>",
        f"<h2>Leg by leg</h2><p>The advice moves time from one leg to another, so some legs cost more.</p>{chart}",
        table_html(_legs_table(trial)),
        f"<h2>Method</h2><p>{method}</p>",
        *(f'<p class="note">Note: {escape(note)}</p>' for note in trial.notes),
    ]
    return page_html("silent against advised trips", "".join(parts))


def trial_chart(trial: Trial) -> Figure:
    figure = Figure((10.5, 6), layout="constrained")
    legs = list(trial.legs)
    energy, lateness = figure.subplots(2, height_ratios=(3, 2))
    places = np.arange(len(legs))
    spread_s = np.linspace(-60, 60, 49)
    for silent, side, colour, name in ((True, -0.2, GREY, "silent"), (False, 0.2, BLUE, "advised")):
        by_leg = [arms[not silent] for arms in trial.legs.values()]
        errors_kwh = [np.std(each) for each in by_leg]
        energy.bar(places + side, list(map(fmean, by_leg)), 0.4, yerr=errors_kwh, color=colour, ecolor=INK, label=name)
        late_s = np.clip([run.late_s for run in trial.runs(silent)], spread_s[0], spread_s[-1])
        lateness.stairs(100 * np.histogram(late_s, spread_s)[0] / len(late_s), spread_s, color=colour, linewidth=1.5)
    shown = places[:: len(legs) // MOST_LABELS + 1]
    energy.set_xticks(shown, [f"{legs[n].trip}/{legs[n].leg}" for n in shown])
    energy.set(xlabel="trip / leg", ylabel="net kWh, and its scatter")
    lateness.axvspan(-EARLY_S, LATE_S, color=GREY, alpha=0.2, linewidth=0, label="punctual")
    lateness.set(xlabel="seconds late at a stop, up to a minute", ylabel="% of arrivals")
    legend_below(figure)
    return figure
