"""A hybrid's source selector: whether the diesel runs, and how the demand is split between it and the storage."""

from firmware import state
from firmware.control.hybrid_accounts import PRICE_UNIT, account, book_fuel, burn_at, full_power, reset_accounts
from firmware.curves import knot_before
from firmware.fixed import muldiv
from firmware.sensing.currents import power_of
from firmware.sensing.dynamics import current_of, rate_of
from shared import board_tuning as tuned
from shared import codes, cues, image, outputs, scales
from shared.compat import ptr32


def reset_selector(s: ptr32, car: ptr32, before: "ptr32 | None") -> None:
    """Begin a trip. Given the state at the end of the last one, the charge and the diesel go on as they were."""
    s[outputs.SOURCE] = codes.STORAGE
    reset_accounts(s, car, before)
    if before:
        s[outputs.FLAGS] |= before[outputs.FLAGS] & codes.DIESEL_ON
        s[state.LOCKED_TICKS] = before[state.LOCKED_TICKS]


def step_selector(s: ptr32, car: ptr32, leg: ptr32) -> None:
    demand_w = s[state.TRACTION_W] + car[image.V_AUXILIARIES_W]
    account(s, car, demand_w)
    held_cwh = s[outputs.CHARGE_CWH] - car[image.V_FLOOR_CWH]
    reserve_cwh = car[image.V_RESERVE_CWH]
    window_cwh = car[image.V_WINDOW_CWH]
    if held_cwh < reserve_cwh:
        s[state.REFILLING] = 1
    elif held_cwh >= window_cwh >> tuned.REFILLED_SHIFT:
        s[state.REFILLING] = 0
    give_w = car[image.V_DISCHARGE_W] if held_cwh > reserve_cwh >> tuned.END_MARGIN_SHIFT else 0
    take_w = car[image.V_CHARGE_W] if held_cwh < window_cwh - (reserve_cwh >> tuned.END_MARGIN_SHIFT) else 0

    phase = s[outputs.PHASE]
    plugged = _at_socket(s, leg)
    grid_w = car[image.V_GRID_W]
    # Look-ahead needs a trip to look along. Between trips, the paper's rule takes its place.
    if car[image.V_STRATEGY] == codes.LOOK_AHEAD and (phase == codes.DWELL or phase == codes.RUN):
        level = min(max(muldiv(held_cwh, scales.RULE_STEPS, window_cwh), 0), scales.RULE_STEPS - 1)
        at_mm = 0 if s[state.STANDING] and phase == codes.DWELL else max(s[outputs.POSITION_MM], tuned.FIRST_RULE_MM)
        rule = knot_before(leg, leg[image.L_RULES_AT], at_mm)
        wanted = _rule_wants_diesel(s, leg[rule + image.RULE_DIESEL], level)
        wanted = wanted or held_cwh < reserve_cwh or _must_run_on(s, car, leg, held_cwh, demand_w)
        set_point_w = _rule_set_point(car, leg[rule + image.RULE_DIESEL], level, demand_w)
        plugged = plugged if level < _level_in(leg[rule + image.RULE_GRID], image.PLUG_BELOW) else 0
        grid_w = grid_w if level < _level_in(leg[rule + image.RULE_GRID], image.GRID_BELOW) else 0
        wanted_plugged = wanted
    else:
        load_w = min(max(demand_w, 0), full_power(car))
        wanted = s[state.REFILLING] != 0 or _strategy_wants_diesel(s, car, load_w)
        set_point_w = _strategy_set_point(s, car, load_w) if wanted else 0
        wanted_plugged = False

    if s[state.OFFSET_READINGS] < tuned.FIRST_OFFSET_TICKS:
        set_point_w = demand_w
        grid_w = 0
    coming_w = _coming_demand(s, car)
    if car[image.V_STRATEGY] == codes.DIESEL_ONLY or s[state.STORAGE_FAULT_TICKS]:
        _switch(s, car, True)
        _split(s, car, set_point_w, demand_w, 0, 0)
    elif plugged and car[image.V_USES_GRID]:
        _switch(s, car, wanted_plugged or coming_w > car[image.V_DISCHARGE_W])
        # The charge is only an estimate, so charging goes on until the storage itself refuses more.
        s[outputs.SOURCE] = codes.GRID
        s[outputs.DIESEL_W] = 0
        s[outputs.STORAGE_W] = -grid_w
    else:
        # A storage at its limit holds the traction current down, so the demand never shows as more than that.
        peak_w = max(_next_demand(s, car, demand_w), coming_w)
        _switch(s, car, wanted or peak_w > give_w - (give_w >> tuned.SHORTFALL_SHIFT))
        _split(s, car, set_point_w, demand_w, give_w, take_w)


