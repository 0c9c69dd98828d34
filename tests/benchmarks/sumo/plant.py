"""Our tram in SUMO. The handle asks for a speed, and SUMO grants as much of it as lights and traffic allow."""

import math
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.sumo import street
from notchwise.model.driver import FORCE_LAG_S
from notchwise.tick import TICK_S

CAUGHT_UP = 1 - math.exp(-TICK_S / FORCE_LAG_S)
HINDERED_M_S = 1e-4


@contextmanager
def running(network, motion, seed):
    """A `Plant` at its first departure. libsumo holds one simulation in a process."""
    import libsumo

    with TemporaryDirectory(prefix="notchwise-sumo-") as folder:
        options = {
            "net-file": network,
            "additional-files": street.written(Path(folder, "lights.xml"), "additional", street.lights(seed)),
            "route-files": street.written(Path(folder, "traffic.xml"), "routes", street.vehicles(motion.vehicle, seed)),
            "step-length": TICK_S,
            "step-method.ballistic": "true",
            "time-to-teleport": -1,
            "xml-validation": "never",
            "no-step-log": "true",
        }
        libsumo.start(["sumo", *(f"--{name}={value}" for name, value in options.items())])
        try:
            yield Plant(libsumo, motion)
        finally:
            libsumo.close()


class Plant:
    """`motion` is the vehicle model, and is what the driver feels. Its place and speed are set from SUMO's."""

    def __init__(self, sumo, motion):
        self.sumo = sumo
        self.motion = motion
        self.hindered = False
        """Whether SUMO granted less than the handle asked for in the last tick."""
        self.power_w = self.drawn_j = 0.0
        self._pull_m_s2 = 0.0
        while street.TRAM not in sumo.vehicle.getIDList():
            sumo.simulationStep(max(street.START_S - 1, sumo.simulation.getTime() + TICK_S))
        sumo.vehicle.setSpeed(street.TRAM, 0.0)
        sumo.simulationStep(street.START_S)

    def step(self, notch):
        """One tick. The force follows the handle with a lag, from whatever force SUMO's last step amounted to."""
        motion = self.motion
        coasting_m_s2 = motion.acceleration_m_s2(0)
        pull_m_s2 = self._pull_m_s2 + CAUGHT_UP * (motion.acceleration_m_s2(notch) - coasting_m_s2 - self._pull_m_s2)
        asked_m_s = max(motion.speed_m_s + (pull_m_s2 + coasting_m_s2) * TICK_S, 0.0)
        self.sumo.vehicle.setSpeed(street.TRAM, asked_m_s)
        self.sumo.simulationStep()
        speed_m_s = self.sumo.vehicle.getSpeed(street.TRAM)
        self.hindered = speed_m_s < asked_m_s - HINDERED_M_S
        motion.rate_m_s2 = (speed_m_s - motion.speed_m_s) / TICK_S
        if speed_m_s > HINDERED_M_S:
            self._pull_m_s2 = motion.rate_m_s2 - coasting_m_s2
        else:
            speed_m_s = motion.rate_m_s2 = 0.0
            self._pull_m_s2 = min(pull_m_s2, 0.0) if self.hindered else pull_m_s2  # Nobody pulls against a red light.
        self.power_w = power_w(motion, self._pull_m_s2 * motion.vehicle.inertia_kg, (motion.speed_m_s + speed_m_s) / 2)
        self.drawn_j += max(self.power_w, 0.0) * TICK_S
        motion.speed_m_s = speed_m_s
        motion.position_m = self.sumo.vehicle.getDistance(street.TRAM)


def power_w(motion, force_n, speed_m_s):
    """What the current sensor sees at a force, between the two notches that give the nearest. Braking is negative."""
    point = round(speed_m_s * motion.per_step)
    notches = [(forces[point], powers[point]) for forces, powers in zip(motion.forces_n, motion.powers_w, strict=True)]
    for (low_n, low_w), (high_n, high_w) in pairwise(notches):
        if force_n <= high_n and low_n < high_n:
            return low_w + (high_w - low_w) * max(force_n - low_n, 0.0) / (high_n - low_n)
    return notches[-1][1]
