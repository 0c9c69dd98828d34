"""A Pico with a satellite receiver, in the emulator. Each of `JOBS` gives some rows of a label and a value."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from support.data import DATA
from support.host.cli import run
from support.host.town import ORIGIN, Tram, routes, town_image

from notchwise import Fix, load_route, load_vehicle, plan
from notchwise.common import codes, image, messages, outputs
from notchwise.device.emulator import Emulator
from notchwise.device.emulator_port import EmulatorPort, deployed_files
from notchwise.device.ports import connect
from notchwise.model.route import Route, Stop
from notchwise.model.service.geometry import ShapePoint, moved
from notchwise.simulation.receiver import pose_on, sentence
from notchwise.simulation.receiver_wire import burst
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.validation.day.worksites import Worksites

LENGTH_M = 400
FREE_HEAP_BYTES = 160_000
BALLAST = f"import gc\ngc.collect()\nballast = bytearray(gc.mem_free() - {FREE_HEAP_BYTES})\n".encode()
"""MicroPython runs this before the firmware, which is then left with only so much heap."""
CENTRE = "Bertoldsbrunnen"
"""Four of Freiburg's five lines cross here, so a search has the most trips to weigh."""
SPEED_M_S = 4.0
TENTH_BYTES = 1152
"""A tenth of a second at 115200 baud."""
OTHER_SENTENCE = b"$GPGSV,3,1,11,03,03,111,00,04,15,270,00,06,01,010,00,13,06,292,00*74\r\n"


def fix_tick(wired):
    """A tram runs near the end of a leg whose shape has the most points that a leg can have."""
    along_m = [LENGTH_M * number / (image.MAX_POINTS - 1) for number in range(image.MAX_POINTS)]
    shape = tuple(ShapePoint(at_m, *moved(ORIGIN, at_m, 0)) for at_m in along_m)
    line = Route("Straight", (Stop("West", 0), Stop("East", LENGTH_M, 60)), shape=shape)
    line = replace(line, departures=routes()[0].departures[:1], time_zone=routes()[0].time_zone)
    tables = write_image(build_tables([plan(load_vehicle("kt4su"), line)]))
    with Tram("08:00:40", east_m=300.0, wired=wired, image=tables, port="emulator") as tram:
        tram.speed_up(2.0)
        for aside_m in (9, 18, 27):  # A fix that has drifted is matched twice.
            tram.error_m = (0, aside_m)
            shown = tram.wait(1)
        assert shown.cue != "none" and abs(shown.position_m - tram.east_m) < 5, shown
        worst_us = tram.rig._board.measure()["tick_us_max"]
    return [
        (
            f"worst tick with fixes on a leg of {len(shape)} points, {'with' if wired else 'without'} the wheel",
            f"{worst_us:,} us",
        )
    ]


def weekday(folder):
    """Freiburg's image, and its route with the most departures through the centre."""
    feed = DATA / "gtfs" / "freiburg-2020.zip"
    assert run("import", "gtfs", feed, "--date", "2020-06-17", "-o", folder).code == 0
    lines = [load_route(path) for path in sorted(folder.glob("*.toml"))]
    central = [line for line in lines if any(CENTRE in stop.name for stop in line.stops[1:-1])]
    tables = build_tables([plan(load_vehicle("kt4su"), line) for line in lines], workers=0)
    return write_image(tables), max(central, key=lambda line: len(line.departures))


