"""The KT4SU on the sample route East, driven by hand through a `Rig`. It runs by the simulator's own physics.

The stops A to F are at 0, 400, 850, 1200, 1700 and 2100 m. A limit of 15 km/h runs from 1000 to 1080 m.
"""

from datetime import UTC, datetime, timedelta
from functools import cache
from random import Random

from notchwise import Fix, Rig, load_route, load_vehicle, plan
from notchwise.model.driver import IDEAL
from notchwise.simulation.drivers import NotchDriver, _hold
from notchwise.simulation.motion import Motion
from notchwise.simulation.receiver import pose_on
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.tick import Outputs
from support.data import SAMPLES


@cache
def east_plan():
    return plan(load_vehicle("kt4su"), load_route(SAMPLES / "service" / "east.toml"))


@cache
def east_tables():
    return build_tables([east_plan()])


@cache
def east_image():
    return write_image(east_tables())


class EastTram:
    """With a `clock` it has a receiver, and finds its trip. `wheel` is what the wheel counts for each true metre."""

    def __init__(self, clock=None, at_m=0.0, wheel=1.0, doors=None, wired=True, port="in-process", image=None, **more):
        self.rig = Rig(image or east_image(), port, trip=None if clock else 1, wired=wired, **more)
        self.time = clock and datetime.fromisoformat(f"2026-06-17T{clock}+02:00").astimezone(UTC)
        self.motion = Motion(east_plan().vehicle, east_plan().route, at_m, 2200)
        self.wheel, self.doors = wheel, doors
        self.seen, self.places_m = [], []
        self._counted_m = 0.0
        self._eye = NotchDriver(IDEAL, by_eye=True, random=Random(0))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.rig.close()

    def tick(self, notch):
        motion, ticks = self.motion, len(self.seen)
        motion.step(self._eye.hand.move_to(notch), notch <= 0, Outputs(), at_socket=False)
        if self.time and ticks % 20 == 0:
            latitude, longitude, course_deg = pose_on(motion.route.shape, motion.position_m)
            self._fix = Fix(
                self.time + timedelta(seconds=ticks // 20), latitude, longitude, motion.speed_m_s, course_deg
            )
        shown = self.rig.step(
            self._counted_m + (motion.position_m - motion.start_m) * self.wheel,
            motion.sensed_w / motion.vehicle.line_voltage_v,
            fix=self._fix if self.time and ticks % 20 == 4 else None,
            doors=self.doors,
        )
        self.seen.append(shown)
        self.places_m.append(motion.position_m)
        return shown

    def stand(self, seconds, doors_open=False):
        """Returns what was shown meanwhile."""
        before = self.doors
        self.doors = True if doors_open and before is not None else before
        seen = [self.tick(0) for _ in range(round(20 * seconds))]
        self.doors = before
        return seen

    def run_to(self, place_m, kmh=35):
        """Keeps the limits, and stops there. Returns what was shown meanwhile."""
        motion, first, notch = self.motion, len(self.seen), 0
        while motion.speed_m_s or place_m - motion.position_m > 1:
            left_m = place_m - motion.position_m
            if left_m < 12 + motion.speed_m_s**2 / 1.5:
                notch = min(self._eye.stop_at(motion, left_m), _hold(motion, 20))
            elif len(self.seen) % 10 == 0:
                notch = _hold(motion, kmh / 3.6)
            self.tick(notch)
        return self.seen[first:]

    def serve(self, *places_m):
        """Stop at each place for 3 s. Returns what was shown at the end of each."""
        return [[*self.run_to(place_m), *self.stand(3)][-1] for place_m in places_m]

    def begin_again(self):
        """Back at A, the driver starts the trip by the buttons."""
        self._counted_m += (self.motion.position_m - self.motion.start_m) * self.wheel
        self.motion = Motion(self.motion.vehicle, self.motion.route, 0.0, 2200)
        for buttons in ("enter", (), "enter", ()):
            self.rig.step(self._counted_m, buttons=buttons)

    @property
    def warned(self):
        return any(shown.warning for shown in self.seen)

    @property
    def wheel_error(self):
        """The share by which the unit's distances are now off. Only for a board in process."""
        return self.wheel * self.rig._readout(self.rig._board.report()).wheel_ratio - 1
