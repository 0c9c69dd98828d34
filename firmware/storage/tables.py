"""An image opened for use: the vehicle in RAM, and one trip and one leg at a time."""

from collections.abc import Callable
from typing import BinaryIO

from firmware.storage.directory import Directory
from firmware.storage.limits import Limits
from shared import image, phrases, scales
from shared.compat import const
from shared.words import read_into, read_words, zeros

SPARE_WORDS = const(128)  # A temporary limit makes a leg a little longer, and a full heap has no room for a new buffer.


class Tables(Directory):
    """The image must have passed `image_fault`. Its file stays open, so that loading a leg allocates nothing."""

    def __init__(self, file: BinaryIO, feed: Callable[[], None] | None = None) -> None:
        header = read_words(file, 0, image.HEADER_WORDS)
        super().__init__(file, header)
        self.car = read_words(file, header[image.H_VEHICLE_AT], header[image.H_VEHICLE_WORDS])
        self.trips = header[image.H_TRIPS]
        file.seek(header[image.H_BYTES] - 4)
        self.crc = int.from_bytes(file.read(4), "little")
        self.id = (header[image.H_FORMER_ID] or self.crc) & scales.SMALL_INT_MAX
        self.leg = zeros(0)
        self.open_limits(feed)
        self.pacing = zeros(image.PACING_WORDS)
        self.load_trip(0)

    def open_limits(self, feed: Callable[[], None] | None) -> None:
        """Any that were open must have been closed. The leg must be loaded again afterwards."""
        self.limits = Limits(self.id, self.header[image.H_LAST_DAY], self.car, feed)
        words = max(self.header[image.H_LEG_WORDS], self.limits.leg_words)
        if words > len(self.leg):
            self.leg = zeros(0)  # The old buffer may have to be collected to make room.
            self.leg = zeros(words + SPARE_WORDS)

    def uses_fixes(self) -> bool:
        return self.header[image.H_POINTS] > 0 or self.header[image.H_ZONE_CHANGES] > 0

    def close(self) -> None:
        self.file.close()
        self.limits.close()

    def load_trip(self, trip: int) -> None:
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

    def load_leg(self, number: int, day: int, service_day: int = -1) -> None:
        """With the temporary limits of that day and of the departure's service day. If `day` is -1, with all."""
        leg = self.leg
        self._leg = number
        self.read_entry(number)
        self.read_points()
        self.read_times(self._times_row, number)
        self._limited_at = self._find_limited(day, service_day)
        if self._limited_at:
            self.limits.read_block(self._limited_at, leg)
        else:
            read_into(self.file, self.entry[image.E_BLOCK_AT], leg)
        for word in range(image.TIMES_WORDS):
            leg[image.L_DEPARTURE_MS + word] = max(self.times[word], 0)
        at = self.header[image.H_PACINGS_AT] + 4 * image.PACING_WORDS * leg[image.L_PACING]
        read_into(self.file, at, self.pacing)
        leg[image.L_FLAGS] = self.pacing[image.P_PLACES] >> 16

    def limits_differ(self, day: int, service_day: int) -> bool:
        """Whether the leg that is loaded would have other limits on these days. Only new days are looked up."""
        if day == self._day and service_day == self._service_day:
            return False
        return self._find_limited(day, service_day) != self._limited_at

    def _find_limited(self, day: int, service_day: int) -> int:
        self._day: int = day
        self._service_day: int = service_day
        row = self.trip[image.T_FIRST_LEG] + self._leg
        return self.limits.find_block(row, self.entry[image.E_BLOCK], day, service_day)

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
