from functools import cache

import pytest
from support.firmware.mpy import native_sizes

from notchwise.device.catalogue import board_kinds
from notchwise.toolchain.bundle import bundle, firmware_sources


@cache
def machine_code(name):
    (kind,) = (kind for kind in board_kinds() if kind.name == name)
    return bundle(firmware_sources(name), kind.architecture)


@pytest.mark.parametrize(("name", "number"), [("pico", 4), ("pico2", 7), ("esp32", 10), ("esp32-s3", 10)])
def test_a_board_compiles_to_machine_code_for_its_own_processor(name, number):
    """The numbers are ARMV6M, ARMV7EMSP and XTENSAWIN of MicroPython's py/persistentcode.h."""
    assert machine_code(name)["notchwise_fw.mpy"][:2] == b"M\x06"
    assert machine_code(name)["notchwise_fw.mpy"][2] >> 2 & 15 == number


def test_the_esp32s_machine_code_fits_its_executable_ram():
    """Its real limit is its largest free block."""
    sizes = [
        size for name, code in machine_code("esp32").items() if name.endswith(".mpy") for size in native_sizes(code)
    ]
    assert len(sizes) > 30 and sum(sizes) <= 40_000 and max(sizes) <= 8000


def test_the_bytecode_build_has_no_machine_code():
    files = bundle(firmware_sources("esp32"))
    assert [native_sizes(code) for name, code in files.items() if name.endswith(".mpy")] == [[]] * 4
