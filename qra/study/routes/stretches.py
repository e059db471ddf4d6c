"""A route's `stretches`, typed or in a table, and the attributes that they give each piece."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Warn, listing
from qra.io.document import Document, InputLocation
from qra.io.tables.attributes import Attributes, with_numbers
from qra.io.tables.table import Table, find_table, first_rows, folded
from qra.route.centreline import Centreline
from qra.schema.routes import RouteSection, StretchRow, StretchSection, StretchTable
from qra.schema.study import StudySection

SHORTEST_STRETCH_M = 1.0
LOOKS_LIKE_KM = 200.0  # a smaller chainage in metres may have been meant as kilometres
PAST_THE_END_M = 1.0  # a length rounded up is still the end
ROUNDED_END_M = 100.0  # in a table, whose kilometres often have one decimal
MAX_ROWS, LARGEST_TABLE_MB = 10_000, 50.0
# The headers of the columns of starts and of ends, in English and French.
_WORDS = ("from|start|begin|debut|deb|de|du|origine|depart|d", "to|end|fin|a|au|jusqu_a|extremite|arrivee|f")
_UNIT = "pk|km|m|metres?|meters?|kilometres?|kilometers?"
_BEFORE = rf"(?:(?:chainage|abscisse|distance)_)?(?:({_UNIT})_?(?:de_|d_)?)?"
_ENDS = [re.compile(rf"{_BEFORE}(?:{words})(?:_?(?:en_)?(?:pk_)?({_UNIT}))?") for words in _WORDS]
_POST = re.compile(r"^(\d+)\s*\+\s*(\d{1,3})$")  # a kilometre post, such as 12+500


def with_stretch_tables(document: Document, spec: StudySection) -> StudySection:
    """The study with each table of stretches replaced by its rows."""
    routes = dict(spec.routes)
    for name, route in spec.routes.items():
        if route.stretches and isinstance(table := route.stretches[0], StretchTable):
            origin = InputLocation(document, ("routes", name, "stretches"))
            with origin.located():
                rows = _read_rows(document.path_to(table.file), name, list(spec.routes), origin.warn)
            routes[name] = route.model_copy(update={"stretches": rows})
    return spec.model_copy(update={"routes": routes})


def _chainage_column(names: list[str], side: int) -> tuple[int, str | None] | None:
    """The position and unit of the column of starts (side 0) or ends (1). One with a unit is preferred."""
    matches = [(at, _ENDS[side].fullmatch(name)) for at, name in enumerate(names)]
    found = [(at, match[2] or match[1]) for at, match in matches if match]
    return min(found, key=lambda column: column[1] is None, default=None)


def _read_cells(path: Path, warn: Warn) -> tuple[Table, pd.DataFrame]:
    """The table and its cells as text, indexed by line."""
    table = find_table(
        path, lambda names: all(_chainage_column(names, side) for side in (0, 1)), None, LARGEST_TABLE_MB
    )
    if table is None:
        raise QraError(
            "{path} has no columns from_m and to_m, from_km and to_km, or PK début and PK fin (it starts "
            "with: {start}). Name two columns so.",
            path=path,
            start=listing((cell[:30] for row in first_rows(path)[:1] for cell in row), 6),
        )
    cells = pd.DataFrame()
    for chunk in table.chunks([name for name in table.names if name]):
        if len(cells := pd.concat([cells, chunk])) > MAX_ROWS:
            raise QraError(
                "{path} is over the limit of {limit:,} stretches. Merge those that are alike.",
                path=path,
                limit=MAX_ROWS,
            )
    if cells.empty:
        raise QraError("{path}: there is nothing under the header. Add the rows.", path=path)
    if table.left_out:
        warn(
            "line(s) {lines} of {path} are taken for notes or totals, and left out.",
            lines=listing(table.left_out, 5),
            path=path,
        )
    return table, cells


def _read_rows(path: Path, route: str, routes: list[str], warn: Warn) -> list[StretchRow]:
    """The stretches of one route. A table may hold those of several, with a column that names the route."""
    table, cells = _read_cells(path, warn)
    column = table.column("route", "itineraire")
    if column and cells[column].nunique() > 1 and (own := cells[column].map(folded) == folded(route)).any():
        if (blank := cells[column] == "").any():
            raise table.error(blank.idxmax(), column, "this is empty. Name the route of each row.")
        if unknown := sorted(name for name in set(cells[column]) if folded(name) not in map(folded, routes)):
            warn(
                "the rows of {path} for {names} belong to no route of the study.",
                path=path,
                names=listing(unknown, 5),
            )
        cells = cells[own]
    from_m, to_m = (_chainages_m(table, cells, side) for side in (0, 1))
    order = np.argsort(from_m, kind="stable")
    overlaps = from_m[order][1:] < np.maximum.accumulate(to_m[order])[:-1] - PAST_THE_END_M
    if overlaps.any() and column and cells[column].nunique() > 1:
        raise QraError(
            "{path} holds rows for {names}, and none for '{route}'. Give the route one of these names.",
            path=path,
            names=listing(cells[column].unique(), 5),
            route=route,
        )
    if overlaps.any():
        warn(
            "{place} overlaps another row. Where both give a value, the later row holds: they are not added.",
            place=table.grid.place(cells.index[order[1:][overlaps][0]]),
        )
    values, faults = with_numbers(table, cells)
    if not len(values.columns):
        raise QraError("{path} gives only chainages. Add a column, such as the traffic.", path=path)
    return [
        StretchRow.model_construct(
            from_m=float(start_m),
            to_m=float(end_m),
            attributes={name: value for name, value in row.items() if value != "" and not pd.isna(value)},
            place=table.grid.place(line),
            faults=faults,
        )
        for line, start_m, end_m, row in zip(
            cells.index, from_m, to_m, values.to_dict("records"), strict=True
        )
    ]


def _chainages_m(table: Table, cells: pd.DataFrame, side: int) -> Floats:
    """The starts (side 0) or the ends (1) of the stretches. Their column is removed from `cells`."""
    at, unit = _chainage_column([folded(name) for name in table.names], side) or (0, None)
    name = table.names[at]
    if unit is None:
        raise table.error(
            table.header_line, name, "this has no unit. Name it '{name} (m)' or '{name} (km)'.", name=name
        )
    texts, in_km = cells.pop(name), not unit.startswith("m")
    if in_km:
        # No route's kilometre posts are written with a mark for thousands: 12,500 is twelve and a half.
        texts = texts.str.replace(r"^(\d{1,3})[.,](\d{3})$", r"\1.\g<2>0", regex=True)
        texts = texts.str.replace(_POST, lambda found: f"{found[1]}.{int(found[2]):03}0", regex=True)
    values = table.numbers(texts)
    if (wrong := ~((values >= 0) & (values < 1e12))).any():
        raise table.error(
            texts.index[wrong][0], name, "this is empty or out of range. Give a chainage from 0."
        )
    return values * (1000 if in_km else 1)


def table_rows(section: RouteSection) -> list[StretchRow]:
    """The stretches that were read from a table. There are none if they are typed."""
    return [stretch for stretch in section.stretches if isinstance(stretch, StretchRow)]


def fit_table_to_route(origin: InputLocation, section: RouteSection, end_m: float) -> RouteSection:
    """The section, with its table made to end at `end_m` if it already ends near there."""
    rows = table_rows(section)
    last_m = max((row.to_m for row in rows), default=0.0)
    reach_m = min(ROUNDED_END_M, end_m / 20)
    is_whole = sum(row.to_m - row.from_m for row in rows) >= last_m - PAST_THE_END_M
    if not rows or abs(last_m - end_m) > reach_m or (last_m < end_m and not is_whole):
        return section
    if abs(last_m - end_m) > PAST_THE_END_M:
        (origin / "stretches").warn(
            "this table ends at {last_m:,.0f} m and the route at {end_m:,.0f} m. They are taken to end "
            "together.",
            last_m=last_m,
            end_m=end_m,
        )
    rows = [
        row.model_copy(update={"to_m": end_m}) if row.to_m >= min(last_m, end_m) else row
        for row in rows
        if row.from_m < end_m - SHORTEST_STRETCH_M or row.to_m < row.from_m
    ]
    return section.model_copy(update={"stretches": rows})


def _check_stretch(
    origin: InputLocation, index: int, stretch: StretchSection, end_m: float, is_on_route: bool
) -> None:
    is_short, here = stretch.to_m < stretch.from_m + SHORTEST_STRETCH_M, origin / "stretches"
    if isinstance(stretch, StretchRow):
        if is_short or stretch.to_m > end_m + PAST_THE_END_M:
            raise here.error(
                "{place}: this runs from {from_m:,.0f} to {to_m:,.0f} m, on a route of {end_m:,.0f} m. It "
                "must end after it starts, and within the route. Count from the route's first point, in the "
                "unit of the header.",
                place=stretch.place,
                from_m=stretch.from_m,
                to_m=stretch.to_m,
                end_m=end_m,
            )
        return
    here /= index
    if is_short:
        raise (here / "to_m").error(
            "this must be at least {least_m:g} m after `from_m`. Both are in metres.",
            least_m=SHORTEST_STRETCH_M,
        )
    if stretch.to_m > end_m + PAST_THE_END_M or not is_on_route:
        raise here.error(
            "this stretch lies in a gap, or passes the route's end at {end_m:,.0f} m. Check both ends.",
            end_m=end_m,
        )
    if stretch.to_m < min(LOOKS_LIKE_KM, end_m / 1000 + 1):
        here.warn(
            "this stretch ends {to_m:g} m from the start. If these are kilometres, convert them.",
            to_m=stretch.to_m,
        )


def attributes_along(
    origin: InputLocation, section: RouteSection, own: Attributes, pieces: Centreline
) -> Attributes:
    """The attributes of each piece: its feature's, overridden by the route's, then by each stretch's."""
    middle_m, end_m = (pieces.stretch_start_m + pieces.stretch_end_m) / 2, pieces.stretch_end_m[-1]
    changes = [(slice(None), section.attributes)]
    for index, stretch in enumerate(section.stretches):
        first = np.searchsorted(middle_m, stretch.from_m)
        last = np.searchsorted(middle_m, stretch.to_m, "right")
        _check_stretch(origin, index, stretch, end_m, bool(last > first))
        changes.append((slice(first, last), stretch.attributes))
    rows = table_rows(section)
    if rows and (last_m := max(row.to_m for row in rows)) < end_m / 1000 + 1:
        (origin / "stretches").warn(
            "this table ends {last_m:g} m from the start. Check the unit in its header.", last_m=last_m
        )
    # Names that differ only by letter case share one column.
    shared: dict[str, np.ndarray] = {}
    columns = {}
    for inside, attributes in changes:
        for name, value in attributes.items():
            if name not in columns:
                spelt = own.spelt(name)
                start = (
                    own.column(name).to_numpy(object, copy=True) if spelt else np.full(len(middle_m), None)
                )
                columns[name] = columns[spelt or name] = shared.setdefault(spelt or name.casefold(), start)
            columns[name][inside] = value
    table = own.table.copy()
    for name, column in columns.items():
        table[name] = pd.Series(column, table.index, object)
    return Attributes(own.origin, table)
