"""Running one driven trip's demand through other plants and strategies, without driving it again."""

from dataclasses import replace
from functools import cache

from notchwise.common import codes, tuning
from notchwise.model.driver import SKILLED
from notchwise.reference.control.selector import Selector
from notchwise.reference.curves import rule_at
from notchwise.simulation.power_plant import PowerPlant
from notchwise.simulation.world import World
from notchwise.tables.build import with_charge_rules
from notchwise.tick import Outputs
from notchwise.validation.closed_loop import reference_for
from notchwise.validation.hybrid_result import hybrid_result
from support.data import planned, tables_for
from support.host.trips import board_with, ticker


@cache
def driven(route, driver, scenarios=(), seed=0):
    """By tick: the selector's situation, the leg, the place for its rule, the power wanted, and the socket."""
    tables = tables_for("hybrid-demu", route, driver)
    world, ticks = World(planned("hybrid-demu", route), tables, driver, scenarios, seed), []
    with board_with(tables) as board:
        board.start()
        unit, tick = reference_for(board, tables), ticker(board, tables)
        step, plant = unit.selector.step, world.motion.plant

        def watched(now, *readings):
            at_stop = unit.odometry.standing and unit.phase == codes.DWELL
            leg = next(number for number, each in enumerate(unit.legs) if each is unit.adviser.leg)
            ticks.append((now, leg, 0.0 if at_stop else max(unit.position_m, tuning.FIRST_RULE_M)))
            step(now, *readings)

        unit.selector.step = watched
        while not world.over:
            inputs = world.inputs()
            world.step(unit.tick(inputs, tick(inputs)))
    return [(*tick, *load) for tick, *load in zip(ticks, plant.asked_w, plant.sockets, strict=True)]


def variant(price_ratio, capacity_kwh, strategy="look-ahead"):
    """The price ratio is that of the grid to the diesel at its best point."""
    hybrid = planned("hybrid-demu", "regional-line").vehicle.hybrid
    storage = replace(hybrid.storage, capacity_j=capacity_kwh * 3.6e6)
    return replace(hybrid, storage=storage, grid_price_j=price_ratio * hybrid.direct_price_j, strategy=strategy)


@cache
def _legs(route, hybrid):
    plan, tables = planned("hybrid-demu", route), tables_for("hybrid-demu", route, SKILLED)
    return with_charge_rules(
        replace(plan, vehicle=replace(plan.vehicle, hybrid=hybrid)), tables.trips[0].legs, tables.ladder
    )


def replayed(route, ticks, hybrid):
    """The plant afterwards, and by tick the selector's flags, the plant's charge and its shortfall so far."""
    legs, selector, plant, traction_w, history = _legs(route, hybrid), Selector(hybrid), PowerPlant(hybrid), 0.0, []
    for now, index, position_m, asked_w, at_socket in ticks:
        selector.step(now._replace(traction_w=traction_w, rule=rule_at(legs[index], position_m)), plant.storage_w)
        command = Outputs(
            source=selector.source, flags=selector.flags, diesel_w=selector.diesel_w, storage_w=selector.storage_w
        )
        traction_w = plant.supply(asked_w, command, at_socket)
        history.append((selector.flags, plant.charge_j, plant.shortfall_j))
    return plant, history


def ends_at_socket(route):
    return planned("hybrid-demu", route).route.stops[-1].charging


def replayed_result(route, ticks, hybrid):
    return hybrid_result(replayed(route, ticks, hybrid)[0], ends_at_socket(route))