def in_a_town(town=None):
    """The unit is in the cab with no wheel. It is switched on in the centre at noon, on the move, and has to search.

    Then the tram stands, and limits and a small image are uploaded while the receiver goes on talking.
    """
    with TemporaryDirectory() as folder:
        data, line = town or weekday(Path(folder))
    centre = next(stop for stop in line.stops if CENTRE in stop.name)
    start_s = min((each.start_s for each in line.departures), key=lambda start_s: abs(start_s - 12 * 3600))
    noon = datetime(2020, 6, 17, tzinfo=ZoneInfo(line.time_zone)) + timedelta(seconds=start_s + centre.arrival_s - 20)
    emulator = Emulator(deployed_files(data) | {"boot.py": BALLAST, "settings.json": b'{"version": 1, "wired": 0}'})
    seconds, speed_m_s, at_m = 0, SPEED_M_S, centre.position_m - 70

    def talk():
        nonlocal seconds, at_m
        seconds, at_m = seconds + 1, at_m + speed_m_s
        latitude, longitude, course_deg = pose_on(line.shape, at_m)
        fix = Fix(noon + timedelta(seconds=seconds), latitude, longitude, speed_m_s, course_deg % 360)
        emulator.feed_uart(sentence(fix) + 3 * OTHER_SENTENCE)
        emulator.after(1.0, talk)

    with connect(EmulatorPort(emulator)) as board:
        board.pause(0.5)  # The greeting was repeated during the start, and each repeat costs a garbage collection.
        talk()
        began_s = emulator.clock_s
        while board.report()[outputs.STATUS] != codes.OK:
            assert emulator.clock_s < began_s + 20, "no trip was found"
            board.pause(0.1)
        found_s = emulator.clock_s - began_s
        board.pause(3)
        assert board.report()[outputs.START_S] == start_s
        figures = board.measure()
        speed_m_s = 0.0
        board.pause(6)
        board.send_limits(Worksites(data, [line], noon.date()).data)
        assert board.service()["limits"]
        board.upload(town_image())
        assert not board.health()["crash"]
    return [
        (
            f"in a town, with an image of {len(data):,} bytes and a receiver: worst tick",
            f"{figures['tick_us_max']:,} us",
        ),
        ("there: worst pass of the loop, the search for the trip included", f"{figures['loop_us_max']:,} us"),
        ("there: from the first fix to advice, at the busiest crossing", f"{found_s:.1f} s"),
        (
            "there: allocated in ticks, and missed deadlines",
            f"{figures['allocated_bytes']} bytes, {figures['missed_deadlines']}",
        ),
        (f"there: the upload of limits and a small image, with {FREE_HEAP_BYTES:,} bytes of free heap", "succeeds"),
    ]


def full_stream(seconds=4):
    """The unit has no wheel. It tries another rate in silence, and then gets ten fixes a second on a full wire."""
    emulator = Emulator(deployed_files(town_image()) | {"settings.json": b'{"version": 1, "wired": 0}'})
    start = datetime(2026, 3, 2, 6, 0, 10, tzinfo=UTC)
    with connect(EmulatorPort(emulator)) as board:
        board.pause(3.2)
        assert board.measure()["allocated_bytes"] == 0 and board.request(messages.RECEIVER)["baud"] != 9600
        board.release()
        for tenths in range(10 * seconds):
            place = moved(ORIGIN, 50 + SPEED_M_S * tenths / 10, 0)
            data = burst(Fix(start + timedelta(seconds=tenths / 10), *place, SPEED_M_S, 90), TENTH_BYTES)
            emulator.feed_uart((data + 20 * OTHER_SENTENCE)[:TENTH_BYTES], 115200)
            emulator.run(0.1)
        emulator.run(0.05)
        figures, heard = board.measure(), board.request(messages.RECEIVER)
        assert board.report()[outputs.STATUS] == codes.OK
    return [
        (
            f"ten fixes a second on a full wire at 115200 baud, for {seconds} s: bytes and fixes read",
            f"{heard['bytes']:,} of {10 * seconds * TENTH_BYTES:,}; {heard['fixes']} of {10 * seconds}",
        ),
        (
            "then: worst tick and worst pass of the loop",
            f"{figures['tick_us_max']:,} us, {figures['loop_us_max']:,} us",
        ),
        (
            "then: allocated in ticks, and missed deadlines",
            f"{figures['allocated_bytes']} bytes, {figures['missed_deadlines']}",
        ),
    ]


JOBS = [in_a_town, full_stream, partial(fix_tick, True), partial(fix_tick, False)]
