"""A trip in closed loop: the board's advice steers the simulated vehicle, with the float reference alongside."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import serial

from notchwise.common import messages
from notchwise.device.client import Client
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.device.virtual import VIRTUAL
from notchwise.errors import BoardError, InputError
from notchwise.formats.native.driver_file import load_driver
from notchwise.formats.recordings.load import load_recordings
from notchwise.model.driver import IDEAL, DriverModel
from notchwise.model.units import Array
from notchwise.planning.line import Law, Plan, Progress, no_progress
from notchwise.reference.unit import ReferenceUnit
from notchwise.simulation.world import World
from notchwise.tables.build import build_tables
from notchwise.tables.content import Tables
from notchwise.tables.image.reader import describe_image
from notchwise.tables.image.version1 import convert, is_version_1
from notchwise.tables.image.writer import write_image
from notchwise.validation import checks
from notchwise.validation.checks import Check
from notchwise.validation.hybrid_result import HybridResult, hybrid_result
from notchwise.validation.legs import LawTotals, LegResult, both_laws, leg_result
from notchwise.validation.replay import Replay
from notchwise.validation.trace import Trace


@dataclass(frozen=True, eq=False)
class Validation:
    """The outcome of a run. If the board was lost on the way, `error` says how, and the rest is what came before."""

    plan: Plan
    port: str
    world: World
    trace: Trace
    legs: tuple[LegResult, ...]
    error: str = ""
    missed_deadlines: int | None = None
    """Counted only in real time."""

    @property
    def replay(self) -> Replay | None:
        return self.world if isinstance(self.world, Replay) else None

    @property
    def passed(self) -> bool:
        return not self.error and not any(check.failed for check in self.checks)

    @property
    def ticks(self) -> int:
        return len(self.trace)

    @property
    def max_speed_error_kmh(self) -> float:
        return self.checks[0].value

    @property
    def advice_agreement(self) -> float:
        """The share of ticks on which every discrete output is that of the reference."""
        return 1 - self.checks[1].value / 100

    @property
    def max_overspeed_kmh(self) -> float:
        return checks.overspeed(self.over_limit_m_s, 0).value

    @property
    def first_diverging_tick(self) -> int | None:
        return min((c.first_tick for c in self.checks if c.failed and c.first_tick is not None), default=None)

    @cached_property
    def limits_m_s(self) -> Array:
        return self.world.motion.limits.at(self.trace["position_m"])

    @property
    def over_limit_m_s(self) -> Array:
        return self.trace["speed_m_s"] - self.limits_m_s

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        trace, legs, world = self.trace, self.legs, self.world
        agreement = checks.target_speed(trace), checks.discrete_outputs(trace), checks.ledgers(trace, self.plan.vehicle)
        late = [] if self.missed_deadlines is None else [Check("missed deadlines", self.missed_deadlines, 0, "ticks")]
        if self.replay:
            return (*agreement, *late)
        return (
            *agreement,
            Check(
                "legs left unfinished",
                len(world.legs) - len(legs),
                0,
                "legs",
                self.ticks,
                world.abandoned or self.error,
            ),
            *(
                checks.exact_driving(legs, self.over_limit_m_s, self.plan.law == Law.OPTIMAL)
                if world.exact
                else checks.real_driving(legs, self.over_limit_m_s * trace["following"])
            ),
            *checks.heating(world.motion),
            *late,
        )

    @property
    def handle_accuracy(self) -> float | None:
        """The share of ticks on the move on which the board had the handle's position right, if that is known."""
        if self.replay and self.replay.recording.handle is None:
            return None
        moving = self.trace["speed_m_s"] > 0
        return float((self.trace["board.handle"] == self.trace["handle"])[moving].sum() / max(moving.sum(), 1))

    @cached_property
    def hybrid(self) -> HybridResult | None:
        plant = self.world.motion.plant
        return hybrid_result(plant) if plant and not self.replay else None

    @cached_property
    def laws(self) -> tuple[LawTotals, ...]:
        return both_laws(self.plan.vehicle, self.plan.route, {leg.leg: leg.time_s for leg in self.plan.legs})

    @property
    def prompts_per_leg(self) -> float:
        return self.total("prompts") / max(len(self.legs), 1)

    @property
    def saving_against_expert_percent(self) -> float:
        return self.saving_percent("expert_kwh")

    def total(self, name: str) -> float:
        """The sum over the legs of one of their figures."""
        return float(sum(getattr(leg, name) for leg in self.legs))

    def saving_percent(self, against: str) -> float:
        """Against one of the legs' other energies, as a share of that. 0 if that is no net use of energy."""
        other_kwh = self.total(against)
        return 100 * (1 - self.total("energy_kwh") / other_kwh) if other_kwh > 0 else 0.0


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
    progress: Progress = no_progress,
) -> Validation:
    """Upload the plan's tables, or `image` in their place, and drive the trip, or play the recording `replay`.

    The driver is by default the one that the image was built for, or without an image the ideal one.
    """
    if replay and scenarios:
        raise InputError("a replay is what was recorded, so no scenario can act on it; leave one of them out")
    trips = load_recordings(replay) if replay else ()
    built_for = describe_image(image).driver if image else load_driver(driver or IDEAL)
    model, tables = load_driver(driver or built_for), build_tables([plan], built_for, progress)
    data = image or write_image(tables)
    if is_version_1(data):
        data, tables = _converted(data, tables)
    world = Replay(plan, tables, trips) if trips else World(plan, tables, model, scenarios, seed)
    trace, error = Trace(), ""
    missed = None
    with connect(port, data) as board:
        board.ensure_image(data, progress)
        board.start(mode=messages.REALTIME if realtime else messages.LOCKSTEP)
        try:
            _drive(board, tables, world, trace, progress)
            missed = board.measure()["missed_deadlines"] if realtime else None
            board.release()
        except BoardError as lost:
            error = str(lost)
    legs = tuple(leg_result(world.motion.vehicle, world.motion.route, run, world.motion.lag_s) for run in world.runs)
    return Validation(plan, board.name, world, trace, legs, error, missed)


def _converted(old: bytes, tables: Tables) -> tuple[bytes, Tables]:
    """An image of version 1 as a board gets it. Its policy comes from its own tables, so the reference takes that."""
    data, legs = convert(old)
    trip = tables.trips[0]
    if [round(leg.length_m) for leg in legs[: len(trip.legs)]] != [round(leg.length_m) for leg in trip.legs]:
        return data, tables
    return data, replace(tables, trips=(replace(trip, legs=legs[: len(trip.legs)]),))


def _drive(board: Client, tables: Tables, world: World, trace: Trace, progress: Progress) -> None:
    reference, motion = ReferenceUnit(tables), world.motion
    readout = Readout(tables.vehicle.hybrid.fuel_price_kg if tables.vehicle.hybrid else 1.0)
    length_m = round(world.stops[-1].position_m - motion.start_m)
    while not world.over:
        inputs = world.inputs()
        board.send_tick(inputs)
        expected = reference.tick(inputs)
        shown = readout(board.tick_report())
        tie = reference.settle(shown)
        charge_j = motion.plant.charge_j if motion.plant else 0.0
        truths = (
            world.numbers[world.index],
            world.clock_s,
            motion.position_m,
            motion.speed_m_s,
            world.handle,
            world.following,
            charge_j,
            tie,
        )
        trace.add(truths, shown, expected)
        world.step(shown)
        if world.ticks % 100 == 0 or world.over:
            progress("Driving", min(round(motion.position_m - motion.start_m), length_m), length_m)
