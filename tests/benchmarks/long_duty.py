"""Back-to-back trips of the hybrid on the regional line, in cab mode in MicroPython, on a simulated clock.

The wheel pulses and traction current of one simulated trip are replayed, while the storage does as the board says. The
microsecond, millisecond and pulse counters, the time of day and each trip's ledgers all start just before they wrap
round. What the unit learns of the brake, the wheel and the legs is dropped between trips, so that they can be compared.
The simulated clock is exact, so a crystal's drift is not covered.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from support.data import ROOT
from support.faults.campaigns import campaign, prepare_duty

from benchmarks.section import Job, table_of
from notchwise.common import log
from notchwise.formats.recordings.trip_log import read_log

PAGE = ROOT / "docs" / "faults.md"
TICKS_AN_HOUR = 72_000


def jobs(options):
    return {"duty": Job(1500, duty, *(("hop-300m", 0.05) if options.sample else ("regional-line", 24)))}


def duty(route, hours):
    with TemporaryDirectory() as name:
        flash = Path(name)
        prepare_duty(flash, route)
        counts = campaign(flash, "duty", round(hours * TICKS_AN_HOUR), True, True, timeout_s=None, echo=True)
        kept = read_log(b"".join((flash / file).read_bytes() for file in log.LOG_FILES if (flash / file).exists()))
    counts |= {"movements_in_log": len(kept.movements), "damaged_log_bytes": kept.damaged_bytes}
    print(*(f"{what}: {count}" for what, count in sorted(counts.items())), sep="\n", flush=True)
    return counts


def tables(results, options):
    counts = results["duty"]
    row = {
        "hours": f"{counts['ticks'] / TICKS_AN_HOUR:.0f}",
        "trips": counts["trips"],
        "trips that differ from the first in any tick": counts["trips_that_differ"],
        "heap growth": f"{counts['heap_growth_bytes']} bytes",
    }
    return {"long-duty": table_of([row])}
