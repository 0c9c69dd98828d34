"""notchwise: a driver advisory unit for trams and multiple units. docs/python-api.md describes this API.

The names below are all that is public. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from notchwise.errors import BoardError, InfeasibleError, InputError, NotchwiseError

if TYPE_CHECKING:
    from notchwise.bench.rig import Rig as Rig
    from notchwise.depot.norms.norm_file import load_norm as load_norm
    from notchwise.depot.norms.study import study_norm as study_norm
    from notchwise.depot.norms.trips_file import load_norm_trips as load_norm_trips
    from notchwise.depot.sizing.storage import size_storage as size_storage
    from notchwise.depot.sizing.traction import size_traction as size_traction
    from notchwise.depot.sizing.traction_file import load_traction_study as load_traction_study
    from notchwise.depot.trips.analysis import report_trips as report_trips
    from notchwise.formats.load import load_route as load_route
    from notchwise.formats.load import load_vehicle as load_vehicle
    from notchwise.formats.recordings.load import load_recordings as load_recordings
    from notchwise.planning.line import plan as plan
    from notchwise.planning.sharing import share_time as share_time
    from notchwise.tables.image.writer import build_image as build_image
    from notchwise.tick import Fix as Fix
    from notchwise.validation.closed_loop import validate as validate

_HOMES = {
    "Fix": "tick",
    "Rig": "bench.rig",
    "build_image": "tables.image.writer",
    "load_norm": "depot.norms.norm_file",
    "load_norm_trips": "depot.norms.trips_file",
    "load_recordings": "formats.recordings.load",
    "load_route": "formats.load",
    "load_traction_study": "depot.sizing.traction_file",
    "load_vehicle": "formats.load",
    "plan": "planning.line",
    "report_trips": "depot.trips.analysis",
    "share_time": "planning.sharing",
    "size_storage": "depot.sizing.storage",
    "size_traction": "depot.sizing.traction",
    "study_norm": "depot.norms.study",
    "validate": "validation.closed_loop",
}
__all__ = ["BoardError", "InfeasibleError", "InputError", "NotchwiseError", *_HOMES]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'notchwise' has no attribute {name!r}")
    return getattr(import_module(f"notchwise.{_HOMES[name]}"), name)
