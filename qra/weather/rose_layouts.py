"""The cells of a wind rose, from a list or from a matrix."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qra.core.errors import QraError
from qra.core.messages import listing, located
from qra.io.tables.delimited import Lines
from qra.io.tables.footers import TOTAL
from qra.io.tables.raw_cells import Grid, grids, in_column
from qra.io.tables.rows import read_rows
from qra.io.tables.table import Table, tables_in
from qra.weather import rose_words as words
from qra.weather.rose_words import COLUMNS, DIRECTION, PERIOD, PROBABILITY, SPEED, STABILITY

LARGEST_ROSE_MB = 10.0
_NOTHING = ("", "-", "–", "—", ".")


@dataclass(frozen=True)
class Entry:
    """One probability and its labels, as written."""

    grid: Grid
    line: int
    texts: dict[str, str]  # by role; a period or a speed may be absent
    headers: dict[str, str]
    titles: str  # what stands above the header

    def error(self, role: str, template: str, /, **fields: Any) -> QraError:
        column = self.headers.get(role) or self.headers[PROBABILITY]
        return QraError(located(in_column(self.grid.place(self.line), column), template, **fields))


def read_entries(path: Path, periods: Sequence[str]) -> list[Entry]:
    found = grids(path, largest_mb=LARGEST_ROSE_MB)
    plain = tables_in(found, lambda names: set(names) >= set(COLUMNS))  # which no title can pass for
    others = [] if plain and found[0].delimiter else tables_in(found, _is_list_header)
    lists = {table.grid: table for table in (*others, *plain)}
    entries: list[Entry] = []
    if found[0].delimiter:  # one file, seen through each delimiter
        found = list(lists) or sorted(found, key=_matrix_width)[-1:]
    for grid in found:
        entries += _list_entries(lists[grid], periods) if grid in lists else _matrix_entries(grid, periods)
    if not entries:
        raise _no_header(path)
    return entries


def _roles(names: Sequence[str]) -> set[str]:
    return {words.header_role(name)[1] for name in names}


def _is_list_header(names: list[str]) -> bool:
    roles = _roles(names) | ({PROBABILITY} if "" in names else set())  # a header of "%" folds to nothing
    is_matrix = any(words.split_class(name.replace("_", ".")) for name in names) and PROBABILITY not in names
    return roles >= {STABILITY, DIRECTION, PROBABILITY} and not is_matrix


def _no_header(path: Path) -> QraError:
    headers = (_roles(cells[:50]) for grid in grids(path) for _, cells in grid.lines[:100])
    missing = min(
        ([role for role in COLUMNS[1:] if role not in roles] for roles in headers), key=len, default=[]
    )
    return QraError(
        "{path}, line 1: the header lacks {names}. Start a CSV file with: {header}. Or lay out a matrix "
        "of directions and classes such as D5.",
        path=path,
        names=listing(missing or COLUMNS),
        header=",".join(COLUMNS),
    )


def _titled_period(grid: Grid, titles: Sequence[str], periods: Sequence[str]) -> dict[str, str]:
    """The period, from the nearest title that names only one, or else from the sheet's name."""
    for title in (*reversed(titles), grid.sheet or ""):
        if title.strip() and len(named := words.periods_in(title.strip(), periods)) == 1:
            return {PERIOD: named[0]}
    return {}


def _list_entries(table: Table, periods: Sequence[str]) -> list[Entry]:
    headers: dict[str, str] = {}
    for name in sorted(filter(None, table.names), key=words.header_role):
        rank, role = words.header_role(name)
        if role in headers and words.header_role(headers[role])[0] == rank:
            raise table.grid.error(
                table.header_line,
                "two columns are named {role}, or mean it: '{header}' and '{name}'. Keep only one.",
                role=role,
                header=headers[role],
                name=name,
            )
        if role:
            headers.setdefault(role, name)
    if PROBABILITY not in headers:
        raise _no_header(table.path)
    titles = [" ".join(cells) for line, cells in table.grid.lines if line < table.header_line]
    period, above = _titled_period(table.grid, titles, periods), " ".join(titles)[:2000]
    return [
        Entry(table.grid, row.line, period | row.cells, headers, above) for row in read_rows(table, headers)
    ]


def _is_direction(text: str) -> bool:
    return words.is_calm(text) or not math.isnan(words.bearing_deg(text))


def _is_class(text: str) -> bool:
    return words.split_class(text) is not None


def _matrix_header(cells: list[str], below: Lines) -> tuple[str, int] | None:
    """If this row heads a matrix: the role that runs across it, and the column where that starts."""
    for role, is_across, least in ((STABILITY, _is_class, 1), (DIRECTION, _is_direction, 4)):
        across = [at for at, text in enumerate(cells[:400]) if text and is_across(text)]
        if len(across) >= least:
            labels = [text for _, row in below for text in row[: across[0]] if text]
            if role == STABILITY:
                return (role, across[0]) if any(map(_is_direction, labels)) else None
            is_data = any(words.is_stability(text) for text in cells[: across[0]])
            if not is_data and any(_is_class(text) or words.is_stability(text) for text in labels):
                return role, across[0]
    return None


