"""Pictures of a plan."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from notchwise.model.units import KILO, KMH
from notchwise.planning.line import Plan
from notchwise.planning.rules import RuleKind
from notchwise.planning.tradeoff import TradePoint
from notchwise.report import figures

RULES: dict[str, tuple[str, str]] = {
    RuleKind.BAND: ("band below the limit, %", figures.ORANGE),
    RuleKind.COAST_TO: ("coast to km/h", figures.GREEN),
    RuleKind.LOWER_CEILING: ("lower ceiling, % more time", figures.BLUE),
}


def plan_chart(plan: Plan) -> Figure:
    profiles = [leg.profile for leg in plan.legs]
    km = np.concatenate([p.course.start_m + p.positions_m for p in profiles]) / KILO
    force_kn = np.concatenate([np.append(p.forces_n, 0) for p in profiles]) / KILO
    figure, (speed, force, gradient) = figures.panels(3.2, 1.3, 0.9)
    speed.plot(km, np.concatenate([p.course.limits_m_s for p in profiles]) / KMH, color=figures.RED, label="limit")
    speed.plot(km, np.concatenate([p.speeds_m_s for p in profiles]) / KMH, color=figures.BLUE, label=plan.title)
    speed.set(ylabel="km/h", ylim=(0, None))
    figures.mark_stops(speed, plan.route.stops[plan.legs[0].leg - 1 : plan.legs[-1].leg + 1])
    force.fill_between(km, force_kn.clip(min=0), step="post", color=figures.GREEN, linewidth=0, label="traction")
    force.fill_between(km, force_kn.clip(max=0), step="post", color=figures.ORANGE, linewidth=0, label="braking")
    force.set(ylabel="kN")
    figures.draw_gradient(gradient, plan.route, km)
    figures.legend_below(figure)
    return figure


def tradeoff_chart(points: Sequence[TradePoint]) -> Figure:
    figure, (axes,) = figures.panels(4.0, width=8)
    for way, (label, colour) in {"optimum": ("optimum", figures.INK), **RULES}.items():
        own = sorted((point for point in points if point.way == way), key=lambda point: point.time_s)
        minutes, kwh = [p.time_s / 60 for p in own], [p.energy_kwh for p in own]
        axes.plot(minutes, kwh, "o:" if way in RULES else "-", color=colour, label=label)
        for point in own if way in RULES else ():
            place = (point.time_s / 60, point.energy_kwh)
            axes.annotate(f"{point.setting:g}", place, (4, 4), textcoords="offset points", color=colour)
    axes.set(xlabel="running time, min", ylabel="net kWh")
    figures.legend_below(figure)
    return figure
