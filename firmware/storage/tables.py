"""An image opened for use: the vehicle in RAM, and one leg at a time."""

from typing import BinaryIO

from shared import image, scales
from shared.words import read_into, read_words, zeros


class Tables:
    """The image must have passed `image_fault`. Its file stays open, so that loading a leg allocates nothing."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        header = self.header = read_words(file, 0, image.HEADER_WORDS)
        self.car = read_words(file, header[image.H_VEHICLE_AT], header[image.H_VEHICLE_WORDS])
        self.leg = zeros(header[image.H_LEG_WORDS])
        self.trip = zeros(image.TRIP_WORDS)
        self._entry = zeros(2)
        self.trips = header[image.H_TRIPS]
        file.seek(header[image.H_BYTES] - 4)
        self.crc = int.from_bytes(file.read(4), "little")
        self.id = (header[image.H_FORMER_ID] or self.crc) & scales.SMALL_INT_MAX
        self.load_trip(0)

    def load_trip(self, trip: int) -> None:
        read_into(self.file, self.header[image.H_TRIPS_AT] + 4 * image.TRIP_WORDS * trip, self.trip)
        self.load_leg(0)

    def read_banner(self, number: int, upper: memoryview, lower: memoryview) -> None:
        read_into(self.file, self.header[image.H_BANNERS_AT] + number * image.BANNER_BYTES, upper)
        self.file.readinto(lower)  # type: ignore[attr-defined]

    def load_leg(self, leg: int) -> None:
        read_into(self.file, self.header[image.H_LEGS_AT] + 8 * (self.trip[image.T_FIRST_LEG] + leg), self._entry)
        read_into(self.file, self._entry[0], self.leg)
