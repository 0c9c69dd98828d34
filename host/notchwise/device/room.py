"""What to say when a table image is too large for a board."""

from notchwise.common import flash_room
from notchwise.errors import BoardError
from notchwise.tables.image.reader import describe_image

PICO_FLASH_BYTES = 1408 * 1024
FIRMWARE_BYTES = 108 * 1024
PICO_ROOM_BYTES = flash_room.room_for_tables(PICO_FLASH_BYTES - FIRMWARE_BYTES, 0, 0) // 2
"""The largest image that a Pico can hold beside another of its size, as it must during an upload."""


def no_room(port: str, image: bytes, room_bytes: int) -> BoardError:
    legs = sum(len(trip.legs) for trip in describe_image(image).trips)
    return BoardError(
        f"the image has {len(image):,} bytes, and the board on {port} has room for {room_bytes:,} beside its present "
        f"tables and its log. That is about {legs * room_bytes // len(image)} of these {legs} legs. Build fewer trips, "
        "or first upload a small image in place of the present one"
    )


def size_notes(image: bytes) -> list[str]:
    too_large = f"a Pico has room for about {PICO_ROOM_BYTES // 1024} KB of tables, and these take {len(image) // 1024}"
    return [too_large] if len(image) > PICO_ROOM_BYTES else []
