"""Whether a table image fits a board, and what to say if not."""

import math

from notchwise.common import flash_room
from notchwise.device.catalogue import BoardKind
from notchwise.errors import BoardError
from notchwise.tables.image.reader import describe_image

FIRMWARE_BYTES = 112 * 1024


def room_bytes(kind: BoardKind, replaceable: bool = True) -> int:
    """The largest image that a board holds. During an upload, it must lie beside the one that it replaces."""
    return flash_room.room_for_tables(1024 * kind.flash_kb - FIRMWARE_BYTES, 0, 0) // (2 if replaceable else 1)


def no_room(port: str, image: bytes, room_bytes: int) -> BoardError:
    legs = sum(len(trip.legs) for trip in describe_image(image).trips)
    return BoardError(
        f"the image has {len(image):,} bytes, and the board on {port} has room for {room_bytes:,} beside its present "
        f"tables and its log. That is about {legs * room_bytes // len(image)} of these {legs} legs. Build fewer trips, "
        "or first upload a small image in place of the present one"
    )


def fit_sentence(image: bytes, kind: BoardKind) -> str:
    size = f"The image takes {math.ceil(len(image) / 1024)} KB, and"
    room, once = (room_bytes(kind, replaceable) // 1024 for replaceable in (True, False))
    if len(image) <= room_bytes(kind):
        return f"{size} fits: the {kind.title} has room for {room} KB."
    if len(image) <= room_bytes(kind, replaceable=False):
        return (
            f"{size} fits the {kind.title} only once: beyond {room} KB, a small image must be uploaded before the next "
            "large one."
        )
    return f"{size} does not fit: the {kind.title} has room for {once} KB. Build fewer lines, or use a larger board."
