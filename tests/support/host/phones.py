"""Rides by simulated drivers, as a phone records them."""

from datetime import UTC, datetime, timedelta
from random import Random

import numpy as np
from scipy.signal import lfilter

from notchwise.device.in_process import InProcessBoard
from notchwise.device.readout import Readout
from notchwise.model.driver import SKILLED
from notchwise.model.service.geometry import moved
from notchwise.simulation.cue_driver import full_power
from notchwise.simulation.one_speed import OneSpeedDriver
from notchwise.simulation.world import World
from notchwise.tables.image.writer import write_image
from notchwise.tick import Outputs

RADIUS_M = 2000
"""The line is laid on an arc."""


class Hasty(OneSpeedDriver):
    """Takes full power to one speed, and keeps that until it is time to brake."""

    def _asked(self, motion, speed_m_s, view):
        if speed_m_s < self.speed_m_s - 1:
            return full_power(motion)
        return max(self._at_cue.notch(motion, speed_m_s - self.speed_m_s), 0)


def ridden(planned, tables, street, seed, style):
    """The world at the end, and the position and speed at each second. `style` is wasteful, good or advised."""
    world, rows = World(planned, tables, SKILLED, seed=seed, street=street), []
    dice = Random(f"style {seed}")
    if style != "advised":
        world.driver = (
            Hasty(dice.uniform(38, 46) / 3.6) if style == "wasteful" else OneSpeedDriver(dice.uniform(30, 36) / 3.6)
        )
    readout = Readout()
    with InProcessBoard() as board:
        board.ensure_image(write_image(tables))
        board.start(0, 1)
        while not world.over:
            if world.ticks % 20 == 0:
                rows.append((world.motion.position_m, world.motion.speed_m_s))
            world.step(readout(board.tick(world.inputs())) if style == "advised" else Outputs(late_s=world.left_late_s))
    return world, np.array([rows[0]] * 8 + rows + [(world.motion.position_m, 0.0)] * 8)


def as_phone_csv(rows, seed, speeds=True):
    """Assumed: fixes wander by 3 m over 20 s and jitter by 1 m, and speeds are off by 0.25 m/s, half of it lasting."""
    dice = np.random.default_rng(seed)

    def noise(lasting, lasts_s, jitter):
        kept = np.exp(-1 / lasts_s)
        drawn = dice.normal(size=(2, len(rows)))
        return lfilter([lasting * np.sqrt(1 - kept**2)], [1, -kept], drawn[0]) + jitter * drawn[1]

    turned = rows[:, 0] / RADIUS_M
    east_m, north_m = RADIUS_M * np.sin(turned) + noise(3, 20, 1), RADIUS_M * (1 - np.cos(turned)) + noise(3, 20, 1)
    speeds_m_s = np.abs(rows[:, 1] + noise(0.18, 3, 0.18) * np.where(rows[:, 1] > 0, 1, 0.3))
    start = datetime(2026, 6, 17, 8, tzinfo=UTC)
    lines = ["time,latitude,longitude" + (",speed_m_s" if speeds else "")]
    for second, (east, north, speed_m_s) in enumerate(zip(east_m, north_m, speeds_m_s, strict=True)):
        latitude, longitude = moved((50, 10), east, north)
        cells = f"{(start + timedelta(seconds=second)).isoformat()},{latitude:.7f},{longitude:.7f}"
        lines.append(f"{cells},{speed_m_s:.2f}" if speeds else cells)
    return "\n".join(lines)
