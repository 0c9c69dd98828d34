"""Each strategy on a plant with round figures, against what is worked out by hand.

The diesel burns 36 kg/h and 0.2 kg/kWh on top, so a kWh costs 0.2 + 36 / kW: 0.24 at its best point, 900 kW. The
storage has no losses, gives up to 500 kW, and holds 100 kWh, of which the last 5/9 kWh are its reserve.
"""

from dataclasses import replace

import pytest

from notchwise.model.curve import Curve
from notchwise.model.hybrid import Diesel, Hybrid, Storage, Strategy
from notchwise.reference.control.selector import Demand, Selector
from notchwise.reference.ties import settle_selector
from notchwise.simulation.power_plant import PowerPlant
from notchwise.tables.content import ChargeRule
from notchwise.tick import Outputs
from notchwise.validation.hybrid_result import hybrid_result
from shared import codes

KWH = 3.6e6
PLANT = Hybrid(
    Diesel(Curve((0.0, 900e3), (0.01, 0.06)), 0.1, 60, 30, 1.0, 1.0),
    Storage(100 * KWH, 0.0, 1.0, 0.5, 500e3, 900e3, 360e3, 1.0, 1.0),
    auxiliaries_w=0,
    fuel_price_kg=1,
    grid_price_j=0.05 / KWH,
)


class Bench:
    def __init__(self, strategy, hybrid=PLANT, price_kwh=None, **storage):
        hybrid = replace(hybrid, strategy=strategy, storage=replace(hybrid.storage, **storage))
        self.selector, self.plant = Selector(hybrid), PowerPlant(hybrid)
        self.selector.offset_readings = 128
        if price_kwh:
            self.selector.price_j = price_kwh / KWH

    def run(self, kw, seconds=1, straining=False, socket=False, offset_w=0):
        """Whether the diesel runs at the end, and the kW of the diesel and the storage."""
        it, plant = self.selector, self.plant
        for _ in range(round(20 * seconds)):
            it.step(Demand(1e3 * kw, 1e3 * kw, kw > 0, straining, kw > 0, socket, None), plant.storage_w + offset_w)
            command = Outputs(source=it.source, flags=it.flags, diesel_w=it.diesel_w, storage_w=it.storage_w)
            plant.supply(1e3 * kw, command, socket)
        return plant.running, round(plant.diesel_w / 1e3), round(plant.storage_w / 1e3)


@pytest.mark.parametrize(("kw", "expected"), [(350, (False, 0, 350)), (370, (True, 370, 0))])
def test_the_papers_rule_takes_the_diesel_from_the_load_at_which_it_is_cheaper(kw, expected):
    assert Bench(Strategy.EQUIVALENT_COST, price_kwh=0.3).run(kw) == expected


@pytest.mark.parametrize("strategy", [Strategy.EQUIVALENT_COST, Strategy.GRID_CHARGED])
def test_a_diesel_that_a_peak_has_started_gives_only_the_excess_and_then_idles_out_its_time(strategy):
    bench = Bench(strategy)
    assert bench.run(680, 20) == (True, 180, 500)
    assert bench.run(100, 39) == (True, 0, 100)
    assert bench.run(100, 2) == (False, 0, 100)
    assert bench.plant.fuel_kg == pytest.approx(0.1 + 0.6 + 0.2)


def test_diesel_charged_pulls_on_the_diesel_rests_on_the_storage_and_never_plugs_in():
    bench = Bench(Strategy.DIESEL_CHARGED, replace(PLANT, auxiliaries_w=40e3))
    assert bench.run(100, 70) == (True, 140, 0)
    assert bench.run(-240) == (False, 0, -200)
    assert bench.run(0, 10, socket=True) == (False, 0, 40)


def test_grid_charged_runs_down_to_the_reserve_and_tops_up_to_a_quarter_at_the_best_point():
    bench = Bench(Strategy.GRID_CHARGED, initial_charge=0.05)
    assert bench.run(360, 44) == (False, 0, 360)  # 40/9 kWh last 44.4 s.
    assert bench.run(360, 163) == (True, 900, -540)  # 220/9 kWh take 163 s.
    assert bench.run(360, 1) == (False, 0, 360)
    assert bench.run(0, socket=True) == (False, 0, -360)


def test_combined_adds_the_diesel_only_when_straining_and_up_to_its_best_point():
    thirsty_at_the_top = replace(PLANT.diesel, fuel_kg_s=Curve((0.0, 600e3, 900e3), (0.01, 0.04, 0.07)))
    bench = Bench(Strategy.COMBINED, replace(PLANT, diesel=thirsty_at_the_top))
    assert bench.run(400) == (False, 0, 400)
    assert bench.run(400, straining=True) == (True, 400, 0)
    assert bench.run(800, straining=True) == (True, 600, 200)


