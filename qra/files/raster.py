"""Raster files, each with its coordinate system."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyproj
import rasterio

from qra.errors import QraError
from qra.files.inputs import require_file
from qra.files.strict import check_ascii_grid
from qra.files.systems import settle_crs

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".bil")


@contextmanager
def open_raster(path: Path, stated_crs: pyproj.CRS | None) -> Iterator[tuple[Any, pyproj.CRS]]:
    """An open one-band raster and its coordinate system."""
    require_file(path)
    try:
        if path.suffix.lower() == ".asc":
            check_ascii_grid(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            raster = rasterio.open(path)
        with raster:
            crs = settle_crs(path, raster.crs and raster.crs.to_wkt(), stated_crs)
            if raster.transform.is_identity:
                raise QraError(f"{path} is not georeferenced. Export it again as a GeoTIFF.")
            if raster.count != 1:
                raise QraError(f"{path} has {raster.count} bands. Export the one band that counts people.")
            yield raster, crs
    except (rasterio.errors.RasterioError, OSError) as error:
        raise QraError(
            f"{path} cannot be read as a raster ({error.__cause__ or error}). Export it again as a GeoTIFF."
        ) from None
