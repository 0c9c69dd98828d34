"""Images of version 1 are converted wherever they are met."""

import shutil
import struct

import pytest
from support.data import SAMPLES
from support.host.cli import run

from notchwise import InputError, Rig
from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.tables.image.conversion import current_image
from notchwise.tables.image.packing import with_crc
from notchwise.tables.image.reader import describe_image
from notchwise.tables.image.unpacking import Unpacked
from shared import codes, outputs

PATH = SAMPLES / "image-v1.nwt"
OLD = PATH.read_bytes()


def test_it_is_described_as_it_is_and_converted_with_its_timetable_names_and_driver():
    old, new = describe_image(OLD), describe_image(current_image(OLD))
    assert (old.version, old.bytes, old.trips[0].legs[0].table_bytes, new.version) == (1, 10_152, 2388, 3)
    for summary in (old, new):
        (leg,) = summary.trips[0].legs
        assert (summary.vehicle, summary.driver.name, leg.end, leg.length_m, leg.arrival_s) == (
            "KT4SU",
            "human",
            "End",
            300,
            48,
        )


@pytest.mark.slow
def test_it_validates_with_the_driver_that_it_was_built_for():
    result = run("validate", "kt4su", "hop-300m", "--image", PATH, "--json").json
    assert (result["passed"], result["driver"], result["legs"][0]["punctual"]) == (True, "human", True)


@pytest.mark.slow
def test_it_fails_on_another_line():
    assert run("validate", "kt4su", "tram-line", "--leg", 1, "--image", PATH).code == 1


@pytest.mark.slow
def test_a_hybrids_keeps_its_rules_for_the_diesel():
    parts = Unpacked(current_image((SAMPLES / "image-v1-hybrid.nwt").read_bytes()))
    first = parts.leg(*parts.legs_of(parts.trips[0])[0])
    assert first.charging and first.rules[0].position_m == 0 and any(rule.run_below for rule in first.rules)


def test_upload_and_the_rig_take_it():
    assert run("upload", PATH, "--port", "virtual").code == 0
    with Rig(PATH) as rig:
        assert rig.step(0).cue == "power"


def test_the_stored_place_outlasts_the_conversion(tmp_path):
    (tmp_path / "tables0.nwt").write_bytes(OLD)
    shutil.copy(SAMPLES / "place-v1.json", tmp_path / "place.json")
    with connect(VirtualPort(tmp_path)) as board:
        assert board.report()[outputs.STATUS] == codes.BAD_TABLES
        board.upload(OLD)
        assert board.report()[outputs.STATUS] == codes.POSITION_LOST  # It had been told to leave.


def test_a_wrong_word_under_a_right_crc_is_refused_or_gives_a_sound_image():
    words = list(struct.unpack(f"<{len(OLD) // 4 - 1}i", OLD[:-4]))
    vehicle, leg = words[3] // 4, words[words[9] // 4] // 4
    refused = 0
    for word in (3, 4, 7, 8, 9, 10, 12, 14, vehicle, vehicle + 2, vehicle + 3, leg, leg + 2, leg + 7, leg + 8, leg + 9):
        for value in (0, -1, 2**31 - 1):
            try:
                describe_image(
                    current_image(with_crc(struct.pack(f"<{len(words)}i", *words[:word], value, *words[word + 1 :])))
                )
            except InputError as error:
                refused += "make it again" in str(error)
    assert refused > 40
