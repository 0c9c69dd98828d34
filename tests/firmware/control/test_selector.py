from dataclasses import replace

import pytest
from support.firmware.controllers import LEG, Kernel, kernel, made_tables, read, reference, started
from support.firmware.states import selections

from firmware import state
from firmware.control import hybrid_accounts, selector
from firmware.control.selector import step_selector
from notchwise.model.hybrid import Strategy
from notchwise.reference.control.power_need import PowerNeed
from notchwise.tables.content import Nodes
from notchwise.tables.image.writer import CWH_J, price_unit_j, write_image
from notchwise.tick import Outputs
from shared import codes, cues, image, outputs, scales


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
        assert abs(price_q12 - it.price_j / price_unit_j(fuel_price_kg)) < 12 + abs(price_q12 - old_q12) / 1000, number


def hybrid(**changes):
    """The example's arrays with round figures: a window of 8000 from 2000, a reserve of 400, and no losses."""
    k = kernel("hybrid-demu")
    car = k.car[:]
    figures = {"FLOOR_CWH": 2000, "WINDOW_CWH": 8000, "RESERVE_CWH": 400, "CAPACITY_CWH": 11_000, "LOSS_Q20": 0}
    for name, value in (figures | {"STRATEGY": codes.GRID_CHARGED} | changes).items():
        car[getattr(image, f"V_{name}")] = value
    return k, car


def selected(changes=(), **words):
    """Standing at a stop without a socket, with 50 kW of auxiliaries and a storage that is good for 700 kW."""
    k, car = hybrid(**dict(changes))
    s = k.state(**{"RAW_STORAGE": scales.ADC_ZERO, "CHARGE_CWH": 6000, "PHASE": codes.IDLE} | words)
    step_selector(s, car, k.leg)
    return s


@pytest.mark.parametrize(("held_cwh", "before", "after"), [(399, 0, 1), (400, 0, 0), (1999, 1, 1), (2000, 1, 0)])
def test_refilling_runs_from_the_reserve_to_a_quarter_of_the_window(held_cwh, before, after):
    assert read(selected(CHARGE_CWH=2000 + held_cwh, REFILLING=before), "REFILLING") == (after,)


@pytest.mark.parametrize(
    ("held_cwh", "traction_w", "storage_w"),
    [(100, 0, 0), (101, 0, 50_000), (7899, -80_000, -30_000), (7900, -80_000, 0)],
)
def test_the_storage_rests_within_a_quarter_of_the_reserve_of_either_end(held_cwh, traction_w, storage_w):
    s = selected(CHARGE_CWH=2000 + held_cwh, TRACTION_W=traction_w, LOCKED_TICKS=9)
    assert read(s, "STORAGE_W") == (storage_w,)


@pytest.mark.parametrize(
    ("demand_w", "locked_ticks", "flags"),
    [(689_063, 0, 0), (689_064, 0, codes.DIESEL_ON), (689_063, 9, 0), (689_064, 9, codes.SHORTFALL)],
)
def test_a_64th_under_the_limit_the_diesel_starts_or_else_there_is_a_shortfall(demand_w, locked_ticks, flags):
    s = selected(TRACTION_W=demand_w - 50_000, STORAGE_W=demand_w, LOCKED_TICKS=locked_ticks)
    assert read(s, "FLAGS") == (flags,)


@pytest.mark.parametrize(
    ("last_w", "demand_w", "starts"),
    [(670_937, 680_000, 0), (670_936, 680_000, 1), (0, 667_188, 0), (0, 667_189, 1), (700_000, 689_064, 1)],
)
def test_the_diesel_starts_a_tick_before_a_rising_demand_outgrows_the_storage(last_w, demand_w, starts):
    """The limit is 689,063, and a rise counts for up to 21,875."""
    s = selected(TRACTION_W=demand_w - 50_000, STORAGE_W=last_w)
    assert read(s, "FLAGS") == (codes.DIESEL_ON * starts,)


@pytest.mark.parametrize(("auxiliaries_w", "flags"), [(700_000, 0), (700_001, codes.DIESEL_ON)])
def test_at_the_socket_the_diesel_starts_for_what_the_storage_could_not_give(auxiliaries_w, flags):
    s = selected({"AUXILIARIES_W": auxiliaries_w}, PHASE=codes.DWELL)
    assert read(s, "SOURCE", "FLAGS") == (codes.GRID, flags)


@pytest.mark.parametrize(("measured_w", "doubt_ticks"), [(-87_500, 0), (-87_501, 1), (137_500, 0), (137_501, 1)])
def test_the_storage_may_be_an_eighth_of_its_power_from_what_it_was_told(measured_w, doubt_ticks):
    assert read(selected(MEASURED_STORAGE_W=measured_w), "STORAGE_DOUBT_TICKS") == (doubt_ticks,)


