"""How many trips it takes to judge a figure, and when board and reference may differ."""

import numpy as np
import pytest

from notchwise.validation.agreement import DISCRETE_OUTPUTS, beside_changes
from notchwise.validation.scores import Score, settled
from shared import codes


def lateness(mean_s, legs):
    return [Score("mean lateness", mean_s * legs, legs, legs, limit=5, unit="s", scatter=2)]


@pytest.mark.parametrize(
    ("legs", "first_s", "others_s", "trips", "mean_s"),
    [
        (4, 2.9, 9, 1, 2.9),  # Two standard errors of four legs are 2 s.
        (4, 3.1, 1, 2, 2.05),
        (1, 9, 0, 4, 2.25),  # One lapse fails nothing.
        (1, 7, 7, 8, 7),
        (20, 7, 7, 2, 7),
        (40, 7, 0, 1, 7),
    ],
)
def test_a_trip_is_driven_again_only_while_its_figure_is_in_doubt(legs, first_s, others_s, trips, mean_s):
    (check,), driven = settled(lateness(first_s, legs), [lateness(others_s, legs)] * 20)
    assert (driven, check.value) == (trips, pytest.approx(mean_s))


@pytest.mark.parametrize(
    ("name", "board", "reference", "wrong_ticks"),
    [
        ("cue_kmh", (20, 60, 30), (27, 60, 30), 0),
        ("cue_kmh", (20, 60, 30), (28, 60, 30), 1),
        ("cue_kmh", (20, 21, 35), (20, 60, 0), 1),
        ("flags", (20, 22, codes.WARNING), (20, 60, codes.ENVELOPE), 2 + 24),
        ("handle", (20, 22, 1), (0, 0, 0), 0),
        ("handle", (20, 35, 1), (0, 0, 0), 1),
    ],
)
def test_a_discrete_output_may_differ_only_beside_a_change(name, board, reference, wrong_ticks):
    """Each side has a value from one tick until another, and is 0 otherwise."""
    trace = {f"{side}.{each}": np.zeros(100) for side in ("board", "reference") for each in DISCRETE_OUTPUTS}
    trace["tie"] = np.zeros(100)
    for side, (first, until, value) in (("board", board), ("reference", reference)):
        trace[f"{side}.{name}"][first:until] = value
    assert beside_changes(trace).value == wrong_ticks
