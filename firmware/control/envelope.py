"""The braking envelope: where the vehicle will be soon, and how hard it may accelerate from there.

The point ahead that is being considered is called the outlook. `begin_outlook` puts it at the vehicle, `roll` moves
it on, and the other functions ask about it.
"""

from firmware import state
from firmware.curves import knot_before, lowest_speed, rate_between, speed_after_knot, track_at
from firmware.fixed import kinetic, muldiv
from firmware.sensing.dynamics import effort_of, rate_of
from firmware.sensing.response import trusted_brake_q14
from shared import board_tuning as tuned
from shared import image, outputs, scales
from shared.compat import inline, micropython, ptr32


def begin_outlook(s: ptr32, car: ptr32) -> None:
    """It begins where a lagging force will have caught up with the handle.

    A heavy load or a weak brake counts as being further on. A driver whose timing is uncertain may be further back.
    """
    speed_mm_s = s[outputs.SPEED_MM_S]
    lag_ticks = s[state.FORCE_LAG_TICKS]
    # The lag may be shorter than is assumed, so only half of the braking that is still to come is counted on.
    felt_q6 = max(s[state.FELT_Q6], s[state.FELT_Q6] >> 1)
    gained_mm_s = (felt_q6 * lag_ticks + 32 * scales.TICKS_PER_S) // (64 * scales.TICKS_PER_S)
    s[state.OUTLOOK_MM] = s[outputs.POSITION_MM] + speed_mm_s * lag_ticks // scales.TICKS_PER_S
    s[state.OUTLOOK_MM_S] = min(max(speed_mm_s + gained_mm_s, 0), scales.MAX_SPEED_MM_S)
    s[state.OUTLOOK_AHEAD_MM] = s[outputs.MAY_BE_AHEAD_MM] + longer_braking(s, car)
    s[state.OUTLOOK_BEHIND_MM] = s[outputs.MAY_BE_BEHIND_MM] + speed_mm_s * car[image.V_SPREAD_MS] // 1000


@inline
def rate_ahead(s: ptr32, car: ptr32, leg: ptr32, notch: int) -> int:
    return rate_of(s, car, notch, s[state.OUTLOOK_MM_S], track_at(leg, s[state.OUTLOOK_MM]))


