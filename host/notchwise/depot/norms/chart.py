"""Charts of a norm's parts, and of the share of crews or trips that would meet a norm of each size."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from notchwise.depot.norms.results import NORM_LABELS
from notchwise.depot.norms.study import NormStudy, TripStudy
from notchwise.report.figures import BLUE, GREEN, INK, ORANGE, RED

COLOURS = {"file": BLUE, "fitted": ORANGE, "given": RED, "wanted": GREEN}


def norm_chart(study: NormStudy) -> Figure:
    heights = [1.6, 3.6] if study.trips else [2.0]
    figure = Figure((7.5, sum(heights) + 0.5), layout="constrained")
    axes = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    parts = study.norm.parts_kwh
    axes[0].bar_label(axes[0].barh(list(parts), list(parts.values()), color=BLUE), fmt="%.1f", padding=3)
    axes[0].invert_yaxis()
    axes[0].margins(x=0.1)
    name = "".join(filter(str.isprintable, study.name))[:60]
    axes[0].set(xlabel="kWh", title=f"{name}: {study.norm.total_kwh:.2f} kWh")
    if study.trips:
        _draw_attainment(axes[1], study.trips)
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def _draw_attainment(axes: Axes, trips: TripStudy) -> None:
    used_kwh = list(trips.equivalent_kwh.values())
    axes.step([used_kwh[0], *used_kwh], np.linspace(0, 100, len(used_kwh) + 1), where="post", color=INK)
    for origin, each in trips.norms.items():
        label = f"{NORM_LABELS[origin]}: {each.norm_kwh:.2f} kWh, {each.share_percent:.0f} %"
        axes.axvline(each.norm_kwh, color=COLOURS[origin], linestyle=":")
        axes.plot(each.norm_kwh, each.share_percent, "o", color=COLOURS[origin], label=label)
    axes.set(xlabel="norm for the file's run, kWh", ylabel=f"{trips.counted_by}s that meet it, %")
