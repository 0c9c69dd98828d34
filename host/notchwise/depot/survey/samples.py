"""The readings of all the runs, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from notchwise.depot.survey.passes import Pass
from notchwise.model.recording import Recording
from notchwise.model.route import Route
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

LEAST_STEP_S = 0.5
"""Readings that are closer together would tell little but their own noise."""
LEAST_M_S = 1.5
LONGEST_STEP_S = 5.0
SETTLED_S = 1.5
"""A force lags its handle, so a step counts only if the notch has been the same for this long."""
MOST_MEAN_MISFIT = 0.8
"""Nine in ten of the steady steps keep under this."""

Numbers = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Samples:
    """What a recording lacks is NaN."""

    trip: Numbers
    run: Numbers
    """These two count from 0, without gaps."""
    heading: Array
    """1 in the route's direction, and -1 against it."""
    times_s: Array
    positions_m: Array
    speeds_m_s: Array
    currents_a: Array
    voltage_ratios: Array
    handle: Array
    estimated: Array
    """1 where the handle is a board's estimate, which rests on the vehicle file."""


def has_finer_handle(recording: Recording, vehicle: Vehicle) -> bool:
    return recording.handle is not None and bool(recording.handle.max() > vehicle.drive.notches)


def samples_of(passes: Sequence[Pass], route: Route, vehicle: Vehicle) -> Samples:
    """Runs with neither a current nor a handle are left out, as nothing says when they coast."""
    nominal_v = vehicle.line_voltage_v
    columns: list[Array] = [np.zeros((10, 0))]
    for number, each in enumerate(passes):
        recording = each.recording
        nothing = np.full(len(recording.times_s), np.nan)
        from_board = recording.wheel_ratios is not None
        voltages_v = nothing if recording.voltages_v is None or from_board else recording.voltages_v
        currents_a = recording.currents_a
        if currents_a is None and recording.powers_w is not None:
            currents_a = recording.powers_w / np.where(voltages_v > 0, voltages_v, nominal_v)
        if currents_a is None and recording.handle is None:
            continue
        handle = recording.handle
        if handle is not None and has_finer_handle(recording, vehicle):
            handle = np.where(handle > 0, -1 if currents_a is None else np.nan, handle)
        readings = (recording.times_s, recording.speeds_m_s, currents_a, voltages_v / nominal_v, handle)
        times_s, *others = ((nothing if values is None else values)[each.rows] for values in readings)
        kept = np.diff((times_s - times_s[0] + 1e-3) // LEAST_STEP_S, prepend=-1) > 0
        fixed = (each.trip, number, -1 if each.back else 1)
        rows = np.broadcast_arrays(*fixed, times_s, each.positions_m(route), *others, from_board)
        columns.append(np.array(rows)[:, kept])
    trip, run, *rest = np.hstack(columns)
    return Samples(np.unique(trip, return_inverse=True)[1], np.unique(run, return_inverse=True)[1], *rest)


def steady_steps(samples: Samples, notches: Numbers, misfits: Array) -> Numbers:
    """The first samples of the steps that have one notch, from some time before them to the sample after.

    `misfits` are those of the currents. A handle that goes to and fro between samples shows in their mean.
    """
    changed = np.append(True, (np.diff(notches) != 0) | (np.diff(samples.run) != 0))
    since = np.maximum.accumulate(np.where(changed, np.arange(len(notches)), 0))
    first = np.arange(max(len(notches) - 2, 0))
    # The change came at some time before the first sample that shows it.
    steps_s = np.diff(samples.times_s)[first]
    settled = samples.times_s[first] - samples.times_s[since[first]] + steps_s / 2 >= SETTLED_S - 1e-3
    moving = np.minimum(samples.speeds_m_s[first], samples.speeds_m_s[first + 1]) > LEAST_M_S
    settled &= np.abs(np.convolve(misfits, np.ones(4) / 4)[first + 2]) < MOST_MEAN_MISFIT
    return first[(since[first + 2] <= first) & (notches[first] >= 0) & settled & moving & (steps_s < LONGEST_STEP_S)]
