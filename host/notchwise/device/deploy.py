"""Putting the firmware on a board that runs stock MicroPython, with mpremote."""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from notchwise.common import flash_room, log, messages
from notchwise.device.board_limits import OLD_LIMITS
from notchwise.device.catalogue import BoardKind, board_kinds, kind_named
from notchwise.device.client import Busy, Client, Crashed
from notchwise.device.emulator import Emulator
from notchwise.device.emulator_port import EMULATOR, EmulatorPort, served
from notchwise.device.in_process import IN_PROCESS
from notchwise.device.ports import SOCKET, connect, open_port, port_name
from notchwise.device.prompt import Prompt, prompt_on
from notchwise.device.room import no_room, room_bytes
from notchwise.device.virtual import VIRTUAL
from notchwise.errors import BoardError, InputError
from notchwise.planning.line import Progress, no_progress
from notchwise.tables.image.conversion import current_image, old_version
from notchwise.toolchain.bundle import bundle, firmware_sources

MPY_ARCHITECTURES = "- x86 x64 armv6 armv6m armv7m armv7em armv7emsp armv7emdp xtensa xtensawin rv32imc"
"""The processor architectures, by their number in `sys.implementation._mpy`. 0 is none."""
BYTECODE = "bytecode"
NEEDED_HEAP_BYTES = 160_000
"""With a town's tables and a receiver, during an upload."""
VIRTUAL_MICROPYTHON = "1.27"
RESTART_S = 30.0
SURVEY = """
import gc, json, os, sys
i, flash = sys.implementation, os.statvfs('/')
sizes = {name: os.stat(name)[6] for name in os.listdir()}
product, _, chip = getattr(i, '_machine', '').rpartition(' with ')
heap = gc.mem_free() + gc.mem_alloc()
found = [sys.platform, chip, i.version[:3], getattr(i, '_mpy', 0), flash[0] * flash[3], sizes, product, heap]
print(json.dumps(found))
"""
HASH = """
import hashlib
for name in {names!r}:
    digest = hashlib.sha256()
    with open(name + '.new', 'rb') as file:
        while chunk := file.read(512):
            digest.update(chunk)
    print(digest.digest().hex())
"""
SWITCH = """
import os
for name in {names!r}:
    os.rename(name + '.new', name)
if {crash!r} in os.listdir():
    os.remove({crash!r})
"""


class Survey(NamedTuple):
    platform: str
    chip: str
    version: list[int]
    mpy: int
    free_bytes: int
    sizes: dict[str, int]
    product: str = ""
    heap_bytes: int = NEEDED_HEAP_BYTES


@dataclass(frozen=True)
class Deployment:
    port: str
    board: str
    micropython: str
    architecture: str
    bytes: int
    notes: tuple[str, ...] = ()


def deploy(
    port: str | Emulator | None = None,
    board: str | None = None,
    image: bytes | None = None,
    progress: Progress = no_progress,
    bytecode: bool = False,
) -> Deployment:
    """The files go on under other names and take their places only once verified. Tables, logs and settings stay."""
    if port in (VIRTUAL, IN_PROCESS):
        raise BoardError("the virtual board always has the current firmware; deploy is for a device or the emulator")
    if not isinstance(port, Emulator):
        port = Emulator() if port == EMULATOR else port_name(port)
    if isinstance(port, str) and _is_served(port):
        with connect(port) as served_board:
            if image:
                served_board.upload(image, progress)
        note = "a served board always has the current firmware, so none was copied"
        return Deployment(port, VIRTUAL, VIRTUAL_MICROPYTHON, BYTECODE, 0, (note,))
    if not isinstance(port, Emulator):
        deployment, image = _install(port, board, image, progress, bytecode)
        _await_firmware(port, image, progress)
        return deployment
    with served(port) as url:
        deployment, image = _install(url, board, image, progress, bytecode)
    # From here on, time limits must run on the emulator's clock, which is far slower than the host's.
    port.run(1.0)
    _await_firmware(EmulatorPort(port), image, progress)
    return replace(deployment, port=EMULATOR)


def _is_served(port: str) -> bool:
    """Whether it is the virtual board of `notchwise serve`, and not a real board behind a socket."""
    if not port.startswith(SOCKET):
        return False
    with closing(Client(open_port(port), port)) as board:
        try:
            return bool(board.request(messages.HELLO, patience_s=1.0)["board"] == VIRTUAL)
        except Busy:
            raise
        except BoardError:
            return False


def _install(
    port: str, board: str | None, image: bytes | None, progress: Progress, bytecode: bool
) -> tuple[Deployment, bytes | None]:
    """Copy the firmware and restart the board. Also returns the image that is still to be uploaded, if any."""
    progress("Checking the board", 0, 1)
    with prompt_on(port) as prompt:
        found = Survey(*json.loads(prompt.run(SURVEY)))
        kind = choose_kind(found.platform, found.chip, found.version, found.mpy, board, bytecode, found.product)
        architecture = None if bytecode else kind.architecture
        files = bundle(firmware_sources(kind.code or kind.name), architecture)
        _check_format(files, found.version, found.mpy)
        slot = flash_room.SLOT_POINTER in found.sizes and prompt.read(flash_room.SLOT_POINTER) == b"1"
        image, notes = (current_image(image), ()) if image else _converted_tables(prompt, found, flash_room.SLOTS[slot])
        if _first_bytes(prompt, found, flash_room.LIMITS_FILE)[4:] == (1).to_bytes(4, "little"):
            notes += (OLD_LIMITS,)
        notes += tuple(_room_notes(kind, found))
        _check_room(port, found, files, image, flash_room.SLOTS[not slot])
        _copy(prompt, files, progress)
        prompt.run(SWITCH.format(names=list(files), crash=flash_room.CRASH_FILE))
    size = sum(map(len, files.values()))
    return Deployment(port, kind.name, ".".join(map(str, found.version)), architecture or BYTECODE, size, notes), image


