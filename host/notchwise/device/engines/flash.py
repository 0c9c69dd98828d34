"""What a Pico's flash holds: MicroPython, and after it the files."""

import struct
from collections.abc import Mapping
from pathlib import Path

from littlefs import LittleFS
from rp2040py.memory_map import FLASH_START_ADDRESS

from notchwise.errors import BoardError

FILES_AT = 0xA0000
BLOCK_BYTES = 4096
BLOCKS = 352
UF2_BLOCK = struct.Struct("<4s8xII12x476s4x")
"""The magic word, the address, the length and the data."""


def flash_with(uf2: Path, files: Mapping[str, bytes]) -> bytes:
    blocks = uf2.read_bytes()
    if not blocks or len(blocks) % UF2_BLOCK.size:
        raise BoardError(f"{uf2} is not a UF2 image")
    program = bytearray(b"\xff" * FILES_AT)
    for magic, address, length, data in UF2_BLOCK.iter_unpack(blocks):
        offset = address - FLASH_START_ADDRESS
        if magic != b"UF2\n" or not 0 <= offset <= FILES_AT - length:
            raise BoardError(f"{uf2} is not a UF2 image of MicroPython for the Pico")
        program[offset : offset + length] = data[:length]
    return bytes(program) + _file_system(files)


def _file_system(files: Mapping[str, bytes]) -> bytes:
    system = LittleFS(block_size=BLOCK_BYTES, block_count=BLOCKS, prog_size=256)
    for name, content in files.items():
        if "/" in name:
            system.makedirs(name.rpartition("/")[0], exist_ok=True)
        with system.open(name, "wb") as file:
            file.write(content)
    return bytes(system.context.buffer)
