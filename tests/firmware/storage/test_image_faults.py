"""Images that are damaged or impossible, and one of version 3 that must go on working."""

import io
import struct

import pytest
from support.data import image_for, planned, tables_for
from support.faults.campaigns import FROZEN_IMAGE, campaign, flips_accepted, watched_mutations

from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.model.driver import HUMAN
from notchwise.simulation.world import World
from notchwise.tables.image.packing import with_crc
from notchwise.tables.image.reader import describe_image
from shared import image
from shared.image_check import image_fault


def test_an_image_of_version_3_is_described_and_driven():
    summary = describe_image(FROZEN_IMAGE)
    (leg,) = summary.trips[0].legs
    assert (summary.version, summary.vehicle, leg.length_m, leg.arrival_s) == (3, "KT4SU", 300, 48)
    world, readout = World(planned("kt4su", "hop-300m"), tables_for("kt4su", "hop-300m", HUMAN), HUMAN), Readout()
    with connect("virtual") as board:
        board.upload(FROZEN_IMAGE)
        board.start()
        while not world.over:
            world.step(readout(board.tick(world.inputs())))
    (driven,) = world.runs
    assert driven.arrival_s == pytest.approx(48, abs=5) and abs(driven.stop_error_m) < 5


def test_a_flipped_bit_is_refused():
    """The fault campaign flips every bit."""
    assert flips_accepted(FROZEN_IMAGE, range(0, 8 * len(FROZEN_IMAGE), 31)) == []


def test_the_check_reads_each_byte_once_and_feeds_the_watchdog_as_it_goes():
    data, events = image_for("hybrid-demu", "hop-300m"), []

    class Counted(io.BytesIO):
        read = None

        def readinto(self, buffer):
            events.append(super().readinto(buffer))
            return events[-1]

    assert image_fault(Counted(data), lambda: events.append("fed")) == ""
    assert sum(events[::2]) == len(data) and len(events) == 2 * -(-len(data) // 512) and set(events[1::2]) == {"fed"}


def test_what_the_check_accepts_can_be_driven(tmp_path):
    (tmp_path / "tables0.nwt").write_bytes(image_for("hybrid-demu", "hop-300m"))
    for counts in (campaign(tmp_path, "images", 1, 50, 100), watched_mutations(tmp_path, 2, 30)):
        assert counts["refused"] > 5 and counts["driven"] > 5 and counts["overflows"] == []


@pytest.mark.parametrize(
    ("block", "word", "value"),
    [
        ("vehicle", image.V_LADDER + 29, 1 << 30),
        ("vehicle", image.V_LADDER, -(1 << 30) - 1),
        ("vehicle", image.V_AUXILIARIES_W, (1 << 30) - 1),
        ("vehicle", image.V_START_UG, (1 << 30) - 1),
        ("vehicle", image.V_GRID_PRICE_Q12, (1 << 30) - 1),
        ("vehicle", image.V_FLOOR_CWH, (1 << 30) - 1),
        ("vehicle", image.V_CAPACITY_CWH, 0),
        ("vehicle", image.V_FUEL + 1, (1 << 30) - 1),
        ("leg", image.L_FEATURES, 1 << 30),
        ("leg", image.L_PACES, 9),
        ("leg", image.L_PASSING, 200 << image.PASSING_SHIFT),
        ("times", 1, -1),
        ("times", 3, 1),
        ("pacings", 0, -1),
        ("pacings", image.P_HOLD_UP_MS, -1),
        ("trips", image.T_DEPARTURES, 1),
        ("trips", image.T_NAME, 3),
        ("legs", image.E_POINTS, 1),
        ("legs", image.E_BLOCK, 1),
        ("leg", image.L_GENTLE_NOTCH, 6),
        ("leg", image.L_CHOICES_AT, 6000),
        ("nodes", 1, 16),
        ("choices", 0, 0),
        ("choices", 3, 6 << image.C_NOTCH),
        ("choices", 200, 1 << image.C_NOTCH | 3 << image.C_THEN),
        ("envelope", 1 + image.K_VALUE, 1 << 24),
    ],
)
def test_a_value_that_a_tick_cannot_work_with_is_refused(block, word, value):
    data = bytearray(image_for("hybrid-demu", "hop-300m")[:-4])
    words = struct.unpack(f"<{len(data) // 4}i", data)
    leg = words[words[image.H_LEGS_AT] // 4] // 4
    tables = ("vehicle", "times", "pacings", "trips", "legs")
    starts = {name: words[getattr(image, f"H_{name.upper()}_AT")] // 4 for name in tables}
    starts["leg"] = leg
    starts |= {
        name: leg + words[leg + getattr(image, f"L_{name.upper()}_AT")] for name in ("envelope", "nodes", "choices")
    }
    struct.pack_into("<i", data, 4 * (starts[block] + word), value)
    assert image_fault(io.BytesIO(with_crc(bytes(data)))).startswith("impossible")
