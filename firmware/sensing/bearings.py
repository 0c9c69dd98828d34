"""What the stops say about the position, and how far it is in doubt."""

from firmware import state
from firmware.fixed import muldiv
from firmware.sensing.journey import shift_position
from firmware.sensing.wheel import compare_wheel, measure_wheel
from shared import board_tuning as tuned
from shared import outputs, scales
from shared.compat import inline, micropython, ptr32


def lose_bearings(s: ptr32, doubt_mm: int) -> None:
    """The position has been given, so the way since the last stop cannot be measured."""
    s[state.AHEAD_MM] = s[state.BEHIND_MM] = doubt_mm
    s[state.MAPPED_MM] = -1


def take_as_mark(s: ptr32) -> None:
    """The vehicle has drawn up. The mark is more likely here than where it stood before."""
    s[state.AHEAD_MM] += max(s[outputs.POSITION_MM], 0)
    shift_position(s, -s[outputs.POSITION_MM])


def note_leg_run(s: ptr32, length_mm: int) -> None:
    if s[state.MAPPED_MM] >= 0:
        s[state.MAPPED_MM] = s[state.MAPPED_MM] + length_mm if s[state.MAPPED_MM] < tuned.MEASURED_MM else -1


def note_fix(s: ptr32, off_mm: int) -> None:
    """A fix has put the vehicle so far from its position, along the track."""
    s[state.FIX_TICKS] = tuned.FIX_HOLDS_TICKS
    s[state.FIX_OFF_MM] = abs(off_mm)


def note_fix_speed(s: ptr32, speed_mm_s: int) -> None:
    """If the fixes show another size of the wheel, the way since the last mark is counted again."""
    counted_mm = s[state.COUNTED_MM] - s[state.MARK_COUNT_MM] & scales.SMALL_INT_MAX if s[state.MAPPED_MM] >= 0 else 0
    longer_mm = compare_wheel(s, speed_mm_s, counted_mm)
    s[state.MARK_COUNT_MM] = s[state.MARK_COUNT_MM] - longer_mm & scales.SMALL_INT_MAX
    _widen_doubt(s, longer_mm)


def _widen_doubt(s: ptr32, longer_mm: int) -> None:
    """A new size of the wheel is not simply applied to the position, since fixes may have done that already."""
    s[state.AHEAD_MM if longer_mm > 0 else state.BEHIND_MM] += abs(longer_mm)


@micropython.viper
def weigh_doubt(s: ptr32) -> None:
    """Work out how far ahead or behind the vehicle may really be."""
    ahead_mm = s[state.AHEAD_MM]
    behind_mm = s[state.BEHIND_MM]
    doubt_mm = max(max(ahead_mm, behind_mm), s[state.SCATTER_MM])
    if s[state.UNWIRED]:
        ahead_mm = behind_mm = tuned.UNWIRED_DOUBT_MM
        doubt_mm = tuned.LONG_STOP_MM
    elif s[state.MISFITS] or s[state.WHEEL_KNOWN] == 0:
        worn_mm = muldiv(max(s[outputs.POSITION_MM], 0), tuned.WORN_WHEEL_PERMILLE, 1000)
        # To allow for that before any stop has shown an error would make a warning come too late.
        doubt_mm += worn_mm if doubt_mm else 0
        if s[state.WHEEL_KNOWN] == 0:
            # Any wheel may be worn. One that reads short is allowed for only once a stop has suggested it.
            behind_mm += worn_mm
            ahead_mm += worn_mm if ahead_mm else 0
    if s[state.FIX_TICKS]:
        s[state.FIX_TICKS] = s[state.FIX_TICKS] - 1 + s[state.STANDING]
        doubt_mm = min(max(doubt_mm, s[state.FIX_OFF_MM] + tuned.SHORT_STOP_MM), tuned.LONG_STOP_MM)
    s[outputs.MAY_BE_AHEAD_MM] = bounded_doubt(s, ahead_mm)
    s[outputs.MAY_BE_BEHIND_MM] = bounded_doubt(s, behind_mm)
    s[outputs.DOUBT_MM] = doubt_mm


@inline
def bounded_doubt(s: ptr32, doubt_mm: int) -> int:
    """Fixes keep the position near the truth, however wrong the wheel."""
    return min(doubt_mm, s[state.FIX_OFF_MM] + tuned.UNWIRED_DOUBT_MM) if s[state.FIX_TICKS] else doubt_mm


def least_off_mm(s: ptr32, beyond_mm: int) -> int:
    """How far past the mark a standstill was, given all the benefit of the doubt that the last stop left."""
    return min(
        max(0, beyond_mm - bounded_doubt(s, s[state.BEHIND_MM])), beyond_mm + bounded_doubt(s, s[state.AHEAD_MM])
    )


def plausible_mm(length_mm: int) -> int:
    """The furthest from the mark that a standstill at the mark may seem to be, after this distance."""
    return tuned.SHORT_STOP_MM + muldiv(length_mm, tuned.WORN_WHEEL_PERMILLE, 1000)


def suspect_position(s: ptr32, stood_mm: int) -> None:
    """A standstill this far past a mark was hardly at it. But if the next is as far off, the position is wrong."""
    word = state.BEHIND_MM if stood_mm > 0 else state.AHEAD_MM
    s[word] = max(s[word], abs(stood_mm)) if s[state.MISFITS] else s[word]


def take_bearings(s: ptr32, leg_key: int) -> None:
    """The stop is behind the vehicle. If it stood off the mark, either it really did or the position is wrong.

    One stop cannot tell which. So the position stays, and the other reading becomes the doubt that the next settles.
    """
    stood_mm = s[state.STOOD_MM]
    mapped_mm = s[state.MAPPED_MM]
    if s[state.UNWIRED]:
        s[state.AHEAD_MM] = s[state.BEHIND_MM] = 0  # The fixes have put the position right since.
        return
    if abs(least_off_mm(s, stood_mm)) > plausible_mm(max(mapped_mm, s[state.LEG_BEFORE_MM])):
        suspect_position(s, stood_mm)
        return
    counted_mm = s[state.STOOD_COUNT_MM] - s[state.MARK_COUNT_MM] & scales.SMALL_INT_MAX
    s[state.MARK_COUNT_MM] = s[state.STOOD_COUNT_MM]
    s[state.MAPPED_MM] = 0
    if not s[state.LEG_BEFORE_MM]:
        return
    scatter_mm = abs(stood_mm) if abs(stood_mm) > tuned.EXACT_STOP_MM else 0
    s[state.SCATTER_MM] = max(scatter_mm, s[state.SCATTER_MM] * 3 >> 2)
    longer_mm = 0
    if mapped_mm > 0:
        longer_mm = measure_wheel(s, counted_mm, mapped_mm, leg_key if mapped_mm == s[state.LEG_BEFORE_MM] else 0)
    _widen_doubt(s, longer_mm)
    off_mm = least_off_mm(s, stood_mm)
    shift_mm = off_mm - stood_mm
    shift_position(s, shift_mm)
    ahead_mm = -min(off_mm, shift_mm)
    behind_mm = max(off_mm, shift_mm)
    s[state.AHEAD_MM] = ahead_mm if ahead_mm > tuned.EXACT_STOP_MM else 0
    s[state.BEHIND_MM] = behind_mm if behind_mm > tuned.EXACT_STOP_MM else 0
