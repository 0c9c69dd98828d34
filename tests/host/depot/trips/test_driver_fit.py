from dataclasses import replace
from random import Random

import numpy as np
import pytest
from support.data import SAMPLES
from support.host.cli import run
from support.host.made import line

from notchwise import load_vehicle, plan
from notchwise.depot.trips.driver_fit import fit_driver
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.formats.native.driver_file import load_driver
from notchwise.formats.recordings.trip_log import read_log
from notchwise.model.driver import HUMAN
from notchwise.model.route import Route, Stop
from notchwise.simulation.world import World
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from shared import messages


def logged(planned_trip, model, prepare=lambda world: None):
    tables = build_tables([planned_trip], model)
    world, readout = World(planned_trip, tables, model), Readout()
    prepare(world)
    with connect("virtual") as board:
        board.upload(write_image(tables))
        board.start(mode=messages.LOCKSTEP + messages.KEEP)
        while not world.over:
            world.step(readout(board.tick(world.inputs())))
        for _ in range(30):
            board.tick(world.inputs())
        return board.pull_log()


@pytest.mark.slow
def test_a_known_matrix_is_recovered_from_a_simulated_trip():
    # From brake 2 to power 3. The driver pays no heed to the advice, and stops after a quarter of an hour.
    known = {-2: (0, 0.04), -1: (0.015, 0.03), 0: (0.015, 0.02), 1: (0.02, 0.015), 2: (0.025, 0.01), 3: (0.035, 0)}
    random = Random(1)

    def by_the_chain(world):
        def step(shown, motion, view):
            draw, (down, up) = random.random(), known[max(world.handle, -2)]
            if world.clock_s > 900:
                world.abandoned = "done" if motion.speed_m_s == 0 else ""
                return -5
            return world.handle + (-1 if draw < down else draw < down + up)

        world.driver.step = step

    long = plan(load_vehicle("kt4su"), Route("long", (Stop("A", 0), Stop("B", 40_000))), law="optimal")
    fitted = fit_driver(read_log(logged(long, HUMAN, by_the_chain)).movements, "chain")
    assert np.array(fitted.model.moves[3:9]) == pytest.approx(np.array(list(known.values())), rel=0.3, abs=0.003)


@pytest.mark.slow
def test_reaction_and_compliance_are_recovered_and_build_takes_the_model(tmp_path):
    slow = replace(HUMAN, min_reaction_s=1.6, max_reaction_s=2.4, compliance=0.8)
    hops = line(*range(120, 3601, 120))
    hops = replace(hops, stops=tuple(replace(stop, dwell_s=6) for stop in hops.stops))
    (tmp_path / "day.nwl").write_bytes(
        logged(plan(load_vehicle("kt4su"), hops, law="optimal", supplement_percent=45), slow)
    )
    fitted = run("trips", "fit", tmp_path / "day.nwl", "-o", tmp_path / "crew.toml", "--json").json
    assert (fitted["min_reaction_s"], fitted["max_reaction_s"]) == pytest.approx((1.6, 2.4), abs=0.6)
    # A notch follower also has lapses between the prompts, so over seeds the fit gives 0.6 to 0.75.
    assert 0.55 < fitted["compliance"] < 0.85
    built = run("build", "kt4su", "hop-300m", "--driver", tmp_path / "crew.toml", "-o", tmp_path / "hop.nwt", "--json")
    assert built.json["driver"]["name"] == "crew"


def test_a_version_1_driver_model_opens_whole():
    assert load_driver(SAMPLES / "driver-v1.toml") == replace(
        HUMAN, name="sample", reads_cues=True, moves=((0, 0.02), (0.01, 0.03), (0.04, 0))
    )
