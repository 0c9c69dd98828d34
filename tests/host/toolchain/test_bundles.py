from functools import cache

import pytest
from support.firmware.mpy import native_sizes

from notchwise.device.catalogue import board_kinds
from notchwise.toolchain.bundle import bundle, firmware_sources


@cache
def machine_code(name):
    (kind,) = (kind for kind in board_kinds() if kind.name == name)
    return bundle(firmware_sources(name), kind.architecture)["notchwise_fw.mpy"]


@pytest.mark.parametrize(("name", "number"), [("pico", 4), ("esp32", 10)])
def test_a_board_compiles_to_machine_code_for_its_own_processor(name, number):
    """The numbers are ARMV6M and XTENSAWIN of MicroPython's py/persistentcode.h."""
    assert machine_code(name)[:2] == b"M\x06"
    assert machine_code(name)[2] >> 2 & 15 == number


def test_the_esp32s_machine_code_fits_its_executable_ram():
    sizes = native_sizes(machine_code("esp32"))
    assert len(sizes) == len(native_sizes(machine_code("pico"))) > 30
    assert sum(sizes) <= 56 * 1024 and max(sizes) <= 28 * 1024
