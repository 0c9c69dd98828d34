"""A person's run at the desk, without the page."""

from dataclasses import replace

import pytest
from support.data import image_for, planned
from support.host.desks import lane

from notchwise import InputError
from notchwise.desk.logs import DeskLog
from notchwise.desk.run import Course, Run
from notchwise.desk.scores import own_score, yardsticks
from notchwise.desk.session import prepared_line
from notchwise.desk.view import line_message, state_message
from notchwise.device.in_process import InProcessBoard
from notchwise.formats.recordings.trip_log import read_log
from notchwise.model.driver import SKILLED
from notchwise.model.handle import Handle
from notchwise.planning.line import no_progress
from notchwise.simulation.person import PersonWorld
from notchwise.simulation.sensor_faults import FAULTS
from shared import codes

STREET = Course(traffic=True)


@pytest.fixture
def board():
    with InProcessBoard() as board:
        yield board


def drive(run, notch, until, most_s=200):
    run.world.person.notch = notch
    while not (until(run.world) or run.world.over):
        run.tick()
        assert run.world.clock_s < most_s


def by_the_braking_bar(run, short_m=0.0):
    """As a person might: power to 20 km/h, and brake when the page says so."""
    while not run.world.over:
        target, speed_m_s = state_message(run)["target"], run.world.motion.speed_m_s
        braking = speed_m_s > 0 and target["spare_m"] < short_m + 3 * (run.world.person.notch < 0)
        waiting = run.world.held_s or run.world.red_for_s
        run.world.person.notch = -4 if braking else 0 if waiting or speed_m_s > 5.5 else 4
        for _ in range(4):
            run.tick()


def test_the_driver_who_shows_how_scores_as_the_advised_driver_does(board):
    run = Run(lane(), board, STREET)
    run.world.person.showing = True
    while not run.world.over:
        run.tick()
    advised, baseline = yardsticks(lane(), STREET)
    assert own_score(run)[:3] == ("The run that you watched", *advised[1:3])
    assert "one-speed" in baseline.who and baseline.mean_lateness_s <= advised.mean_lateness_s
    assert "expert" in yardsticks(lane(), Course(leg=1))[1].who


def test_a_person_who_stops_ten_metres_short_has_arrived_and_meets_the_same_street_without_advice(board):
    runs = []
    for advice in (True, False):
        runs.append(run := Run(lane(), board, STREET, advice))
        by_the_braking_bar(run, short_m=9)
        assert run.world.arrived and all(-15 < leg.stop_error_m < -4 for leg in run.world.runs)
        assert bool(board.lamps()[1]) == advice
    assert own_score(runs[0])[1:] == own_score(runs[1])[1:] and own_score(runs[1]).who == "You, without advice"
    assert board.settings()["silent"] == 0


def test_a_missed_stop_a_red_light_and_speeding_are_counted_and_the_run_goes_on(board):
    run = Run(lane(), board, STREET)
    drive(run, 5, lambda world: world.motion.position_m > 260)
    drive(run, -5, lambda world: world.arrived)
    assert run.world.arrived and own_score(run).note.startswith("1 stop missed, 1 red light passed, ")
    assert run.world.speeding_s > 1


def test_a_vehicle_that_never_stops_ends_unfinished(board):
    run = Run(lane(), board, Course(leg=1))
    drive(run, 5, lambda world: False)
    assert run.world.abandoned == "the vehicle ran past B"


def test_open_doors_cut_the_power_and_the_cue_and_are_locked_on_the_move(board):
    run = Run(lane(), board, Course())
    run.world.work_doors()
    drive(run, 5, lambda world: world.clock_s > 3)
    assert run.world.motion.position_m == 0 and state_message(run)["board"]["cue"] == "wait"
    run.world.work_doors()
    drive(run, 5, lambda world: world.motion.speed_m_s > 1)
    run.world.work_doors()
    assert not run.world.doors_open


def test_a_later_leg_begins_at_its_own_stop_on_time(board):
    run = Run(lane(), board, Course(leg=2))
    run.tick()
    state = state_message(run)
    assert (state["at_m"], state["board"]["at_m"], state["board"]["cue"]) == (150, 150, "power")
    assert state["due_in_s"] == pytest.approx(50, abs=0.1) and line_message(lane(), run)["stops"][0]["name"] == "B"


def test_a_press_that_is_over_before_the_tick_still_counts(board):
    run = Run(lane(), board, Course())
    run.press(codes.NEXT, True)
    run.press(codes.NEXT, False)
    run.tick()
    run.tick()
    assert run.shown.leg == 1


@pytest.mark.parametrize(
    ("fault", "status"),
    [("wheel-dead", "wheel sensor"), ("current-wire", "current sensor"), ("current-dead", "current sensor")],
)
def test_a_sensor_fault_takes_the_advice_away(board, fault, status):
    run = Run(lane(), board, Course())
    drive(run, 5, lambda world: world.clock_s > 2)
    run.faults.on = {fault}
    drive(run, 5, lambda world: run.shown.status, most_s=12)
    assert state_message(run)["board"]["status"] == status and "sensor faults" in own_score(run).note


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_changes_what_the_board_is_given(board, fault):
    given = []
    for faults in (set(), {fault}):
        run = Run(lane(), board, Course())
        run.faults.on = faults
        drive(run, 5, lambda world: world.clock_s > 3)
        given.append(run.inputs)
    assert given[0] != given[1]


def test_the_own_log_leaves_out_older_records_and_what_the_simulated_driver_drove(board):
    by_the_braking_bar(Run(lane(), board, Course(leg=1)))
    run, log = Run(lane(), board, Course()), DeskLog(board)
    log.spoil(10.0)
    by_the_braking_bar(run)
    log.fetch()
    assert [[each.first_leg for each in read_log(data).movements] for data in (log.whole, log.own)] == [[1, 2], [2]]
    assert len(read_log(board.pull_log()).movements) == 3


def test_a_fine_handle_has_its_own_steps_and_a_continuous_one_a_position_for_each_band():
    line = lane()
    vehicle = replace(line.plan.vehicle, handle=Handle(traction_steps=4))
    world = PersonWorld(replace(line.plan, vehicle=vehicle), line.fitted.tables, SKILLED, 0, None)
    assert world.positions == [-5, -4, -3, -2, -1, 0, 2.5, 5, 7.5, 10]


def test_an_image_of_another_line_and_a_driver_who_reads_no_cues_are_refused():
    hop = image_for("kt4su", "hop-300m", SKILLED, law="optimal")
    with pytest.raises(InputError, match="is for KT4SU on 300 m hop, and not for KT4SU from A to"):
        prepared_line(lane().plan, "skilled", hop, no_progress)
    with pytest.raises(InputError, match="human does not read cues"):
        prepared_line(planned("kt4su", "hop-300m"), "human", hop, no_progress)