def test_diesel_only_idles_while_braking_and_saves_nothing():
    bench = Bench(Strategy.DIESEL_ONLY)
    assert bench.run(360, 10) == (True, 360, 0)
    assert bench.run(-360, 10) == (True, 0, 0)
    result = hybrid_result(bench.plant, ends_at_socket=True)
    assert (result.cost, result.diesel_only_cost, result.resistor_kwh) == pytest.approx((0.5, 0.5, 1))


@pytest.mark.parametrize(
    ("at_socket", "source", "fuel_kg", "grid_kwh", "cost", "co2_kg"),
    [(True, "grid", 0, 8, 0.4, 2.4), (False, "diesel", 7 * 0.24, 1, 0.05 + 1.68, 0.3 + 1.68 * 3.16)],
)
def test_missing_charge_is_put_back_by_what_the_last_stop_has(at_socket, source, fuel_kg, grid_kwh, cost, co2_kg):
    bench = Bench(Strategy.GRID_CHARGED)
    for stretch in ((360, 100), (-360, 20), (0, 10, False, True)):  # 10 kWh out, 2 regenerated and 1 from the grid.
        bench.run(*stretch)
    result = hybrid_result(bench.plant, at_socket)
    assert (result.refill_from, result.refill_kwh, result.grid_kwh) == (source, pytest.approx(7), pytest.approx(1))
    totals = result.total_fuel_kg, result.total_grid_kwh, result.cost, result.co2_kg
    assert totals == pytest.approx((fuel_kg, grid_kwh, cost, co2_kg))
    # Diesel only takes 0.1 + 1.3 + 2 kg, and the same 10 kWh at the best point would take 2.4 kg.
    saving = result.saving.regeneration, result.saving.grid, result.saving.diesel_running
    assert saving == pytest.approx((2 * 0.24, grid_kwh * 0.19, 1.0))


def test_wear_is_paid_for_each_kwh_taken_out_and_comes_off_the_saving_that_caused_it():
    bench = Bench(Strategy.GRID_CHARGED, wear_price_j=0.04 / KWH)
    bench.run(360, 100)
    bench.run(-360, 20)
    result = hybrid_result(bench.plant, ends_at_socket=True)
    assert (result.cycled_kwh, result.wear_cost, result.cost) == pytest.approx((10, 0.4, 0.8))
    assert (result.saving.regeneration, result.saving.grid) == pytest.approx((2 * 0.2, 8 * 0.15))


def test_a_new_board_rests_the_storage_to_learn_its_sensors_offset():
    bench = Bench(Strategy.GRID_CHARGED)
    bench.selector.offset_readings = 0
    assert bench.run(600, 1.5, offset_w=7200) == (True, 600, 0)
    assert bench.run(600, 0.5, offset_w=7200) == (True, 100, 500)
    bench.run(-50, 1000, offset_w=7200)
    # Only the first two ticks are miscounted, where 1002 s would be 2 kWh. The last tick is not yet counted.
    assert bench.plant.charge_j - bench.selector.charge_j == pytest.approx(7200 * 0.1 + 50_000 * 0.05)


def test_an_offset_that_is_too_large_to_learn_does_not_keep_the_storage_resting():
    bench = Bench(Strategy.GRID_CHARGED)
    bench.selector.offset_readings = 0
    assert bench.run(600, 2, offset_w=20_000) == (True, 100, 500) and bench.selector.offset_w == 0


@pytest.mark.parametrize(("less_kwh", "follows"), [(0.02, True), (0.5, False)])
def test_the_reference_follows_a_board_across_a_level_only_if_rounding_explains_it(less_kwh, follows):
    """The rule spares the storage below level 64, and the reference's charge is 0.01 kWh above that."""
    now = Demand(300e3, 300e3, True, False, True, False, ChargeRule(0.0, 127, 127, 0, 64, 0, 0))
    reference = Bench(Strategy.LOOK_AHEAD).selector
    reference.charge_j = charge_j = (100 * 64 / 127 + 0.01) * KWH
    reference.step(now, 0.0)
    board = Outputs(source=codes.DIESEL, diesel_w=300e3, charge_j=charge_j - less_kwh * KWH)
    reference = settle_selector(reference, board, lambda _: True)
    reference.step(now, 0.0)
    assert (reference.diesel_w, reference.charge_j) == (300e3 * follows, charge_j)


@pytest.mark.parametrize(("late_s", "runs_on"), [(2.605, True), (2.597, False)])
def test_the_reference_follows_a_diesel_that_runs_on_only_if_the_boards_lateness_calls_for_that(late_s, runs_on):
    """Power may come from 2.6 s of lateness on, and the reference has just under that."""
    reference = Bench(Strategy.LOOK_AHEAD).selector
    reference.running = True
    reference.step(Demand(0.0, 0.0, False, False, False, False, ChargeRule(0.0, 0, 0, 0, 0, 0, 0)), 0.0)
    board = Outputs(source=codes.DIESEL, charge_j=reference.charge_j, late_s=late_s)
    assert not reference.running
    assert settle_selector(reference, board, lambda shown: shown.late_s > 2.6).running == runs_on
