"""Tables as CSV files in which names stay text."""

import re

import pandas as pd

_FORMULA = re.compile(r"\s*[=+@-](?![\d.,]*$)")


def as_text(cell: object) -> object:
    """The cell, with a leading apostrophe if a spreadsheet would run it as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    texts = {
        name: column.replace({cell: as_text(cell) for cell in column.unique() if as_text(cell) is not cell})
        for name, column in table.select_dtypes(exclude=["number", "bool"]).items()
    }
    safe = table.assign(**texts).rename(columns=as_text)
    return safe.to_csv(index=False, float_format="%.7g", lineterminator="\n").encode()
