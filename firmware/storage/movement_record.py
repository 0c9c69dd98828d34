"""The trip log's record of the present movement. It is built in RAM, and `shared/log.py` has its layout."""

from firmware import state
from shared import codes, cues, image, log, outputs, scales
from shared.compat import const, ptr32

LATE_IN_MS = const(3000)  # After an arrival this late, the doors may still be open at the departure time.
LEAST_NOTCHES = const(2)  # A smaller move cannot be told from those that keep a speed.


def begin_record(s: ptr32, record: ptr32, car: "ptr32 | None", image_id: int, trip: int) -> None:
    for word in range(len(record)):
        record[word] = 0
    record[log.R_MAGIC] = log.RECORD_MAGIC
    record[log.R_VERSION] = log.RECORD_VERSION
    record[log.R_IMAGE] = image_id
    record[log.R_TRIP] = trip
    record[log.R_SAMPLE_TICKS] = log.FIRST_SAMPLE_TICKS
    record[log.R_WHEEL_Q14] = s[outputs.WHEEL_Q14]
    if car:
        record[log.R_BRAKING_NOTCHES] = car[image.V_BRAKING_NOTCHES]
        record[log.R_TRACTION_NOTCHES] = car[image.V_TRACTION_NOTCHES]
        record[log.R_FULL_SCALE_A] = car[image.V_FULL_SCALE_A]
        record[log.R_VOLTAGE_V] = car[image.V_VOLTAGE_V]


def note_leg_ended(record: ptr32, times: ptr32) -> None:
    record[log.R_DUE_MS] = times[1] + times[2]
    record[log.R_SPARE_MS] = times[2]


def relabel_record(record: ptr32, trip: int, later_s: int) -> None:
    """The movement has turned out to belong to another departure, which starts so much later."""
    record[log.R_TRIP] = trip
    record[log.R_CLOCK_MS] -= 1000 * later_s


def end_record(s: ptr32, record: ptr32, ended: ptr32, kind: int, time_of_day_ms: int) -> None:
    """Copy the record to `ended`, where it waits for a standstill. A jolt that ends no leg is no movement."""
    if record[log.R_TICKS] <= scales.TICKS_PER_S and not record[log.R_DUE_MS]:
        return
    for word in range(len(record)):
        ended[word] = record[word]
    arrived = record[log.R_DUE_MS] > 0 and s[outputs.PHASE] in (codes.DWELL, codes.DONE)
    ended[log.R_KIND] = kind | log.K_ARRIVED if arrived else kind
    ended[log.R_TIME_OF_DAY_MS] = time_of_day_ms
    ended[log.R_INERTIA_Q14] = s[outputs.INERTIA_Q14]


def note_tick(s: ptr32, record: ptr32) -> None:
    """Add one tick on the move to the record."""
    handle = s[outputs.HANDLE]
    _note_place(s, record, log.AT_END)
    if record[log.R_TICKS]:
        _note_move(s, record)
    else:
        _note_place(s, record, 0)
    if handle == 0:
        record[log.R_COASTING_TICKS] += 1
    if _suits_cue(s):
        record[log.R_FOLLOWING_TICKS] += 1
    s[state.HANDLE_BEFORE] = handle
    if record[log.R_TICKS] % record[log.R_SAMPLE_TICKS] == 0:
        _sample(s, record)
    record[log.R_TICKS] += 1


def _note_place(s: ptr32, record: ptr32, at: int) -> None:
    record[at + log.R_LEG] = s[outputs.LEG]
    record[at + log.R_POSITION_MM] = s[outputs.POSITION_MM]
    record[at + log.R_CLOCK_MS] = s[outputs.CLOCK_MS]
    record[at + log.R_DRAWN_CWH] = s[outputs.DRAWN_CWH]
    record[at + log.R_RETURNED_CWH] = s[outputs.RETURNED_CWH]


def _suits_cue(s: ptr32) -> bool:
    """Whether the handle is where the cue asks. Braking for a limit or a stop suits any cue but POWER."""
    if s[outputs.CUE] == cues.POWER:
        return s[outputs.HANDLE] > 0
    return s[outputs.CUE] == cues.HOLD or s[outputs.HANDLE] <= 0


def _note_move(s: ptr32, record: ptr32) -> None:
    """Count whether the handle went down, stayed or went up. `trips fit` makes its Markov chain from this."""
    before = s[state.HANDLE_BEFORE]
    move = min(max(s[outputs.HANDLE] - before, -1), 1)
    word = log.R_MOVES + 3 * (before + record[log.R_BRAKING_NOTCHES]) + 1 + move
    record[word] += 1


def note_answer(s: ptr32, record: ptr32) -> None:
    """Time the driver's answers. A prompt is answered when the handle has moved towards its notch."""
    age_ticks = s[state.CUE_AGE_MS] // scales.TICK_MS
    away = abs(max(s[outputs.HANDLE], 0) - s[outputs.CUE_NOTCH])
    if s[outputs.CUE] == cues.HOLD or s[outputs.CUE] == cues.WAIT:
        s[state.AWAITED_NOTCHES] = 0
    elif age_ticks == 0:
        # A revised cue is not timed, as the handle has moved already.
        fresh = s[state.PENDING_MS] > 0
        # A vehicle that came in late may still have its doors open.
        free = s[state.STANDING] == 0 or (s[outputs.PHASE] == codes.DWELL and s[state.EARLY_MS] > -LATE_IN_MS)
        s[state.AWAITED_NOTCHES] = away if fresh and free and away >= LEAST_NOTCHES else 0
    elif s[state.AWAITED_NOTCHES] and away <= s[state.AWAITED_NOTCHES] - LEAST_NOTCHES:
        s[state.AWAITED_NOTCHES] = 0
        record[log.R_ANSWERS] += 1
        record[log.R_ANSWER_TICKS] += age_ticks
        record[log.R_ANSWER_SQUARES] += age_ticks * age_ticks
    elif s[state.AWAITED_NOTCHES] and age_ticks > log.ANSWER_TICKS:
        s[state.AWAITED_NOTCHES] = 0
        record[log.R_UNANSWERED] += 1


def _sample(s: ptr32, record: ptr32) -> None:
    """When the record is full, every other sample goes, so that a movement of any length fits."""
    first = log.R_MOVES + 3 * (record[log.R_BRAKING_NOTCHES] + 1 + record[log.R_TRACTION_NOTCHES])
    count = record[log.R_SAMPLES]
    if count == log.MAX_SAMPLES:
        count = log.MAX_SAMPLES >> 1
        for number in range(count):
            record[first + number] = record[first + 2 * number]
        record[log.R_SAMPLE_TICKS] <<= 1
    notches = (
        s[outputs.ADVISED_NOTCH] + log.NOTCH_BIAS << log.S_ADVICE | s[outputs.HANDLE] + log.NOTCH_BIAS << log.S_HANDLE
    )
    current_q7 = min(max(s[state.CURRENT_Q14] + 64 >> 7, -128), 127)
    record[first + count] = (
        (s[outputs.SPEED_MM_S] + 5) // 10 << log.S_SPEED_CM_S | notches | current_q7 << log.S_CURRENT_Q7
    )
    record[log.R_SAMPLES] = count + 1
