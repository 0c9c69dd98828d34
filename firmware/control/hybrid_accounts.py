"""A hybrid's running totals: the charge and its equivalent cost, the fuel, and the energy from the grid.

A price is an amount of fuel, so the board needs no currency. Its unit is Q12 micrograms per hundredth of a watt-hour.
"""

from firmware import state
from firmware.fixed import book, muldiv
from shared import board_tuning as tuned
from shared import codes, image, outputs, scales
from shared.compat import const, ptr32

ONE_Q20 = const(1 << 20)
PRICE_UNIT = const(scales.WATT_TICKS_PER_CWH << 12)  # A price times a power, over this, is micrograms a tick.


def reset_accounts(s: ptr32, car: ptr32, before: "ptr32 | None") -> None:
    set_charge(s, car, car[image.V_INITIAL_CWH], car[image.V_INITIAL_PRICE_Q12])
    if before:
        set_charge(s, car, before[outputs.CHARGE_CWH], before[outputs.PRICE_Q12])
        s[state.OFFSET_READINGS] = before[state.OFFSET_READINGS]
        s[state.STORAGE_OFFSET_SUM_W] = before[state.STORAGE_OFFSET_SUM_W]


def set_charge(s: ptr32, car: ptr32, charge_cwh: int, price_q12: int) -> None:
    s[outputs.CHARGE_CWH] = min(max(charge_cwh, 0), car[image.V_CAPACITY_CWH])
    s[outputs.PRICE_Q12] = min(max(price_q12, 0), image.MAX_PRICE_Q12)


def full_power(car: ptr32) -> int:
    return car[image.V_FUEL + 2 * car[image.V_FUEL_POINTS] - 2]


def burn_at(car: ptr32, power_w: int) -> int:
    """Micrograms of fuel a tick, for a power at the link up to the diesel's full power."""
    word = image.V_FUEL
    while car[word + 2] < power_w:
        word += 2
    return car[word + 1] + muldiv(car[word + 3] - car[word + 1], power_w - car[word], car[word + 2] - car[word])


def book_fuel(s: ptr32, fuel_ug: int) -> None:
    book(s, outputs.FUEL_CG, state.FUEL_REST, fuel_ug, scales.UG_PER_CG)
    book(s, outputs.COST_CG, state.COST_REST, fuel_ug, scales.UG_PER_CG)


def account(s: ptr32, car: ptr32, demand_w: int) -> None:
    """Add the last tick to the totals, from the measured powers and the sources that were chosen for it."""
    measured_w = _zeroed_storage(s, car)
    storage_w = _trusted_storage(s, car, measured_w)
    supplied_w = max(demand_w - storage_w, 0)
    plugged = s[outputs.SOURCE] == codes.GRID
    price_q12 = 0
    if plugged:
        price_q12 = car[image.V_GRID_PRICE_Q12]
        book(s, outputs.GRID_CWH, state.GRID_REST, supplied_w, scales.WATT_TICKS_PER_CWH)
        book(s, outputs.COST_CG, state.COST_REST, muldiv(price_q12, supplied_w, PRICE_UNIT), scales.UG_PER_CG)
        supplied_w = 0
    if s[outputs.FLAGS] & codes.DIESEL_ON:
        most_w = full_power(car)
        supplied_w = min(supplied_w, most_w)
        burn_ug = burn_at(car, supplied_w)
        book_fuel(s, burn_ug)
        if storage_w < 0 and not plugged:
            price_q2 = muldiv(burn_ug, PRICE_UNIT >> 10, max(supplied_w, most_w >> tuned.LEAST_LOAD_SHIFT))
            price_q12 = min(price_q2, image.MAX_PRICE_Q12 >> 10) << 10
    if storage_w >= 0:
        _move_charge(s, car, -storage_w - muldiv(storage_w, car[image.V_LOSS_Q20], ONE_Q20 - car[image.V_LOSS_Q20]))
    else:
        # Regenerated energy is free.
        paid_w = max(min(demand_w, 0) - storage_w, 0)
        _store(s, car, -storage_w, muldiv(price_q12, paid_w, -storage_w))
    _notice_full(s, car, measured_w)


