"""The table for the look-ahead strategy.

For each position, it holds the levels of charge at which the least-cost plan changes its choice.
"""

import numpy as np

from notchwise.common import scales, tuning
from notchwise.model.units import Array
from notchwise.planning.hybrid.charge import LEVELS, ChargeOptimum
from notchwise.planning.hybrid.duty import planned_duty
from notchwise.planning.line import Plan
from notchwise.tables.content import ChargeRule

MOST_RULES = 120


def charge_rules(plan: Plan) -> list[tuple[ChargeRule, ...]]:
    """The charge rules of each leg.

    They cover every level of charge, so a board that is off the plan corrects itself from the charge it measures.
    """
    hybrid = plan.vehicle.hybrid
    assert hybrid
    duty = planned_duty(plan)
    optimum = ChargeOptimum(hybrid, duty, cautious=True)
    diesel, efficiency = hybrid.diesel, hybrid.storage.efficiency
    burns_kg_s = diesel.burn_kg_s(np.array([0.0, diesel.best_power_w]))
    more_diesel_j = hybrid.fuel_price_kg * (burns_kg_s[1] - burns_kg_s[0]) / diesel.best_power_w

    def rule(step: int, position_m: float) -> ChargeRule:
        (off, just_stopped), (on, just_started) = optimum.to_go[step]
        worth_j = -np.gradient(on, optimum.levels_j)
        plugged_worth_j = -np.gradient(np.minimum(on, off), optimum.levels_j)
        return ChargeRule(
            position_m,
            start_below=_share(just_started + optimum.start_cost < off),
            run_below=_share(on < just_stopped),
            charge_below=_share(worth_j * efficiency > more_diesel_j),
            spare_below=_share(worth_j / efficiency > more_diesel_j),
            grid_below=_share(plugged_worth_j * efficiency > hybrid.grid_price_j * 1.001),
            plug_below=_share(plugged_worth_j / efficiency > hybrid.grid_price_j),
        )

    legs = []
    for index, leg in enumerate(plan.legs):
        steps = np.flatnonzero(duty.leg == index)
        moving = steps[duty.position_m[steps] > 0]
        dwell = steps[duty.position_m[steps] <= 0]
        first = int(moving[0]) if len(moving) else int(min([*steps, len(duty.leg) - 1]))
        waiting = rule(int(dwell[len(dwell) // 2]) if len(dwell) else first, 0.0)
        # A vehicle that is held at a stop or a signal should not start its diesel for a departure that is not coming.
        waiting = waiting if len(dwell) else waiting._replace(start_below=0)
        # What matters for charging is what the charge is worth on leaving.
        leaving = rule(first, tuning.FIRST_RULE_M)
        rules = [waiting._replace(grid_below=leaving.grid_below, plug_below=leaving.plug_below), leaving]
        for step in moving[:: len(moving) // MOST_RULES + 1][1:]:
            new = rule(int(step), round(float(duty.position_m[step - 1] + duty.position_m[step]) / 2, 1))
            differs = np.abs(np.subtract(new[1:5], rules[-1][1:5])).max() > 1
            if differs and rules[-1].position_m + 1 < new.position_m < leg.length_m - 1:
                rules.append(new)
        legs.append((*rules, rules[-1]._replace(position_m=leg.length_m)))
    return legs


def _share(holds: Array) -> int:
    """The charge below which a choice holds, in RULE_STEPS of the window. `holds` has a flag for each level."""
    return round(int(np.count_nonzero(holds)) / LEVELS * scales.RULE_STEPS)
