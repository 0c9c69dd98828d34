"""Runs every command of the manual in a scratch folder, with the virtual board in the place of one on USB.

python tests/benchmarks/doc_commands.py [WORD ...]

Commands that hold one of the words are left out. Samples stand in for the files that the pages leave to the reader.
"""

import shlex
import shutil
import subprocess
import sys
from glob import glob
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.data import DATA, ROOT, SAMPLES, planned, tables_for
from support.host.logged import logged_trip
from support.manual import PAGES, commands_in

from notchwise.model.driver import SKILLED

STAND_INS = {
    "monday.nwl": SAMPLES / "log-v1.nwl",
    "run.nwr": SAMPLES / "bench-run-v1.nwr",
    "city.zip": DATA / "gtfs" / "freiburg-2020.zip",
    "city.osm.pbf": DATA / "geo" / "helsinki.osm.pbf",
}
IN_ORDER = sorted(PAGES, key=lambda page: (page.stem != "tutorial", page.stem != "service"))
"""Another page writes a file of the same name as the tutorial's, and one reads the weekday's image."""
ON_USB = {"settings", "monitor", "upload", "pull", "check", "limits"}
FAILS = {"notchwise check": 1}
"""The virtual board has no display."""


def write_made_up_files(folder):
    """A level SRTM tile, and a log with three silent and three advised trips."""
    (folder / "N47E007.hgt").write_bytes(bytes(2 * 1201 * 1201))
    hop, tables = planned("kt4su", "hop-300m"), tables_for("kt4su", "hop-300m", SKILLED)
    logs = (logged_trip(hop, tables, 0, (), seed, silent=bool(seed % 2))[0] for seed in range(6))
    (folder / "tuesday.nwl").write_bytes(b"".join(logs))
    shutil.copy(folder / "tuesday.nwl", folder / "own.nwl")


def main():
    failed = 0
    with TemporaryDirectory() as folder:
        for name, source in STAND_INS.items():
            if source.exists():
                shutil.copy(source, Path(folder) / name)
        write_made_up_files(Path(folder))
        tutorial = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
        (Path(folder) / "line.toml").write_text(tutorial.split("```toml\n")[1].split("```")[0], encoding="utf-8")
        page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
        limits = next(part for part in page.split("```toml\n") if "notchwise-limits" in part).split("```")[0]
        (Path(folder) / "works.toml").write_text(limits, encoding="utf-8")
        for line in (line for page in IN_ORDER for line in commands_in(page)):
            words = shlex.split(line, comments=True)[1:]
            if words[0] in ("deploy", "demo", "drive", "serve") or "emulator" in words or "socket://" in line:
                print(f"left to the tests and make demo: {line}")
                continue
            if any(word in line for word in sys.argv[1:]):
                print(f"left out: {line}")
                continue
            words = [each for word in words for each in (glob(word, root_dir=folder) if "*" in word else [word])]
            on_usb = ON_USB & set(words[:2]) or words == ["inspect"]
            words += ["--port", "virtual"] if on_usb and "--port" not in words else []
            if "pull" in words:  # The virtual board's log is empty, and must not replace a stand-in.
                words[words.index("-o") + 1] = "pulled.nwl"
            done = subprocess.run(
                [sys.executable, "-m", "notchwise", *words], cwd=folder, capture_output=True, text=True, input=""
            )
            failed += done.returncode != FAILS.get(line, 0)
            print(f"exit {done.returncode}: {line}", done.stderr.strip()[-200:] if done.returncode else "", flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main())
