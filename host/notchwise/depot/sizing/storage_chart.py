"""Cost against storage capacity."""

from matplotlib.figure import Figure

from notchwise.depot.sizing.storage import StorageSizing
from notchwise.report.figures import BLUE, GREEN, ORANGE, legend_below, panels


def storage_chart(sizing: StorageSizing) -> Figure:
    figure, (axes,) = panels(3.4, width=7.5)
    points = sizing.costs
    axes.plot([p.capacity_kwh for p in points], [p.cost for p in points], "o-", color=BLUE, label="least possible")
    axes.axhline(sizing.diesel_only_cost, color=ORANGE, linestyle="--", label="diesel only")
    if sizing.capacity_kwh is not None:
        axes.axvline(sizing.capacity_kwh, color=GREEN, linestyle=":", label="the paper's bound")
    axes.set(xlabel="capacity, kWh", ylabel="cost of energy and wear", xlim=(0, None), ylim=(0, None))
    legend_below(figure)
    return figure
