"""Whole trips in simulation, with the float reference in the board's place, which is several times quicker."""

from dataclasses import dataclass

import numpy as np

from notchwise.reference.unit import ReferenceUnit
from notchwise.simulation.world import World
from notchwise.validation.checks import energy_gap
from notchwise.validation.legs import leg_result
from support.data import planned, tables_for

COLUMNS = (
    "cue",
    "cue_notch",
    "cue_kmh",
    "then",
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


@dataclass
class Trip:
    world: World
    legs: tuple
    columns: dict

    def __getitem__(self, name):
        return self.columns[name]

    def figures(self):
        over_kmh = 3.6 * (self["speed_m_s"] - self.world.motion.limits.at(self["position_m"]))
        energy_kwh, expert_kwh, steady_kwh, prompts = (
            sum(getattr(leg, key) for leg in self.legs)
            for key in ("energy_kwh", "expert_kwh", "steady_cruise_kwh", "prompts")
        )
        return {
            "errors_s": [leg.avoidable_error_s for leg in self.legs if leg.avoidable_error_s is not None],
            "overspeed_kmh": (over_kmh * self["following"]).max(),
            "raw_overspeed_kmh": max(over_kmh.max(), 0),
            "overrun_m": max(leg.stop_error_m * leg.followed for leg in self.legs),
            "handle": (self["handle"] == self["true_handle"])[self["speed_m_s"] > 0].mean(),
            "gap_percent": energy_gap(self.legs, 0, False).value,
            "energy_kwh": energy_kwh,
            "expert_percent": 100 * (1 - energy_kwh / expert_kwh),
            "prompts": prompts / len(self.legs),
            "saving_percent": 100 * (1 - energy_kwh / steady_kwh),
            "changes": np.count_nonzero(np.diff(self["advice"])),
            "unfinished": len(self.world.legs) - len(self.legs),
        }


def simulate(vehicle, route, driver, scenarios=(), seed=0, law="optimal"):
    return drive(planned(vehicle, route, law=law), tables_for(vehicle, route, driver, law=law), scenarios, seed)


def drive(plan, tables, scenarios=(), seed=0):
    world, unit, rows = World(plan, tables, tables.driver, scenarios, seed), ReferenceUnit(tables), []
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
    legs = tuple(leg_result(world.motion.vehicle, world.motion.route, run, world.motion.lag_s) for run in world.runs)
    return Trip(world, legs, dict(zip(COLUMNS + TRUTHS, np.array(rows, float).T, strict=True)))
