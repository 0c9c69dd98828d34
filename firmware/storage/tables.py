"""An image opened for use: the vehicle in RAM, and one trip and one leg at a time."""

from collections.abc import Callable
from typing import BinaryIO

from firmware.storage.limits import Limits
from firmware.storage.timetable import Timetable
from shared import image, phrases, scales
from shared.words import read_into, read_words, zeros


class Tables:
    """The image must have passed `image_fault`. Its file stays open, so that loading a leg allocates nothing."""

    def __init__(self, file: BinaryIO, feed: Callable[[], None] | None = None) -> None:
        self.file = file
        header = self.header = read_words(file, 0, image.HEADER_WORDS)
        self.car = read_words(file, header[image.H_VEHICLE_AT], header[image.H_VEHICLE_WORDS])
        self.trips = header[image.H_TRIPS]
        file.seek(header[image.H_BYTES] - 4)
        self.crc = int.from_bytes(file.read(4), "little")
        self.id = (header[image.H_FORMER_ID] or self.crc) & scales.SMALL_INT_MAX
        self.limits = Limits(self.id, self.car, feed)
        self.leg = zeros(max(header[image.H_LEG_WORDS], self.limits.leg_words))
        self.trip = zeros(image.TRIP_WORDS)
        self.entry = zeros(image.ENTRY_WORDS)
        self.times = zeros(image.TIMES_WORDS)
        self.points = zeros(image.MAX_POINTS * image.POINT_WORDS if header[image.H_POINTS] else 0)
        self.timetable = Timetable(file, header, self.trip)
        self.load_trip(0)

    def uses_fixes(self) -> bool:
        return self.header[image.H_POINTS] > 0 or self.header[image.H_ZONE_CHANGES] > 0

    def close(self) -> None:
        self.file.close()
        self.limits.close()

    def load_trip(self, trip: int) -> None:
        self._trip = trip
        self.departure = -1
        self.read_trip(trip)
        self._times_row = self.trip[image.T_TIMES]
        self.load_leg(0, -1)

    def choose_departure(self, number: int) -> int:
        """The legs loaded from now on have its times. Returns its start, or -1 if it is not one of this trip's."""
        if not self.timetable.read_departure(number):
            return -1
        self.departure = number
        self._times_row = self.timetable.times_row
        return self.timetable.start_s

    def load_leg(self, number: int, day: int) -> None:
        """With the temporary limits of that day."""
        leg = self.leg
        self._leg = number
        self.restore()
        if not self.limits.load_block(self.entry[image.E_BLOCK], day, leg):
            read_into(self.file, self.entry[image.E_BLOCK_AT], leg)
        for word in range(image.TIMES_WORDS):
            leg[image.L_DEPARTURE_MS + word] = max(self.times[word], 0)
        leg[image.L_SCHEDULED_Q12] = min(leg[image.L_SCHEDULED_Q12], leg[image.L_PACES] - 1 << 12)

    def restore(self) -> None:
        """Fill the small buffers for the loaded trip and leg. The four methods below use them to look at others."""
        self.read_trip(self._trip)
        self.read_entry(self._leg)
        self.read_points()
        self.read_times(self._times_row, self._leg)

    def read_trip(self, trip: int) -> None:
        read_into(self.file, self.header[image.H_TRIPS_AT] + 4 * image.TRIP_WORDS * trip, self.trip)

    def read_entry(self, leg: int) -> None:
        at = self.header[image.H_LEGS_AT] + 4 * image.ENTRY_WORDS * (self.trip[image.T_FIRST_LEG] + leg)
        read_into(self.file, at, self.entry)

    def read_points(self) -> None:
        if self.entry[image.E_POINTS]:
            at = self.header[image.H_POINTS_AT] + 4 * image.POINT_WORDS * self.entry[image.E_FIRST_POINT]
            read_into(self.file, at, self.points)

    def read_times(self, first_row: int, leg: int) -> None:
        row = min(first_row + leg, self.header[image.H_TIMES] - 1)
        read_into(self.file, self.header[image.H_TIMES_AT] + 4 * image.TIMES_WORDS * row, self.times)

    def stop_banner(self, leg: int) -> int:
        """The banner of the stop where one of the trip's legs ends, or for -1 of its first stop."""
        if leg < 0:
            return self.trip[image.T_FIRST_STOP]
        if leg == self._leg:
            return self.entry[image.E_STOP]
        self.read_entry(leg)
        banner = self.entry[image.E_STOP]
        self.read_entry(self._leg)
        return banner

    def read_banner(self, number: int, upper: memoryview, lower: memoryview) -> None:
        read_into(self.file, self.header[image.H_BANNERS_AT] + number * image.BANNER_BYTES, upper)
        self.file.readinto(lower)  # type: ignore[attr-defined]

    def read_phrase(self, number: int, picture: bytearray) -> bool:
        """False if the image has no picture of it."""
        if number >= self.header[image.H_PHRASES]:
            return False
        read_into(self.file, self.header[image.H_PHRASES_AT] + number * phrases.PICTURE_BYTES, picture)
        return True
