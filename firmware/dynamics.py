"""The board's picture of the vehicle: the ladder, corrected for line voltage, mass and drag as they are learnt."""

from firmware import state
from firmware.fixed import muldiv
from shared import image, messages, scales
from shared.compat import const, inline, micropython, ptr32

# The weight of what is known of the mass is a sum of squared efforts, 15625 to the (m/s2)2.
PRIOR_WEIGHT = const(62500)
MAX_WEIGHT = const(3125000)
MAX_SURPRISE_Q2 = const(2000)
MAX_DRAG_Q13 = const(600 << 11)


@micropython.viper
@inline
def _between(low: int, high: int, share_q12: int) -> int:
    return low + ((high - low) * share_q12 + 2048 >> 12)


@micropython.viper
def _read_ladder(s: ptr32, car: ptr32, notch: int, place_q12: int) -> int:
    """A notch's effort in q2, between speed points and between voltages. Leaves its current in the state."""
    word = image.V_LADDER + (notch + car[image.V_BRAKING_NOTCHES]) * scales.SPEED_POINTS + (place_q12 >> 12)
    place_q12 &= 0xFFF
    effort_q2 = _between(car[word] & 0xFFFF, car[word + 1] & 0xFFFF, place_q12)
    current_q14 = _between(car[word] >> 16, car[word + 1] >> 16, place_q12)
    voltage_q12 = s[state.VOLTAGE_Q20] + 128 >> 8
    if notch > 0 and voltage_q12:
        word += car[image.V_TRACTION_NOTCHES] * (2 * scales.SPEED_POINTS if voltage_q12 > 0 else scales.SPEED_POINTS)
        voltage_q12 = abs(voltage_q12)
        effort_q2 = _between(effort_q2, _between(car[word] & 0xFFFF, car[word + 1] & 0xFFFF, place_q12), voltage_q12)
        current_q14 = _between(current_q14, _between(car[word] >> 16, car[word + 1] >> 16, place_q12), voltage_q12)
    elif voltage_q12 and car[image.V_REGENERATES]:
        # A regenerative brake's power is what it is, so its current goes against the voltage.
        current_q14 -= current_q14 * voltage_q12 // ((4096 * 100 // scales.VOLTAGE_SWING_PERCENT) + voltage_q12)
    s[state.NOTCH_CURRENT_Q14] = current_q14
    return effort_q2 - image.EFFORT_BIAS


@micropython.viper
def rate_of(s: ptr32, car: ptr32, notch: int, speed_mm_s: int, track_q2: int) -> int:
    """The acceleration that a notch gives, in q2. Leaves its effort and its current in the state."""
    place_q12 = min((speed_mm_s << 12) // car[image.V_SPEED_STEP_MM_S], (scales.SPEED_POINTS - 1 << 12) - 1)
    effort_q2 = _read_ladder(s, car, notch, place_q12)
    s[state.NOTCH_EFFORT_Q2] = effort_q2
    word = image.V_RESISTANCE_Q2 + (place_q12 >> 12)
    net_q2 = effort_q2 - _between(car[word], car[word + 1], place_q12 & 0xFFF)
    # At most 40768 times 26214, which just fits.
    free_q2 = (net_q2 * (s[state.GAIN_Q24] >> 10) + 8192 >> 14) - track_q2 - (s[state.DRAG_Q13] + 1024 >> 11)
    return min(max(free_q2, car[image.V_LEAST_Q2]), car[image.V_MOST_Q2])


@micropython.viper
@inline
def effort_of(s: ptr32, car: ptr32, notch: int, speed_mm_s: int) -> int:
    rate_of(s, car, notch, speed_mm_s, 0)
    return s[state.NOTCH_EFFORT_Q2]


@micropython.viper
@inline
def current_of(s: ptr32, car: ptr32, notch: int, speed_mm_s: int) -> int:
    rate_of(s, car, notch, speed_mm_s, 0)
    return s[state.NOTCH_CURRENT_Q14]


@micropython.viper
def survey_ladder(s: ptr32, car: ptr32) -> None:
    """Each notch's acceleration and current here and now."""
    neutral = car[image.V_BRAKING_NOTCHES]
    for row in range(neutral + 1 + car[image.V_TRACTION_NOTCHES]):
        s[state.RATES_Q2 + row] = rate_of(s, car, row - neutral, s[messages.SPEED_MM_S], s[state.TRACK_Q2])
        s[state.CURRENTS_Q14 + row] = s[state.NOTCH_CURRENT_Q14]


@micropython.viper
def learn_vehicle(s: ptr32, car: ptr32) -> None:
    """Mass under traction by least squares, and drag while coasting."""
    handle = s[messages.HANDLE]
    surprise_q2 = min(max(s[state.MEASURED_Q2] - s[state.EXPECTED_Q2], -MAX_SURPRISE_Q2), MAX_SURPRISE_Q2)
    if handle == 0:
        s[state.DRAG_TICKS] = min(s[state.DRAG_TICKS] + 1, scales.MOST_DRAG_TICKS)
        drag_q13 = s[state.DRAG_Q13] - ((surprise_q2 << 12) // s[state.DRAG_TICKS] + 1 >> 1)
        s[state.DRAG_Q13] = min(max(drag_q13, -MAX_DRAG_Q13), MAX_DRAG_Q13)
    elif handle > 0 and s[state.EXPECTED_Q2] < car[image.V_MOST_Q2]:
        effort_q2 = effort_of(s, car, handle, s[messages.SPEED_MM_S])
        s[state.WEIGHT] = min(s[state.WEIGHT] + (effort_q2 * (effort_q2 >> 1) >> 9), MAX_WEIGHT)
        gain_q24 = s[state.GAIN_Q24] + muldiv(surprise_q2 * effort_q2, 16384, s[state.WEIGHT])
        s[state.GAIN_Q24] = min(max(gain_q24, (3 << 24) // 5), (8 << 24) // 5)
        s[messages.INERTIA_Q14] = (1 << 28) // (s[state.GAIN_Q24] >> 10)
