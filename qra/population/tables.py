"""People from a table of cells, of points or of shapes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.arrays import Floats
from qra.errors import QraError, listing
from qra.files.numbers import is_doubtful, parse_number
from qra.files.systems import settle_crs
from qra.geo import LONGITUDE_LATITUDE, convert, parse_crs
from qra.population.cell_ids import Cells, parse_ids, size_in_name
from qra.population.cells import look_like_corners, place_cells, spread_points, warn_of_corners
from qra.population.lattice import SQUARE, Lattice, find_lattice, stated_cells
from qra.population.layer import People
from qra.population.layout import Axes
from qra.population.reading import POINTS_FOR_A_CENSUS, Reading, elsewhere, merged, system_name
from qra.population.rows import Scan

OTHER_SYSTEM_M = 100_000  # coordinates that are all so far from their cells are in another system
WGS_84 = pyproj.CRS(4326)


def read_ids(scan: Scan, column: str) -> Reading:
    axes, systems, forms, middle = scan.layout.axes, {}, set(), None
    if scan.stated.anchor:
        raise QraError(f"the ids of {scan.origin} place their cells. Remove `anchor`.")
    for rank, chunk in enumerate(scan.chunks([column, *([axes.x, axes.y] if axes else [])])):
        cells = _cells(scan, chunk[column])
        placed, near = np.isfinite(cells.corners[:, 0]), np.zeros(len(chunk), bool)
        values, centres = scan.values(chunk, placed), cells.corners + cells.size_m[:, None] / 2
        forms |= cells.forms
        for code in np.unique(cells.epsg[placed]).tolist():
            if code not in systems:
                systems[code] = _system(scan, code, cells)
            own, crs = placed & (cells.epsg == code), systems[code]
            near[own] = scan.near(centres[own], crs, cells.size_m[own].max())
            middle = middle or (centres[own][:1], crs)
            if axes and (checked := own & (near | (rank == 0))).any():
                _compare(scan, axes, chunk[checked], centres[checked], cells.size_m[checked], crs)
        x, y = centres.T
        scan.keep(
            chunk, near, x=x, y=y, size_m=cells.size_m, epsg=cells.epsg, country=cells.country, value=values
        )
    if (kept := scan.finish(column)) is None:
        assert middle is not None
        error = elsewhere(scan.origin, *middle, scan.frame, scan.band)
        guessed = "short INSPIRE" in forms and scan.stated.crs is None
        raise (
            QraError(f"{error} Its ids name no system: add `crs:` if it is not EPSG:3035.")
            if guessed
            else error
        )
    kept = scan.once_each(kept, ["x", "y", "size_m", "epsg", "country"])
    _refuse_nested(scan, kept)
    outlines = kept[["x", "y"]].to_numpy()[:, None] + SQUARE * kept["size_m"].to_numpy()[:, None, None]
    for code in kept["epsg"].unique():
        own = kept["epsg"].to_numpy() == code
        outlines[own] = scan.frame.place(outlines[own], systems[code]).reshape(-1, 4, 2)
    reading = place_cells(outlines, kept["value"].to_numpy(), scan.stated, scan.frame, scan.band)
    sizes = " to ".join(dict.fromkeys(f"{size:g}" for size in (kept["size_m"].min(), kept["size_m"].max())))
    names = listing(system_name(systems[code]) for code in kept["epsg"].unique())
    return _summed(scan, reading, f"{sizes} m {listing(sorted(forms))} cells in column {column}, {names}")


def _cells(scan: Scan, texts: pd.Series) -> Cells:
    column, cell_m = str(texts.name), scan.stated.cell_m
    cells = parse_ids(texts.to_numpy(object), column)
    placed = np.isfinite(cells.corners[:, 0])
    if (unsized := placed & np.isnan(cells.size_m)).any():
        if not (size_m := size_in_name(column) or cell_m):
            raise QraError(
                f"{scan.origin}: the ids in column {column} do not tell the cells' size. Add `cell_m`."
            )
        cells.size_m[unsized] = size_m
    if cell_m is not None and (cells.size_m[placed] != cell_m).any():
        raise QraError(f"{scan.origin}: the ids in column {column} give another size. Remove `cell_m`.")
    if (astray := placed & (cells.corners % cells.size_m[:, None] != 0).any(1)).any():
        first = int(astray.argmax())
        raise scan.table.error(
            texts.index[first],
            column,
            f"'{texts.iloc[first]}' is not the corner of a cell of {cells.size_m[first]:g} m. Correct it.",
        )
    return cells


def _system(scan: Scan, code: int, cells: Cells) -> pyproj.CRS:
    """Only a full INSPIRE id names its system. For the others it is the agency's usual one."""
    if scan.stated.crs is not None and "INSPIRE" not in cells.forms:
        crs = scan.stated.crs
    else:
        try:
            own = parse_crs(f"EPSG:{code}")
        except QraError:
            raise QraError(
                f"{scan.origin}: its ids name EPSG:{code}, which is no map system. Mend them."
            ) from None
        crs = settle_crs(scan.table.path, own, scan.stated.crs)
    if not crs.is_projected:
        raise QraError(
            f"{scan.origin}: its ids are in metres, and {crs.name} is not. Correct or remove `crs`."
        )
    return crs


