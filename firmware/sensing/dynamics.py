"""The board's model of the vehicle: the ladder, corrected for the line voltage, mass and drag that it learns."""

from firmware import state
from firmware.fixed import muldiv
from shared import board_tuning as tuned
from shared import image, outputs, scales
from shared.compat import const, inline, micropython, ptr32

ONE_Q20 = const(1 << 20)
SWINGS = const(100 // scales.VOLTAGE_SWING_PERCENT)  # How many times the ladder's voltage swing makes the nominal.


def reset_dynamics(s: ptr32) -> None:
    """At the start of a trip the vehicle is taken to be as its file says."""
    s[state.DRAG_TICKS] = tuned.FIRST_DRAG_TICKS
    s[state.GAIN_Q24] = 1 << 24
    s[state.WEIGHT] = tuned.PRIOR_WEIGHT
    s[outputs.INERTIA_Q14] = 1 << 14


@inline
def _between(low: int, high: int, share_q12: int) -> int:
    return low + ((high - low) * share_q12 + 2048 >> 12)


@inline
def _point_q12(car: ptr32, speed_mm_s: int) -> int:
    """A speed as the number of one of the ladder's speed points, with a fraction."""
    return min((speed_mm_s << 12) // car[image.V_SPEED_STEP_MM_S], (scales.SPEED_POINTS - 1 << 12) - 1)


@inline
def _ladder_word(car: ptr32, notch: int, point_q12: int) -> int:
    return image.V_LADDER + (notch + car[image.V_BRAKING_NOTCHES]) * scales.SPEED_POINTS + (point_q12 >> 12)


@inline
def _words_to_other_voltage(car: ptr32, voltage_q12: int) -> int:
    """From a traction notch's row at the nominal voltage to its row at the low or the high one."""
    return car[image.V_TRACTION_NOTCHES] * (2 * scales.SPEED_POINTS if voltage_q12 > 0 else scales.SPEED_POINTS)


@inline
def _effort_at(s: ptr32, car: ptr32, notch: int, point_q12: int) -> int:
    word = _ladder_word(car, notch, point_q12)
    share_q12 = point_q12 & 0xFFF
    effort_q2 = _between(car[word] & image.EFFORT_MASK, car[word + 1] & image.EFFORT_MASK, share_q12)
    voltage_q12 = s[state.VOLTAGE_Q20] + 128 >> 8
    if notch > 0 and voltage_q12:
        word += _words_to_other_voltage(car, voltage_q12)
        other_q2 = _between(car[word] & image.EFFORT_MASK, car[word + 1] & image.EFFORT_MASK, share_q12)
        effort_q2 = _between(effort_q2, other_q2, abs(voltage_q12))
    return effort_q2 - image.EFFORT_BIAS


@micropython.viper
def _current_at(car: ptr32, notch: int, point_q12: int, voltage_q20: int) -> int:
    word = _ladder_word(car, notch, point_q12)
    share_q12 = point_q12 & 0xFFF
    current_q14 = _between(car[word] >> image.CURRENT_SHIFT, car[word + 1] >> image.CURRENT_SHIFT, share_q12)
    voltage_q12 = voltage_q20 + 128 >> 8
    if notch > 0 and voltage_q12:
        word += _words_to_other_voltage(car, voltage_q12)
        other_q14 = _between(car[word] >> image.CURRENT_SHIFT, car[word + 1] >> image.CURRENT_SHIFT, share_q12)
        current_q14 = _between(current_q14, other_q14, abs(voltage_q12))
    elif voltage_q12 and car[image.V_FEATURES] & image.REGENERATES:
        # A regenerative brake returns the same power at any voltage, so its current falls as the voltage rises.
        current_q14 -= current_q14 * voltage_q12 // (4096 * SWINGS + voltage_q12)
    return current_q14


@micropython.viper
def _rate_at(s: ptr32, car: ptr32, notch: int, point_q12: int, track_q2: int) -> int:
    """It is rounded only once. Half a unit of bias would move the end of a freight train's coast by a second."""
    word = image.V_RESISTANCE_Q2 + (point_q12 >> 12)
    rise_q14 = (car[word + 1] - car[word]) * (point_q12 & 0xFFF)
    net_q2 = _effort_at(s, car, notch, point_q12) - car[word] - (rise_q14 >> 12)
    # The product is at most 40768 times 26214, which just fits.
    net_q13 = (net_q2 * (s[state.GAIN_Q24] >> 10) >> 3) - (rise_q14 >> 1 & 0x7FF)
    free_q2 = (net_q13 - s[outputs.DRAG_Q13] + 1024 >> 11) - track_q2
    return min(max(free_q2, car[image.V_LEAST_Q2]), car[image.V_MOST_Q2])


@inline
def rate_of(s: ptr32, car: ptr32, notch: int, speed_mm_s: int, track_q2: int) -> int:
    """The acceleration that a notch gives against the track's load, in q2."""
    return _rate_at(s, car, notch, _point_q12(car, speed_mm_s), track_q2)


@micropython.viper
def effort_of(s: ptr32, car: ptr32, notch: int, speed_mm_s: int) -> int:
    """A notch's force over the planned inertia, in q2."""
    return _effort_at(s, car, notch, _point_q12(car, speed_mm_s))


@micropython.viper
def current_of(car: ptr32, notch: int, speed_mm_s: int, voltage_q20: int) -> int:
    """The current that a notch draws, as a Q14 share of the full scale."""
    return _current_at(car, notch, _point_q12(car, speed_mm_s), voltage_q20)


def meet_track(s: ptr32, track_q2: int) -> bool:
    """Take the track's load at the present position. Returns whether the gradient has changed."""
    change_q2 = abs(track_q2 - s[state.TRACK_Q2])
    s[state.TRACK_Q2] = track_q2
    return change_q2 > tuned.BEND_Q2


@micropython.viper
def survey_ladder(s: ptr32, car: ptr32) -> None:
    """Work out every notch's acceleration and current, here and now."""
    neutral = car[image.V_BRAKING_NOTCHES]
    point_q12 = _point_q12(car, s[outputs.SPEED_MM_S])
    for row in range(neutral + 1 + car[image.V_TRACTION_NOTCHES]):
        s[state.RATES_Q2 + row] = _rate_at(s, car, row - neutral, point_q12, s[state.TRACK_Q2])
        s[state.CURRENTS_Q14 + row] = _current_at(car, row - neutral, point_q12, s[state.VOLTAGE_Q20])


def expect_rates(s: ptr32, car: ptr32) -> None:
    """The acceleration that the handle's notch should give, and the bounds beyond which the wheel must be slipping."""
    neutral = state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]
    s[state.EXPECTED_Q2] = s[neutral + s[outputs.HANDLE]]
    if (
        car[image.V_FEATURES] & image.FINE_HANDLE
        and s[outputs.HANDLE] > 0
        and not s[state.UNWIRED] + s[state.NO_CURRENT]
    ):
        s[state.EXPECTED_Q2] = _rate_by_current(s, car)
    s[state.LEAST_Q2] = (min(s[state.RATES_Q2], 0) * tuned.SLIP_RATE_Q1 >> 1) - tuned.SLIP_ROOM_Q2
    s[state.MOST_Q2] = (
        max(s[neutral + car[image.V_TRACTION_NOTCHES]], 0) * tuned.SLIP_RATE_Q1 >> 1
    ) + tuned.SLIP_ROOM_Q2


def _rate_by_current(s: ptr32, car: ptr32) -> int:
    """A fine handle stands anywhere between notches. Force and current are both in proportion to it."""
    neutral = car[image.V_BRAKING_NOTCHES]
    top = car[image.V_TRACTION_NOTCHES]
    handle = s[outputs.HANDLE]
    band_q14 = s[state.CURRENTS_Q14 + neutral + handle] // handle
    if band_q14 < tuned.CURRENT_NOISE_Q14:
        return s[state.RATES_Q2 + neutral + handle]
    current_q14 = min(max(s[state.CURRENT_Q14], 0), (top + 1) * band_q14)
    below = min(current_q14 // band_q14, top - 1)
    word = state.RATES_Q2 + neutral + below
    return s[word] + ((s[word + 1] - s[word]) * (current_q14 - below * band_q14) + (band_q14 >> 1)) // band_q14


def take_voltage(s: ptr32, voltage_q14: int) -> None:
    """Use a measured line voltage, which is given as a share of the nominal one."""
    s[state.VOLTAGE_Q20] = min(max((voltage_q14 - 16384) * SWINGS, -16384), 16384) << 6


def learnt_voltage_q14(s: ptr32) -> int:
    """The line voltage as a share of the nominal one."""
    return 16384 + (s[state.VOLTAGE_Q20] // SWINGS + 32 >> 6)


def learn_drag(s: ptr32) -> None:
    """To be called while coasting."""
    s[state.DRAG_TICKS] = min(s[state.DRAG_TICKS] + 1, tuned.MOST_DRAG_TICKS)
    drag_q13 = s[outputs.DRAG_Q13] - ((_surprise_q2(s) << 12) // s[state.DRAG_TICKS] + 1 >> 1)
    s[outputs.DRAG_Q13] = min(max(drag_q13, -tuned.MAX_DRAG_Q13), tuned.MAX_DRAG_Q13)


def learn_traction(s: ptr32, car: ptr32) -> None:
    """Learn the mass by least squares, and the line voltage. To be called under traction."""
    under_cap_q2 = min(car[image.V_MOST_Q2] - max(s[state.EXPECTED_Q2], s[state.MEASURED_Q2]), tuned.CAP_FADE_Q2)
    effort_q2 = effort_of(s, car, s[outputs.HANDLE], s[outputs.SPEED_MM_S])
    if under_cap_q2 <= 0 or effort_q2 <= 0:
        return
    # There is no voltage to learn if a sensor measures it, or on a hybrid, which regulates its own. With a fine
    # handle, a higher voltage cannot be told from a lighter vehicle.
    if not (s[state.RAW_VOLTAGE] or car[image.V_STRATEGY] or car[image.V_FEATURES] & image.FINE_HANDLE):
        _learn_voltage(s, car, effort_q2, under_cap_q2)
    effort_q2 = effort_q2 * under_cap_q2 // tuned.CAP_FADE_Q2
    s[state.WEIGHT] = min(s[state.WEIGHT] + (effort_q2 * (effort_q2 >> 1) >> 9), tuned.MAX_WEIGHT)
    gain_q24 = s[state.GAIN_Q24] + muldiv(_surprise_q2(s) * effort_q2, 16384, s[state.WEIGHT])
    s[state.GAIN_Q24] = min(max(gain_q24, tuned.LEAST_GAIN_Q24), tuned.MOST_GAIN_Q24)
    s[outputs.INERTIA_Q14] = (1 << 28) // (s[state.GAIN_Q24] >> 10)


def _learn_voltage(s: ptr32, car: ptr32, effort_q2: int, under_cap_q2: int) -> None:
    """Move the estimate towards the voltage that explains the current, as far as the handle cannot explain it."""
    handle = s[outputs.HANDLE]
    speed_mm_s = s[outputs.SPEED_MM_S]
    slope_q14 = current_of(car, handle, speed_mm_s, ONE_Q20) - current_of(car, handle, speed_mm_s, -ONE_Q20) >> 1
    expected_q14 = s[state.CURRENTS_Q14 + car[image.V_BRAKING_NOTCHES] + handle]
    surprise_q14 = s[state.CURRENT_Q14] - expected_q14
    if slope_q14 < 0:  # The drive regulates its force, so that follows the handle. Otherwise it follows the voltage.
        learnt_q14 = (s[state.GAIN_Q24] >> 10) - 16384
        now_q14 = min(max(learnt_q14 + (_surprise_q2(s) << 14) // effort_q2, -16384), 16384)
        low_q14 = tuned.BETWEEN_NOTCHES_FACTOR * min(learnt_q14, min(now_q14, 0)) * expected_q14 >> 14
        high_q14 = tuned.BETWEEN_NOTCHES_FACTOR * max(learnt_q14, max(now_q14, 0)) * expected_q14 >> 14
        surprise_q14 -= min(max(surprise_q14, low_q14), high_q14)
    weight = slope_q14 * slope_q14 + 4 * tuned.CURRENT_NOISE_Q14 * tuned.CURRENT_NOISE_Q14
    most_q20 = ONE_Q20 // tuned.VOLTAGE_LEARNING_TICKS * under_cap_q2 // tuned.CAP_FADE_Q2
    change_q20 = muldiv(min(max(surprise_q14 * slope_q14, -weight), weight), most_q20, weight)
    s[state.VOLTAGE_Q20] = min(max(s[state.VOLTAGE_Q20] + change_q20, -ONE_Q20), ONE_Q20)


def _surprise_q2(s: ptr32) -> int:
    return min(max(s[state.MEASURED_Q2] - s[state.EXPECTED_Q2], -tuned.MAX_SURPRISE_Q2), tuned.MAX_SURPRISE_Q2)


def forget_load(s: ptr32) -> None:
    """People get on and off at a stop, so what was learnt before it counts for less."""
    s[state.WEIGHT] = tuned.PRIOR_WEIGHT
    s[state.DRAG_TICKS] = min(s[state.DRAG_TICKS], tuned.KEPT_DRAG_TICKS)
