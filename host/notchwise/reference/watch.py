"""Watching the sensors: which one, if any, is to blame for there being no advice."""

from notchwise.common import scales
from notchwise.reference.odometry import Odometry
from notchwise.reference.signals import Inputs

JUMP = 0.25
"""Of the full scale, from one tick to the next."""
JUMP_SCORE = 4
UNEXPLAINED_M_S2 = 0.4
FLOWING = 1 / 32
LOWEST_VOLTAGE = 8192
HIGHEST = 0xFFFF - scales.RAIL_COUNTS


class Watch:
    def __init__(self, odometry: Odometry) -> None:
        self.odometry = odometry
        self.status = scales.OK
        self.doubts = {"wheel": 0, "current": 0, "voltage": 0}
        self.sound_ticks = self.blind_ticks = self.jumpiness = 0
        self.current_before = 0.0

    def step(self, inputs: Inputs, handle: int, expected_m_s2: float, coasting_m_s2: float, drawn: float) -> None:
        """The handle's notch is expected to give an acceleration, and to draw a share of the full scale."""
        odometry, current = self.odometry, (inputs.traction - scales.ADC_ZERO) / scales.ADC_SPAN
        pulling = current > FLOWING and expected_m_s2 > odometry.nominal_pitch_m * 15.625
        wheel = self._lasts("wheel", odometry.standing and pulling and not self.doubts["current"])
        wheel = wheel or odometry.jumped or (odometry.slip_ticks > 0 and odometry.quiet_ticks >= scales.DOUBT_TICKS)
        jumped, self.current_before = abs(current - self.current_before) > JUMP, current
        self.jumpiness = min(max(self.jumpiness + JUMP_SCORE * jumped - 1, 0), 3 * JUMP_SCORE)
        wrong = not scales.RAIL_COUNTS <= inputs.traction <= HIGHEST or self.jumpiness > JUMP_SCORE
        if not (wrong or odometry.standing or odometry.slip_ticks):
            gained_m_s2 = odometry.acceleration_m_s2 - coasting_m_s2
            too_little = gained_m_s2 < (expected_m_s2 - coasting_m_s2 - UNEXPLAINED_M_S2) / 2
            wrong = too_little if handle > 0 else gained_m_s2 > UNEXPLAINED_M_S2
            wrong = wrong or current > 1.5 * max(drawn, 0.0) + JUMP / 2
        faults = {
            scales.WHEEL_SENSOR: wheel,
            scales.CURRENT_SENSOR: self._lasts("current", wrong),
            scales.VOLTAGE_SENSOR: self._lasts(
                "voltage", inputs.voltage > 0 and not LOWEST_VOLTAGE <= inputs.voltage <= HIGHEST
            ),
        }
        self._judge(next((status for status, faulty in faults.items() if faulty), scales.OK))

    def _lasts(self, sensor: str, wrong: bool) -> bool:
        self.doubts[sensor] = self.doubts[sensor] + 1 if wrong else 0
        return self.doubts[sensor] >= scales.DOUBT_TICKS

    def _judge(self, fault: int) -> None:
        """A wheel is sound again only while it gives pulses. After long without it, the position is lost."""
        if fault:
            self.sound_ticks = 0
            self.status = fault if fault == scales.WHEEL_SENSOR or not self.status else self.status
        elif self.status != scales.WHEEL_SENSOR or self.odometry.quiet_ticks < scales.STANDSTILL_TICKS:
            self.sound_ticks += 1
        self.blind_ticks = self.blind_ticks + 1 if self.status == scales.WHEEL_SENSOR else 0
        if self.sound_ticks >= scales.RECOVERY_TICKS:
            self.status = scales.POSITION_LOST if self.blind_ticks > scales.SLIP_MAX_TICKS else scales.OK
