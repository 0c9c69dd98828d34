"""The board against the reference, on made-up traces."""

import pytest
from support.data import tables_for

from notchwise import load_vehicle
from notchwise.model.driver import SKILLED
from notchwise.reference.sensing.dynamics import Dynamics
from notchwise.reference.ties import settle_mass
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


@pytest.mark.parametrize(("taken_over", "wrong"), [((20, 21), 0), ((20,), 1), ((), 2)])
def test_another_cue_is_excused_only_in_a_tick_that_the_reference_took_over(taken_over, wrong):
    trace = Trace()
    for tick in range(40):
        board = Outputs(cue=2 if tick in (20, 21) else 4)
        trace.add(NO_TRUTH, tick in taken_over, Inputs(0, 0, 0), board, Outputs(cue=4))
    assert beside_changes(trace).value == wrong


@pytest.mark.parametrize(("boards", "taken"), [(1.002, False), (1.02, True)])
def test_after_a_close_change_of_gradient_only_a_mass_beyond_rounding_is_taken_over(boards, taken):
    own = Dynamics(tables_for("kt4su", "hop-300m", SKILLED))
    assert settle_mass(own, Outputs(inertia_ratio=boards)) == taken
    assert 1 / own.gain == pytest.approx(boards if taken else 1.0)
