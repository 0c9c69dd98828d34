"""Vehicles and routes simple enough to work out by hand."""

import math
from dataclasses import replace

from notchwise.model.curve import Effort, Resistance
from notchwise.model.drive import EvenDrive
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.vehicle import Brakes, Vehicle


def block(**changes):
    """100 t without resistance or losses, that accelerates at 1 m/s2, brakes at 0.5 and returns nothing."""
    vehicle = Vehicle(
        name="block",
        mass_kg=100_000,
        rotating_mass_kg=0,
        max_speed_m_s=20,
        resistance=Resistance(0, 0, 0),
        drive=EvenDrive(Effort.level(100_000), 1.0),
        brakes=Brakes(Effort.level(0), Effort.level(50_000)),
    )
    return replace(vehicle, **changes)


def line(*stops_m, limits=((0, math.inf),), gradients=((0, 0),), **changes):
    """Limits are (from m, m/s) and gradients (from m, per mille)."""
    return Route(
        name="line",
        stops=tuple(Stop(f"S{number}", position_m) for number, position_m in enumerate((0, *stops_m))),
        limits_m_s=Steps(*zip(*limits, strict=True)),
        gradients=Steps(*zip(*((at_m, slope / 1000) for at_m, slope in gradients), strict=True)),
        **changes,
    )
