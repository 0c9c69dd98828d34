"""Reading an image's rows for trips, legs, shapes and times. It allocates nothing."""

from typing import BinaryIO

from firmware.storage.timetable import Timetable
from shared import image
from shared.compat import ptr32
from shared.words import read_into, zeros


class Directory:
    """Each method fills the buffer of its name. A leg is one of the trip that was read last."""

    def __init__(self, file: BinaryIO, header: ptr32) -> None:
        self.file = file
        self.header = header
        self.trip = zeros(image.TRIP_WORDS)
        self.entry = zeros(image.ENTRY_WORDS)
        self.times = zeros(image.TIMES_WORDS)
        self.points = zeros(image.MAX_POINTS * image.POINT_WORDS if header[image.H_POINTS] else 0)
        self.timetable = Timetable(file, header, self.trip)

    def read_trip(self, trip: int) -> None:
        read_into(self.file, self.header[image.H_TRIPS_AT] + 4 * image.TRIP_WORDS * trip, self.trip)

    def read_entry(self, leg: int) -> None:
        self.read_entries(leg, self.entry)

    def read_entries(self, leg: int, entries: ptr32) -> None:
        """From this leg on, as many as the buffer holds."""
        at = self.header[image.H_LEGS_AT] + 4 * image.ENTRY_WORDS * (self.trip[image.T_FIRST_LEG] + leg)
        read_into(self.file, at, entries)

    def read_points(self) -> None:
        if self.entry[image.E_POINTS]:
            at = self.header[image.H_POINTS_AT] + 4 * image.POINT_WORDS * self.entry[image.E_FIRST_POINT]
            read_into(self.file, at, self.points)

    def read_times(self, first_row: int, leg: int) -> None:
        row = min(first_row + leg, self.header[image.H_TIMES] - 1)
        read_into(self.file, self.header[image.H_TIMES_AT] + 4 * image.TIMES_WORDS * row, self.times)
