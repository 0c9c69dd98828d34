import numpy as np
import pytest
from support.host.hybrids import driven, replayed, replayed_result, variant

from notchwise.model.driver import HUMAN, SKILLED
from notchwise.model.hybrid import Strategy
from notchwise.reference.control.selector import Demand, Selector
from notchwise.validation.hybrid_result import bill_of
from shared import codes

LINE = "regional-line"


@pytest.mark.parametrize("strategy", Strategy)
@pytest.mark.slow
def test_every_strategy_balances_its_energy_and_keeps_the_plants_rules(strategy):
    hybrid = variant(0.5, 40, strategy)
    plant, history = replayed(LINE, driven(LINE, HUMAN), hybrid)
    flags, charge_j, shortfall_j = np.transpose(history)
    came_j = plant.diesel_j + plant.grid_j + plant.regenerated_j + hybrid.storage.initial_j + plant.shortfall_j
    assert came_j == pytest.approx(plant.demand_j + plant.storage_loss_j + plant.resistor_j + plant.charge_j, rel=1e-3)
    assert hybrid.storage.floor_j - 1 <= charge_j.min() and charge_j.max() <= hybrid.storage.ceiling_j + 1
    switches = np.flatnonzero(np.diff(flags.astype(int) & codes.DIESEL_ON, prepend=0))
    assert (np.diff(switches)[::2] >= 1200).all() and (np.diff(switches)[1::2] >= 600).all()
    # A shortfall is seen a tick after it begins, so only one that lasts can be flagged.
    short = np.diff(shortfall_j, prepend=0) > 0
    assert (flags[1:].astype(int) & codes.SHORTFALL)[short[1:] & short[:-1]].all()
    assert (plant.grid_j > 0) == hybrid.uses_grid


@pytest.mark.slow
def test_look_ahead_beats_the_papers_strategies_and_is_within_7_percent_of_the_optimum_with_a_small_storage():
    ticks, hybrid = driven(LINE, SKILLED), variant(0.5, 40)
    costs = {each: bill_of(replayed(LINE, ticks, variant(0.5, 40, each))[0], False).cost(hybrid) for each in Strategy}
    result = replayed_result(LINE, ticks, hybrid)
    assert min(costs, key=costs.get) == Strategy.LOOK_AHEAD
    assert 0.995 * result.optimal_cost < result.cost < 1.07 * result.optimal_cost < result.diesel_only_cost


def test_the_equivalent_cost_is_the_mean_of_what_went_in_and_discharging_leaves_it():
    hybrid = variant(0.5, 100, "grid-charged")
    selector = Selector(hybrid)
    selector.charge_j, before_j = hybrid.storage.floor_j + 30 * 3.6e6, selector.price_j

    def run(traction_w, seconds):
        for _ in range(20 * seconds):
            selector.step(Demand(traction_w, 0, False, False, False, False, None), traction_w + 50e3)

    run(-410e3, 100)  # 10 kWh at the link, of which 9.506 are stored, for nothing.
    assert selector.price_j == pytest.approx(before_j * 30 / 39.506, rel=1e-4)
    run(200e3, 20)
    assert selector.price_j == pytest.approx(before_j * 30 / 39.506, rel=1e-4)
