"""A recording as a board's sensors would have met it, tick by tick."""

from collections.abc import Sequence

import numpy as np

from notchwise.errors import InputError
from notchwise.model.demand import believed, demand
from notchwise.model.ladder import OVERSPEED
from notchwise.model.recording import Recording, integral
from notchwise.model.rides import rides_in
from notchwise.model.units import KMH, Array
from notchwise.planning.line import Plan
from notchwise.simulation.world import World
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Outputs

MAX_HOURS = 6
RUN_UP_M_S2 = 0.3
SETTLING_S = 1.0


class Replay(World):
    """Open loop: the advice changes nothing. Only a hybrid's power plant, which no recording holds, obeys the board."""

    def __init__(self, plan: Plan, tables: Tables, trips: Sequence[Recording]) -> None:
        super().__init__(plan, tables)
        recording, choice = _trip_to_replay(plan, trips)
        self.recording = recording
        vehicle = plan.vehicle
        _require_playable(recording, vehicle.max_speed_m_s)
        self.notes = [*recording.notes, *choice]
        # A board that starts at speed would report a wheel fault, so the recording gets a run-up.
        run_up_s = float(recording.speeds_m_s[0]) / RUN_UP_M_S2
        if run_up_s > SETTLING_S:
            self.notes.append(f"{recording.source}: starts on the move, so a run-up of {run_up_s:.0f} s comes first")
        ending_s = SETTLING_S * (recording.speeds_m_s[-1] < recording.standing_m_s)
        times_s = np.arange(-run_up_s, recording.times_s[-1] + ending_s + TICK_S, TICK_S)
        speeds_m_s, positions_m = _motion(recording, times_s)
        positions_m += self.motion.start_m
        sensed_w, handle = demand(vehicle, plan.route, times_s, positions_m, speeds_m_s)[1:3]
        recorded_w = (
            recording.powers_w if recording.currents_a is None else recording.currents_a * vehicle.line_voltage_v
        )
        if recorded_w is None:
            self.notes.append(f"{recording.source}: has no current, so that of the vehicle model is used")
        else:
            sensed_w = np.where(times_s < 0, sensed_w, np.interp(times_s, recording.times_s, recorded_w))
        if recording.handle is not None:
            held = recording.handle[np.searchsorted(recording.times_s, times_s + 1e-6) - 1]
            handle = np.where(times_s < 0, handle, held)
        self._rows = np.array([positions_m, speeds_m_s, sensed_w, handle]).T
        self._take_row()

    @property
    def index(self) -> int:
        return sum(stop.position_m <= self.motion.position_m for stop in self.stops[1:-1])

    @property
    def over(self) -> bool:
        return self.ticks == len(self._rows)

    def step(self, shown: Outputs) -> None:
        self.ticks += 1
        if not self.over:
            self._take_row()
        motion = self.motion
        if motion.plant:
            on_line = motion.sensed_w > 0 or motion.vehicle.brakes.regeneration_efficiency
            motion.plant.supply(motion.sensed_w if on_line else 0.0, shown, motion.speed_m_s == 0)

    def _take_row(self) -> None:
        motion = self.motion
        motion.position_m, motion.speed_m_s, motion.sensed_w, handle = self._rows[self.ticks].tolist()
        self.handle = int(handle)


def _trip_to_replay(plan: Plan, recordings: Sequence[Recording]) -> tuple[Recording, list[str]]:
    """The first that leaves the plan's first stop in its direction, or else the first of all. Notes say which."""
    rides = [ride for each in recordings for ride in rides_in(believed(each, plan.vehicle), plan.route)]
    source = rides[0].recording.source
    for number, ride in enumerate(rides, 1):
        for stretch, (start, _) in ride.runs:
            if start == plan.legs[0].leg - 1 and not ride.back:
                notes = [f"{source}: only trip {number} of its {len(rides)} is replayed"] if len(rides) > 1 else []
                if stretch is ride.stretches[0]:
                    return ride.recording, notes
                notes.append(f"{source}: is replayed from where it leaves {plan.route.stops[start].name}")
                return ride.recording.cut(stretch.first, len(ride.recording.times_s) - 1), notes
    return rides[0].recording, [f"{source}: only trip 1 of its {len(rides)} is replayed"] if len(rides) > 1 else []


def _require_playable(recording: Recording, top_m_s: float) -> None:
    if recording.times_s[-1] > MAX_HOURS * 3600:
        raise InputError(f"{recording.source}: longer than the limit of {MAX_HOURS} hours for a replay; cut out a trip")
    if recording.speeds_m_s.max() > OVERSPEED * top_m_s:
        raise InputError(
            f"{recording.source}: reaches {recording.speeds_m_s.max() / KMH:.0f} km/h, and the vehicle's top speed is "
            f"{top_m_s / KMH:.0f} km/h; give the vehicle that was recorded"
        )


def _motion(recording: Recording, times_s: Array) -> tuple[Array, Array]:
    """Distance is the integral of the speed, so that the pulses have no steps that a wheel could not make."""
    recorded_m_s = recording.speeds_m_s * (recording.speeds_m_s >= recording.standing_m_s)
    speeds_m_s = np.interp(times_s, recording.times_s, recorded_m_s)
    speeds_m_s = np.where(times_s < 0, (times_s - times_s[0]) * RUN_UP_M_S2, speeds_m_s)
    return speeds_m_s, integral(times_s, speeds_m_s)
