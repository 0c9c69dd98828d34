"""Saving the trip log and the unit's place at each standstill, and resuming from that place after a reset."""

from firmware import state
from firmware.sensing.journey import set_clock
from firmware.storage.flash import read_json, write_json
from firmware.storage.learnt import write_learnt
from firmware.storage.run_summary import RunSummary
from firmware.storage.trip_log import append_record
from firmware.unit import Unit
from shared import board_tuning as tuned
from shared import codes, cues, image, log, outputs
from shared.compat import const

PLACE_FILE = "place.json"
PLACE_VERSION = const(1)
SETTLE_TICKS = const(20)  # Nothing is written until the vehicle has stood this long.
CHARGE_STEP_SHIFT = const(6)  # The charge is saved again when it has moved by a 64th of the window.
WHEEL_STEP_Q14 = const(64)  # What is learnt is saved after each trip, and when the wheel has moved by 0.4 %.
# Where the vehicle was when its place was saved.
NO_TRIP = const(0)
AT_STOP = const(1)
AWAY = const(2)
WHERE_BITS = const(2)
WHERE_MASK = const((1 << WHERE_BITS) - 1)


class Checkpoint:
    """Writing flash stops the chip for up to tenths of a second, so nothing is written on the move."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._summary = RunSummary()
        self._place = -1
        self._charge_cwh = 0
        self._wheel_q14 = 1 << 14

    def is_due(self) -> bool:
        """An arrival is written at once, because the power may be switched off next."""
        unit = self.unit
        s = unit.state
        settled = s[state.QUIET_TICKS] >= SETTLE_TICKS or unit.record[log.R_DUE_MS]
        if not (settled and s[state.STANDING]) or unit.tables is None:
            return False
        step_cwh = unit.tables.car[image.V_WINDOW_CWH] >> CHARGE_STEP_SHIFT
        charged = abs(s[outputs.CHARGE_CWH] - self._charge_cwh) > step_cwh
        moved = unit.record[log.R_TICKS] + unit.ended_record[log.R_TICKS] > 0
        return charged or moved or self._place_now() != self._place

    def write(self) -> None:
        """The log goes first. What a full or faulty flash refuses is counted as a fault, and the advice goes on."""
        unit = self.unit
        for step in (self._write_movement, unit.close_record, self._write_movement, self._write_place):
            try:
                step()
            except OSError:
                unit.flash_faults += 1

    def _write_movement(self) -> None:
        unit = self.unit
        ended = unit.ended_record
        try:
            if ended[log.R_TICKS]:
                append_record(ended)
                if unit.tables:
                    metered = not (unit.state[state.UNWIRED] or unit.state[state.NO_CURRENT])
                    self._summary.take(ended, unit.tables.car, metered, unit.trip_day())
        finally:
            ended[log.R_TICKS] = 0

    def _write_place(self) -> None:
        unit = self.unit
        s = unit.state
        self._place = self._place_now()
        self._charge_cwh = s[outputs.CHARGE_CWH]
        content = {
            "place": [self._place & WHERE_MASK, unit.image_id, unit.trip, s[outputs.LEG], s[outputs.CLOCK_MS]],
            "position_mm": s[outputs.POSITION_MM],
            "departure": [unit.tables.departure if unit.tables else -1, unit.service_day],
            "charge": [self._charge_cwh, s[outputs.PRICE_Q12]],
        }
        write_json(PLACE_FILE, PLACE_VERSION, content)
        if s[outputs.PHASE] == codes.DONE or abs(s[outputs.WHEEL_Q14] - self._wheel_q14) > WHEEL_STEP_Q14:
            self._wheel_q14 = s[outputs.WHEEL_Q14]
            write_learnt(s, unit.image_id)

    def resume(self) -> None:
        """After a reset, go on from the last stop. If the vehicle had been told to leave it, the position is lost."""
        unit = self.unit
        tables = self.unit.tables
        try:
            stored = read_json(PLACE_FILE, PLACE_VERSION)
            place, image_id, trip, leg, clock_ms = stored["place"]
            if tables and place != NO_TRIP and image_id == unit.image_id and 0 <= trip < tables.trips:
                unit.choose(trip)
                departure, service_day = stored.get("departure", (-1, -1))
                unit.choose_departure(int(departure), min(max(int(service_day), -1), image.MAX_DAY))
                beyond_mm = int(stored.get("position_mm", 0))
                at_stop = place == AT_STOP and abs(beyond_mm) <= tuned.BEHIND_ANOTHER_MM
                unit.stand_at(min(max(leg, 0), tables.trip[image.T_LEGS] - 1), beyond_mm if at_stop else 0)
                set_clock(unit.state, min(max(clock_ms, -image.MAX_TIME_MS), image.MAX_TIME_MS))
                unit.resumed_ticks = SETTLE_TICKS
                unit.was_resumed = True
                if not at_stop:
                    unit.lose_position()
        except (KeyError, TypeError, ValueError):
            unit.choose(0)
        self._place = self._place_now()
        self.restore_charge()

    def restore_charge(self) -> None:
        """Set a hybrid's charge to what was last saved, or to the image's initial charge if nothing was."""
        unit = self.unit
        if unit.tables and unit.state[outputs.SOURCE]:
            unit.set_charge(unit.tables.car[image.V_INITIAL_CWH], unit.tables.car[image.V_INITIAL_PRICE_Q12])
            try:
                charge_cwh, price_q12 = read_json(PLACE_FILE, PLACE_VERSION)["charge"]
                if charge_cwh:  # A vehicle without storage writes 0.
                    unit.set_charge(charge_cwh, price_q12)
            except (KeyError, TypeError, ValueError):
                pass
        self._charge_cwh = unit.state[outputs.CHARGE_CWH]

    def _place_now(self) -> int:
        """The trip, the leg and where the vehicle is, packed into one number so that comparing allocates nothing."""
        s = self.unit.state
        if s[outputs.STATUS] == codes.NO_TRIP or s[outputs.PHASE] == codes.DONE:
            return NO_TRIP
        told_to_leave = s[outputs.CUE] == cues.POWER or s[outputs.COUNTDOWN_TICKS]
        waiting = s[outputs.PHASE] == codes.DWELL and not told_to_leave
        return (self.unit.trip * image.MAX_LEGS + s[outputs.LEG]) << WHERE_BITS | (AT_STOP if waiting else AWAY)
