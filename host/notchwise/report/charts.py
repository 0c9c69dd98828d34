"""The pictures of a validation report."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from notchwise.common import codes, cues
from notchwise.model.route import Stop
from notchwise.model.units import KILO, KMH, KWH, Array
from notchwise.report import figures
from notchwise.simulation.traffic import Traffic
from notchwise.validation.result import Validation

POINTS = 4000
STRIP_LEGS = 8


class Strip(NamedTuple):
    """Some legs in a row: as many as one picture can show."""

    first_leg: int
    stops: Sequence[Stop]
    ticks: slice


def strips(result: Validation) -> list[Strip]:
    """The legs that the run began, in strips of about the same number."""
    world = result.world
    indices = result.trace["leg"] - world.numbers[0]
    legs = int(indices[-1]) + 1
    found = []
    for part in np.array_split(np.arange(legs), math.ceil(legs / STRIP_LEGS)):
        first, end = int(part[0]), int(part[-1]) + 1
        from_tick, to_tick = np.searchsorted(indices, (first, end)).tolist()
        ticks = slice(from_tick, to_tick, (to_tick - from_tick) // POINTS + 1)
        found.append(Strip(world.numbers[first], world.stops[first : end + 1], ticks))
    return found


def _every(result: Validation) -> slice:
    return slice(None, None, result.ticks // POINTS + 1)


def _changes(values: Array) -> NDArray[np.intp]:
    """Where each step begins, and the last place. A filled shape with all its points would make the page large."""
    return np.append(np.flatnonzero(np.diff(values, prepend=np.nan)), len(values) - 1)


def speed_chart(result: Validation, strip: Strip) -> Figure:
    some = strip.ticks
    route = result.plan.route
    figure, (speed, *below) = figures.panels(2.9, 0.7) if any(route.gradients.values) else figures.panels(2.9)
    km = result.trace["position_m"][some] / KILO
    speed.plot(km, result.limits_m_s[some] / KMH, color=figures.RED, drawstyle="steps-post", label="limit")
    speed_kmh = result.trace["speed_m_s"][some] / KMH
    speed.plot(km, speed_kmh, color=figures.GREY, linewidth=0.8)
    for cue, colour in ((cues.POWER, figures.GREEN), (cues.HOLD, figures.ORANGE), (cues.COAST, figures.BLUE)):
        under_cue_kmh = np.where(result.trace["board.cue"][some] == cue, speed_kmh, np.nan)
        speed.plot(km, under_cue_kmh, color=colour, linewidth=2, label=f"cue: {cues.NAMES[cue]}")
    _mark_traffic(speed, result.world.traffic, strip)
    _mark_failures(speed, result, strip)
    top_kmh = max(result.limits_m_s.max(), result.trace["speed_m_s"].max()) / KMH
    speed.set(ylabel="km/h", xlabel="" if below else "km", ylim=(0, 1.18 * top_kmh), xmargin=0.01)
    _mark_legs(speed, strip, [stop.position_m / KILO for stop in strip.stops])
    figures.mark_stops(speed, strip.stops)
    for gradient in below:
        figures.draw_gradient(gradient, route, km[_changes(route.gradients.at(km * KILO))])
        gradient.set(xmargin=0.01)
    figures.legend_below(figure)
    return figure


def _mark_legs(axes: Axes, strip: Strip, edges: Sequence[float]) -> None:
    """Shade every other leg, and write each one's number over it."""
    for number, (start, end) in enumerate(pairwise(edges), strip.first_leg):
        axes.axvspan(start, end, color=figures.GREY, alpha=0.1 * (number % 2 == 0), linewidth=0)
        place = axes.get_xaxis_transform()
        axes.text((start + end) / 2, 0.98, str(number), transform=place, ha="center", va="top", fontweight="bold")
    axes.xaxis.grid(visible=False)


def _mark_traffic(axes: Axes, traffic: Traffic, strip: Strip) -> None:
    start_m, end_m = strip.stops[0].position_m, strip.stops[-1].position_m
    if places := [place for place in traffic.slow_places if place.from_m < end_m and place.to_m > start_m]:
        from_m, to_m, slow_m_s = np.array(places).T
        from_km, to_km = from_m.clip(min=start_m) / KILO, to_m.clip(max=end_m) / KILO
        axes.hlines(slow_m_s / KMH, from_km, to_km, figures.INK, linewidth=3, label="slow place")
    if halts_km := [halt.position_m / KILO for halt in traffic.halts if start_m <= halt.position_m < end_m]:
        axes.plot(halts_km, [0] * len(halts_km), "^", color=figures.INK, clip_on=False, label="halt")


def _mark_failures(axes: Axes, result: Validation, strip: Strip) -> None:
    failures = (min(c.first_tick, result.ticks - 1) for c in result.checks if c.failed and c.first_tick is not None)
    if ticks := [tick for tick in failures if strip.ticks.start <= tick < strip.ticks.stop]:
        km, kmh = result.trace["position_m"][ticks] / KILO, result.trace["speed_m_s"][ticks] / KMH
        axes.plot(km, kmh, "X", color=figures.RED, markersize=9, clip_on=False, label="a check first fails")


