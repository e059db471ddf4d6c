"""Finding the table in a CSV file or a workbook."""

import datetime
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from qra.core.errors import QraError, nearest
from qra.core.messages import Message, Warn, listing, located
from qra.frequency.apr import columns
from qra.frequency.apr.notation import folded, looks_grouped
from qra.io.tables.delimited import candidate_delimiters, check_quotes, split_lines
from qra.io.tables.workbook import Cell, Sheet, column_letters, is_workbook, read_sheets
from qra.io.text import encoding_warning, read_text

T = TypeVar("T")
MAX_WORKSHEET_MB = 20.0
_GARBLED = re.compile("Ã[¡-¿]|[¡-ÿ]{4}")  # what Windows-1252 makes of other encodings
_NOTHING = re.compile(r"[-–—/ ]*|n/?a|sans objet|none|aucune?", re.IGNORECASE)  # not translated


@dataclass(frozen=True)
class Table:
    path: Path
    sheet: str | None
    delimiter: str | None
    headers: dict[int, str]  # by column; without those that qra added
    columns: dict[str, int]  # by key
    rows: dict[int, dict[int, Cell]]

    def place(self, row: int, column: int) -> Message:
        header = self.headers.get(column) or str(column + 1)
        if self.sheet is None:
            return Message("{path}, line {line}, column {header}", path=self.path, line=row, header=header)
        sheet = Message("{path}, sheet {sheet}", path=self.path, sheet=self.sheet)
        return sheet + Message(
            ", cell {cell} ({header})", cell=f"{column_letters(column)}{row}", header=header
        )

    def other_columns(self) -> list[str]:
        return [name for column, name in self.headers.items() if name and column not in self.columns.values()]


