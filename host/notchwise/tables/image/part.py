"""A part of one of an image's trips, for validating some legs alone."""

from dataclasses import replace

from notchwise.common import image
from notchwise.tables.content import Tables
from notchwise.tables.image.packing import with_crc
from notchwise.tables.image.unpacking import Unpacked


def from_leg(data: bytes, number: int, skipped: int) -> bytes:
    """The image with a trip that leaves out its first legs, and has no departures. Every leg block stays as it is."""
    parts = Unpacked(data)
    words = parts.words
    trip = words[parts.header[image.H_TRIPS_AT] // 4 + number * image.TRIP_WORDS :][: image.TRIP_WORDS]
    trip[image.T_FIRST_STOP] = parts.entries[trip[image.T_FIRST_LEG] + skipped - 1][image.E_STOP]
    trip[[image.T_FIRST_LEG, image.T_TIMES]] += skipped
    trip[image.T_LEGS] -= skipped
    trip[image.T_DEPARTURES] = 0
    times = words[parts.header[image.H_TIMES_AT] // 4 + trip[image.T_TIMES] * image.TIMES_WORDS :]
    times = times[: trip[image.T_LEGS] * image.TIMES_WORDS].reshape(-1, image.TIMES_WORDS)
    times[:, :2] -= times[0, 0]  # The departures and the arrivals.
    return with_crc(words[:-1].astype("<i4").tobytes())


def as_in_whole_trip(tables: Tables, data: bytes, number: int) -> Tables:
    """Tables for the first legs of an image's trip. Their pacing and charge rules depend on the other legs too."""
    parts = Unpacked(data)
    trip = tables.trips[0]
    stored = (parts.leg(*leg) for leg in parts.legs_of(parts.trips[number]))
    legs = tuple(
        replace(own, times=own.times._replace(pacing=leg.times.pacing), rules=leg.rules, fills_at_end=leg.fills_at_end)
        for own, leg in zip(trip.legs, stored, strict=False)
    )
    return replace(tables, trips=(replace(trip, legs=legs),))
