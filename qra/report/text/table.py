"""A table as text, for the terminal and the report alike, and the part of a summary that it is made from."""

from collections.abc import Mapping
from typing import Any, NamedTuple

Data = Mapping[str, Any]


class Table(NamedTuple):
    title: str
    headers: list[str]
    numeric: range  # the columns that are aligned to the right
    rows: list[list[str]]
    note: str = ""
