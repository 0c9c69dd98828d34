import pytest
from support.firmware.controllers import Kernel, kernel, made_tables, read, running
from support.firmware.states import readings

from firmware import state
from firmware.sensing.dynamics import learn_traction, survey_ladder
from firmware.sensing.handle import estimate_handle, guess_handle, is_settled, unsettle
from shared import image, outputs


def test_every_paths_cost_is_the_references():
    k, cases = readings()
    for before, rolling, costs, _ in cases:
        s = before[:]
        estimate_handle(s, k.car, rolling)
        for row, cost in enumerate(costs):
            assert abs(s[state.PATH_COSTS_Q8 + row] - 256 * cost) < 20
        assert s[state.PATH_COSTS_Q8 + k.car[image.V_BRAKING_NOTCHES] + s[outputs.HANDLE]] == 0


def test_the_voltage_and_the_mass_are_learnt_as_in_the_reference():
    k, cases = readings()
    for before, _, _, learnt in cases:
        if before[outputs.HANDLE] > 0:
            s = before[:]
            learn_traction(s, k.car)
            assert abs(s[state.VOLTAGE_Q20] - 2**20 * learnt.voltage) < 100
            assert abs(s[state.GAIN_Q24] / 2**24 - learnt.gain) < 2e-5


@pytest.mark.parametrize(("handle", "before", "after"), [(0, 7, 8), (0, 65_535, 65_535), (1, 7, 0)])
def test_the_ticks_at_one_notch_are_counted(handle, before, after):
    k = kernel("kt4su")
    s = k.state(HANDLE=handle, STEADY_TICKS=before)
    survey_ladder(s, k.car)
    estimate_handle(s, k.car, 0)
    assert read(s, "HANDLE", "STEADY_TICKS") == (0, after)


@pytest.mark.parametrize(("handle", "lag_ticks", "ticks"), [(2, 0, 16), (0, 0, 40), (2, 16, 48)])
def test_learning_waits_for_the_acceleration_to_settle_and_longer_when_coasting_or_lagging(handle, lag_ticks, ticks):
    k = kernel("kt4su")
    s = k.state(HANDLE=handle, STEADY_TICKS=ticks, FORCE_LAG_TICKS=lag_ticks)
    assert is_settled(s) and not is_settled(k.state(HANDLE=handle, STEADY_TICKS=ticks - 1, FORCE_LAG_TICKS=lag_ticks))
    unsettle(s)
    assert read(s, "STEADY_TICKS") == (0,)


@pytest.mark.parametrize(("ceiling_mm_s", "handle"), [(9000, -5), (11_000, -4)])
def test_between_two_braking_notches_a_driver_who_is_too_fast_is_taken_to_have_the_full_one(ceiling_mm_s, handle):
    k = kernel("block")
    s = running(k, SPEED_MM_S=10_000, CEILING_MM_S=ceiling_mm_s, HANDLE=-4)
    s[state.MEASURED_Q2] = round(0.48 * s[state.RATES_Q2] + 0.52 * s[state.RATES_Q2 + 1])
    for _ in range(60):
        estimate_handle(s, k.car, 1)
    assert s[outputs.HANDLE] == handle


@pytest.mark.parametrize(("features", "handle"), [(image.REGENERATES, 0), (image.REGENERATES | image.UNSURE_LINE, -3)])
def test_braking_without_current_is_seen_where_the_line_may_take_nothing(features, handle):
    k = Kernel(made_tables("block"))
    k.car[image.V_FEATURES] = features
    s = running(k, SPEED_MM_S=10_000, CEILING_MM_S=16_000)
    neutral = k.car[image.V_BRAKING_NOTCHES]
    for row in range(neutral):
        s[state.CURRENTS_Q14 + row] = -8000
    s[state.MEASURED_Q2] = s[state.RATES_Q2 + neutral - 3]
    for _ in range(40):
        estimate_handle(s, k.car, 1)
    assert s[outputs.HANDLE] == handle


@pytest.mark.parametrize(("notch", "standing", "handle"), [(3, 0, 3), (-4, 0, -4), (0, 0, 0), (3, 1, 0)])
def test_without_a_current_the_handle_is_guessed_from_the_acceleration(notch, standing, handle):
    k = kernel("block")
    s = running(k, SPEED_MM_S=5000, STANDING=standing, HANDLE=1)
    s[state.MEASURED_Q2] = s[state.RATES_Q2 + k.car[image.V_BRAKING_NOTCHES] + notch] + 40
    guess_handle(s, k.car)
    assert s[outputs.HANDLE] == handle
