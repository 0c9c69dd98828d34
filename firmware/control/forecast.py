"""The forecast: a simulation of the rest of the leg under the policy. It gives the arrival time and the next cue.

It takes a few steps in each tick, and the same number of ticks wherever on the leg it starts. It counts on the mass,
drag and line voltage as they have been learnt. The words named SIM_ are the vehicle that it drives, and those named
DRAFT_ are the cue that it will propose.
"""

from firmware import state
from firmware.control.speed_law import gentle_kinetic, knot_of, node_after, notch_q12_at, speed_in, then_at
from firmware.fixed import kinetic, muldiv, speed_of
from firmware.sensing.dynamics import rate_of
from shared import board_tuning as tuned
from shared import cues, image, outputs, scales
from shared.compat import const, inline, micropython, ptr32

WHOLE_Q12 = const(4096)
MAX_KINETIC = const(scales.MAX_SPEED_MM_S * (scales.MAX_SPEED_MM_S >> 3))
DRAW_UP_KINETIC = const(tuned.DRAW_UP_MM_S * tuned.DRAW_UP_MM_S >> 3)
CREEP_KINETIC = const(tuned.CREEP_MM_S * tuned.CREEP_MM_S >> 3)


def drop_forecast(s: ptr32) -> None:
    s[state.SIM_STEPS] = 0


