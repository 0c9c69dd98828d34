"""Power cuts and a full flash, and the files that a board of version 1 left behind."""

import json
import shutil

from support.data import SAMPLES
from support.faults.campaigns import FROZEN_IMAGE, campaign, prepare_flash

from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.formats.recordings.trip_log import MAGIC, read_log
from shared import codes, outputs


def test_a_fault_at_any_step_of_a_write_leaves_the_old_or_the_new(tmp_path):
    prepare_flash(tmp_path)
    counts = campaign(tmp_path, "flash", ("settings", "log", "full log"), (False, True), 1)
    # Open, write, close and rename for a file that is replaced; three more for an append, and one to rotate.
    assert {what: tally["steps"] for what, tally in counts.items()} == {"settings": 4, "log": 7, "full log": 8}
    assert counts["settings"]["old"] == 16 and counts["log"]["torn"] == 2


def test_a_fault_in_an_upload_leaves_the_old_tables(tmp_path):
    prepare_flash(tmp_path)
    tally = campaign(tmp_path, "flash", ("upload",), (False,), 26)["upload"]
    assert tally["old"] == tally["faults"] >= 20


def test_an_append_torn_at_any_byte_costs_that_record_alone():
    whole = (SAMPLES / "log-v1.nwl").read_bytes()
    record, count = whole[: whole.index(MAGIC, 1)], len(read_log(whole).movements)
    for kept in range(len(record)):
        log = read_log(whole + record[:kept] + record)
        assert (len(log.movements), log.damaged_bytes) == (count + 1, kept)


def test_settings_and_place_of_version_1_are_read_whole(tmp_path):
    (tmp_path / "tables0.nwt").write_bytes(FROZEN_IMAGE)
    for name in ("settings", "place"):
        shutil.copy(SAMPLES / f"{name}-v1.json", tmp_path / f"{name}.json")
    with connect(VirtualPort(tmp_path)) as board:
        assert (board.settings() | {"version": 1}).items() > json.loads(
            (SAMPLES / "settings-v1.json").read_text()
        ).items()
        # It had been told to leave. Without the file it would have no trip.
        assert board.report()[outputs.STATUS] == codes.POSITION_LOST