@pytest.mark.parametrize(
    ("source", "reading_w", "learnt"),
    [(codes.DIESEL, 21_874, 21_774), (codes.GRID, -900, -1000), (codes.DIESEL, 21_875, 0), (codes.STORAGE, 900, 0)],
)
def test_a_small_reading_from_a_storage_that_is_not_in_use_is_the_sensors_offset(source, reading_w, learnt):
    k, car = hybrid()
    s = k.state(SOURCE=source, MEASURED_STORAGE_W=reading_w, STORAGE_OFFSET_SUM_W=12_800, OFFSET_READINGS=128)
    assert hybrid_accounts._zeroed_storage(s, car) == reading_w - 100
    assert read(s, "STORAGE_OFFSET_SUM_W") == (12_800 + learnt,)


@pytest.mark.parametrize(
    ("measured_w", "told_w", "before_cwh", "after_cwh"),
    [(31_249, -1, 6001, 10_000), (31_250, -1, 6001, 6001), (0, -1, 6000, 6000), (0, 0, 6001, 6001)],
)
def test_a_storage_over_half_full_that_refuses_the_grid_is_full(measured_w, told_w, before_cwh, after_cwh):
    k, car = hybrid()
    s = k.state(SOURCE=codes.GRID, STORAGE_W=told_w, CHARGE_CWH=before_cwh, FULL_TICKS=14)
    hybrid_accounts._notice_full(s, car, measured_w)
    assert read(s, "CHARGE_CWH") == (after_cwh,)


@pytest.mark.parametrize(
    ("held_cwh", "demand_w", "runs_on"), [(999, 720, 1), (1000, 720, 0), (583_732, 10**6, 1), (583_800, 10**6, 0)]
)
def test_the_diesel_runs_on_unless_the_storage_can_bridge_its_600_ticks_off(held_cwh, demand_w, runs_on):
    k, car = hybrid()
    s = k.state(FLAGS=codes.DIESEL_ON, CUE=cues.NO_CUE)
    assert selector._must_run_on(s, car, k.leg, held_cwh, demand_w) == runs_on


def may_need_power(cue, **words):
    """At 20 m/s, with 30 s off and a cue's delay of 2 s, so that it looks 640 m ahead. Late is over 3 s."""
    k, car = hybrid(CUE_DELAY_MS=2000, ON_TIME_MS=3000)
    s = k.state(**{"CUE": cue, "MISS_CUE": cue, "SPEED_MM_S": 20_000} | words)
    return selector._may_need_power(s, car, k.leg)


@pytest.mark.parametrize(("wait_ms", "needed"), [(30_000, True), (30_001, False)])
def test_a_departure_is_foreseen_by_a_vehicle_that_stands_short_of_the_mark(wait_ms, needed):
    assert may_need_power(cues.WAIT, SPEED_MM_S=0, POSITION_MM=-300, WAIT_MS=wait_ms) == needed


@pytest.mark.parametrize(("cue", "needed"), [(cues.COAST, True), (cues.HOLD, True), (cues.NO_CUE, False)])
def test_power_may_come_until_there_has_been_a_forecast_under_the_new_cue(cue, needed):
    assert may_need_power(cue, MISS_CUE=cues.POWER) == needed
    assert not may_need_power(cue)


@pytest.mark.parametrize(("at_mm", "needed"), [(640_000, True), (640_200, False)])
def test_power_that_is_proposed_counts_within_the_time_off_and_the_cues_delay(at_mm, needed):
    assert may_need_power(cues.COAST, NEXT_CUE=cues.POWER, NEXT_AT_MM=at_mm) == needed


@pytest.mark.parametrize(
    ("cue", "late_ms", "pace_q12", "needed"),
    [(cues.HOLD, 3001, 1, 1), (cues.HOLD, 3000, 1, 0), (cues.HOLD, 3001, 0, 0), (cues.COAST, 3001, 1, 0)],
)
def test_power_may_come_to_a_late_vehicle_that_holds_a_speed_and_is_not_flat_out(cue, late_ms, pace_q12, needed):
    assert may_need_power(cue, LATE_MS=late_ms, PACE_Q12=pace_q12) == needed


