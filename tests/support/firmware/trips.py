"""Short made-up trips in closed loop, recorded once as raw inputs and the float reference's answers."""

from array import array
from dataclasses import replace
from functools import cache

from firmware import state
from notchwise import load_vehicle, plan
from notchwise.device.readout import Readout
from notchwise.model.driver import HUMAN, IDEAL, SKILLED
from notchwise.model.route import Route, Stop
from notchwise.model.street import HoldUp, Street
from notchwise.simulation.world import World
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from support.firmware.controllers import reference, started
from support.host.made import line

HILLY = line(350, limits=((0, 14), (150, 7), (190, 14)), gradients=((0, 0), (80, 20), (220, -25)))
PLUGGED = Route("plugged", (Stop("A", 0), Stop("B", 200, dwell_s=10, charging=True), Stop("C", 300)))
STREET = replace(
    line(400, 750, street=Street()),
    stops=(Stop("A", 0), Stop("B", 400, dwell_s=10, hold_ups=(HoldUp(0.6, 12, 150),)), Stop("C", 750)),
)
WEAK_REGENERATION = "metro with half its electric brake"
TRIPS = {
    "tram": ("kt4su", HILLY, IDEAL, ()),
    "tram on a bad day": ("kt4su", HILLY, HUMAN, ("load", "noise")),
    "tram by its cues": ("kt4su", HILLY, SKILLED, ("red-light",)),
    "modern tram on a street": ("low-floor-tram", STREET, SKILLED, ("late-departure",)),
    WEAK_REGENERATION: ("metro-unit", line(900, limits=((0, 22),)), SKILLED, ()),
    "hybrid": ("hybrid-demu", PLUGGED, IDEAL, ()),
}


@cache
def _prepared(name):
    vehicle, route, driver, _ = TRIPS[name]
    vehicle = load_vehicle(vehicle)
    if name == WEAK_REGENERATION:
        electric = vehicle.brakes.electric
        halved = replace(electric.curve_n, ys=tuple(force_n / 2 for force_n in electric.curve_n.ys))
        vehicle = replace(vehicle, brakes=replace(vehicle.brakes, electric=replace(electric, curve_n=halved)))
    if hybrid := vehicle.hybrid:
        storage = replace(hybrid.storage, capacity_j=8 * 3.6e6)
        vehicle = replace(vehicle, hybrid=replace(hybrid, storage=storage))
    planned = plan(vehicle, route, law="optimal", supplement_percent=20)
    tables = build_tables([planned], driver)
    return planned, tables, write_image(tables)


def player(name):
    """A function from a tick's raw inputs to the firmware's outputs and its state."""
    planned, _, image = _prepared(name)
    hybrid = planned.vehicle.hybrid
    unit, readout = started(image), Readout(hybrid.fuel_price_kg if hybrid else 1.0)

    def tick(inputs):
        unit.state[state.RAW_PULSES : state.RAW_BUTTONS + 1] = array("i", inputs)
        unit.tick()
        if unit.state[state.LEG_WANTED]:
            unit.load_leg()
        return readout(unit.state), unit.state

    return tick


@cache
def recorded(name):
    """By tick: the inputs, and the reference's outputs and learnt voltage. The firmware only settles ties."""
    planned, tables, _ = _prepared(name)
    world, unit = World(planned, tables, *TRIPS[name][2:]), reference(tables)
    tick, ticks = player(name), []
    while not world.over:
        inputs = world.inputs()
        shown, _ = tick(inputs)
        unit.tick(inputs, shown)
        unit.settle(shown)
        expected = unit._outputs()
        ticks.append((inputs, expected, unit.dynamics.voltage))
        world.step(expected)
    assert world.arrived
    return ticks