def _zeroed_storage(s: ptr32, car: ptr32) -> int:
    """The storage's measured power, less the sensor's offset. That is learnt whenever the storage should be idle."""
    reading_w = s[state.MEASURED_STORAGE_W]
    measured_w = reading_w - (s[state.STORAGE_OFFSET_SUM_W] >> tuned.OFFSET_SHIFT)
    if s[outputs.SOURCE] == codes.DIESEL or s[outputs.SOURCE] == codes.GRID:
        s[state.OFFSET_READINGS] += 1 - (s[state.OFFSET_READINGS] >> tuned.OFFSET_SHIFT)
        if abs(reading_w) < car[image.V_DISCHARGE_W] >> tuned.MOST_OFFSET_SHIFT:
            s[state.STORAGE_OFFSET_SUM_W] += muldiv(measured_w, 1 << tuned.OFFSET_SHIFT, s[state.OFFSET_READINGS])
    return measured_w


def _trusted_storage(s: ptr32, car: ptr32, measured_w: int) -> int:
    """The storage's measured power, or 0 if its sensor is faulty. A power far from the set-point is a fault."""
    told_w = s[outputs.STORAGE_W]
    room_w = car[image.V_DISCHARGE_W] >> tuned.STORAGE_ROOM_SHIFT
    at_rail = s[state.RAW_STORAGE] < tuned.RAIL_COUNTS or s[state.RAW_STORAGE] > 0xFFFF - tuned.RAIL_COUNTS
    wrong = at_rail or measured_w < told_w - room_w or measured_w > max(told_w, car[image.V_AUXILIARIES_W]) + room_w
    s[state.STORAGE_DOUBT_TICKS] = min(s[state.STORAGE_DOUBT_TICKS] + 1, tuned.DOUBT_TICKS) if wrong else 0
    s[state.STORAGE_FAULT_TICKS] = max(s[state.STORAGE_FAULT_TICKS] - 1, 0)
    if s[state.STORAGE_DOUBT_TICKS] == tuned.DOUBT_TICKS:
        s[state.STORAGE_FAULT_TICKS] = tuned.STORAGE_FAULT_TICKS
    s[outputs.FLAGS] &= ~codes.STORAGE_FAULT
    if s[state.STORAGE_FAULT_TICKS]:
        s[outputs.FLAGS] |= codes.STORAGE_FAULT
        return 0
    return told_w if at_rail else measured_w


def _notice_full(s: ptr32, car: ptr32, measured_w: int) -> None:
    """A storage that is told to charge from the grid and takes nothing is full. That corrects the estimate."""
    charging = s[outputs.SOURCE] == codes.GRID and s[outputs.STORAGE_W] < 0
    refusing = charging and abs(measured_w) < car[image.V_GRID_W] >> tuned.REFUSING_SHIFT
    s[state.FULL_TICKS] = min(s[state.FULL_TICKS] + 1, tuned.DOUBT_TICKS) if refusing else 0
    held_cwh = s[outputs.CHARGE_CWH] - car[image.V_FLOOR_CWH]
    if s[state.FULL_TICKS] == tuned.DOUBT_TICKS and held_cwh > car[image.V_WINDOW_CWH] >> tuned.FULL_FROM_SHIFT:
        s[outputs.CHARGE_CWH] = car[image.V_FLOOR_CWH] + car[image.V_WINDOW_CWH]


def _store(s: ptr32, car: ptr32, power_w: int, price_q12: int) -> None:
    """Store some power. The equivalent cost is the mean price of all that went in, with the losses both ways."""
    loss_q20 = car[image.V_LOSS_Q20]
    added_w = power_w - muldiv(power_w, loss_q20, ONE_Q20)
    price_q12 += muldiv(price_q12, loss_q20, ONE_Q20 - loss_q20)
    price_q12 += muldiv(price_q12, loss_q20, ONE_Q20 - loss_q20)
    held_cwh = max(s[outputs.CHARGE_CWH] - car[image.V_FLOOR_CWH], car[image.V_RESERVE_CWH])
    held_cwh += added_w // scales.WATT_TICKS_PER_CWH
    gap_q12 = price_q12 - s[outputs.PRICE_Q12]
    change_q12 = muldiv(added_w, abs(gap_q12) // scales.WATT_TICKS_PER_CWH, held_cwh)
    s[outputs.PRICE_Q12] += change_q12 if gap_q12 > 0 else -change_q12
    _move_charge(s, car, added_w)


def _move_charge(s: ptr32, car: ptr32, stored_w: int) -> None:
    amount = stored_w + s[state.CHARGE_REST]
    s[state.CHARGE_REST] = amount % scales.WATT_TICKS_PER_CWH
    charge_cwh = s[outputs.CHARGE_CWH] + amount // scales.WATT_TICKS_PER_CWH
    s[outputs.CHARGE_CWH] = min(max(charge_cwh, 0), car[image.V_CAPACITY_CWH])
