"""Weather records in one form whatever their file, and the reading of their cells."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.io.numbers import ambiguity_message, decimal_marks, is_ambiguous, parse_number
from qra.io.tables.rows import Row
from qra.weather.sun import Position

_BLANKS = {"", "-", "--", "?", "m", "mq", "na", "n/a", "#n/a", "nan", "null", "none"}
# These mean "missing" only where they are outside a column's range.
_MISSING_CODES = {99, 99.9, 999, 999.9, 9999, 99999, 999999, -99, -99.9, -999, -999.9, -9900, -9999}
_EPOCH = date(1970, 1, 1).toordinal()
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|(?<=/)\d\d)")
_CLOCK = re.compile(
    r"(\d\d?)[:h](\d\d)(?::\d\d(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|([+-])(\d\d):?(\d\d)?)?", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Records:
    """Each array has one item for each record, and NaN where the value is missing."""

    path: Path
    kind: str
    lines: Sequence[int]
    clock_h: Floats  # the middle of the record, in hours since 1970 on the file's own clock
    clock_offset_h: Floats  # how far that clock is ahead of UT
    wind_speed_m_s: Floats
    wind_from_deg: Floats
    variable: Booleans  # the file says that the wind had no one direction
    cloud: Floats  # from 0 to 1
    ceiling_m: Floats
    radiation_w_m2: Floats
    stability: Floats  # 1 for A to 6 for F
    temperature_c: Floats
    humidity_percent: Floats
    position: Position | None = None
    position_within_km: float = 0.0
    local_offset_h: float | None = None  # of local time, where the format states it


def read_numbers(
    rows: Sequence[Row], column: str, low: float, high: float, words: Sequence[str] = ()
) -> Floats:
    """The numbers of a column, with NaN for a missing value, for one of `words`, or for an absent column."""
    texts = [row.cells.get(column, "") for row in rows]
    distinct = dict(zip(texts[::-1], rows[::-1], strict=True))  # each with its first row
    mark = None
    if high >= 1000 and (doubtful := [text for text in distinct if is_ambiguous(text)]):
        marks = decimal_marks(distinct)
        if table := rows[0].table:
            marks = {table.decimal_mark(column, list(distinct)) or ""} - {""}
        if len(marks) != 1:
            raise distinct[doubtful[-1]].error(column, ambiguity_message(doubtful[-1]))
        (mark,) = marks
    values, faults = {}, []
    for text, row in distinct.items():
        bare = text.removesuffix("%") if column.endswith("percent") else text.removesuffix("°")
        value = math.nan if "%" in bare else parse_number(bare, mark or ("," if "," in bare else "."))
        if low <= value <= high:
            values[text] = value
        elif value in _MISSING_CODES or text.casefold() in _BLANKS or text.casefold() in words:
            values[text] = math.nan
        else:
            faults.append(row)
    if faults:
        row = min(faults, key=lambda row: row.line)
        raise row.error(
            column,
            "'{text}' is not allowed. Give a number from {low:g} to {high:g}, or leave the cell empty if the "
            "value is missing.",
            text=row.cells[column],
            low=low,
            high=high,
        )
    return np.array([values[text] for text in texts])


def midnights_h(rows: Sequence[Row], column: str, texts: Sequence[str], month_first: bool = False) -> Floats:
    """The start of each date. Whether the day or the month comes first is settled by the whole column."""
    distinct = dict(zip(texts[::-1], rows[::-1], strict=True))
    year_last = {text: match for text in distinct if (match := _YEAR_LAST.fullmatch(text))}
    first_is_day, second_is_day = (
        sum(int(match[part]) > 12 for match in year_last.values()) for part in (1, 2)
    )
    if year_last and not (first_is_day or second_is_day or month_first):
        text = list(year_last)[-1]
        raise distinct[text].error(
            column, "'{text}' may start with the day or the month. Write dates as 2024-01-31.", text=text
        )
    hours = {}
    for text, row in reversed(distinct.items()):
        year = month = day = 0
        if match := year_last.get(text):
            month, day, year = map(int, match.groups())
            month, day = (day, month) if first_is_day > second_is_day else (month, day)
            year += 0 if year > 99 else 1900 if year >= 60 else 2000
        elif match := _YEAR_FIRST.fullmatch(text):
            year, month, day = (int(part) for part in match.groups() if part)
        try:
            hours[text] = 24.0 * (date(year, month, day).toordinal() - _EPOCH)
        except ValueError:
            raise row.error(column, "'{text}' is not a date. Write it as 2024-01-31.", text=text) from None
    return np.array([hours[text] for text in texts])


def times_of_day_h(rows: Sequence[Row], column: str, texts: Sequence[str]) -> tuple[Floats, Floats]:
    """Hours from 0 to 24, and each one's own offset from UT or NaN."""
    found: dict[str, tuple[float, float]] = {}
    for text, row in zip(texts, rows, strict=True):
        if text in found:
            continue
        match = _CLOCK.fullmatch(text)
        if not match or int(match[2]) > 59 or int(match[1]) + int(match[2]) / 60 > (13 if match[3] else 24):
            cell = row.cells[column]
            raise row.error(
                column, "'{text}' has no time of day that can be read. Write it as 13:00.", text=cell
            )
        hour, minute, half, zone, sign, zone_hour, zone_minute = match.groups()
        whole = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
        offset_h = (int(zone_hour or 0) + int(zone_minute or 0) / 60) * (-1 if sign == "-" else 1)
        found[text] = whole + int(minute) / 60, offset_h if zone else math.nan
    hours, offsets_h = np.array([found[text] for text in texts]).T
    return hours, offsets_h
