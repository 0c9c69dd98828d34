"""Recorded raw inputs through the virtual board, against the committed reports.

The inputs were recorded in closed loop, and are played open loop. A file has a row for each second, and for each tick
in which the cue, the status or the source changes.
"""

from operator import attrgetter

import pytest
from support.pinned import PINNED, REPLAYS, assert_pinned, replayed

from notchwise.device.ports import connect
from notchwise.device.readout import Readout

EVENTS = ("status", "phase", "trip", "leg", "cue", "cue_notch", "cue_kmh", "then", "source")
FIGURES = (
    *(
        "advised_notch",
        "handle",
        "flags",
        "position_m",
        "speed_m_s",
        "target_m_s",
        "late_s",
        "wait_s",
        "countdown_s",
        "pace",
    ),
    *("inertia_ratio", "drag_m_s2", "drawn_j", "returned_j", "diesel_w", "storage_w", "charge_j"),
)


@pytest.mark.parametrize("name", REPLAYS)
def test_a_recorded_trip_gives_the_committed_reports_on_the_virtual_board_and_in_process(name):
    with connect("virtual") as board, connect("in-process") as in_process:
        reports = replayed(board, name)
        assert replayed(in_process, name) == reports
    outputs = list(map(Readout(), reports))
    events = list(map(attrgetter(*EVENTS), outputs))
    lines = [",".join(("tick", *EVENTS, *FIGURES))]
    for tick, shown in enumerate(outputs):
        if tick % 20 == 0 or events[tick] != events[tick - 1]:
            lines.append(",".join(f"{value:.7g}" for value in (tick, *events[tick], *attrgetter(*FIGURES)(shown))))
    assert len(lines) > 40
    assert_pinned(PINNED / "replays" / f"{name}.csv", "\n".join(lines) + "\n")
