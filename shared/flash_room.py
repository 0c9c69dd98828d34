"""How large a table image a board has room for."""

from . import log

SLOTS = ("tables0.nwt", "tables1.nwt")
SLOT_POINTER = "slot"  # This file holds the number of the slot that is in use.
LIMITS_FILE = "limits.nwr"
LIMITS_MARK = "limits.for"  # It holds the id of the image for which limits were sent.
LIMITS_AS_LOG = 2  # The request for a log file reads the limits under this number.
CRASH_FILE = "crash.txt"
SPARE_BYTES = 32768  # For the small files, and for the copies that littlefs makes while it writes.


def room_for_tables(free_bytes: int, idle_slot_bytes: int, log_bytes: int) -> int:
    """An upload replaces the idle slot, and must leave the log room to grow. littlefs takes 8 bytes of each 4096."""
    room = free_bytes + idle_slot_bytes - max(log.MOST_BYTES - log_bytes, 0) - SPARE_BYTES
    return max(room - (room >> 9), 0)
