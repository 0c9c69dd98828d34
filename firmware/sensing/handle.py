"""Estimating the handle's position from the current and the acceleration.

The handle is a Markov chain, and the estimate is the end of its likeliest path (the Viterbi algorithm). A cost is the
negative logarithm of a likelihood, in Q8. A row is a handle position, counted from full braking.
"""

from firmware import state
from shared import board_tuning as tuned
from shared import image, outputs, satellite_tuning
from shared.compat import const, micropython, ptr32

# The three words that each row has in V_MOVES_Q8.
DOWN = const(0)
STAY = const(1)
UP = const(2)
MOVES = const(3)


def reset_handle(s: ptr32, car: ptr32) -> None:
    """A trip starts with the handle in neutral."""
    for row in range(image.MAX_POSITIONS):
        s[state.PATH_COSTS_Q8 + row] = 0 if row == car[image.V_BRAKING_NOTCHES] else tuned.MAX_COST_Q8


def assume_handle(s: ptr32, notch: int) -> None:
    """In place of `estimate_handle`, on a unit without a current sensor."""
    s[outputs.HANDLE] = notch


def guess_handle(s: ptr32, car: ptr32) -> None:
    """From the wheel's acceleration alone. A small difference from coasting is taken for the track's."""
    beyond_q2 = s[state.MEASURED_Q2] - s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]]
    coasts = s[state.STANDING] or abs(beyond_q2) <= satellite_tuning.COASTING_Q2
    s[outputs.HANDLE] = 0 if coasts else nearest_notch(s, car, s[state.MEASURED_Q2])


def nearest_notch(s: ptr32, car: ptr32, rate_q2: int) -> int:
    neutral = car[image.V_BRAKING_NOTCHES]
    best = 0
    for row in range(neutral + 1 + car[image.V_TRACTION_NOTCHES]):
        if abs(s[state.RATES_Q2 + row] - rate_q2) < abs(s[state.RATES_Q2 + best] - rate_q2):
            best = row
    return best - neutral


@micropython.viper
def estimate_handle(s: ptr32, car: ptr32, rolling: int) -> None:
    """The acceleration counts only while the wheel is rolling. For a friction brake it is the only evidence."""
    neutral = car[image.V_BRAKING_NOTCHES]
    rows = neutral + 1 + car[image.V_TRACTION_NOTCHES]
    cued = neutral + s[outputs.CUE_NOTCH]
    if s[outputs.HANDLE] < 0 and s[outputs.SPEED_MM_S] > s[state.CEILING_MM_S]:
        cued = 0  # A driver who brakes while too fast most likely has the full brake on.
    from_below_q8 = 2 * tuned.MAX_COST_Q8
    least_q8 = 4 * tuned.MAX_COST_Q8
    best = 0
    for row in range(rows):
        moves = image.V_MOVES_Q8 + MOVES * row
        before_q8 = s[state.PATH_COSTS_Q8 + row]
        cost_q8 = min(before_q8 + car[moves + STAY], from_below_q8)
        from_below_q8 = before_q8 + (min(car[moves + UP], tuned.TOWARDS_COST_Q8) if row < cued else car[moves + UP])
        if row + 1 < rows:
            down_q8 = (
                min(car[moves + MOVES + DOWN], tuned.TOWARDS_COST_Q8) if row >= cued else car[moves + MOVES + DOWN]
            )
            cost_q8 = min(cost_q8, s[state.PATH_COSTS_Q8 + row + 1] + down_q8)
        cost_q8 = min(cost_q8, tuned.JUMP_COST_Q8) if row == cued else cost_q8 + tuned.UNCUED_COST_Q8
        if row < neutral and s[outputs.SPEED_MM_S] == 0:
            cost_q8 += tuned.UNSEEN_COST_Q8
        expected_q14 = s[state.CURRENTS_Q14 + row]
        if row < neutral and car[image.V_FEATURES] & image.UNSURE_LINE:
            expected_q14 = min(s[state.AIMED_Q14], 0)
        noise_q14 = tuned.CURRENT_NOISE_Q14 + (abs(expected_q14) >> tuned.CURRENT_ERROR_SHIFT)
        misfit_q8 = min((abs(s[state.AIMED_Q14] - expected_q14) << 8) // noise_q14, tuned.MAX_MISFIT_Q8)
        cost_q8 += misfit_q8 * misfit_q8 + 256 >> 9
        if rolling:
            rate_q2 = s[state.RATES_Q2 + row]
            noise_q2 = tuned.RATE_NOISE_Q2
            if row > neutral:
                noise_q2 += abs(rate_q2 - s[state.RATES_Q2 + neutral]) >> tuned.PULL_ERROR_SHIFT
            misfit_q8 = (
                min(abs(s[state.MEASURED_Q2] - rate_q2), noise_q2 * tuned.MAX_RATE_MISFIT_Q8 >> 8) << 8
            ) // noise_q2
            cost_q8 += misfit_q8 * misfit_q8 + 256 >> 9
        s[state.PATH_COSTS_Q8 + row] = cost_q8
        if cost_q8 < least_q8:
            least_q8 = cost_q8
            best = row
    for word in range(state.PATH_COSTS_Q8, state.PATH_COSTS_Q8 + rows):
        s[word] = min(s[word] - least_q8, tuned.MAX_COST_Q8)
    # A fine handle may rest on the edge between two bands.
    wavers = 1 if car[image.V_FEATURES] & image.FINE_HANDLE and min(best - neutral, s[outputs.HANDLE]) > 0 else 0
    moved = abs(best - neutral - s[outputs.HANDLE])
    s[state.STEADY_TICKS] = min(s[state.STEADY_TICKS] + 1, 0xFFFF) if moved <= wavers else 0
    s[outputs.HANDLE] = best - neutral


def unsettle(s: ptr32) -> None:
    """The gradient has changed, so the measured acceleration needs time to catch up."""
    s[state.STEADY_TICKS] = 0


def is_settled(s: ptr32) -> bool:
    """Whether the notch and the gradient have been the same for long enough to learn from the acceleration."""
    caught_up_ticks = s[state.STEADY_TICKS] - 2 * s[state.FORCE_LAG_TICKS]
    return caught_up_ticks >= (tuned.SETTLED_TICKS if s[outputs.HANDLE] else tuned.COASTED_TICKS)
