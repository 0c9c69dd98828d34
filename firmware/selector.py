"""The source selector: whether the diesel runs, and how the demand is split between it and the storage."""

from firmware import state
from firmware.curves import knot_before
from firmware.dynamics import current_of
from firmware.fixed import muldiv
from firmware.ledgers import PRICE_UNIT, account, book_fuel, burn_at, full_power
from firmware.sensors import power_of
from shared import image, messages, scales
from shared.compat import const, micropython, ptr32

CLIMB_Q2 = const(200)
SOON_MM_S = const(1000)
LEAVING_MM_S = const(5000)


@micropython.viper
def step_selector(s: ptr32, car: ptr32, leg: ptr32) -> None:
    demand_w = s[state.TRACTION_W] + car[image.V_AUXILIARIES_W]
    account(s, car, demand_w)
    held_cwh = s[messages.CHARGE_CWH] - car[image.V_FLOOR_CWH]
    reserve_cwh = car[image.V_RESERVE_CWH]
    window_cwh = car[image.V_WINDOW_CWH]
    if held_cwh < reserve_cwh:
        s[state.REFILLING] = 1
    elif held_cwh >= window_cwh >> 2:
        s[state.REFILLING] = 0
    give_w = car[image.V_DISCHARGE_W] if held_cwh > reserve_cwh >> 2 else 0
    take_w = car[image.V_CHARGE_W] if held_cwh < window_cwh - (reserve_cwh >> 2) else 0
    level = min(max(muldiv(held_cwh, scales.RULE_STEPS, window_cwh), 0), scales.RULE_STEPS - 1)

    phase = s[messages.PHASE]
    waiting = phase == scales.DWELL and s[messages.ADVICE] == 0
    plugged = leg[image.L_CHARGING] & (2 if phase == scales.DONE else 1 if waiting else 0)
    grid_w = car[image.V_GRID_W]
    coming_w = _coming_demand(s, car)
    # Off a trip there is no plan to follow, and the paper's rule serves.
    if car[image.V_STRATEGY] == scales.LOOK_AHEAD and (phase == scales.DWELL or phase == scales.RUN):
        rule = knot_before(leg, leg[image.L_RULES_AT], 0 if s[state.STANDING] else max(s[messages.POSITION_MM], 1000))
        wanted = _follow(s, car, leg[rule + image.K_DIESEL_LEVELS], level, demand_w)
        if held_cwh < reserve_cwh or (
            s[messages.FLAGS] & scales.DIESEL_ON and _must_run_on(s, car, held_cwh, demand_w)
        ):
            wanted = 1
        plugged = plugged if level < leg[rule + image.K_GRID_LEVELS] >> 7 else 0
        grid_w = grid_w if level < leg[rule + image.K_GRID_LEVELS] & 127 else 0
        wanted_plugged = wanted
    else:
        wanted = _wish(s, car, demand_w)
        wanted_plugged = 0

    if car[image.V_STRATEGY] == scales.DIESEL_ONLY or s[state.STORAGE_FAULT_TICKS]:
        _switch(s, car, 1)
        _split(s, car, demand_w, 0, 0)
    elif plugged and s[state.STANDING] and car[image.V_USES_GRID]:
        _switch(s, car, 1 if coming_w > car[image.V_DISCHARGE_W] else wanted_plugged)
        # Only the storage itself knows when it is full, so the estimate does not stop the charging.
        s[messages.SOURCE] = scales.GRID
        s[messages.DIESEL_W] = 0
        s[messages.STORAGE_W] = -grid_w
    else:
        _switch(s, car, 1 if max(demand_w, coming_w) > give_w else wanted)
        _split(s, car, demand_w, give_w, take_w)


@micropython.viper
def _follow(s: ptr32, car: ptr32, charges: int, level: int, demand_w: int) -> int:
    """Whether the look-ahead rule wants the diesel. Leaves as the set-point the power that it wants of it."""
    s[messages.DIESEL_W] = demand_w if level < charges >> 21 else 0
    if level < charges >> 14 & 127:
        s[messages.DIESEL_W] = max(car[image.V_BEST_W], demand_w)
    if s[messages.FLAGS] & scales.DIESEL_ON:
        charges >>= 7
    return 1 if level < charges & 127 else 0


