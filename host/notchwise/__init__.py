"""notchwise: a driver advisory unit for trams and multiple units. docs/python-api.md describes this API.

The names below are all that is public. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from notchwise.errors import BoardError, InfeasibleError, InputError, NotchwiseError

if TYPE_CHECKING:
    from notchwise.bench.rig import Rig
    from notchwise.bench.validation import validate
    from notchwise.depot.norm_study import study_norm
    from notchwise.depot.storage_sizing import size_storage
    from notchwise.depot.traction_sizing import size_traction
    from notchwise.depot.trip_report import report_trips
    from notchwise.formats.load import load_route, load_vehicle
    from notchwise.formats.norm_file import load_norm
    from notchwise.formats.norm_trips import load_norm_trips
    from notchwise.formats.recording_file import load_recordings
    from notchwise.formats.traction_file import load_traction_study
    from notchwise.planning.line import plan
    from notchwise.planning.sharing import share_time
    from notchwise.tables.writer import build_image

_HOMES = {
    "Rig": "bench.rig",
    "build_image": "tables.writer",
    "load_norm": "formats.norm_file",
    "load_norm_trips": "formats.norm_trips",
    "load_recordings": "formats.recording_file",
    "load_route": "formats.load",
    "load_traction_study": "formats.traction_file",
    "load_vehicle": "formats.load",
    "plan": "planning.line",
    "report_trips": "depot.trip_report",
    "share_time": "planning.sharing",
    "size_storage": "depot.storage_sizing",
    "size_traction": "depot.traction_sizing",
    "study_norm": "depot.norm_study",
    "validate": "bench.validation",
}
__all__ = [
    "BoardError",
    "InfeasibleError",
    "InputError",
    "NotchwiseError",
    "Rig",
    "build_image",
    "load_norm",
    "load_norm_trips",
    "load_recordings",
    "load_route",
    "load_traction_study",
    "load_vehicle",
    "plan",
    "report_trips",
    "share_time",
    "size_storage",
    "size_traction",
    "study_norm",
    "validate",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'notchwise' has no attribute {name!r}")
    return getattr(import_module(f"notchwise.{_HOMES[name]}"), name)
