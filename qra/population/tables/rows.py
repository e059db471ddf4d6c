"""One pass over a table of people, which keeps only the rows near the study."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError, suggestion
from qra.core.frame import Frame
from qra.core.messages import Message, Warn, join, listing, located
from qra.io.numbers import is_ambiguous, parse_number
from qra.io.tables.attributes import as_label
from qra.io.tables.footers import TOTAL
from qra.population.no_data import NO_DATA_CURE, NoDataCodes, with_no_data_cure
from qra.population.reading import (
    FARTHEST_FEATURES_M,
    MAX_PEOPLE,
    MAX_ROWS_NEAR,
    POINTS,
    FileOptions,
    Reading,
    in_file_crs,
    too_many_error,
)
from qra.population.tables.layout import Axes, Layout, find_column

MAX_PLACELESS = 1000  # rows with people and no place
MAX_LABELS = 1000  # that are remembered for a suggestion
_COUNTRY = ("cntr_code", "cntr_id", "country")  # a cell on a border has a row for each


@dataclass(eq=False)
class TableScan:
    """Reads a table chunk by chunk, keeps the rows near the study, and counts what it leaves out."""

    layout: Layout
    options: FileOptions
    where: Mapping[str, Sequence[object]]
    each: float | None  # people in every row, if no column has them
    frame: Frame
    band: shapely.Geometry
    warn: Warn
    total: float = 0.0
    has_zeros: bool = False
    rows: int = 0
    _kept: list[pd.DataFrame] = field(default_factory=list)
    rows_near: int = 0
    _empty: list[int] = field(default_factory=list)
    _empty_rows: int = 0
    _placeless: list[tuple[int, float, str]] = field(default_factory=list)
    _areas: dict[tuple[str, float], shapely.Geometry] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.table, self.codes = self.layout.table, NoDataCodes(self.options.no_data)
        self.origin = str(self.table.path)
        self.where = {find_column(self.table, name): wanted for name, wanted in self.where.items()}
        # Rows of one cell are added only if one of these tells them apart.
        self.parts = [name for name, wanted in self.where.items() if len(wanted) > 1]
        self.parts += filter(None, [self.table.column(*_COUNTRY)])

    def error(self, template: str, /, **fields: Any) -> QraError:
        return QraError(located(self.origin, template, **fields))

    def chunks(self, columns: Sequence[str]) -> Iterator[pd.DataFrame]:
        """The rows that `where` keeps."""
        seen: dict[str, Counter[str]] = {name: Counter() for name in self.where}
        matched: set[tuple[str, str]] = set()
        needed = dict.fromkeys(filter(None, [*columns, self.layout.people, *self.where, *self.parts]))
        for chunk in self.table.chunks(list(needed)):
            for name, wanted in self.where.items():
                labels = chunk[name].unique().tolist()
                if len(seen[name]) < MAX_LABELS:
                    seen[name].update(labels)
                pairs = [
                    (label, as_label(value)) for value in wanted for label in labels if _same(label, value)
                ]
                matched |= {(name, typed) for _, typed in pairs}
                chunk = chunk[chunk[name].isin([label for label, _ in pairs])]
            if len(chunk):
                yield chunk
        for name, wanted in self.where.items():
            for typed in map(as_label, wanted):
                if (name, typed) not in matched:
                    raise QraError(
                        "no row of {origin} matches {name} = '{typed}' in `where`. {cure}",
                        origin=self.origin,
                        name=name,
                        typed=typed,
                        cure=suggestion(typed, sorted(set(seen[name]) - {""})),
                    )
            kept = {as_label(value).casefold() for value in wanted}
            alike = [label for label in seen[name] if label.casefold() in kept]
            if alike := [label for label in alike if not any(_same(label, typed) for typed in wanted)]:
                self.warn(
                    "rows with '{alike}' are left out, since letter case counts. List it too if it belongs.",
                    alike=alike[0],
                )

    def values(self, chunk: pd.DataFrame, placed: Booleans) -> Floats:
        """The people of each row: 0 where secret, NaN where missing. Rows not `placed` are set aside."""
        if (column := self.layout.people) is None:
            values = np.full(len(chunk), self.each, float)
        else:
            texts = chunk[column]
            secret, missing = self.codes.find(texts)
            try:
                values = self.table.numbers(texts.mask(secret | missing, "0"))
            except QraError as error:
                raise with_no_data_cure(error) from None
            if (wrong := (values < 0) | (values > MAX_PEOPLE)).any():
                problem = Message("'{text}' is not a number of people.", text=texts[wrong].iloc[0])
                raise self.table.error(texts.index[wrong][0], column, problem + " " + NO_DATA_CURE)
            empty = np.isnan(values) & placed
            self._empty_rows += int(empty.sum())
            self._empty = (self._empty + chunk.index[empty][:5].tolist())[:5]
            self.has_zeros |= bool(((values == 0) & placed & ~secret & ~missing).any())
            values[missing] = np.nan
        for rank in np.flatnonzero(~placed & (values > 0))[: MAX_PLACELESS + 1 - len(self._placeless)]:
            self._placeless.append((chunk.index[rank], values[rank], chunk.iloc[rank, 0]))
        self.total += float(np.nansum(values[placed]))
        self.rows += int(placed.sum())
        return values

    def points(self, axes: Axes, chunk: pd.DataFrame) -> Floats:
        """The coordinates of each row. They are NaN where a cell holds no number, as in a row of totals."""

        def numbers(texts: pd.Series) -> Floats:
            if axes.degrees:  # degrees have no thousands mark, so 44.837 and 44,837 are not in doubt
                try:
                    return np.array(texts.tolist(), float)
                except ValueError:
                    return np.array([parse_number(text, "," if "," in text else ".") for text in texts])
            try:
                return self.table.numbers(texts)
            except QraError:
                words = [not is_ambiguous(text) and np.isnan(parse_number(text)) for text in texts]
                return self.table.numbers(texts.mask(np.array(words), ""))

        return np.column_stack([numbers(chunk[axes.x]), numbers(chunk[axes.y])])

    def ends_with_total(self, chunk: pd.DataFrame, points: Floats) -> bool:
        """Whether the last row is a spreadsheet's totals, which may have sums or means as coordinates."""
        sample, column = self.layout.sample, self.layout.people
        if column is None or len(chunk) < 3 or chunk.index[-1] != sample.index[-1]:
            return False
        named_so = any(TOTAL.fullmatch(text) for text in sample.iloc[-1])
        if not (named_so or np.allclose(np.nansum(points[:-1], 0), points[-1], rtol=1e-4)):
            return False
        values = np.array([parse_number(text, ".") for text in chunk[column]])
        return bool(np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-3))

    def around(self, crs: pyproj.CRS, size_m: float = 0.0) -> shapely.Geometry:
        """The ground in `crs` where a cell of this size is near enough to the study to be kept."""
        # By powers of two, so that a table of many sizes needs few outlines.
        reach_m = FARTHEST_FEATURES_M + 2 ** np.ceil(np.log2(max(size_m, 1.0)))
        if (crs.srs, reach_m) not in self._areas:
            area = in_file_crs(self.band.buffer(reach_m), self.frame, crs, self.origin)
            shapely.prepare(area)
            self._areas[crs.srs, reach_m] = area
        return self._areas[crs.srs, reach_m]

    def near(self, points: Floats, crs: pyproj.CRS, size_m: float = 0.0) -> Booleans:
        area = self.around(crs, size_m)
        near = ((points >= area.bounds[:2]) & (points <= area.bounds[2:])).all(1)
        near[near] = shapely.contains_xy(area, points[near])
        return near

    def keep(self, chunk: pd.DataFrame, near: Booleans, **columns: np.ndarray) -> None:
        if near.any():
            kept = pd.DataFrame({name: values[near] for name, values in columns.items()}, chunk.index[near])
            parts = chunk.loc[near, list(dict.fromkeys(self.parts))]
            kept["part"] = pd.util.hash_pandas_object(parts, index=False) if self.parts else 0
            self._kept.append(kept)
            self.rows_near += len(kept)
            if self.rows_near > MAX_ROWS_NEAR:
                raise too_many_error(self.origin, Message("rows"), MAX_ROWS_NEAR)

    def finish(self, places: str) -> pd.DataFrame | None:
        """Report what was left out, and give the rows that were kept. `places` is the column of places."""
        for line, value, label in self._placeless:
            is_sum = self.rows > 1 and abs(value - self.total) <= 1e-3 * self.total
            is_total = is_sum or TOTAL.fullmatch(label)
            if len(self._placeless) > MAX_PLACELESS or not (is_total or re.search("(?i)unallocated", label)):
                raise self.table.error(
                    line,
                    places,
                    "'{label}' is no place, yet the row has {value:,.10g} people. Mend it, delete it, or "
                    "leave it out with `where`.",
                    label=label[:60],
                    value=value,
                )
        if self._placeless:
            lines, values, _ = zip(*self._placeless, strict=True)
            self.warn(
                "line {lines} of {origin}: totals, or people with no place, are left out ({count:,.0f} in "
                "all).",
                lines=listing(lines, 5),
                origin=self.origin,
                count=sum(values),
            )
        if self.table.left_out:
            self.warn(
                "line {lines} of {origin}: notes or totals are left out.",
                lines=listing(self.table.left_out, 5),
                origin=self.origin,
            )
        if self.rows == 0:
            raise self.error("no row has a place in column {column}. Fill it in.", column=places)
        if self._empty_rows + self.codes.found.total() >= self.rows and not (self.total or self.has_zeros):
            raise self.error("the column of people holds no number. Name another in `people`.")
        if self._empty_rows:
            self.warn(
                "{empty_rows:,} of {rows:,} rows of {origin} have no number of people (line {lines}) and "
                "count as empty. Fill them in.",
                empty_rows=self._empty_rows,
                rows=self.rows,
                origin=self.origin,
                lines=listing(self._empty),
            )
        self.codes.report(self.origin, self.warn)
        return pd.concat(self._kept) if self._kept else None

    def once_each(self, kept: pd.DataFrame, cell: list[str], other_cure: str = "") -> pd.DataFrame:
        """Count rows that are stored twice only once, and refuse different rows for one cell."""
        key = [*cell, "part"]
        if not (shared := kept.duplicated(key, keep=False)).any():
            return kept
        names = list(self.layout.sample.columns)
        group = kept[shared].groupby(key).ngroup()
        # The other columns are read only for the rows that share a cell.
        firsts: dict[int, tuple[int, list[str]]] = {}
        for chunk in self.table.chunks(names):
            rows = chunk[chunk.index.isin(group.index)]
            for line, cell_rank, cells in zip(
                rows.index, group[rows.index], rows.to_numpy().tolist(), strict=True
            ):
                first, earlier = firsts.setdefault(cell_rank, (line, cells))
                if differ := {
                    name: was for name, was, text in zip(names, earlier, cells, strict=True) if text != was
                }:
                    raise QraError(
                        "{origin}, lines {first} and {line}: several rows for one cell, which differ in "
                        "{columns}. {cure}",
                        origin=self.origin,
                        first=first,
                        line=line,
                        columns=listing(differ, 4),
                        cure=join(" ", filter(None, (self._how_to_choose(differ), other_cure))),
                    )
        again = kept.duplicated(key)
        self.warn(
            "{count:,} row(s) of {origin} near the study are stored twice (line {lines}), and count once.",
            count=again.sum(),
            origin=self.origin,
            lines=listing(kept.index[again], 5),
        )
        self.total = np.nan  # rows further off were not compared
        return kept[~again]

    def _how_to_choose(self, differing: Mapping[str, str]) -> Message:
        """`differing` has the columns in which two rows of a cell differ, with the first row's values."""
        for column, value in differing.items():
            if column != self.layout.people:
                return Message(
                    "Keep one with `where: {choice}`, or list there the values whose rows are to be added.",
                    choice=f"{{{column}: {value}}}",
                )
        return Message("Keep one row for each cell.")

    def summed(self, reading: Reading, description: Message) -> Reading:
        """The reading, with the table's own total of people and its description."""
        has_zeros = self.has_zeros and reading.understood_as != POINTS
        reading = replace(reading, has_zeros=has_zeros, understood_as=self.codes.noted_in(description))
        if self.options.unit_area_m2 or np.isnan(self.total):
            return replace(reading, whole_file=reading.whole_file or self.rows == self.rows_near)
        return replace(reading, people_read=self.total, whole_file=True)


def _same(label: str, typed: object) -> bool:
    text = as_label(typed)
    if label == text or (isinstance(typed, bool) and label.lower() == text):
        return True
    return label[:1].isdigit() and text[:1].isdigit() and parse_number(label) == parse_number(text)
