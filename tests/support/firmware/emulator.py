"""Running the firmware's machine code in the RP2040 emulator, where that is possible."""

from functools import partial
from importlib.util import find_spec
from itertools import pairwise

import pytest

from notchwise.device.emulator import find_uf2
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.simulation.world import World
from support.data import image_for, planned, tables_for

MISSING = ""
"""Why the emulator cannot run here, if it cannot."""
if not find_spec("rp2040py"):
    MISSING = 'notchwise is installed without its "emulator" extra'
elif not find_uf2():
    MISSING = "there is no MicroPython image; set NOTCHWISE_UF2 to a Pico's .uf2 file"
needs_emulator = pytest.mark.skipif(bool(MISSING), reason=MISSING)


def compare_with_virtual_board(vehicle, route, driver, ticks):
    """Drive for some ticks, with every report equal on both boards. Returns the simulated world."""
    image = image_for(vehicle, route, driver)
    world, readout = World(planned(vehicle, route), tables_for(vehicle, route, driver)), Readout()
    with connect("virtual") as virtual, connect("emulator", image) as chip:
        virtual.upload(image)
        virtual.start()
        chip.start()
        while not world.over and world.ticks < ticks:
            inputs = world.inputs()
            expected = virtual.tick(inputs)
            assert chip.tick(inputs) == expected, f"tick {world.ticks}"
            world.step(readout(expected))
    return world


def pulse(emulator, pin, edges_s):
    """A rising edge at each of these times from now. The pin falls halfway between them."""
    for last_s, edge_s in pairwise((0.0, *edges_s)):
        emulator.after((last_s + edge_s) / 2, partial(emulator.set_pin, pin, False))
        emulator.after(edge_s, partial(emulator.set_pin, pin, True))
