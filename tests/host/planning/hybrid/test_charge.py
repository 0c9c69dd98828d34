from dataclasses import replace

import numpy as np
import pytest
from support.data import planned
from support.host.cli import run

from notchwise import size_storage
from notchwise.depot.sizing.storage import diesel_to_grid_ratio, station_stops
from notchwise.model.curve import Curve
from notchwise.model.hybrid import Diesel, Hybrid, Storage
from notchwise.planning.hybrid.bill import Bill, diesel_only
from notchwise.planning.hybrid.charge import cheapest_bill, least_cost
from notchwise.planning.hybrid.load import Load

KWH = 3.6e6
# Without losses: 36 kg/h idling and 0.2 kg/kWh on top, up to 900 kW; 0.1 kg a start; fuel at 1 a kg.
PLANT = Hybrid(
    Diesel(Curve((0.0, 900e3), (0.01, 0.06)), 0.1, 60, 30, 1.0, 1.0),
    Storage(20 * KWH, 0.0, 1.0, 0.5, 1e6, 1e6, 1e6, 1.0, 1.0),
    auxiliaries_w=0,
    fuel_price_kg=1,
    grid_price_j=0.05 / KWH,
)


def load(*stretches):
    """Each is seconds, kW, and whether the grid is at hand."""
    demand_w, socket = np.concatenate([np.tile([1e3 * kw, grid], (s // 2, 1)) for s, kw, grid in stretches]).T
    return Load(2.0, demand_w, demand_w, socket, 0 * socket, 0 * socket)


def test_the_optimum_makes_a_light_load_in_one_burst_at_full_power():
    # 90 kW for 600 s is 15 kWh: one start and 60 s at 900 kW. Left running, it would idle for all 600 s.
    light = load((600, 90, 0))
    assert least_cost(PLANT, light, 10 * KWH).cost(PLANT) == pytest.approx(0.1 + 0.6 + 3, rel=0.005)
    assert diesel_only(PLANT, light).cost(PLANT) == pytest.approx(0.1 + 6 + 3)


def test_the_optimum_keeps_the_least_time_on():
    # Ten seconds beyond the storage force a start, and then 60 s of idling.
    weak = replace(PLANT, storage=replace(PLANT.storage, max_discharge_w=500e3))
    assert least_cost(weak, load((10, 720, 0), (100, 0, 0)), 10 * KWH).fuel_kg == pytest.approx(
        0.1 + 0.6 + 0.4, rel=0.01
    )


def test_the_optimum_takes_the_grid_where_it_is_cheaper():
    bill = least_cost(PLANT, load((100, 180, 0), (60, 0, 1)), 10 * KWH)
    assert (bill.fuel_kg, bill.grid_j / KWH) == pytest.approx((0, 5), abs=0.02)


def test_wear_stops_the_optimum_from_cycling_the_storage():
    # The burst saves 5.4 kg of idling, and takes 13.5 kWh through the storage. That pays below 0.4 a kWh.
    def worn(price_kwh):
        return replace(PLANT, storage=replace(PLANT.storage, wear_price_j=price_kwh / KWH))

    light = load((600, 90, 0))
    assert least_cost(worn(0.1), light, 10 * KWH).cost(worn(0.1)) == pytest.approx(3.7 + 1.35, rel=0.01)
    assert cheapest_bill(worn(1.0), light).cycled_j == pytest.approx(0, abs=0.05 * KWH)


def test_missing_charge_is_put_back_by_the_diesel_unless_the_last_stop_has_a_socket():
    # 6 kWh are missing. At its best point, the diesel burns 0.24 kg for each.
    used = Bill(1.0, 0.0, 4 * KWH)
    assert used.restored(PLANT, at_socket=True).cost(PLANT) == pytest.approx(1 + 6 * 0.05)
    assert used.restored(PLANT, at_socket=False).cost(PLANT) == pytest.approx(1 + 6 * 0.24)


def test_diesel_through_the_storage_costs_1_189_times_its_price_at_the_shaft():
    hybrid = planned("hybrid-demu", "regional-line").vehicle.hybrid
    assert hybrid.through_storage_factor == pytest.approx(1.189, abs=5e-4)
    assert hybrid.stored_diesel_price_j * KWH == pytest.approx(1.5 * 0.2401 * 1.1887, rel=2e-4)


def test_the_sizing_bound_is_that_worked_out_by_hand():
    # c_b = 0.36015 / 0.931, c_d = c_b / 0.90364 and c_grid = 0.16 / 0.90364, so k = 0.20978 / 0.04125.
    sizing = size_storage(planned("hybrid-demu", "regional-line"), [30, 100])
    assert sizing.diesel_to_grid_ratio == pytest.approx(5.085, abs=2e-3)
    assert sizing.route_kwh == pytest.approx(50.45 + 50 * 1450 / 3600, rel=0.01)
    assert sizing.capacity_kwh == pytest.approx(sizing.route_kwh / 6.085 / 0.7, rel=1e-3)
    assert sizing.diesel_only_cost > sizing.costs[0].cost > sizing.costs[1].cost


def test_a_larger_storage_makes_the_vehicle_heavier_and_can_cost_more():
    # With the grid dearer than diesel, charge beyond what the trip regenerates is only weight.
    plan = planned("hybrid-demu", "regional-line")
    dear = replace(plan.vehicle, hybrid=replace(plan.vehicle.hybrid, grid_price_j=1 / KWH))
    small, large = size_storage(replace(plan, vehicle=dear), [200, 700]).costs
    assert large.mass_t - small.mass_t == pytest.approx(500 * 12 / 1000)
    assert large.cost > 1.01 * small.cost


def test_stations_come_where_one_charge_runs_out():
    assert station_stops([4, 5, -2, 3, 8, 12], 10) == [4, 5]


def test_prices_can_leave_the_bound_without_meaning():
    assert diesel_to_grid_ratio(0.3, 0.35, 0.3) is None and diesel_to_grid_ratio(0.3, 0.3, 0.1) is None


def test_size_storage_draws_its_plot_and_needs_a_hybrid(tmp_path):
    outcome = run("size", "storage", "hybrid-demu", "regional-line", "--capacity", 50, "--plot", tmp_path / "s.png")
    assert "Bound:" in outcome.out and (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")
    assert "no [hybrid] table" in run("size", "storage", "kt4su", "hop-300m").err