def _at_socket(s: ptr32, leg: ptr32) -> int:
    """Whether the vehicle is standing at a stop with a socket, and has not been told to leave."""
    if not s[state.STANDING]:
        return 0
    if s[outputs.PHASE] == codes.DONE:
        return leg[image.L_FEATURES] & image.FILL_AT_END
    waiting = s[outputs.PHASE] == codes.DWELL and s[outputs.CUE] != cues.POWER
    return leg[image.L_FEATURES] & image.GRID_AT_START if waiting else 0


def _level_in(levels: int, field: int) -> int:
    return levels >> field & image.LEVEL_MASK


def _rule_wants_diesel(s: ptr32, levels: int, level: int) -> bool:
    """`levels` is a look-ahead rule's word for the diesel, and `level` is the present charge."""
    field = image.RUN_BELOW if s[outputs.FLAGS] & codes.DIESEL_ON else image.START_BELOW
    return level < _level_in(levels, field)


def _rule_set_point(car: ptr32, levels: int, level: int, demand_w: int) -> int:
    """The power that a look-ahead rule wants from the diesel, if that is running."""
    if level < _level_in(levels, image.CHARGE_BELOW):
        return max(car[image.V_BEST_W], demand_w)
    return demand_w if level < _level_in(levels, image.SPARE_BELOW) else 0


def _must_run_on(s: ptr32, car: ptr32, leg: ptr32, held_cwh: int, demand_w: int) -> bool:
    """A running diesel is not stopped if power may be due within its least time off, or the storage would not last."""
    if not s[outputs.FLAGS] & codes.DIESEL_ON:
        return False
    bridge_cwh = muldiv(min(demand_w, car[image.V_DISCHARGE_W]), car[image.V_MIN_OFF_TICKS], scales.WATT_TICKS_PER_CWH)
    if held_cwh - car[image.V_RESERVE_CWH] < bridge_cwh:
        return True
    return _may_need_power(s, car, leg)


def _may_need_power(s: ptr32, car: ptr32, leg: ptr32) -> bool:
    """Whether the advice may call for the diesel before it could start again."""
    cue = s[outputs.CUE]
    off_ms = car[image.V_MIN_OFF_TICKS] * scales.TICK_MS
    if cue == cues.WAIT:
        return s[outputs.WAIT_MS] <= off_ms
    if cue == cues.NO_CUE:
        return False
    # A change of cue drops the proposal, so nothing is known until the next forecast is in.
    if cue == cues.POWER or cue != s[state.MISS_CUE]:
        return True
    reach_mm = s[outputs.POSITION_MM] + muldiv(s[outputs.SPEED_MM_S], off_ms + car[image.V_CUE_DELAY_MS], 1000)
    if s[outputs.NEXT_CUE] == cues.POWER and s[outputs.NEXT_AT_MM] <= reach_mm:
        return True
    if cue != cues.HOLD:
        return False
    # While the vehicle is late its pace quickens, and any forecast may bring power.
    quickening = s[outputs.LATE_MS] > car[image.V_ON_TIME_MS] and s[outputs.PACE_Q12] > 0
    return quickening or _demand_at(s, car, _holding_notch(s, car, leg, reach_mm)) > car[image.V_DISCHARGE_W]


def _holding_notch(s: ptr32, car: ptr32, leg: ptr32, to_mm: int) -> int:
    """The weakest notch that keeps the speed on the steepest track from here to a position, or else the top one."""
    knot = knot_before(leg, leg[image.L_NODES_AT], s[outputs.POSITION_MM])
    last = knot_before(leg, leg[image.L_NODES_AT], to_mm)
    load_q2 = leg[knot + image.K_LOAD_Q2]
    while knot < last:
        knot += image.KNOT_WORDS
        load_q2 = max(load_q2, leg[knot + image.K_LOAD_Q2])
    notch = 0
    while notch < car[image.V_TRACTION_NOTCHES] and rate_of(s, car, notch, s[outputs.SPEED_MM_S], load_q2) < 0:
        notch += 1
    return notch


