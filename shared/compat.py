"""CPython's stand-ins for the names that MicroPython's compiler knows.

The bundler drops every import of this module, so it never reaches a board.
"""

from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

if TYPE_CHECKING:
    ptr32: TypeAlias = array[int]
else:
    ptr32 = array
ptr8: TypeAlias = bytearray


def const(value: int) -> int:
    return value


def inline(function: Function) -> Function:
    """A kernel whose body is put in the place of every call. The build does that anyway for a single call."""
    return function


class micropython:
    @staticmethod
    def viper(function: Function) -> Function:
        return function

    @staticmethod
    def heap_lock() -> None:
        """CPython cannot lock its heap."""

    @staticmethod
    def heap_unlock() -> None:
        """CPython cannot lock its heap."""
