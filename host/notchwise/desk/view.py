"""What the page is told: the line once for each run, and the state many times a second."""

from typing import Any

from notchwise.common import codes, cues, scales
from notchwise.desk.run import Line, Run
from notchwise.model.handle import BANDS
from notchwise.model.route import Steps
from notchwise.model.units import KILO, KMH, KWH
from notchwise.simulation.person import PersonWorld
from notchwise.simulation.sensor_faults import FAULTS, HYBRID_ONLY

Message = dict[str, Any]
BEYOND_M = 600.0
"""So much of the line is drawn beyond each end."""


def line_message(line: Line, run: Run) -> Message:
    world = run.world
    vehicle = line.plan.vehicle
    route = line.plan.route
    from_m, to_m = world.stops[0].position_m - BEYOND_M, world.stops[-1].position_m + BEYOND_M

    def steps(profile: Steps, unit: float, most: float) -> list[tuple[float, float]]:
        kept = profile.between(from_m, to_m)
        return [(at_m, min(value, most) / unit) for at_m, value in zip(kept.positions_m, kept.values, strict=True)]

    stops = [
        {"name": stop.name, "at_m": stop.position_m, "passed": number in world.traffic.passed}
        for number, stop in enumerate(world.stops)
    ]
    return {
        "type": "line",
        "vehicle": vehicle.name,
        "route": route.name,
        "port": run.board.name,
        "driver": line.driver.name,
        "length_m": vehicle.length_m,
        "top_kmh": min(vehicle.max_speed_m_s, max(world.motion.limits.values)) / KMH,
        "hybrid": bool(vehicle.hybrid),
        "legs": [f"{route.stops[leg.leg - 1].name} to {route.stops[leg.leg].name}" for leg in line.plan.legs],
        "has_street": line.has_street,
        "course": run.course._asdict(),
        "advice": run.advice,
        "handle": _handle_labels(world),
        "stops": stops,
        "limits": steps(route.limits_m_s, KMH, vehicle.max_speed_m_s),
        "gradients": steps(route.gradients, 0.001, 1.0),
        "slow_places": [(from_m, to_m, speed_m_s / KMH) for from_m, to_m, speed_m_s in world.traffic.slow_places],
        "lights": [halt.position_m for halt in world.traffic.halts],
        "faults": {name: words for name, words in FAULTS.items() if vehicle.hybrid or name not in HYBRID_ONLY},
    }


def _handle_labels(world: PersonWorld) -> list[str]:
    handle = world.motion.vehicle.handle

    def label(notch: float) -> str:
        steps = handle.traction_steps if notch > 0 else handle.braking_steps
        return f"{abs(notch):g}" if steps is None else f"{abs(notch) / BANDS:.0%}"

    return [label(notch) if notch else "" for notch in world.positions]


def handle_index(world: PersonWorld) -> int:
    return min(range(len(world.positions)), key=lambda index: abs(world.positions[index] - world.person.notch))


def state_message(run: Run) -> Message:
    world = run.world
    motion = world.motion
    shown = run.shown
    plant = motion.plant
    sources = plant and {
        "source": codes.SOURCE_NAMES[shown.source],
        "diesel": plant.diesel_w / plant.hybrid.diesel.max_power_w,
        "diesel_kw": plant.diesel_w / KILO,
        "storage": plant.storage_w / plant.hybrid.storage.max_discharge_w,
        "storage_kw": plant.storage_w / KILO,
        "charge": plant.charge_j / plant.hybrid.storage.capacity_j,
    }
    return {
        "clock_s": world.clock_s,
        "at_m": motion.position_m,
        "kmh": motion.speed_m_s / KMH,
        "limit_kmh": world.limit_m_s / KMH,
        "kwh": (motion.drawn_j - motion.returned_j) / KWH,
        "handle": handle_index(world),
        "notch": world.handle,
        "doors": world.doors_open,
        "showing": world.person.showing,
        "at_stop": world.index + world.arrived if world.at_stop else None,
        "next_stop": world.next_served,
        "due_in_s": world.legs[world.next_served - 1].timetabled_s - world.clock_s,
        "held_s": world.held_s,
        "red_lights": len(world.lights),
        "red_for_s": world.red_for_s,
        "stopping_m": world.braking_m(),
        "target": _most_urgent(world),
        "sources": sources,
        "faults": sorted(run.faults.on),
        "board": _seen(run),
    }


def _most_urgent(world: PersonWorld) -> Message:
    """The target for which the least distance is left before the brake is due."""
    motion = world.motion
    targets = [each for each in world.targets() if each.kind != "limit" or each.speed_m_s < motion.speed_m_s]
    spare_m = {each: each.position_m - motion.position_m - world.braking_m(each.speed_m_s) for each in targets}
    target = min(targets, key=spare_m.__getitem__)
    left_m = target.position_m - motion.position_m
    return {"kind": target.kind, "left_m": left_m, "spare_m": spare_m[target], "kmh": target.speed_m_s / KMH}


def _seen(run: Run) -> Message:
    """What the board makes of it all."""
    shown = run.shown
    stops = run.world.stops
    return {
        "status": codes.STATUS_NAMES[shown.status],
        "cue": cues.NAMES[shown.cue],
        "cue_notch": shown.cue_notch,
        "cue_percent": shown.cue_percent,
        "cue_kmh": shown.cue_kmh,
        "then": cues.NAMES[shown.then],
        "regenerate": bool(shown.regenerate),
        "warning": bool(shown.flags & codes.WARNING),
        "at_m": stops[min(shown.leg, len(stops) - 1)].position_m + shown.position_m,
        "kmh": shown.speed_m_s / KMH,
        "notch": shown.handle,
        "kwh": (shown.drawn_j - shown.returned_j) / KWH,
        "pulses": run.inputs.pulses,
        "current": (run.inputs.traction - scales.ADC_ZERO) / scales.ADC_SPAN,
    }
