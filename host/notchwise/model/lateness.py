"""What lateness is taken to cost. The operator sets one price: that of a minute late at an ordinary stop."""

from dataclasses import replace

from notchwise.model.route import Route
from notchwise.model.street import QUIET
from notchwise.model.vehicle import Vehicle

STREET_KWH_PER_MIN_T = 0.005
"""The default on a street, for each tonne of the vehicle. A tram of 40 t then spends 0.2 kWh to save a minute."""
EXACT_KWH_PER_MIN_T = 0.15
"""The default on a line that is meant to be punctual, and only allows for some hold-ups."""
KEY_STOP_FACTOR = 3.0
"""Lateness counts this many times at a timing point and at the end of the trip."""


def default_price_kwh_per_min(vehicle: Vehicle, route: Route) -> float:
    """A route that only lists some hold-ups or slow places is taken to be one that keeps its times."""
    if route.street is None or replace(route.street, slow_places=()) == QUIET:
        return EXACT_KWH_PER_MIN_T * vehicle.mass_kg / 1000
    return STREET_KWH_PER_MIN_T * vehicle.mass_kg / 1000
