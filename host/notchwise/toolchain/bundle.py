"""The files that make up the firmware on one board."""

import ast
import hashlib
import marshal
import os
import subprocess
import sys
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import ParamSpec, TypeVar, cast

import mpy_cross

from notchwise.errors import BoardError
from notchwise.toolchain.linker import link
from notchwise.toolchain.lowering import Program

MAIN = "firmware.main"
ENTRY = "firmware.startup"
LINKED = "notchwise_fw"
RESCUE = "firmware.rescue"
LINKED_RESCUE = "notchwise_rescue"
KEPT_BUILDS = 50
LEAST_MPY_CROSS = (1, 29)
"""Earlier ones spoil a local in a register on viper's unary minus. MicroPython mended that in commit 2210d28792."""
Arguments = ParamSpec("Arguments")
Built = TypeVar("Built", bound=dict[str, str] | dict[str, bytes])


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "notchwise"


def folder_of(package: str) -> Path:
    return Path(str(files(f"notchwise.{package}")))


def firmware_sources(board: str) -> dict[str, str]:
    """Source by module name. The board's own module is called `board`."""
    paths = {
        ".".join((package, *path.relative_to(folder_of(package)).with_suffix("").parts)): path
        for package, pattern in (
            ("shared", "*.py"),
            ("firmware", "**/*.py"),
            ("boards", "*.py"),
            ("boards", "chips/*.py"),
        )
        for path in folder_of(package).glob(pattern)
        if path.stem != "__init__"
    }
    paths["board"] = folder_of("boards") / board / "board.py"
    return {name: path.read_text(encoding="utf-8") for name, path in paths.items()}


def cached(build: Callable[Arguments, Built]) -> Callable[Arguments, Built]:
    """A build takes seconds, so it is kept in the user's cache under a hash of all that it depends on."""

    @wraps(build)
    def kept(*arguments: Arguments.args, **named: Arguments.kwargs) -> Built:
        toolchain = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
        inputs = build.__name__, arguments, named, toolchain, version("mpy-cross"), sys.version
        path = cache_folder() / "firmware" / hashlib.sha256(repr(inputs).encode()).hexdigest()
        with suppress(OSError, ValueError, zlib.error):
            return cast(Built, marshal.loads(zlib.decompress(path.read_bytes())))
        built = build(*arguments, **named)
        with suppress(OSError):  # Without a writable cache, it is built each time.
            path.parent.mkdir(parents=True, exist_ok=True)
            for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-KEPT_BUILDS]:
                old.unlink()
            path.write_bytes(zlib.compress(marshal.dumps(built)))
        return built

    return kept


@cached
def linked_sources(sources: Mapping[str, str], viper: bool, merge: bool = False) -> dict[str, str]:
    """The firmware's core and its optional parts, each as one module."""
    return {name: ast.unparse(tree) for name, tree in link(Program(sources), ENTRY, LINKED, viper, merge).items()}


@cached
def bundle(sources: Mapping[str, str], architecture: str | None = None) -> dict[str, bytes]:
    """Files by their path on the board. Kernels are viper for an architecture of mpy-cross, or bytecode for None."""
    modules = linked_sources(sources, viper=bool(architecture), merge=True)
    compiled = {f"{name}.mpy": compile_module(name, source, architecture) for name, source in modules.items()}
    return compiled | starters(sources, LINKED)


def write_files(bundled: Mapping[str, bytes], folder: Path) -> None:
    for name, content in bundled.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def starters(sources: Mapping[str, str], entry: str) -> dict[str, bytes]:
    """The rescue, and the main.py that falls back on it."""
    rescue = ast.unparse(link(Program(sources), RESCUE, LINKED_RESCUE, viper=False)[LINKED_RESCUE])
    main = ast.unparse(Program({MAIN: sources[MAIN]}).lower(MAIN, viper=False)) + "\n"
    return {
        f"{LINKED_RESCUE}.mpy": compile_module(LINKED_RESCUE, rescue, None),
        "main.py": main.replace(ENTRY, entry).replace(RESCUE, LINKED_RESCUE).encode(),
    }


def compile_module(name: str, source: str, architecture: str | None) -> bytes:
    if architecture and tuple(map(int, version("mpy-cross").split(".")[:2])) < LEAST_MPY_CROSS:
        raise BoardError(
            f"mpy-cross {version('mpy-cross')} can corrupt a variable in machine code; "
            "install a later one with: pip install 'mpy-cross>=1.29,<1.30'"
        )
    with TemporaryDirectory() as folder:
        path = Path(folder) / "module.py"
        path.write_text(source, encoding="utf-8")
        options = ["-O3", f"-march={architecture}"] if architecture else []
        process = mpy_cross.run(*options, "-s", name, str(path), stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1]
        if process.returncode:
            raise BoardError(f"mpy-cross cannot compile {name}: {complaint.strip()}")
        return path.with_suffix(".mpy").read_bytes()
