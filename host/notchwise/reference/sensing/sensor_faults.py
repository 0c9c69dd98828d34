"""Detecting a faulty sensor. The status then names the sensor, and there is no advice."""

from notchwise.common import board_tuning, codes, scales, tuning
from notchwise.reference.sensing.odometry import Odometry
from notchwise.reference.sensing.response import Response
from notchwise.tick import Inputs

HIGHEST = 0xFFFF - board_tuning.RAIL_COUNTS


class SensorFaults:
    def __init__(self, odometry: Odometry, response: Response) -> None:
        self.odometry, self.response = odometry, response
        self.status = codes.OK
        coarse = odometry.nominal_pitch_m >= tuning.COARSE_PITCH_M
        self.current_doubt_ticks = board_tuning.COARSE_DOUBT_TICKS if coarse else board_tuning.DOUBT_TICKS
        self.doubts = {"wheel": 0, "current": 0, "voltage": 0}
        self.sound_ticks = self.blind_ticks = self.jumpiness = 0

    def step(self, inputs: Inputs, handle: int, expected_m_s2: float, coasting_m_s2: float, drawn: float) -> None:
        """The handle's notch is expected to give an acceleration, and to draw a share of the full scale."""
        odometry, current = self.odometry, (inputs.traction - scales.ADC_ZERO) / scales.ADC_SPAN
        sure_m_s2 = 2 * tuning.SURE_PULSES * odometry.nominal_pitch_m / tuning.STANDSTILL_S**2
        pulling = current > tuning.FLOWING_SHARE and expected_m_s2 > sure_m_s2
        wheel = self._lasts("wheel", odometry.standing and pulling and not self.doubts["current"])
        wheel = (
            wheel or odometry.jumped or (odometry.slip_ticks > 0 and odometry.quiet_ticks >= board_tuning.DOUBT_TICKS)
        )
        jumped = abs(self.response.changes[-1]) > tuning.CURRENT_JUMP_SHARE
        self.jumpiness = min(max(self.jumpiness + tuning.JUMP_SCORE * jumped - 1, 0), tuning.MOST_JUMP_SCORE)
        wrong = not board_tuning.RAIL_COUNTS <= inputs.traction <= HIGHEST or self.jumpiness > tuning.JUMP_SCORE
        on_its_way = abs(self.response.aimed - current) > tuning.FLOWING_SHARE
        if not (wrong or odometry.quiet_ticks >= board_tuning.STANDSTILL_TICKS or odometry.slip_ticks or on_its_way):
            gained_m_s2 = odometry.acceleration_m_s2 - coasting_m_s2
            too_little = gained_m_s2 < (expected_m_s2 - coasting_m_s2 - tuning.UNEXPLAINED_M_S2) / 2
            wrong = too_little if handle > 0 else gained_m_s2 > tuning.UNEXPLAINED_M_S2
            wrong = wrong or current > tuning.EXCESS_CURRENT_FACTOR * max(drawn, 0.0) + tuning.CURRENT_JUMP_SHARE / 2
        faults = {
            codes.WHEEL_SENSOR: wheel,
            codes.CURRENT_SENSOR: self._lasts("current", wrong, self.current_doubt_ticks),
            codes.VOLTAGE_SENSOR: self._lasts(
                "voltage", inputs.voltage > 0 and not board_tuning.LOWEST_VOLTAGE_COUNTS <= inputs.voltage <= HIGHEST
            ),
        }
        self._judge(next((status for status, faulty in faults.items() if faulty), codes.OK))

    def _lasts(self, sensor: str, wrong: bool, ticks: int = board_tuning.DOUBT_TICKS) -> bool:
        self.doubts[sensor] = self.doubts[sensor] + 1 if wrong else 0
        return self.doubts[sensor] >= ticks

    def _judge(self, fault: int) -> None:
        """A wheel is sound again only while it gives pulses. After long without it, the position is lost."""
        if fault:
            self.sound_ticks = 0
            self.status = fault if fault == codes.WHEEL_SENSOR or not self.status else self.status
        elif self.status != codes.WHEEL_SENSOR or self.odometry.quiet_ticks < board_tuning.STANDSTILL_TICKS:
            self.sound_ticks += 1
        self.blind_ticks = self.blind_ticks + 1 if self.status == codes.WHEEL_SENSOR else 0
        if self.sound_ticks >= board_tuning.RECOVERY_TICKS:
            self.status = codes.POSITION_LOST if self.blind_ticks > board_tuning.SLIP_MAX_TICKS else codes.OK
