"""Finding which columns of a table say where its people are."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from qra.core.errors import QraError, suggestion
from qra.core.messages import listing
from qra.io.tables.table import Table, find_table, first_rows, folded
from qra.population.reading import FileOptions
from qra.population.tables.cell_ids import LAEA_EUROPE, match_id, parse_ids, size_in_name

SWISS_GRID = 2056
_CENTRE = "mp|c|centre|center|centroid|centroide|centr|mid"
_CORNER = "llc|ll|sw|llcorner|min"
_ANY = "coord|coords|koord|coordinate|coordonnee|point|pos|utm|l93|lambert|lambert93|laea|etrs|wgs84|wgs"
_ANY += r"|\d{4,5}"
# The name of a column of metres. A cell size may end it, as in x_mp_100m.
_PLANE = re.compile(
    rf"(?:(?P<before>{_CENTRE}|{_CORNER}|{_ANY})_?)?(?P<axis>x|y|e|n|east|north|easting|northing)"
    rf"(?:_?(?P<after>{_CENTRE}|{_CORNER}|{_ANY}))?(?:_m|_\d+k?m)?"
)
_DEGREES = re.compile(
    rf"(?:(?:{_CENTRE}|{_ANY}|geo|gps|intpt)_?)?(?P<axis>lon|long|lng|longitude|longitud|laengengrad|langengrad"
    rf"|lat|latitude|latitud|breitengrad)(?:_?(?:{_CENTRE}|{_ANY}|deg|degres|degrees|dd|gps|wgs_84))?"
)
_WKT = re.compile(r"\s*(SRID=\d+;)?(MULTI)?(POINT|POLYGON|LINESTRING|GEOMETRYCOLLECTION)\s*[ZM]*\s*\(", re.I)
_NAMES_A_PLACE = re.compile(r"(^|_)(id|wkt|geom)|id(_|$)|28992|carr")


@dataclass(frozen=True)
class Axes:
    """Two columns of coordinates, and what their names say of the grid."""

    x: str
    y: str
    degrees: bool = False
    anchor: Literal["centre", "south-west"] | None = None
    cell_m: float | None = None
    epsg: int | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    """A table, with its column of people and the columns that place them: ids, coordinates or WKT."""

    table: Table
    sample: pd.DataFrame  # the first rows, with every column
    people: str | None
    ids: str | None
    axes: Axes | None
    shapes: str | None


def find_column(table: Table, name: str) -> str:
    """The column that the study names, in any letter case."""
    if (found := name if name in table.names else table.column(folded(name))) is None:
        raise _no_column(table.path, name, table.names)
    return found


def _no_column(path: Path, name: str, known: Iterable[str]) -> QraError:
    return QraError(
        "{path} has no column '{name}'. {cure}", path=path, name=name, cure=suggestion(name, known)
    )


def find_layout(path: Path, people: str | None, sheet: str | None, options: FileOptions) -> Layout:
    """`people` is None if the study gives one number for every row."""
    table = _find_table(path, people, sheet)
    single = [name for name in table.names if name and table.names.count(name) == 1]
    sample = next(table.chunks(single), None)
    if sample is None:
        raise QraError("{path}: there is nothing under the header. Add the rows.", path=path)
    column = find_column(table, people) if people else None
    head = {name: [text for text in sample[name].iloc[:200] if text] for name in single if name != column}
    shapes = [name for name, texts in head.items() if texts and _WKT.match(texts[0])]
    shapes.sort(key=lambda name: "wkt" not in folded(name))
    found = [
        name
        for name, texts in head.items()
        if 3 * sum(bool(match_id(text, name)) for text in texts) > len(texts)
    ]
    # A parent cell is shared by several rows, and is never the smaller.
    found.sort(key=lambda name: (-sample[name].nunique(), _mean_size_m(sample[name], name)))
    ids, axes = next(iter(found), None), _find_axes([name for name in table.names if name != column], options)
    if axes and axes.epsg == SWISS_GRID and not sample[axes.x].iloc[:-1].str.endswith("00").all():
        axes = Axes(axes.x, axes.y, epsg=SWISS_GRID)  # addresses, under the names of the hectare grid
    if shapes and ("wkt" in folded(shapes[0]) or not ids):
        return Layout(table, sample, column, None, None, shapes[0])
    if axes and options.cell_m == 0:
        ids = None
    rows = sample[sample[ids] != ""] if ids else sample
    if ids and axes and len(rows[[ids, axes.x, axes.y]].drop_duplicates()) > rows[ids].nunique():
        ids = None  # addresses or finer cells, each with the id of the cell around it
    if not ids and not axes:
        raise QraError(
            "{path} does not say where its people are: none of {names} holds known cell ids, coordinates or "
            "WKT. Name two columns lon and lat, or x and y.",
            path=path,
            names=listing(table.names),
        )
    return Layout(table, sample, column, ids, axes, None)


def _mean_size_m(texts: pd.Series, column: str) -> float:
    sizes_m = parse_ids(texts.to_numpy(object), column).size_m
    return float(np.nanmean(sizes_m)) if np.isfinite(sizes_m).any() else size_in_name(column) or np.inf


def _find_table(path: Path, people: str | None, sheet: str | None) -> Table:
    def has_places(names: list[str]) -> bool:
        return _find_axes(names, FileOptions()) is not None or any(map(_NAMES_A_PLACE.search, names))

    def has_people(names: list[str]) -> bool:
        return people is None or (folded(people) in names and sum(map(bool, names)) > 1)

    table = find_table(path, lambda names: has_people(names) and has_places(names), sheet)
    if table := table or find_table(
        path, lambda names: has_people(names) and sum(map(bool, names)) > 1, sheet
    ):
        return table
    header = max(first_rows(path, sheet)[:30], key=lambda cells: sum(map(bool, cells)), default=[])
    if not header:
        raise QraError("{path} is empty. Save or download it again.", path=path)
    if len(header) == 1 and len(header[0].split()) > 2:
        raise QraError(
            "{path} has only spaces between its columns. Save it with commas, under a header such as x,y,z.",
            path=path,
        )
    if people is None or folded(people) in map(folded, header):
        raise QraError(
            "{path} has no columns of places. Give it cell ids, or columns lon and lat.", path=path
        )
    raise _no_column(path, people, filter(None, header))


def _find_axes(names: list[str], options: FileOptions) -> Axes | None:
    """Columns pair up when their names differ only by the axis."""
    pairs: dict[tuple[bool, str], dict[bool, str]] = {}
    for name in names:
        if match := _DEGREES.fullmatch(folded(name)) or _PLANE.fullmatch(folded(name)):
            degrees, axis = match.re is _DEGREES, match["axis"]
            rest = f"{match.string[: match.start('axis')]} {match.string[match.end('axis') :]}"
            kind = "" if degrees or axis[0] in "xy" else "compass"
            north = axis.startswith(("lat", "brei", "y", "n"))
            pair = pairs.setdefault((degrees, rest + kind), {})
            # A second column of one name is refused when it is read.
            pair.setdefault(north, name)
    found = [
        _axes_from_names(pair[False], pair[True], degrees)
        for (degrees, _), pair in pairs.items()
        if len(pair) == 2
    ]
    in_degrees = options.crs is None or options.crs.is_geographic
    found.sort(
        key=lambda axes: (axes.epsg is None, axes.degrees != in_degrees, not axes.anchor, axes.cell_m or 0)
    )
    return next(iter(found), None)


def _axes_from_names(x: str, y: str, degrees: bool) -> Axes:
    if degrees:
        return Axes(x, y, True)
    name = folded(x)
    if name == "e_koord":  # the Swiss hectare grid
        return Axes(x, y, False, "south-west", 100.0, SWISS_GRID)
    match = _PLANE.fullmatch(name)
    word, size_m = (match and (match["after"] or match["before"])) or "", size_in_name(x)
    if re.fullmatch(_CORNER, word):
        return Axes(x, y, False, "south-west", size_m)
    if re.fullmatch(_CENTRE, word):
        return Axes(x, y, False, "centre", size_m, LAEA_EUROPE if word == "mp" and size_m else None)
    return Axes(x, y, False, None, size_m)
