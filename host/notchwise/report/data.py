"""Plans and validations as JSON, CSV and JUnit XML."""

import re
from dataclasses import asdict
from typing import Any
from xml.etree import ElementTree

import numpy as np

from notchwise.common import cues
from notchwise.model.units import KILO, KMH, KWH, Array
from notchwise.report.files import csv_text
from notchwise.tick import Inputs
from notchwise.validation.result import Validation
from notchwise.validation.street_result import Outcome, StreetResult

CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def validation_json(result: Validation) -> dict[str, Any]:
    plan = result.plan
    heat_kwh, baseline_heat_kwh = result.winding_losses_kwh or (None, None)
    return {
        "passed": result.passed,
        "board_passed": result.board_passed,
        "advice_passed": result.advice_passed,
        "error": result.error or None,
        "vehicle": plan.vehicle.name,
        "route": plan.route.name,
        "law": plan.law,
        "port": result.port,
        "ticks": result.ticks,
        "first_diverging_tick": result.first_diverging_tick,
        "max_speed_error_kmh": result.max_speed_error_kmh,
        "max_overspeed_kmh": result.max_overspeed_kmh,
        "advice_agreement": result.advice_agreement,
        "driver": "recorded" if result.replay else result.world.driver.model.name,
        "replay": result.replay.recording.source if result.replay else None,
        "scenarios": result.world.scenario.names,
        "handle_accuracy": result.handle_accuracy,
        "missed_deadlines": result.missed_deadlines,
        "ties": int(result.trace["tie"].sum()),
        "forecasts": result.trace.forecasts,
        "cue_agreement": result.cue_agreement,
        "prompts_per_leg": None if result.replay else result.prompts_per_leg,
        "saving_against_expert_percent": None if result.replay else result.saving_against_expert_percent,
        "saving_percent": None if result.replay else result.saving_percent("steady_cruise_kwh"),
        "saving_against_flat_out_percent": None if result.replay else result.saving_percent("flat_out_kwh"),
        "winding_loss_kwh": heat_kwh,
        "baseline_winding_loss_kwh": baseline_heat_kwh,
        "seeds": result.seeds,
        "mean_lateness_s": result.mean_lateness_s,
        "street": _street_json(result.street) if result.street else None,
        "checks": [asdict(check) | {"met": check.met} for check in result.checks],
        "legs": [asdict(leg) | {"punctual": leg.punctual} for leg in result.legs],
        **({"hybrid": asdict(result.hybrid)} if result.hybrid else {}),
        "laws": [asdict(totals) for totals in result.laws],
        "notes": [*plan.vehicle.notes, *plan.route.notes, *plan.notes, *result.notes],
    }


def _street_json(street: StreetResult) -> dict[str, Any]:
    traffic = street.world.traffic
    return {
        "ride": street.ride.source if street.ride else None,
        "halts": len(traffic.halts),
        "slow_places": len(traffic.slow_places),
        "stops_passed": len(traffic.passed),
        "late_price_kwh_per_min": street.price_kwh_per_min,
        "energy_kwh": street.advised.energy_kwh,
        "one_speed": {name: getattr(street.one_speed, name) for name in ("speed_kmh", *Outcome._fields)},
        "saving_against_one_speed_percent": street.saving_against_one_speed_percent,
        "real_driver": street.real._asdict() if street.real else None,
        "saving_against_real_driver_percent": street.saving_against_real_percent,
    }


def trace_csv(result: Validation) -> str:
    trace = result.trace
    starts_m = np.array([stop.position_m for stop in result.plan.route.stops])
    columns: dict[str, tuple[Array, int]] = {
        "leg": (trace["leg"], 0),
        "time_s": (trace["time_s"], 2),
        "position_m": (trace["position_m"] - starts_m[trace["leg"].astype(int) - 1], 3),
        "speed_kmh": (trace["speed_m_s"] / KMH, 3),
        "route_position_m": (trace["position_m"], 3),
        "limit_kmh": (result.limits_m_s / KMH, 1),
        "handle": (trace["handle"], 0),
        "board_speed_kmh": (trace["board.speed_m_s"] / KMH, 3),
        "target_kmh": (trace["board.target_m_s"] / KMH, 3),
        "reference_target_kmh": (trace["reference.target_m_s"] / KMH, 3),
        "advice": (trace["board.advised_notch"], 0),
        "reference_advice": (trace["reference.advised_notch"], 0),
        "next_advice": (trace["board.next_advised_notch"], 0),
        "countdown_s": (trace["board.countdown_s"], 2),
        "estimated_handle": (trace["board.handle"], 0),
        "status": (trace["board.status"], 0),
        "flags": (trace["board.flags"], 0),
        "late_s": (trace["board.late_s"], 2),
        "drawn_kwh": (trace["board.drawn_j"] / KWH, 5),
        "returned_kwh": (trace["board.returned_j"] / KWH, 5),
    }
    if result.plan.vehicle.hybrid:
        columns |= {
            "source": (trace["board.source"], 0),
            "diesel_kw": (trace["board.diesel_w"] / KILO, 1),
            "storage_kw": (trace["board.storage_w"] / KILO, 1),
            "charge_kwh": (trace["charge_j"] / KWH, 4),
            "equivalent_cost_per_kwh": (trace["board.equivalent_price_j"] * KWH, 5),
            "cost": (trace["board.cost"], 4),
        }
    columns |= {"cue_notch": (trace["board.cue_notch"], 0), "cue_kmh": (trace["board.cue_kmh"], 0)}
    words = {name: [cues.NAMES[code] for code in trace[f"board.{name}"].astype(int)] for name in ("cue", "then")}
    raw = {f"raw_{name}": trace[f"input.{name}"].astype(int).tolist() for name in Inputs._fields}
    cells = [(values.round(digits) if digits else values.astype(int)).tolist() for values, digits in columns.values()]
    return csv_text([*columns, *words, *raw], zip(*cells, *words.values(), *raw.values(), strict=True))


def junit_xml(result: Validation) -> str:
    """A test case for each check that binds. Its class name ends in the verdict that it counts towards."""
    name = CONTROL_CHARACTERS.sub("", f"{result.plan.vehicle.name} on {result.plan.route.name}")
    checks = [check for check in result.checks if check.binding]
    suites = ElementTree.Element("testsuites")
    errors = 1 if result.error else 0
    counts = {"tests": len(checks) + errors, "failures": sum(check.failed for check in checks), "errors": errors}
    suite = ElementTree.SubElement(suites, "testsuite", {"name": name} | {key: str(n) for key, n in counts.items()})
    for check in checks:
        case = ElementTree.SubElement(suite, "testcase", classname=f"{name}.{check.verdict}", name=check.name)
        text = CONTROL_CHARACTERS.sub("", str(check))
        if check.failed:
            ElementTree.SubElement(case, "failure", message=text).text = check.remedy
        ElementTree.SubElement(case, "system-out").text = text
    if result.error:
        case = ElementTree.SubElement(suite, "testcase", classname=f"{name}.board", name="board stays connected")
        ElementTree.SubElement(case, "error", message=CONTROL_CHARACTERS.sub("", result.error))
    ElementTree.indent(suites)
    return ElementTree.tostring(suites, encoding="unicode", xml_declaration=True) + "\n"
