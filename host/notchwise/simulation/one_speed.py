"""The one-speed driver: an unaided driver with hindsight, who is the baseline on a street.

The driver takes full power to one speed for the whole trip, and coasts from there. Limits, halts and stops are driven
as by the skilled driver. The figures here are the yardstick for every saving on a street: do not tune them.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable
from random import Random
from typing import NamedTuple

from notchwise.model.driver import DRAW_UP_M_S, SKILLED
from notchwise.model.units import KMH, KWH
from notchwise.simulation.cue_driver import CueDriver, full_power
from notchwise.simulation.drivers import View
from notchwise.simulation.motion import Motion
from notchwise.simulation.world import World
from notchwise.tick import Outputs

AGAIN_SHARE = 0.7
NEAR_STOP_M = 60.0
"""Power is taken again under this share of the speed, unless the stop is as near as this."""
STEP_KMH = 0.5
FIRST_KMH = 30.0
"""The search begins here. That changes only how long it takes."""
DEARER_SHARE = 0.04
"""The energy does not rise evenly with the speed. So the search goes on until a speed uses this much over the best."""
MOST_FURTHER_STEPS = 12


class OneSpeedDriver(CueDriver):
    """Never looks at the unit. From rest, the driver always takes power, however near the stop is."""

    def __init__(self, speed_m_s: float) -> None:
        super().__init__(SKILLED, Random(0))
        self.speed_m_s = speed_m_s
        self._powering = True

    def _heed(self, shown: Outputs, motion: Motion) -> None:
        """There is no cue to heed."""

    def _asked(self, motion: Motion, speed_m_s: float, view: View) -> float:
        far_from_stop = view.mark_m - motion.position_m > NEAR_STOP_M
        if speed_m_s >= self.speed_m_s:
            self._powering = False
        elif motion.speed_m_s == 0 or (speed_m_s < AGAIN_SHARE * self.speed_m_s and far_from_stop):
            self._powering = True
        return full_power(motion) if self._powering else super()._asked(motion, speed_m_s, view)


class OneSpeedTrip(NamedTuple):
    speed_kmh: float
    energy_kwh: float
    mean_lateness_s: float
    priced_lateness_s: float = math.inf
    """These two are infinite if the trip was too slow to be finished."""
    turnover_kwh: float = 0.0
    """What was drawn plus what was returned."""
    winding_loss_kwh: float = 0.0


class OneSpeedTrips:
    """Trips with the street and the vehicle of one world. Each speed is driven when it is first needed."""

    def __init__(self, world: World) -> None:
        self._world = world
        top_m_s = max(DRAW_UP_M_S, *world.motion.limits.values)
        least, most = (math.ceil(speed_m_s / KMH / STEP_KMH) for speed_m_s in (DRAW_UP_M_S, top_m_s))
        self.speeds_kmh = [step * STEP_KMH for step in range(least, most + 1)]
        self._trips: dict[float, OneSpeedTrip] = {}
        self.searched: list[OneSpeedTrip] = []
        """The finished trips that had been driven by the end of the last search."""

    def at(self, speed_kmh: float) -> OneSpeedTrip:
        if speed_kmh not in self._trips:
            self._trips[speed_kmh] = _trip(self._world.afresh(), speed_kmh)
        return self._trips[speed_kmh]

    def near(self, speeds_kmh: Iterable[float]) -> list[OneSpeedTrip]:
        """The trips that are finished, at the nearest speeds that the search would use."""
        nearest = {min(self.speeds_kmh, key=lambda each: abs(each - kmh)) for kmh in speeds_kmh}
        return [trip for trip in map(self.at, sorted(nearest)) if math.isfinite(trip.mean_lateness_s)]

    def no_later_than(self, mean_lateness_s: float) -> OneSpeedTrip:
        """The cheapest trip that is no later on average, or the fastest if all are later."""

        def in_time(speed_kmh: float) -> bool:
            return self.at(speed_kmh).mean_lateness_s <= mean_lateness_s

        late, slowest = -1, len(self.speeds_kmh) - 1
        while slowest - late > 1:
            step = min(max(bisect_left(self.speeds_kmh, self._guess_kmh(mean_lateness_s)), late + 1), slowest - 1)
            late, slowest = (late, step) if in_time(self.speeds_kmh[step]) else (step, slowest)
        best = self.at(self.speeds_kmh[slowest])
        for speed_kmh in self.speeds_kmh[slowest + 1 : slowest + 1 + MOST_FURTHER_STEPS]:
            trip = self.at(speed_kmh)
            if trip.energy_kwh > best.energy_kwh + DEARER_SHARE * abs(best.energy_kwh):
                break
            if trip.energy_kwh < best.energy_kwh and in_time(speed_kmh):
                best = trip
        self.searched = self.near(self._trips)
        return best

    def _guess_kmh(self, mean_lateness_s: float) -> float:
        """From the two trips that came nearest. Lateness is close to linear in the inverse of the speed."""
        finished = (trip for trip in self._trips.values() if trip.mean_lateness_s < math.inf)
        near = sorted(finished, key=lambda trip: abs(trip.mean_lateness_s - mean_lateness_s))[:2]
        if not near:
            return max([FIRST_KMH, *(1.5 * kmh for kmh in self._trips)])
        late_s = near[0].mean_lateness_s - mean_lateness_s
        slope = (near[0].mean_lateness_s - near[-1].mean_lateness_s) / (
            1 / near[0].speed_kmh - 1 / near[-1].speed_kmh or math.inf
        )
        if slope <= 0:
            return max(self._trips) * 1.1 if late_s > 0 else min(self._trips) / 1.1
        return 1 / max(1 / near[0].speed_kmh - late_s / slope, 1e-3)


def _trip(world: World, speed_kmh: float) -> OneSpeedTrip:
    world.driver = OneSpeedDriver(speed_kmh * KMH)
    # In place of a forecast, the driver knows how late the last stop was left. That decides how to brake.
    known = Outputs()
    while not (world.arrived or world.abandoned):
        known.late_s = world.left_late_s
        world.step(known)
    if not world.arrived:
        return OneSpeedTrip(speed_kmh, world.energy_kwh, math.inf)
    motion = world.motion
    return OneSpeedTrip(
        speed_kmh,
        world.energy_kwh,
        world.mean_lateness_s,
        world.priced_lateness_s,
        turnover_kwh=(motion.drawn_j + motion.returned_j) / KWH,
        winding_loss_kwh=(motion.winding_loss_j(0.0, world.clock_s) or 0.0) / KWH,
    )
