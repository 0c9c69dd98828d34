"""The notch to advise: the policy's choice for the moment when the driver can act on it, within the envelope.

A step down from traction or neutral is chosen NOTICE_TICKS early and counted down, so it is always announced.
Other changes come at once, when the last has been held. Only the envelope may cut a countdown or a hold short.
"""

from firmware import state
from firmware.curves import rate_between
from firmware.dynamics import effort_of
from firmware.envelope import breaks, ceiling_of, longer_braking, notch_under, rate_ahead, reach_of, roll
from firmware.speed_law import plan_at
from shared import image, messages, scales
from shared.compat import const, micropython, ptr8, ptr32

NOTICE_MS = const(scales.NOTICE_TICKS * scales.TICK_MS)
HOLD_MS = const(scales.HOLD_TICKS * scales.TICK_MS)
INTERVENE_MM_S = const(40)
STARTING_Q2 = const(120)
LAST_MM = const(2000)  # This near the stop, the brake stays on.
SHORT_MM = const(800)
SLOW_MM_S = const(8000)
TURN_S = const(4)
RAISE_EVERY = const(4)  # Ticks. The others consider lowering the notch.
ON_PLAN_Q8 = const(204)  # Not whole or half notches, where plans often lie exactly.
TURN_Q8 = const(358)
BRAKING_Q8 = const(153)
LONG_AGO_TICKS = const(10000)


@micropython.viper
def step_adviser(s: ptr32, car: ptr32, leg: ptr32, policy: ptr8) -> None:
    s[state.AGE_TICKS] += 1 if s[state.AGE_TICKS] < LONG_AGO_TICKS else 1 - RAISE_EVERY
    heeded = s[messages.HANDLE] == s[messages.ADVICE]
    s[state.UNHEEDED_TICKS] = 0 if heeded else min(s[state.UNHEEDED_TICKS] + 1, LONG_AGO_TICKS)
    if s[messages.COUNTDOWN_TICKS]:
        _announce(s, s[messages.NEXT_ADVICE], s[messages.COUNTDOWN_TICKS] - 1, s[state.NEXT_GUARDING])
    s[state.OUTLOOK_MM] = s[messages.POSITION_MM]
    s[state.OUTLOOK_MM_S] = s[messages.SPEED_MM_S]
    s[state.MAY_BE_AHEAD_MM] += longer_braking(s, car)
    s[state.MAY_BE_BEHIND_MM] += s[messages.SPEED_MM_S] * car[image.V_SPREAD_MS] // 1000

    wait_ms = leg[image.L_DEPARTURE_MS] - s[state.CLOCK_MS] if s[messages.PHASE] == scales.DWELL else 0
    if s[state.STANDING] or (wait_ms > 0 and s[messages.ADVICE] == 0):
        _stand(s, car, leg, wait_ms)
        return
    _roll_to_answer(s, car, leg)
    if breaks(s, car, leg, leg[image.L_ENVELOPE_AT], INTERVENE_MM_S):
        _intervene(s, car, leg)
    on_stop_curve = s[state.OUTLOOK_MM] + s[state.MAY_BE_AHEAD_MM] >= leg[image.L_STOP_CURVE_MM]
    if s[messages.ADVICE] < 0:
        _brake(s, car, leg, policy)
    elif s[messages.COUNTDOWN_TICKS] == 0:
        if s[state.AGE_TICKS] >= scales.HOLD_TICKS and s[state.AGE_TICKS] % RAISE_EVERY == 0:
            _raise(s, car, leg, policy)
        else:
            _lower(s, car, leg, policy)
    s[messages.FLAGS] &= ~scales.STOPPING
    if on_stop_curve and s[messages.ADVICE] < 0 and s[messages.FLAGS] & scales.ENVELOPE:
        s[messages.FLAGS] |= scales.STOPPING


@micropython.viper
def rest_adviser(s: ptr32) -> None:
    """At a stop, and while there is no advice, the advice is neutral."""
    if s[messages.ADVICE] or s[messages.COUNTDOWN_TICKS]:
        _announce(s, 0, 0, scales.ENVELOPE)
    s[messages.FLAGS] &= ~scales.STOPPING


