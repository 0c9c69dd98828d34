"""Whether a leg block is safe to run."""

from . import cues, image, scales
from .compat import micropython, ptr32
from .words import WordStream, zeros

BUFFER_KNOTS = 64
BUFFER_WORDS = BUFFER_KNOTS * image.KNOT_WORDS


def sound_blocks(stream: WordStream, count: int, most_words: int, car: ptr32, buffer: ptr32) -> "ptr32 | None":
    """The offsets of some blocks that lie back to back from here on, or None if any is unsound."""
    leg = zeros(image.LEG_HEADER_WORDS)
    offsets = zeros(count)
    for number in range(count):
        offsets[number] = stream.offset
        if not _leg_is_sound(stream, leg, car, buffer) or stream.offset - offsets[number] > 4 * most_words:
            return None
    return offsets if 0 <= most_words <= image.MAX_LEG_WORDS else None


def _leg_is_sound(stream: WordStream, leg: ptr32, car: ptr32, buffer: ptr32) -> bool:
    """The nodes are the last curve, and each must have a choice at every pace."""
    start = stream.offset
    knots = 0
    if not stream.take(start, leg, image.LEG_HEADER_WORDS) or not _leg_header_is_sound(leg, car):
        return False
    for entry in range(image.L_RULES_AT, image.L_NODES_AT + 1):
        knots = _sound_knots(stream, start + 4 * leg[entry], leg[image.L_LENGTH_MM], entry, buffer)
        if not knots:
            return False
    count = knots * leg[image.L_PACES]
    for first in range(0, count, BUFFER_WORDS):
        more = min(count - first, BUFFER_WORDS)
        if not stream.take(start + 4 * (leg[image.L_CHOICES_AT] + first), buffer, more):
            return False
        if not _choices_are_sound(buffer, more, car[image.V_TRACTION_NOTCHES]):
            return False
    for word in range(image.L_PASSING, image.L_AIM_NODES):
        if not 0 <= leg[word] < knots << image.PASSING_SHIFT:
            return False
    return knots <= image.MAX_NODES


def _leg_header_is_sound(leg: ptr32, car: ptr32) -> bool:
    for pace in range(image.MAX_PACES):
        if not 0 <= leg[image.L_PACE_MS + pace] <= image.MAX_TIME_MS:
            return False
        if not 0 <= leg[image.L_GENTLE_TO_MM_S + pace] <= scales.MAX_SPEED_MM_S:
            return False
    return (
        2 <= leg[image.L_PACES] <= image.MAX_PACES
        and 0 < leg[image.L_SPEED_UNIT_MM_S] <= scales.MAX_SPEED_MM_S // 200
        and 0 <= leg[image.L_GENTLE_NOTCH] <= car[image.V_BRAKING_NOTCHES]
        and 0 <= leg[image.L_FEATURES] <= image.ALL_LEG_FEATURES
        and 0 <= leg[image.L_STOP_CURVE_MM] < leg[image.L_LENGTH_MM] <= image.MAX_LEG_MM
    )


@micropython.viper
def _choices_are_sound(choices: ptr32, count: int, top_notch: int) -> int:
    for number in range(count):
        notch = choices[number] >> image.C_NOTCH & image.NOTCH_MASK
        then = choices[number] >> image.C_THEN
        if notch < 1 or notch > top_notch or then < 0 or then >= cues.STORED_THEN_COUNT:
            return 0
    return 1


def _sound_knots(stream: WordStream, offset: int, length_mm: int, entry: int, knots: ptr32) -> int:
    """How many knots a curve has, or 0 if it is unsound. The nodes must span the leg."""
    if not stream.take(offset, knots, 1) or not 2 <= knots[0] <= image.MAX_LEG_WORDS:
        return 0
    count = knots[0]
    last_mm = -image.MAX_BEHIND_MM if entry == image.L_ENVELOPE_AT else -16
    spans = entry == image.L_NODES_AT
    for first in range(0, count, BUFFER_KNOTS):
        more = min(count - first, BUFFER_KNOTS)
        if not stream.take(stream.offset, knots, more * image.KNOT_WORDS) or (spans and first == 0 and knots[0]):
            return 0
        if not _knots_are_sound(knots, more, last_mm, length_mm, entry):
            return 0
        last_mm = knots[(more - 1) * image.KNOT_WORDS]
    return 0 if spans and last_mm != length_mm else count


@micropython.viper
def _knots_are_sound(knots: ptr32, count: int, before_mm: int, length_mm: int, entry: int) -> int:
    for number in range(count):
        position_mm = knots[number * image.KNOT_WORDS + image.K_POSITION_MM]
        value = knots[number * image.KNOT_WORDS + image.K_VALUE]
        third = knots[number * image.KNOT_WORDS + image.K_LOAD_Q2]
        if position_mm < before_mm + 16 or position_mm > length_mm:
            return 0
        if entry == image.L_RULES_AT:
            if value >> image.RULE_DIESEL_BITS or third >> image.RULE_GRID_BITS:
                return 0
        elif third < -scales.MAX_RATE_Q2 or third > scales.MAX_RATE_Q2:
            return 0
        elif entry == image.L_TRACK_AT:
            if value < -scales.MAX_RATE_Q2 or value > scales.MAX_RATE_Q2:
                return 0
        elif value < 0 or value > scales.MAX_SPEED_MM_S:
            return 0
        before_mm = position_mm
    return 1
