"""Tables of attributes, and matching their cells to values typed in a study."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message
from qra.io.numbers import decimal_marks, is_ambiguous, parse_number
from qra.io.tables.table import Table


def as_label(value: Any) -> str:
    """An attribute as text, so that 110, 110.0 and "110" match. An empty cell is ""."""
    if np.ndim(value) == 0 and pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def as_stored(typed: object, labels: Collection[str]) -> str:
    """A value typed in a study, spelt as a column's labels are: `50.0` is "50" unless "50.0" is there."""
    text = as_label(typed)
    if text in labels:
        return text
    if text.lower() in ("true", "false"):
        return text.lower()
    try:
        return as_label(float(text)) or text
    except ValueError:
        return text


@dataclass(frozen=True)
class Attributes:
    """A table of attributes. Its index is each feature's rank in the file, from 1."""

    origin: str
    table: pd.DataFrame

    def spelt(self, name: str) -> str | None:
        """The column of this name, or else the only one that differs from it by letter case."""
        if name in self.table.columns:
            return name
        alike = [column for column in self.table.columns if str(column).casefold() == name.casefold()]
        return alike[0] if len(alike) == 1 else None

    def column(self, name: str) -> pd.Series:
        if (spelt := self.spelt(name)) is None:
            raise QraError(
                "{origin} has no column '{name}'. {cure}",
                origin=self.origin,
                name=name,
                cure=suggestion(name, self.table.columns),
            )
        return self.table[spelt]

    def coded(self, name: str) -> tuple[Integers, list[str]]:
        """Each row's index in a short list of labels, so that long columns are matched quickly."""
        column = self.column(name)
        if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
            column = column.map(as_label)  # lists cannot be hashed, and true would pass for 1
        codes, values = pd.factorize(column, use_na_sentinel=False)
        return codes, [as_label(value) for value in values]

    def labels(self, name: str) -> list[str]:
        codes, labels = self.coded(name)
        return [labels[code] for code in codes]

    def amounts(self, name: str, signed: bool = False) -> Floats:
        """A column of numbers, not negative unless `signed`; empty cells are NaN."""
        column = self.column(name)
        if column.dtype.kind in "iu" or column.dtype == float:
            values = column.to_numpy(float, na_value=np.nan)
            filled = ~np.isnan(values)
        else:
            values, filled = self._parsed(name)
        wrong = filled & ~(np.isfinite(values) & (signed | (values >= 0)))
        if wrong.any():
            first = wrong.argmax()
            raise QraError(
                "{origin}, feature {rank}, column {column}: '{text}' is not {wanted} ({count} such in all). "
                "Correct it, or name another column.",
                origin=self.origin,
                rank=column.index[first],
                column=name,
                text=as_label(column.iloc[first]),
                wanted=Message("a number") if signed else Message("a number of zero or more"),
                count=wrong.sum(),
            )
        return values

    def _parsed(self, name: str) -> tuple[Floats, Booleans]:
        """The column's numbers, and which cells are filled. The column itself must prove its decimal mark."""
        cells = self.column(name).tolist()
        texts = {cell.strip() for cell in cells if isinstance(cell, str)}
        marks = decimal_marks(texts)
        mark = marks.pop() if len(marks) == 1 else None
        if mark is None and (doubtful := sorted(filter(is_ambiguous, texts))):
            raise QraError(
                "{origin}, column {column}: the text '{text}' may hold a decimal point or a thousands "
                "mark. Store the column as numbers.",
                origin=self.origin,
                column=name,
                text=doubtful[0],
            )
        known = {text: parse_number(text, mark) for text in texts}
        labels = self.labels(name)
        values = [
            known[label] if isinstance(cell, str) else cell if _is_number(cell) else np.nan
            for cell, label in zip(cells, labels, strict=True)
        ]
        return np.array(values, float), np.array(labels, object) != ""


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def with_numbers(table: Table, cells: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """The cells with each column of numbers converted, and for each other column the reason why not."""
    columns, faults = {}, dict[str, str]()
    for name, texts in cells.items():
        columns[name] = texts
        try:
            numbers = table.numbers(texts)
        except QraError as error:
            faults[str(name)] = error.message
            continue
        # A code such as 0033, or one of twenty digits, must keep its spelling.
        if not texts.str.match(r"0\d|\d{16}").any():
            columns[name] = pd.Series(numbers, cells.index)
    return pd.DataFrame(columns, cells.index), faults
