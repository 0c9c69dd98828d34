import pytest
from support.controller_states import selections
from support.controllers import read

from firmware.selector import step_selector
from notchwise.model.hybrid import Strategy
from notchwise.tables.writer import CWH_J, price_unit_j


def booked(s, ledger, rest, unit):
    whole, part = read(s, ledger, rest)
    return whole + part / unit


@pytest.mark.parametrize("strategy", Strategy)
def test_the_choice_and_the_books_are_the_references_from_any_state(strategy):
    k, cases = selections(strategy, 1500 if strategy == Strategy.LOOK_AHEAD else 300)
    fuel_price_kg = k.tables.vehicle.hybrid.fuel_price_kg
    for number, (before, it) in enumerate(cases):
        s = before[:]
        step_selector(s, k.car, k.leg)
        assert read(s, "SOURCE", "FLAGS", "REFILLING") == (it.source, it.flags, it.refilling), number
        timers = it.locked_ticks, it.fault_ticks, min(it.doubt_ticks, 15), min(it.full_ticks, 15)
        assert read(s, "LOCKED_TICKS", "STORAGE_FAULT_TICKS", "STORAGE_DOUBT_TICKS", "FULL_TICKS") == timers, number
        diesel_w, storage_w, price_q12 = read(s, "DIESEL_W", "STORAGE_W", "PRICE_Q12")
        assert abs(diesel_w - it.diesel_w) <= 0.5 and abs(storage_w - it.storage_w) <= 0.5, number
        charge_cwh = min(booked(s, "CHARGE_CWH", "CHARGE_REST", 720), it.storage.capacity_j / CWH_J)
        if it.charge_j in (0, it.storage.ceiling_j):  # Set to a bound, with what is left under a unit kept.
            charge_cwh = int(charge_cwh)
        assert abs(charge_cwh - it.charge_j / CWH_J) < 0.02, number
        assert abs(booked(s, "GRID_CWH", "GRID_REST", 720) - it.grid_j / CWH_J) < 0.001, number
        # `muldiv` is within an 8192th of its second factor: a step of the fuel map, or the grid's power.
        assert abs(booked(s, "FUEL_CG", "FUEL_REST", 10_000) - 1e5 * it.fuel_kg) < 0.004, number
        assert abs(booked(s, "COST_CG", "COST_REST", 10_000) - 1e5 * it.cost / fuel_price_kg) < 0.03, number
        (old_q12,) = read(before, "PRICE_Q12")
        assert abs(price_q12 - it.price_j / price_unit_j(fuel_price_kg)) < 8 + abs(price_q12 - old_q12) / 1000, number
