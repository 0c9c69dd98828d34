"""The two real receiver logs of the public data, through the firmware and the reference, with no wheel.

The logs have neither speed nor course, so those are taken from each fix and the one before. There is no map of their
track either. The route is drawn through each log's own centimetre-grade fixes, which also serve as the truth.
"""

import csv
import math
from contextlib import closing
from datetime import UTC, datetime
from itertools import accumulate, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from support.data import DATA, VIRM6

from benchmarks.section import Job, need_data, percent, table_of
from notchwise import Fix, load_vehicle, plan
from notchwise.device.in_process import IN_PROCESS
from notchwise.model.route import Route, Stop
from notchwise.model.service.geometry import ShapePoint, offset_m, simplified
from notchwise.model.service.timetable import Departure
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.tick import Inputs
from notchwise.validation.agreement import agreement
from notchwise.validation.day.bench import Bench

EXACT = "NARROW_INT3"
DELAY_TICKS = 4


def read(path):
    """The fixes, and the exact ones among them."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    times = [datetime.fromisoformat(row["timestamp"]).replace(tzinfo=UTC) for row in rows]
    plain = [Fix(time, float(row["latitude"]), float(row["longitude"])) for time, row in zip(times, rows, strict=True)]
    fixes = []
    for before, fix in pairwise(plain):
        east_m, north_m = offset_m(before[1:3], fix[1:3])
        speed_m_s = math.hypot(east_m, north_m) / (fix.time - before.time).total_seconds()
        fixes.append(fix._replace(speed_m_s=speed_m_s, course_deg=math.degrees(math.atan2(east_m, north_m))))
    return fixes, [fix for fix, row in zip(fixes, rows[1:], strict=True) if row["position_type"] == EXACT]


def replay(path):
    fixes, exact = read(path)
    positions_m = [0.0, *accumulate(math.hypot(*offset_m(a[1:3], b[1:3])) for a, b in pairwise(exact))]
    shape = simplified(tuple(ShapePoint(at_m, *fix[1:3]) for at_m, fix in zip(positions_m, exact, strict=True)), 2.0)
    start, end = exact[0].time, exact[-1].time
    route = Route(
        name=path.stem,
        stops=(Stop("First fix", 0.0), Stop("Last fix", positions_m[-1], (end - start).total_seconds())),
        departures=(Departure(3600 * start.hour + 60 * start.minute + start.second),),
        time_zone="UTC",
        shape=shape,
    )
    tables = build_tables([plan(load_vehicle(VIRM6), route)])
    by_tick = {round((fix.time - start).total_seconds() * 20) + DELAY_TICKS: fix for fix in fixes}
    truths_m = {
        round((fix.time - start).total_seconds() * 20): at_m for fix, at_m in zip(exact, positions_m, strict=True)
    }
    with (
        TemporaryDirectory() as flash,
        closing(Bench(tables, write_image(tables), Path(flash), False, IN_PROCESS)) as bench,
    ):
        shown = [bench.tick(Inputs(0), by_tick.get(tick)) for tick in range(max(truths_m) + 1)]
        checks = agreement(bench.take_trace(), tables.vehicle)
    errors_m = [abs(shown[tick].position_m - at_m) for tick, at_m in truths_m.items() if shown[tick].cue]
    return {
        "log": f"`{path.stem}`",
        "time with advice": percent(np.mean([bool(each.cue) for each in shown])),
        "position then, for 95 %": f"{np.percentile(errors_m, 95):.1f} m",
        "at worst": f"{max(errors_m):.1f} m",
        "ticks on which firmware and reference advise differently": f"{checks[1].value:.1f} %",
    }


def jobs(options):
    need_data("gnss", "ttobench")
    logs = sorted((DATA / "gnss").glob("*.csv"))
    return {log.stem: Job(10, replay, log) for log in (logs[:1] if options.sample else logs)}


def tables(results, options):
    return {"receiver-logs": table_of(list(results.values()))}
