"""Tables whose rows are points, or shapes written as WKT."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.core.arrays import Floats, Integers
from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE, longitude_latitude
from qra.core.messages import Message, listing, located
from qra.io.crs import no_crs_error
from qra.io.tables.attributes import with_numbers
from qra.io.tables.table import Table, find_table, first_rows, folded
from qra.io.vectors.features import LARGEST_TEXT_MAP_MB, Features, Request
from qra.io.vectors.gps_fixes import clean_gps_fixes, steps_m, turns_back

MAX_ROWS = 2_000_000
_UNIT = r"(_(deg|degres|degrees|dd|m|e|n|wgs_?84|gps|l93|lambert_?93|lambert|utm|\d{4,5}))*"
PAIRS = [
    [re.compile(form.format(axis) + _UNIT) for axis in axes]
    for form, axes in (
        ("(shape_pt_|gps_)?({})", ("longitude|long|lon|lng", "latitude|lat")),
        ("((coord|coordonnee|point)_?)?{}(_?coord)?", "xy"),
        ("({})", ("easting|east|est", "northing|north|nord")),
    )
]
WKT = ("wkt", "geometry", "geometrie", "geom", "the_geom", "wkt_geom", "geom_wkt", "shape")
ORDER = ("order", "ordre", "seq", "sequence", "shape_pt_sequence", "point_order", "vertex_index", "rang")
# These may be mere labels: they order the points only if they are distinct numbers.
MAYBE_ORDER = ("pk", "pk_km", "chainage_m", "index", "n", "no", "num", "numero", "point")
ROUTE = (
    *("route", "route_id", "route_name", "itinerary", "track", "track_id", "trip", "trip_id", "shape_id"),
    *("itineraire", "trajet", "parcours", "trace", "track_fid", "route_fid"),
)
MAYBE_ROUTE = ("name", "nom", "line", "ligne", "id")  # if the order starts again with each


def _coordinate_columns(names: list[str]) -> tuple[int, int, bool] | None:
    """The positions of x and y, and whether they are named as degrees."""
    for rank, patterns in enumerate(PAIRS):
        x, y = ([at for at, name in enumerate(names) if pattern.fullmatch(name)] for pattern in patterns)
        if x and y:
            return x[0], y[0], rank == 0
    return None


def _is_header(names: list[str]) -> bool:
    return _coordinate_columns(names) is not None or any(name in WKT for name in names)


def read_table_features(request: Request) -> Features:
    path = request.path
    sheet = None if request.layer == path.stem and path.suffix.lower() != ".xlsx" else request.layer
    table = find_table(path, _is_header, sheet, LARGEST_TEXT_MAP_MB)
    if table is None:
        start = listing((cell[:30] for row in first_rows(path, sheet)[:1] for cell in row), 6)
        raise QraError(
            "{path} cannot be read as map features: it is no known map format, nor a table with the columns "
            "lon and lat, x and y, or WKT (it starts with: {start}). Name its columns so, or export it as "
            "GeoPackage.",
            path=path,
            start=start,
        )
    cells, pair = _cells(table), _coordinate_columns([folded(name) for name in table.names])
    wkt = table.column(*WKT)
    if wkt and (pair is None or cells[wkt].str.contains("(", regex=False).any()):
        shapes, in_degrees = _from_wkt(table, cells.pop(wkt)), False
    else:
        assert pair
        in_degrees = pair[2] and not (request.stated_crs and request.stated_crs.is_projected)
        shapes = shapely.points(_coordinates(table, [cells.pop(table.names[at]) for at in pair[:2]]))
    crs, notes = _table_crs(request, shapely.get_coordinates(shapes), in_degrees)
    if table.left_out:
        lines = listing(table.left_out, 5)
        notes += (Message("line(s) {lines} are taken for notes or totals, and left out.", lines=lines),)
    features = Features(str(path), with_numbers(table, cells)[0], crs, shapes, notes)
    is_points = (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all()
    return _joined(table, features) if request.lines and is_points else features


def _cells(table: Table) -> pd.DataFrame:
    chunks, count = [], 0
    for chunk in table.chunks([name for name in table.names if name]):
        chunks.append(chunk)
        if (count := count + len(chunk)) > MAX_ROWS:
            raise QraError(
                "{path} is over the limit of {limit:,} rows. Keep only what is needed.",
                path=table.path,
                limit=MAX_ROWS,
            )
    if not chunks:
        raise QraError(located(table.path, "there is nothing under the header. Add the rows."))
    return pd.concat(chunks)


def _from_wkt(table: Table, texts: pd.Series) -> np.ndarray:
    deep = (texts.str.upper().str.count("COLLECTION") > 20).to_numpy()  # GEOS reads these by recursion
    try:
        with np.errstate(all="ignore"):
            shapes = shapely.from_wkt(np.where(deep, "", texts.to_numpy(object)), on_invalid="ignore")
    except NotImplementedError:
        raise QraError("{path} holds curves. Export it with straight segments.", path=table.path) from None
    if (wrong := shapely.is_missing(shapes) & (texts != "").to_numpy()).any():
        line, text = texts.index[wrong][0], texts[wrong].iloc[0]
        raise table.error(
            line, str(texts.name), "'{text}' is not WKT. Write it as LINESTRING (x y, x y).", text=text[:40]
        )
    return shapely.force_2d(shapes)


def _coordinates(table: Table, columns: list[pd.Series]) -> Floats:
    found = []
    for texts in columns:
        if (empty := texts == "").any():
            raise table.error(
                empty.idxmax(), str(texts.name), "this is empty. Fill it in, or delete the row."
            )
        if folded(str(texts.name)).startswith(("lon", "lng", "lat")):
            # Degrees never reach a thousand, so 44.837 is not ambiguous.
            texts = texts.str.replace(r"^(-?\d{1,3})[.,](\d+)\s*°?$", r"\1.\g<2>0000", regex=True)
        found.append(table.numbers(texts))
    return np.column_stack(found)


def _table_crs(request: Request, points: Floats, in_degrees: bool) -> tuple[pyproj.CRS, tuple[str, ...]]:
    if request.stated_crs:
        return request.stated_crs, ()
    if in_degrees:
        return LONGITUDE_LATITUDE, ()
    if request.study_crs is None:
        raise no_crs_error(request.path)
    if request.study_crs.is_projected and (np.abs(points) <= 180).all():
        crs, taken = LONGITUDE_LATITUDE, Message("degrees of longitude and latitude")
    else:
        crs, taken = request.study_crs, Message("in the study's, {name}", name=request.study_crs.name)
    note = Message(
        "this table names no coordinate system, so it is taken to be {taken}. State it with `crs:`.",
        taken=taken,
    )
    return crs, (note,)


def _route_name_column(table: Table, points: Features) -> str | None:
    """The column that names the routes: it changes exactly where the points restart from the first."""
    again = np.flatnonzero(shapely.equals_exact(points.shapes[1:-1], points.shapes[0])) + 1
    again = again[again > 1]
    for column in filter(None, map(table.column, MAYBE_ROUTE)) if len(again) else ():
        if np.array_equal(np.flatnonzero(np.diff(points.coded(column)[0])) + 1, again):
            return column
    return None


def _joined(table: Table, points: Features) -> Features:
    """A line for each run of rows with the same attributes. A row's attributes hold up to the next point."""
    order, routes_by = table.column(*ORDER), table.column(*ROUTE)
    if order and not routes_by and points.table[order].duplicated().any():
        named = (name for name in map(table.column, MAYBE_ROUTE) if name)
        routes_by = next((name for name in named if not points.table[[name, order]].duplicated().any()), None)
    routes_by = routes_by or _route_name_column(table, points)
    route = points.coded(routes_by)[0] if routes_by else np.zeros(len(points.shapes), int)
    xy, notes = shapely.get_coordinates(points.shapes), list(points.notes)
    if len(xy) < len(route):
        raise QraError("{path} holds an empty point. Delete its row.", path=table.path)
    rows, order = _in_order(table, points, order, route, xy)
    first, second = np.array_split(rows, 2)
    if order is None and len(first) > 1 and not route.any() and np.array_equal(xy[first], xy[second]):
        rows = first
        notes.append(Message("this table lists the same trip twice. It counts once."))
    try:
        degrees = longitude_latitude(xy[rows], points.crs)
    except QraError as error:
        raise QraError(located(table.path, error.message)) from None
    keep, mended = clean_gps_fixes(degrees, route[rows])
    rows, degrees = rows[keep], degrees[keep]
    if len(rows) > 5 and turns_back(steps_m(degrees)).mean() > 1 / 3:
        notes.append(
            Message(
                "the line through these points keeps turning back. If the rows are not in travelling order, "
                "number them in a column `order`."
            )
        )
    attributes = points.table.drop(columns=[order] if order else [])
    codes = np.column_stack([route, *(points.coded(name)[0] for name in attributes)])[rows]
    ends_route = np.append(np.diff(route[rows]) != 0, True)
    starts = np.flatnonzero(np.append(True, (codes[1:] != codes[:-1]).any(1)))
    stops = np.append(starts[1:], len(rows))
    stops += ~ends_route[stops - 1]
    starts, stops = starts[stops - starts > 1], stops[stops - starts > 1]
    if not len(starts):
        raise QraError("{path} holds no route of two points or more. Add the points.", path=table.path)
    lines = [shapely.linestrings(xy[rows[start:stop]]) for start, stop in zip(starts, stops, strict=True)]
    return replace(
        points,
        table=attributes.iloc[rows[starts]],
        shapes=np.array(lines),
        notes=(*notes, *mended),
        routes_by=routes_by,
        in_order=True,
    )


def _in_order(
    table: Table, points: Features, order: str | None, route: Integers, xy: Floats
) -> tuple[Integers, str | None]:
    if order is None:
        for name in (column for column in map(table.column, MAYBE_ORDER) if column):
            ranks = points.table[name]
            repeats = pd.DataFrame({"route": route, "rank": ranks}).duplicated().any()
            if ranks.dtype == float and not ranks.isna().any() and not repeats:
                return np.lexsort((ranks, route)), name
        return np.argsort(route, kind="stable"), None
    ranks = points.amounts(order, signed=True)
    rows = np.lexsort((ranks, route))
    tied = (np.diff(ranks[rows]) == 0) & (np.diff(route[rows]) == 0) & np.diff(xy[rows], axis=0).any(1)
    if (wrong := np.isnan(ranks[rows]) | np.append(False, tied)).any():
        raise table.error(
            points.table.index[rows[wrong.argmax()]],
            order,
            "this is empty, or another point has it too. Number each point once, and if the table holds "
            "several routes, name them in a column `route`.",
        )
    return rows, order
