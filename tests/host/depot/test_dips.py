"""Made-up rides over one leg, each as its speeds in km/h at some seconds."""

from dataclasses import replace

import numpy as np
import pytest

from notchwise import load_vehicle, plan
from notchwise.depot.dips import steadied, traffic_dips
from notchwise.depot.estimate.streets import street_met
from notchwise.model.recording import Recording, integral
from notchwise.model.rides import rides_in
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.street import Street

TRAM = load_vehicle("kt4su")
BRAKED = {0: 0, 10: 36, 25: 36, 30: 18, 36: 18, 41: 36, 56: 36, 66: 0}
COASTED = {0: 0, 10: 36, 35: 29, 37: 36, 50: 33, 60: 0}
QUEUED = {0: 0, 3: 12, 15: 12, 22: 36, 50: 36, 60: 0}


def recorded(corners, noise_m_s=0.25):
    times_s = np.arange(-5.0, max(corners) + 6)
    speeds_m_s = np.interp(times_s, list(corners), list(corners.values())) / 3.6
    noise = np.random.default_rng(1).normal(0, noise_m_s, len(times_s)) * (speeds_m_s > 1)
    return Recording("ride", times_s + 5, integral(times_s, speeds_m_s), speeds_m_s + noise)


def dips_kmh(corners, **line):
    recording = recorded(corners)
    route = Route("Line", (Stop("A", 0), Stop("B", recording.distances_m[-1])), **line)
    return [3.6 * dip.speed_m_s for dip in traffic_dips(TRAM, route, steadied(rides_in(recording, route)[0]))]


@pytest.mark.parametrize(("corners", "limit_kmh"), [(BRAKED, 20), (QUEUED, 14)])
def test_a_dip_that_was_braked_for_and_a_crawl_in_a_queue_are_traffic(corners, limit_kmh):
    assert dips_kmh(corners) == pytest.approx([limit_kmh], abs=1.5)


def test_coasting_and_a_limit_of_the_route_are_no_traffic():
    assert dips_kmh(COASTED) == []
    assert dips_kmh(BRAKED, limits_m_s=Steps((0, 235, 270), (50 / 3.6, 20 / 3.6, 50 / 3.6))) == []


def test_steadying_takes_out_most_of_the_noise_and_keeps_the_corners():
    noisy, true = recorded(BRAKED), recorded(BRAKED, 0.0)
    steady = steadied(rides_in(noisy, None)[0]).recording
    before, after = (np.std(each.speeds_m_s - true.speeds_m_s) for each in (noisy, steady))
    assert after < 0.7 * before and np.abs(steady.speeds_m_s - true.speeds_m_s).max() < 0.6


@pytest.mark.parametrize(("arrival_s", "needed_s"), [(120, 15), (65, 80)])
def test_a_wait_for_the_timetable_is_not_time_that_the_stop_needs(arrival_s, needed_s):
    """The vehicle leaves B after 140 s. That is on time, or else 55 s late."""
    hop = {0: 0, 10: 36, 50: 36, 60: 0}
    recording = recorded(hop | {140 + time_s: kmh for time_s, kmh in hop.items()}, 0.0)
    stops = (Stop("A", 0), Stop("B", 500, arrival_s, 20), Stop("C", 1000, 210))
    route = Route("Line", stops, street=replace(Street(), dwells_s=(15, 15, 15)))
    street = street_met(plan(TRAM, route, law="optimal"), rides_in(recording, route)[0])
    assert street.traffic.dwells_s[1] == pytest.approx(needed_s, abs=0.5 if needed_s > 20 else 9)
