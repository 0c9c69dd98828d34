"""Putting the firmware on a board that runs stock MicroPython, with mpremote."""

import hashlib
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from notchwise.device.catalogue import BoardKind, board_kinds, find_port
from notchwise.device.emulator import Emulator
from notchwise.device.emulator_port import EMULATOR, EmulatorPort, served
from notchwise.device.ports import connect
from notchwise.device.virtual import VIRTUAL
from notchwise.errors import BoardError, InputError
from notchwise.planning.line import Progress, no_progress
from notchwise.tables.image.version1 import current_image, is_version_1
from notchwise.toolchain.bundle import bundle, firmware_sources

MPY_ARCHITECTURES = (
    None,
    "x86",
    "x64",
    "armv6",
    "armv6m",
    "armv7m",
    "armv7em",
    "armv7emsp",
    "armv7emdp",
    "xtensa",
    "xtensawin",
    "rv32imc",
)
"""The processor architectures, by their number in `sys.implementation._mpy`."""
STEPS = 4
RESTART_S = 30.0
IDENTIFY = "import sys,json;i=sys.implementation;print(json.dumps([sys.platform,i.version[:3],getattr(i,'_mpy',0)]))"
HASH = """
import hashlib
for name in {names!r}:
    digest = hashlib.sha256()
    with open(name + '.new', 'rb') as file:
        while chunk := file.read(512):
            digest.update(chunk)
    print(digest.digest().hex())
"""
OLD_TABLES = """
try:
    slot = open('slot', 'rb').read() == b'1'
except OSError:
    slot = False
name = 'tables%d.nwt' % slot
try:
    print(name, open(name, 'rb').read(8).hex())
except OSError:
    print(name, '00')
"""
SWITCH = "import os\nfor name in {names!r}:\n    os.rename(name + '.new', name)"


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
) -> Deployment:
    """The files go on under other names and take their places only once verified. Tables, logs and settings stay."""
    if port == VIRTUAL:
        raise BoardError("the virtual board always has the current firmware; deploy is for a device or the emulator")
    port = Emulator() if port == EMULATOR else port or find_port()
    if not isinstance(port, Emulator):
        deployment, image = _install(port, board, image, progress)
        _await_firmware(port, image, progress)
        return deployment
    with served(port) as url:
        deployment, image = _install(url, board, image, progress)
    # From here on, time limits must run on the emulator's clock, which is far slower than the host's.
    port.run(1.0)
    _await_firmware(EmulatorPort(port), image, progress)
    return replace(deployment, port=EMULATOR)


def _install(port: str, board: str | None, image: bytes | None, progress: Progress) -> tuple[Deployment, bytes | None]:
    """Copy the firmware and restart the board. Also returns the image that is still to be uploaded, if any."""
    if os.name != "nt" and "://" not in port and not Path(port).exists():
        raise BoardError(f"there is no device {port}; leave --port out to look for a board on USB")
    progress("Checking the board", 0, STEPS)
    try:
        platform, version, mpy = json.loads(_mpremote(port, "exec", IDENTIFY).splitlines()[-1])
    except (ValueError, IndexError):
        raise BoardError(f"what is on {port} does not answer as MicroPython does") from None
    kind = choose_kind(platform, version, mpy, board)
    files = bundle(firmware_sources(kind.name), kind.architecture)
    _check_format(files, version, mpy)
    image, notes = (current_image(image), ()) if image else _converted_tables(port)
    progress("Copying", 1, STEPS)
    _copy(port, files)
    progress("Restarting", 3, STEPS)
    _mpremote(port, "exec", SWITCH.format(names=list(files)), "+", "reset")
    size = sum(map(len, files.values()))
    return Deployment(port, kind.name, ".".join(map(str, version)), kind.architecture, size, notes), image


def _converted_tables(port: str) -> tuple[bytes | None, tuple[str, ...]]:
    """The board's tables in today's version if they are older, and a note that says so. The old file stays."""
    name, start = _mpremote(port, "exec", OLD_TABLES).split()[-2:]
    if not is_version_1(bytes.fromhex(start)):
        return None, ()
    with TemporaryDirectory() as folder:
        _mpremote(port, "cp", f":{name}", str(Path(folder) / name))
        old = (Path(folder) / name).read_bytes()
    try:
        return current_image(old, "the board's tables"), ("the board's tables were converted from version 1",)
    except InputError as error:
        return None, (str(error),)


def choose_kind(platform: str, version: list[int], mpy: int, name: str | None) -> BoardKind:
    number, kinds = mpy >> 10 & 15, board_kinds()
    architecture = MPY_ARCHITECTURES[number] if number < len(MPY_ARCHITECTURES) else None
    if name and name not in [kind.name for kind in kinds]:
        raise BoardError(f"there is no board called {name}; choose from {', '.join(kind.name for kind in kinds)}")
    fitting = [k for k in kinds if (k.platform, k.architecture) == (platform, architecture) and name in (None, k.name)]
    if not fitting:
        known = "; ".join(f"{kind.name} is {kind.platform} on {kind.architecture}" for kind in kinds)
        raise BoardError(f"this board is {platform} on {architecture or 'no native architecture'}, but {known}")
    if len(fitting) > 1:
        raise BoardError(f"this may be {' or '.join(kind.name for kind in fitting)}; choose one with --board")
    if version < fitting[0].min_micropython:
        found, least = (".".join(map(str, each)) for each in (version, fitting[0].min_micropython))
        raise BoardError(f"this board has MicroPython {found}; install {least} or later from micropython.org")
    return fitting[0]


def _check_format(files: dict[str, bytes], version: list[int], mpy: int) -> None:
    header = next(content for name, content in files.items() if name.endswith(".mpy"))
    ours, theirs = f"{header[1]}.{header[2] & 3}", f"{mpy & 255}.{mpy >> 8 & 3}"
    if ours != theirs:
        raise BoardError(
            f"the board loads .mpy version {theirs} and the installed mpy-cross writes {ours}; "
            f"install mpy-cross {version[0]}.{version[1]}"
        )


def _copy(port: str, files: dict[str, bytes]) -> None:
    with TemporaryDirectory() as folder:
        commands: list[str] = []
        for name, content in files.items():
            (Path(folder) / name).write_bytes(content)
            commands += ["cp", "-f", str(Path(folder) / name), f":{name}.new", "+"]
        digests = _mpremote(port, *commands, "exec", HASH.format(names=list(files))).split()
    for name, content in files.items():
        if hashlib.sha256(content).hexdigest() not in digests:
            raise BoardError(f"{name} did not arrive whole, so the old firmware stays; is the flash full?")


def _mpremote(port: str, *commands: str) -> str:
    command = [sys.executable, "-m", "mpremote", "connect", port, *commands]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=900, stdin=subprocess.DEVNULL
        )
    except subprocess.TimeoutExpired:
        raise BoardError(f"mpremote got no answer from {port}") from None
    if done.returncode:
        last_words = (done.stderr.strip() or done.stdout.strip() or "no reason given").splitlines()[-1]
        raise BoardError(f"mpremote failed on {port}: {last_words}")
    return done.stdout


def _await_firmware(port: str | EmulatorPort, image: bytes | None, progress: Progress) -> None:
    """A USB port vanishes for a moment when its board restarts."""
    deadline_s = time.monotonic() + RESTART_S
    while True:
        time.sleep(1)
        try:
            with connect(port):
                break
        except BoardError as error:
            if time.monotonic() > deadline_s:
                raise BoardError(f"the firmware was copied but has not started: {error}") from None
    if image:
        with connect(port) as board:
            board.upload(image, progress)
