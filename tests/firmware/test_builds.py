import ast

import pytest

from notchwise.bench.target.bundle import bundle, firmware_sources
from notchwise.bench.target.lowering import Program

ARCHITECTURES = {"armv6m": 4, "xtensawin": 10}


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_everything_compiles_with_viper_on(architecture):
    files = bundle(firmware_sources("virtual"), architecture)
    assert files["firmware/adviser.mpy"][2] >> 2 == ARCHITECTURES[architecture]
    assert files["shared/framing.mpy"][2] >> 2 == ARCHITECTURES[architecture]


def test_the_firmware_has_no_float():
    for name, source in firmware_sources("virtual").items():
        for node in ast.walk(ast.parse(source)):
            assert not isinstance(node, ast.Div) and not isinstance(getattr(node, "value", 0), float), name


def test_constants_are_written_in_across_modules():
    program = Program(
        {"a.x": "N = const(2)\nM = const(-N * 3)", "a.y": "from . import x\nfrom a.x import N\nz = x.M + N"}
    )
    assert ast.unparse(program.lower("a.y", viper=False)) == "z = -6 + 2"
