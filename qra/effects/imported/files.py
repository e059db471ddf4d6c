"""Reading the results of another tool from a table or a raster."""

import math
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message, Warn, listing, warn_into
from qra.effects.imported.footprints import Field
from qra.io.memory import MemoryTable
from qra.io.numbers import ambiguity_message, is_ambiguous, parse_number
from qra.io.tables.rows import MissingColumnsError, Row, read_table
from qra.io.text import read_bytes

DOWNWIND, CROSSWIND, DISTANCE = "downwind_m", "crosswind_m", "distance_m"
FARTHEST_M = 100_000.0  # larger coordinates are a map's
MAX_CELLS = 16_000_000
LOCAL = Message("in metres from the accident, which is at 0, 0, with the wind blowing towards +x")
_FRENCH = {
    "flux(_thermique)?_kw_m2": "heat_flux_kw_m2",
    "surpression_kpa": "overpressure_kpa",
    "letalite": "lethality",
}
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read_field(path: Path, column: str | None, warn: Warn) -> Field:
    """`column` names the quantity. With None, a table must have only one column besides its coordinates."""
    start = b"" if isinstance(path, MemoryTable) else read_bytes(path, None, count=200)
    highest = 1.0 if column == "lethality" else math.inf
    is_grid = start.startswith(_TIFF_MARKS) or re.search(rb"(?i)\bn(cols|rows)\s+\d", start)
    if is_grid or path.suffix.lower() in (".tif", ".tiff", ".asc"):
        return read_raster(path, highest)
    return _table(path, column, highest, warn)


def _table(path: Path, column: str | None, highest: float, warn: Warn) -> Field:
    rows = _rows(path, column)
    names = rows[0].cells
    axes = [DOWNWIND, CROSSWIND] if DOWNWIND in names and CROSSWIND in names else [DISTANCE]
    if axes == [DISTANCE] and CROSSWIND in names:
        raise QraError("{path} has crosswind_m beside distance_m. Name the second downwind_m.", path=path)
    if column is None:
        column, *others = [name for name in names if name and name not in axes] or [""]
        if others or not column:
            raise QraError(
                "{path} must have one column beside {names}. Keep only the values.",
                path=path,
                names=listing(axes),
            )
    return _field(path, rows, axes, column, highest, warn)


def _field(
    path: Path, rows: Sequence[Row], axes: list[str], column: str, highest: float, warn: Warn
) -> Field:
    *coordinates, values = _numbers(rows, [*axes, column])
    if (bad := ~np.isfinite(values) | (values < 0) | (values > highest)).any():
        row = rows[bad.argmax()]
        raise row.error(
            column, "'{cell}' is not allowed. {allowed}", cell=row.cells[column], allowed=_allowed(highest)
        )
    for axis, along in zip(axes, coordinates, strict=True):
        low = 0 if axis == DISTANCE else -FARTHEST_M
        if (bad := ~((along >= low) & (along <= FARTHEST_M))).any():
            row = rows[bad.argmax()]
            raise row.error(
                axis,
                "'{cell}' is not a number from {low:,.0f} to {farthest_m:,.0f}. Give it {local}.",
                cell=row.cells[axis],
                low=low,
                farthest_m=FARTHEST_M,
                local=LOCAL,
            )
    points, values = _distinct(rows, column, np.column_stack(coordinates), values)
    if axes == [DISTANCE]:
        if len(points) < 2:
            raise QraError("{path} has only one distance. Give at least two.", path=path)
        return Field(str(path), values, points[:, 0])
    return _plane(path, points, values, warn)


def _rows(path: Path, column: str | None) -> list[Row]:
    value = [column] if column else []
    for axes in ([DOWNWIND, CROSSWIND], [DISTANCE]):
        try:
            return read_table(path, axes + value, _column_key)
        except MissingColumnsError:
            continue
    raise QraError(
        "{path}, line 1: the header must name downwind_m, crosswind_m and {name}, or else distance_m and "
        "{name}. Rename the columns, or set `quantity` to the one that the file has.",
        path=path,
        name=column or "value",
    )