@micropython.viper
def _must_run_on(s: ptr32, car: ptr32, held_cwh: int, demand_w: int) -> int:
    """Once stopped, the diesel must stay so for a while, which the storage has to be able to bridge."""
    bridge_cwh = muldiv(min(demand_w, car[image.V_DISCHARGE_W]), car[image.V_MIN_OFF_TICKS], scales.WATT_TICKS_PER_CWH)
    leaving = s[messages.ADVICE] > 0 and s[messages.SPEED_MM_S] < LEAVING_MM_S
    return 1 if leaving or held_cwh - car[image.V_RESERVE_CWH] < bridge_cwh else 0


@micropython.viper
def _coming_demand(s: ptr32, car: ptr32) -> int:
    """The demand once the advice is followed, so that the diesel is running by then. Not if the driver brakes."""
    notch = max(max(s[messages.ADVICE], s[messages.NEXT_ADVICE]), 0) if s[messages.HANDLE] >= 0 else 0
    current_q14 = current_of(s, car, notch, s[messages.SPEED_MM_S] + SOON_MM_S)
    return power_of(current_q14, car[image.V_FULL_SCALE_A] * car[image.V_VOLTAGE_V]) + car[image.V_AUXILIARIES_W]


@micropython.viper
def _wish(s: ptr32, car: ptr32, demand_w: int) -> int:
    """Whether the paper's strategy wants the diesel. Leaves as the set-point the power that it wants of it."""
    strategy = car[image.V_STRATEGY]
    handle = s[messages.HANDLE]
    s[messages.DIESEL_W] = car[image.V_BEST_W]
    if s[state.REFILLING]:
        return 1
    if strategy == scales.DIESEL_CHARGED:
        return 1 if handle > 0 else 0
    if strategy == scales.GRID_CHARGED:
        return 0
    if strategy == scales.COMBINED:
        return 1 if handle == car[image.V_TRACTION_NOTCHES] or (handle > 0 and s[state.TRACK_Q2] > CLIMB_Q2) else 0
    load_w = min(max(demand_w, 0), full_power(car))
    if burn_at(car, load_w) >= muldiv(s[messages.PRICE_Q12], load_w, PRICE_UNIT):
        return 0
    s[messages.DIESEL_W] = load_w
    return 1


@micropython.viper
def _switch(s: ptr32, car: ptr32, wanted: int) -> None:
    """Start or stop the diesel, unless it has not yet kept its least time on or off."""
    s[state.LOCKED_TICKS] = max(s[state.LOCKED_TICKS] - 1, 0)
    s[messages.FLAGS] &= ~scales.SHORTFALL
    running = 1 if s[messages.FLAGS] & scales.DIESEL_ON else 0
    if wanted == running or s[state.LOCKED_TICKS]:
        return
    s[messages.FLAGS] ^= scales.DIESEL_ON
    s[state.LOCKED_TICKS] = car[image.V_MIN_ON_TICKS if wanted else image.V_MIN_OFF_TICKS]
    if wanted:
        book_fuel(s, car[image.V_START_UG])


@micropython.viper
def _split(s: ptr32, car: ptr32, demand_w: int, give_w: int, take_w: int) -> None:
    """Keep the diesel as near its set-point as the storage can make up for."""
    running = s[messages.FLAGS] & scales.DIESEL_ON
    most_w = full_power(car) if running else 0
    diesel_w = min(s[messages.DIESEL_W], demand_w + take_w)
    diesel_w = min(max(max(diesel_w, demand_w - give_w), 0), most_w)
    s[messages.DIESEL_W] = diesel_w
    s[messages.STORAGE_W] = min(max(demand_w - diesel_w, -take_w), give_w)
    # What is measured is what could be had, so a demand right at the limit is one that was cut.
    if demand_w > most_w + give_w - (most_w + give_w >> 6):
        s[messages.FLAGS] |= scales.SHORTFALL
    if not running:
        s[messages.SOURCE] = scales.STORAGE
    else:
        s[messages.SOURCE] = scales.BOTH if s[messages.STORAGE_W] else scales.DIESEL
