"""The files that make up the firmware on one board."""

import ast
import subprocess
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from notchwise.errors import BoardError
from notchwise.toolchain.linker import link
from notchwise.toolchain.lowering import Program

MAIN = "firmware.main"
ENTRY = "firmware.startup"
LINKED = "notchwise_fw"
RESCUE = "firmware.rescue"
LINKED_RESCUE = "notchwise_rescue"


def folder_of(package: str) -> Path:
    return Path(str(files(f"notchwise.{package}")))


def firmware_sources(board: str) -> dict[str, str]:
    """Source by module name. The board's own module is called `board`."""
    paths = {
        ".".join((package, *path.relative_to(folder_of(package)).with_suffix("").parts)): path
        for package, pattern in (("shared", "*.py"), ("firmware", "**/*.py"), ("boards", "*.py"))
        for path in folder_of(package).glob(pattern)
        if path.stem not in ("__init__", "interface")
    }
    paths["board"] = folder_of("boards") / board / "board.py"
    return {name: path.read_text(encoding="utf-8") for name, path in paths.items()}


def linked_source(sources: Mapping[str, str], entries: set[str], viper: bool = True) -> str:
    """The whole firmware as one module."""
    return ast.unparse(link(Program(sources).needed_by(ENTRY, viper=True), entries, viper))


def bundle(sources: Mapping[str, str], architecture: str | None = None) -> dict[str, bytes]:
    """Files by their path on the board. The code is viper for an architecture of mpy-cross, or bytecode for None."""
    code = _compile(LINKED, linked_source(sources, {"start"}, viper=bool(architecture)), architecture)
    return {f"{LINKED}.mpy": code} | _starters(sources, LINKED)


def unlinked_bundle(sources: Mapping[str, str]) -> dict[str, bytes]:
    """Bytecode without any of the passes: a file for each module, each after those that it imports."""
    trees = Program(sources).needed_by(ENTRY, viper=False)
    with ThreadPoolExecutor() as pool:
        compiled = pool.map(lambda name: _compile(name, ast.unparse(trees[name]), None), trees)
        modules = {name.replace(".", "/") + ".mpy": code for name, code in zip(trees, compiled, strict=True)}
    return modules | _starters(sources, ENTRY)


def write_files(bundled: Mapping[str, bytes], folder: Path) -> None:
    for name, content in bundled.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _starters(sources: Mapping[str, str], entry: str) -> dict[str, bytes]:
    """The rescue, and the main.py that falls back on it."""
    rescue = ast.unparse(link(Program(sources).needed_by(RESCUE, viper=True), {"rescue"}, viper=False))
    main = ast.unparse(Program({MAIN: sources[MAIN]}).lower(MAIN, viper=False)) + "\n"
    return {
        f"{LINKED_RESCUE}.mpy": _compile(LINKED_RESCUE, rescue, None),
        "main.py": main.replace(ENTRY, entry).replace(RESCUE, LINKED_RESCUE).encode(),
    }


def _compile(name: str, source: str, architecture: str | None) -> bytes:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "module.py"
        path.write_text(source, encoding="utf-8")
        options = ["-O3", f"-march={architecture}"] if architecture else []
        process = mpy_cross.run(*options, "-s", name, str(path), stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1]
        if process.returncode:
            raise BoardError(f"mpy-cross cannot compile {name}: {complaint.strip()}")
        return path.with_suffix(".mpy").read_bytes()
