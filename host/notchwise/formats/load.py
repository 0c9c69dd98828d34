"""A vehicle or a route from a path or from the name of a bundled example, in any format that we read."""

from importlib.resources import files
from pathlib import Path

from notchwise.errors import InputError
from notchwise.formats import ttobench
from notchwise.formats.plausible import check_route, check_vehicle
from notchwise.formats.route_file import read_route
from notchwise.formats.schema import suggestion
from notchwise.formats.text import read_document
from notchwise.formats.vehicle_file import read_vehicle
from notchwise.model.route import Route
from notchwise.model.vehicle import Vehicle


def examples(kind: str) -> dict[str, Path]:
    """The bundled files of one kind, such as "vehicle" or "route", by name."""
    folder = Path(str(files("notchwise.examples"))) / kind
    return {path.stem: path for path in sorted(folder.iterdir())}


def locate(source: str | Path, kind: str) -> Path:
    """A file of that name wins over a bundled example."""
    path, bundled = Path(source), examples(kind)
    if str(source) in bundled and not path.is_file():
        return bundled[str(source)]
    if not path.exists():
        hint = "" if path.suffix else f", and no bundled {kind} of that name; {suggestion(str(source), list(bundled))}"
        raise InputError(f"{source}: no such file{hint}")
    return path


def load_vehicle(source: str | Path) -> Vehicle:
    path = locate(source, "vehicle")
    document = read_document(path)
    if ttobench.is_track(document):
        raise InputError(f"{path}: this is a track, and a vehicle is needed here; the vehicle comes first")
    vehicle = ttobench.read_train(path, document) if ttobench.is_train(document) else read_vehicle(path, document)
    check_vehicle(path, vehicle)
    return vehicle


def load_route(source: str | Path) -> Route:
    path = locate(source, "route")
    document = read_document(path)
    if ttobench.is_train(document):
        raise InputError(f"{path}: this is a train, and a route is needed here; the route comes second")
    route = ttobench.read_track(path, document) if ttobench.is_track(document) else read_route(path, document)
    check_route(path, route)
    return route