def _coming_demand(s: ptr32, car: ptr32) -> int:
    """The demand once the cue is followed, so that the diesel can start in time. No traction if braking."""
    notch = max(s[outputs.CUE_NOTCH], s[outputs.NEXT_NOTCH] if s[outputs.COUNTDOWN_TICKS] else 0)
    return _demand_at(s, car, notch if s[outputs.HANDLE] >= 0 else 0)


def _demand_at(s: ptr32, car: ptr32, notch: int) -> int:
    current_q14 = current_of(car, notch, s[outputs.SPEED_MM_S] + tuned.SOON_MM_S, s[state.VOLTAGE_Q20])
    return power_of(current_q14, car[image.V_FULL_SCALE_A] * car[image.V_VOLTAGE_V]) + car[image.V_AUXILIARIES_W]


def _next_demand(s: ptr32, car: ptr32, demand_w: int) -> int:
    """A demand that is rising, a tick from now. The last tick's is what the set-points still add up to."""
    rise_w = demand_w - s[outputs.DIESEL_W] - s[outputs.STORAGE_W]
    return demand_w + min(max(rise_w, 0), car[image.V_DISCHARGE_W] >> tuned.MOST_RISE_SHIFT)


def _strategy_wants_diesel(s: ptr32, car: ptr32, load_w: int) -> bool:
    """A diesel that is not wanted may run all the same, for a peak. It then gives only what the storage cannot."""
    strategy = car[image.V_STRATEGY]
    handle = s[outputs.HANDLE]
    if strategy == codes.GRID_CHARGED:
        return False
    if strategy == codes.DIESEL_CHARGED:
        return handle > 0
    if strategy == codes.COMBINED:
        return handle == car[image.V_TRACTION_NOTCHES] or (handle > 0 and s[state.TRACK_Q2] > tuned.CLIMB_Q2)
    # The paper's rule: whether this load costs less from the diesel than from the storage.
    return burn_at(car, load_w) < muldiv(s[outputs.PRICE_Q12], load_w, PRICE_UNIT)


def _strategy_set_point(s: ptr32, car: ptr32, load_w: int) -> int:
    """The power of a diesel that is wanted. It charges the storage only to refill it."""
    if s[state.REFILLING]:
        return max(car[image.V_BEST_W], load_w)
    return min(car[image.V_BEST_W], load_w) if car[image.V_STRATEGY] == codes.COMBINED else load_w


def _switch(s: ptr32, car: ptr32, wanted: bool) -> None:
    """Start or stop the diesel, unless it has not yet kept its least time on or off."""
    s[state.LOCKED_TICKS] = max(s[state.LOCKED_TICKS] - 1, 0)
    s[outputs.FLAGS] &= ~codes.SHORTFALL
    running = s[outputs.FLAGS] & codes.DIESEL_ON != 0
    if wanted == running or s[state.LOCKED_TICKS]:
        return
    s[outputs.FLAGS] ^= codes.DIESEL_ON
    s[state.LOCKED_TICKS] = car[image.V_MIN_ON_TICKS if wanted else image.V_MIN_OFF_TICKS]
    if wanted:
        book_fuel(s, car[image.V_START_UG])


def _split(s: ptr32, car: ptr32, set_point_w: int, demand_w: int, give_w: int, take_w: int) -> None:
    """Keep the diesel at its set-point, as far as the storage can give or take the difference from the demand."""
    running = s[outputs.FLAGS] & codes.DIESEL_ON
    most_w = full_power(car) if running else 0
    diesel_w = min(set_point_w, demand_w + take_w)
    diesel_w = min(max(max(diesel_w, demand_w - give_w), 0), most_w)
    s[outputs.DIESEL_W] = diesel_w
    s[outputs.STORAGE_W] = min(max(demand_w - diesel_w, -take_w), give_w)
    if demand_w > most_w + give_w - (most_w + give_w >> tuned.SHORTFALL_SHIFT):
        s[outputs.FLAGS] |= codes.SHORTFALL
    if not running:
        s[outputs.SOURCE] = codes.STORAGE
    else:
        s[outputs.SOURCE] = codes.BOTH if s[outputs.STORAGE_W] else codes.DIESEL
