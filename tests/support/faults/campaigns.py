"""Running the fault campaigns, which are the other modules of this folder, inside the virtual board's MicroPython."""

import io
import json
import struct
import subprocess
from array import array
from contextlib import chdir
from functools import cache
from pathlib import Path

from notchwise.device.virtual import boot_script, micropython_command
from notchwise.simulation.world import World
from notchwise.tables.image.packing import with_crc
from notchwise.toolchain.bundle import ENTRY, firmware_sources, write_files
from shared.image_check import image_fault
from support.data import SAMPLES, image_for, planned, tables_for
from support.faults.images import images_campaign
from support.firmware.unlinked import unlinked_bundle
from support.host.trips import board_with, ticker

CAMPAIGNS = ("duty", "flash", "images", "link", "stalls")
COMMON = ("board", "dice")
HEAP = "192K"
"""More than a board has, since it holds the campaign too, and the firmware is not linked."""
FROZEN_IMAGE = (SAMPLES / "image-v3.nwt").read_bytes()
"""It is image-v1.nwt as converted, so the sample of a stored place belongs to it."""


@cache
def _firmware():
    campaigns = {
        f"support.faults.{name}": Path(__file__).with_name(f"{name}.py").read_text() for name in (*CAMPAIGNS, *COMMON)
    }
    entry = "".join(f"from support.faults.{name} import {name}_campaign\n{name}_campaign\n" for name in CAMPAIGNS)
    return unlinked_bundle(firmware_sources("virtual") | campaigns | {ENTRY: entry})


def campaign(folder, name, *arguments, timeout_s=300, echo=False):
    """A campaign's counts. It is a generator, which yields so that garbage is collected from a shallow stack."""
    module = f"support.faults.{name}"
    wanted = [f"support/faults/{each}.mpy" for each in (name, *COMMON)]
    firmware = {path: code for path, code in _firmware().items() if "startup" not in path}
    write_files(firmware, folder)
    imported = {path: code for path, code in firmware.items() if path in wanted or "support/" not in path}
    script = f"import json\ncounts = {{}}\nsteps = {module}.{name}_campaign(counts, *{arguments!r})\n"
    script += "for _ in steps:\n    gc.collect()\nopen('counts.json', 'w').write(json.dumps(counts))\n"
    command = micropython_command(folder, "-X", f"heapsize={HEAP}", "-c", boot_script(imported) + script)
    done = subprocess.run(command, capture_output=not echo, text=True, timeout=timeout_s)
    assert done.returncode == 0, f"{done.stdout}{done.stderr}"
    return json.loads((folder / "counts.json").read_text())


def prepare_duty(folder, route):
    """The hybrid's image, and the pulses and traction current of each tick of a trip in simulation."""
    tables = tables_for("hybrid-demu", route)
    world, ticks, count = World(planned("hybrid-demu", route), tables), [], 0
    with board_with(tables) as board:
        board.start()
        tick = ticker(board, tables)
        while not world.over:
            inputs = world.inputs()
            ticks.append(struct.pack("<HH", inputs.pulses - count & 0xFFFF, inputs.traction))
            count = inputs.pulses
            world.step(tick(inputs))
    (folder / "tables0.nwt").write_bytes(image_for("hybrid-demu", route))
    (folder / "trip.bin").write_bytes(b"".join(ticks))


def prepare_flash(folder):
    """The frozen samples, and as the new image the frozen one with another name for its vehicle."""
    (folder / "old.nwt").write_bytes(FROZEN_IMAGE)
    (folder / "new.nwt").write_bytes(with_crc(FROZEN_IMAGE[:-4].replace(b"KT4SU", b"Other")))
    for name in ("settings-v1.json", "place-v1.json"):
        (folder / name).write_bytes((SAMPLES / name).read_bytes())


def flips_accepted(data, bits):
    """Those of the bits that can be flipped without CPython's run of the board's check noticing."""

    def flipped(bit):
        return io.BytesIO(data[: bit // 8] + bytes([data[bit // 8] ^ 1 << bit % 8]) + data[bit // 8 + 1 :])

    return [bit for bit in bits if not image_fault(flipped(bit))]


class Watched(array):
    """Refuses the negative indices that Python would take from the end, and so many reads that a loop must be stuck."""

    reads = 0

    def __getitem__(self, index):
        self.reads += 1
        assert index >= 0 and self.reads < 1_000_000
        return array.__getitem__(self, index)

    def __setitem__(self, index, value):
        assert index >= 0
        array.__setitem__(self, index, value)


def _watch(unit):
    tables = unit.tables
    unit.state, unit.record, tables.car, tables.leg = (
        Watched("i", words) for words in (unit.state, unit.record, tables.car, tables.leg)
    )
    return unit


def watched_mutations(folder, seed, mutations):
    """The campaign on images in CPython, where every index can be watched."""
    counts = {}
    with chdir(folder):
        list(images_campaign(counts, seed, 0, mutations, _watch))
    return counts
