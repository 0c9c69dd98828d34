"""A trial in words, as a table, as JSON and as a page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from notchwise.depot.trial.runs import LegKey, LoggedRun
from notchwise.depot.trial.saving import CONFIDENCE, LEAST_SAVING, Saving
from notchwise.model.units import KWH, PERCENT
from notchwise.report.figures import BLUE, GREY, INK, legend_below, styled, svg_of
from notchwise.report.markup import page_html, table_html
from notchwise.report.table import Table
from notchwise.validation.legs import EARLY_S, LATE_S

UNTRIED = "This method has been tried in simulation only. It has seen no real service data."
METHOD = (
    "Each leg is compared with itself, at equal running time, load and number of halts. The load is the mass that the "
    "unit learnt. The interval comes from how the result changes when whole trips are left out. It cannot allow for "
    "anything else that differed between the two kinds of trip, such as the drivers or the season."
)
MOST_LABELS = 30


@dataclass(frozen=True)
class Trial:
    saving: Saving
    names: Mapping[LegKey, str]
    """The stop where each leg ends, as far as that is known."""
    notes: tuple[str, ...]

    def runs(self, silent: bool) -> list[LoggedRun]:
        return [run for leg in self.saving.legs for run in (leg.silent if silent else leg.advised)]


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
    return [f"{found}, at equal running time and load.{doubt}", interval, outlook]


def arm_figures(trial: Trial, silent: bool) -> dict[str, float]:
    runs = trial.runs(silent)
    saving = trial.saving
    return {
        "trips": saving.silent_trips if silent else saving.advised_trips,
        "legs": len(runs),
        "kwh_per_leg": fmean(run.energy_j for run in runs) / KWH,
        "running_time_s": fmean(run.moving_s for run in runs),
        "inertia_ratio": fmean(run.inertia_ratio for run in runs),
        "punctual_percent": _share(runs, -EARLY_S, LATE_S),
        "late_percent": 100 - _share(runs, -np.inf, LATE_S),
    }


def _share(runs: Sequence[LoggedRun], from_s: float, to_s: float) -> float:
    return 100 * sum(from_s <= run.late_s <= to_s for run in runs) / len(runs)


def arms_table(trial: Trial) -> Table:
    forms = ("{:.0f}", "{:.0f}", "{:.3f}", "{:.1f}", "{:.3f}", "{:.1f} %", "{:.1f} %")
    rows = [
        (name, *map(str.format, forms, arm_figures(trial, silent).values()))
        for name, silent in (("silent", True), ("advised", False))
    ]
    return Table(("", "trips", "legs", "kWh a leg", "running s", "mass", "punctual", "late"), rows, (0,))


def _leg_rows(trial: Trial) -> list[dict[str, Any]]:
    return [
        {
            "trip": leg.key.trip,
            "leg": leg.key.leg,
            "to": trial.names.get(leg.key),
            "silent_runs": len(leg.silent),
            "advised_runs": len(leg.advised),
            "silent_kwh": leg.silent_j / KWH,
            "advised_kwh": leg.advised_j / KWH,
        }
        for leg in trial.saving.legs
    ]


def _legs_table(trial: Trial) -> Table:
    """The stops have a column only if an image has named them."""
    rows = _leg_rows(trial)
    named = any(row["to"] for row in rows)
    keys = [key for key in rows[0] if named or key != "to"]
    cells = [tuple(f"{row[key]:.3f}" if key.endswith("kwh") else str(row[key] or "-") for key in keys) for row in rows]
    return Table(tuple(key.replace("_", " ").replace("kwh", "kWh") for key in keys), cells, (2,) if named else ())


def trial_json(trial: Trial) -> dict[str, Any]:
    saving = trial.saving
    return {
        "saving_percent": saving.share / PERCENT,
        "interval_percent": [saving.low / PERCENT, saving.high / PERCENT],
        "uncorrected_percent": saving.raw / PERCENT,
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
    parts = [
        f'<h1 class="plain">Silent against advised trips</h1><p><strong>{headline}</strong> {" ".join(rest)}</p>',
        f"<p>Without allowing for running time and load, the saving would be {trial.saving.raw / PERCENT:.1f} %.</p>",
        table_html(arms_table(trial)),
        f'<p class="note">These are plain means. An arrival is punctual from {EARLY_S:g} s early to {LATE_S:g} s late '
        "against the timetable, whatever held it up. The mass is a multiple of the vehicle file's.</p>",
        f"<h2>Leg by leg</h2>{chart}",
        table_html(_legs_table(trial)),
        f"<h2>Method</h2><p>{METHOD}</p>",
        *(f'<p class="note">Note: {escape(note)}</p>' for note in trial.notes),
    ]
    return page_html("silent against advised trips", "".join(parts))


def trial_chart(trial: Trial) -> Figure:
    figure = Figure((10.5, 6), layout="constrained")
    legs = trial.saving.legs
    energy, lateness = figure.subplots(2, height_ratios=(3, 2))
    places = np.arange(len(legs))
    spread_s = np.linspace(-60, 60, 49)
    for silent, side, colour, name in ((True, -0.2, GREY, "silent"), (False, 0.2, BLUE, "advised")):
        means_kwh = [(leg.silent_j if silent else leg.advised_j) / KWH for leg in legs]
        energy.bar(places + side, means_kwh, 0.4, color=colour, label=f"{name}, corrected")
        by_leg = [leg.silent if silent else leg.advised for leg in legs]
        runs = [(n + side, run.energy_j / KWH) for n, own in enumerate(by_leg) for run in own]
        energy.plot(*np.array(runs).T, ".", color=INK, markersize=2, label="single runs" if silent else None)
        late_s = np.clip([run.late_s for run in trial.runs(silent)], spread_s[0], spread_s[-1])
        lateness.stairs(100 * np.histogram(late_s, spread_s)[0] / len(late_s), spread_s, color=colour, linewidth=1.5)
    shown = places[:: len(legs) // MOST_LABELS + 1]
    energy.set_xticks(shown, [f"{legs[n].key.trip}/{legs[n].key.leg}" for n in shown])
    energy.set(xlabel="trip / leg", ylabel="net kWh")
    lateness.axvspan(-EARLY_S, LATE_S, color=GREY, alpha=0.2, linewidth=0, label="punctual")
    lateness.set(xlabel="seconds late at a stop, up to a minute", ylabel="% of arrivals")
    legend_below(figure)
    return figure
