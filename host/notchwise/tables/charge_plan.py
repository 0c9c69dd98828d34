"""The table for the look-ahead strategy: by position, the levels of charge at which the best choice changes.

The legs are worked through from the last. Each is planned for several kinds of day, and what a state costs from a stop
onwards is the mean over those days. So the plan does not count on knowing how a later leg will go. On
every day, each step also bears the cost of a halt between stops, times the chance that one begins there.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from notchwise.common import scales, tuning
from notchwise.model.hybrid import Hybrid
from notchwise.model.units import Array
from notchwise.planning.hybrid.charge import LEVELS, ChargeCosts, States, charge_levels_j, end_states
from notchwise.planning.hybrid.load import TICK_S, Load, load_of_ticks
from notchwise.planning.line import Plan
from notchwise.tables import rehearsal
from notchwise.tables.content import ChargeRule, LegTables, VehicleTables
from notchwise.tables.halt_risk import HaltCosts, halt_chances, halts_to_expect, pooled_waits_s
from notchwise.tables.rehearsal import STEP_S, RehearsedRun, rehearse, rehearse_halt

MOST_RULES = 120
START_MARGIN = 0.5
"""A start by choice must save this share of a start's cost. Near a tie, waiting leaves both choices open."""
EDGE_SHARE = 0.25
"""The plan avoids charges within this share of the window from either end."""
EMPTY_RISK, FULL_RISK = 0.6, 0.3
"""What a second at the very floor or ceiling is taken to cost, in seconds of idling."""


class _Rehearsal(NamedTuple):
    chance: float
    run: RehearsedRun
    load: Load
    costs: ChargeCosts


def charge_rules(plan: Plan, legs: Sequence[LegTables], ladder: VehicleTables) -> list[tuple[ChargeRule, ...]]:
    """They cover every level of charge, so a board that is off the plan corrects itself from the charge it measures."""
    hybrid = plan.vehicle.hybrid
    full_scale_w = ladder.full_scale_a * plan.vehicle.line_voltage_v
    assert hybrid
    after = end_states(hybrid, hybrid.refill_price_j(plan.route.stops[plan.legs[-1].leg].charging))
    halts = [halts_to_expect(plan.route, leg.leg) for leg in plan.legs]
    halt = rehearse_halt(ladder, full_scale_w, max(max(leg.policy.nodes.speeds_m_s) for leg in legs))
    halt_costs = HaltCosts(hybrid, halt, pooled_waits_s([each for on_leg in halts for each in on_leg]))
    rules = []
    for index in range(len(legs) - 1, -1, -1):
        leg = legs[index]
        days = []
        standing_s = leg.times.departure_s - legs[index - 1].times.arrival_s if index else 0.0
        for case in rehearsal.TRAFFIC_CASES:
            run = rehearse(leg.policy, ladder, full_scale_w, plan.legs[index].time_s, case)
            load = _load(hybrid, run, max(standing_s - case.late_s, STEP_S), leg.charging)
            speeds_m_s = np.interp(load.position_m, run.position_m, run.speed_m_s)
            halting = halt_chances(halts[index], load.position_m, speeds_m_s, halt.braking.lengths_m(speeds_m_s))
            # A heavier vehicle has the energy of a faster one.
            risks = _risks(hybrid, load, halt_costs, halting, speeds_m_s * case.mass_ratio**0.5)
            days.append(_Rehearsal(case.chance, run, load, ChargeCosts(hybrid, load, after, risks)))
        rules.append(_leg_rules(hybrid, days, leg.length_m))
        starts = zip(*(day.costs.at_start for day in days), strict=True)
        chances = [day.chance for day in days]
        after = States(*(np.average(each, axis=0, weights=chances) for each in starts))
    return rules[::-1]


def _load(hybrid: Hybrid, run: RehearsedRun, standing_s: float, at_socket: bool) -> Load:
    def by_tick(values: Array, standing: float = 0.0) -> Array:
        return np.append(np.full(round(standing_s / TICK_S), standing), values.repeat(round(STEP_S / TICK_S)))

    traction_w = by_tick(run.traction_w)
    socket = by_tick(0 * run.position_m, at_socket)
    position_m = by_tick(run.position_m, -1.0)
    return load_of_ticks(hybrid, traction_w, socket, 0 * traction_w, position_m, by_tick(run.peak_w))


