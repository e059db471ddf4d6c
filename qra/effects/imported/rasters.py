"""Reading another tool's results from a raster."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.effects.imported.footprints import Field

FARTHEST_M = 100_000.0  # larger coordinates are a map's
MAX_CELLS = 16_000_000
LOCAL = "in metres from the accident, which is at 0, 0, with the wind blowing towards +x"


def allowed(highest: float) -> str:
    return "Give a share from 0 to 1." if highest == 1 else "Give a finite number, 0 or more."


def read_raster(path: Path, highest: float) -> Field:
    import rasterio

    from qra.io.rasters.ascii_grid import check_ascii_grid
    from qra.io.rasters.files import files_on_disk

    try:
        files = files_on_disk(path)  # GDAL sees only these, and with one driver
        if files.driver == "AAIGrid":
            check_ascii_grid(path, files.open(files.name))
        # Left to itself, GDAL guesses a text grid's type, and may clip its values to fit.
        with warnings.catch_warnings(), rasterio.Env(AAIGRID_DATATYPE="Float64"):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(files.name, driver=files.driver, opener=files) as raster:
                _check_raster(path, raster)
                cells = raster.read(1, masked=True).astype(float) * raster.scales[0] + raster.offsets[0]
                transform = raster.transform
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, OSError, UnicodeError) as error:
        raise QraError(
            "{path} cannot be read as a raster ({cause}). Export it again as a GeoTIFF.",
            path=path,
            cause=error.__cause__ or error,
        ) from None
    values = np.where(np.ma.getmaskarray(cells), 0.0, np.ma.getdata(cells))
    if (bad := ~np.isfinite(values) | (values < 0) | (values > highest)).any():
        row, column = np.argwhere(bad)[0]
        raise QraError(
            "{path}, row {row}, column {column}: {values:g} is not allowed. {allowed} If it marks an empty "
            "cell, declare it as the no-data value.",
            path=path,
            row=row + 1,
            column=column + 1,
            values=values[row, column],
            allowed=allowed(highest),
        )
    # A value stands at its cell's centre, and the outer cells keep theirs to the raster's edge.
    rows, columns = (np.concatenate([[0], np.arange(count) + 0.5, [count]]) for count in values.shape)
    x_m, y_m = transform.c + transform.a * columns, transform.f + transform.e * rows
    along, across = np.argsort(x_m), np.argsort(y_m)
    return Field(str(path), np.pad(values, 1, "edge").T[np.ix_(along, across)], x_m[along], y_m[across])


def _check_raster(path: Path, raster: Any) -> None:
    import pyproj

    from qra.core.frame import is_on_earth

    transform, cure = raster.transform, Message("Export it with no coordinate system, {local}.", local=LOCAL)
    if raster.tags(ns="OVERVIEWS"):  # the first read would make GDAL open whatever this names
        raise QraError("{path} refers to another file for its overviews. Export it again.", path=path)
    if raster.crs:
        crs = pyproj.CRS.from_wkt(raster.crs.to_wkt())
        if is_on_earth(crs):
            raise QraError(
                "{path} is georeferenced ({name}), but a footprint moves with the accident and turns with "
                "the wind. {cure}",
                path=path,
                name=crs.name,
                cure=cure,
            )
        if any(axis.unit_conversion_factor != 1 for axis in crs.axis_info):
            raise QraError("{path} is not in metres. {cure}", path=path, cure=cure)
    if transform.is_identity or transform.b or transform.d or not transform.determinant:
        raise QraError("{path} has no cell size, or its cells are rotated. {cure}", path=path, cure=cure)
    if raster.count != 1:
        raise QraError(
            "{path} has {count} bands. Export the one band that holds the quantity.",
            path=path,
            count=raster.count,
        )
    if max(raster.width * raster.height, math.prod(raster.block_shapes[0])) > MAX_CELLS:
        raise QraError(
            "{path} has over {limit:,} cells. Crop it, or export larger cells.", path=path, limit=MAX_CELLS
        )
    (west, east), (south, north) = sorted(raster.bounds[::2]), sorted(raster.bounds[1::2])
    cell_m = abs(transform.a)
    # A corner at 0, 0 is what a tool writes when it was never told where the accident is.
    if not (west - cell_m <= 0 <= east and min(-south, north) > 0.51 * abs(transform.e)):
        raise QraError(
            "{path} spans x from {west:,.6g} to {east:,.6g} and y from {south:,.6g} to {north:,.6g}, so it "
            "does not hold the accident with both sides of the wind's axis. Export it {local}.",
            path=path,
            west=west,
            east=east,
            south=south,
            north=north,
            local=LOCAL,
        )
    if max(-west, east, -south, north) > FARTHEST_M:
        raise QraError(
            "{path} reaches over {farthest_m:,.0f} m. Export it {local}.",
            path=path,
            farthest_m=FARTHEST_M,
            local=LOCAL,
        )
