"""How long the tick that takes a satellite fix lasts, on the emulator.

python tests/benchmarks/emulator/fix_ticks.py

A tram runs near the end of a leg of 400 m, where the most of the leg's shape has to be gone through. The shape has
as many points as a winding leg in a town, and then the most that a leg can have.
"""

import sys
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from support.host.town import ORIGIN, Tram, routes

from notchwise import load_vehicle, plan
from notchwise.common import image
from notchwise.model.route import Route, Stop
from notchwise.model.service.geometry import ShapePoint, moved
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image

LENGTH_M = 400


def image_with(points):
    along_m = [LENGTH_M * number / (points - 1) for number in range(points)]
    shape = tuple(ShapePoint(at_m, *moved(ORIGIN, at_m, 0)) for at_m in along_m)
    line = Route("Straight", (Stop("West", 0), Stop("East", LENGTH_M, 60)), shape=shape)
    line = replace(line, departures=routes()[0].departures[:1], time_zone=routes()[0].time_zone)
    return write_image(build_tables([plan(load_vehicle("kt4su"), line)]))


def worst_tick_us(tables, wired):
    with Tram("08:00:40", east_m=300.0, wired=wired, image=tables, port="emulator") as tram:
        tram.speed_up(2.0)
        shown = tram.wait(3)
        assert shown.cue and abs(shown.position_m - tram.east_m) < 5, shown
        return tram.rig._board.measure()["tick_us_max"]


if __name__ == "__main__":
    print("| points | worst tick with the wheel, us | without, us |\n" + "| --- " * 3 + "|")
    for count in (16, image.MAX_POINTS):
        made = image_with(count)
        print(f"| {count} | {worst_tick_us(made, True):,} | {worst_tick_us(made, False):,} |", flush=True)
