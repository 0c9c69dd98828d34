"""A vehicle or a route from a path or from the name of a bundled example, in any format that we read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.bundled import locate
from notchwise.formats.imports import railtoolkit, ttobench
from notchwise.formats.native.duty_file import is_duty, read_duty
from notchwise.formats.native.plausible import check_route, check_vehicle
from notchwise.formats.native.route_file import read_route
from notchwise.formats.native.route_table import read_route_table
from notchwise.formats.native.vehicle_file import read_vehicle
from notchwise.formats.text.documents import decode, read_bytes, read_document_with_notes, syntax_of
from notchwise.model.route import Route
from notchwise.model.vehicle import Vehicle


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
    """A duty file gives all its trips as one route."""
    return _load_route(source, in_duty=False)


def _load_route(source: str | Path, in_duty: bool) -> Route:
    path = locate(source, "route")
    with _finite_arithmetic(path):
        route = read_route_table(path) if _is_table(path) else _read_route_document(path, in_duty)
        check_route(path, route)
    return route


def _read_route_document(path: Path, in_duty: bool) -> Route:
    document, notes = read_document_with_notes(path)
    if ttobench.is_train(document) or railtoolkit.is_stock(document):
        raise InputError(f"{path}: this is a train, and a route is needed here; the route comes second")
    if is_duty(document) and in_duty:
        raise InputError(f"{path}: this is a duty, and a trip must be a route")
    if is_duty(document):
        route = read_duty(path, document, partial(_load_route, in_duty=True))
    elif railtoolkit.is_path(document):
        route = railtoolkit.read_path(path, document)
    elif ttobench.is_track(document):
        route = ttobench.read_track(path, document)
    else:
        route = read_route(path, document)
    return replace(route, notes=notes + route.notes)


def _is_table(path: Path) -> bool:
    """A .txt file may be a spreadsheet's tab-separated table or any other format, so its content decides."""
    suffix = path.suffix.lower()
    if suffix == ".txt":
        return syntax_of(path, decode(read_bytes(path), str(path))) is None
    return suffix in (".csv", ".tsv", ".xlsx")


@contextmanager
def _finite_arithmetic(path: Path) -> Iterator[None]:
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield
    except ArithmeticError:
        raise InputError(f"{path}: holds a number too large or too near 0 to compute with; check the units") from None
