"""Images of version 2 are converted wherever they are met."""

import struct
from dataclasses import replace

import numpy as np
import pytest
from support.data import SAMPLES
from support.firmware.boards import Rig
from support.host.cli import run
from support.pinned import PINNED

from notchwise import InputError
from notchwise.device.ports import connect
from notchwise.tables.content import ON_TIME
from notchwise.tables.image import version2
from notchwise.tables.image.conversion import current_image
from notchwise.tables.image.packing import with_crc
from notchwise.tables.image.reader import describe_image
from notchwise.tables.image.unpacking import Unpacked
from shared import image, outputs, scales

PATH = SAMPLES / "image-v2.nwt"
OLD = PATH.read_bytes()
WORDS = struct.unpack(f"<{len(OLD) // 4 - 1}i", OLD[:-4])
TIMES = WORDS[image.H_TIMES_AT] // 4


def changed(values):
    """The sample with other values for some words, under a CRC that is right."""
    return with_crc(struct.pack(f"<{len(WORDS)}i", *(values.get(word, old) for word, old in enumerate(WORDS))))


def times_of(data):
    parts = Unpacked(current_image(data))
    return parts.leg(*parts.legs_of(parts.trips[0])[0]).times


def test_it_becomes_the_sample_of_version_3_and_is_kept_to_the_second():
    assert current_image(OLD) == (SAMPLES / "image-v3.nwt").read_bytes()
    assert times_of(OLD) == (0, 48, 0, replace(ON_TIME, may_hold=True))


def test_one_of_many_trips_keeps_its_legs_departures_and_shapes():
    old = (PINNED / "replays" / "town.nwt").read_bytes()
    words, new = np.frombuffer(old, "<i4"), Unpacked(current_image(old))

    def table(at_word, width):
        return words[words[at_word] // 4 :][: words[at_word + 1] * width].reshape(-1, width).tolist()

    assert describe_image(old).version == 2 and len(new.trips) > 1
    assert [row[:3] for row in new.times] == [row[:3] for row in table(image.H_TIMES_AT, version2.TIMES_WORDS)]
    assert new.departures == table(image.H_DEPARTURES_AT, image.DEPARTURE_WORDS)
    assert new._table(image.H_POINTS_AT, image.POINT_WORDS) == table(image.H_POINTS_AT, image.POINT_WORDS)
    for entry, (at, *_) in zip(new.entries, table(image.H_LEGS_AT, image.ENTRY_WORDS), strict=True):
        assert (new.block(entry) == words[at // 4 :][: len(new.block(entry))]).all()


def test_a_leg_with_spare_time_keeps_its_pace_until_that_is_used_up():
    times = times_of(changed({TIMES + 2: 20_000, TIMES + 4: 3 << 12}))
    lates_s, paces = zip(*times.pacing.curve, strict=True)
    assert (times.spare_s, lates_s, times.pacing.may_hold) == (20, (-20,) * 4 + (0,) * 4, False)
    assert (paces[0], *paces[3:]) == (7, 3, 3, 2, 1, 0)


def test_it_keeps_its_id_which_is_its_crc_unless_it_was_converted_before():
    original = changed({image.H_FORMER_ID: 0})
    assert Unpacked(current_image(original)).id == int.from_bytes(original[-4:], "little") & scales.SMALL_INT_MAX
    assert Unpacked(current_image(OLD)).id == WORDS[image.H_FORMER_ID] != 0


def test_a_limit_that_was_solved_for_it_still_holds():
    """The sample was made beside version 2. It has 15 km/h on the whole leg."""
    with connect("in-process") as board:
        board.upload(OLD)
        board.send_limits((SAMPLES / "limits-for-image-v2.bin").read_bytes())
        board.start()
        assert board.service()["limits"] and 10 < Rig(board).stand(1)[outputs.CUE_KMH] <= 15


def test_it_validates():
    result = run("validate", "kt4su", "hop-300m", "--image", PATH, "--port", "in-process", "--json").json
    assert (result["passed"], result["driver"], result["legs"][0]["punctual"]) == (True, "human", True)


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (OLD[:8], "cut short or too long"),
        (OLD[:-4], "cut short or too long"),
        (OLD + b"\n", "cut short or too long"),
        (OLD[:999] + bytes([OLD[999] ^ 1]) + OLD[1000:], "wrong CRC"),
        (changed({image.H_TIMES: 9999}), "impossible layout"),
        (changed({TIMES + 1: -1}), "impossible"),
    ],
    ids=["a stub", "cut", "longer", "a flipped bit", "too many times", "a time before the start"],
)
def test_a_damaged_one_is_refused_by_name(data, fault):
    with pytest.raises(InputError, match=f"^old.nwt: {fault}.*make it again"):
        current_image(data, "old.nwt")


def test_a_wrong_word_under_a_right_crc_is_refused_or_gives_a_sound_image():
    refused = 0
    for word in (*range(2, version2.HEADER_WORDS), *range(TIMES, TIMES + version2.TIMES_WORDS)):
        for value in (0, -1, 2**31 - 1):
            try:
                describe_image(changed({word: value}))
            except InputError as error:
                assert "make it again" in str(error)
                refused += 1
    assert refused > 60
