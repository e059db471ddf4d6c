"""Writing a completed worksheet, or an empty one."""

import csv
import io
import re
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qra.core.errors import QraError
from qra.core.language import say
from qra.frequency.apr import columns
from qra.frequency.apr.grid import STAGES
from qra.frequency.apr.worksheet import Scenario
from qra.io.tables.workbook import Cell
from qra.report.export.csv_files import as_text
from qra.report.export.single_files import MARK, edited_error, unwritable_error, write_files

# not translated: these end the names of columns
_FIGURES = {
    "frequency_per_year": "per year",
    "probability_class": "class",
    "gravity": "gravity",
    "level": "level",
}
# not translated
RESULTS = [
    *(f"cause {stage} per year" for stage in STAGES),
    *(f"{stage} {words}" for stage in STAGES for words in _FIGURES.values()),
    "detailed study",
    "note",
]
_STAMP = f"{columns.RESULT}{MARK} Check "
Rows = list[list[Any]]


def write_completed(path: Path, scenarios: list[Scenario], analysis: Mapping[str, Any]) -> None:
    """Write the user's columns as they were, then the results."""
    table, as_workbook = scenarios[0].line.table, _is_xlsx(path)
    try:
        if path.exists() and path.samefile(table.path):
            raise QraError("{path} is the worksheet itself. Choose another name for --out.", path=path)
        if path.is_file() and not as_workbook and not _is_untouched(path.read_bytes()):
            raise edited_error(path)
    except OSError as error:
        raise unwritable_error(path, error) from None
    results = _results(scenarios, analysis)
    numeric = {table.columns.get(key) for key in columns.NUMERIC}
    known = set(table.columns.values())
    rows: Rows = [[*table.headers.values(), *(columns.RESULT + name for name in RESULTS)]]
    for row, cells in table.rows.items():
        own = [(cells.get(column, Cell()), column) for column in table.headers]
        given = [_stored(c, at in numeric, at in known) if as_workbook else c.text for c, at in own]
        rows.append([*given, *(results.get(row, {}).get(name) for name in RESULTS)])
    if as_workbook:
        from qra.report.export.apr_workbook import completed_workbook

        write_files({path: completed_workbook(path, rows, analysis)})
    else:
        write_files({path: _stamped(rows, table.delimiter or ",")})


def write_empty(path: Path) -> None:
    """An empty worksheet bears no mark, so that qra never replaces it once it is filled in."""
    headers = [key for key in columns.HEADERS if key != "gravity"]
    if _is_xlsx(path):
        from qra.report.export.apr_workbook import empty_workbook

        content = empty_workbook(path, headers)
    else:
        content = _csv([headers], ",")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise QraError(
            "{path} cannot be written ({reason}). Choose another name.", path=path, reason=error.strerror
        ) from None


def _is_xlsx(path: Path) -> bool:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise QraError("{path} does not end in .xlsx or .csv. Name a file such as apr.xlsx.", path=path)
    return path.suffix.lower() == ".xlsx"


def _results(scenarios: list[Scenario], analysis: Mapping[str, Any]) -> dict[int, dict[str, Any]]:
    by_row: dict[int, dict[str, Any]] = {}
    for scenario, result in zip(scenarios, analysis["scenarios"], strict=True):
        by_row[scenario.line.row] = {
            f"{stage} {words}": result[stage][key] for stage in STAGES for key, words in _FIGURES.items()
        } | {
            "detailed study": "yes" if result["detailed_study"] else "no",
            "note": say("AND multiplies (APR convention)") if result["uses_and"] else None,
        }
        for cause, found in zip(scenario.causes, result["causes"], strict=True):
            # not translated
            by_row.setdefault(cause.line.row, {}).update(
                {f"cause {stage} per year": value for stage, value in found["frequency_per_year"].items()}
            )
    return by_row


def _stored(cell: Cell, is_numeric: bool, is_known: bool) -> Any:
    """For a workbook: a number where that loses nothing, else the text as it was typed."""
    if is_numeric and re.fullmatch(r"[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?", cell.text):
        value = float(cell.text.replace(",", "."))
        if float(f"{value:.15g}") == value:
            return value
    return cell.text or None if is_known or cell.value is None else cell.value


def _csv(rows: Rows, delimiter: str) -> bytes:
    def text(value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.12g}".replace(".", "," if delimiter == ";" else ".")
        return as_text(value)

    csv.writer(buffer := io.StringIO(), delimiter=delimiter).writerows(map(text, row) for row in rows)
    return buffer.getvalue().encode("utf-8-sig")


def _stamped(rows: Rows, delimiter: str) -> bytes:
    """The mark heads a last, empty column. Its checksum tells whether someone has edited the file since."""
    content = _csv([[*rows[0], _STAMP], *([*row, None] for row in rows[1:])], delimiter)
    return content.replace(_STAMP.encode(), f"{_STAMP}{zlib.crc32(content):08x}".encode(), 1)


def _is_untouched(content: bytes) -> bool:
    before, stamp, after = content.partition(_STAMP.encode())
    return after[:8] == f"{zlib.crc32(before + stamp + after[8:]):08x}".encode()