def _numbers(rows: Sequence[Row], columns: Sequence[str]) -> Floats:
    """The cells as an array (columns, rows), with NaN for any that is not a number."""
    table, found = rows[0].table, []
    for column in columns:
        texts = [row.text(column) for row in rows]
        distinct = list(dict.fromkeys(texts))
        mark = table.decimal_mark(column, distinct) if table else None
        if mark is None and (text := next(filter(is_ambiguous, distinct), None)):
            raise rows[texts.index(text)].error(column, ambiguity_message(text))
        is_share = column in ("lethality", "value")
        known = {text: parse_number(text, mark) for text in distinct if is_share or "%" not in text}
        found.append([known.get(text, math.nan) for text in texts])
    return np.array(found)


def _column_key(name: str) -> str:
    name = name.replace("_en_", "_").replace("_in_", "_")
    return next((key for french, key in _FRENCH.items() if re.fullmatch(french, name)), name)


def read_profile(path: Path, quantities: Sequence[str]) -> tuple[str, Floats, Floats]:
    """Which of the quantities a table gives, its distances in rising order, and its values."""
    rows = read_table(path, [DISTANCE], _column_key, quantities)
    if len(given := [name for name in quantities if name in rows[0].cells]) != 1:
        raise QraError(
            "{path} must have, beside distance_m, exactly one of the columns {names}.",
            path=path,
            names=listing(quantities),
        )
    field = _field(path, rows, [DISTANCE], given[0], math.inf, warn_into([]))
    return given[0], field.x_m, field.values


def _distinct(rows: Sequence[Row], column: str, points: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The distinct points with their values, sorted by x and then by y."""
    order = np.lexsort(points.T[::-1])
    points, values = points[order], values[order]
    repeated = (points[1:] == points[:-1]).all(1)
    if (clash := repeated & (values[1:] != values[:-1])).any():
        earlier, later = (rows[order[clash.argmax() + step]] for step in (0, 1))
        raise later.error(
            column,
            "line {line} gives another value at the same place. Keep one height, one time and one weather "
            "class in each file.",
            line=earlier.line,
        )
    first = np.append(True, ~repeated)
    return points[first], values[first]


def _plane(path: Path, points: Floats, values: Floats, warn: Warn) -> Field:
    if len(points) < 3 or np.linalg.matrix_rank(points - points.mean(0), rtol=1e-7) < 2:
        raise QraError(
            "{path}: the points lie on one line, so they give no width. Add points across the wind, or use "
            "`model: profile` with `opening_deg`.",
            path=path,
        )
    low, high = points.min(0), points.max(0)
    if np.hypot(*np.clip(0, low, high)) > 10 * np.hypot(*(high - low)):
        raise QraError("{path}: the points are all far from 0, 0. Give them {local}.", path=path, local=LOCAL)
    aside_m = np.unique(np.abs(points[:, 1]))
    noise_m = 1e-6 * aside_m[-1]
    if low[1] >= -noise_m or high[1] <= noise_m:
        # Cell centres start half a cell from the axis. A patch well off it is no half of anything.
        if aside_m[0] <= max(np.diff(aside_m[:2]).sum(), 0.05 * aside_m[-1]):
            warn(
                "{path} covers one side of the wind's axis, so it is mirrored to the other. If that side is "
                "safe, add points of zero there.",
                path=path,
            )
            off_axis = np.abs(points[:, 1]) > noise_m
            points[~off_axis, 1] = 0
            points = np.concatenate([points, points[off_axis] * [1, -1]])
            values = np.concatenate([values, values[off_axis]])
        else:
            warn(
                "{path} has no point near the wind's axis. Check that its coordinates are {local}.",
                path=path,
                local=LOCAL,
            )
    (x_m, along), (y_m, across) = (np.unique(axis, return_inverse=True) for axis in points.T)
    if len(x_m) * len(y_m) != len(points):
        return Field(str(path), values, points[:, 0], points[:, 1])
    grid = np.zeros((len(x_m), len(y_m)))
    grid[along, across] = values
    return Field(str(path), grid, x_m, y_m)


def _allowed(highest: float) -> Message:
    return (
        Message("Give a share from 0 to 1.") if highest == 1 else Message("Give a finite number, 0 or more.")
    )


def read_raster(path: Path, highest: float) -> Field:
    import rasterio

    from qra.io.rasters.files import check_ascii_grid, files_on_disk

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
            "{path}, row {row}, column {column}: {value:g} is not allowed. {allowed} If it marks an empty "
            "cell, declare it as the no-data value.",
            path=path,
            row=row + 1,
            column=column + 1,
            value=values[row, column],
            allowed=_allowed(highest),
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
