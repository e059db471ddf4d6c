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
from qra.core.messages import Message, listing
from qra.io.numbers import decimal_marks, doubt, is_doubtful, parse_number
from qra.io.tables.delimited import LARGEST_TABLE_MB, Lines, blocks, check_quotes, regular_lines, split_lines
from qra.io.tables.footers import without_footer
from qra.io.tables.raw_cells import HEADER_WITHIN, Grid, folded, grids, likeliest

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
        message = Message(template, **fields)
        return QraError(
            "{place}, column {column}: {message}", place=self.grid.place(line), column=column, message=message
        )

    def column(self, *spellings: str) -> str | None:
        """The name of the column that has the first of these folded spellings to be found."""
        for spelling in spellings:
            if found := [name for name in self.names if name and folded(name) == spelling]:
                if len(found) > 1:
                    raise self._twice(found[0])
                return found[0]
        return None

    def _twice(self, name: str) -> QraError:
        return QraError(
            "{place}: two columns are named {name}. Keep only one.",
            place=self.grid.place(self.header_line),
            name=name,
        )

    def _positions(self, columns: Sequence[str]) -> dict[str, int]:
        if twice := [name for name in columns if self.names.count(name) > 1]:
            raise self._twice(twice[0])
        return {name: self.names.index(name) for name in columns}

    def rows(self, columns: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """The line and these cells of each row, without pandas."""
        positions = list(self._positions(columns).values())
        for lines, last in self._parts():
            yield from self._pick(self._split(*lines) if isinstance(lines, tuple) else lines, last, positions)

    def chunks(self, columns: Sequence[str]) -> Iterator["pandas.DataFrame"]:
        """Trimmed text, indexed by line. No chunk is empty."""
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
        """Under the header: a sheet's rows, or blocks of text with the number of lines before each."""
        if self.grid.delimiter is None:
            yield [one for one in self.grid.lines if one[0] > self.header_line], True
            return
        before = 0
        for text, last in blocks(self.path, self.grid.largest_mb):
            if not before:
                text, before = (
                    "".join(text.split("\n", self.header_line)[self.header_line :]),
                    self.header_line,
                )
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
                raise QraError(
                    "{place}: more cells than the header has. With decimal commas, separate the columns by "
                    "semicolons.",
                    place=self.grid.place(line),
                )
        return [(line, [cells[at] for at in positions]) for line, cells in lines]

    def _fast(self, text: str, before: int, positions: dict[str, int]) -> "pandas.DataFrame | None":
        """None for a block with anything odd, which is then read row by row."""
        import pandas

        mark, width = str(self.grid.delimiter), len(self.names)
        if not positions or not text.endswith("\n"):
            return None
        if text.partition("\n")[0].endswith(mark) and text.count(mark + "\n") == text.count("\n"):
            text = (
                text.replace(mark + "\n", "\n") if regular_lines(text.encode(), mark, width) is None else text
            )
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
            cells = {name: np.array([*map(str.strip, one)], object) for name, one in cells.items()}
        empty = np.all([one == "" for one in cells.values()], axis=0)
        header = np.all([one == name for name, one in cells.items()], axis=0)
        return None if (empty | header).any() else pandas.DataFrame(cells, lines + before, dtype=object)

    def numbers(self, texts: "pandas.Series") -> Floats:
        """NaN where empty. 12 % is 0.12."""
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
                problem = (
                    doubt(text)
                    if is_doubtful(text)
                    else Message("'{text}' is not a number. Correct it.", text=text[:60])
                )
                raise self.error(lines[texts.index(text)], column, problem)
        return np.array([known[text] for text in texts], float)

    def decimal_mark(self, column: str, texts: Sequence[str]) -> str | None:
        """What the column proves, or else the first rows of the file."""
        marks = self._marks.setdefault(column, set())
        marks |= decimal_marks(texts)
        if not (doubtful := [text for text in texts if is_doubtful(text)]):
            return None
        proved = marks or self._marks_of_file
        if (
            self.grid.delimiter is None
        ):  # true numbers are written here with a point, whatever the author's mark
            proved = proved - {"."}
        elif not proved and self.grid.delimiter == "," and not any("," in text for text in doubtful):
            # Commas between cells go with a decimal point, but 950 beside 1.200 looks like thousands.
            proved = set() if any(text.isdigit() and text != "0" for text in texts) else {"."}
        return next(iter(proved)) if len(proved) == 1 else None

    @cached_property
    def _marks_of_file(self) -> set[str]:
        return decimal_marks(
            {text for line, cells in self.grid.lines if line > self.header_line for text in cells}
        )


def table_at(grid: Grid, line: int, cells: list[str]) -> Table:
    width = max(index for index, name in enumerate(cells) if name) + 1
    if width > MAX_COLUMNS:
        raise QraError(
            "{place}: over the limit of {limit:,} columns. Keep those needed.",
            place=grid.place(line),
            limit=MAX_COLUMNS,
        )
    return Table(grid, line, cells[:width])


def tables_in(found: Sequence[Grid], is_header: Callable[[list[str]], bool]) -> list[Table]:
    """One for each sheet that has such a header, or the one that the best delimiter gives."""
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
