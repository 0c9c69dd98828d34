"""Fixed-point arithmetic in which every intermediate result fits MicroPython's 31-bit small integer."""

from shared import scales
from shared.compat import inline, micropython, ptr32


@micropython.viper
def muldiv(a: int, b: int, c: int) -> int:
    """a * b / c rounded towards 0, for b >= 0 and c > 0. Exact while b * c is small, else within b / 8192."""
    rest = abs(a)
    whole = rest // c
    rest -= whole * c
    whole *= b
    shift = 0
    while b > 0x7FFF:
        b >>= 1
        shift += 1
    if rest > 0x7FFF:
        room = scales.SMALL_INT_MAX // (b + 1)
        while rest > room:
            rest >>= 1
            c >>= 1
    whole += rest * b // c << shift
    return whole if a >= 0 else -whole


@inline
def kinetic(speed_mm_s: int) -> int:
    """An eighth of the squared speed, at most 5.2e8."""
    return ((speed_mm_s >> 2) * speed_mm_s + ((speed_mm_s & 3) * speed_mm_s >> 2)) >> 1


@micropython.viper
def speed_of(energy: int) -> int:
    """The inverse of `kinetic`, to the nearest mm/s. Newton's method comes down to the root from a guess above it."""
    if energy <= 0:
        return 0
    square = energy << 1
    shift = 15 if square >> 26 else 13 if square >> 22 else 10
    root = min((square >> shift) + (1 << shift - 2), 0x7FFF)
    while root * root > square:
        root = root + square // root >> 1
    rest = square - root * root
    # The speed is twice the root of root * root + rest.
    if 2 * rest <= root:
        return 2 * root
    return 2 * root + (1 if 2 * rest <= 3 * root + 1 else 2)


def book(s: ptr32, total: int, rest: int, amount: int, unit: int) -> None:
    """Add to the word `total`, which counts whole units and wraps. The word `rest` keeps the fraction of a unit."""
    amount += s[rest]
    units = amount // unit
    s[rest] = amount - units * unit
    room = scales.SMALL_INT_MAX - s[total]
    s[total] = units - room - 1 if units > room else s[total] + units
