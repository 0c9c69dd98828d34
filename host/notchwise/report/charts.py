"""The pictures of a validation report."""

import numpy as np
from matplotlib.figure import Figure

from notchwise.common import codes, cues
from notchwise.model.units import KILO, KMH, KWH
from notchwise.report import figures
from notchwise.validation.result import Validation

POINTS = 4000


def _every(result: Validation) -> slice:
    return slice(None, None, result.ticks // POINTS + 1)


def speed_chart(result: Validation) -> Figure:
    some = _every(result)
    figure, (speed, gradient) = figures.panels(3.4, 0.9)
    km = result.trace["position_m"][some] / KILO
    speed.plot(km, result.limits_m_s[some] / KMH, color=figures.RED, drawstyle="steps-post", label="limit")
    if places := result.world.traffic.slow_places:
        from_m, to_m, slow_m_s = np.array(places).T
        speed.hlines(slow_m_s / KMH, from_m / KILO, to_m / KILO, figures.INK, linewidth=3, label="slow place")
    if halts := result.world.traffic.halts:
        halts_km = np.array([halt.position_m for halt in halts]) / KILO
        speed.plot(halts_km, 0 * halts_km, "^", color=figures.INK, clip_on=False, label="halt")
    speed_kmh = result.trace["speed_m_s"][some] / KMH
    speed.plot(km, speed_kmh, color=figures.GREY, linewidth=0.8)
    for cue, colour in ((cues.POWER, figures.GREEN), (cues.HOLD, figures.ORANGE), (cues.COAST, figures.BLUE)):
        under_cue_kmh = np.where(result.trace["board.cue"][some] == cue, speed_kmh, np.nan)
        speed.plot(km, under_cue_kmh, color=colour, linewidth=2, label=f"cue: {cues.NAMES[cue]}")
    speed.set(ylabel="km/h", ylim=(0, None))
    figures.mark_stops(speed, result.world.stops)
    figures.draw_gradient(gradient, result.plan.route, km)
    figures.legend_below(figure)
    return figure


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


def advised_notch_chart(result: Validation) -> Figure:
    some = _every(result)
    figure, (notch, late) = figures.panels(1.9, 1.0)
    time_s = result.trace["time_s"][some]
    advised = result.trace["board.advised_notch"][some]
    notch.fill_between(
        time_s, advised.clip(min=0), step="post", color=figures.GREEN, linewidth=0, label="traction advised"
    )
    notch.fill_between(
        time_s, advised.clip(max=0), step="post", color=figures.RED, linewidth=0, label="braking advised"
    )
    notch.plot(
        time_s, result.trace["handle"][some], color=figures.INK, linewidth=0.5, drawstyle="steps-post", label="handle"
    )
    notch.set(ylabel="notch")
    late.plot(time_s, result.trace["board.late_s"][some], color=figures.BLUE)
    late.set(ylabel="expected late, s", xlabel="s")
    figures.legend_below(figure)
    return figure


def energy_chart(result: Validation) -> Figure:
    figure, (axes,) = figures.panels(2.3)
    numbers = np.array([leg.leg for leg in result.legs])
    bars = {
        "steady_cruise_kwh": ("steady cruise", figures.GREY),
        "expert_kwh": ("expert", figures.ORANGE),
        "energy_kwh": ("advised", figures.BLUE),
        "optimal_energy_kwh": ("optimum", figures.GREEN),
    }
    for place, (name, (label, colour)) in enumerate(bars.items()):
        energies_kwh = [getattr(leg, name) for leg in result.legs]
        axes.bar(numbers + 0.2 * (place - 1.5), energies_kwh, 0.2, color=colour, label=label)
    axes.set(ylabel="net kWh", xlabel="leg", xticks=numbers[:: len(numbers) // 40 + 1])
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
