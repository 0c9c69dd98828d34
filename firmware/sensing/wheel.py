"""Learning the wheel's size, and the lengths of the legs, from the distance that is counted from stop to stop.

Three things make a count differ from the tables: the wheel, the leg, and where the driver stopped. The wheel shows in
every leg. Its median over the last legs finds it quickly, and a mean over a long distance then refines it. A leg shows
at every visit, so it is believed when three visits in a row agree. What is left was the driver.

Stops may be far apart or loosely kept, so a receiver's speeds give measurements too, until the median has enough.
"""

from firmware import state
from firmware.fixed import muldiv
from shared import board_tuning as tuned
from shared import outputs, satellite_tuning
from shared.compat import const, micropython, ptr32

ONE_Q14 = const(16384)
MOVED_Q14 = const(164)  # A median that is over 1 % from the estimate takes its place.
FEW_MEASUREMENTS = const(5)  # So does the median of no more than these.
FITS = const(2)  # So many stops in a row must fit the wheel before it is trusted, since one may fit by chance.
# A word of LEG_LENGTHS has a key of 12 bits, a count of 2, the least surprise in that many visits, and the stretch.
KEYS = const(4093)
KEY_SHIFT = const(18)
BIAS = const(128)  # Of the last two, which have 8 bits each.
VISITS = const(3)


def recall_learnt(s: ptr32, words: "ptr32 | list[int]", first: int, with_legs: bool) -> None:
    """Take what was learnt before from `words`, where it starts at `first`."""
    for word in range(state.WHEEL_FOR_NM, state.LEARNT_END if with_legs else state.LENGTHS_KEPT):
        s[word] = words[first + word - state.WHEEL_FOR_NM]


def fit_wheel(s: ptr32) -> None:
    """The settings have been read. If they give another wheel, the learning starts again from that."""
    if s[state.WHEEL_FOR_NM] != s[state.NOMINAL_PITCH_NM]:
        for word in range(state.STRETCH_Q11, state.LEARNT_END):
            s[word] = 0
        s[state.WHEEL_FOR_NM] = s[state.NOMINAL_PITCH_NM]
        s[state.LEARNT_Q14] = s[state.WHEELS_Q14] = ONE_Q14  # The setting counts as the first measurement.
        s[state.MEASUREMENTS] = 1
    s[state.MISFITS] = 0 if s[state.WHEEL_KNOWN] else FITS
    _set_wheel(s, s[state.LEARNT_Q14])


def meet_leg(s: ptr32, length_mm: int, stop: int) -> None:
    """A leg has been loaded. Whichever trip runs it, it is known by its length and the stop where it ends."""
    s[state.LEG_KEY_BEFORE] = s[state.LEG_KEY]
    s[state.LEG_KEY] = (length_mm + 7919 * stop) % KEYS + 1
    word = _find_leg(s, s[state.LEG_KEY])
    s[state.STRETCH_Q11] = (s[word] & 255) - BIAS if word else 0


