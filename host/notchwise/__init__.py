"""notchwise: a driver advisory unit for trams and multiple units. docs/python-api.md describes this API.

The names below are all that is public. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from notchwise.errors import BoardError, InfeasibleError, InputError, NotchwiseError

if TYPE_CHECKING:
    from notchwise.bench.validation import validate
    from notchwise.depot.storage_sizing import size_storage
    from notchwise.formats.load import load_route, load_vehicle
    from notchwise.planning.line import plan
    from notchwise.planning.sharing import share_time
    from notchwise.tables.writer import build_image

_HOMES = {
    "build_image": "tables.writer",
    "load_route": "formats.load",
    "load_vehicle": "formats.load",
    "plan": "planning.line",
    "share_time": "planning.sharing",
    "size_storage": "depot.storage_sizing",
    "validate": "bench.validation",
}
__all__ = [
    "BoardError",
    "InfeasibleError",
    "InputError",
    "NotchwiseError",
    "build_image",
    "load_route",
    "load_vehicle",
    "plan",
    "share_time",
    "size_storage",
    "validate",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'notchwise' has no attribute {name!r}")
    return getattr(import_module(f"notchwise.{_HOMES[name]}"), name)
