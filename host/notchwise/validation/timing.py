"""How long a board's ticks take, and how much memory it needs, by its own measurements over a short trip."""

from dataclasses import dataclass, replace

from notchwise.device.client import Client
from notchwise.device.emulator_port import EMULATOR, EmulatorPort, deployed_files
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.errors import InputError
from notchwise.formats.bundled import examples
from notchwise.formats.load import load_route, load_vehicle
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.units import KMH
from notchwise.planning.line import Law, Plan, Progress, no_progress, plan
from notchwise.simulation.world import World
from notchwise.tables.build import build_tables
from notchwise.tables.content import Tables
from notchwise.tables.image.reader import describe_image
from notchwise.tables.image.writer import build_image, write_image

COMPARED_TICKS = 60
BENCH_LINE = Route(
    name="Bench line",
    stops=(Stop("Start", 0.0, charging=True), Stop("End", 330.0)),
    limits_m_s=Steps((0.0, 130.0, 140.0), (60 * KMH, 25 * KMH, 60 * KMH)),
    gradients=Steps((0.0, 60.0, 200.0), (0.0, 0.008, -0.012)),
)
"""The line for timing.

It is short because the emulator is slow, but has a start, a climb, a limit, a descent and a stop.
"""


@dataclass(frozen=True)
class Timing:
    port: str
    ticks: int
    tick_us_max: int
    tick_us_mean: int
    loop_us_max: int
    """The longest pass of the loop, with its work on the display and the link. Writing flash at rest is left out."""
    allocated_bytes_per_tick: float
    ram_bytes: int
    """All of the heap that is in use: code, tables, buffers and MicroPython's own."""
    tram_leg_bytes: int
    """The largest leg of the bundled tram line under either law, with its stop's name."""
    bytecode_ratio: float | None = None


def measure(port: str | None, against_bytecode: bool = False, progress: Progress = no_progress) -> Timing:
    """The bundled hybrid, which runs all three controllers, with the tables that `build` makes."""
    if against_bytecode and port != EMULATOR:
        raise InputError("--against-bytecode needs --port emulator")
    planned = plan(load_vehicle(examples("vehicle")["hybrid-demu"]), BENCH_LINE, supplement_percent=15)
    tables = build_tables([planned])
    image = write_image(tables)
    with connect(port, image) as board:
        board.ensure_image(image, progress)
        ticks, figures = drive(board, planned, tables, progress)
    timing = Timing(
        port=board.name,
        ticks=ticks,
        tick_us_max=figures["tick_us_max"],
        tick_us_mean=figures["tick_us_mean"],
        loop_us_max=figures["loop_us_max"],
        allocated_bytes_per_tick=figures["allocated_bytes"] / max(figures["in_ticks"], 1),
        ram_bytes=figures["ram_bytes"],
        tram_leg_bytes=largest_tram_leg_bytes(),
    )
    if not against_bytecode:
        return timing
    means_us = []
    for viper in (False, True):
        with connect(EmulatorPort(deployed_files(image, viper))) as board:
            means_us.append(drive(board, planned, tables, progress, COMPARED_TICKS)[1]["tick_us_mean"])
    return replace(timing, bytecode_ratio=means_us[0] / means_us[1])


def largest_tram_leg_bytes() -> int:
    tram = load_vehicle(examples("vehicle")["kt4su"])
    line = load_route(examples("route")["tram-line"])
    summary = describe_image(build_image(*(plan(tram, line, law=law) for law in Law)))
    return max(leg.table_bytes for trip in summary.trips for leg in trip.legs)


def drive(
    board: Client, planned: Plan, tables: Tables, progress: Progress, most_ticks: int = 10**6
) -> tuple[int, dict[str, int]]:
    world = World(planned, tables, tables.driver)
    readout = Readout()
    board.start()
    while not world.over and world.ticks < most_ticks:
        world.step(readout(board.tick(world.inputs())))
        progress("Timing", round(world.motion.position_m), round(BENCH_LINE.stops[-1].position_m) + 1)
    figures = board.measure()
    board.release()
    return world.ticks, figures
