"""The source selector: whether the diesel runs, and how the demand is split between it and the storage."""

from firmware import state
from firmware.dynamics import current_of
from firmware.fixed import muldiv
from firmware.ledgers import PRICE_UNIT, account, book_fuel, burn_at, full_power
from firmware.sensors import power_of
from shared import image, messages, scales
from shared.compat import const, micropython, ptr32

CLIMB_Q2 = const(200)
SOON_MM_S = const(1000)


@micropython.viper
def step_selector(s: ptr32, car: ptr32, leg: ptr32) -> None:
    demand_w = s[state.TRACTION_W] + car[image.V_AUXILIARIES_W]
    account(s, car, demand_w)
    held_cwh = s[messages.CHARGE_CWH] - car[image.V_FLOOR_CWH]
    reserve_cwh = car[image.V_RESERVE_CWH]
    if held_cwh < reserve_cwh:
        s[state.REFILLING] = 1
    elif held_cwh >= car[image.V_WINDOW_CWH] >> 2:
        s[state.REFILLING] = 0
    give_w = car[image.V_DISCHARGE_W] if held_cwh > reserve_cwh >> 2 else 0
    take_w = car[image.V_CHARGE_W] if held_cwh < car[image.V_WINDOW_CWH] - (reserve_cwh >> 2) else 0
    waiting = s[messages.PHASE] == scales.DWELL and s[messages.ADVICE] == 0
    plugged = 1 if waiting and s[state.STANDING] and leg[image.L_CHARGING] and car[image.V_USES_GRID] else 0

    coming_w = _coming_demand(s, car)
    wanted = _wish(s, car, demand_w)
    if plugged:
        wanted = 1 if coming_w > car[image.V_DISCHARGE_W] else 0
    elif max(demand_w, coming_w) > give_w:
        wanted = 1
    if car[image.V_STRATEGY] == scales.DIESEL_ONLY:
        wanted = 1
        give_w = 0
        take_w = 0
    _switch(s, car, wanted)
    if plugged:
        s[messages.SOURCE] = scales.GRID
        s[messages.DIESEL_W] = 0
        s[messages.STORAGE_W] = -min(car[image.V_GRID_W], take_w)
    else:
        _split(s, car, demand_w, give_w, take_w)


@micropython.viper
def _coming_demand(s: ptr32, car: ptr32) -> int:
    """The demand once the advice is followed, so that the diesel is running by then."""
    notch = max(max(s[messages.ADVICE], s[messages.NEXT_ADVICE]), 0)
    current_q14 = current_of(s, car, notch, s[messages.SPEED_MM_S] + SOON_MM_S)
    return power_of(current_q14, car[image.V_FULL_SCALE_A] * car[image.V_VOLTAGE_V]) + car[image.V_AUXILIARIES_W]


@micropython.viper
def _wish(s: ptr32, car: ptr32, demand_w: int) -> int:
    """Whether the strategy wants the diesel. Leaves as the set-point the power that it wants if the diesel runs."""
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
    diesel_w = 0
    if running:
        diesel_w = min(s[messages.DIESEL_W], demand_w + take_w)
        diesel_w = min(max(max(diesel_w, demand_w - give_w), 0), full_power(car))
    s[messages.DIESEL_W] = diesel_w
    s[messages.STORAGE_W] = min(max(demand_w - diesel_w, -take_w), give_w)
    if demand_w > diesel_w + give_w:
        s[messages.FLAGS] |= scales.SHORTFALL
    if not running:
        s[messages.SOURCE] = scales.STORAGE
    else:
        s[messages.SOURCE] = scales.BOTH if s[messages.STORAGE_W] else scales.DIESEL
