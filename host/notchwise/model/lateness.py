"""What lateness is taken to cost. The operator sets one price: that of a minute late at an ordinary stop."""

from notchwise.model.units import KWH
from notchwise.model.vehicle import Vehicle

STREET_KWH_PER_MIN_T = 0.002
"""The default on a street, for each tonne of the vehicle. A tram of 45 t then spends 0.09 kWh to save a minute."""
KEY_STOP_FACTOR = 3.0
"""Lateness counts this many times at a timing point and at the end of the trip."""


def street_price_kwh_per_min(vehicle: Vehicle) -> float:
    return STREET_KWH_PER_MIN_T * vehicle.mass_kg / 1000


def price_w_kg(price_kwh_per_min: float, vehicle: Vehicle) -> float:
    return price_kwh_per_min * KWH / 60 / vehicle.inertia_kg
