"""Running one driven trip's demand through the firmware's selector with other plants and strategies."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from firmware import state
from notchwise.common import outputs, scales
from notchwise.model.driver import SKILLED
from notchwise.simulation.power_plant import PowerPlant
from notchwise.simulation.world import World
from notchwise.tables.build import with_charge_rules
from notchwise.tick import Outputs
from notchwise.validation.hybrid_result import hybrid_result
from support.data import planned, tables_for
from support.host.trips import board_with, ticker


class Driven(NamedTuple):
    words: np.ndarray
    """The words of the state that the rest of the firmware writes."""
    ticks: list
    """By tick: those words as the selector found them, the traction power wanted, and whether a socket was at hand."""


@cache
def driven(route, driver, scenarios=(), seed=0):
    tables = tables_for("hybrid-demu", route, driver)
    world, found, left = World(planned("hybrid-demu", route), tables, driver, scenarios, seed), [], []
    with board_with(tables) as board:
        board.start()
        unit, tick = board.loop.unit, ticker(board, tables)
        select = unit._select
        left.append(unit.state[:])

        def watched(s, car, leg):
            found.append(s[:])
            select(s, car, leg)
            left.append(s[:])

        unit._select = watched
        while not world.over:
            world.step(tick(world.inputs()))
    states, plant = np.array(found), world.motion.plant
    written = (states != np.array(left[:-1])).any(axis=0)
    written[outputs.FLAGS] = False  # The selector shares this word, and reads only its own bits.
    return Driven(np.flatnonzero(written), list(zip(states[:, written], plant.asked_w, plant.sockets, strict=True)))


def variant(price_ratio, capacity_kwh, strategy="look-ahead"):
    """The price ratio is that of the grid to the diesel at its best point."""
    hybrid = planned("hybrid-demu", "regional-line").vehicle.hybrid
    storage = replace(hybrid.storage, capacity_j=capacity_kwh * 3.6e6)
    return replace(hybrid, storage=storage, grid_price_j=price_ratio * hybrid.direct_price_j, strategy=strategy)


@lru_cache(maxsize=4)
def _tables(route, hybrid):
    plan, tables = planned("hybrid-demu", route), tables_for("hybrid-demu", route, SKILLED)
    vehicle, (trip,) = replace(plan.vehicle, hybrid=hybrid), tables.trips
    legs = with_charge_rules(replace(plan, vehicle=vehicle), trip.legs, tables.ladder)
    return replace(tables, vehicle=vehicle, trips=(replace(trip, legs=legs),))


def replayed(route, trip, hybrid):
    """The plant afterwards, and by tick the selector's flags, the plant's charge and its shortfall so far.

    The selector reads the powers of traction and storage exactly.
    """
    tables, plant, traction_w, history = _tables(route, hybrid), PowerPlant(hybrid), 0.0, []
    last_leg, loaded_leg = len(tables.trips[0].legs) - 1, 0
    with board_with(tables) as board:
        board.start()
        unit, s = board.loop.unit, board.state
        view = np.frombuffer(s, np.int32)
        for values, asked_w, at_socket in trip.ticks:
            view[trip.words] = values
            if (leg := min(s[outputs.LEG], last_leg)) != loaded_leg:
                unit.tables.load_leg(leg, -1)
                loaded_leg = leg
            s[state.TRACTION_W] = round(traction_w)
            s[state.MEASURED_STORAGE_W] = round(plant.storage_w)
            s[state.RAW_STORAGE] = scales.ADC_ZERO  # Only a reading at a rail would matter.
            unit._select(s, unit.tables.car, unit.tables.leg)
            command = Outputs(
                source=s[outputs.SOURCE],
                flags=s[outputs.FLAGS],
                diesel_w=s[outputs.DIESEL_W],
                storage_w=s[outputs.STORAGE_W],
            )
            traction_w = plant.supply(asked_w, command, at_socket)
            history.append((command.flags, plant.charge_j, plant.shortfall_j))
    return plant, history


def ends_at_socket(route):
    return planned("hybrid-demu", route).route.stops[-1].charging


def replayed_result(route, trip, hybrid):
    return hybrid_result(replayed(route, trip, hybrid)[0], ends_at_socket(route))