def _compare(
    scan: Scan, axes: Axes, rows: pd.DataFrame, centres: Floats, size_m: Floats, crs: pyproj.CRS
) -> None:
    if (axes.cell_m or 0) > size_m.max():
        return  # those of a parent cell
    points = _points(scan, axes, rows)
    degrees = axes.degrees or bool((np.abs(np.nan_to_num(points)) <= 360).all())

    def off_m(given: Floats) -> Floats:
        return (
            np.abs((convert(given, LONGITUDE_LATITUDE, crs) if degrees else given) - centres).max(1)
            - size_m / 2
        )

    wrong = np.isfinite(points).all(1) & (off_m(points) > 2 + 0.05 * size_m)
    swapped = (off_m(points[:, ::-1])[wrong] <= 2).all()
    if wrong.any() and (degrees or axes.epsg or swapped or not (off_m(points) > OTHER_SYSTEM_M).all()):
        cause = (
            "are swapped" if swapped else f"lie {off_m(points)[wrong][0]:,.0f} m outside the cell of the id"
        )
        raise scan.table.error(
            rows.index[wrong][0], axes.x, f"{axes.x} and {axes.y} {cause}. Mend them, or delete both columns."
        )


def _refuse_nested(scan: Scan, kept: pd.DataFrame) -> None:
    for size_m in np.unique(kept["size_m"])[1:]:
        squares = pd.MultiIndex.from_arrays(
            [kept["x"] // size_m, kept["y"] // size_m, kept["epsg"], kept["country"]]
        )
        inside = (kept["size_m"] < size_m) & squares.isin(squares[kept["size_m"] == size_m])
        if inside.any():
            raise QraError(
                f"{scan.origin}, line {inside.idxmax()}: this cell lies within one of {size_m:g} m that is "
                "listed too, so its people would count twice. Keep one level of the grid."
            )


def _points(scan: Scan, axes: Axes, chunk: pd.DataFrame) -> Floats:
    """NaN where a cell holds no number, as in a row of totals."""

    def numbers(texts: pd.Series) -> Floats:
        if axes.degrees:  # never in thousands, so 44.837 and 44,837 are plain
            try:
                return np.array(texts.tolist(), float)
            except ValueError:
                return np.array([parse_number(text, "," if "," in text else ".") for text in texts])
        try:
            return scan.table.numbers(texts)
        except QraError:
            words = [not is_doubtful(text) and np.isnan(parse_number(text)) for text in texts]
            return scan.table.numbers(texts.mask(np.array(words), ""))

    return np.column_stack([numbers(chunk[axes.x]), numbers(chunk[axes.y])])


def read_points(scan: Scan, axes: Axes) -> Reading:
    crs = scan.stated.crs or (pyproj.CRS(axes.epsg) if axes.epsg else WGS_84)
    unnamed = not (scan.stated.crs or axes.epsg or axes.degrees)
    first: Floats = np.zeros((0, 2))
    swapped: list[int] = []
    for chunk in scan.chunks([axes.x, axes.y]):
        points = _points(scan, axes, chunk)
        placed = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
        if crs.is_geographic and (wrong := placed & (np.abs(points) > 360).any(1)).any():
            raise scan.table.error(
                chunk.index[wrong][0],
                axes.x,
                "these are not degrees, and the table names no coordinate system. Correct them, or add its "
                "code beside `file:`, as `crs: EPSG:...`.",
            )
        values, near = (
            scan.values(chunk, placed),
            scan.near(points, crs, scan.stated.cell_m or axes.cell_m or 0),
        )
        first = first if len(first) else points[placed]
        swapped += chunk.index[~near & scan.near(points[:, ::-1], crs)][: 5 - len(swapped)].tolist()
        scan.keep(chunk, near, x=points[:, 0], y=points[:, 1], value=values)
    if (kept := scan.finish(axes.x)) is None:
        error = elsewhere(scan.origin, first[:1], crs, scan.frame, scan.band, bool(swapped))
        raise QraError(f"{error} It names no system: add `crs:`.") if unnamed and not swapped else error
    points = kept[["x", "y"]].to_numpy()
    lattice, stated = _lattice(scan, axes, points, first, crs), scan.stated
    if lattice is None:
        reading = _targets(scan, kept, crs, swapped)
    else:
        if stated.cell_m is None or find_lattice(points, crs, scan.frame):
            kept = scan.once_each(kept, ["x", "y"])
        stated = replace(stated, anchor=stated.anchor or axes.anchor)
        points, values = kept[["x", "y"]].to_numpy(), kept["value"].to_numpy()
        reading = spread_points(points, values, crs, lattice, stated, scan.frame, scan.band)
    return _summed(scan, reading, f"{reading.form} in columns {axes.x} and {axes.y}, {system_name(crs)}")


def _lattice(scan: Scan, axes: Axes, points: Floats, first: Floats, crs: pyproj.CRS) -> Lattice | None:
    """The cells that the points stand for. None if they are single places."""
    stated, anchor = scan.stated, scan.stated.anchor or axes.anchor
    if stated.cell_m == 0:
        return None
    if len(points) < POINTS_FOR_A_CENSUS:  # a coarse grid has few cells near the study
        more = first[np.hypot(*scan.frame.place(first, crs).T) < 500_000]
        points = np.concatenate([points, more])
    if stated.cell_m:
        lattice = stated_cells(stated.cell_m, points, crs, scan.frame)
    elif axes.cell_m and crs.is_projected:
        lattice = Lattice(SQUARE * axes.cell_m, False, (axes.cell_m, axes.cell_m), np.full(2, axes.cell_m))
    elif (found := find_lattice(points, crs, scan.frame)) is not None:
        lattice = found
    elif anchor == "south-west" or stated.anchor:
        raise QraError(
            f"{scan.origin} does not tell the size of its cells. Add `cell_m`, or 0 for mere points."
        )
    else:
        return None
    if anchor is None and stated.cell_m:
        warn_of_corners(scan.origin, points, lattice, crs, scan.warn)
    elif anchor is None and look_like_corners(points, lattice, crs):
        raise QraError(
            f"the points of {scan.origin} stand for {lattice.phrase}, but the names {axes.x} and {axes.y} "
            "do not say for which part of each. On such round coordinates it is usually a corner. Add "
            "`anchor: south-west` or `anchor: centre`, or `cell_m: 0` for mere points."
        )
    elif not (stated.cell_m or (axes.cell_m and anchor)):
        scan.warn(
            f"the points of {scan.origin} lie on a regular grid, so they are taken for the "
            f"{anchor or 'centre'} {'corners' if anchor == 'south-west' else 'points'} of {lattice.phrase}, "
            f"and their people are spread. Add `cell_m: {lattice.side_m:.0f}` to confirm it, or `cell_m: 0` "
            "to keep them as points."
        )
    return lattice


def _targets(scan: Scan, kept: pd.DataFrame, crs: pyproj.CRS, swapped: list[int]) -> Reading:
    if scan.stated.unit_area_m2 or scan.stated.anchor:
        raise QraError(f"points of {scan.origin} have no area. Add `cell_m`, or remove `unit` and `anchor`.")
    if swapped:
        scan.warn(
            f"line {listing(swapped)} of {scan.origin} is far from the study, and would be near it with its "
            "two coordinates swapped. Check their order."
        )
    if (again := kept.duplicated(["x", "y", "part"])).any():
        scan.warn(
            f"{again.sum():,} row(s) of {scan.origin} repeat another's place (line "
            f"{listing(kept.index[again], 5)}), and all count. Check that none is stored twice or is a "
            "total, or choose among them with `where`."
        )
    kept = kept.dropna()
    places, people = scan.frame.place(kept[["x", "y"]].to_numpy(), crs), kept["value"].to_numpy()
    shapes = shapely.points(places)
    shapely.prepare(scan.band)
    counted = (people > 0) & shapely.dwithin(scan.band, shapes, 1.0)
    points, at_points = merged(places[counted], people[counted])
    return Reading(People(points=points, people_at_points=at_points), shapes, form="points")


def _summed(scan: Scan, reading: Reading, form: str) -> Reading:
    reading = replace(
        reading, has_zeros=scan.has_zeros and reading.form != "points", form=form + scan.codes.phrase()
    )
    if scan.stated.unit_area_m2 or np.isnan(scan.total):
        return replace(reading, whole_file=reading.whole_file or scan.rows == scan.rows_near)
    return replace(reading, people_read=scan.total, whole_file=True)
