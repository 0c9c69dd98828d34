import os
import signal
import subprocess
import sys
from dataclasses import replace
from threading import Event

import pytest
from support.host.made import block, line

from notchwise import InfeasibleError, plan
from notchwise.model.driver import IDEAL
from notchwise.tables import parallel
from notchwise.tables.build import build_tables, vehicle_tables
from notchwise.tables.content import LegTimes
from notchwise.tables.cue_timing import cue_timing_for
from notchwise.tables.image.writer import write_image
from notchwise.tables.leg import LegOrder, build_leg
from notchwise.tables.traction import Traction

ROUTE = line(400, 900, 1200, 2000, limits=((0, 15), (1000, 10)), gradients=((0, 5), (700, -10)))


@pytest.fixture
def built_here(monkeypatch):
    """The legs built in this process, which holds its first one back until the worker has done all it can."""
    legs, fed, feed = [], Event(), parallel._feed

    def feed_and_tell(*arguments):
        feed(*arguments)
        fed.set()

    def build(order):
        assert fed.wait(120)
        legs.append(order.leg)
        return build_leg(order)

    monkeypatch.setattr(parallel, "_feed", feed_and_tell)
    build.__module__, build.__qualname__ = parallel.__name__, "build_leg"  # A worker finds the real one by that name.
    monkeypatch.setattr(parallel, "build_leg", build)
    return legs


def orders_on(route):
    ladder = vehicle_tables(block())
    how = LegTimes(0.0, 120.0), Traction.at_pantograph(ladder), IDEAL, cue_timing_for(IDEAL, ladder)
    return [LegOrder(block(), route, leg, *how) for leg in (1, 2, 3, 4)]


def test_a_worker_builds_the_same_bytes(request):
    plans, told = [plan(block(), ROUTE)], []
    in_series = write_image(build_tables(plans, workers=0))
    here = request.getfixturevalue("built_here")
    assert write_image(build_tables(plans, progress=lambda *step: told.append(step[1:]), workers=1)) == in_series
    assert here in ([], [1])
    assert told == sorted(told) and told[-1] == (4, 4)


def test_the_first_faulty_leg_is_reported_in_its_own_words(built_here):
    walls = line(400, 900, 1200, 2000, gradients=((0, 0), (400, -200), (900, 0), (1200, -300)))
    with pytest.raises(InfeasibleError, match=r"^leg 2 \(S1 to S2\): the gradient of -200 per mille at \d+ m outruns"):
        parallel.build_legs(orders_on(walls), workers=1)


def test_the_legs_of_a_worker_that_dies_are_built_here(built_here, monkeypatch):
    monkeypatch.setattr(parallel, "COMMAND", ("-c", "raise SystemExit(1)"))
    assert [leg.length_m for leg in parallel.build_legs(orders_on(ROUTE), workers=1)] == [400, 500, 300, 800]
    assert built_here == [1, 2, 3, 4]


def test_a_worker_that_cannot_start_is_done_without(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert parallel.build_legs([replace(orders_on(ROUTE)[0], leg=2)], workers=1)[0].length_m == 500


@pytest.mark.parametrize(
    ("cores", "work_s", "legs", "workers"),
    [(8, 2, 50, 0), (8, 5, 50, 2), (8, 60, 1, 0), (1, 60, 50, 0), (4, 60, 50, 3)],
)
def test_workers_start_only_where_they_pay(monkeypatch, cores, work_s, legs, workers):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    assert parallel.workers_for(work_s, legs) == workers


SCRIPT = """
import os, signal, time
from notchwise import load_route, load_vehicle, plan
from notchwise.tables.build import build_tables

def ctrl_c(*step):
    os.killpg(0, signal.SIGINT)
    time.sleep(60)

signal.signal(signal.SIGINT, signal.default_int_handler)
print("started")
plans = [plan(load_vehicle("hybrid-demu"), load_route("regional-line"))]
print("built", len(build_tables(plans, workers=1).trips))
try:
    build_tables(plans, progress=ctrl_c, workers=2)
except KeyboardInterrupt:
    print("interrupted")
try:
    os.waitpid(-1, os.WNOHANG)
except ChildProcessError:
    print("no worker left")
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs process groups")
@pytest.mark.slow
def test_a_script_without_a_main_guard_runs_once_and_ctrl_c_leaves_nothing_behind(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, start_new_session=True, timeout=300
    )
    assert (done.stdout.splitlines(), done.stderr) == (["started", "built 1", "interrupted", "no worker left"], "")
