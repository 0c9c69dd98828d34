"""The answer of a validation in one picture: the energy beside its baselines, and the lateness at each stop."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from notchwise.report import figures
from notchwise.validation.legs import EARLY_S, LATE_S
from notchwise.validation.result import Validation

ADVISED = "with the advice"
BASELINES = {"expert_kwh": "expert", "steady_cruise_kwh": "steady cruise", "optimal_energy_kwh": "optimum"}
MOST_NAMED_STOPS = 12
"""Beyond this, the legs' numbers take the place of the stops' names."""


def overview_chart(result: Validation) -> Figure:
    """For a run that has finished a leg."""
    figure = Figure((10.5, 2.7), layout="constrained")
    totals, lateness = figure.subfigures(1, 2, squeeze=False, width_ratios=(2, 3))[0]
    energy, *costs = totals.subplots(2 if result.hybrid else 1, squeeze=False)[:, 0]
    _draw_totals(energy, "Energy for the trip, net kWh", _energies_kwh(result))
    if hybrid := result.hybrid:
        bills = {ADVISED: hybrid.cost, "diesel only": hybrid.diesel_only_cost, "least possible": hybrid.optimal_cost}
        _draw_totals(costs[0], "Cost of fuel and grid energy", bills)
    _draw_lateness(lateness.subplots(), result)
    return figure


def _energies_kwh(result: Validation) -> dict[str, float]:
    energies_kwh = {ADVISED: result.total("energy_kwh")}
    if street := result.street:
        energies_kwh["one-speed driver"] = street.one_speed.energy_kwh
        if street.real:
            energies_kwh["real driver"] = street.real.energy_kwh
    elif not result.world.on_street:
        unhindered = ", not held up" if any(run.hindered for run in result.world.runs) else ""
        energies_kwh |= {label + unhindered: result.total(name) for name, label in BASELINES.items()}
    return energies_kwh


def _draw_totals(axes: Axes, title: str, totals: dict[str, float]) -> None:
    colours = [figures.BLUE if name == ADVISED else figures.GREY for name in totals]
    bars = axes.barh(list(totals), list(totals.values()), min(0.2 * len(totals), 0.65), color=colours)
    axes.bar_label(bars, fmt="%.2f", padding=3)
    axes.set(xticks=[], xmargin=0.2, ylim=(len(totals) - 0.4, -0.6))
    axes.set_title(title, loc="left", fontweight="bold")
    axes.spines["bottom"].set_visible(False)
    axes.grid(visible=False)


def _draw_lateness(axes: Axes, result: Validation) -> None:
    legs = result.legs
    arrivals_s = {leg.leg: leg.arrival_late_s for leg in legs if leg.arrival_late_s is not None}
    axes.axhspan(-EARLY_S, LATE_S, color=figures.GREEN, alpha=0.12, linewidth=0)
    axes.axhline(0, color=figures.INK, linewidth=0.8)
    colours = [figures.ORANGE if late_s > LATE_S else figures.BLUE for late_s in arrivals_s.values()]
    axes.vlines(list(arrivals_s), 0, list(arrivals_s.values()), colours)
    axes.scatter(list(arrivals_s), list(arrivals_s.values()), 24, colours, zorder=3)
    if passed := [leg.leg for leg in legs if leg.arrival_late_s is None]:
        axes.plot(passed, [0] * len(passed), "x", color=figures.GREY, markersize=5, label="stop passed")
        axes.legend()
    if len(legs) <= MOST_NAMED_STOPS:
        names = [figures.short_name(leg.to) for leg in legs]
        axes.set_xticks([leg.leg for leg in legs], names, rotation=25, ha="right", rotation_mode="anchor", fontsize=8)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=(1, 2, 5, 10)))
        axes.set(xlabel="leg")
    axes.set(xlim=(legs[0].leg - 0.7, legs[-1].leg + 0.7), ymargin=0.12)
    axes.set_title("Arrival at each stop, seconds late", loc="left", fontweight="bold")
    axes.set_title(f"green: {EARLY_S:g} s early to {LATE_S:g} s late", loc="right", fontsize=8, color=figures.GREEN)
    axes.xaxis.grid(visible=False)
