"""What lateness is taken to cost. The operator sets one price: that of a minute late at an ordinary stop."""

from notchwise.model.vehicle import Vehicle

STREET_KWH_PER_MIN_T = 0.005
"""The default on a street, for each tonne of the vehicle. A tram of 40 t then spends 0.2 kWh to save a minute."""
EXACT_KWH_PER_MIN_T = 0.06
"""The default for a leg with `hold_up_s` on a line that is no street, and so is meant to be punctual."""
KEY_STOP_FACTOR = 3.0
"""Lateness counts this many times at a timing point and at the end of the trip."""


def street_price_kwh_per_min(vehicle: Vehicle) -> float:
    return STREET_KWH_PER_MIN_T * vehicle.mass_kg / 1000
