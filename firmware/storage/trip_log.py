"""The trip log on flash: two files, of which the older is dropped when the newer is full."""

import os
from binascii import crc32

from firmware.storage.flash import append_file
from shared import log
from shared.compat import ptr32
from shared.log import LOG_FILES


def append_record(record: ptr32) -> None:
    positions = record[log.R_BRAKING_NOTCHES] + 1 + record[log.R_TRACTION_NOTCHES]
    data = bytes(memoryview(record)[: log.R_MOVES + 3 * positions + record[log.R_SAMPLES]])
    if append_file(LOG_FILES[1], data + crc32(data).to_bytes(4, "little")) > log.FILE_BYTES:
        os.rename(LOG_FILES[1], LOG_FILES[0])
