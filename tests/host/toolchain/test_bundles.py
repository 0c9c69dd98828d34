import pytest

from notchwise.device.catalogue import board_kinds
from notchwise.toolchain.bundle import bundle, firmware_sources


@pytest.mark.parametrize(("name", "number"), [("pico", 4), ("esp32", 10)])
def test_a_board_compiles_to_machine_code_for_its_own_processor(name, number):
    """The numbers are ARMV6M and XTENSAWIN of MicroPython's py/persistentcode.h."""
    (kind,) = (kind for kind in board_kinds() if kind.name == name)
    code = bundle(firmware_sources(name), kind.architecture)["notchwise_fw.mpy"]
    assert code[:2] == b"M\x06"
    assert code[2] >> 2 & 15 == number
