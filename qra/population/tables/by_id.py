"""People from a table of cell ids."""

import numpy as np
import pandas as pd
import pyproj

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE, convert, parse_crs
from qra.core.messages import Message, listing
from qra.io.crs import resolve_crs
from qra.population.point_grids import SQUARE, place_cells
from qra.population.reading import OutOfReachError, Reading, elsewhere_error, system_name
from qra.population.tables.cell_ids import ParsedIds, parse_ids, size_in_name
from qra.population.tables.layout import Axes
from qra.population.tables.rows import TableScan

OTHER_SYSTEM_M = 100_000  # coordinates that are all so far from their cells are in another system


def read_ids(scan: TableScan, column: str) -> Reading:
    axes, systems, forms, middle, astray = scan.layout.axes, {}, set(), None, False
    if scan.options.anchor:
        raise QraError("the ids of {origin} place their cells. Remove `anchor`.", origin=scan.origin)
    for rank, chunk in enumerate(scan.chunks([column, *([axes.x, axes.y] if axes else [])])):
        cells = _parse_cells(scan, chunk[column])
        placed, near = np.isfinite(cells.corners[:, 0]), np.zeros(len(chunk), bool)
        values, centres = scan.values(chunk, placed), cells.corners + cells.size_m[:, None] / 2
        forms |= cells.forms
        for code in np.unique(cells.epsg[placed]).tolist():
            if code not in systems:
                systems[code] = _crs_for_ids(scan, code, cells)
            own, crs = placed & (cells.epsg == code), systems[code]
            near[own] = scan.near(centres[own], crs, cells.size_m[own].max())
            middle = middle or (centres[own][:1], crs)
            if axes and (checked := own & (near | (rank == 0))).any():
                astray |= _check_coordinates(
                    scan, axes, chunk[checked], centres[checked], cells.size_m[checked], crs
                )
        x, y = centres.T
        scan.keep(
            chunk, near, x=x, y=y, size_m=cells.size_m, epsg=cells.epsg, country=cells.country, value=values
        )
    if (kept := scan.finish(column)) is None:
        assert middle is not None
        error = elsewhere_error(scan.origin, *middle, scan.frame, scan.band)
        if "short INSPIRE" in forms and scan.options.crs is None:
            raise OutOfReachError(
                "{error} Its ids name no system: add `crs:` if it is not EPSG:3035.", error=error
            )
        raise error
    kept = scan.once_each(kept, ["x", "y", "size_m", "epsg", "country"])
    _refuse_nested(scan, kept)
    if astray and scan.options.cell_m is None:
        scan.warn(
            "the people of {origin} are spread over the cells of column {column}, though its coordinates are "
            "neither their centres nor their corners. To use the coordinates, add `cell_m: 0`.",
            origin=scan.origin,
            column=column,
        )
    outlines = kept[["x", "y"]].to_numpy()[:, None] + SQUARE * kept["size_m"].to_numpy()[:, None, None]
    for code in kept["epsg"].unique():
        own = kept["epsg"].to_numpy() == code
        outlines[own] = scan.frame.place(outlines[own], systems[code]).reshape(-1, 4, 2)
    reading = place_cells(outlines, kept["value"].to_numpy(), scan.options, scan.frame, scan.band)
    least_m, most_m = kept["size_m"].min(), kept["size_m"].max()
    description = Message(
        "{size} m {forms} cells in column {column}, {systems}",
        size=Message(
            "{least:g}" if least_m == most_m else "{least:g} to {most:g}", least=least_m, most=most_m
        ),
        forms=listing(
            Message("short INSPIRE") if form == "short INSPIRE" else form for form in sorted(forms)
        ),
        column=column,
        systems=listing(system_name(systems[code]) for code in kept["epsg"].unique()),
    )
    return scan.summed(reading, description)


