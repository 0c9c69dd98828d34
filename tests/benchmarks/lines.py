"""The lines that several sections drive, each planned and built once in a run."""

import time
from typing import NamedTuple

from support.data import VIRM6, freiburg, track

from benchmarks.section import Missing, made_once, need_data
from notchwise import load_route, load_vehicle, plan, share_time
from notchwise.formats.native.driver_file import load_driver
from notchwise.planning.line import Plan
from notchwise.tables.build import build_tables
from notchwise.tables.content import Tables

TRAM, METRO = "tram-line", "Songjiazhuang-Yizhuang"
FREIBURG = {f"Freiburg {number}/{way}": (number, way) for number in range(1, 6) for way in (0, 1)}
FEED = "gtfs/freiburg-2020.zip"


class Built(NamedTuple):
    plan: Plan
    tables: Tables
    cpu_s: float
    """For building the tables."""


def chosen(lines, options):
    words = options.lines or ([TRAM] if options.sample else [""])
    lines = [line for line in lines if any(word in line for word in words)]
    if not lines:
        raise Missing(f"none of its lines has {' or '.join(words)} in its name")
    if METRO in lines:
        need_data("ttobench")
    if FREIBURG.keys() & lines:
        need_data(FEED)
    return lines


def vehicle_and_route(line):
    if line == METRO:
        return load_vehicle(VIRM6), load_route(track("CN_Songjiazhuang_Yizhuang"))
    return load_vehicle("kt4su"), freiburg(*FREIBURG[line]) if line in FREIBURG else load_route(line)


def built(options, line, driver="skilled", slack_shared=False):
    """Under the optimal law."""

    def build():
        planned = plan(*vehicle_and_route(line), law="optimal")
        if slack_shared:
            planned = share_time(planned)
        start_s = time.process_time()
        tables = build_tables([planned], load_driver(driver))
        return Built(planned, tables, time.process_time() - start_s)

    return made_once(options, f"{line} {driver} {slack_shared}", build)
