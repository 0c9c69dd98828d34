"""Heights from GeoTIFF files and SRTM tiles."""

import gzip
import math
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from notchwise.errors import InputError
from notchwise.formats.imports.maps.extra import require
from notchwise.model.recording import spans
from notchwise.model.service.geometry import METRES_PER_DEGREE
from notchwise.model.units import Array

LOWEST_M, HIGHEST_M = -500, 9000
"""Anything beyond these is a mark for no data."""
UNITS_M = {"m": 1.0, "dm": 0.1, "cm": 0.01, "ft": 0.3048}
UNIT_ENDINGS = {
    "ft": ("ft", "foot", "feet"),
    "dm": ("dm", "decimetre", "decimeter"),
    "cm": ("cm", "centimetre", "centimeter"),
    "m": ("m", "metre", "meter"),
}
LEVEL_SAMPLES, CLIFF_M, CLIFF_CELLS = 4, 8.0, 0.3
"""So many heights in a row that are exactly equal, beside a step of this height, are a mark for no data too."""
MAX_TILE_BYTES = 2 * 3601**2
PIECE = 100
"""So many places are read with one window, which keeps it small however fine the raster."""


@dataclass(frozen=True)
class Heights:
    paths: Sequence[Path] = ()
    unit: str | None = None
    """For a file that names none."""

    def __post_init__(self) -> None:
        if self.unit not in (None, *UNITS_M):
            raise InputError(f"--elevation-unit must be one of {', '.join(UNITS_M)}, not {self.unit!r}")

    def __bool__(self) -> bool:
        return bool(self.paths)

    def __str__(self) -> str:
        return ", ".join(path.name for path in self.paths)


class Ground(NamedTuple):
    heights_m: Array
    """NaN where there is none."""
    cell_m: float
    guessed_unit: str | None
    """The unit that was assumed, if none was named."""


def ground_along(heights: Heights, degrees: Array, step_m: float) -> Ground:
    """At places `step_m` apart, each from the first file that has it. The cell is the largest that was used."""
    found = Ground(np.full(len(degrees), math.nan), 0.0, None)
    for path in heights.paths:
        require("rasterio", path)
        own = _read(path, degrees, heights.unit)
        own_m = _without_marks(own.heights_m, own.cell_m, step_m)
        if (new := np.isnan(found.heights_m) & ~np.isnan(own_m)).any():
            merged_m = np.where(new, own_m, found.heights_m)
            found = Ground(merged_m, max(found.cell_m, own.cell_m), found.guessed_unit or own.guessed_unit)
    return found


def _without_marks(heights_m: Array, cell_m: float, step_m: float) -> Array:
    """A file may mark the sea or its edge with 0, or with any other value, and not say so."""
    blur = math.ceil(1.5 * cell_m / step_m)
    kept_m = heights_m.copy()
    for first, last in spans(np.abs(np.diff(heights_m)) < 1e-6):
        around = slice(max(first - blur, 0), last + 1 + blur)
        cliff_m = np.nanmax(np.abs(heights_m[around] - heights_m[first]))
        all_zero = last - first + 1 == len(heights_m) and not heights_m[first]
        if all_zero or (last - first + 1 >= LEVEL_SAMPLES and cliff_m > CLIFF_M + CLIFF_CELLS * cell_m):
            kept_m[around] = math.nan
    return kept_m


@contextmanager
def _opened(path: Path, driver: str) -> Iterator[Any]:
    import rasterio

    if path.suffix.lower() != ".gz":
        with rasterio.open(path.resolve(), driver=driver) as raster:
            yield raster
        return
    with gzip.open(path) as packed:
        data = packed.read(MAX_TILE_BYTES + 1)
    if not 0 < len(data) <= MAX_TILE_BYTES:
        raise InputError(f"{path}: unpacks to another size than an SRTM tile has; unpack it yourself")
    with rasterio.MemoryFile(data, filename=path.stem) as file, file.open(driver=driver) as raster:
        yield raster


def _unit_named(raster: Any) -> str | None:  # noqa: ANN401
    named = (raster.units[0] or "").lower().removesuffix("s")
    return next((unit for unit, endings in UNIT_ENDINGS.items() if named.endswith(endings)), None)


def _read(path: Path, degrees: Array, given_unit: str | None) -> Ground:
    import rasterio
    from rasterio._err import CPLE_BaseError
    from rasterio.warp import transform

    # Only these two drivers are allowed, because others can refer to files on the network.
    driver = "SRTMHGT" if ".hgt" in path.name.lower() else "GTiff"
    try:
        with warnings.catch_warnings(action="ignore"), _opened(path, driver) as raster:
            if not raster.crs:
                raise InputError(f"{path}: has no coordinate system; export it as a GeoTIFF with one")
            if raster.count >= 3 and raster.dtypes[0] == "uint8":
                raise InputError(f"{path}: is a colour picture; a raster of heights is needed")
            columns, rows = ~raster.transform * np.array(transform("EPSG:4326", raster.crs, *degrees.T[::-1]))
            cells = np.array([rows, columns]) - 0.5
            grid_unit_m = METRES_PER_DEGREE if raster.crs.is_geographic else raster.crs.linear_units_factor[1]
            named = _unit_named(raster) or given_unit
            unit = named or ("ft" if math.isclose(grid_unit_m, UNITS_M["ft"], rel_tol=1e-3) else "m")
            pieces = (cells[:, at : at + PIECE] for at in range(0, len(rows), PIECE))
            values_m = np.concatenate([_sample_m(raster, piece, UNITS_M[unit]) for piece in pieces])
            return Ground(values_m, float(raster.res[1] * grid_unit_m), None if named else unit)
    except (
        rasterio.errors.RasterioError,
        rasterio.errors.CRSError,
        CPLE_BaseError,
        OSError,
        EOFError,
        zlib.error,
    ) as error:
        kind = "an SRTM tile, which is named like N48E007.hgt" if driver == "SRTMHGT" else "a GeoTIFF"
        raise InputError(f"{path}: cannot be read as {kind}: {error}") from None


def _sample_m(raster: Any, cells: Array, unit_m: float) -> Array:  # noqa: ANN401
    """Between the four nearest cells. `cells` has a row of rows and one of columns."""
    size = np.array(raster.shape)[:, None]
    values = np.full(cells.shape[1], math.nan)
    inside = ((cells >= -0.5) & (cells <= size - 0.5)).all(axis=0)
    if inside.any():
        cells = cells[:, inside].clip(0, size - 1)
        low, high = np.floor(cells.min(axis=1)).astype(int), np.ceil(cells.max(axis=1)).astype(int) + 1
        window = raster.read(1, window=tuple(zip(low, high, strict=True)), masked=True).astype(float).filled(math.nan)
        window_m = (window * raster.scales[0] + raster.offsets[0]) * unit_m
        window_m[(window_m < LOWEST_M) | (window_m > HIGHEST_M)] = math.nan
        values[inside] = map_coordinates(window_m, cells - low[:, None], order=1, mode="nearest")
    return values
