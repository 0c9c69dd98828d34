"""A trip in closed loop: the board's advice steers the simulated vehicle, with the float reference alongside."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import serial

from notchwise.common import messages
from notchwise.device.client import REPORT, Client
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.device.virtual import VIRTUAL
from notchwise.errors import BoardError, InputError
from notchwise.formats.native.driver_file import load_driver
from notchwise.formats.recordings.load import load_recordings
from notchwise.model.driver import IDEAL, SKILLED, DriverModel
from notchwise.planning.line import Plan, Progress, no_progress
from notchwise.reference.unit import ReferenceUnit
from notchwise.simulation.heedless import HeedlessDriver
from notchwise.simulation.random_street import random_street
from notchwise.simulation.recorded_street import RecordedStreet, recorded_street
from notchwise.simulation.traffic import Traffic
from notchwise.simulation.world import World
from notchwise.tables.content import Tables
from notchwise.tables.image.reader import describe_image
from notchwise.tick import Inputs, Outputs
from notchwise.validation.audit.envelope import braking_run, forgotten_stop, warning_run
from notchwise.validation.cab import CabWatch
from notchwise.validation.checks import Check
from notchwise.validation.fitting import fitted_tables
from notchwise.validation.replay import Replay
from notchwise.validation.rerun import OtherSeeds
from notchwise.validation.result import Validation
from notchwise.validation.trace import Trace, truths


def validate(
    plan: Plan,
    *,
    port: str | serial.SerialBase = VIRTUAL,
    driver: DriverModel | str | None = None,
    scenarios: Sequence[str] = (),
    seed: int = 0,
    image: bytes | None = None,
    realtime: bool = False,
    replay: str | Path | None = None,
    street: str | Path | None = None,
    progress: Progress = no_progress,
) -> Validation:
    """Upload the plan's tables, or `image` in their place, and drive the trip, or play the recording `replay`.

    `street` is a recorded ride, whose street the trip then meets. Without one, a route that has a street meets a random
    one. The driver is by default the one that the image was built for. Without an image, it is the skilled one on a
    street, and else the ideal one.
    """
    if replay and scenarios:
        raise InputError("a replay is what was recorded, so no scenario can act on it; leave one of them out")
    if replay and street:
        raise InputError("a replay is what was recorded, so it meets no street; leave out --replay or --street")
    trips = load_recordings(replay) if replay else ()
    ride = _ride(plan, street, bool(image)) if street else None
    plan = ride.plan if ride else plan
    on_street = bool(ride or (plan.route.street and not replay))
    built_for = describe_image(image).driver if image else load_driver(driver or (SKILLED if on_street else IDEAL))
    data, tables, trip = fitted_tables(plan, built_for, image, progress)
    world_for = partial(_world, plan, tables, load_driver(driver or built_for), scenarios, ride)
    world = Replay(plan, tables, trips) if trips else world_for(seed)
    trace = Trace()
    error = ""
    missed = cab = None
    envelope_checks = tuple[Check, ...]()
    with connect(port, data) as board:
        board.ensure_image(data, progress)
        board.start(trip)
        try:
            mode = messages.REALTIME if realtime else messages.LOCKSTEP
            tested = None
            cab = CabWatch(board, data)
            if not trips:
                envelope_checks, tested = _try_envelope(board, trip, tables, partial(world_for, seed), cab)
                mode |= messages.SAME_VEHICLE
            board.start(trip, mode)
            cab.restart()
            # In real time, a request for the display or the lamps would delay a tick.
            _drive(board, reference_for(board, tables, tested), world, trace, None if realtime else cab, progress)
            missed = board.measure()["missed_deadlines"] if realtime else None
            board.release()
        except BoardError as lost:
            error = str(lost)
    cab_checks = cab.checks() if cab and not (realtime and trips) else ()
    others = OtherSeeds(data, trip, world_for, seed)
    return Validation(plan, board.name, world, trace, error, missed, envelope_checks, ride, cab_checks, others)


def _world(
    plan: Plan,
    tables: Tables,
    driver: DriverModel,
    scenarios: Sequence[str],
    ride: RecordedStreet | None,
    seed: int,
    heedless: HeedlessDriver | None = None,
) -> World:
    """A driver who ignores the cues has the street to themselves."""
    traffic = None if heedless else ride.traffic if ride else _random_traffic(plan, seed)
    return World(plan, tables, driver, scenarios, seed, heedless, traffic)


def _ride(plan: Plan, source: str | Path, has_image: bool) -> RecordedStreet:
    ride = recorded_street(plan, load_recordings(source))
    if has_image and len(ride.plan.legs) < len(plan.legs):
        covered = f"legs {ride.plan.legs[0].leg} to {ride.plan.legs[-1].leg}"
        raise InputError(
            f"{source}: covers only {covered} of the image's trip; give a whole ride, or leave out --image"
        )
    return ride


def _random_traffic(plan: Plan, seed: int) -> Traffic | None:
    legs = range(plan.legs[0].leg, plan.legs[-1].leg + 1)
    return random_street(plan.route, legs, seed) if plan.route.street else None


def reference_for(
    board: Client, tables: Tables, before: ReferenceUnit | None = None, wired: bool = True
) -> ReferenceUnit:
    """A reference that starts where the board now is."""
    if len(board.ask(messages.REPORT)) < REPORT.size:
        raise BoardError(f"the firmware on {board.name} is too old to be validated; run notchwise deploy")
    hybrid = tables.vehicle.hybrid
    return ReferenceUnit(tables, Readout(hybrid.fuel_price_kg if hybrid else 1.0)(board.report()), before, wired)


def _try_envelope(
    board: Client, trip: int, tables: Tables, world: Callable[..., World], cab: CabWatch
) -> tuple[tuple[Check, ...], ReferenceUnit]:
    """The two runs without cues, each on a board that has just been started afresh.

    The second is also the brake test with which a vehicle starts its day, so the reference has to see it too.
    The trip then starts with what the board has learnt there of the lag and the brake.
    """
    readout = Readout()

    def tick(inputs: Inputs) -> Outputs:
        shown = readout(board.tick(inputs))
        cab.see(shown)
        reference.tick(inputs, shown)
        reference.settle(shown)
        return shown

    driver = HeedlessDriver(heeds_envelope=True, reaction_s=tables.driver.max_reaction_s)
    checks = braking_run(world(driver), lambda inputs: readout(board.tick(inputs)), driver.reaction_s)
    board.start(trip)
    cab.restart()
    reference = reference_for(board, tables)
    warning = warning_run(unwarned := world(HeedlessDriver(heeds_envelope=False)), tick)
    return (*checks, warning, *(forgotten_stop(unwarned, tick) if warning.met else ())), reference


def _drive(
    board: Client, reference: ReferenceUnit, world: World, trace: Trace, cab: CabWatch | None, progress: Progress
) -> None:
    tables = reference.tables
    motion = world.motion
    readout = Readout(tables.vehicle.hybrid.fuel_price_kg if tables.vehicle.hybrid else 1.0)
    length_m = round(world.stops[-1].position_m - motion.start_m)
    board.send_tick(inputs := world.inputs())
    while not world.over:
        # The reference does this tick while the board does the next, so only the world's step keeps the board waiting.
        sent = inputs
        truth = truths(world)
        shown = readout(board.tick_report())
        if world.arrived and shown.leg >= len(reference.legs):
            break
        world.step(shown)
        try:
            if cab:
                cab.see(shown, len(trace))
            if not world.over:
                board.send_tick(inputs := world.inputs())
        finally:  # The tick has run, even if the board is lost before the next.
            expected = reference.tick(sent, shown)
            trace.add(truth, reference.settle(shown), sent, shown, expected)
            trace.forecasts = reference.forecasts
        if world.ticks % 100 == 0 or world.over:
            progress("Driving", min(round(motion.position_m - motion.start_m), length_m), length_m)
