"""Surplus power against modules per train."""

import math

from matplotlib.figure import Figure

from notchwise.depot.sizing.traction import TractionSizing
from notchwise.report.figures import BLUE, GREY, legend_below, panels

LABEL_GAP = 0.07
"""The least distance between labelled points, as a share of the axes' size."""


def traction_chart(sizing: TractionSizing) -> Figure:
    figure, (axes,) = panels(4.0, width=7.5)
    for choices, style, color, label in (
        (sizing.choices, ".", GREY, "module powers tried"),
        (sizing.front, "o-", BLUE, "Pareto front"),
    ):
        modules, surplus = [c.modules_per_train for c in choices], [c.surplus_kw for c in choices]
        axes.plot(modules, surplus, style, color=color, label=label, markersize=4)
    axes.set(xlabel="modules per train", ylabel="surplus power per train, kW", ylim=(0, None))
    axes.set_title(f"Rated speed {sizing.rated_speed_kmh:.1f} km/h, {sizing.service}")
    left, right = axes.get_xlim()
    last = (math.inf, math.inf)
    for choice in sizing.front:
        point = (choice.modules_per_train, choice.surplus_kw)
        place = (point[0] / (right - left), point[1] / axes.get_ylim()[1])
        if math.dist(place, last) > LABEL_GAP:
            axes.annotate(f"{choice.module_kw:g} kW", point, (5, 5), textcoords="offset points", fontsize=8)
            last = place
    legend_below(figure)
    return figure
