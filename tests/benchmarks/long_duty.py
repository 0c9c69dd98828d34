"""Back-to-back trips of the hybrid on the regional line, in cab mode in MicroPython, on a simulated clock.

Usage: python tests/benchmarks/long_duty.py [HOURS]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))
sys.path.insert(0, str(Path(__file__).parents[2]))

from support.faults.campaigns import campaign, prepare_duty

from notchwise.common import log
from notchwise.formats.recordings.trip_log import read_log


def main(hours):
    with TemporaryDirectory() as name:
        flash = Path(name)
        prepare_duty(flash, "regional-line")
        counts = campaign(flash, "duty", round(hours * 72_000), True, True, timeout_s=None, echo=True)
        kept = read_log(b"".join((flash / file).read_bytes() for file in log.LOG_FILES if (flash / file).exists()))
    counts |= {"movements_in_log": len(kept.movements), "damaged_log_bytes": kept.damaged_bytes}
    for what, count in sorted(counts.items()):
        print(f"{what}: {count}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 24)