@micropython.viper
def _announce(s: ptr32, notch: int, ticks: int, guarding: int) -> None:
    """`guarding` is the ENVELOPE flag or 0."""
    s[messages.NEXT_ADVICE] = notch
    s[messages.COUNTDOWN_TICKS] = ticks
    s[state.NEXT_GUARDING] = guarding
    if ticks == 0:
        s[messages.ADVICE] = notch
        s[messages.FLAGS] = s[messages.FLAGS] & ~scales.ENVELOPE | guarding
        s[state.AGE_TICKS] = 0


@micropython.viper
def _stand(s: ptr32, car: ptr32, leg: ptr32, wait_ms: int) -> None:
    """Starting needs no notice. Once advised, it stands until the vehicle moves."""
    if s[messages.ADVICE] < 0:
        rest_adviser(s)
    due_ticks = (wait_ms - car[image.V_MIN_REACTION_MS] + scales.TICK_MS // 2) // scales.TICK_MS
    due_ticks = max(max(due_ticks, scales.HOLD_TICKS - s[state.AGE_TICKS]), 0)
    if s[messages.COUNTDOWN_TICKS] or due_ticks > scales.NOTICE_TICKS:
        return
    if s[messages.ADVICE] > 0 and rate_ahead(s, car, leg, s[messages.ADVICE]) > STARTING_Q2:
        return
    top = car[image.V_TRACTION_NOTCHES]
    weakest = min(notch_under(s, car, leg, STARTING_Q2, 0, top, 0) + 1, top)
    notch = max(_fit_traction(s, car, leg, top), weakest)
    if notch != s[messages.ADVICE]:
        _announce(s, notch, due_ticks, 0)


@micropython.viper
def _roll_to_answer(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Where the vehicle may be by the time that the slowest driver answers new advice."""
    waited_ms = s[state.UNHEEDED_TICKS] * scales.TICK_MS
    delay_ms = car[image.V_MAX_DELAY_MS]
    lag_ms = 0
    if s[messages.HANDLE] > s[messages.ADVICE]:
        lag_ms = max(delay_ms - waited_ms, car[image.V_SPREAD_MS] >> 1)
    elif s[messages.HANDLE] < s[messages.ADVICE]:
        lag_ms = max(car[image.V_MIN_REACTION_MS] - waited_ms, 0)
    if lag_ms:
        roll(s, car, leg, s[messages.HANDLE], lag_ms, 1)
    roll(s, car, leg, s[messages.ADVICE], delay_ms + scales.TICK_MS - lag_ms, 1)


@micropython.viper
def _intervene(s: ptr32, car: ptr32, leg: ptr32) -> None:
    shown = s[messages.ADVICE]
    notch = _fit_envelope(s, car, leg, shown)
    if shown > 0:
        notch = max(notch, 0)
    crossing = shown == 0 and s[state.AGE_TICKS] < scales.NEUTRAL_TICKS
    if notch < shown and not crossing:
        _announce(s, notch, 0, scales.ENVELOPE)


@micropython.viper
def _brake(s: ptr32, car: ptr32, leg: ptr32, policy: ptr8) -> None:
    """The envelope lets go as soon as it is met. Any other change waits for the hold."""
    shown = s[messages.ADVICE]
    left_mm = leg[image.L_LENGTH_MM] - s[state.OUTLOOK_MM] - s[state.MAY_BE_AHEAD_MM]
    if left_mm < LAST_MM:
        return
    # Easing off for the last metre is not worth it, and downhill it would end in a crawl.
    rate_q2 = s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES] + shown]
    if s[messages.FLAGS] & scales.STOPPING and rate_between(s[state.OUTLOOK_MM_S], 0, left_mm - SHORT_MM) < rate_q2:
        return
    allowed = _fit_envelope(s, car, leg, 0)
    answered = s[state.AGE_TICKS] * scales.TICK_MS > car[image.V_MAX_DELAY_MS] - scales.TICK_MS // 2
    eased = allowed == 0 or shown < min(allowed, -1)
    # A driver who needs time judges the stop by eye, and changes of advice would only distract.
    by_eye = car[image.V_SPREAD_MS] if s[messages.FLAGS] & scales.STOPPING else 0
    letting_go = 0
    if s[messages.FLAGS] & scales.ENVELOPE and answered and eased:
        letting_go = 1 if s[state.CEILING_Q2] >= min(rate_ahead(s, car, leg, 0), 0) else 0
    if letting_go or (s[state.AGE_TICKS] >= scales.HOLD_TICKS and not by_eye):
        wanted = 0 if s[messages.FLAGS] & scales.STOPPING else _wanted_braking(s, car, leg, policy)
        notch = max(min(wanted, allowed), shown) if letting_go or wanted > shown else wanted
        if notch != shown:
            _announce(s, notch, 0, scales.ENVELOPE if letting_go or allowed < wanted else 0)
        elif letting_go:
            s[messages.FLAGS] &= ~scales.ENVELOPE


@micropython.viper
def _wanted_braking(s: ptr32, car: ptr32, leg: ptr32, policy: ptr8) -> int:
    """Braking again would need notice, so it stays on while the plan brakes, unless that leaves it far too slow."""
    notch = _wanted(s, car, leg, policy)
    near_plan = s[state.PLANNED_Q8] < -BRAKING_Q8 and s[state.OUTLOOK_MM_S] * 8 > s[messages.TARGET_MM_S] * 7
    return min(notch, -1 if near_plan and not car[image.V_SPREAD_MS] else 0)


@micropython.viper
def _raise(s: ptr32, car: ptr32, leg: ptr32, policy: ptr8) -> None:
    """More traction needs no notice."""
    notch = _wanted(s, car, leg, policy)
    planned_q8 = s[state.PLANNED_Q8]
    if notch > s[messages.ADVICE] and not _plan_turns(s, leg, 0):
        notch = _fit_traction(s, car, leg, notch)
        # Far less than planned means that a limit is about to end, and a weak notch would be held past it.
        if notch > s[messages.ADVICE] and (notch + 2) * image.NOTCH_ONE >= planned_q8 - image.NOTCH_ONE // 10:
            _announce(s, notch, 0, 0)


@micropython.viper
def _lower(s: ptr32, car: ptr32, leg: ptr32, policy: ptr8) -> None:
    """Less traction, coasting and braking are chosen for the moment when notice will have been given."""
    shown = s[messages.ADVICE]
    roll(s, car, leg, shown, NOTICE_MS // 3, 3)
    if shown > 0:
        # Until this is looked at again, traction adds this much speed.
        soon_mm_s = max(s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES] + shown], 0) * 3 * scales.TICK_MS // 4000
        broken = breaks(s, car, leg, leg[image.L_CUTOFF_AT], -soon_mm_s)
    else:
        broken = breaks(s, car, leg, leg[image.L_ENVELOPE_AT], 0)
    notch = _wanted(s, car, leg, policy)
    if broken:
        notch = min(notch, shown - 1)
    elif notch >= shown or _plan_turns(s, leg, 1):
        return
    allowed = 0
    if notch > 0:
        notch = _fit_traction(s, car, leg, notch)
    elif shown > 0:
        notch = 0
    else:
        allowed = _fit_envelope(s, car, leg, 0)
        notch = min(notch, allowed)
    _announce(s, notch, scales.NOTICE_TICKS, scales.ENVELOPE if allowed < 0 else 0)


@micropython.viper
def _plan_turns(s: ptr32, leg: ptr32, lowering: int) -> int:
    """A change now would be in the way of the plan's own next move."""
    planned_q8 = s[state.PLANNED_Q8]
    shown = s[messages.ADVICE]
    # Better wait a moment for all of the plan's braking than be held to part of it.
    braking = lowering if shown == 0 else 0
    if not braking and abs(planned_q8 - shown * image.NOTCH_ONE) > ON_PLAN_Q8:
        return 0
    plan_at(s, leg, s[state.OUTLOOK_MM] + s[state.OUTLOOK_MM_S] * (1 if braking else TURN_S))
    turn_q8 = s[state.PLANNED_Q8] - planned_q8
    if braking:
        return 1 if turn_q8 < -ON_PLAN_Q8 else 0
    return 1 if turn_q8 > TURN_Q8 or (turn_q8 < -TURN_Q8 and not lowering) else 0


@micropython.viper
def _wanted(s: ptr32, car: ptr32, leg: ptr32, policy: ptr8) -> int:
    """The policy's choice. The outlook is for the slowest driver, and the plan is for the average one."""
    neutral = car[image.V_BRAKING_NOTCHES]
    half_notches = 2 * (neutral + car[image.V_TRACTION_NOTCHES]) + 1
    speed_mm_s = s[state.OUTLOOK_MM_S]
    early_ms = car[image.V_MAX_DELAY_MS] - car[image.V_MEAN_DELAY_MS]
    deviation_mm_s = speed_mm_s - plan_at(s, leg, s[state.OUTLOOK_MM] - speed_mm_s * early_ms // 1000)
    # Off time near the end of a leg, the pace can do no more, so the lateness itself counts as a deviation.
    deviation_mm_s -= min(max(s[state.EXCESS_MS], -1000), 1000)
    if early_ms:
        deviation_mm_s -= (rate_ahead(s, car, leg, s[messages.ADVICE]) * early_ms + 2000) // 4000
    planned = min(max((s[state.PLANNED_Q8] + 64 >> 7) + 2 * neutral, 0), half_notches - 1)
    # A fine bin is what a notch adds in half a second, but no less than is worth minding at this speed.
    step_q2 = abs(effort_of(s, car, 1 if planned >= 2 * neutral else -1, speed_mm_s))
    bins_q8 = (deviation_mm_s << 11) // max(max(step_q2, speed_mm_s + 16 >> 5), 128)
    if bins_q8 < 0 and planned < 2 * neutral and speed_mm_s < SLOW_MM_S:
        bins_q8 *= 2  # Too slow towards a stop ends in a crawl, which costs seconds.
    beyond_q8 = bins_q8 - min(max(bins_q8, -scales.FINE_BINS << 8), scales.FINE_BINS << 8)
    bins_q8 += beyond_q8 // scales.COARSE_BIN - beyond_q8
    column = min(max((bins_q8 >> 8) + scales.DEVIATION_BINS // 2, 0), scales.DEVIATION_BINS - 1)
    # A driver who has long kept to another notch is advised from there.
    unheeded = s[state.UNHEEDED_TICKS] * scales.TICK_MS > car[image.V_MAX_DELAY_MS] + NOTICE_MS + scales.TICK_MS // 2
    notch = s[messages.HANDLE if unheeded else messages.ADVICE]
    entry = ((notch + neutral) * half_notches + planned) * scales.DEVIATION_BINS + column
    notch += (policy[entry >> 1] >> 4 * (entry & 1) & 15) - 8
    return min(max(notch, -neutral), car[image.V_TRACTION_NOTCHES])


@micropython.viper
def _fit_traction(s: ptr32, car: ptr32, leg: ptr32, notch: int) -> int:
    """Traction lasts until its end has been announced. It must fit under the cutoff, and roughly the plan."""
    speed_mm_s = s[state.OUTLOOK_MM_S]
    reach_mm = reach_of(s, car, leg, notch, NOTICE_MS + car[image.V_SPREAD_MS])
    plan_q2 = rate_between(speed_mm_s, plan_at(s, leg, s[state.OUTLOOK_MM] + reach_mm), reach_mm)
    plan_q2 += effort_of(s, car, 1, speed_mm_s) * (1000 + car[image.V_SPREAD_MS]) // 2000
    ceiling_q2 = min(ceiling_of(s, car, leg, leg[image.L_CUTOFF_AT], reach_mm), plan_q2)
    return notch_under(s, car, leg, ceiling_q2, reach_mm, notch, 0)


@micropython.viper
def _fit_envelope(s: ptr32, car: ptr32, leg: ptr32, notch: int) -> int:
    """Braking lasts for the hold and until the driver has let go of it. Leaves the ceiling in the state."""
    reach_mm = reach_of(s, car, leg, 0, HOLD_MS + car[image.V_MEAN_DELAY_MS])
    s[state.CEILING_Q2] = ceiling_of(s, car, leg, leg[image.L_ENVELOPE_AT], reach_mm)
    return notch_under(s, car, leg, s[state.CEILING_Q2], reach_mm, notch, -car[image.V_BRAKING_NOTCHES])
