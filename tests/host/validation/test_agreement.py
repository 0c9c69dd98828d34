"""The board against the reference, on made-up traces."""

import pytest

from notchwise import load_vehicle
from notchwise.tick import Inputs, Outputs
from notchwise.validation.agreement import agreement
from notchwise.validation.trace import NO_TRUTH, Trace


@pytest.mark.parametrize(("later_ticks", "met"), [(1, True), (20, False)])
def test_a_diesel_that_starts_a_tick_apart_is_no_error_in_the_ledgers(later_ticks, met):
    trace = Trace()
    for tick in range(100):
        board, reference = (Outputs(fuel_kg=0.15 * (tick >= start)) for start in (50 + later_ticks, 50))
        trace.add(NO_TRUTH, False, Inputs(0, 0, 0), board, reference)
    checks = {check.name: check for check in agreement(trace, load_vehicle("hybrid-demu"))}
    assert checks["ledgers against the reference"].met == met
