"""From the currents: the notch at each reading, each trip's line voltage, and each notch's true current."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from notchwise.depot.survey.corrections import Corrections, scatter_of, trust_in
from notchwise.depot.survey.samples import Numbers, Samples, steady_steps
from notchwise.model.drive import EvenDrive
from notchwise.model.ladder import ladder_of
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

VOLTAGES = np.linspace(0.75, 1.25, 51)
VOLTAGE_SPREAD = 0.1
SCALES = np.geomspace(1 / 1.65, 1.65, 15)
"""The file's currents are tried at these multiples, to find which notch is which."""
FIRST_ERROR, LEAST_ERROR = 0.03, 0.002
"""Shares of the largest current."""
UNEXPLAINED_ERRORS = 3.0
MOST_TRIED = 400
ROUNDS = 3
UNKNOWN = -1
"""In place of a notch: braking, or a current that fits none."""


class Drive:
    """The vehicle file's neutral and traction notches at any line voltage. It is an index of `VOLTAGES`."""

    def __init__(self, vehicle: Vehicle) -> None:
        ladders = [ladder_of(vehicle, float(ratio)) for ratio in VOLTAGES]
        self._ladder = ladders[0]
        self.follows_voltage = not isinstance(vehicle.drive, EvenDrive)
        self.forces_n = np.array([each.force_n[each.neutral :] for each in ladders])
        powers_w = np.array([each.power_w[each.neutral :] for each in ladders])
        self.currents_a = powers_w / (vehicle.line_voltage_v * VOLTAGES[:, None, None])
        self.corrections = Corrections(vehicle.drive.notches, vehicle.max_speed_m_s)

    def read(self, table: Array, voltages: Numbers, notches: Numbers, speeds_m_s: Array) -> Array:
        place = np.minimum(speeds_m_s / self._ladder.speed_step_m_s, table.shape[-1] - 1.001)
        low, high = (table[voltages, notches, place.astype(np.intp) + side] for side in (0, 1))
        return np.asarray(low + (high - low) * (place % 1))

    def terms(self, voltages: Numbers, notches: Numbers, speeds_m_s: Array) -> sparse.csr_array:
        """Without a converter, a notch's curve moves to higher speeds with the voltage, and so does its correction."""
        return self.corrections.terms(notches, speeds_m_s / VOLTAGES[voltages] if self.follows_voltage else speeds_m_s)

    def corrected(self, table: Array, unknowns: Array, voltages: Numbers, speeds_m_s: Array) -> Array:
        """A row for neutral and for each notch."""
        rows = [(voltages, np.full(len(speeds_m_s), notch), speeds_m_s) for notch in range(table.shape[1])]
        return np.array([self.read(table, *where) * (1 + self.terms(*where) @ unknowns) for where in rows])


@dataclass(frozen=True, eq=False)
class CurrentFit:
    notches: Numbers
    voltages: Numbers
    misfits: Array
    """How many errors the current is over its notch's. These three are for each sample."""
    unknowns: Array


def fit_currents(samples: Samples, drive: Drive) -> CurrentFit:
    """Notches, voltages and curves are each found from the others, in turn.

    A first round only finds the steady readings, on which voltages and curves then both rest. A higher voltage and a
    higher curve all but cancel, so the readings of a moving handle would push both further in each round.
    """
    largest_a = float(drive.currents_a[len(VOLTAGES) // 2].max())
    sizes = drive.corrections.sizes
    error_a = FIRST_ERROR * largest_a
    unknowns = np.zeros(len(sizes))
    whole = np.eye(len(sizes))[0]
    used = np.arange(len(samples.trip))
    unknowns[0] = min(SCALES - 1, key=lambda more: _voltages(samples, used, drive, more * whole, error_a, 5)[1])
    for done in range(ROUNDS + 1):
        voltages = _voltages(samples, used, drive, unknowns, error_a, 1)[0]
        expected_a = drive.corrected(drive.currents_a, unknowns, voltages, samples.speeds_m_s)
        notches = _notches(samples, expected_a, error_a)
        misfits = np.nan_to_num(samples.currents_a - expected_a[notches, np.arange(len(notches))]) / error_a
        used = steady_steps(samples, notches, 0 * misfits)
        used = used[(notches[used] > 0) & ~np.isnan(samples.currents_a[used])]
        if not done:
            continue
        where = voltages[used], notches[used], samples.speeds_m_s[used]
        file_a = drive.read(drive.currents_a, *where)
        terms = sparse.diags_array(file_a) @ drive.terms(*where)
        wanted_a = samples.currents_a[used] - file_a
        for _ in range(ROUNDS):
            weighted = terms.T @ sparse.diags_array(trust_in(wanted_a - terms @ unknowns, error_a))
            unknowns = np.linalg.solve((weighted @ terms).toarray() + np.diag(sizes**-2), weighted @ wanted_a)
        error_a = scatter_of(wanted_a - terms @ unknowns, LEAST_ERROR * largest_a)
    return CurrentFit(notches, voltages, misfits, unknowns)


def _voltages(
    samples: Samples, used: Numbers, drive: Drive, unknowns: Array, error_a: float, step: int
) -> tuple[Numbers, float]:
    """The recorded voltage, or else the one that best explains a trip's `used` currents, and how badly it does.

    Every `step`-th voltage is tried.
    """
    recorded = ~np.isnan(samples.voltage_ratios)
    found = np.rint(np.interp(np.nan_to_num(samples.voltage_ratios), VOLTAGES, range(len(VOLTAGES)))).astype(np.intp)
    tried = np.arange(0, len(VOLTAGES), step)
    total = 0.0
    for trip in range(samples.trip.max() + 1):
        own = samples.trip == trip
        rows = used[own[used] & (samples.currents_a[used] > UNEXPLAINED_ERRORS * error_a)]
        rows = rows[:: len(rows) // MOST_TRIED + 1]
        voltages = np.where(recorded[rows], found[rows], tried[:, None]).ravel()
        speeds_m_s = np.tile(samples.speeds_m_s[rows], len(tried))
        expected_a = drive.corrected(drive.currents_a, unknowns, voltages, speeds_m_s)
        off = np.abs(expected_a - np.tile(samples.currents_a[rows], len(tried))).min(axis=0) / error_a
        costs = np.log1p(off**2).reshape(len(tried), -1).sum(axis=1) + ((VOLTAGES[tried] - 1) / VOLTAGE_SPREAD) ** 2 / 2
        found[own & ~recorded] = tried[costs.argmin()]
        total += costs.min()
    if step == 1 and not drive.follows_voltage and not recorded.any():
        # A converter's current at a lower voltage looks just like a higher current, so the mean voltage is the file's.
        found = (found - round(found.mean()) + len(VOLTAGES) // 2).clip(0, len(VOLTAGES) - 1)
    return found, total


def _notches(samples: Samples, expected_a: Array, error_a: float) -> Numbers:
    """A recorded handle is believed. A board's estimate is believed only when it says that a brake is on."""
    off_a = np.abs(expected_a - np.nan_to_num(samples.currents_a))
    nearest = np.where(off_a.min(axis=0) < UNEXPLAINED_ERRORS * error_a, off_a.argmin(axis=0), UNKNOWN)
    told = ~np.isnan(samples.handle) & ((samples.estimated == 0) | (samples.handle < 0))
    notches = np.where(told, np.nan_to_num(samples.handle), nearest).astype(np.intp)
    return np.where((notches < 0) | (notches >= len(expected_a)), UNKNOWN, notches)
