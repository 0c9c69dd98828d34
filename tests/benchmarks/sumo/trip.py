"""One trip along the street, by any driver: the platforms, the doors, and what is measured."""

from dataclasses import dataclass, field
from random import Random

from benchmarks.sumo.plant import running
from notchwise.model.units import KWH
from notchwise.simulation.drivers import View
from notchwise.simulation.motion import Motion
from notchwise.simulation.scenarios import Scenario
from notchwise.simulation.world import MASS_ERROR, PLATFORM_M
from notchwise.tick import TICK_S

LATE_S = 5.0
LONGEST_S = 1500.0
STANDING_M_S = 0.1
"""SUMO's own threshold for a halt. Its vehicles creep up to a queue, and never quite come to rest."""
SAME_HALT_M = 10.0


@dataclass
class Halt:
    position_m: float
    wait_s: float = 0.0


@dataclass
class Trip:
    """Times are from the first timetabled departure, and there is one of each for each leg."""

    departures_s: list[float] = field(default_factory=list)
    arrivals_s: list[float] = field(default_factory=list)
    halts: list[Halt] = field(default_factory=list)
    energy_kwh: float = 0.0

    def late_stops(self, route):
        return sum(at_s > stop.arrival_s + LATE_S for at_s, stop in zip(self.arrivals_s, route.stops[1:], strict=True))

    def mean_lateness_s(self, route):
        """Over the departures and the last arrival. Early counts as zero."""
        lates_s = [at_s - route.departure_s(leg) for leg, at_s in enumerate(self.departures_s, 1)]
        lates_s.append(self.arrivals_s[-1] - route.stops[-1].arrival_s)
        return sum(max(late_s, 0.0) for late_s in lates_s) / len(lates_s)

    def note_standing(self, position_m):
        if not self.halts or position_m > self.halts[-1].position_m + SAME_HALT_M:
            self.halts.append(Halt(position_m))
        self.halts[-1].wait_s += TICK_S


def drive(network, vehicle, route, driver, seed):
    """The seed sets the lights, the traffic and the tram's mass. With None, the street is clear and the mass exact.

    Traction is cut off until the whole dwell is over and the departure is due, so no driver can leave early.
    """
    mass_ratio = 1.0 if seed is None else 1 + Random(f"mass {seed}").uniform(-MASS_ERROR, MASS_ERROR)
    motion = Motion(Scenario(mass_ratio=mass_ratio).true_vehicle(vehicle), route, 0.0, route.stops[-1].position_m)
    trip = Trip()
    leg = 1
    ready_s = 0.0
    with running(network, motion, seed) as plant:
        for tick in range(round(LONGEST_S / TICK_S)):
            clock_s = tick * TICK_S
            stop = route.stops[leg]
            at_stop = len(trip.departures_s) < leg
            view = View(stop.position_m, at_stop=at_stop, clock_s=clock_s, due_s=stop.arrival_s or 0.0)
            doors_open = clock_s < ready_s
            notch = driver.step(plant, view, doors_open)
            plant.step(min(notch, 0) if doors_open else notch)
            if at_stop:
                if motion.speed_m_s > 0:
                    trip.departures_s.append(clock_s)
            elif motion.speed_m_s == 0 and motion.position_m > stop.position_m - PLATFORM_M:
                trip.arrivals_s.append(clock_s)
                if leg == route.leg_count:
                    trip.energy_kwh = plant.drawn_j / KWH
                    return trip
                leg += 1
                ready_s = max(clock_s + stop.dwell_s, route.departure_s(leg))
                driver.hands.carry_on()
            elif motion.speed_m_s < STANDING_M_S and plant.hindered:
                trip.note_standing(motion.position_m)
    raise RuntimeError(f"with seed {seed}, the tram is still at {motion.position_m:.0f} m after {LONGEST_S:.0f} s")
