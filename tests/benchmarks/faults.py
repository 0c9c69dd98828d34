"""The fault campaigns at full size. Each stops at the first fault that the firmware mishandles.

Each injects faults from a fixed seed into the firmware in the virtual board's MicroPython, with a simulated port, flash
or clock. The modules of tests/support/faults say how. A fault of the flash can strike at any open, write, close, rename
or remove.

Images get one wrong word at a time, in any part of a tram's and a hybrid's image. MicroPython shows integer overflow,
and CPython shows any index out of range, negative ones included. The board checks each word's range, and a few
relations between words. Several extreme values together may still overflow, and an image that passes may be for another
vehicle.

Faults with few cases, such as an unplugged board, a torn log record or a stuck sensor, have no campaign. The tests run
them all: `pytest tests/firmware -k "faults or duty"`.
"""

from pathlib import Path
from tempfile import mkdtemp

from support.data import ROOT, image_for
from support.faults.campaigns import FROZEN_IMAGE, campaign, flips_accepted, prepare_flash, watched_mutations

from benchmarks.section import Job, table

PAGE = ROOT / "docs" / "faults.md"


def jobs(options):
    thinning = 100 if options.sample else 1
    return {
        part.__name__: Job(300, part, Path(mkdtemp(dir=options.scratch)), thinning) for part in (link, writes, images)
    }


def link(flash, thinning):
    (flash / "tables0.nwt").write_bytes(FROZEN_IMAGE)
    counts = campaign(flash, "link", 2, 100_000 // thinning, 5_000 // thinning, timeout_s=None)
    return [
        (
            "frames damaged, cut, repeated or reordered",
            f"{counts['bad_frames']:,}",
            "none is acted on; a repeat gets its answer again; the next good frame is served",
        ),
        ("well-framed requests of any type and body", f"{counts['odd_requests']:,}", "each gets one answer or refusal"),
    ]


def writes(flash, thinning):
    prepare_flash(flash)
    kinds = ("upload", "settings", "log", "full log")
    upload, *others = map(campaign(flash, "flash", kinds, (False, True), thinning, timeout_s=None).get, kinds)
    return [
        (
            "power cut or full flash at each step of an upload",
            upload["faults"],
            "the old tables stay whole; the next upload works",
        ),
        (
            "the same in a write of settings, place and log, or a rotation of the log",
            sum(counts["faults"] for counts in others),
            f"each file is the old or the new; in {sum(counts['torn'] for counts in others)} cases, "
            "all on the harsher flash model below, a log record was half written",
        ),
    ]


def images(flash, thinning):
    bits = range(0, 8 * len(FROZEN_IMAGE), thinning)
    assert not (accepted := flips_accepted(FROZEN_IMAGE, bits)), f"these bits can be flipped unnoticed: {accepted}"
    on_board, watched = [], []
    for data in (FROZEN_IMAGE, image_for("hybrid-demu", "hop-300m")):
        (flash / "tables0.nwt").write_bytes(data)
        on_board.append(campaign(flash, "images", 3, 1000 // thinning, 1500 // thinning, timeout_s=None))
        watched.append(watched_mutations(flash, 4, 500 // thinning))

    def total(name, runs):
        return f"{sum(counts[name] for counts in runs):,}"

    every = on_board + watched
    return [
        (
            "a flipped bit in an image",
            f"all {len(bits):,} of one image in CPython; {total('flips', on_board)} in MicroPython",
            "refused",
        ),
        (
            "a wrong word in an image under a right CRC",
            f"{total('mutations', on_board)} in MicroPython; {total('mutations', watched)} in CPython",
            f"{total('refused', every)} are refused; the rest run 40 ticks spread over the leg, "
            f"with {sum(len(counts['overflows']) for counts in every)} overflows and no bad index",
        ),
    ]


def tables(results, options):
    return {"faults": table(("fault", "cases", "outcome"), [row for rows in results.values() for row in rows])}