@pytest.mark.parametrize(
    ("position_m", "load_m_s2", "needed"),
    [(100, 0.10, False), (100, 0.12, True), (100, 1.0, True), (50, 0.12, False), (810, 0.12, False)],
)
def test_power_is_needed_to_hold_a_speed_on_a_climb_ahead_that_is_too_much_for_the_storage(
    position_m, load_m_s2, needed
):
    """The climb is from 700 to 800 m. Notch 3, the last that the storage can feed, has 540 kW at the wheel.

    At 20 m/s that is 27 kN. Less 5.6 kN of resistance, it holds 204 t against 0.105 m/s2.
    """
    nodes = Nodes([0, 700, 800, 1000], [30, 30, 30, 0], [0, load_m_s2, 0, 0])
    paces = tuple(replace(pace, choices=pace.choices[:4]) for pace in LEG.policy.paces)
    tables = made_tables("hybrid-demu", leg=replace(LEG, policy=replace(LEG.policy, nodes=nodes, paces=paces)))
    k, unit = Kernel(tables), reference(tables)
    s = k.state(CUE=cues.HOLD, MISS_CUE=cues.HOLD, SPEED_MM_S=20_000, POSITION_MM=1000 * position_m)
    unit.adviser.miss_cue = cues.HOLD
    need = PowerNeed(tables.vehicle.hybrid, unit.dynamics, unit.full_scale_w, position_m, 20)
    assert selector._may_need_power(s, k.car, k.leg) == need.may_come(unit.adviser, Outputs(cue=cues.HOLD)) == needed


@pytest.mark.parametrize(("level", "flags", "expected"), [
    (8, 0, (1, 600)), (9, 0, (0, 600)), (18, codes.DIESEL_ON, (1, 600)), (19, codes.DIESEL_ON, (0, 600)),
    (28, 0, (0, 600)), (29, 0, (0, 100)), (38, 0, (0, 100)), (39, 0, (0, 0)),
])  # fmt: skip
def test_a_rule_packs_four_charges_below_which_it_acts(level, flags, expected):
    k, car = hybrid(BEST_W=600)
    levels = 9 | 19 << 7 | 29 << 14 | 39 << 21
    wanted = selector._rule_wants_diesel(k.state(FLAGS=flags), levels, level)
    assert (wanted, selector._rule_set_point(car, levels, level, 100)) == expected


@pytest.mark.parametrize(("charge_cwh", "price_q12"), [(2900, 1_440_000), (2000, 2_160_000)])
def test_the_price_is_the_mean_by_energy_and_an_empty_storage_counts_as_its_reserve(charge_cwh, price_q12):
    """100 units at 7,920,000 join 900, or the reserve's 400, at 720,000."""
    k, car = hybrid()
    s = k.state(CHARGE_CWH=charge_cwh, PRICE_Q12=720_000)
    hybrid_accounts._store(s, car, 72_000, 7_920_000)
    assert read(s, "CHARGE_CWH", "PRICE_Q12") == (charge_cwh + 100, price_q12)


@pytest.mark.parametrize(("held_cwh", "flags"), [(399, codes.DIESEL_ON), (400, 0)])
def test_under_the_reserve_the_diesel_starts_whatever_the_rule(held_cwh, flags):
    s = selected({"STRATEGY": codes.LOOK_AHEAD}, PHASE=codes.RUN, CHARGE_CWH=2000 + held_cwh)
    assert read(s, "FLAGS") == (flags,)


@pytest.mark.parametrize(("before_cwh", "stored_w", "after_cwh"), [(10_999, 1440, 11_000), (1, -1440, 0)])
def test_the_charge_stays_between_nothing_and_the_capacity(before_cwh, stored_w, after_cwh):
    k, car = hybrid()
    s = k.state(CHARGE_CWH=before_cwh)
    hybrid_accounts._move_charge(s, car, stored_w)
    assert read(s, "CHARGE_CWH") == (after_cwh,)


def test_the_price_of_a_very_thirsty_diesel_is_capped():
    """100 units at the highest price join 900 that were free."""
    k, car = hybrid()
    for point in range(car[image.V_FUEL_POINTS]):
        car[image.V_FUEL + 2 * point + 1] = 20_000_000
    s = k.state(CHARGE_CWH=2900, PRICE_Q12=0, FLAGS=codes.DIESEL_ON, STORAGE_W=-72_000)
    hybrid_accounts.account(s, car, 50_000)
    assert read(s, "PRICE_Q12") == pytest.approx((image.MAX_PRICE_Q12 / 10,), rel=1e-5)


def test_a_charging_diesel_goes_past_its_best_point_for_a_larger_demand():
    _, car = hybrid(BEST_W=600)
    assert selector._rule_set_point(car, 29 << 14, 0, 700) == 700


@pytest.mark.parametrize(
    ("afresh", "expected"), [(False, (codes.DIESEL_ON, 77, 5000, 8)), (True, (0, 0, 9_000_000, 0))]
)
def test_the_diesel_and_the_charge_carry_over_to_the_next_trip_except_in_a_new_simulation(afresh, expected):
    unit = started(write_image(made_tables("hybrid-demu")))
    s, unit.afresh = unit.state, afresh
    s[outputs.FLAGS], s[state.LOCKED_TICKS], s[outputs.CHARGE_CWH] = codes.DIESEL_ON | codes.SHORTFALL, 77, 5000
    s[state.STORAGE_OFFSET_SUM_W] = 8
    unit.choose(0)
    assert read(s, "FLAGS", "LOCKED_TICKS", "CHARGE_CWH", "STORAGE_OFFSET_SUM_W") == expected
