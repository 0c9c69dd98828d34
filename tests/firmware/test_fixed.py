from array import array

from hypothesis import given
from hypothesis import strategies as st

from firmware.fixed import book, kinetic, muldiv, speed_of
from shared import scales


@given(st.integers(-(2**29), 2**29), st.integers(1, 2**28), st.floats(0, 1))
def test_muldiv_keeps_its_stated_error(a, c, share):
    b = int(share * c)
    assert abs(muldiv(a, b, c) - a * b / c) <= 1 + b / 8192


def test_muldiv_is_exact_for_small_numbers_and_rounds_towards_zero():
    assert (muldiv(1000, 7, 9), muldiv(-1000, 7, 9)) == (777, -777)


def test_speed_survives_the_way_through_its_square():
    assert all(kinetic(speed) == speed * speed // 8 for speed in range(0, scales.MAX_SPEED_MM_S + 1, 7))
    assert all(speed_of(kinetic(speed)) == speed for speed in range(8, scales.MAX_SPEED_MM_S + 1, 7))
    assert all(abs(speed_of(k) - (8 * k) ** 0.5) <= 0.5 for k in range(3000))


def test_a_ledger_keeps_its_remainder_and_wraps():
    s = array("i", [scales.SMALL_INT_MAX - 1, 9])
    book(s, 0, 1, 4, 10)
    assert list(s) == [scales.SMALL_INT_MAX, 3]
    book(s, 0, 1, 28, 10)
    assert list(s) == [2, 1]
