"""Whole trips in simulation, with the float reference in the board's place, which is several times quicker."""

from dataclasses import dataclass

import numpy as np

from notchwise.bench.checks import energy_gap
from notchwise.bench.legs import leg_result
from notchwise.bench.world import World
from notchwise.reference.adviser import HOLD_S, Adviser
from notchwise.reference.unit import ReferenceUnit
from support.data import planned, tables_for

COLUMNS = (
    "advice",
    "next_advice",
    "countdown_s",
    "flags",
    "handle",
    "late_s",
    "target_m_s",
    "inertia_ratio",
    "wheel_ratio",
)
TRUTHS = ("true_handle", "following", "position_m", "speed_m_s")


class MemorylessAdviser(Adviser):
    """The yardstick: every tick, the notch nearest to what reaches the plan in 2 s, under the same envelope."""

    def step(self, outlook, law, now, handle, wait_s):
        dynamics, reach_m = outlook.dynamics, outlook.reach_m(now, 0, HOLD_S)
        wanted_m_s2 = (law.plan_at(now.position_m + reach_m)[0] ** 2 - now.speed_m_s**2) / (2 * reach_m)
        notches = range(-dynamics.neutral, dynamics.top + 1)
        notch = min(notches, key=lambda notch: abs(outlook.rates_m_s2[notch + dynamics.neutral] - wanted_m_s2))
        if wait_s is not None:
            notch = 0 if wait_s > 0 else max(notch, 2)
        self.advice.announce(self._fit_envelope(outlook, now, notch), 0, False)


@dataclass
class Trip:
    world: World
    legs: tuple
    columns: dict

    def __getitem__(self, name):
        return self.columns[name]

    def figures(self):
        over_kmh = 3.6 * (self["speed_m_s"] - self.world.motion.limits.at(self["position_m"]))
        energy_kwh, steady_kwh = (
            sum(getattr(leg, key) for leg in self.legs) for key in ("energy_kwh", "steady_cruise_kwh")
        )
        return {
            "errors_s": [leg.avoidable_error_s for leg in self.legs if leg.avoidable_error_s is not None],
            "overspeed_kmh": (over_kmh * self["following"]).max(),
            "raw_overspeed_kmh": max(over_kmh.max(), 0),
            "overrun_m": max(leg.stop_error_m * leg.followed for leg in self.legs),
            "handle": (self["handle"] == self["true_handle"])[self["speed_m_s"] > 0].mean(),
            "gap_percent": energy_gap(self.legs, 0, False).value,
            "saving_percent": 100 * (1 - energy_kwh / steady_kwh),
            "changes": np.count_nonzero(np.diff(self["advice"])),
            "unfinished": len(self.world.legs) - len(self.legs),
        }


def simulate(vehicle, route, driver, scenarios=(), seed=0, adviser=None, law="optimal"):
    plan, tables = planned(vehicle, route, law=law), tables_for(vehicle, route, driver, law=law)
    world, unit, rows = World(plan, tables, driver, scenarios, seed), ReferenceUnit(tables), []
    if adviser:
        unit.adviser = adviser(tables)
    while not world.over:
        shown, motion = unit.tick(world.inputs()), world.motion
        rows.append(
            [
                *(getattr(shown, name) for name in COLUMNS),
                world.handle,
                world.following,
                motion.position_m,
                motion.speed_m_s,
            ]
        )
        world.step(shown)
    legs = tuple(leg_result(world.motion.vehicle, plan.route, run) for run in world.runs)
    return Trip(world, legs, dict(zip(COLUMNS + TRUTHS, np.array(rows, float).T, strict=True)))
