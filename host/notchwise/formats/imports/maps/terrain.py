"""Heights from GeoTIFF files and SRTM tiles."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from notchwise.errors import InputError
from notchwise.formats.imports.maps.extra import require
from notchwise.model.service.geometry import METRES_PER_DEGREE
from notchwise.model.units import Array

LOWEST_M, HIGHEST_M = -500, 9000
"""Anything beyond these is a mark for no data."""
FOOT_M = 0.3048
PIECE = 100
"""So many places are read with one window, which keeps it small however fine the raster."""


def heights_m(paths: Sequence[Path], degrees: Array) -> tuple[Array, float]:
    """The height at each place from the first file that has it, or NaN, and the largest cell size that was used."""
    found_m = np.full(len(degrees), math.nan)
    cell_m = 0.0
    for path in paths:
        require("rasterio", path)
        own_m, own_cell_m = _read(path, degrees)
        if (new := np.isnan(found_m) & ~np.isnan(own_m)).any():
            found_m[new] = own_m[new]
            cell_m = max(cell_m, own_cell_m)
    return found_m, cell_m


def _read(path: Path, degrees: Array) -> tuple[Array, float]:
    import rasterio
    from rasterio._err import CPLE_BaseError
    from rasterio.warp import transform

    # Only these two drivers are allowed, because others can refer to files on the network.
    driver = "SRTMHGT" if ".hgt" in path.name.lower() else "GTiff"
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path.resolve(), driver=driver) as raster:
            if not raster.crs:
                raise InputError(f"{path}: has no coordinate system; export it as a GeoTIFF with one")
            if raster.count >= 3 and raster.dtypes[0] == "uint8":
                raise InputError(f"{path}: is a colour picture; a raster of heights is needed")
            columns, rows = ~raster.transform * np.array(transform("EPSG:4326", raster.crs, *degrees.T[::-1]))
            cells = np.array([rows, columns]) - 0.5
            values = np.concatenate([_sample(raster, cells[:, at : at + PIECE]) for at in range(0, len(rows), PIECE)])
            unit_m = FOOT_M if (raster.units[0] or "").lower().endswith(("ft", "foot", "feet")) else 1.0
            values_m = (values * raster.scales[0] + raster.offsets[0]) * unit_m
            grid_unit_m = METRES_PER_DEGREE if raster.crs.is_geographic else raster.crs.linear_units_factor[1]
            return values_m, float(raster.res[1] * grid_unit_m)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError) as error:
        kind = "an SRTM tile, which is named like N48E007.hgt" if driver == "SRTMHGT" else "a GeoTIFF"
        raise InputError(f"{path}: cannot be read as {kind}: {error}") from None


def _sample(raster: Any, cells: Array) -> Array:  # noqa: ANN401
    """Between the four nearest cells. `cells` has a row of rows and one of columns."""
    size = np.array(raster.shape)[:, None]
    values = np.full(cells.shape[1], math.nan)
    inside = ((cells >= -0.5) & (cells <= size - 0.5)).all(axis=0)
    if inside.any():
        cells = cells[:, inside].clip(0, size - 1)
        low, high = np.floor(cells.min(axis=1)).astype(int), np.ceil(cells.max(axis=1)).astype(int) + 1
        window = raster.read(1, window=tuple(zip(low, high, strict=True)), masked=True).astype(float).filled(math.nan)
        scaled_m = window * raster.scales[0] + raster.offsets[0]
        window[(scaled_m < LOWEST_M / FOOT_M) | (scaled_m > HIGHEST_M / FOOT_M)] = math.nan
        values[inside] = map_coordinates(window, cells - low[:, None], order=1, mode="nearest")
    return values
