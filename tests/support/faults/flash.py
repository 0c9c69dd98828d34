"""For MicroPython: the power fails, or the flash is full, at each step of each thing that the board writes."""

import os
import struct
import sys

from firmware.storage.flash import read_file, remove_file
from firmware.storage.settings import read_settings
from shared import log, messages, outputs
from shared.log import LOG_FILES
from support.faults.board import FakeBoard

FILES = ("tables0.nwt", "tables1.nwt", "slot", "settings.json", "place.json") + LOG_FILES  # noqa: RUF005
OLDER_LOG_BYTES = 100


class PowerCut(BaseException):
    pass


class Flash:
    """Stands in for `open` and `os`. A rename is atomic. Data counts once its file is closed, as in littlefs.

    If it `tears`, data counts at once, and half of the write that fails gets there. Opening a file to write empties
    it at once, which is worse than littlefs. Once full, it stays full, but files can be removed.
    """

    def __init__(self, steps, cuts, tears):
        self.steps, self.cuts, self.tears = steps, cuts, tears
        self.stat, self.files = os.stat, []

    def step(self):
        self.steps -= 1
        if self.steps < 0:
            raise PowerCut if self.cuts else OSError(28)

    def open(self, name, mode):
        if mode == "rb":
            return open(name, mode)
        self.step()
        self.files.append(File(self, name, mode))
        return self.files[-1]

    def rename(self, old, new):
        self.step()
        os.rename(old, new)

    def remove(self, name):
        self.steps -= 1
        if self.steps < 0 and self.cuts:
            raise PowerCut
        os.remove(name)


class File:
    def __init__(self, flash, name, mode):
        self.flash, self.real, self.held = flash, open(name, mode), open("held", "wb")  # noqa: SIM115

    def __enter__(self):
        return self

    def __exit__(self, *fault):
        self.close()

    def write(self, data):
        if self.flash.tears and self.flash.steps == 0:
            self.real.write(data[: len(data) // 2])
        self.flash.step()
        (self.real if self.flash.tears else self.held).write(data)

    def close(self):
        self.flash.step()
        with open("held", "rb") as held:
            chunk = bytearray(512)
            while count := held.readinto(chunk):
                self.real.write(memoryview(chunk)[:count])


def use(flash):
    for name in ("flash", "slots", "trip_log"):
        module = sys.modules["firmware.storage." + name]
        module.open, module.os = (flash.open, flash) if flash else (open, os)


def size_of(name):
    return os.stat(name)[6] if name in os.listdir("/") else 0


def upload(loop, name):
    size = size_of(name)
    loop.requests.answer(messages.BEGIN, struct.pack("<I", size))
    for offset in range(0, size, messages.CHUNK_BYTES):
        loop.requests.answer(messages.DATA, struct.pack("<I", offset) + read_file(name, offset, messages.CHUNK_BYTES))
        if offset % (4 * messages.CHUNK_BYTES) == 0:
            yield
    return loop.requests.answer(messages.COMMIT, b"")[0] != messages.REFUSED


def write(loop, what):
    """Returns whether the firmware takes it to have worked."""
    unit = loop.unit
    if what == "upload":
        return (yield from upload(loop, "new.nwt"))
    if what == "settings":
        return loop.requests.answer(messages.SETTINGS, b'{"wheel_diameter_mm":650}')[0] != messages.REFUSED
    unit.state[outputs.CLOCK_MS] = 7000
    unit.record[log.R_TICKS] = unit.record[log.R_SAMPLES] = 100
    loop.checkpoint.write()
    return unit.flash_faults == 0


def reset_flash(what):
    for name in FILES:
        remove_file(name)
    with open("old.nwt", "rb") as old, open("tables0.nwt", "wb") as slot:
        chunk = bytearray(512)
        while count := old.readinto(chunk):
            slot.write(memoryview(chunk)[:count])
    newer_bytes = log.FILE_BYTES - 8 if what == "full log" else 200
    for name, size in zip(LOG_FILES, (OLDER_LOG_BYTES, newer_bytes)):  # noqa: B905 (not in MicroPython)
        with open(name, "wb") as file:
            file.seek(size - 1)
            file.write(b"x")
    for name in ("settings", "place"):
        with open(name + ".json", "wb") as file:
            file.write(read_file(name + "-v1.json"))


def found_by(loop):
    """What a board knows after starting. The last is the size of the log, less the older file that is due to go."""
    unit = loop.unit
    older = size_of(LOG_FILES[0])
    log_bytes = size_of(LOG_FILES[1]) + (0 if older == OLDER_LOG_BYTES else older)
    return unit.tables.crc, read_settings(), unit.state[outputs.CLOCK_MS], log_bytes


def attempt(what, flash):
    """What was known before, whether the write seemed to work, and what is known after a restart."""
    reset_flash(what)
    yield
    loop = FakeBoard().boot()
    yield
    before = found_by(loop)
    yield
    use(flash)
    try:
        worked = yield from write(loop, what)
    except PowerCut:
        worked = False
    use(None)
    for file in flash.files:
        file.real.close()
        file.held.close()
    loop.unit.close_tables()
    loop = flash.files = file = None
    yield
    loop = FakeBoard().boot()
    yield
    after = found_by(loop)
    yield
    assert (yield from write(loop, what)), "what the fault left behind is in the way"
    loop.unit.close_tables()
    return before, worked, after


def flash_campaign(counts, writes, tearings, stride):
    """The first three and the last six steps are always tried, and those between at the stride."""
    for what in writes:
        flash = Flash(1000, True, False)
        old, worked, new = yield from attempt(what, flash)
        assert worked and old != new
        tally = counts[what] = {"steps": 1000 - flash.steps, "faults": 0, "old": 0, "torn": 0}
        for tears in tearings:
            for cuts in (True, False):
                for steps in range(tally["steps"]):
                    if 3 <= steps < tally["steps"] - 6 and steps % stride:
                        continue
                    _, worked, found = yield from attempt(what, Flash(steps, cuts, tears))
                    torn = tears and old[3] < found[3] < new[3]
                    for part in range(3 if torn else 4):
                        assert found[part] in (old[part], new[part]), (what, tears, cuts, steps, found)
                    assert found == new or not worked, (what, tears, cuts, steps)
                    tally["faults"] += 1
                    tally["old"] += found == old
                    tally["torn"] += torn
