"""tables.xlsx: every table of the results, in the report's language."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from qra.analysis.run import Run
from qra.core.language import say, translated
from qra.core.messages import Message
from qra.report.export.xlsx.headers import SHARES, Column, header, labels, wording
from qra.report.export.xlsx.sheets import Content, records, sheet_contents
from qra.report.export.xlsx.writer import Sheet, spreadsheet
from qra.report.text.numbers import yes_or_no
from qra.report.text.table import Data

MAX_CELLS = 250_000  # of a sheet, which keeps it far under Excel's million rows


def workbook(run: Run, summary: Data, files: Mapping[str, pd.DataFrame]) -> bytes:
    """In the language in force, in which the summary was made. `files` are the CSV tables, by name."""
    known, sheets, contents = labels(), [], []
    if run.study.roads:  # beside totals that hold road users, these two leave them out
        known["worst_kilometre"] = say("Worst kilometre, for residents")
        known["highest_ratio"] = say("Highest ratio to the line, for residents")
    for name, holds, content in sheet_contents(run, summary, files):
        if not content.table.empty:
            sheets.append(sheet := _sheet(name, content, known))
            contents.append(
                {"sheet": name, "holds": f"{holds} {sheet.note}".strip(), "rows": len(sheet.table)}
            )
    return spreadsheet([_sheet(say("Contents"), records(contents), known)._replace(links=True), *sheets])


def _sheet(name: str, content: Content, known: dict[str, str]) -> Sheet:
    table, notes = content.table.dropna(axis=1, how="all"), [content.note]
    if len(table) > (most := max(MAX_CELLS // len(table.columns), 1)):
        notes.append(
            say(
                "Only the first {shown:,d} rows of {count:,d} are here. All are in {place}.",
                shown=most,
                count=len(table),
                place=content.place,
            )
        )
    columns = {index: _shown(key, values) for index, (key, values) in enumerate(table.iloc[:most].items())}
    shares = [index for index, key in enumerate(table) if str(key).partition(".")[0] in SHARES]
    headers = [header(key, known) for key in table]
    return Sheet(name, headers, pd.DataFrame(columns), shares, " ".join(notes).strip())


def _shown(column: Column, values: pd.Series) -> pd.Series:
    if values.dtype.kind in "fiu":
        return values
    cells, show = values.tolist(), wording(column)
    words = {cell: show(cell) for cell in set(cells) if isinstance(cell, str)} if show else {}
    texts = (words.get(cell) or (translated(cell) if isinstance(cell, Message) else cell) for cell in cells)
    return pd.Series(
        [yes_or_no(cell) if isinstance(cell, bool | np.bool_) else cell for cell in texts],
        values.index,
        object,
    )
