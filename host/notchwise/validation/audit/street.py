"""How a trip on a street was driven. Its energy and its lateness are judged in `baseline.py`."""

from collections.abc import Sequence

import numpy as np

from notchwise.common import cues
from notchwise.model.units import KMH
from notchwise.simulation.world import World
from notchwise.tick import TICK_S
from notchwise.validation.audit.driving import Allowance, motor_heat, over_limit_m_s
from notchwise.validation.checks import Check, worst_leg, worst_tick
from notchwise.validation.legs import LegResult
from notchwise.validation.trace import Trace

PROMPTS = Allowance(2.5, 3.0)
EARLY_S = 1.0
HELD_S = 2.0


def street_driving(trace: Trace, world: World, legs: Sequence[LegResult]) -> tuple[Check, ...]:
    """A driver who reads cues keeps limits and stops unaided, so only a notch follower is checked for those."""
    prompts = sum(leg.prompts for leg in legs) / max(len(legs), 1)
    checks = [*departures(trace, world), Check("prompts a leg", prompts, PROMPTS.over(len(legs)), "prompts")]
    if not world.driver.model.reads_cues:
        over_kmh = over_limit_m_s(trace, world) / KMH * trace["following"]
        overruns_m = {leg: leg.stop_error_m * leg.followed for leg in legs}
        checks.append(worst_tick("speed over a limit, on the advice", over_kmh, 1, "km/h"))
        checks.append(worst_leg("stop overrun, on the advice", overruns_m, 2, "m"))
    return (*checks, *motor_heat(world))


def departures(trace: Trace, world: World) -> tuple[Check, Check]:
    """The simulated driver never leaves early on a street, whatever the cue says. So it is the cue that is checked.

    It may come as long before the departure as the driver takes to react. It may wait for a late vehicle's dwell.
    """
    times_s = trace["time_s"]
    cue = trace["board.cue"]
    early_s = np.zeros(len(trace))
    held_s = np.zeros(len(trace))
    for index, (run, times) in enumerate(zip(world.runs, world.legs, strict=False)):
        arrival_s = world.runs[index - 1].arrival_s if index else 0.0
        at_stop = slice(round(arrival_s / TICK_S), round(run.departure_s / TICK_S))
        told_to_go = (cue[at_stop] == cues.POWER) & (trace["board.leg"][at_stop] == index)
        early_s[at_stop] = (times.departure_s - world.driver.model.min_reaction_s - times_s[at_stop]) * told_to_go
        ready_s = max(times.departure_s, arrival_s + world.stops[index].dwell_s if index else 0.0)
        held_s[at_stop] = (times_s[at_stop] - ready_s) * (cue[at_stop] == cues.WAIT)
    return (
        worst_tick("told to leave early", early_s, EARLY_S, "s"),
        worst_tick("told to wait past the departure", held_s, HELD_S, "s"),
    )
