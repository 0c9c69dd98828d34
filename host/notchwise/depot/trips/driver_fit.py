"""Fitting a driver model to the handle moves and reaction times in boards' trip logs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.native.driver_file import MAX_REACTION_S
from notchwise.formats.recordings.trip_log import Movement
from notchwise.model.driver import DEFAULT_MOVE, HUMAN, DriverModel

PRIOR_TICKS = 20
"""The default chances of a handle move are weighted as this many observed ticks at each notch.

A notch that was never used then still has probabilities.
"""
LEAST_ANSWERS = 10
SEEN_LATE_S = 0.1 + HUMAN.notch_time_s
"""The board counts an answer at the second notch, and sees that about two ticks after the move."""


@dataclass(frozen=True)
class DriverFit:
    model: DriverModel
    braking_notches: int
    ticks: list[int]
    """The number of ticks that were counted at each handle position."""
    answers: int
    notes: tuple[str, ...]


def fit_driver(movements: Sequence[Movement], name: str) -> DriverFit:
    """Fit a driver model. The Markov chain's probabilities are the shares of the counted handle moves.

    Reaction times are uniform, with the measured mean and standard deviation.
    """
    if movements and not (movements := [movement for movement in movements if not movement.silent]):
        raise InputError("the logs hold only silent trips, on which the driver had no prompts to answer")
    ladders = {(movement.braking_notches, len(movement.moves)) for movement in movements}
    if not ladders:
        raise InputError("the logs hold no movement")
    if len(ladders) > 1:
        raise InputError("the logs are from vehicles with different notches")
    counts = np.sum([movement.moves for movement in movements], axis=0)
    ticks = counts.sum(axis=1)
    chances = np.minimum((counts[:, ::2] + PRIOR_TICKS * DEFAULT_MOVE) / (ticks[:, None] + PRIOR_TICKS), 0.5)
    chances[0, 0] = chances[-1, 1] = 0
    answers = sum(movement.answers for movement in movements)
    model = replace(HUMAN, name=name, moves=tuple(map(tuple, chances.tolist())), reads_cues=True)
    notes = []
    if answers >= LEAST_ANSWERS:
        mean_s = sum(movement.answer_sum_s for movement in movements) / answers
        variance_s2 = sum(movement.answer_square_sum_s2 for movement in movements) / answers - mean_s**2
        half_s = (3 * max(variance_s2, 0)) ** 0.5
        low_s, high_s = (min(max(mean_s - SEEN_LATE_S + side, 0.0), MAX_REACTION_S) for side in (-half_s, half_s))
        compliance = max(answers / (answers + sum(movement.unanswered for movement in movements)), 0.1)
        model = replace(model, min_reaction_s=low_s, max_reaction_s=high_s, compliance=compliance)
    else:
        notes.append(f"only {answers} answers to prompts were timed, so reaction and compliance stay as assumed")
    if any(movement.simulated for movement in movements):
        notes.append("some of these movements were simulated on a bench")
    return DriverFit(model, ladders.pop()[0], ticks.astype(int).tolist(), answers, tuple(notes))
