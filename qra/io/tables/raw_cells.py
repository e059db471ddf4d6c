"""A file as rows of cells, before any header is known."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, located
from qra.io.memory import MemoryTable
from qra.io.tables.delimited import LARGEST_TABLE_MB, Lines, blocks, candidate_delimiters, split_lines
from qra.io.tables.workbook import Sheet, is_workbook, read_sheets, sheet_lines
from qra.io.text import at_line

HEADER_WITHIN = 1000  # rows


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without case, accents or punctuation: " Vitesse (m/s) " gives "vitesse_m_s"."""
    letters = unicodedata.normalize("NFKD", name).casefold().replace("œ", "oe")
    letters = "".join(sign for sign in letters if unicodedata.category(sign) not in ("Mn", "Cf"))
    return re.sub(r"[\W_]+", "_", letters).strip("_")


@dataclass(eq=False)
class Grid:
    """A sheet, or a text split by one delimiter."""

    path: Path
    sheet: str | None
    delimiter: str | None
    lines: Lines  # a whole sheet, or the first rows of a text
    largest_mb: float = LARGEST_TABLE_MB
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # by line and column
    merged: set[tuple[int, int]] = field(default_factory=set)  # cells that only show the one above

    def place(self, line: int) -> Message:
        if isinstance(self.path, MemoryTable):
            return self.path.place(line)
        if self.sheet is None:
            return at_line(self.path, line)
        return Message("{path}, sheet {sheet}, row {row}", path=self.path, sheet=self.sheet, row=line)

    def error(self, line: int, template: str, /, **fields: Any) -> QraError:
        return QraError(located(self.place(line), template, **fields))

    def too_many_cells(self, line: int) -> QraError:
        return self.error(
            line, "more cells than the header has. With decimal commas, separate the columns by semicolons."
        )

    def all_lines(self) -> Lines:
        if self.delimiter is None:
            return self.lines
        text = "".join(text for text, _ in blocks(self.path, self.largest_mb))
        return list(split_lines(self.path, text, self.delimiter))


def in_column(place: Message, column: str) -> Message:
    return Message("{place}, column {column}", place=place, column=column)


def _sheet_grid(path: Path, sheet: Sheet) -> Grid:
    lines, faults = sheet_lines(sheet)
    merged = {(row, at) for row, cells in sheet.rows.items() for at, cell in cells.items() if cell.merged}
    return Grid(path, sheet.name, None, lines, faults=faults, merged=merged)


def grids(path: Path, sheet: str | None = None, largest_mb: float = LARGEST_TABLE_MB) -> list[Grid]:
    """Every way to see the file as rows of cells."""
    if isinstance(path, MemoryTable):
        if sheet is None:
            return [Grid(path, None, None, path.lines)]
    elif is_workbook(path):
        sheets = read_sheets(path)
        if sheet is not None:
            names = [tab.name for tab in sheets]
            exact = [tab for tab in sheets if tab.name == sheet]
            sheets = exact or [tab for tab in sheets if folded(tab.name) == folded(sheet)]
            if not sheets:
                cure = suggestion(sheet, names)
                raise QraError("{path} has no sheet '{sheet}'. {cure}", path=path, sheet=sheet, cure=cure)
        return [_sheet_grid(path, tab) for tab in sheets]
    if sheet is not None:
        raise QraError(
            "{path} is not a workbook, so it has no sheet '{sheet}'. Do not name one.", path=path, sheet=sheet
        )
    text = next(blocks(path, largest_mb))[0]
    splits, errors = [], []
    for mark in candidate_delimiters(text):
        try:
            lines = list(islice(split_lines(path, text, mark), 2 * HEADER_WITHIN))
            splits.append(Grid(path, None, mark, lines, largest_mb))
        except QraError as error:  # with the wrong delimiter, a quote may seem to be left open
            errors.append(error)
    if not splits:
        raise errors[0]
    return splits


def likeliest(found: Sequence[Grid]) -> Grid:
    def fit(grid: Grid) -> tuple[bool, int, bool]:
        widths = [len(cells) for _, cells in grid.lines[:50] if len(cells) > 1]
        # 1,5;2,5 splits evenly at commas too, but nothing else puts a semicolon or a tab in every row.
        return bool(widths), max(map(widths.count, widths), default=0), grid.delimiter != ","

    if found[0].delimiter:
        return max(found, key=fit)
    return next((grid for grid in found if grid.lines), found[0])
