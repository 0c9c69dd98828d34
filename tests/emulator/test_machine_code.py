"""The one emulator test that is short enough for `make test`. conftest.py warns if it cannot run."""

from support.firmware.emulator import compare_with_virtual_board, needs_emulator

from notchwise.model.driver import IDEAL


@needs_emulator
def test_a_hybrids_departure_is_the_same_in_machine_code_as_in_bytecode():
    assert compare_with_virtual_board("hybrid-demu", "hop-300m", IDEAL, 120).motion.speed_m_s > 2
