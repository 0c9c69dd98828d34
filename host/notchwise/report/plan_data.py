"""A plan as JSON and CSV."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from notchwise.model.units import KILO, KMH, KWH
from notchwise.planning.line import LegPlan, Plan
from notchwise.report.files import csv_text

HEADER = ("leg", "position_m", "speed_kmh", "time_s", "limit_kmh", "force_kn", "power_kw", "energy_kwh")


def plan_json(plan: Plan) -> dict[str, Any]:
    return {
        "vehicle": plan.vehicle.name,
        "route": plan.route.name,
        "law": plan.law,
        "rule": plan.rule and str(plan.rule),
        "legs": [
            {
                "leg": leg.leg,
                "to": plan.route.stops[leg.leg].name,
                "length_m": leg.length_m,
                "min_time_s": leg.min_time_s,
                "time_s": leg.time_s,
                "spare_s": leg.spare_s,
                "top_speed_kmh": float(leg.profile.speeds_m_s.max()) / KMH,
                "energy_kwh": leg.energy_kwh,
                "traction_kwh": leg.traction_kwh,
                "motor_rise_k": leg.motor_rise_k,
                "winding_loss_kwh": (loss_j := leg.profile.winding_loss_j) and loss_j / KWH,
            }
            for leg in plan.legs
        ],
        "notes": [*plan.vehicle.notes, *plan.route.notes, *plan.notes],
    }


def plan_csv(plan: Plan) -> str:
    """Force and power hold from a row to the next. Time and energy count from the leg's start."""
    return csv_text(HEADER, (row for leg in plan.legs for row in _rows(leg)))


def _rows(leg: LegPlan) -> Iterator[list[float]]:
    profile = leg.profile
    columns = (
        profile.positions_m,
        profile.speeds_m_s / KMH,
        profile.times_s,
        profile.course.limits_m_s / KMH,
        np.append(profile.forces_n, 0) / KILO,
        np.append(profile.powers_w, 0) / KILO,
        np.append(0, np.cumsum(profile.powers_w * profile.durations_s)) / KWH,
    )
    for row in np.column_stack(columns).round(5).tolist():
        yield [leg.leg, *row]
