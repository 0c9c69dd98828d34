"""The sizes of the functions in an .mpy file of version 6, as MicroPython's docs/reference/mpyfiles.rst lays it out."""

import io

BYTECODE, VIPER = 0, 2
TUPLE = 10
WITH_DATA = range(5, 10)
"""The kinds of constant that have a length: str, bytes, int, float and complex."""


def native_sizes(mpy):
    """The bytes of machine code in each viper function."""
    file, sizes = io.BytesIO(mpy[4:]), []

    def number():
        value = 0
        while (byte := file.read(1)[0]) & 0x80:
            value = value << 7 | byte & 0x7F
        return value << 7 | byte

    def constant():
        kind = file.read(1)[0]
        if kind == TUPLE:
            for _ in range(number()):
                constant()
        elif kind in WITH_DATA:
            file.read(number() + (kind in WITH_DATA[:2]))

    def function():
        head = number()
        file.read(head >> 3)
        assert head & 3 in (BYTECODE, VIPER)
        if head & 3 == VIPER:
            sizes.append(head >> 3)
            number()
        for _ in range(number() if head & 4 else 0):
            function()

    names, constants = number(), number()
    for _ in range(names):
        if not (length := number()) & 1:
            file.read((length >> 1) + 1)
    for _ in range(constants):
        constant()
    function()
    assert not file.read()
    return sizes
