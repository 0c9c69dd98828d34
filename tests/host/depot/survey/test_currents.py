"""The fit of the currents, on made-up readings of the tram at its nominal voltage."""

import numpy as np
import pytest

from notchwise import load_vehicle
from notchwise.depot.survey.currents import VOLTAGES, Drive, fit_currents
from notchwise.depot.survey.samples import Samples


def test_the_lagging_current_of_a_moving_handle_is_not_taken_for_another_voltage():
    drive, steady, moving = Drive(load_vehicle("kt4su")), 100, 300
    speeds_m_s = np.append(np.linspace(2, 9, steady), np.linspace(3, 6, moving))
    notches = np.append(np.full(steady, 5), np.resize([3, 4, 5], moving))
    zeros, nothing = 0 * notches, np.full(len(notches), np.nan)
    currents_a = drive.read(drive.currents_a, zeros + len(VOLTAGES) // 2, notches, speeds_m_s)
    currents_a[steady:] *= 0.94
    times_s = np.arange(len(notches), dtype=float)
    fit = fit_currents(
        Samples(zeros, zeros, zeros + 1.0, times_s, times_s, speeds_m_s, currents_a, nothing, nothing, zeros), drive
    )
    assert VOLTAGES[fit.voltages] == pytest.approx(1, abs=0.011)
    assert drive.terms(fit.voltages, notches, speeds_m_s)[:steady] @ fit.unknowns == pytest.approx(0, abs=0.02)