@micropython.viper
def roll(s: ptr32, car: ptr32, leg: ptr32, notch: int, time_ms: int) -> None:
    """Move the outlook on by a midpoint step, which guesses its middle from the notch's present acceleration."""
    speed_mm_s = s[state.OUTLOOK_MM_S]
    rate_q2 = s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES] + notch]
    middle_mm_s = min(max(speed_mm_s + (rate_q2 * time_ms + 4000) // 8000, 0), scales.MAX_SPEED_MM_S)
    rate_q2 = rate_of(s, car, notch, middle_mm_s, track_at(leg, s[state.OUTLOOK_MM] + speed_mm_s * time_ms // 2000))
    next_mm_s = min(max(speed_mm_s + (rate_q2 * time_ms + 2000) // 4000, 0), scales.MAX_SPEED_MM_S)
    s[state.OUTLOOK_MM] += ((speed_mm_s + next_mm_s >> 1) * time_ms + 500) // 1000
    s[state.OUTLOOK_MM_S] = next_mm_s


@micropython.viper
def breaks(s: ptr32, car: ptr32, leg: ptr32) -> int:
    """Whether the outlook is over the envelope. A small excess is tolerated unless it grows or the brake is on."""
    knot = _front_knot(s, leg)
    over_mm_s = s[state.OUTLOOK_MM_S] - _lowest_around(s, leg, knot)
    if over_mm_s <= tuned.OVER_MM_S:
        return 0
    if s[outputs.ADVISED_NOTCH] < 0 or over_mm_s > tuned.FAR_OVER_MM_S:
        return 1
    after = knot + image.KNOT_WORDS
    slope_q2 = rate_between(leg[knot + image.K_VALUE], leg[after + image.K_VALUE], leg[after] - leg[knot])
    return 1 if rate_ahead(s, car, leg, s[outputs.ADVISED_NOTCH]) > min(slope_q2, 0) + tuned.DIVERGING_Q2 else 0


@micropython.viper
def reach_of(s: ptr32, car: ptr32, leg: ptr32, notch: int, time_ms: int) -> int:
    """The furthest that the vehicle can run in some time at a notch."""
    gained_mm_s = max(rate_ahead(s, car, leg, notch), 0) * time_ms // 8000
    return muldiv(s[state.OUTLOOK_MM_S] + gained_mm_s, time_ms, 1000) + tuned.LEAST_REACH_MM


@micropython.viper
def ceiling_of(s: ptr32, car: ptr32, leg: ptr32, reach_mm: int) -> int:
    """The highest constant acceleration that keeps under the envelope for some distance.

    A bend in it is taken to be no nearer than the driver can aim, or a small error would call for full braking.
    """
    front_mm = s[state.OUTLOOK_MM] + s[state.OUTLOOK_AHEAD_MM]
    speed_mm_s = s[state.OUTLOOK_MM_S]
    nearest_mm = max(
        reach_mm >> tuned.NEAREST_BEND_SHIFT, min(speed_mm_s * car[image.V_SPREAD_MS] // tuned.AIMING_DIVISOR, reach_mm)
    )
    knot = _front_knot(s, leg)
    here_mm_s = _lowest_around(s, leg, knot)
    last = knot_before(leg, leg[image.L_ENVELOPE_AT], front_mm + reach_mm)
    end_mm_s = speed_after_knot(leg, last, front_mm + reach_mm)
    ceiling_q2 = rate_between(speed_mm_s, min(here_mm_s, end_mm_s), reach_mm)
    while knot <= last:
        knot += image.KNOT_WORDS
        away_mm = leg[knot] - front_mm
        if away_mm < reach_mm:
            ceiling_q2 = min(ceiling_q2, rate_between(speed_mm_s, leg[knot + image.K_VALUE], max(away_mm, nearest_mm)))
    return ceiling_q2


@micropython.viper
def notch_under(s: ptr32, car: ptr32, leg: ptr32, ceiling_q2: int, reach_mm: int, highest: int, lowest: int) -> int:
    """The highest notch in a range whose acceleration is within a ceiling, or else the lowest."""
    track_q2 = track_at(leg, s[state.OUTLOOK_MM] + (reach_mm >> 1))
    if lowest < 0:  # A limit may begin just where its curve does, so braking cannot count on the curve's drag.
        track_q2 = min(track_q2, track_at(leg, s[state.OUTLOOK_MM]))
    while highest > lowest and rate_of(s, car, highest, s[state.OUTLOOK_MM_S], track_q2) > ceiling_q2:
        highest -= 1
    return highest


def longer_braking(s: ptr32, car: ptr32) -> int:
    """The distance that a heavy vehicle or a weak brake needs to stop, beyond what the envelope allows for."""
    full_q2 = -effort_of(s, car, -car[image.V_BRAKING_NOTCHES], s[outputs.SPEED_MM_S])
    planned_q2 = min(full_q2, -car[image.V_LEAST_Q2]) * (16384 - car[image.V_RESERVE_Q14]) + 8192 >> 14
    laden_q2 = min(full_q2 * (s[state.GAIN_Q24] >> 10) + 8192 >> 14, -car[image.V_LEAST_Q2])
    laden_q2 = max(laden_q2 * trusted_brake_q14(s) + 8192 >> 14, tuned.LEAST_BRAKE_Q2)
    if laden_q2 >= planned_q2:
        return 0
    energy = kinetic(s[outputs.SPEED_MM_S])
    return max(muldiv(energy, 16, laden_q2) - muldiv(energy, 16, planned_q2) - tuned.OVERRUN_MM, 0)


@inline
def _front_knot(s: ptr32, leg: ptr32) -> int:
    """The envelope's knot before the furthest place where the vehicle may be."""
    return knot_before(leg, leg[image.L_ENVELOPE_AT], s[state.OUTLOOK_MM] + s[state.OUTLOOK_AHEAD_MM])


@micropython.viper
def _lowest_around(s: ptr32, leg: ptr32, front_knot: int) -> int:
    """The envelope's lowest speed over all the places where the vehicle may be."""
    from_mm = s[state.OUTLOOK_MM] - s[state.OUTLOOK_BEHIND_MM]
    to_mm = s[state.OUTLOOK_MM] + s[state.OUTLOOK_AHEAD_MM]
    return lowest_speed(leg, leg[image.L_ENVELOPE_AT], front_knot, from_mm, to_mm)
