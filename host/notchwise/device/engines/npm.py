"""Finding rp2040js in the user's cache, or installing it there."""

import logging
import shutil
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from notchwise.toolchain.bundle import cache_folder

PACKAGE = "rp2040js@1.4.3"
NPM_OPTIONS = ("--no-save", "--ignore-scripts", "--no-audit", "--fetch-retries=0", "--fetch-timeout=20000")
log = logging.getLogger(__name__)


@cache
def find_rp2040js() -> Path | None:
    """The package's main module. None without Node, or if the package is not there and npm cannot fetch it."""
    if not shutil.which("node"):
        return None
    folder = cache_folder() / PACKAGE
    if not folder.exists() and (npm := shutil.which("npm")):
        log.warning("Installing the fast emulator, %s, with npm into %s", PACKAGE, folder)
        with suppress(OSError, subprocess.SubprocessError):
            _install(npm, folder)
    module = folder / "dist" / "esm" / "index.js"
    if module.is_file():
        return module
    log.warning("%s could not be installed with npm into %s, so only the slow emulator is at hand", PACKAGE, folder)
    return None


def _install(npm: str, folder: Path) -> None:
    """By a rename, so that another process never finds half a package."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder.parent) as scratch:
        command = [npm, "install", "--prefix", scratch, *NPM_OPTIONS, PACKAGE]
        subprocess.run(command, check=True, capture_output=True, timeout=120)
        Path(scratch, "node_modules", "rp2040js").rename(folder)


if __name__ == "__main__":
    find_rp2040js()
