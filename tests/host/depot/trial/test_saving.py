"""Made-up trips whose energy follows a known law: it goes with the load, and lateness saves it at its price."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from support.data import SAMPLES
from support.host.cli import run
from support.host.logged import logged_trip
from support.host.made import line

from notchwise import InputError, load_vehicle, plan
from notchwise.depot.trial.runs import Journey, journeys_in
from notchwise.depot.trial.saving import estimate_saving
from notchwise.formats.recordings.run_summaries import Summary
from notchwise.formats.recordings.trip_log import TripLog, read_log
from notchwise.model.route import Stop
from notchwise.simulation.scenarios import Scenario
from notchwise.simulation.traffic import Halt, Traffic
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image

PRICE = 0.2


def made_trips(seed, saving, days=(8, 8), later_s=0.0, heavier=1.0, a_day=1):
    """The advised trips are so much later and heavier. Each day has its own driver, and the tables change once."""
    random, trips = np.random.default_rng(seed), []
    for day, silent in enumerate(np.repeat([True, False], days).tolist()):
        style, image = random.normal(1, 0.04), day % 2
        for _ in range(a_day):
            load = random.normal(1 if silent else heavier, 0.06)
            late_s = random.uniform(20, 60) + (0 if silent else later_s)
            share = style * load * random.normal(1, 0.025) * (1 if silent else 1 - saving)
            energy_j = (30e6 + 8e6 * image) * share - PRICE * 3.6e6 / 60 * 6 * (late_s - 40)
            when = date(2026, 6, 1) + timedelta(day)
            runs = [
                Summary("T1", 0, when, image, 1, leg, 1, 0, late_s, 60, energy_j / 4, 0, load, silent)
                for leg in (1, 2, 3, 4)
            ]
            trips.append(Journey(runs))
    return trips


def compared(*arguments, **more):
    return estimate_saving(made_trips(*arguments, **more), PRICE)


@pytest.mark.parametrize(("saving", "days", "a_day"), [(0.0, (8, 8), 1), (0.06, (6, 14), 1), (0.06, (7, 7), 5)])
def test_the_interval_covers_the_true_saving_95_times_in_100(saving, days, a_day):
    found = [compared(seed, saving, days, 10, 0.97, a_day) for seed in range(200)]
    assert np.mean([each.low <= saving <= each.high for each in found]) == pytest.approx(0.96, abs=0.035)


def test_later_and_lighter_trips_are_not_taken_for_a_saving():
    found = compared(0, 0.0, (60, 60), later_s=30, heavier=0.92)
    assert found.raw == pytest.approx(0.08 + 2.16 / 34, abs=0.03) and abs(found.share) < 0.02 and not found.clear


def test_the_very_same_driving_saves_nothing():
    silent = [each for each in made_trips(0, 0.0) if each.first.silent]
    advised = [Journey([run._replace(silent=False) for run in each.runs]) for each in silent]
    found = estimate_saving(silent + advised, PRICE)
    assert found.share == pytest.approx(0, abs=1e-6) and found.low < 0 < found.high


def test_the_further_trips_that_are_asked_for_give_a_clear_answer_four_times_in_five():
    first = next(each for each in (compared(seed, 0.03) for seed in range(99)) if abs(each.share - 0.03) < 0.002)
    each = 8 + first.more_trips // 2
    clear = [compared(seed, first.share, (each, each)).clear for seed in range(40)]
    assert first.more_trips > 20 and np.mean(clear) == pytest.approx(0.8, abs=0.2)


def test_too_few_trips_are_refused():
    with pytest.raises(InputError, match="the logs have 2 and 8"):
        compared(0, 0.0, (2, 8))
    outcome = run("trips", "compare", SAMPLES / "log-v1.nwl")
    assert outcome.code == 2 and "3 movements from older firmware" in outcome.err


def test_a_version_2_log_opens_whole():
    """A silent trip over two legs, with a red light on the second."""
    (trip,), notes = journeys_in([read_log((SAMPLES / "log-v2.nwl").read_bytes())], load_vehicle("kt4su"))
    first, second = trip.runs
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


def test_the_logs_of_unnamed_units_may_be_joined_into_one_file():
    """Both have a run with the serial number 0."""
    runs = [Summary("", 0, None, 1, 1, 1, 1, 0, 0.0, 60, energy_j, 0, 1.0, False) for energy_j in (1e6, 2e6)]
    journeys, notes = journeys_in([TripLog((), 0, summaries=tuple(runs))], load_vehicle("kt4su"))
    assert [each.energy_j for each in journeys] == [1e6, 2e6] and not notes
