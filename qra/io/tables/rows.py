"""A table that is small enough to hold as rows, each of which can name its line in an error."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from qra.core.errors import QraError
from qra.core.messages import Message, listing, located
from qra.io.numbers import parse_number
from qra.io.tables.raw_cells import in_column
from qra.io.tables.table import Table, find_table, folded
from qra.io.text import at_line

LARGEST_MB = 200.0
MAX_ROWS = 4_000_000


class MissingColumnsError(QraError):
    """No line of the file names all the columns. A caller may then try other columns."""


@dataclass(frozen=True, slots=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]
    table: Table | None = None

    def error(self, column: str, template: str, /, **fields: Any) -> QraError:
        place = self.table.grid.place(self.line) if self.table else at_line(self.path, self.line)
        return QraError(located(in_column(place, column), template, **fields))

    def text(self, column: str) -> str:
        if not self.cells[column]:
            raise self.error(column, "this cell is empty. Fill it in.")
        return self.cells[column]

    def number(self, column: str, low: float, high: float) -> float:
        """A number within bounds. A comma is a decimal mark, so keep `high` under 1,000."""
        text = self.text(column)
        value = parse_number(text, "," if "," in text else ".")
        if not low <= value <= high or "%" in text:
            problem = Message(
                "'{text}' is not allowed. Give a number from {low:g} to {high:g}.",
                text=text,
                low=low,
                high=high,
            )
            raise self.error(column, problem)
        return value


def read_table(
    path: Path, columns: Sequence[str], key_of: Callable[[str], str] = str, optional: Sequence[str] = ()
) -> list[Row]:
    """The rows under the first line that has all the columns. `key_of` renames a folded name."""
    missing = list(columns)

    def is_header(names: list[str]) -> bool:
        nonlocal missing
        keys = set(map(key_of, names))
        missing = min(missing, [column for column in columns if column not in keys], key=len)
        return keys >= set(columns)

    if (table := find_table(path, is_header, largest_mb=LARGEST_MB)) is None:
        raise MissingColumnsError(
            "{path}, line 1: the header lacks {names}. Start a CSV file with: {header}",
            path=path,
            names=listing(missing),
            header=",".join(columns),
        )
    names: dict[str, str] = {}
    for name in filter(None, table.names):
        key = key_of(folded(name))
        if key != folded(name) and key in map(folded, table.names):
            continue  # the key's own name wins over a translation
        if key not in names:
            names[key] = name
        elif key in columns or key in optional:
            raise table.named_twice(key)
    return read_rows(table, {key: name for key, name in names.items() if table.names.count(name) == 1})


def read_rows(table: Table, names: Mapping[str, str]) -> list[Row]:
    """All the rows, with their cells by key. `names` gives the column of each key."""
    rows = [
        Row(table.path, line, dict(zip(names, cells, strict=True)), table)
        for line, cells in islice(table.rows(list(names.values())), MAX_ROWS + 1)
    ]
    if len(rows) > MAX_ROWS:
        raise QraError(
            "{path} is over the limit of {limit:,} rows. Keep fewer.", path=table.path, limit=MAX_ROWS
        )
    if not rows:
        raise QraError(located(table.path, "there is nothing under the header. Add the rows."))
    return rows
