"""The sheets of an XLSX workbook, as cells of text."""

import datetime
import io
import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qra.errors import QraError
from qra.files.inputs import require_file


@dataclass(frozen=True)
class Cell:
    text: str = ""
    value: Any = None  # the number or date behind the text, if it is one
    merged: bool = False  # it only shows the cell above it
    fault: str = ""  # why it cannot be read


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: dict[int, dict[int, Cell]]  # by row from 1, then by column from 0; without the empty ones


def is_workbook(path: Path) -> bool:
    """By its content, since files get renamed."""
    require_file(path)
    try:
        with path.open("rb") as file:
            return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    except OSError as error:
        raise QraError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from None


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def read_sheets(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        content = path.read_bytes()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            stored = openpyxl.load_workbook(io.BytesIO(content), data_only=True, rich_text=True)
            typed = openpyxl.load_workbook(io.BytesIO(content))
    except Exception:  # a damaged archive can fail in any of the parsers under openpyxl
        raise QraError(
            f"{path} cannot be read as an XLSX workbook. Save it as .xlsx without a password, or as CSV."
        ) from None
    return [_sheet(*pair) for pair in zip(stored.worksheets, typed.worksheets, strict=True)]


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


def _cell(found: Any, is_formula: bool) -> Cell:
    value = found.value
    if value is None:
        if is_formula and found.data_type != "str":  # "str" is a formula that gave empty text
            return Cell(fault="this formula has no stored value. Open the file in a spreadsheet and save it.")
        return Cell()
    if found.data_type == "e":
        return Cell(value, fault=f"this cell holds the error {value}. Correct it.")
    if isinstance(value, list):
        return Cell("".join(map(_run_of_text, value)).strip())
    if isinstance(value, str | bool):
        return Cell(str(value).replace("_x000D_", "").strip())
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), value)
    return Cell(f"{value:.15g}", value)


def _run_of_text(run: Any) -> str:
    """A raised 2 after 10 must not make 102."""
    raised = getattr(getattr(run, "font", None), "vertAlign", None) == "superscript"
    if raised and re.fullmatch(r"[-+−–\d ]+", str(run)):
        return str(run).translate(str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻"))
    return str(run)