def _matrix_width(grid: Grid) -> int:
    lines = [row for row in grid.lines[:200] if any(row[1])]
    headers = (cells for at, (_, cells) in enumerate(lines) if _matrix_header(cells, lines[at + 1 : at + 3]))
    return sum(_is_class(text) or _is_direction(text) for text in next(headers, []))


def _matrix_entries(grid: Grid, periods: Sequence[str]) -> Iterator[Entry]:
    if not _matrix_width(grid):
        return
    lines = [row for row in grid.all_lines() if any(row[1])]
    block: _Block | None = None
    titles: list[list[str]] = []  # since the last row of figures
    above = ""
    for at, (line, cells) in enumerate(lines):
        found = _matrix_header(cells, lines[at + 1 : at + 3])
        if found and (block is None or found[0] == block.across):
            above = " ".join([above, *(" ".join(title) for title in titles)])[:2000]
            block = _Block(
                grid, cells, *found, _periods_across(titles, found[1], len(cells), periods), above, {}
            )
        elif block is None or not block.has_figures(cells):
            titles.append(cells)
        else:
            if period := _titled_period(grid, [" ".join(title) for title in titles], periods):
                block = replace(block, period=period) if titles or not block.period else block
            titles = []
            yield from block.entries(line, cells, periods)


def _periods_across(
    titles: list[list[str]], start: int, width: int, periods: Sequence[str]
) -> dict[int, str]:
    """The period of each column, if a row above the header names each period over its first column."""
    named = {at: text for at, text in enumerate(titles[-1] if titles else []) if text and at >= start}
    if len(named) < 2 or not any(words.period_named(text, periods) for text in named.values()):
        return {}
    return {at: named[max(first for first in named if first <= at)] for at in range(min(named), width)}


@dataclass
class _Block:
    """One matrix of a sheet, under its own header."""

    grid: Grid
    header: list[str]
    across: str
    start: int
    periods_across: dict[int, str]
    titles: str
    period: dict[str, str]

    def has_figures(self, cells: list[str]) -> bool:
        """Whether it is a row of data. A label is enough, so that mistyped figures do not pass for a note."""
        is_label = _is_direction if self.across == STABILITY else _is_class
        if any(text and is_label(text) for text in cells[: self.start]):
            return True
        is_note = re.match(r"[#*©]|[^\W\d][\w. ]{1,30}:", next(filter(None, cells)))
        return not is_note and any(words.plain_number(text) >= 0 for text in cells[self.start :])

    def entries(self, line: int, cells: list[str], periods: Sequence[str]) -> Iterator[Entry]:
        if any(TOTAL.fullmatch(text) for text in cells[: self.start]):
            return
        labels, headers = self._labels(line, cells, periods)
        figures = {at: text for at, text in enumerate(cells) if at >= self.start and text not in _NOTHING}
        counted = [at for at in range(self.start, len(self.header)) if self._counts(at)]
        if any(at >= len(self.header) or not self.header[at] for at in figures):
            raise self.grid.too_many_cells(line)
        if words.is_calm(labels.get(DIRECTION, "")) and len(counted) > 1 and len(figures) == 1:
            raise self.grid.error(
                line,
                "the calms have one figure for all classes. Put it under the class that stands for calms, "
                "such as F1.5, and 0 under the others.",
            )
        for at in counted:
            period = {PERIOD: self.periods_across[at]} if at in self.periods_across else self.period
            texts = period | labels | {self.across: self.header[at], PROBABILITY: figures.get(at, "0")}
            entry = Entry(self.grid, line, texts, headers | {PROBABILITY: self.header[at]}, self.titles)
            if fault := self.grid.faults.get((line, at)):
                raise entry.error(PROBABILITY, fault)
            yield entry

    def _counts(self, at: int) -> bool:
        return bool(self.header[at]) and not TOTAL.fullmatch(self.header[at])

    def _labels(
        self, line: int, cells: list[str], periods: Sequence[str]
    ) -> tuple[dict[str, str], dict[str, str]]:
        down = DIRECTION if self.across == STABILITY else STABILITY
        corner = " ".join(filter(None, self.header[: self.start]))
        labels, headers = {}, {DIRECTION: corner, STABILITY: corner}
        for name, text in zip(self.header[: self.start], cells, strict=False):
            role = words.header_role(name)[1]
            if not text:
                continue
            if role == PERIOD or (words.period_named(text, periods) and not _is_direction(text)):
                self.period = {PERIOD: text}  # it holds for the rows below, where it is left blank
            elif down == STABILITY and STABILITY in labels:
                labels[SPEED], headers[SPEED] = text, name
            else:
                labels[down] = text
        if down == DIRECTION and down not in labels:
            raise self.grid.error(line, "these figures have no direction. Give it, or write Total.")
        if down not in labels:
            raise self.grid.error(line, "these figures have no class. Give it, or write Total.")
        return labels, headers
