"""What is said about a validation, in the terminal and on the page."""

from notchwise.model.law import Law
from notchwise.report.table import Table
from notchwise.validation.hybrid_result import HybridResult
from notchwise.validation.legs import LATE_S
from notchwise.validation.result import Validation

TARGETS = {
    "in-process": "the firmware's source in this process",
    "virtual": "the virtual board (the firmware in MicroPython)",
    "emulator": "the RP2040 emulator",
}


def headline(result: Validation) -> str:
    return f"{'PASSED' if result.passed else 'FAILED'}: {result.plan.title}"


def verdicts(result: Validation) -> str:
    board = "passed" if result.board_passed else "FAILED"
    advice = "not judged in a replay" if result.replay else "passed" if result.advice_passed else "FAILED"
    return f"Board: {board}. Advice: {advice}."


def remedies(result: Validation) -> list[str]:
    """One cause often fails several checks, so each is given once."""
    return list(dict.fromkeys(check.remedy for check in result.checks if check.failed))


def source(result: Validation) -> str:
    target = TARGETS.get(result.port, f"the board on {result.port}")
    if result.replay:
        return f"{result.ticks:,} ticks on {target}, replayed in open loop from {result.replay.recording.source}."
    world = result.world
    events = f" Scenarios: {', '.join(world.scenario.names)}." if world.scenario.names else ""
    driver = world.driver.model.name
    seeds = f" Energy and lateness are judged over {result.seeds} seeds." if result.seeds > 1 else ""
    met = _street(result) + events + seeds
    return f"{result.ticks:,} ticks on {target}, with a simulated vehicle and the {driver} driver.{met}"


def _street(result: Validation) -> str:
    if not result.world.on_street:
        return ""
    traffic = result.world.traffic
    counts = f"halts: {len(traffic.halts)}, slow places: {len(traffic.slow_places)}"
    counts += f", stops passed: {len(traffic.passed)}"
    return f" The street is {f'that of {result.ride.source}' if result.ride else 'random'} ({counts})."


def savings(result: Validation) -> str:
    energy_kwh = result.total("energy_kwh")

    def against(other_kwh: float, what: str) -> str:
        saved_kwh = other_kwh - energy_kwh
        share = f" ({100 * abs(saved_kwh) / other_kwh:.1f} %)" if other_kwh > 0 else ""
        return f"{abs(saved_kwh):.2f} kWh{share} {'less' if saved_kwh >= 0 else 'more'} than {what}"

    if street := result.street:
        compared = against(street.one_speed.energy_kwh, f"the one-speed driver at {street.one_speed.speed_kmh:g} km/h")
        if street.ride:
            real = "the real driver's estimate" if street.ride.energy_estimated else "the real driver"
            compared += f", and {against(street.ride.energy_kwh, real)}"
        compared = f": {compared}, on the same street"
    elif result.world.on_street:
        compared = " as far as the trip went"
    else:
        expert = against(result.total("expert_kwh"), "the expert")
        steady = against(result.total("steady_cruise_kwh"), "a steady cruise")
        compared = f": {expert}, and {steady}, in the same running times"
    used = f"{energy_kwh:.2f} kWh net{compared}. {result.prompts_per_leg:.1f} prompts a leg."
    if result.plan.law != Law.QUASI_OPTIMAL or not result.winding_losses_kwh:
        return used
    heat_kwh, baseline_kwh = result.winding_losses_kwh
    share = heat_kwh / max(baseline_kwh, 1e-9) - 1
    baseline = "the one-speed driver" if result.street else "the expert"
    return (
        f"This law aims at cool motors: {heat_kwh:.3f} kWh of heat in the windings, {100 * abs(share):.1f} % "
        f"{'more' if share > 0 else 'less'} than {baseline}. For that it takes {used}"
    )


