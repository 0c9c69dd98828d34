"""Sensors that stick, open, short or jump, on the virtual board."""

from random import Random

import numpy as np
import pytest
from support.data import image_for, planned, tables_for
from support.host.trips import board_with, ticker

from notchwise import Rig, load_vehicle, plan
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.model.route import Route, Steps, Stop
from notchwise.simulation.heedless import HeedlessDriver
from notchwise.simulation.physics import Physics
from notchwise.simulation.world import World
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.validation.audit.envelope import braking_run
from shared import codes, scales

TRIP = ("kt4su", "tram-line")
LEG = {"leg": 1, "law": "optimal"}
STARTING, PULLING, COASTING = 0, 40, 400


def stuck(sensor):
    return lambda inputs, first, random: inputs._replace(**{sensor: getattr(first, sensor)})


def at(sensor, reading):
    return lambda inputs, first, random: inputs._replace(**{sensor: reading})


def jumping(sensor, size):
    return lambda inputs, first, random: inputs._replace(
        **{sensor: getattr(inputs, sensor) + random.randrange(size) & 0xFFFF}
    )


def run(fault, from_tick, ticks):
    """The board's outputs by tick. The driver goes on by the last advice, and a stuck counter loses its pulses."""
    tables = tables_for(*TRIP, **LEG)
    world, readout, random = World(planned(*TRIP, **LEG), tables), Readout(), Random(1)
    outputs, lost_pulses = [], 0
    with connect("virtual") as board:
        board.upload(image_for(*TRIP, **LEG))
        board.start()
        while world.ticks < from_tick + ticks + 80:
            true = inputs = world.inputs()._replace(voltage=scales.ADC_NOMINAL_VOLTAGE)
            if world.ticks == from_tick:
                first = true
            if from_tick <= world.ticks < from_tick + ticks:
                inputs = fault(true, first, random)
                lost_pulses = true.pulses - inputs.pulses
            else:
                inputs = true._replace(pulses=true.pulses - lost_pulses & 0xFFFF)
            outputs.append(readout(board.tick(inputs)))
            world.step(next(shown for shown in reversed(outputs) if shown.status == codes.OK))
    return outputs, world


@pytest.mark.parametrize(
    ("fault", "from_tick", "ticks", "status"),
    [
        (stuck("pulses"), COASTING, 40, codes.WHEEL_SENSOR),
        (stuck("pulses"), STARTING, 25, codes.WHEEL_SENSOR),
        (jumping("pulses", 200), COASTING, 40, codes.WHEEL_SENSOR),
        (at("traction", 0), COASTING, 60, codes.CURRENT_SENSOR),
        (at("traction", 0xFFF0), PULLING, 25, codes.CURRENT_SENSOR),
        (at("traction", scales.ADC_ZERO), PULLING, 25, codes.CURRENT_SENSOR),
        (at("traction", 52_000), COASTING, 60, codes.CURRENT_SENSOR),
        (jumping("traction", 30_000), COASTING, 60, codes.CURRENT_SENSOR),
        (at("voltage", 1), COASTING, 60, codes.VOLTAGE_SENSOR),
        (at("voltage", 0xFFF0), COASTING, 60, codes.VOLTAGE_SENSOR),
    ],
    ids=[
        "wheel stuck at speed",
        "wheel stuck at the start",
        "wheel jumping",
        "current shorted",
        "current open",
        "current stuck at zero",
        "current stuck high",
        "current jumping",
        "voltage shorted",
        "voltage open",
    ],
)
def test_a_faulty_sensor_gives_no_advice_and_its_name_within_a_second_and_advice_comes_back(
    fault, from_tick, ticks, status
):
    outputs, world = run(fault, from_tick, ticks)
    blamed = outputs[from_tick + 19]
    assert all(shown.status == codes.OK for shown in outputs[:from_tick])
    assert (blamed.status, blamed.advised_notch, blamed.target_m_s) == (status, 0, 0)
    assert outputs[-1].status == codes.OK and outputs[-1].target_m_s > 0
    assert outputs[-1].position_m == pytest.approx(world.motion.position_m, abs=4)


def test_after_long_without_the_wheel_the_position_is_lost_and_not_guessed():
    outputs, _ = run(stuck("pulses"), COASTING, 150)
    assert (outputs[-1].status, outputs[-1].advised_notch) == (codes.POSITION_LOST, 0)


def test_a_burst_of_full_power_between_braking_and_coasting_is_no_fault_of_the_current_sensor():
    """The driver who ignores the cues does that before the limit on the last leg, and then ran 5.5 km/h over it."""
    plan, tables = planned(*TRIP, leg=11), tables_for(*TRIP, leg=11)
    with board_with(tables) as board:
        board.start()
        world = World(plan, tables, heedless=HeedlessDriver(heeds_envelope=True))
        assert all(check.met for check in braking_run(world, ticker(board, tables), 0.0))


def test_a_gentle_start_just_short_of_a_steep_descent_is_no_fault_of_the_current_sensor():
    """The unit takes the tram to be at the mark, where the descent begins. It is still on the level."""
    tram = load_vehicle("kt4su")
    hill = Route("Hill", (Stop("Top", 0), Stop("Foot", 400, 70)), gradients=Steps((0.0,), (-0.07,)))
    physics = Physics(tram)
    gentle = physics.notches[physics.neutral + 3]
    with Rig(write_image(build_tables([plan(tram, hill)])), "in-process") as rig:
        at_m = speed_m_s = 0.0
        for tick in range(-20, 50):
            force_n, power_w = (np.interp(speed_m_s, physics.speeds_m_s, each) for each in gentle[:2])
            speed_m_s += (tick >= 0) * (force_n - physics.resistance_n[0]) / tram.inertia_kg / 20
            at_m += speed_m_s / 20
            assert rig.step(at_m, (tick >= 0) * power_w / tram.line_voltage_v).status == "ok", tick
