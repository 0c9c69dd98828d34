"""What a run used, beside the advised simulated driver and the baseline on the same course."""

from typing import NamedTuple

from notchwise.desk.run import Course, Line, Run
from notchwise.device.in_process import InProcessBoard
from notchwise.simulation.one_speed import OneSpeedTrips
from notchwise.validation.legs import beside_expert


class Score(NamedTuple):
    who: str
    energy_kwh: float
    mean_lateness_s: float
    note: str = ""


def own_score(run: Run) -> Score:
    world = run.world
    who = "You, with advice" if run.advice else "You, without advice"
    counts = (world.missed_stops, "stop", "missed"), (world.lights_run, "red light", "passed")
    notes = [f"{count} {thing}{'s' if count > 1 else ''} {what}" for count, thing, what in counts if count]
    if world.speeding_s >= 1:
        notes.append(f"{world.speeding_s:.0f} s too fast")
    if run.faulty_ticks:
        notes.append("with sensor faults")
    if run.shown_ticks == world.ticks:
        who = "The run that you watched"
    elif run.shown_ticks:
        notes.append(f"the simulated driver drove {run.shown_ticks / world.ticks:.0%} of the time")
    return Score(who, world.energy_kwh, world.mean_lateness_s, ", ".join(notes))


def yardsticks(line: Line, course: Course) -> list[Score]:
    """The advised driver runs on the firmware in process. The list is empty if that driver does not arrive."""
    with InProcessBoard() as board:
        run = Run(line, board, course)
        world = run.world
        world.person.showing = True
        while not world.over:
            run.tick()
    if not world.arrived:
        return []
    advised = Score(f"The {line.driver.name} driver, with advice", world.energy_kwh, world.mean_lateness_s, "simulated")
    if course.traffic:
        trip = OneSpeedTrips(world).no_later_than(world.mean_lateness_s)
        note = f"simulated; powers to {trip.speed_kmh:g} km/h, chosen with hindsight"
        return [advised, Score("The one-speed driver, without advice", trip.energy_kwh, trip.mean_lateness_s, note)]
    expert_kwh = sum(beside_expert(world.motion, leg).expert_kwh for leg in world.runs)
    note = "computed with hindsight, in the advised driver's running times"
    return [advised, Score("The expert, without advice", expert_kwh, world.mean_lateness_s, note)]
