"""For MicroPython: the same trip again and again in cab mode, through the firmware's own loop."""

import gc
import os
import time
from array import array

from firmware.storage.learnt import LEARNT_FILE
from shared import codes, image, outputs, scales
from support.faults.board import FakeBoard

TURNAROUND_TICKS = 200
START_TICK = TURNAROUND_TICKS - 1
DAY_MS = 86400000
LEDGERS = (outputs.DRAWN_CWH, outputs.RETURNED_CWH, outputs.FUEL_CG, outputs.GRID_CWH, outputs.COST_CG)


class Cab(FakeBoard):
    """Wheel and traction current are a recording. The storage does as it is told. Each pass moves the clock on.

    It allocates nothing, so that the heap shows what the firmware does.
    """

    has_display = True

    def __init__(self):
        super().__init__()
        self.trip = open("trip.bin", "rb")  # noqa: SIM115
        self.step = array("H", (0, 0))
        self.unit = None
        self.ticks = self.tick_in_trip = self.digest = self.unadvised = 0
        self.us_wraps = self.ms_wraps = self.pulse_wraps = self.wait_ms = 0
        self.trip_ended = self.fed = False

    def read(self, may_wait):
        self.fed = False
        return 0

    def feed_watchdog(self):
        """Every fourth tick is followed by an idle pass, in which the display is refreshed."""
        if self.unit is None or self.trip_ended or self.fed:
            return
        self.fed = True
        clock = self.clock
        us = clock.us
        ms = clock.ms
        step_ms = self.wait_ms or (20 if self.tick_in_trip & 3 == 0 else scales.TICK_MS)
        self.wait_ms = scales.TICK_MS - 20 if step_ms == 20 else 0
        clock.advance(step_ms)
        self.us_wraps += clock.us < us
        self.ms_wraps += clock.ms < ms
        if not self.wait_ms:
            self.sense()

    def sense(self):
        s = self.unit.state
        car = self.unit.tables.car
        number = self.tick_in_trip
        self.ticks += 1
        self.tick_in_trip += 1
        pressing = number == START_TICK - 1 or (number == 100 and s[outputs.PHASE] == codes.DONE)
        self.pressed = codes.ENTER if pressing else 0
        if number > START_TICK:
            self.unadvised += s[outputs.STATUS] != codes.OK
            shown = s[outputs.POSITION_MM] + s[outputs.ADVISED_NOTCH] + s[outputs.LATE_MS] + s[outputs.TARGET_MM_S]
            self.digest = (self.digest * 31 + (shown & 0xFFFFFF)) % 16777213
            if not self.trip.readinto(self.step):
                self.trip_ended = True
                self.is_open = False
                self.step[0] = 0
            self.pulse_wraps += self.count + self.step[0] > scales.PULSE_MASK
            self.count = self.count + self.step[0] & scales.PULSE_MASK
            self.readings[0] = self.step[1]
        full = s[outputs.CHARGE_CWH] >= car[image.V_FLOOR_CWH] + car[image.V_WINDOW_CWH]
        storage_w = max(s[outputs.STORAGE_W], 0) if full else s[outputs.STORAGE_W]
        count_q4 = car[image.V_STORAGE_FULL_SCALE_A] * car[image.V_VOLTAGE_V] * 16 // scales.ADC_SPAN
        self.readings[1] = scales.ADC_ZERO + storage_w * 16 // count_q4

    def next_trip(self):
        self.trip.seek(0)
        self.tick_in_trip = self.digest = 0
        self.trip_ended, self.is_open = False, True


def duty_campaign(counts, least_ticks, short_of_wraps, echo):
    """With `short_of_wraps`, the counters start just short of their wraps, and so do each trip's ledgers."""
    cab = Cab()
    start_ms = DAY_MS - 20000 if short_of_wraps else 5 * 3600000
    if short_of_wraps:
        cab.clock.us, cab.clock.ms = time.ticks_add(0, -20000000), time.ticks_add(0, -20000)
        cab.count = scales.PULSE_MASK - 1000
    loop = cab.boot()
    cab.clock.advance(-scales.TICK_MS)
    unit = cab.unit = loop.unit
    unit.time_of_day_ms = start_ms
    s = unit.state
    trips = drifted = unfinished = ledger_wraps = first_bytes = growth = 0
    first = ledgers = None
    while cab.ticks < least_ticks:
        cab.next_trip()
        # No trip may know more of the brake, the wheel or the legs than the first.
        unit.same_vehicle = False
        if LEARNT_FILE in os.listdir():
            os.remove(LEARNT_FILE)
        offsets = None
        while cab.is_open:
            yield
            loop.run()
            if not offsets and cab.tick_in_trip > START_TICK:
                offsets = {word: scales.SMALL_INT_MAX - 9 - s[word] if short_of_wraps else 0 for word in LEDGERS}
                for word in LEDGERS:
                    s[word] += offsets[word]
        ledger_wraps += sum([s[word] < offsets[word] for word in LEDGERS])
        ledgers = [s[word] - offsets[word] & scales.SMALL_INT_MAX for word in LEDGERS]
        outcome = (cab.digest, ledgers[0], ledgers[1], s[outputs.CLOCK_MS])
        first = first or outcome
        trips += 1
        drifted += outcome != first
        unfinished += s[outputs.PHASE] != codes.DONE
        yield
        first_bytes = gc.mem_alloc() if trips <= 2 else first_bytes  # By then every name has been interned.
        growth = max(growth, gc.mem_alloc() - first_bytes)
        if echo:
            print(cab.ticks // 1200, "min:", trips, "trips,", drifted, "differ, heap growth", growth, "bytes")
    counts.update(ticks=cab.ticks, trips=trips, trips_that_differ=drifted, trips_unfinished=unfinished)
    counts.update(ticks_without_advice=cab.unadvised, heap_growth_bytes=growth, flash_faults=unit.flash_faults)
    counts.update(us_wraps=cab.us_wraps, ms_wraps=cab.ms_wraps, pulse_wraps=cab.pulse_wraps, ledger_wraps=ledger_wraps)
    counts.update(clock_drift_ms=unit.time_of_day_ms - (start_ms + scales.TICK_MS * cab.ticks) % DAY_MS)
    counts.update(missed_deadlines=loop.profiler.missed, pages_shown=cab.pages, digest=first[0], ledgers=ledgers)
