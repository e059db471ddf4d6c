"""The sheets of an XLSX workbook, as cells of text."""

import datetime
import html
import io
import re
import warnings
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.io.archives import ARCHIVE_ERRORS, open_archive
from qra.io.inputs import require_file
from qra.io.numbers import is_ambiguous
from qra.io.text import read_bytes

LARGEST_UNPACKED_MB = 200.0
MAX_CELLS = 2_000_000
MERGED_WEIGHT = 4  # openpyxl takes that much longer over a merged cell
_RANGE = re.compile(rb"""[<:](?:mergeCell|hyperlink)\s[^<>]*?\bref\s*=\s*["']([^"'<>]*)""")


@dataclass(frozen=True)
class Cell:
    text: str = ""
    value: Any = None  # the number or date behind the text, if it is one
    merged: bool = False  # it only shows the cell above it
    fault: str = ""  # why it cannot be read
    percent: bool = False  # 0.05 is shown as 5 %


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: dict[int, dict[int, Cell]]  # by row from 1, then by column from 0; without the empty ones


def is_workbook(path: Path) -> bool:
    """Whether it is XLSX by its content, since files get renamed. Other spreadsheets are refused."""
    start = read_bytes(path, None, count=100)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise _unreadable(path, Message(" (it is an old .xls, or has a password)"))
    if not start.startswith(b"PK\x03\x04"):
        return False
    try:
        with zipfile.ZipFile(require_file(path)) as archive:
            names = set(archive.namelist())
    except ARCHIVE_ERRORS:
        raise _unreadable(path, Message(" or a zip archive")) from None
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise _unreadable(path, Message(" (it is an .ods or .xlsb)"))
    return "[Content_Types].xml" in names or path.suffix.lower() in (".xlsx", ".xlsm")


def _unreadable(path: Path, detail: str = "") -> QraError:
    return QraError(
        "{path} cannot be read as an XLSX workbook{detail}. Save it as .xlsx without a password, or as CSV.",
        path=path,
        detail=detail,
    )


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def read_sheets(path: Path) -> list[Sheet]:
    import openpyxl

    has_formulas = _check_size(path)
    try:
        content = read_bytes(path, None)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            stored = openpyxl.load_workbook(
                io.BytesIO(content), data_only=True, rich_text=True, keep_links=False
            )
            typed = openpyxl.load_workbook(io.BytesIO(content), keep_links=False) if has_formulas else stored
        sheets = [_sheet(*pair) for pair in zip(stored.worksheets, typed.worksheets, strict=True)]
    except Exception:  # a damaged archive can fail in any of the parsers under openpyxl
        raise _unreadable(path) from None
    if sum(max(cells) + 1 for sheet in sheets for cells in sheet.rows.values()) > 10 * MAX_CELLS:
        raise _too_large(path)
    if not sheets:
        raise _unreadable(path)
    return sheets


def _too_large(path: Path) -> QraError:
    return QraError(
        "{path} is over the limit of {limit:,} cells, merged ones included. Save the table as CSV.",
        path=path,
        limit=MAX_CELLS,
    )


def _check_size(path: Path) -> bool:
    """Refuse too many cells before openpyxl makes an object of each. Return whether there is a formula."""
    from openpyxl.utils.cell import range_boundaries

    cells, tags, has_formulas = 0, 0, False
    with open_archive(path, LARGEST_UNPACKED_MB) as archive:
        try:
            for member in archive.infolist():
                content = archive.read(member).replace(b"\0", b"")  # XML may be in UTF-16
                if not content.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
                    continue
                tags += content.count(b"<")
                if tags > 8 * MAX_CELLS:
                    raise _too_large(path)
                cells += sum(map(content.count, (b"<c ", b"<c>", b"<c/", b":c ")))
                has_formulas |= bool(re.search(rb"[<:]f[\s>/]", content))
                for found in _RANGE.finditer(content):
                    left, top, right, bottom = range_boundaries(html.unescape(found[1].decode()))
                    columns, rows = (right or 16_384) - (left or 1), (bottom or 1_048_576) - (top or 1)
                    cells += (abs(columns) + 1) * (abs(rows) + 1) * MERGED_WEIGHT
                if cells > MAX_CELLS:
                    raise _too_large(path)
        except ARCHIVE_ERRORS:
            raise _unreadable(path) from None
    return has_formulas


def _sheet(stored: Any, typed: Any) -> Sheet:
    rows: dict[int, dict[int, Cell]] = {}
    # The public iterators would make every cell up to the last one that has a style.
    for (row, column), found in stored._cells.items():
        cell = _cell(found, typed.cell(row, column).data_type == "f")
        if cell.text or cell.fault:
            rows.setdefault(row, {})[column - 1] = cell
    for block in stored.merged_cells.ranges:
        if first := rows.get(block.min_row, {}).get(block.min_col - 1):
            for row in range(block.min_row + 1, block.max_row + 1):
                rows.setdefault(row, {})[block.min_col - 1] = replace(first, merged=True)
    return Sheet(stored.title, dict(sorted(rows.items())))


def sheet_lines(sheet: Sheet) -> tuple[list[tuple[int, list[str]]], dict[tuple[int, int], str]]:
    """The rows as a CSV file would have them, and the faults by row and column."""
    lines, faults = [], {}
    for row, cells in sheet.rows.items():
        if all(cell.merged for cell in cells.values()):
            continue
        texts = [""] * (max(cells) + 1)
        for column, cell in cells.items():
            texts[column] = cell.text or "#"
            if cell.fault and cell.text != "#N/A":  # which a column may allow, as a missing value
                faults[row, column] = cell.fault
            elif cell.percent:
                texts[column] = f"{100 * cell.value:.15g}%"
            elif cell.value is not None and is_ambiguous(cell.text):
                texts[column] += "0"  # a fourth decimal keeps a numeric cell from seeming ambiguous
        lines.append((row, texts))
    return lines, faults


def _cell(found: Any, is_formula: bool) -> Cell:
    value = found.value
    if value is None:
        if is_formula and found.data_type != "str":  # "str" is a formula that gave empty text
            fault = Message("this formula has no stored value. Open the file in a spreadsheet and save it.")
            return Cell(fault=fault)
        return Cell()
    if found.data_type == "e":
        return Cell(value, fault=Message("this cell holds the error {value}. Correct it.", value=value))
    if isinstance(value, list):
        return Cell("".join(map(_run_of_text, value)).strip())
    if isinstance(value, str | bool):
        return Cell(str(value).replace("_x000D_", "").strip())
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), value)
    # A quoted or escaped % is only a label, and does not scale the number.
    percent = "%" in re.sub(r'"[^"]*"|[\\_*].', "", found.number_format)
    return Cell(f"{value:.15g}", value, percent=percent)


def _run_of_text(run: Any) -> str:
    """A run of rich text, with its superscripts kept, so that 10² is not read as 102."""
    raised = getattr(getattr(run, "font", None), "vertAlign", None) == "superscript"
    if raised and re.fullmatch(r"[-+−–\d ]+", str(run)):
        return str(run).translate(str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻"))
    return str(run)
