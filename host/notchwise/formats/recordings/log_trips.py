"""The movements of a board's log, joined into trips."""

from collections.abc import Sequence

import numpy as np

from notchwise.formats.recordings.trip_log import TICK_S, Movement, TripLog
from notchwise.model.recording import Recording, integral
from notchwise.model.units import Array


def trips_of(log: TripLog) -> list[list[Movement]]:
    trips: list[list[Movement]] = []
    for movement in log.movements:
        if trips and _continues(trips[-1][-1], movement):
            trips[-1].append(movement)
        else:
            trips.append([movement])
    return trips


def log_recordings(log: TripLog, source: str) -> tuple[Recording, ...]:
    notes = [f"{source}: {log.damaged_bytes} bytes are damaged and passed over"] if log.damaged_bytes else []
    if any(movement.simulated for movement in log.movements):
        notes.append(f"{source}: holds simulated trips")
    return tuple(_joined(trip, source, tuple(notes)) for trip in trips_of(log))


def _continues(before: Movement, after: Movement) -> bool:
    same = (before.image_id, before.trip, before.last_leg) == (after.image_id, after.trip, after.first_leg)
    return same and after.start_s >= before.start_s + before.duration_s - 2 * TICK_S


def _joined(trip: Sequence[Movement], source: str, notes: tuple[str, ...]) -> Recording:
    parts = [_points(movement) for movement in trip]
    for index in range(1, len(trip)):
        before = parts[index - 1]
        part = parts[index]
        part[0] += max(trip[index].start_s - trip[0].start_s, before[0, -1] + TICK_S)
        part[6:] += before[6:, -1:]
    rows = np.hstack(parts)
    times, speeds, currents, voltages, handle, advised_notch, distances, drawn, returned, coasting, following = rows
    wheel = np.concatenate([np.full(part.shape[1], each.wheel_ratio) for part, each in zip(parts, trip, strict=True)])
    columns = (currents, voltages, handle, advised_notch, drawn, returned, coasting, following)
    return Recording(source, times, distances, speeds, 0.005, *columns, (), notes, wheel_ratios=wheel)


def _points(movement: Movement) -> Array:
    """One movement's samples from rest to rest, with a row for each quantity.

    The last five rows are running totals. The board logs four of them only as a sum for the whole movement, so those
    are spread evenly over its time.
    """
    duration_s = max(movement.duration_s, TICK_S)
    inner = (movement.times_s > 0) & (movement.times_s < duration_s)
    times_s = np.concatenate([[0.0], movement.times_s[inner], [duration_s]])
    sampled = (movement.speeds_m_s.clip(min=0.01), movement.currents_a, movement.handle, movement.advised_notch)
    speeds_m_s, currents_a, handle, advised_notch = (np.pad(values[inner], 1) for values in sampled)
    distances_m = integral(times_s, speeds_m_s)
    totals = (movement.drawn_j, movement.returned_j, movement.coasting_s, movement.following_s)
    voltages_v = np.full_like(times_s, movement.voltage_v)
    spread = np.outer(totals, times_s / duration_s)
    return np.array([times_s, speeds_m_s, currents_a, voltages_v, handle, advised_notch, distances_m, *spread])
