"""Whether a person could take the prompts in."""

from collections.abc import Sequence
from itertools import pairwise

from notchwise.model.driver import DriverModel
from notchwise.simulation.prompts import Prompt
from notchwise.tick import TICK_S
from notchwise.validation.checks import Check

REST_S = 1.0
"""After the slowest reaction to one prompt, a driver needs this long before the next."""
NOTICE_S = 1.0


def prompting(prompts: Sequence[Prompt], driver: DriverModel, street: bool = False) -> tuple[Check, ...]:
    """Only prompts on the move count, and a cue's `then` is never a surprise.

    A correction that is due at once gets no countdown, and so does the cue after a stop that was passed. On a
    street, nobody can know when the driver will stop braking for the traffic.
    """
    least_s = driver.max_reaction_s + REST_S
    fresh = [prompt for prompt in prompts if not prompt.announced]
    crowded = [new for old, new in pairwise(fresh) if new.moving and new.time_s - old.time_s < least_s]
    foreseeable = [prompt for prompt in fresh if prompt.moving and not prompt.revises]
    foreseeable = [prompt for prompt in foreseeable if not street or prompt.since_braking_s > least_s]
    sudden = [prompt for prompt in foreseeable if prompt.notice_s < NOTICE_S]
    return (
        _counted(f"prompts within {least_s:g} s of the last", crowded, 1),
        _counted(f"prompts with under {NOTICE_S:g} s of notice", sudden, 2 + 2 * len(foreseeable) // 3),
    )


def _counted(name: str, wrong: Sequence[Prompt], limit: int) -> Check:
    return Check(name, len(wrong), limit, "prompts", round(wrong[0].time_s / TICK_S) if wrong else None)
