"""The handle's position, as the end of the chain's likeliest path given current and acceleration (Viterbi).

Costs are minus the log of a likelihood, in Q8.
"""

from firmware import state
from firmware.dynamics import current_of
from firmware.fixed import muldiv
from shared import image, messages
from shared.compat import const, micropython, ptr32

CURRENT_NOISE_Q14 = const(256)
RATE_NOISE_Q2 = const(500)
MAX_MISFIT_Q8 = const(4 * 256)  # In standard deviations: a wild reading counts for no more.
UNADVISED_Q8 = const(32)
UNSEEN_Q8 = const(2 * 256)  # At rest all braking notches look like neutral, which is then assumed.
TOWARDS_Q8 = const(384)  # The most that a move towards the advised notch costs.
JUMP_Q8 = const(3 * 256)  # From anywhere straight to the advised notch.
MAX_COST_Q8 = const(24 * 256)


@micropython.viper
def estimate_handle(s: ptr32, car: ptr32, rolling: int) -> None:
    """Acceleration is evidence only while the wheel rolls. It is all there is for a friction brake."""
    neutral = car[image.V_BRAKING_NOTCHES]
    rows = neutral + 1 + car[image.V_TRACTION_NOTCHES]
    advised = neutral + s[messages.ADVICE]
    from_below_q8 = 2 * MAX_COST_Q8
    least_q8 = 4 * MAX_COST_Q8
    best = 0
    for row in range(rows):
        moves = image.V_MOVES_Q8 + 3 * row
        before_q8 = s[state.PATH_COSTS_Q8 + row]
        cost_q8 = min(before_q8 + car[moves + 1], from_below_q8)
        from_below_q8 = before_q8 + (min(car[moves + 2], TOWARDS_Q8) if row < advised else car[moves + 2])
        if row + 1 < rows:
            down_q8 = min(car[moves + 3], TOWARDS_Q8) if row >= advised else car[moves + 3]
            cost_q8 = min(cost_q8, s[state.PATH_COSTS_Q8 + row + 1] + down_q8)
        cost_q8 = min(cost_q8, JUMP_Q8) if row == advised else cost_q8 + UNADVISED_Q8
        if row < neutral and s[messages.SPEED_MM_S] == 0:
            cost_q8 += UNSEEN_Q8
        expected_q14 = s[state.CURRENTS_Q14 + row]
        noise_q14 = CURRENT_NOISE_Q14 + (abs(expected_q14) >> 4)
        misfit_q8 = min((abs(s[state.CURRENT_Q14] - expected_q14) << 8) // noise_q14, MAX_MISFIT_Q8)
        cost_q8 += misfit_q8 * misfit_q8 + 256 >> 9
        if rolling:
            misfit_q2 = min(abs(s[state.MEASURED_Q2] - s[state.RATES_Q2 + row]), 2 * RATE_NOISE_Q2)
            misfit_q8 = (misfit_q2 << 8) // RATE_NOISE_Q2
            cost_q8 += misfit_q8 * misfit_q8 + 256 >> 9
        s[state.PATH_COSTS_Q8 + row] = cost_q8
        if cost_q8 < least_q8:
            least_q8 = cost_q8
            best = row
    for word in range(state.PATH_COSTS_Q8, state.PATH_COSTS_Q8 + rows):
        s[word] = min(s[word] - least_q8, MAX_COST_Q8)
    s[state.STEADY_TICKS] = min(s[state.STEADY_TICKS] + 1, 0xFFFF) if best - neutral == s[messages.HANDLE] else 0
    s[messages.HANDLE] = best - neutral


@micropython.viper
def learn_voltage(s: ptr32, car: ptr32) -> None:
    """Without a sensor, the line voltage is the one at which this notch would draw this current."""
    handle = s[messages.HANDLE]
    voltage_q20 = s[state.VOLTAGE_Q20]
    s[state.VOLTAGE_Q20] = 1 << 20
    slope_q14 = current_of(s, car, handle, s[messages.SPEED_MM_S])
    s[state.VOLTAGE_Q20] = -1 << 20
    slope_q14 = slope_q14 - current_of(s, car, handle, s[messages.SPEED_MM_S]) >> 1
    surprise_q14 = s[state.CURRENT_Q14] - s[state.CURRENTS_Q14 + car[image.V_BRAKING_NOTCHES] + handle]
    weight = slope_q14 * slope_q14 + 4 * CURRENT_NOISE_Q14 * CURRENT_NOISE_Q14
    change_q20 = muldiv(min(max(surprise_q14 * slope_q14, -weight), weight), 1 << 12, weight)  # A 256th of the way.
    s[state.VOLTAGE_Q20] = min(max(voltage_q20 + change_q20, -1 << 20), 1 << 20)
