"""Reading another tool's results from a table or a raster."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Warn, listing, warn_into
from qra.effects.imported.footprints import Field
from qra.effects.imported.rasters import FARTHEST_M, LOCAL, allowed, read_raster
from qra.io.numbers import doubt, is_doubtful, parse_number
from qra.io.tables.rows import MissingColumnsError, Row, read_table
from qra.io.text import read_bytes

DOWNWIND, CROSSWIND, DISTANCE = "downwind_m", "crosswind_m", "distance_m"
_FRENCH = {
    "flux(_thermique)?_kw_m2": "heat_flux_kw_m2",
    "surpression_kpa": "overpressure_kpa",
    "letalite": "lethality",
}
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read_field(path: Path, column: str | None, warn: Warn) -> Field:
    """`column` names the quantity. With None, a table must have only one column besides its coordinates."""
    start = read_bytes(path, None, count=200)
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
        raise QraError(
            "{path} has {crosswind} beside {distance}. Name the second {downwind}.",
            path=path,
            crosswind=CROSSWIND,
            distance=DISTANCE,
            downwind=DOWNWIND,
        )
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
            column, "'{cell}' is not allowed. {allowed}", cell=row.cells[column], allowed=allowed(highest)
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
            return read_table(path, axes + value, _key_of)
        except MissingColumnsError:
            continue
    name = column or "value"
    raise QraError(
        "{path}, line 1: the header must name {downwind}, {crosswind} and {name}, or else {distance} and "
        "{name}. Rename the columns, or set `quantity` to the one that the file has.",
        path=path,
        downwind=DOWNWIND,
        crosswind=CROSSWIND,
        name=name,
        distance=DISTANCE,
    )


def _numbers(rows: Sequence[Row], columns: Sequence[str]) -> Floats:
    """(columns, rows), NaN for what is no number."""
    table, found = rows[0].table, []
    for column in columns:
        texts = [row.text(column) for row in rows]
        distinct = list(dict.fromkeys(texts))
        mark = table.decimal_mark(column, distinct) if table else None
        if mark is None and (text := next(filter(is_doubtful, distinct), None)):
            raise rows[texts.index(text)].error(column, doubt(text))
        is_share = column in ("lethality", "value")
        known = {text: parse_number(text, mark) for text in distinct if is_share or "%" not in text}
        found.append([known.get(text, math.nan) for text in texts])
    return np.array(found)


def _key_of(name: str) -> str:
    name = name.replace("_en_", "_").replace("_in_", "_")
    return next((key for french, key in _FRENCH.items() if re.fullmatch(french, name)), name)


def read_profile(path: Path, quantities: Sequence[str]) -> tuple[str, Floats, Floats]:
    """Which of the quantities a table gives, its distances in rising order, and its values."""
    rows = read_table(path, [DISTANCE], _key_of, quantities)
    if len(given := [name for name in quantities if name in rows[0].cells]) != 1:
        raise QraError(
            "{path} must have, beside {distance}, exactly one of the columns {names}.",
            path=path,
            distance=DISTANCE,
            names=listing(quantities),
        )
    field = _field(path, rows, [DISTANCE], given[0], math.inf, warn_into([]))
    return given[0], field.x_m, field.values


def _distinct(rows: Sequence[Row], column: str, points: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Sorted by x, then y."""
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
