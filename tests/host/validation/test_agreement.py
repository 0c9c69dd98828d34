"""The board against the reference, on made-up traces."""

import pytest

from notchwise import load_vehicle
from notchwise.tick import Inputs, Outputs
from notchwise.validation.agreement import agreement, beside_changes
from notchwise.validation.trace import NO_TRUTH, Trace


@pytest.mark.parametrize(("later_ticks", "met"), [(1, True), (20, False)])
def test_a_diesel_that_starts_a_tick_apart_is_no_error_in_the_ledgers(later_ticks, met):
    trace = Trace()
    for tick in range(100):
        board, reference = (Outputs(fuel_kg=0.15 * (tick >= start)) for start in (50 + later_ticks, 50))
        trace.add(NO_TRUTH, False, Inputs(0, 0, 0), board, reference)
    checks = {check.name: check for check in agreement(trace, load_vehicle("hybrid-demu"))}
    assert checks["ledgers against the reference"].met == met


@pytest.mark.parametrize(("taken_over", "ticks", "wrong"), [(True, 1, 0), (False, 1, 1), (True, 2, 1)])
def test_a_cue_of_one_tick_is_excused_only_if_the_reference_took_it_over(taken_over, ticks, wrong):
    trace = Trace()
    for tick in range(40):
        odd = 20 <= tick < 20 + ticks
        trace.add(NO_TRUTH, odd and taken_over, Inputs(0, 0, 0), Outputs(cue=2 if odd else 4), Outputs(cue=4))
    assert beside_changes(trace).value == wrong
