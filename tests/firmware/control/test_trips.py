import pytest
from support.firmware.trips import TRIPS, WEAK_REGENERATION, player, recorded

from firmware import state
from notchwise.validation.agreement import DISCRETE_OUTPUTS

TOLERANCES = dict.fromkeys(DISCRETE_OUTPUTS, 0) | {
    "handle": 10,
    "countdown_s": 0.051,
    "pace": 0.02,
    "wait_s": 0.1,
    "target_m_s": 0.02,
    "late_s": 0.1,
    "inertia_ratio": 0.002,
    "diesel_w": 150,
    "storage_w": 150,
    "charge_j": 2000,
    "equivalent_price_j": 2e-10,
    "fuel_kg": 1e-4,
    "grid_j": 2000,
    "cost": 2e-4,
}


@pytest.mark.parametrize("trip", TRIPS)
def test_every_tick_of_a_trip_is_that_of_the_reference(trip):
    tick, differing = player(trip), 0
    for number, (inputs, expected, voltage) in enumerate(recorded(trip)):
        shown, s = tick(inputs)
        for name, tolerance in TOLERANCES.items():
            assert abs(getattr(shown, name) - getattr(expected, name)) <= tolerance, (number, name)
        differing += shown.handle != expected.handle  # Rounding can move a change of the estimate by a tick.
        assert abs(s[state.VOLTAGE_Q20] / 2**20 - voltage) < 0.002, number
    assert differing <= 3
    assert any(expected.regenerate for _, expected, _ in recorded(trip)) == (trip == WEAK_REGENERATION)