def measure_wheel(s: ptr32, counted_mm: int, mapped_mm: int, leg_key: int) -> int:
    """Take the count between two marks. `leg_key` is 0 if several legs lie between them.

    Returns how much longer the count is by the wheel as it is now believed to be.
    """
    before_q14 = s[outputs.WHEEL_Q14]
    over_mm = counted_mm - mapped_mm
    measured_q14 = before_q14
    if abs(over_mm) > tuned.EXACT_STOP_MM:
        measured_q14 -= muldiv(over_mm, before_q14, max(counted_mm, mapped_mm >> 1))
    median_q14 = _median_with(s, measured_q14)
    if s[state.MEASUREMENTS] <= FEW_MEASUREMENTS or abs(median_q14 - before_q14) > MOVED_Q14:
        s[state.MEAN_OVER_MM] = tuned.WHEEL_MEAN_MM >> 2
        _set_wheel(s, median_q14)
    else:
        # A stop that shortens one leg lengthens the next, so the driver's errors cancel in the mean.
        s[state.MEAN_OVER_MM] = min(s[state.MEAN_OVER_MM] + mapped_mm, max(tuned.WHEEL_MEAN_MM, mapped_mm))
        most_mm = tuned.NEAR_STOP_MM + mapped_mm // 100
        _set_wheel(s, before_q14 - muldiv(min(max(over_mm, -most_mm), most_mm), ONE_Q14, s[state.MEAN_OVER_MM]))
    longer_mm = _longer_mm(s, counted_mm, before_q14)
    believed_q11 = _measure_leg(s, leg_key, over_mm + longer_mm, mapped_mm) if leg_key else 0
    surprise_mm = abs(over_mm - mapped_mm // 2048 * believed_q11)
    fits = surprise_mm <= tuned.EXACT_STOP_MM + muldiv(mapped_mm, tuned.KNOWN_WHEEL_PERMILLE, 1000)
    s[state.MISFITS] = max(s[state.MISFITS] - 1, 0) if fits else FITS
    s[state.WHEEL_KNOWN] = (fits or s[state.WHEEL_KNOWN]) and abs(s[outputs.WHEEL_Q14] - before_q14) <= MOVED_Q14
    return longer_mm


def compare_wheel(s: ptr32, fix_mm_s: int, counted_mm: int) -> int:
    """Take a fix's speed. Returns how much longer a count is by the wheel as it is now believed to be."""
    speed_mm_s = s[outputs.SPEED_MM_S]
    before_q14 = s[outputs.WHEEL_Q14]
    rate_mm_s2 = s[state.EXPECTED_Q2] >> 2
    over_mm_s = speed_mm_s - fix_mm_s - rate_mm_s2 * satellite_tuning.FIX_DELAY_MS // 1000
    steady = abs(rate_mm_s2) * satellite_tuning.STEADY_S < speed_mm_s and not s[state.SLIP_TICKS]
    # A far larger difference than wear can make is a bad fix.
    comparable = steady and speed_mm_s > satellite_tuning.COMPARED_FROM_MM_S and 8 * abs(over_mm_s) < speed_mm_s
    if not comparable or s[state.MEASUREMENTS] >= tuned.WHEEL_SAMPLES:
        return 0
    s[state.COMPARED_MM] += speed_mm_s
    s[state.COMPARED_OVER_MM] += over_mm_s
    if s[state.COMPARED_MM] > satellite_tuning.COMPARED_MM:
        _set_wheel(s, _median_with(s, before_q14 - muldiv(s[state.COMPARED_OVER_MM], before_q14, s[state.COMPARED_MM])))
    return _longer_mm(s, counted_mm, before_q14)


def _longer_mm(s: ptr32, counted_mm: int, before_q14: int) -> int:
    change_q14 = s[outputs.WHEEL_Q14] - before_q14
    return muldiv(counted_mm if change_q14 > 0 else -counted_mm, abs(change_q14), before_q14)


def _median_with(s: ptr32, measured_q14: int) -> int:
    s[state.WHEELS_Q14 + s[state.MEASUREMENTS] % tuned.WHEEL_SAMPLES] = measured_q14
    s[state.MEASUREMENTS] += 1
    return _lower_median(s, min(s[state.MEASUREMENTS], tuned.WHEEL_SAMPLES))


def _measure_leg(s: ptr32, key: int, over_mm: int, length_mm: int) -> int:
    """Returns the stretch that was believed until now. It moves by the least surprise of visits that agree."""
    word = _find_leg(s, key)
    kept = s[word] if word else BIAS << 8 | BIAS
    believed_q11 = (kept & 255) - BIAS
    surprise_mm = over_mm - length_mm // 2048 * believed_q11
    surprise_q11 = muldiv(surprise_mm, 2048, length_mm) if abs(surprise_mm) > tuned.SHORT_STOP_MM else 0
    if not (word or surprise_q11):
        return 0
    if not word:
        word = state.LEG_LENGTHS + s[state.LENGTHS_KEPT] % tuned.LEARNT_LEGS
        s[state.LENGTHS_KEPT] += 1
    least_q11 = (kept >> 8 & 255) - BIAS
    visits = (kept >> 16 & 3) + 1 if least_q11 * surprise_q11 > 0 else 1
    if visits == 1 or abs(surprise_q11) < abs(least_q11):
        least_q11 = surprise_q11
    if visits == VISITS:
        s[word] = key << KEY_SHIFT | BIAS << 8 | _as_byte(believed_q11 + least_q11)
    else:
        s[word] = key << KEY_SHIFT | visits << 16 | _as_byte(least_q11) << 8 | _as_byte(believed_q11)
    return believed_q11


def _as_byte(stretch_q11: int) -> int:
    return min(max(stretch_q11 + BIAS, 0), 255)


def _set_wheel(s: ptr32, wheel_q14: int) -> None:
    wheel_q14 = min(max(wheel_q14, ONE_Q14 - tuned.WHEEL_ROOM_Q14), ONE_Q14 + tuned.WHEEL_ROOM_Q14)
    s[outputs.WHEEL_Q14] = s[state.LEARNT_Q14] = wheel_q14
    s[state.COMPARED_MM] = s[state.COMPARED_OVER_MM] = 0
    change_nm = muldiv(s[state.NOMINAL_PITCH_NM], abs(wheel_q14 - ONE_Q14), ONE_Q14)
    s[state.PITCH_NM] = s[state.NOMINAL_PITCH_NM] + (change_nm if wheel_q14 > ONE_Q14 else -change_nm)


@micropython.viper
def _lower_median(s: ptr32, count: int) -> int:
    """Of two in the middle, the smaller wheel is the likelier: wheels wear, and drivers stop short and seldom long.

    So a wheel that counts too far is believed after one leg, and one that counts short after two.
    """
    median_q14 = 0
    for one in range(count):
        smaller = 0
        for other in range(count):
            if s[state.WHEELS_Q14 + other] < s[state.WHEELS_Q14 + one]:
                smaller += 1
        if 2 * smaller < count:
            median_q14 = max(median_q14, s[state.WHEELS_Q14 + one])
    return median_q14


@micropython.viper
def _find_leg(s: ptr32, key: int) -> int:
    """The word of LEG_LENGTHS that has this key, or 0."""
    found = 0
    for number in range(tuned.LEARNT_LEGS):
        if s[state.LEG_LENGTHS + number] >> KEY_SHIFT == key:
            found = state.LEG_LENGTHS + number
    return found
