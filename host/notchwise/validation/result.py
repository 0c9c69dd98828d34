"""The outcome of a validation: its checks, its two verdicts and its figures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from notchwise.model.units import KMH, Array
from notchwise.planning.line import Plan
from notchwise.reference.ties import SEEN
from notchwise.simulation.recorded_street import RecordedStreet
from notchwise.simulation.world import World
from notchwise.validation.agreement import agreement, beside_changes
from notchwise.validation.audit.baseline import against_expert, against_one_speed
from notchwise.validation.audit.driving import driving, false_warnings, over_limit_m_s
from notchwise.validation.audit.estimates import estimates
from notchwise.validation.audit.eyes import eyes
from notchwise.validation.audit.plant import plant_running
from notchwise.validation.audit.prompts import prompting
from notchwise.validation.audit.street import street_driving
from notchwise.validation.checks import Check, Verdict
from notchwise.validation.hybrid_result import HybridResult, hybrid_result
from notchwise.validation.legs import LawTotals, LegResult, both_laws, leg_result
from notchwise.validation.remedies import with_remedy
from notchwise.validation.replay import Replay
from notchwise.validation.scores import Score, settled
from notchwise.validation.street_result import StreetResult
from notchwise.validation.trace import Trace


@dataclass(frozen=True, eq=False)
class Validation:
    """The outcome of a run. If the board was lost on the way, `error` says how, and the rest is what came before."""

    plan: Plan
    port: str
    world: World
    trace: Trace
    error: str = ""
    missed_deadlines: int | None = None
    """Counted only in real time."""
    envelope_checks: tuple[Check, ...] = ()
    """From the runs with a driver who ignores the cues."""
    ride: RecordedStreet | None = None
    cab_checks: tuple[Check, ...] = ()
    """Of the display and the lamps."""
    other_seeds: Iterable[World] = ()
    """More trips, for the figures that this one leaves in doubt."""

    @cached_property
    def legs(self) -> tuple[LegResult, ...]:
        return tuple(leg_result(self.world.motion, run) for run in self.world.runs)

    @property
    def replay(self) -> Replay | None:
        return self.world if isinstance(self.world, Replay) else None

    @cached_property
    def street(self) -> StreetResult | None:
        """None on a clear line, and for a trip that was not finished."""
        if not (self.world.on_street and self.world.arrived):
            return None
        return StreetResult(self.world, self.plan.late_price_in_use_kwh_per_min, self.ride)

    @property
    def mean_lateness_s(self) -> float | None:
        """Against the timetable, with no excuse for lights."""
        return None if self.replay else self.world.mean_lateness_s

    @property
    def notes(self) -> tuple[str, ...]:
        """From the recording that was replayed, or that the street was made from."""
        return tuple(self.replay.notes if self.replay else self.ride.notes if self.ride else ())

    @property
    def passed(self) -> bool:
        return self.board_passed and self.advice_passed

    @property
    def board_passed(self) -> bool:
        return not self.error and not any(check.failed for check in self.checks_of(Verdict.BOARD))

    @property
    def advice_passed(self) -> bool:
        return not any(check.failed for check in self.checks_of(Verdict.ADVICE))

    def checks_of(self, verdict: Verdict) -> list[Check]:
        return [check for check in self.checks if check.verdict == verdict]

    @property
    def ticks(self) -> int:
        return len(self.trace)

    @property
    def max_speed_error_kmh(self) -> float:
        return self.agreement[0].value

    @property
    def advice_agreement(self) -> float:
        """The share of ticks on which every discrete output is that of the reference."""
        return 1 - self.agreement[1].value / 100

    @property
    def cue_agreement(self) -> float:
        """The share of ticks on which the driver would see the same cue from the reference."""
        return 1 - float(np.any([self.trace.difference(name) for name in SEEN], axis=0).sum()) / max(len(self.trace), 1)

    @property
    def max_overspeed_kmh(self) -> float:
        return float(over_limit_m_s(self.trace, self.world).max(initial=0.0)) / KMH

    @property
    def first_diverging_tick(self) -> int | None:
        """Where board and reference part, if they do."""
        return min((c.first_tick for c in self.agreement if c.failed and c.first_tick is not None), default=None)

    @cached_property
    def limits_m_s(self) -> Array:
        return self.world.motion.limits.at(self.trace["position_m"])

    @cached_property
    def agreement(self) -> tuple[Check, ...]:
        return (*agreement(self.trace, self.plan.vehicle), beside_changes(self.trace))

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """The board's checks, and then those of the advice."""
        return tuple(map(with_remedy, self._checks()))

    @property
    def seeds(self) -> int:
        """The number of trips that energy and lateness were judged over."""
        return 1 if self.replay else self._against_baseline[1]

    def _checks(self) -> tuple[Check, ...]:
        """A replay has no truth to audit against."""
        trace = self.trace
        world = self.world
        checks = [*self.agreement, *self.cab_checks]
        if self.missed_deadlines is not None:
            checks.append(Check("missed deadlines", self.missed_deadlines, 0, "ticks", verdict=Verdict.BOARD))
        if self.replay:
            return tuple(checks)
        unfinished = len(world.legs) - len(self.legs)
        why = world.abandoned or self.error
        return (
            *checks,
            *estimates(trace, world, self.plan.vehicle),
            Check("legs left unfinished", unfinished, 0, "legs", self.ticks, why),
            *self._driving(),
            *prompting(world.prompts.seen, world.driver.model, bool(self.plan.route.street)),
            *(plant_running(trace, world.motion.plant, self.hybrid) if world.motion.plant and self.hybrid else ()),
            *self.envelope_checks,
        )

    def _driving(self) -> Iterator[Check]:
        world = self.world
        yield from self._against_baseline[0]
        if world.on_street:
            yield from street_driving(self.trace, world, self.legs)
        else:
            yield from driving(self.trace, world, self.legs, self.plan.law)
        yield from false_warnings(self.trace, world)
        if self.ticks and (world.on_street or world.traffic.halts):
            yield from eyes(self.trace, world.motion.limits, [stop.position_m for stop in world.stops])

    @cached_property
    def _against_baseline(self) -> tuple[tuple[Check, ...], int]:
        law = self.plan.law

        def scores(world: World) -> tuple[Score, ...]:
            if not world.on_street:
                return against_expert(world, law, self.legs if world is self.world else ())
            if not world.arrived:
                return ()
            own = self.street if world is self.world else None
            return against_one_speed(own or StreetResult(world, self.plan.late_price_in_use_kwh_per_min), law)

        return settled(scores(self.world), map(scores, self.other_seeds if self.world.arrived else ()))

    @property
    def winding_losses_kwh(self) -> tuple[float, float] | None:
        """For series motors: the heat in the windings of this trip, and of the baseline's."""
        if self.street and self.street.winding_loss_kwh:
            return self.street.winding_loss_kwh, self.street.one_speed.winding_loss_kwh
        if self.world.on_street or not self.legs or self.legs[0].winding_loss_kwh is None:
            return None
        return self.total("winding_loss_kwh"), self.total("expert_winding_loss_kwh")

    @property
    def handle_accuracy(self) -> float | None:
        """The share of ticks on the move on which the board had the handle's position right, if that is known."""
        if self.replay and self.replay.recording.handle is None:
            return None
        moving = self.trace["speed_m_s"] > 0
        return float((abs(self.trace["board.handle"] - self.trace["handle"]) < 1)[moving].sum() / max(moving.sum(), 1))

    @cached_property
    def hybrid(self) -> HybridResult | None:
        plant = self.world.motion.plant
        return hybrid_result(plant, self.world.stops[-1].charging) if plant and not self.replay else None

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
