"""The fault campaigns at full size. Each stops at the first fault that the firmware mishandles.

Usage: python tests/benchmarks/fault_campaign.py [link] [flash] [images]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))
sys.path.insert(0, str(Path(__file__).parents[2]))

from support.data import image_for
from support.faults.campaigns import FROZEN_IMAGE, campaign, flips_accepted, prepare_flash, watched_mutations


def link(flash):
    (flash / "tables0.nwt").write_bytes(FROZEN_IMAGE)
    print("link:", campaign(flash, "link", 2, 100_000, 5_000, timeout_s=None))


def writes(flash):
    prepare_flash(flash)
    kinds = ("upload", "settings", "log", "full log")
    print("flash:", campaign(flash, "flash", kinds, (False, True), 1, timeout_s=None))


def images(flash):
    bits = range(8 * len(FROZEN_IMAGE))
    print(f"accepted, of {len(bits)} flipped bits:", flips_accepted(FROZEN_IMAGE, bits))
    for name, data in (("tram", FROZEN_IMAGE), ("hybrid", image_for("hybrid-demu", "hop-300m"))):
        (flash / "tables0.nwt").write_bytes(data)
        print(f"{name} in MicroPython:", campaign(flash, "images", 3, 1000, 1500, timeout_s=None))
        print(f"{name} in CPython:", watched_mutations(flash, 4, 500))


if __name__ == "__main__":
    parts = {"link": link, "flash": writes, "images": images}
    for part in sys.argv[1:] or parts:
        with TemporaryDirectory() as folder:
            parts[part](Path(folder))
