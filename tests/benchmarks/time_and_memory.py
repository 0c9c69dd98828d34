"""The Pico build in the emulator, and the size of the ESP32's machine code.

The first rows are those of `notchwise bench --port emulator`: the bundled hybrid, which needs all three controllers,
drives a leg with a climb, a limit and a descent. An RP2040 has 264 KB of RAM. The rows with a receiver come from
`emulator/town.py`, where one tick in each second takes a fix. Passes of the loop that write to flash, which come only
at a standstill, are left out. So is the garbage collection that follows any request but a tick or a report.

A board keeps its old image during an upload, so an image that is to be replaced may take only half of the room on a
blank Pico.
"""

import time

from emulator.test_emulator import large_image
from support.data import planned
from support.firmware.emulator import MISSING
from support.firmware.mpy import native_sizes

from benchmarks.emulator import town
from benchmarks.lines import FEED
from benchmarks.section import Job, Missing, need_data, table
from notchwise import validate
from notchwise.device.emulator import Emulator
from notchwise.device.emulator_port import EMULATOR, EmulatorPort, deployed_files
from notchwise.device.ports import connect
from notchwise.device.virtual import VIRTUAL
from notchwise.toolchain.bundle import bundle, firmware_sources
from notchwise.validation.timing import measure


def jobs(options):
    """The emulator is too slow for a sample, so there the virtual board stands in for it on the trips."""
    if MISSING:
        raise Missing(MISSING)
    need_data(FEED)
    port = VIRTUAL if options.sample else EMULATOR
    made = {"bench": Job(45, bench, port)}
    made |= {f"town {number}": Job(150, job) for number, job in enumerate(() if options.sample else town.JOBS)}
    made |= {"power-up": Job(30, power_up), "hop": Job(90, hop, port, False)}
    if not options.sample:
        made["hop in real time"] = Job(160, hop, port, True)
    return made | {"esp32": Job(5, esp32)}


def bench(port):
    timing = measure(port)
    return [
        ("worst tick, without a receiver", f"{timing.tick_us_max:,} us"),
        ("mean tick", f"{timing.tick_us_mean:,} us"),
        ("worst pass of the loop on the move, with display and link", f"{timing.loop_us_max / 1000:.1f} ms"),
        ("allocated in a tick", f"{timing.allocated_bytes_per_tick:g} bytes"),
        ("RAM", f"{timing.ram_bytes:,} bytes"),
    ]


def power_up():
    with connect(EMULATOR) as board:
        room_bytes = board.health()["room_bytes"]
    image = large_image(room_bytes)
    emulator = Emulator(deployed_files(image))
    with connect(EmulatorPort(emulator)) as board:
        assert board.hello["image_crc"] == int.from_bytes(image[-4:], "little")
    return [
        ("room for an image on a blank Pico", f"{room_bytes:,} bytes"),
        ("from power-up to the first answer, with an image that fills it", f"{emulator.clock_s:.1f} s"),
    ]


def hop(port, realtime):
    start_s = time.monotonic()
    result = validate(planned("kt4su", "hop-300m"), port=port, realtime=realtime)
    failed = "; ".join(filter(None, [result.error, *(check.name for check in result.checks if check.failed)]))
    outcome = f"{'passes' if result.passed else f'fails ({failed})'} in {time.monotonic() - start_s:.0f} s of wall time"
    if realtime:
        missed = f"{result.missed_deadlines} in {result.ticks:,} ticks"
        return [("the same with `--realtime`", outcome), ("its missed deadlines", missed)]
    return [(f"`validate kt4su hop-300m --port {port}`", outcome)]


def esp32():
    files = bundle(firmware_sources("esp32"), "xtensawin")
    sizes = [size for name, code in files.items() if name.endswith(".mpy") for size in native_sizes(code)]
    return [
        ("the ESP32's machine code, in all", f"{sum(sizes):,} bytes"),
        ("its largest function", f"{max(sizes):,} bytes"),
    ]


def tables(results, options):
    return {"time-and-memory": table(("", "measured"), [row for rows in results.values() for row in rows])}