def lateness(result: Validation) -> str:
    arrivals_s = [leg.arrival_late_s for leg in result.legs if leg.arrival_late_s is not None]
    late = sum(late_s > LATE_S for late_s in arrivals_s)
    text = (
        f"Against the timetable, with no excuse: {result.mean_lateness_s:.1f} s late on average, "
        f"and {late} of {len(arrivals_s)} arrivals over {LATE_S:g} s late."
    )
    if street := result.street:
        real = f", and the real driver {street.real.mean_lateness_s:.1f} s" if street.real else ""
        text += f" The one-speed driver is {street.one_speed.mean_lateness_s:.1f} s late{real}."
        text += f" A minute late at a stop is priced at {street.price_kwh_per_min:.3g} kWh."
    return text


def checks_table(result: Validation) -> Table:
    rows = []
    for check in result.checks:
        limit = f"{check.limit:.3g}" if check.binding else ""
        outcome = "FAILED" if check.failed else "ok" if check.binding else "for information"
        rows.append((check.verdict, check.name, f"{check.value:.3g}", limit, check.unit, outcome))
    return Table(("of", "check", "measured", "limit", "unit", "verdict"), rows, (0, 1, 4, 5))


def legs_table(result: Validation) -> Table:
    if result.world.on_street:
        return _street_legs_table(result)
    rows = [
        (
            str(leg.leg),
            leg.to,
            f"{leg.time_s:.1f}",
            f"{leg.arrival_error_s:+.1f}",
            f"{leg.stop_error_m:+.1f}",
            *(f"{kwh:.3f}" for kwh in (leg.energy_kwh, leg.expert_kwh, leg.optimal_energy_kwh, leg.steady_cruise_kwh)),
            str(leg.prompts),
        )
        for leg in result.legs
    ]
    header = ("leg", "to", "time s", "late s", "stop m", "net kWh", "expert", "optimum", "steady", "prompts")
    return Table(header, rows, (1,))


def _street_legs_table(result: Validation) -> Table:
    """The baselines of a clear line say nothing about a leg of a street."""
    rows = [
        (
            str(leg.leg),
            leg.to,
            *("passed" if s is None else f"{s:+z.1f}" for s in (leg.departure_late_s, leg.arrival_late_s)),
            f"{leg.time_s:.1f}",
            f"{leg.energy_kwh:.3f}",
            str(leg.prompts),
        )
        for leg in result.legs
    ]
    return Table(("leg", "to", "left late s", "arrived late s", "time s", "net kWh", "prompts"), rows, (1,))


def laws_table(result: Validation) -> Table:
    rows = [(t.law, f"{t.time_s:.1f}", f"{t.energy_kwh:.3f}", f"{t.winding_loss_kwh:.3f}") for t in result.laws]
    return Table(("law", "running time s", "pantograph kWh", "winding loss kWh"), rows)


def hybrid_costs(hybrid: HybridResult) -> list[str]:
    saving = hybrid.saving
    refill = f"{abs(hybrid.refill_kwh):.1f} kWh"
    ending = f"{hybrid.refill_cost:.2f} to put back {refill} from the {hybrid.refill_from} at the end"
    if hybrid.refill_kwh < 0:
        ending = f"a credit of {-hybrid.refill_cost:.2f} for the {refill} more that the storage ends with"
    wear = f", and {hybrid.wear_cost:.2f} for wear" if hybrid.wear_cost else ""
    return [
        f"With the {hybrid.strategy} strategy it costs {hybrid.cost:.2f}, against {hybrid.optimal_cost:.2f} at the "
        f"least and {hybrid.diesel_only_cost:.2f} on diesel only. That includes {ending}{wear}.",
        f"In all it takes {hybrid.total_fuel_kg:.1f} kg of fuel and {hybrid.total_grid_kwh:.1f} kWh from the grid, and "
        f"gives {hybrid.co2_kg:.1f} kg of CO2. Diesel only takes {hybrid.diesel_only_fuel_kg:.1f} kg and gives "
        f"{hybrid.diesel_only_co2_kg:.1f} kg.",
        f"Regeneration saves {saving.regeneration:.2f}, running the diesel well {saving.diesel_running:.2f}, and "
        f"cheaper grid energy {saving.grid:.2f}.",
        *([f"{hybrid.shortfall_kwh:.2f} kWh of demand was not met."] if hybrid.shortfall_kwh > 0.005 else []),
    ]
