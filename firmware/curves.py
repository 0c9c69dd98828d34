"""Reading a leg's curves at a position. A curve, or one of its knots, is named by the word where it starts."""

from firmware.fixed import kinetic, muldiv, speed_of
from shared import image
from shared.compat import inline, micropython, ptr32


@micropython.viper
def knot_before(leg: ptr32, curve: int, position_mm: int) -> int:
    """The word where the last knot at or before a position starts. Never the curve's last knot."""
    low = 0
    high = leg[curve] - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if leg[curve + 1 + middle * image.KNOT_WORDS] <= position_mm:
            low = middle
        else:
            high = middle
    return curve + 1 + low * image.KNOT_WORDS


@inline
def speed_at(leg: ptr32, curve: int, position_mm: int) -> int:
    return speed_after_knot(leg, knot_before(leg, curve, position_mm), position_mm)


@micropython.viper
def speed_after_knot(leg: ptr32, knot: int, position_mm: int) -> int:
    """The speed between a knot and the next. Its square is linear between them, and constant outside them."""
    from_mm_s = leg[knot + image.K_VALUE]
    to_mm_s = leg[knot + image.KNOT_WORDS + image.K_VALUE]
    gone_mm = position_mm - leg[knot]
    span_mm = leg[knot + image.KNOT_WORDS] - leg[knot]
    if gone_mm <= 0 or from_mm_s == to_mm_s:
        return from_mm_s
    if gone_mm >= span_mm:
        return to_mm_s
    # Interpolate from the slower end, where a rounding error in the square changes the speed most.
    if to_mm_s < from_mm_s:
        gone_mm = span_mm - gone_mm
    slower = kinetic(min(from_mm_s, to_mm_s))
    return speed_of(slower + muldiv(kinetic(max(from_mm_s, to_mm_s)) - slower, gone_mm, span_mm))


@micropython.viper
def lowest_speed(leg: ptr32, curve: int, knot: int, from_mm: int, to_mm: int) -> int:
    """The lowest speed between two positions. `knot` is the one before `to_mm`."""
    lowest_mm_s = speed_after_knot(leg, knot, to_mm)
    while leg[knot] > from_mm and knot > curve + 1:
        lowest_mm_s = min(lowest_mm_s, leg[knot + image.K_VALUE])
        knot -= image.KNOT_WORDS
    if leg[knot + image.K_VALUE] < lowest_mm_s:  # Otherwise the speed at from_mm cannot be the lowest.
        lowest_mm_s = min(lowest_mm_s, speed_after_knot(leg, knot, from_mm))
    return lowest_mm_s


@micropython.viper
def rate_between(from_mm_s: int, to_mm_s: int, distance_mm: int) -> int:
    """The constant acceleration, in q2, from one speed to another over at least 16 mm."""
    return muldiv(kinetic(to_mm_s) - kinetic(from_mm_s), 16, distance_mm)


@micropython.viper
def track_at(leg: ptr32, position_mm: int) -> int:
    """The deceleration that gradient and curves cause at a position, in q2."""
    knot = knot_before(leg, leg[image.L_TRACK_AT], position_mm)
    rise_q2 = leg[knot + image.KNOT_WORDS + image.K_VALUE] - leg[knot + image.K_VALUE]
    if rise_q2 == 0:
        return leg[knot + image.K_VALUE]
    span_mm = leg[knot + image.KNOT_WORDS] - leg[knot]
    gone_mm = min(max(position_mm - leg[knot], 0), span_mm)
    while span_mm > 0x3FFF:
        span_mm >>= 1
        gone_mm >>= 1
    return leg[knot + image.K_VALUE] + (rise_q2 * gone_mm + (span_mm >> 1)) // span_mm