def _room_notes(kind: BoardKind, found: Survey) -> Iterator[str]:
    if kind.code:
        yield (
            f"the {kind.title} has less flash and RAM than the {kind_named(kind.code).title}: room for "
            f"{room_bytes(kind) // 1024} KB of tables, and a heap of {found.heap_bytes:,} bytes"
        )
    if found.heap_bytes < NEEDED_HEAP_BYTES and found.platform == "rp2":  # An ESP32's heap grows when it must.
        yield f"the heap has {found.heap_bytes:,} bytes, and a unit with a receiver may need {NEEDED_HEAP_BYTES:,}"


def _first_bytes(prompt: Prompt, found: Survey, name: str) -> bytes:
    """A file's magic number and version. Empty if there is no such file."""
    return bytes.fromhex(prompt.run(f"print(open({name!r}, 'rb').read(8).hex())")) if name in found.sizes else b""


def _converted_tables(prompt: Prompt, found: Survey, name: str) -> tuple[bytes | None, tuple[str, ...]]:
    """The board's tables in today's version if they are older, and a note that says so. The old file stays."""
    if not (version := old_version(_first_bytes(prompt, found, name))):
        return None, ()
    try:
        converted = current_image(prompt.read(name), "the board's tables")
    except InputError as error:
        return None, (str(error),)
    return converted, (f"the board's tables were converted from version {version}",)


def _check_room(port: str, found: Survey, files: dict[str, bytes], image: bytes | None, idle_slot: str) -> None:
    """The new firmware lies beside the old one for a moment. The image comes once the old one is gone."""

    def stored(*names: str) -> int:
        return sum(found.sizes.get(name, 0) for name in names)

    needed = sum(map(len, files.values()))
    free = found.free_bytes + stored(*(f"{name}.new" for name in files))
    if needed + flash_room.SPARE_BYTES > free:
        raise BoardError(
            f"the firmware needs {needed + flash_room.SPARE_BYTES:,} bytes of flash, and the board on {port} has "
            f"{free:,} free; 'mpremote ls' lists its files, and {idle_slot} can go"
        )
    room = flash_room.room_for_tables(
        free - needed + stored(*files), stored(idle_slot), stored(*log.LOG_FILES, *log.SUMMARY_FILES)
    )
    if image and len(image) > room:
        raise no_room(port, image, room)


def choose_kind(
    platform: str, chip: str, version: list[int], mpy: int, name: str | None, bytecode: bool = False, product: str = ""
) -> BoardKind:
    kinds = board_kinds()
    architecture = dict(enumerate(MPY_ARCHITECTURES.split()[1:], 1)).get(mpy >> 10 & 15)
    name = name and kind_named(name).name
    fitting = [k for k in kinds if k.platform == platform and name in (None, k.name)]
    if fitting and version < (least := min(kind.min_micropython for kind in fitting)):
        found, wanted = (".".join(map(str, each)) for each in (version, least))
        raise BoardError(f"this board has MicroPython {found}; install {wanted} or later from micropython.org")
    fitting = [k for k in fitting if chip in k.chips]
    if not fitting:
        known = ", ".join(f"the {kind.chips[0]} ({kind.name})" for kind in kinds if name in (None, kind.name))
        raise BoardError(
            f"this board's chip is {chip or 'unknown'} ({platform} on {architecture or 'no native architecture'}), "
            f"and the firmware is for {known}; nothing was changed"
        )
    fitting = [k for k in fitting if product in k.products] or [k for k in fitting if name or not k.products]
    if len(fitting) > 1:
        raise BoardError(f"this may be {' or '.join(kind.name for kind in fitting)}; choose one with --board")
    if not bytecode and fitting[0].architecture not in (None, architecture):
        raise BoardError(f"this board's MicroPython cannot run {fitting[0].architecture} code; deploy with --bytecode")
    return fitting[0]


def _check_format(files: dict[str, bytes], version: list[int], mpy: int) -> None:
    header = next(content for name, content in files.items() if name.endswith(".mpy"))
    ours = f"{header[1]}.{header[2] & 3}"
    theirs = f"{mpy & 255}.{mpy >> 8 & 3}"
    if ours != theirs and (header[2] or header[1] != mpy & 255):  # Bytecode fits every sub-version.
        raise BoardError(
            f"the board loads .mpy version {theirs} and the installed mpy-cross writes {ours}; "
            f"install mpy-cross {version[0]}.{version[1]}"
        )


def _copy(prompt: Prompt, files: dict[str, bytes], progress: Progress) -> None:
    for name, content in files.items():
        prompt.write(f"{name}.new", content, partial(progress, f"Copying {name}"))
    digests = prompt.run(HASH.format(names=list(files))).split()
    for name, content in files.items():
        if hashlib.sha256(content).hexdigest() not in digests:
            raise BoardError(f"{name} did not arrive whole, so the old firmware stays; try again")


def _await_firmware(port: str | EmulatorPort, image: bytes | None, progress: Progress) -> None:
    """A USB port vanishes for a moment when its board restarts."""
    deadline_s = time.monotonic() + RESTART_S
    while True:
        time.sleep(1)
        try:
            with connect(port):
                break
        except BoardError as error:
            if isinstance(error, Crashed) or time.monotonic() > deadline_s:
                raise BoardError(f"the firmware was copied but has not started: {error}") from None
    if image:
        with connect(port) as board:
            board.upload(image, progress)