def begin_forecast(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Start from the moment at which the driver will have answered the cue on the display."""
    cue = s[outputs.CUE]
    position_mm = s[outputs.POSITION_MM]
    speed_mm_s = s[outputs.SPEED_MM_S]
    pending_ms = s[state.PENDING_MS]
    starting = s[state.STANDING] or cue == cues.WAIT
    if starting:
        if cue != cues.POWER:
            pending_ms = car[image.V_CUE_DELAY_MS] + max(s[outputs.WAIT_MS] - car[image.V_MIN_REACTION_MS], 0)
        cue = cues.POWER
        s[state.SIM_QUIET_MM] = 0
    else:
        quiet_ms = car[image.V_CUE_DELAY_MS] + max(car[image.V_SPACING_MS] - s[state.CUE_AGE_MS], 0)
        s[state.SIM_QUIET_MM] = position_mm + muldiv(speed_mm_s, quiet_ms, 1000)
        speed_mm_s += (s[state.EXPECTED_Q2] * pending_ms + 2000) // 4000
        speed_mm_s = min(max(speed_mm_s, 0), scales.MAX_SPEED_MM_S)
        position_mm += (s[outputs.SPEED_MM_S] + speed_mm_s >> 1) * pending_ms // 1000
    position_mm = min(max(position_mm, 0), leg[image.L_LENGTH_MM])
    s[state.SIM_STEPS] = (
        (leg[leg[image.L_NODES_AT]] + scales.SPARE_STEPS) // scales.STEPS_PER_TICK * scales.STEPS_PER_TICK
    )
    s[state.SIM_NODE] = node_after(leg, position_mm)
    s[state.SIM_MM] = position_mm
    s[state.SIM_MM_S] = speed_mm_s
    s[state.SIM_KINETIC] = kinetic(speed_mm_s)
    s[state.SIM_CLOCK_MS] = s[outputs.CLOCK_MS] + pending_ms
    s[state.SIM_CUE] = cue
    s[state.SIM_HOLD_MM_S] = min(s[state.MEAN_Q7] + 64 >> 7, min(speed_mm_s, s[state.AIM_MM_S]) + tuned.NEAR_MM_S)
    for word in range(state.SIM_GAIN_MM_S, state.DRAFT_THEN + 1):
        s[word] = 0
    if cue == cues.POWER:
        _begin_under_power(s, car, leg, position_mm if starting else s[outputs.NEXT_AT_MM], not starting)


def _begin_under_power(s: ptr32, car: ptr32, leg: ptr32, began_mm: int, under_way: bool) -> None:
    """Power that is under way keeps its `then`, and its notch unless the policy's is a whole notch away."""
    notch_q12 = notch_q12_at(s, leg, node_after(leg, began_mm))
    notch = notch_q12 + 2048 >> 12
    s[state.SIM_CAP_MM_S] = _cap_from(leg, s[state.SIM_NODE])
    if under_way:
        # The ceiling stays low for the driver's delay after a limit, but power that is under way may go on at once.
        answer_mm = s[outputs.POSITION_MM] + muldiv(s[outputs.SPEED_MM_S], car[image.V_CUE_DELAY_MS], 1000)
        s[state.SIM_ANSWER_MM] = answer_mm
        s[state.SIM_CAP_MM_S] = max(s[state.SIM_CAP_MM_S], _cap_from(leg, node_after(leg, answer_mm)))
        s[state.SIM_THEN] = s[outputs.THEN]
        if abs(notch_q12 - (s[outputs.CUE_NOTCH] << 12)) < WHOLE_Q12:
            notch = s[outputs.CUE_NOTCH]
    s[state.SIM_NOTCH] = notch
    s[state.DRAFT_CUE] = cues.POWER
    s[state.DRAFT_AT_MM] = began_mm
    s[state.DRAFT_NOTCH] = notch


@micropython.viper
def step_forecast(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """The forecast is complete when no steps are left."""
    for _ in range(scales.STEPS_PER_TICK):
        nodes_left = leg[image.L_AIM_NODES] - s[state.SIM_NODE]
        if nodes_left > 0:
            _drive_on(s, car, leg, 1 if s[state.SIM_STEPS] > nodes_left else 0)
        s[state.SIM_STEPS] -= 1
    if s[state.SIM_STEPS] == 0 and s[state.DRAFT_CUE] == cues.POWER and s[state.DRAFT_THEN] == 0:
        s[state.DRAFT_MM_S] = s[state.SIM_MM_S]
        s[state.DRAFT_THEN] = cues.COAST


@micropython.viper
def _drive_on(s: ptr32, car: ptr32, leg: ptr32, may_split: int) -> None:
    """Drive to the next node, or to a change of cue before it. Squared speeds are as `kinetic` gives them.

    A long leg can have more changes than there are spare steps. The rest of them are then put off to the next node.
    """
    knot = knot_of(leg, s[state.SIM_NODE])
    span_mm = leg[knot] - s[state.SIM_MM]
    powering = 1 if s[state.SIM_CUE] == cues.POWER else 0
    free = _unchecked(s, car, leg, span_mm)
    checked = free
    gentle = gentle_kinetic(s, leg, leg[knot])
    if free > gentle:
        checked = min(free, max(gentle, _after(s, car, leg, -leg[image.L_GENTLE_NOTCH], span_mm)))
        if powering:
            s[state.SIM_CAP_MM_S] = min(s[state.SIM_CAP_MM_S], max(s[state.SIM_MM_S], speed_of(checked)))
    ceiling_mm_s = leg[knot + image.K_VALUE]
    if leg[knot] < s[state.SIM_ANSWER_MM]:
        ceiling_mm_s = max(ceiling_mm_s, s[state.SIM_CAP_MM_S])
    ceiling = kinetic(ceiling_mm_s)
    reached = free if powering else min(checked, ceiling)
    end_mm_s = speed_of(reached)
    if s[state.SIM_CUE] == cues.HOLD and reached < free and end_mm_s + tuned.ON_LIMIT_MM_S < s[state.SIM_HOLD_MM_S]:
        s[state.SIM_CUE] = cues.COAST  # Braking withdraws the cue.
    share_q12 = _share_before_switch(s, leg, span_mm, end_mm_s)
    splits = may_split if share_q12 < WHOLE_Q12 else 0
    if splits:
        span_mm = muldiv(span_mm, share_q12, WHOLE_Q12)
        reached = s[state.SIM_KINETIC] + muldiv(reached - s[state.SIM_KINETIC], share_q12, WHOLE_Q12)
        _move(s, span_mm, reached, speed_of(reached))
    else:
        _move(s, span_mm, min(reached, ceiling), min(end_mm_s, ceiling_mm_s))
        s[state.SIM_CAP_MM_S] = min(s[state.SIM_CAP_MM_S], ceiling_mm_s)
    if share_q12 < WHOLE_Q12:
        _change_cue(s, car, leg, end_mm_s)
    s[state.SIM_NODE] += 1 - splits


@inline
def _move(s: ptr32, span_mm: int, reached: int, end_mm_s: int) -> None:
    both_mm_s = max(s[state.SIM_MM_S] + end_mm_s, tuned.CREEP_MM_S)
    took_ms = muldiv(min(span_mm, 10000000), 4000, both_mm_s) + 1 >> 1
    s[state.SIM_CLOCK_MS] = min(s[state.SIM_CLOCK_MS] + took_ms, 2 * image.MAX_TIME_MS)
    s[state.SIM_MM] += span_mm
    s[state.SIM_GAIN_MM_S] = end_mm_s - s[state.SIM_MM_S]
    s[state.SIM_MM_S] = end_mm_s
    s[state.SIM_KINETIC] = reached


@micropython.viper
def _unchecked(s: ptr32, car: ptr32, leg: ptr32, span_mm: int) -> int:
    """The squared speed at the next node, if no limit is in the way."""
    if s[state.SIM_CUE] == cues.POWER:
        return max(_after(s, car, leg, s[state.SIM_NOTCH], span_mm), CREEP_KINETIC)
    coasted = max(_after(s, car, leg, 0, span_mm), DRAW_UP_KINETIC)
    held = kinetic(s[state.SIM_HOLD_MM_S])
    if s[state.SIM_CUE] == cues.COAST or coasted >= held:
        return coasted
    return max(min(held, _after(s, car, leg, car[image.V_TRACTION_NOTCHES], span_mm)), coasted)


@micropython.viper
def _after(s: ptr32, car: ptr32, leg: ptr32, notch: int, span_mm: int) -> int:
    """The squared speed after a distance at one notch. The forces are taken at an estimate of the mean speed."""
    middle_mm_s = min(max(s[state.SIM_MM_S] + (s[state.SIM_GAIN_MM_S] >> 1), 0), scales.MAX_SPEED_MM_S)
    rate_q2 = rate_of(s, car, notch, middle_mm_s, leg[knot_of(leg, s[state.SIM_NODE] - 1) + image.K_LOAD_Q2])
    most_q2 = MAX_KINETIC // ((span_mm >> 4) + 1)  # So that the product is a small integer however long the step.
    rate_q2 = min(max(rate_q2, -most_q2), most_q2)
    return min(s[state.SIM_KINETIC] + rate_q2 * (span_mm >> 4) + (rate_q2 * (span_mm & 15) >> 4), MAX_KINETIC)


@inline
def _cap_from(leg: ptr32, node: int) -> int:
    """For power that begins before a node. If the ceiling rises on the way there, the limit has ended at the last."""
    knot = knot_of(leg, node)
    return max(leg[knot + image.K_VALUE], leg[knot - image.KNOT_WORDS + image.K_VALUE])


@micropython.viper
def _share_before_switch(s: ptr32, leg: ptr32, span_mm: int, end_mm_s: int) -> int:
    """The share of the way to the next node after which the cue changes, in Q12. It is whole if there is no change."""
    node = s[state.SIM_NODE]
    overdue_mm_s = _overdue(s, leg, node, end_mm_s)
    if overdue_mm_s <= 0 or span_mm <= 0:
        return WHOLE_Q12
    knot = knot_of(leg, node)
    here_mm_s = _overdue(s, leg, node, s[state.SIM_MM_S])
    before_mm_s = _overdue(s, leg, node - 1, s[state.SIM_MM_S])
    short_mm_s = max(-here_mm_s - muldiv(before_mm_s - here_mm_s, span_mm, leg[knot] - leg[knot - image.KNOT_WORDS]), 0)
    share_q12 = (short_mm_s << 12) // (overdue_mm_s + short_mm_s)
    if s[state.SIM_CUE] == cues.POWER:
        return share_q12
    quiet_mm = min(max(s[state.SIM_QUIET_MM] - s[state.SIM_MM], 0), span_mm)
    return max(share_q12, muldiv(quiet_mm, WHOLE_Q12, span_mm))


@micropython.viper
def _overdue(s: ptr32, leg: ptr32, node: int, speed_mm_s: int) -> int:
    """How far a speed is past the one at which the policy ends the present cue."""
    if s[state.SIM_CUE] == cues.POWER:
        return speed_mm_s - min(speed_in(s, leg, node, image.C_SHUT_OFF), s[state.SIM_CAP_MM_S])
    least_mm_s = speed_in(s, leg, node, image.C_POWER_BELOW)
    if s[state.SIM_CUE] == cues.COAST:
        return least_mm_s - speed_mm_s
    least_mm_s = min(least_mm_s, speed_in(s, leg, node, image.C_SHUT_OFF) - tuned.NEAR_MM_S)
    return max(least_mm_s - speed_mm_s, speed_mm_s - speed_in(s, leg, node, image.C_COAST_ABOVE))


@micropython.viper
def _change_cue(s: ptr32, car: ptr32, leg: ptr32, end_mm_s: int) -> None:
    node = s[state.SIM_NODE]
    speed_mm_s = s[state.SIM_MM_S]
    s[state.SIM_GAIN_MM_S] = 0
    if s[state.SIM_CUE] == cues.POWER:
        then = then_at(s, leg, node)
        if then == cues.POWER or speed_in(s, leg, node, image.C_SHUT_OFF) > s[state.SIM_CAP_MM_S] + tuned.NEAR_MM_S:
            then = cues.HOLD
        # The `then` on the display belongs to its speed. A much higher one, as after a limit, will have a new cue.
        shown = s[state.SIM_THEN] != 0 and (speed_mm_s - tuned.NEAR_MM_S) * 36 <= s[outputs.CUE_KMH] * 10000
        s[state.SIM_CUE] = s[state.SIM_THEN] if shown else then
        s[state.SIM_THEN] = 0
        s[state.SIM_HOLD_MM_S] = speed_mm_s
        if s[state.DRAFT_CUE] == cues.POWER and s[state.DRAFT_THEN] == 0:
            s[state.DRAFT_MM_S] = speed_mm_s
            s[state.DRAFT_THEN] = s[state.SIM_CUE]
        return
    coasts = s[state.SIM_CUE] == cues.HOLD and end_mm_s > speed_in(s, leg, node, image.C_COAST_ABOVE)
    s[state.SIM_CUE] = cues.COAST if coasts else cues.POWER
    s[state.SIM_NOTCH] = 0 if coasts else notch_q12_at(s, leg, node) + 2048 >> 12
    s[state.SIM_CAP_MM_S] = _cap_from(leg, node)
    s[state.SIM_QUIET_MM] = s[state.SIM_MM] + muldiv(speed_mm_s, car[image.V_SPACING_MS], 1000)
    if s[state.DRAFT_CUE] == cues.NO_CUE:
        s[state.DRAFT_CUE] = s[state.SIM_CUE]
        s[state.DRAFT_AT_MM] = s[state.SIM_MM]
        s[state.DRAFT_NOTCH] = s[state.SIM_NOTCH]
        s[state.DRAFT_MM_S] = speed_mm_s