@dataclass(frozen=True)
class Line:
    """One row of the table."""

    table: Table
    row: int
    warn_user: Warn

    def cell(self, key: str) -> Cell:
        return self.table.rows[self.row].get(self.table.columns.get(key, -1), Cell())

    def text(self, key: str) -> str:
        """A cell's text. A dash counts as empty: the method's own table has one where nothing applies."""
        text = " ".join(unicodedata.normalize("NFC", self.cell(key).text).split())
        return "" if key != "scenario" and _NOTHING.fullmatch(text) else text

    def _place(self, key: str) -> Message:
        return self.table.place(self.row, self.table.columns.get(key, self.table.columns["scenario"]))

    def error(self, key: str, template: str, /, **fields: Any) -> QraError:
        return QraError(located(self._place(key), template, **fields))

    def warn(self, key: str, template: str, /, **fields: Any) -> None:
        self.warn_user(located(self._place(key), template, **fields))

    def read(self, key: str, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(self.text(key)) if self.text(key) else None
        except QraError as error:
            raise self.error(key, error.message) from None


def find_table(path: Path, warn: Warn) -> Table:
    workbook = is_workbook(path)
    if workbook:
        sheets = read_sheets(path)
    else:
        text = read_text(path, MAX_WORKSHEET_MB, Message("Split it into several worksheets."))
        lines = {
            delimiter: dict(split_lines(path, text, delimiter)) for delimiter in candidate_delimiters(text)
        }
        sheets = [_as_sheet(delimiter, found) for delimiter, found in lines.items()]
    found = sorted(
        ((sheet, *_header(sheet)) for sheet in sheets), key=lambda item: _fit(item[2]), reverse=True
    )
    sheet, row, headers = found[0]
    where = Message("{path}, line {line}", path=path, line=row)
    if workbook:
        where = Message("{path}, sheet {sheet}, row {row}", path=path, sheet=sheet.name, row=row)
    keys = dict(zip(headers, columns.header_keys(list(headers.values())), strict=True))
    absent = [key for key in columns.REQUIRED if key not in keys.values()]
    if set(columns.GRAVITIES).isdisjoint(keys.values()):
        absent.append("gravity")
    if absent:
        raise QraError(
            "{where}: the header lacks {names}. `qra apr --new FILE` writes an empty worksheet.",
            where=where,
            names=listing(absent),
        )
    if workbook:
        _check_other_sheets(path, sheet, [(other, names) for other, _, names in found[1:]], warn)
    else:
        check_quotes(path, text, sheet.name)
        if doubt := encoding_warning(path):
            warn(doubt)
        elif garbled := _GARBLED.search(text):
            warn(
                "{path}: '{garbled}' looks like text in another encoding. Save the file as UTF-8.",
                path=path,
                garbled=garbled[0],
            )
        _check_widths(path, sheet.name, lines[sheet.name], row)
    by_key: dict[str, int] = {}
    for column, key in keys.items():
        if key is None:
            _check_unknown(where, headers[column], warn)
        elif by_key.setdefault(key, column) != column:
            raise QraError(
                "{where}: the columns '{first}' and '{second}' both give the {key}. Rename one.",
                where=where,
                first=headers[by_key[key]],
                second=headers[column],
                key=key,
            )
    ours = {column for column, header in headers.items() if columns.is_result(header)}
    rows = {
        number: {column: cell for column, cell in cells.items() if column not in ours}
        for number, cells in sheet.rows.items()
        if number > row and not _repeats(cells, headers, by_key)
    }
    rows = {number: cells for number, cells in rows.items() if not all(c.merged for c in cells.values())}
    if not rows:
        raise QraError("{where}: there is nothing under the header. Add the scenarios.", where=where)
    used = sorted(set(headers).union(*rows.values()) - ours)
    name, delimiter = (sheet.name, None) if workbook else (None, sheet.name)
    table = Table(path, name, delimiter, {column: headers.get(column, "") for column in used}, by_key, rows)
    _check_cells(table, warn)
    return table


def _as_sheet(delimiter: str, lines: dict[int, list[str]]) -> Sheet:
    # An apostrophe keeps a spreadsheet from running text as a formula.
    rows = {
        line: {column: Cell(re.sub(r"^'(?=[=+@-])", "", text)) for column, text in enumerate(cells) if text}
        for line, cells in lines.items()
    }
    return Sheet(delimiter, rows)


def _fit(headers: dict[int, str]) -> tuple[bool, int]:
    keys = set(map(columns.header_key, headers.values())) - {None}
    return keys >= set(columns.REQUIRED), len(keys)


def _header(sheet: Sheet) -> tuple[int, dict[int, str]]:
    """The first row that names the required columns, or else the one that comes nearest."""
    best: tuple[int, dict[int, str]] = (1, {})
    for row, cells in sheet.rows.items():
        headers = {column: " ".join(cell.text.split()) for column, cell in sorted(cells.items())}
        under = sheet.rows.get(row + 1, {})
        if any(cell.merged and columns.header_key(cell.text) == "scenario" for cell in under.values()):
            row, headers = row + 1, _two_rows(headers, under)
        if _fit(headers) > _fit(best[1]):
            best = (row, headers)
        if _fit(headers)[0]:
            break
    return best


def _two_rows(above: dict[int, str], under: dict[int, Cell]) -> dict[int, str]:
    """Join a header of two rows, such as Gravity merged over People, Environment and Equipment."""
    headers, group = {}, ""
    for column in sorted({*above, *under}):
        group, cell = above.get(column, group), under.get(column)
        own = " ".join(cell.text.split()) if cell and not cell.merged else ""
        both = f"{group} {own}".strip()
        headers[column] = own if columns.header_key(own) and not columns.header_key(both) else both
    return headers


def _repeats(cells: dict[int, Cell], headers: dict[int, str], by_key: dict[str, int]) -> bool:
    """Whether a row repeats the header, as at the top of a printed page."""
    return all(cells.get(by_key[key], Cell()).text == headers[by_key[key]] for key in columns.REQUIRED)


def _check_other_sheets(
    path: Path, read: Sheet, others: list[tuple[Sheet, dict[int, str]]], warn: Warn
) -> None:
    for other, headers in others:
        complete, known = _fit(headers)
        if complete:
            raise QraError(
                "{path}: the sheets {read} and {other} both hold a worksheet. Put all the scenarios on "
                "one sheet, or each sheet in its own file.",
                path=path,
                read=read.name,
                other=other.name,
            )
        if known >= 3:
            warn(
                "{path}: the sheet {other} looks like a worksheet, but only {read} is read.",
                path=path,
                other=other.name,
                read=read.name,
            )


def _check_widths(path: Path, delimiter: str, lines: dict[int, list[str]], header: int) -> None:
    width = len(lines[header])
    rows = {line: cells for line, cells in lines.items() if line > header and any(cells)}
    for line, cells in rows.items():
        # A decimal comma may push only an empty cell over the edge.
        split = delimiter == "," and any(
            re.fullmatch(r"\d+", left) and re.match(r"\d", right) for left, right in pairwise(cells)
        )
        if any(cells[width:]) or (split and len(cells) > width):
            raise QraError(
                "{path}, line {line}: more cells than the header has. Put quotes around a cell that holds "
                "the separator. With decimal commas, separate the columns by semicolons.",
                path=path,
                line=line,
            )


def _check_unknown(where: str, header: str, warn: Warn) -> None:
    """A column that was meant to count must not be dropped in silence."""
    if columns.is_result(header):
        return
    near = nearest(folded(header), columns.KEYS, 0.8)
    if near or re.search("gravit|severit|frequen|probabilit|formul|frr|rrf|facteur|factor", folded(header)):
        cure = Message("`qra apr --new FILE` shows those that do.")
        if near:
            cure = Message("Did you mean '{near}'?", near=columns.KEYS[near])
        warn(
            located(
                where, "the column '{header}' is kept, but does not count. {cure}", header=header, cure=cure
            )
        )


def _check_cells(table: Table, warn: Warn) -> None:
    keys = {column: key for key, column in table.columns.items()}
    unnamed = set()
    for row, cells in table.rows.items():
        for column, cell in cells.items():
            key = keys.get(column)
            if cell.fault and (key or not cell.text):
                raise QraError(located(table.place(row, column), "{fault}", fault=cell.fault))
            if key and isinstance(cell.value, datetime.date | datetime.time | datetime.timedelta):
                raise QraError(
                    "{place}: the spreadsheet has made a date of this, as it does of 10-3. Format the cell "
                    "as text and type it again.",
                    place=table.place(row, column),
                )
            if key in columns.NUMERIC and cell.value is not None and looks_grouped(cell.text):
                cells[column] = replace(cell, text=f"{cell.text}0")  # a stored number leaves no doubt
            if not table.headers[column] and column not in unnamed:
                unnamed.add(column)
                warn(located(table.place(row, column), "this column has no header, so it does not count."))
