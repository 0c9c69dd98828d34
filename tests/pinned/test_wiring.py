"""The committed diagrams follow the boards' pins. `make pins` draws them again."""

import os

import pytest
from support.data import ROOT
from support.wiring import BOARDS, SETUPS, diagram, pins_of, scaling


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("board", BOARDS)
def test_a_diagram_is_up_to_date(board, setup):
    path = ROOT / "boards" / board / f"{setup}.svg"
    if os.environ.get("NOTCHWISE_REPIN"):
        path.write_text(diagram(board, setup), encoding="utf-8")
    assert path.read_text(encoding="utf-8") == diagram(board, setup)


@pytest.mark.parametrize("board", BOARDS)
def test_the_scaling_keeps_a_transducers_4_v_within_the_converters_range(board):
    pins = pins_of(board)
    (series, up, down), _ = scaling(pins)
    levels_mv = [1000 * (volts / series + 3.3 / up) / (1 / series + 1 / up + 1 / down) for volts in (-4, 4)]
    assert pins["LOWEST_MV"] + 30 < levels_mv[0] < levels_mv[1] < pins["HIGHEST_MV"] - 30
