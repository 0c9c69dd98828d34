"""A vehicle or a route from a path or from the name of a bundled example, in any format that we read."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np

from notchwise.errors import InputError
from notchwise.formats import railtoolkit, ttobench
from notchwise.formats.plausible import check_route, check_vehicle
from notchwise.formats.route_file import read_route
from notchwise.formats.route_table import read_route_table
from notchwise.formats.schema import suggestion
from notchwise.formats.text import read_document_with_notes, read_text, syntax_of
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
    if not os.path.exists(path):  # Path.exists raises on a name that is too long.
        hint = "" if path.suffix else f", and no bundled {kind} of that name; {suggestion(str(source), list(bundled))}"
        raise InputError(f"{source}: no such file{hint}")
    return path


def load_vehicle(source: str | Path) -> Vehicle:
    path = locate(source, "vehicle")
    if _is_table(path):
        raise InputError(f"{path}: a table can be a route, and a vehicle is needed here; the vehicle comes first")
    document, notes = read_document_with_notes(path)
    if ttobench.is_track(document) or railtoolkit.is_path(document):
        raise InputError(f"{path}: this is a track, and a vehicle is needed here; the vehicle comes first")
    with _finite_arithmetic(path):
        if railtoolkit.is_stock(document):
            vehicle = railtoolkit.read_stock(path, document)
        elif ttobench.is_train(document):
            vehicle = ttobench.read_train(path, document)
        else:
            vehicle = read_vehicle(path, document)
        check_vehicle(path, vehicle)
    return replace(vehicle, notes=notes + vehicle.notes)


def load_route(source: str | Path) -> Route:
    path = locate(source, "route")
    with _finite_arithmetic(path):
        route = read_route_table(path) if _is_table(path) else _read_route_document(path)
        check_route(path, route)
    return route


def _read_route_document(path: Path) -> Route:
    document, notes = read_document_with_notes(path)
    if ttobench.is_train(document) or railtoolkit.is_stock(document):
        raise InputError(f"{path}: this is a train, and a route is needed here; the route comes second")
    if railtoolkit.is_path(document):
        route = railtoolkit.read_path(path, document)
    elif ttobench.is_track(document):
        route = ttobench.read_track(path, document)
    else:
        route = read_route(path, document)
    return replace(route, notes=notes + route.notes)


def _is_table(path: Path) -> bool:
    """Spreadsheets save tab-separated text as .txt, and so do editors with anything."""
    suffix = path.suffix.lower()
    return suffix in (".csv", ".tsv") or (suffix == ".txt" and syntax_of(path, read_text(path)) is None)


@contextmanager
def _finite_arithmetic(path: Path) -> Iterator[None]:
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield
    except ArithmeticError:
        raise InputError(f"{path}: holds a number too large or too near 0 to compute with; check the units") from None
