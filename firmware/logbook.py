"""What the unit writes to flash at a standstill: the trip log, and where it is in case it is reset."""

import os
from binascii import crc32

from firmware import state
from firmware.flash import append_file, read_json, write_json
from firmware.unit import Unit
from shared import image, log, messages, scales
from shared.compat import const
from shared.log import LOG_FILES

PLACE_FILE = "place.json"
PLACE_VERSION = const(1)
SETTLE_TICKS = const(20)
# What a place says of the vehicle.
NO_TRIP = const(0)
AT_STOP = const(1)
AWAY = const(2)


class Logbook:
    """Writing flash stops the chip for up to tenths of a second, so nothing is written on the move."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._place = -1
        self._charge_cwh = 0

    def is_due(self) -> bool:
        s = self.unit.state
        if s[state.QUIET_TICKS] < SETTLE_TICKS or not s[state.STANDING] or self.unit.tables is None:
            return False
        charged = abs(s[messages.CHARGE_CWH] - self._charge_cwh) > self.unit.tables.car[image.V_WINDOW_CWH] >> 6
        return charged or self.unit.record[log.R_TICKS] > 0 or self._place_now() != self._place

    def write(self, simulated: bool, time_of_day_ms: int) -> None:
        """A full or faulty flash costs the entry, and not the advice."""
        unit, s = self.unit, self.unit.state
        self._place = self._place_now()
        self._charge_cwh = s[messages.CHARGE_CWH]
        try:
            place = [self._place & 3, unit.image_id, unit.trip, s[messages.LEG], s[state.CLOCK_MS]]
            write_json(PLACE_FILE, PLACE_VERSION, {"place": place, "charge": [self._charge_cwh, s[messages.PRICE_Q12]]})
            if unit.record[log.R_TICKS] > scales.TICKS_PER_S:
                self._append(simulated, time_of_day_ms)
        except OSError:
            unit.flash_faults += 1
        unit.clear_record()

    def resume(self) -> None:
        """After a reset: at the last stop if the vehicle had not been told to leave it, and otherwise lost."""
        unit, tables = self.unit, self.unit.tables
        try:
            place, image_id, trip, leg, clock_ms = read_json(PLACE_FILE, PLACE_VERSION)["place"]
            if tables and place != NO_TRIP and image_id == unit.image_id and 0 <= trip < tables.trips:
                unit.choose(trip)
                unit.stand_at(min(max(leg, 0), tables.trip[image.T_LEGS] - 1))
                unit.state[state.CLOCK_MS] = min(max(clock_ms, -image.MAX_TIME_MS), image.MAX_TIME_MS)
                unit.resumed_ticks = SETTLE_TICKS
                if place != AT_STOP:
                    unit.lose_position()
        except (KeyError, TypeError, ValueError):
            unit.choose(0)
        self._place = self._place_now()
        self.restore_charge()

    def restore_charge(self) -> None:
        """As it was at the last standstill, or as the image has it."""
        unit = self.unit
        if unit.tables and unit.state[messages.SOURCE]:
            unit.set_charge(unit.tables.car[image.V_INITIAL_CWH], unit.tables.car[image.V_INITIAL_PRICE_Q12])
            try:
                charge_cwh, price_q12 = read_json(PLACE_FILE, PLACE_VERSION)["charge"]
                if charge_cwh:  # A vehicle without storage writes 0.
                    unit.set_charge(charge_cwh, price_q12)
            except (KeyError, TypeError, ValueError):
                pass
        self._charge_cwh = unit.state[messages.CHARGE_CWH]

    def _place_now(self) -> int:
        """A number that changes whenever the file would say something else."""
        s = self.unit.state
        if s[messages.STATUS] == scales.NO_TRIP or s[messages.PHASE] == scales.DONE:
            return NO_TRIP
        waiting = s[messages.PHASE] == scales.DWELL and s[messages.NEXT_ADVICE] <= 0
        return (self.unit.trip * image.MAX_LEGS + s[messages.LEG]) << 2 | (AT_STOP if waiting else AWAY)

    def _append(self, simulated: bool, time_of_day_ms: int) -> None:
        record = self.unit.record
        record[log.R_SIMULATED] = simulated
        record[log.R_TIME_OF_DAY_MS] = time_of_day_ms
        positions = record[log.R_BRAKING_NOTCHES] + 1 + record[log.R_TRACTION_NOTCHES]
        data = bytes(memoryview(record)[: log.R_MOVES + 3 * positions + record[log.R_SAMPLES]])
        if append_file(LOG_FILES[1], data + crc32(data).to_bytes(4, "little")) > log.FILE_BYTES:
            os.rename(LOG_FILES[1], LOG_FILES[0])
