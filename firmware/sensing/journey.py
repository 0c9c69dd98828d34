"""The trip, the leg, the position on it, and the trip's clock."""

from firmware import state
from firmware.fixed import book, muldiv
from shared import codes, image, outputs, scales
from shared.compat import ptr32


def reset_journey(s: ptr32, status: int) -> None:
    """No trip is under way. `status` says why."""
    s[outputs.STATUS] = status


def note_trip(s: ptr32, trip: int, legs: int, departure: int = -1, start_s: int = -1) -> None:
    s[outputs.TRIP] = trip
    s[state.LEGS] = legs
    s[outputs.DEPARTURE] = departure
    s[outputs.START_S] = start_s


def set_clock(s: ptr32, clock_ms: int) -> None:
    s[outputs.CLOCK_MS] = clock_ms


def place_at_stop(s: ptr32, number: int, beyond_mm: int) -> None:
    """Take the vehicle to be at the stop where the leg of this number starts, so far past its mark."""
    s[outputs.STATUS] = codes.OK
    s[outputs.PHASE] = codes.DWELL
    s[outputs.PLACINGS] = s[outputs.PLACINGS] + 1 & 127
    s[outputs.LEG] = number
    s[outputs.POSITION_MM] = beyond_mm


def move_to(s: ptr32, position_mm: int) -> None:
    """Take the vehicle to be somewhere between the leg's stops."""
    s[outputs.PHASE] = codes.RUN
    s[outputs.POSITION_MM] = position_mm


def shift_position(s: ptr32, by_mm: int) -> None:
    s[outputs.POSITION_MM] += by_mm


def next_leg(s: ptr32, length_mm: int, phase: int) -> None:
    """The leg of this length has ended. After the last, so has the trip."""
    s[state.LEG_WANTED] = 1
    if s[outputs.LEG] + 1 == s[state.LEGS]:
        s[outputs.PHASE] = codes.DONE
        return
    s[outputs.LEG] += 1
    s[outputs.PHASE] = phase
    s[outputs.POSITION_MM] -= length_mm


def stop_tracking(s: ptr32, status: int) -> None:
    """The position is no longer known. `status` says why."""
    s[outputs.STATUS] = status
    s[outputs.PHASE] = codes.IDLE


def end_trip(s: ptr32) -> None:
    s[outputs.PHASE] = codes.DONE


def note_leg_loaded(s: ptr32) -> None:
    s[state.LEG_WANTED] = 0


def take_status(s: ptr32, status: int) -> None:
    """A lost position also ends the tracking of the trip, until the driver confirms a stop."""
    s[outputs.STATUS] = status
    if status == codes.POSITION_LOST:
        s[outputs.PHASE] = codes.IDLE


def step_clock(s: ptr32) -> None:
    s[outputs.CLOCK_MS] = min(s[outputs.CLOCK_MS] + scales.TICK_MS, image.MAX_TIME_MS)


def advance(s: ptr32) -> None:
    """Move on by this tick's distance. On a leg that is longer than its tables say, that counts for less."""
    step_um = s[state.STEP_UM]
    book(s, state.COUNTED_MM, state.COUNTED_REST, step_um, 1000)
    if s[state.STRETCH_Q11]:
        step_um = muldiv(step_um, 2048, 2048 + s[state.STRETCH_Q11])
    step_um += s[state.CARRY_UM]
    s[state.CARRY_UM] = step_um % 1000
    s[outputs.POSITION_MM] += step_um // 1000
