"""One reader for every table: CSV, TSV and XLSX, with whatever stands above and below it."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message, listing, located
from qra.io.numbers import ambiguity_message, decimal_marks, is_ambiguous, parse_number
from qra.io.tables.delimited import LARGEST_TABLE_MB, Lines, blocks, check_quotes, regular_lines, split_lines
from qra.io.tables.footers import without_footer
from qra.io.tables.raw_cells import HEADER_WITHIN, Grid, folded, grids, in_column, likeliest

if TYPE_CHECKING:
    import pandas

MAX_COLUMNS = 16_384
_SHORT_NUMBER = re.compile(r"\n[+-]?[1-9]\d{0,2}\.\d{3}\n")


@dataclass(eq=False)
class Table:
    grid: Grid
    header_line: int
    names: list[str]  # as written, trimmed
    left_out: list[int] = field(default_factory=list)  # lines of notes and totals, once the rows are read
    _marks: dict[str, set[str]] = field(default_factory=dict)

    @property
    def path(self) -> Path:
        return self.grid.path

    def error(self, line: int, column: str, template: str, /, **fields: Any) -> QraError:
        return QraError(located(in_column(self.grid.place(line), column), template, **fields))

    def column(self, *spellings: str) -> str | None:
        """The name of the column that has the first of these folded spellings to be found."""
        for spelling in spellings:
            if found := [name for name in self.names if name and folded(name) == spelling]:
                if len(found) > 1:
                    raise self.named_twice(found[0])
                return found[0]
        return None

    def named_twice(self, name: str) -> QraError:
        return self.grid.error(self.header_line, "two columns are named {name}. Keep only one.", name=name)

    def _positions(self, columns: Sequence[str]) -> dict[str, int]:
        if twice := [name for name in columns if self.names.count(name) > 1]:
            raise self.named_twice(twice[0])
        return {name: self.names.index(name) for name in columns}

    def rows(self, columns: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """The line and these cells of each row, without pandas."""
        positions = list(self._positions(columns).values())
        for lines, last in self._parts():
            yield from self._pick(self._split(*lines) if isinstance(lines, tuple) else lines, last, positions)

    def chunks(self, columns: Sequence[str]) -> Iterator["pandas.DataFrame"]:
        """These columns as trimmed text, indexed by line, a block at a time. No block is empty."""
        import pandas

        positions = self._positions(columns)
        for lines, last in self._parts():
            frame = self._fast(*lines, positions) if isinstance(lines, tuple) and not last else None
            if frame is None:
                lines = self._split(*lines) if isinstance(lines, tuple) else lines
                rows = self._pick(lines, last, list(positions.values()))
                index = [line for line, _ in rows]
                frame = pandas.DataFrame([cells for _, cells in rows], index, list(positions), object)
            if len(frame):
                yield frame

    def _parts(self) -> Iterator[tuple[Lines | tuple[str, int], bool]]:
        """What is under the header, as a sheet's rows or as (text, lines before it), and if it is last."""
        if self.grid.delimiter is None:
            yield [row for row in self.grid.lines if row[0] > self.header_line], True
            return
        before = 0
        for text, last in blocks(self.path, self.grid.largest_mb):
            if not before:
                before = self.header_line
                text = "".join(text.split("\n", before)[before:])
            yield (text, before), last
            before += text.count("\n")

    def _split(self, text: str, before: int) -> Lines:
        lines = list(split_lines(self.path, text, str(self.grid.delimiter), before))
        if len(lines) < text.count("\n") + (not text.endswith("\n")):
            check_quotes(self.path, text, str(self.grid.delimiter), before)
        return lines

    def _pick(self, lines: Lines, last: bool, positions: list[int]) -> Lines:
        width = len(self.names)
        lines = [(line, cells) for line, cells in lines if any(cells) and cells[:width] != self.names]
        if last:
            lines, self.left_out = without_footer(lines, self.names)
        kept = {line for line, _ in lines} if self.grid.faults else set()
        for (line, position), fault in self.grid.faults.items():
            if line in kept and position in positions:
                raise self.error(line, self.names[position], fault)
        for line, cells in lines:
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            elif self.grid.delimiter and any(cells[width:]):
                raise self.grid.too_many_cells(line)
        return [(line, [cells[at] for at in positions]) for line, cells in lines]

    def _fast(self, text: str, before: int, positions: dict[str, int]) -> "pandas.DataFrame | None":
        """A block as pandas reads it. One with anything odd gives None, and is then read row by row."""
        import pandas

        mark, width = str(self.grid.delimiter), len(self.names)
        if not positions or not text.endswith("\n"):
            return None
        rows_end_in_mark = text.partition("\n")[0].endswith(mark) and text.count(mark + "\n") == text.count(
            "\n"
        )
        if rows_end_in_mark and regular_lines(text.encode(), mark, width) is None:
            text = text.replace(mark + "\n", "\n")
        if (lines := regular_lines(content := text.encode(), mark, width)) is None:
            return None
        frame = pandas.read_csv(
            io.BytesIO(content),
            sep=mark,
            header=None,
            names=range(width),
            usecols=list(positions.values()),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
        )
        if len(frame) != len(lines):
            return None
        cells = {name: frame[at].to_numpy() for name, at in positions.items()}
        if not text.isascii() or any(sign in text for sign in ' \t"' if sign != mark):
            cells = {name: np.array([*map(str.strip, texts)], object) for name, texts in cells.items()}
        empty = np.all([texts == "" for texts in cells.values()], axis=0)
        header = np.all([texts == name for name, texts in cells.items()], axis=0)
        return None if (empty | header).any() else pandas.DataFrame(cells, lines + before, dtype=object)

    def numbers(self, texts: "pandas.Series") -> Floats:
        """The numbers in a column's cells. An empty cell is NaN, and 12 % is 0.12."""
        return self.parse(texts.tolist(), texts.index, str(texts.name))

    def parse(self, texts: list[str], lines: Sequence[int], column: str) -> Floats:
        if self.grid.merged:
            position = self.names.index(column)
            for line in (line for line in lines if (line, position) in self.grid.merged):
                raise self.error(line, column, "a merged number could count once or in each row. Unmerge it.")
        joined = "\n" + "\n".join(texts) + "\n"
        settled = "." not in joined or self._marks.get(column) == {"."}
        if joined.isascii() and "_" not in joined and (settled or not _SHORT_NUMBER.search(joined)):
            try:
                values = np.array(texts, float)
                if np.isfinite(values).all():
                    if not settled and self.grid.delimiter:
                        self._marks.setdefault(column, set()).add(".")
                    return values
            except ValueError:
                pass
        distinct = dict.fromkeys(texts)
        mark = self.decimal_mark(column, list(distinct))
        known = {text: parse_number(text, mark) for text in distinct}
        for text, value in known.items():
            if text and value != value:
                problem = Message("'{text}' is not a number. Correct it.", text=text[:60])
                raise self.error(
                    lines[texts.index(text)],
                    column,
                    ambiguity_message(text) if is_ambiguous(text) else problem,
                )
        return np.array([known[text] for text in texts], float)

    def decimal_mark(self, column: str, texts: Sequence[str]) -> str | None:
        """The mark for ambiguous texts: the one that the column proves, or else the file's first rows."""
        marks = self._marks.setdefault(column, set())
        marks |= decimal_marks(texts)
        if not (doubtful := [text for text in texts if is_ambiguous(text)]):
            return None
        proved = marks or self._file_marks
        if self.grid.delimiter is None:
            # We write a sheet's numeric cells with a point, whatever the author's mark.
            proved = proved - {"."}
        elif not proved and self.grid.delimiter == "," and not any("," in text for text in doubtful):
            # Commas between cells go with a decimal point, but 950 beside 1.200 looks like thousands.
            proved = set() if any(text.isdigit() and text != "0" for text in texts) else {"."}
        return next(iter(proved)) if len(proved) == 1 else None

    @cached_property
    def _file_marks(self) -> set[str]:
        return decimal_marks(
            {text for line, cells in self.grid.lines if line > self.header_line for text in cells}
        )