def _parse_cells(scan: TableScan, texts: pd.Series) -> ParsedIds:
    column, cell_m = str(texts.name), scan.options.cell_m
    cells = parse_ids(texts.to_numpy(object), column)
    placed = np.isfinite(cells.corners[:, 0])
    if (unsized := placed & np.isnan(cells.size_m)).any():
        if not (size_m := size_in_name(column) or cell_m):
            raise scan.error(
                "the ids in column {column} do not tell the cells' size. Add `cell_m`.", column=column
            )
        cells.size_m[unsized] = size_m
    if cell_m is not None and (cells.size_m[placed] != cell_m).any():
        raise scan.error("the ids in column {column} give another size. Remove `cell_m`.", column=column)
    if (astray := placed & (cells.corners % cells.size_m[:, None] != 0).any(1)).any():
        first = int(astray.argmax())
        raise scan.table.error(
            texts.index[first],
            column,
            "'{text}' is not the corner of a cell of {size_m:g} m. Correct it.",
            text=texts.iloc[first],
            size_m=cells.size_m[first],
        )
    return cells


def _crs_for_ids(scan: TableScan, code: int, cells: ParsedIds) -> pyproj.CRS:
    """Only a full INSPIRE id names its system. Other ids take the study's, or their agency's usual one."""
    if scan.options.crs is not None and "INSPIRE" not in cells.forms:
        crs = scan.options.crs
    else:
        try:
            own = parse_crs(f"EPSG:{code}")
        except QraError:
            raise scan.error(
                "its ids name EPSG:{code}, which is no map system. Mend them.", code=code
            ) from None
        crs = resolve_crs(scan.table.path, own, scan.options.crs)
    if not crs.is_projected:
        raise scan.error("its ids are in metres, and {name} is not. Correct or remove `crs`.", name=crs.name)
    return crs


def _check_coordinates(
    scan: TableScan, axes: Axes, rows: pd.DataFrame, centres: Floats, size_m: Floats, crs: pyproj.CRS
) -> bool:
    """Refuse coordinates outside their cells. True if some are neither central nor on an edge."""
    if (axes.cell_m or 0) > size_m.max():
        return False  # the coordinates are those of a parent cell
    points = scan.points(axes, rows)
    degrees = axes.degrees or bool((np.abs(np.nan_to_num(points)) <= 360).all())

    def off_m(given: Floats) -> Floats:
        projected = convert(given, LONGITUDE_LATITUDE, crs) if degrees else given
        return np.abs(projected - centres).max(1) - size_m / 2

    wrong = np.isfinite(points).all(1) & (off_m(points) > 2 + 0.05 * size_m)
    swapped = (off_m(points[:, ::-1])[wrong] <= 2).all()
    if wrong.any() and (degrees or axes.epsg or swapped or not (off_m(points) > OTHER_SYSTEM_M).all()):
        raise scan.table.error(
            rows.index[wrong][0],
            axes.x,
            "{x} and {y} are swapped. Mend them, or delete both columns."
            if swapped
            else "{x} and {y} lie {off_m:,.0f} m outside the cell of the id. Mend them, or "
            "delete both columns.",
            x=axes.x,
            y=axes.y,
            off_m=off_m(points)[wrong][0],
        )
    depth = -off_m(points) / size_m
    return bool(((depth > 0.05) & (depth < 0.45)).any())


def _refuse_nested(scan: TableScan, kept: pd.DataFrame) -> None:
    for size_m in np.unique(kept["size_m"])[1:]:
        squares = pd.MultiIndex.from_arrays(
            [kept["x"] // size_m, kept["y"] // size_m, kept["epsg"], kept["country"]]
        )
        inside = (kept["size_m"] < size_m) & squares.isin(squares[kept["size_m"] == size_m])
        if inside.any():
            raise QraError(
                "{origin}, line {line}: this cell lies within one of {size_m:g} m that is listed too, so "
                "its people would count twice. Keep one level of the grid.",
                origin=scan.origin,
                line=inside.idxmax(),
                size_m=size_m,
            )
