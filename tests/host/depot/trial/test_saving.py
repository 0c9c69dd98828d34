"""Made-up runs whose energy follows a known law: it goes with the load, and with 1 over the square of the time."""

from dataclasses import replace

import numpy as np
import pytest
from support.data import SAMPLES
from support.host.cli import run
from support.host.logged import logged_trip
from support.host.made import line

from notchwise import InputError, load_vehicle, plan
from notchwise.depot.trial.runs import LegKey, LoggedRun, runs_in
from notchwise.depot.trial.saving import estimate_saving
from notchwise.formats.recordings.trip_log import read_log
from notchwise.model.route import Stop
from notchwise.simulation.scenarios import Scenario
from notchwise.simulation.traffic import Halt, Traffic
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image


def made_runs(seed, saving, trips=(8, 8), slower=1.0, heavier=1.0):
    """The last two are the advised trips' time and load, over the silent ones'. Each trip's driver has a style."""
    random, runs = np.random.default_rng(seed), []
    for journey, silent in enumerate(np.repeat([True, False], trips).tolist()):
        style, load = random.normal(1, 0.04), random.normal(1 if silent else heavier, 0.06)
        for leg, usual_j in enumerate((1e6, 3e6, 0.5e6, 2e6), 1):
            time = random.normal(1 if silent else slower, 0.05)
            energy_j = usual_j * style * load / time**2 * random.normal(1, 0.05) * (1 if silent else 1 - saving)
            runs.append(
                LoggedRun(LegKey(1, 1, leg), journey, silent, energy_j, energy_j, 60 * time, 0, load, 0.0, False)
            )
    return runs


@pytest.mark.parametrize(("saving", "trips"), [(0.0, (8, 8)), (0.06, (5, 15))])
def test_the_interval_covers_the_true_saving_95_times_in_100(saving, trips):
    found = [estimate_saving(made_runs(seed, saving, trips, 1.03, 0.97)) for seed in range(200)]
    assert np.mean([each.low <= saving <= each.high for each in found]) == pytest.approx(0.96, abs=0.03)


def test_slower_and_lighter_trips_are_not_taken_for_a_saving():
    found = estimate_saving(made_runs(0, 0.0, (60, 60), slower=1.05, heavier=0.92))
    assert found.raw == pytest.approx(1 - 0.92 / 1.05**2, abs=0.03) and abs(found.share) < 0.02 and not found.clear


def test_the_very_same_driving_saves_nothing():
    silent = [each for each in made_runs(0, 0.0) if each.silent]
    found = estimate_saving(silent + [each._replace(journey=each.journey + 8, silent=False) for each in silent])
    assert found.share == pytest.approx(0, abs=1e-6) and found.low < 0 < found.high


def test_the_further_trips_that_are_asked_for_give_a_clear_answer_four_times_in_five():
    first = next(
        s for s in (estimate_saving(made_runs(seed, 0.03)) for seed in range(99)) if abs(s.share - 0.03) < 0.002
    )
    each = 8 + first.more_trips // 2
    clear = [estimate_saving(made_runs(seed, first.share, (each, each))).clear for seed in range(40)]
    assert first.more_trips > 20 and np.mean(clear) == pytest.approx(0.8, abs=0.2)


def test_too_few_trips_are_refused():
    with pytest.raises(InputError, match="the logs have 2 and 8"):
        estimate_saving(made_runs(0, 0.0, (2, 8)))
    outcome = run("trips", "compare", SAMPLES / "log-v1.nwl")
    assert outcome.code == 2 and "3 movements from older firmware" in outcome.err


def test_a_version_2_log_opens_whole():
    """A silent trip over two legs, with a red light on the second."""
    (first, second), notes = runs_in([read_log((SAMPLES / "log-v2.nwl").read_bytes())])
    assert (first.silent, first.halts, second.halts, notes) == (True, 0, 1, [])
    assert second.inertia_ratio == pytest.approx(1.18, abs=0.05) and second.late_s > 10


def test_boards_logs_give_a_page_with_the_true_energies_and_arrivals(tmp_path):
    route = replace(line(200), stops=(Stop("A", 0), Stop("<B>", 100, 28, 5), Stop("C", 200, 61)))
    planned, paths, worlds = plan(load_vehicle("kt4su"), route, law="optimal"), [], []
    tables = build_tables([planned])
    for seed in range(6):
        day = Scenario(traffic=Traffic((Halt(150, 10),) if seed == 1 else ()), mass_ratio=1.2 - seed / 50)
        log, world = logged_trip(planned, tables, 0, day, seed, silent=bool(seed % 2), port="in-process")
        paths, worlds = [*paths, tmp_path / f"{seed}.nwl"], [*worlds, world]
        paths[-1].write_bytes(log)
    (tmp_path / "i.nwt").write_bytes(write_image(tables))
    arguments = (*paths, paths[0], "--image", tmp_path / "i.nwt", "-o", tmp_path / "trial.html", "--json")
    result = run("trips", "compare", *arguments).json
    for name, true in (("advised", worlds[::2]), ("silent", worlds[1::2])):
        runs = [each for world in true for each in world.runs]
        assert (result[name]["trips"], result[name]["legs"]) == (3, 6)
        assert result[name]["kwh_per_leg"] == pytest.approx(np.mean([r.drawn_j for r in runs]) / 3.6e6, rel=0.03)
        assert result[name]["late_percent"] == pytest.approx(100 * np.mean([r.arrival_s - r.due_s > 5 for r in runs]))
    page = (tmp_path / "trial.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("&lt;B&gt;", "no real service data", "more than one log", "95 % confidence"))