def table_at(grid: Grid, line: int, cells: list[str]) -> Table:
    width = max(index for index, name in enumerate(cells) if name) + 1
    if width > MAX_COLUMNS:
        raise grid.error(line, "over the limit of {limit:,} columns. Keep those needed.", limit=MAX_COLUMNS)
    return Table(grid, line, cells[:width])


def tables_in(found: Sequence[Grid], is_header: Callable[[list[str]], bool]) -> list[Table]:
    """A table for each sheet that has such a header. A text gives one, with its best delimiter."""
    tables = []
    for grid in found:
        for line, cells in grid.lines[:HEADER_WITHIN]:
            if any(cells) and is_header([folded(cell[:200]) for cell in cells[: MAX_COLUMNS + 1]]):
                tables.append(table_at(grid, line, cells))
                break
    if tables and tables[0].grid.delimiter:
        return [max(tables, key=lambda table: len(table.names))]
    return tables


def find_table(
    path: Path,
    is_header: Callable[[list[str]], bool],
    sheet: str | None = None,
    largest_mb: float = LARGEST_TABLE_MB,
) -> Table | None:
    """The table under the first row whose folded names satisfy `is_header`."""
    tables = tables_in(grids(path, sheet, largest_mb), is_header)
    if len(tables) > 1:
        raise QraError(
            "{path}: the sheets {names} each hold such a table. Keep only one, or save it as CSV.",
            path=path,
            names=listing(table.grid.sheet for table in tables),
        )
    return tables[0] if tables else None


def first_rows(path: Path, sheet: str | None = None) -> list[list[str]]:
    """Up to `HEADER_WITHIN` rows that are not empty, split by the likeliest delimiter."""
    return [cells for _, cells in likeliest(grids(path, sheet)).lines[:HEADER_WITHIN] if any(cells)]