def agreement_chart(result: Validation) -> Figure:
    """The board's error against the reference over time.

    Each point shows the worst of the ticks that it stands for, so that thinning the curve hides no error.
    """
    some = _every(result)
    figure, (axes,) = figures.panels(1.9)
    error_kmh = np.abs(result.trace.difference("target_m_s")) / KMH
    worst_kmh = np.maximum.reduceat(error_kmh, np.arange(result.ticks)[some])
    axes.plot(
        result.trace["time_s"][some], worst_kmh, color=figures.BLUE, linewidth=0.8, label="error of the target speed"
    )
    axes.axhline(result.checks[0].limit, color=figures.RED, linestyle="--", label="tolerance")
    differing_s = result.trace["time_s"][result.trace.difference("advised_notch") != 0]
    differing_s = differing_s[:: len(differing_s) // 500 + 1]
    axes.plot(
        differing_s, 0 * differing_s + result.checks[0].limit / 2, "|", color=figures.ORANGE, label="advice differs"
    )
    axes.set(ylabel="km/h", xlabel="s")
    figures.legend_below(figure)
    return figure


def advised_notch_chart(result: Validation, strip: Strip) -> Figure:
    some = strip.ticks
    figure, (notch, late) = figures.panels(1.9, 1.0)
    time_s = result.trace["time_s"][some]
    advised = result.trace["board.advised_notch"][some]
    steps = _changes(advised)
    for notches, colour, label in (
        (advised.clip(min=0), figures.GREEN, "traction advised"),
        (advised.clip(max=0), figures.RED, "braking advised"),
    ):
        notch.fill_between(time_s[steps], notches[steps], step="post", color=colour, linewidth=0, label=label)
    notch.plot(
        time_s, result.trace["handle"][some], color=figures.INK, linewidth=0.5, drawstyle="steps-post", label="handle"
    )
    notch.set(ylabel="notch", ymargin=0.2)
    _mark_legs(notch, strip, time_s[_changes(result.trace["leg"][some])].tolist())
    late.plot(time_s, result.trace["board.late_s"][some], color=figures.BLUE)
    late.set(ylabel="expected late, s", xlabel="s")
    figures.legend_below(figure)
    return figure


def energy_chart(result: Validation) -> Figure:
    """One bar for each leg, with a mark across it for each other way to drive the leg."""
    figure, (axes,) = figures.panels(2.3)
    numbers = np.array([leg.leg for leg in result.legs])
    axes.bar(numbers, [leg.energy_kwh for leg in result.legs], 0.55, color=figures.BLUE, alpha=0.5, label="advised")
    others = {
        "steady_cruise_kwh": ("steady cruise", figures.INK),
        "expert_kwh": ("expert", figures.ORANGE),
        "optimal_energy_kwh": ("optimum", figures.GREEN),
    }
    for name, (label, colour) in others.items():
        energies_kwh = [getattr(leg, name) for leg in result.legs]
        axes.hlines(energies_kwh, numbers - 0.4, numbers + 0.4, colour, linewidth=2, label=label)
    axes.set(ylabel="net kWh", xlabel="leg", xticks=numbers[:: len(numbers) // 41 + 1])
    axes.xaxis.grid(visible=False)
    figures.legend_below(figure)
    return figure


def hybrid_chart(result: Validation) -> Figure:
    trace = result.trace
    some = _every(result)
    hybrid = result.plan.vehicle.hybrid
    assert hybrid
    figure, (power, charge, price, cost) = figures.panels(2.0, 1.2, 1.1, 1.1)
    time_s = trace["time_s"][some]
    storage_kw = trace["board.storage_w"][some] / KILO
    plugged = trace["board.source"][some] == codes.GRID
    power.fill_between(time_s, trace["board.diesel_w"][some] / KILO, color=figures.ORANGE, linewidth=0, label="diesel")
    power.fill_between(time_s, -storage_kw * plugged, color=figures.GREEN, linewidth=0, label="grid charging")
    power.plot(time_s, storage_kw, color=figures.BLUE, label="storage (negative is charging)")
    power.set(ylabel="kW")
    charge.plot(time_s, 100 * trace["charge_j"][some] / hybrid.storage.capacity_j, color=figures.BLUE)
    for bound in (hybrid.storage.min_charge, hybrid.storage.max_charge):
        charge.axhline(100 * bound, color=figures.RED, linestyle="--", linewidth=0.8)
    charge.set(ylabel="charge, %", ylim=(0, 100))
    price.plot(time_s, trace["board.equivalent_price_j"][some] * KWH, color=figures.BLUE)
    price.axhline(hybrid.direct_price_j * KWH, color=figures.ORANGE, linestyle="--", label="diesel at its best point")
    price.set(ylabel="cost of a\nstored kWh", ylim=(0, None))
    cost.plot(time_s, trace["board.cost"][some], color=figures.INK)
    cost.set(ylabel="cost so far", xlabel="s")
    figures.legend_below(figure)
    return figure
