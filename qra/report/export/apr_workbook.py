"""An APR worksheet as an XLSX workbook."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from qra.core.errors import QraError
from qra.core.language import say, term, translated
from qra.core.messages import Message
from qra.frequency.apr import columns
from qra.frequency.apr.grid import CATEGORIES
from qra.io.tables.workbook import column_letters
from qra.report.export.single_files import MARK
from qra.report.text.apr import COLOURS, LEGEND, RANGES, conclusion, grid_cell
from qra.report.text.numbers import labelled

LONGEST_TEXT = 32_767  # that a cell holds
EMPTY_ROWS = 200
_EDGE = Border(*[Side("thin", color="AAB2BC")] * 4)
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_HINTS = {
    "scenario": Message("Its number, on its first row. Further causes and barriers go on the rows under it."),
    "kinetics": Message("fast or slow"),
    "formula": Message("As in (a AND b) OR c. Empty: OR of all the causes."),
    "label": Message("The cause's name in the formula."),
    "frequency": Message("Per year (1.2e-3), a class from A to E, or another scenario (see A1)."),
    "barrier": Message(
        "It acts on the cause of this row or above it. Before the first cause: on all of them."
    ),
    "barrier category": Message("Optional: {names}.", names=", ".join(CATEGORIES)),
    "factor": Message("Risk reduction factor: 10 for a barrier that fails once in ten."),
    "residual frequency": Message("Only to replace the computed one."),
    "improved frequency": Message("Only to replace the computed one."),
} | dict.fromkeys(columns.GRAVITIES, Message("1 to 5. The worst of the three counts."))


def completed_workbook(path: Path, rows: list[list[Any]], analysis: Mapping[str, Any]) -> bytes:
    book = Workbook()
    _table(path, book.active, rows)
    _grids(path, book.create_sheet(say("Grids")), analysis)
    book.save(buffer := io.BytesIO())
    # A spreadsheet drops the archive's comment when it saves, so an edited file is no longer ours.
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = MARK.encode()
    return buffer.getvalue()


def empty_workbook(path: Path, headers: list[str]) -> bytes:
    book = Workbook()
    _table(path, book.active, [headers])
    for column, header in enumerate(headers, 1):
        if header in _HINTS:
            book.active.cell(1, column).comment = Comment(
                translated(_HINTS[header]), "qra", height=110, width=280
            )
        if header in ("scenario", "label", "formula", *columns.FREQUENCIES):
            for row in range(2, EMPTY_ROWS + 2):
                book.active.cell(row, column).number_format = "@"  # or 10-3 becomes a date, and 1.10 is 1.1
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _put(path: Path, sheet: Any, row: int, column: int, value: Any) -> Any:
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    if len(value) > LONGEST_TEXT:
        raise QraError(
            "{path}: the text '{start}…' is too long for a cell. Shorten it, or write CSV.",
            path=path,
            start=value[:30],
        )
    cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    cell.data_type = "s"  # text that starts with = stays text
    if value.startswith("="):
        cell.quotePrefix = True  # even once it is edited
    return cell


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour)


def _table(path: Path, sheet: Any, rows: list[list[Any]]) -> None:
    sheet.title, sheet.freeze_panes = "APR", "B2"
    for column, (header, *values) in enumerate(zip(*rows, strict=True), 1):
        ours = columns.is_result(header)
        top = _put(path, sheet, 1, column, header)
        top.font, top.alignment, top.border = Font(bold=True), _WRAPPED, _EDGE
        top.fill = _fill("D6E9F5" if ours else "E4E7EB")
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        width = min(max(longest + 2, 13), 36) if values else 18
        sheet.column_dimensions[column_letters(column - 1)].width = width
        for row, value in enumerate(values, 2):
            cell = _put(path, sheet, row, column, value)
            cell.alignment, cell.border = _WRAPPED, _EDGE
            if ours and isinstance(value, float):
                cell.number_format = "0.00E+00"
            elif ours and value and header.endswith("level"):
                cell.fill = _fill(COLOURS[value])


def _grids(path: Path, sheet: Any, analysis: Mapping[str, Any]) -> None:
    row = 1
    for stage, lines in analysis["grids"].items():
        sheet.cell(row, 1, say("{stage} risk", stage=term(stage)).capitalize()).font = Font(
            bold=True, size=13
        )
        for column, header in enumerate([say("Gravity"), *(labelled(*pair) for pair in RANGES.items())], 1):
            sheet.cell(row + 1, column, header).font = Font(bold=True)
            sheet.column_dimensions[column_letters(column - 1)].width = 22 if column > 1 else 10
        for at, line in enumerate(lines, row + 2):
            side = sheet.cell(at, 1, line["gravity"])
            side.font, side.alignment = Font(bold=True), Alignment(horizontal="center", vertical="top")
            for column, found in enumerate(line["cells"], 2):
                cell = _put(path, sheet, at, column, grid_cell(found))
                cell.fill, cell.alignment, cell.border = _fill(COLOURS[found["level"]]), _WRAPPED, _EDGE
        row += len(lines) + 3
    for at, sentence in enumerate(map(translated, [LEGEND, *conclusion(analysis)]), row):
        _put(path, sheet, at, 1, sentence).alignment = _WRAPPED
        sheet.merge_cells(start_row=at, end_row=at, start_column=1, end_column=len(RANGES) + 1)
        sheet.row_dimensions[at].height = 16 * (1 + len(sentence) // 110)
