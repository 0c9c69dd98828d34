"""The speed law: reading a leg's policy at the present pace.

A pace of 0 is flat out, and 2.5 is halfway between the policy's paces 2 and 3. A node is named by its number.
"""

from firmware import state
from firmware.curves import knot_before, lowest_speed, speed_at
from firmware.fixed import kinetic, muldiv
from shared import board_tuning as tuned
from shared import codes, cues, image, outputs, scales
from shared.compat import const, inline, micropython, ptr32

NO_GENTLE_BRAKING = const(scales.SMALL_INT_MAX)


def set_pace(s: ptr32, leg: ptr32, pace_q12: int) -> None:
    """Set the pace, and with it the two stored paces that it is a blend of."""
    faster = min(pace_q12 >> 12, leg[image.L_PACES] - 2)
    s[outputs.PACE_Q12] = pace_q12
    s[state.FASTER_PACE] = faster
    s[state.SLOWER_Q12] = pace_q12 - (faster << 12)


def rest_speed_law(s: ptr32) -> None:
    s[outputs.TARGET_MM_S] = 0
    s[outputs.FLAGS] &= ~codes.WARNING


@micropython.viper
def step_speed_law(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """The target is the speed at which power ends here. The ceiling is the most that the driver should allow."""
    position_mm = s[outputs.POSITION_MM]
    node = node_after(leg, position_mm)
    knot = knot_of(leg, node)
    span_mm = leg[knot] - leg[knot - image.KNOT_WORDS]
    to_go_mm = min(max(leg[knot] - position_mm, 0), span_mm)
    shut_off_mm_s = speed_in(s, leg, node, image.C_SHUT_OFF)
    shut_off_mm_s += muldiv(speed_in(s, leg, node - 1, image.C_SHUT_OFF) - shut_off_mm_s, to_go_mm, span_mm)
    s[outputs.TARGET_MM_S] = min(
        shut_off_mm_s, max(leg[image.L_LENGTH_MM] - position_mm, 0) >> tuned.TARGET_TAPER_SHIFT
    )
    s[state.CEILING_MM_S] = speed_at(leg, leg[image.L_NODES_AT], position_mm)
    behind_mm = position_mm - s[outputs.MAY_BE_BEHIND_MM]
    ahead_mm = position_mm + s[outputs.MAY_BE_AHEAD_MM]
    s[state.LIMIT_MM_S] = _lowest_limit(s, car, leg, behind_mm, ahead_mm)
    s[state.LIMIT_AHEAD_MM_S] = _lowest_limit(s, car, leg, behind_mm, ahead_mm + _prompt_reach_mm(s, car))


def step_warning(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """The driver is warned who is not braking, and is too fast wherever the vehicle may be."""
    position_mm = s[outputs.POSITION_MM]
    s[outputs.FLAGS] &= ~codes.WARNING
    if (
        s[outputs.HANDLE] >= 0
        and s[outputs.SPEED_MM_S] > s[state.CEILING_MM_S] + tuned.NEAR_MM_S
        and _is_too_fast(s, car, leg, position_mm)
        and _is_too_fast(s, car, leg, position_mm - s[outputs.DOUBT_MM])
        and _is_too_fast(s, car, leg, position_mm + s[outputs.DOUBT_MM])
    ):
        s[outputs.FLAGS] |= codes.WARNING


def _is_too_fast(s: ptr32, car: ptr32, leg: ptr32, at_mm: int) -> bool:
    """The ceiling alone is no cause for a warning: it is also low in a usual slow place, and just after a limit."""
    end_mm = leg[image.L_STOP_CURVE_MM] if s[outputs.MAY_PASS] else leg[image.L_LENGTH_MM]
    if s[outputs.MAY_PASS] and at_mm > end_mm:
        return False  # The stop's curve hides the limits.
    limit_mm_s = _lowest_limit(s, car, leg, min(at_mm, end_mm), min(at_mm + _prompt_reach_mm(s, car), end_mm))
    return s[outputs.SPEED_MM_S] > max(speed_at(leg, leg[image.L_NODES_AT], at_mm) + tuned.NEAR_MM_S, limit_mm_s)


@inline
def _prompt_reach_mm(s: ptr32, car: ptr32) -> int:
    """The distance to where a prompt could first be followed by another."""
    return muldiv(s[outputs.SPEED_MM_S], car[image.V_CUE_DELAY_MS] + car[image.V_SPACING_MS], 1000)


@micropython.viper
def _lowest_limit(s: ptr32, car: ptr32, leg: ptr32, from_mm: int, to_mm: int) -> int:
    """The envelope with its margin given back."""
    curve = leg[image.L_ENVELOPE_AT]
    margin_mm_s = car[image.V_SPREAD_MS] * tuned.MARGIN_Q2 // 4000 + tuned.ROUNDED_MM_S
    lowest_mm_s = lowest_speed(leg, curve, knot_before(leg, curve, to_mm), from_mm, to_mm)
    if s[outputs.APPROACH_MM_S] and from_mm < 0:
        lowest_mm_s = min(lowest_mm_s, s[outputs.APPROACH_MM_S])
    return lowest_mm_s + margin_mm_s


@inline
def node_after(leg: ptr32, position_mm: int) -> int:
    return (knot_before(leg, leg[image.L_NODES_AT], position_mm) - leg[image.L_NODES_AT]) // image.KNOT_WORDS + 1


@inline
def knot_of(leg: ptr32, node: int) -> int:
    return leg[image.L_NODES_AT] + 1 + node * image.KNOT_WORDS


@inline
def _choice_at(s: ptr32, leg: ptr32, node: int) -> int:
    """The word of the faster pace's choice. The slower one's is the next."""
    return leg[image.L_CHOICES_AT] + node * leg[image.L_PACES] + s[state.FASTER_PACE]


@inline
def _blend(s: ptr32, faster: int, slower: int) -> int:
    return faster + ((slower - faster) * s[state.SLOWER_Q12] + 2048 >> 12)


@micropython.viper
def speed_in(s: ptr32, leg: ptr32, node: int, field: int) -> int:
    """One of the three speeds that the policy has at a node, blended between the two paces."""
    word = _choice_at(s, leg, node)
    unit_mm_s = leg[image.L_SPEED_UNIT_MM_S]
    faster_mm_s = (leg[word] >> field & image.MAX_CHOICE_SPEED) * unit_mm_s
    return _blend(s, faster_mm_s, (leg[word + 1] >> field & image.MAX_CHOICE_SPEED) * unit_mm_s)


@inline
def notch_q12_at(s: ptr32, leg: ptr32, node: int) -> int:
    """It is not rounded, so that the nearest notch changes at the very pace at which `then_at` does."""
    word = _choice_at(s, leg, node)
    faster = leg[word] >> image.C_NOTCH & image.NOTCH_MASK
    return (faster << 12) + ((leg[word + 1] >> image.C_NOTCH & image.NOTCH_MASK) - faster) * s[state.SLOWER_Q12]


@inline
def then_at(s: ptr32, leg: ptr32, node: int) -> int:
    """The cue that follows power at a node. A cue cannot be blended, so the nearer pace decides."""
    stored = leg[_choice_at(s, leg, node) + (s[state.SLOWER_Q12] + 2048 >> 12)] >> image.C_THEN
    return cues.STORED_THEN_NIBBLES >> 4 * stored & 15


@micropython.viper
def gentle_kinetic(s: ptr32, leg: ptr32, position_mm: int) -> int:
    """The `kinetic` of the speed above which the gentle brake is due."""
    if leg[image.L_GENTLE_NOTCH] == 0:
        return NO_GENTLE_BRAKING
    word = image.L_GENTLE_TO_MM_S + s[state.FASTER_PACE]
    to_mm_s = _blend(s, leg[word], leg[word + 1])
    return kinetic(speed_at(leg, leg[image.L_GENTLE_AT], position_mm)) + kinetic(to_mm_s)