def _risks(
    hybrid: Hybrid, load: Load, halt_costs: HaltCosts, halting: Array, speeds_m_s: Array
) -> Callable[[int], States]:
    """Nearly empty, unexpected demand forces a start. Nearly full, unexpected braking energy cannot be stored."""
    empty = (1 - np.linspace(0, 1, LEVELS) / EDGE_SHARE).clip(min=0)
    idling_cost = hybrid.diesel.fuel_kg_s.ys[0] * hybrid.fuel_price_kg * load.step_s
    edges = idling_cost * (EMPTY_RISK * empty + FULL_RISK * empty[::-1])

    def risk(step: int) -> States:
        at_edges = edges * (1 - load.at_socket[step])
        return States(*(at_edges + halting[step] * each for each in halt_costs.at(speeds_m_s[step])))

    return risk


def _leg_rules(hybrid: Hybrid, days: Sequence[_Rehearsal], length_m: float) -> tuple[ChargeRule, ...]:
    usual_m = days[0].load.position_m
    moving_m = usual_m[usual_m > tuning.FIRST_RULE_M]
    leaving = _rule(hybrid, days, tuning.FIRST_RULE_M)
    # What matters for charging is what the charge is worth on leaving.
    waiting = _rule(hybrid, days, 0.0)._replace(grid_below=leaving.grid_below, plug_below=leaving.plug_below)
    rules = [waiting, leaving]
    for position_m in moving_m[:: len(moving_m) // MOST_RULES + 1].round(1).tolist():
        new = _rule(hybrid, days, position_m)
        differs = np.abs(np.subtract(new, rules[-1])[1:5]).max() > 1
        if differs and rules[-1].position_m + 1 < position_m < length_m - 1:
            rules.append(new)
    return *rules, rules[-1]._replace(position_m=length_m)


def _rule(hybrid: Hybrid, days: Sequence[_Rehearsal], position_m: float) -> ChargeRule:
    """At position 0 it is the rule for a standstill, which is taken from the middle of the dwell."""
    storage = hybrid.storage
    costs = []
    calm = []
    free = []
    for day in days:
        step = min(int(np.searchsorted(day.load.position_m, position_m)), len(day.load.position_m) - 1)
        step = step if position_m else step // 2
        costs.append(day.costs.to_go[step])
        calm.append(day.load.peak_w[step] <= storage.max_discharge_w)
        free.append(not position_m or np.interp(position_m, day.run.position_m, day.run.pulling) <= 0.5)
    off, just_stopped, on, just_started = np.swapaxes(costs, 0, 1)
    chances = np.array([day.chance for day in days])
    start_cost = hybrid.diesel.start_fuel_kg * hybrid.fuel_price_kg
    # The board starts the diesel for a peak by itself, and knows its cue. So each level is for the days that fit.
    start_below = _share(chances * calm @ (off - just_started - (1 + START_MARGIN) * start_cost) > 0)
    run_below = _share(chances * np.array(free) @ (just_stopped - on) > 0)
    off, on = chances @ off, chances @ on

    burns_kg_s = hybrid.diesel.burn_kg_s(np.array([0.0, hybrid.diesel.best_power_w]))
    more_diesel_j = hybrid.fuel_price_kg * (burns_kg_s[1] - burns_kg_s[0]) / hybrid.diesel.best_power_w
    worth_j, plugged_worth_j = (-np.gradient(each, charge_levels_j(storage)) for each in (on, np.minimum(on, off)))
    charge_below = _share(worth_j * storage.efficiency > more_diesel_j)
    # Between charging and draining there is always a level at which the storage rests, or the set-point would chatter.
    resting_below = min(charge_below + 1, scales.RULE_STEPS) if charge_below else 0
    return ChargeRule(
        position_m,
        start_below=start_below,
        run_below=run_below,
        charge_below=charge_below,
        spare_below=max(_share((worth_j + storage.wear_price_j) / storage.efficiency > more_diesel_j), resting_below),
        grid_below=_share(plugged_worth_j * storage.efficiency > hybrid.grid_price_j * 1.001),
        plug_below=_share((plugged_worth_j + storage.wear_price_j) / storage.efficiency > hybrid.grid_price_j),
    )


def _share(holds: Array) -> int:
    """The charge below which a choice holds, in RULE_STEPS of the window. `holds` has a flag for each level."""
    return round(int(np.count_nonzero(holds)) / LEVELS * scales.RULE_STEPS)
