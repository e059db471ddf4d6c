"""Recognising a file of weather records, and reading the EPW, TMY3 and KNMI formats."""

import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message, Warn, listing
from qra.io.memory import MemoryTable
from qra.io.tables.delimited import Lines, is_packed
from qra.io.tables.rows import LARGEST_MB, Row
from qra.io.text import at_line, read_text
from qra.weather.plain_file import read_plain
from qra.weather.records import Records, midnights_h, read_numbers, times_of_day_h
from qra.weather.sun import Position

DE_BILT, DE_BILT_STATION = (5.180, 52.100), "260"
NETHERLANDS_RADIUS_KM = 210.0  # from De Bilt, to the farthest station on land
_MARKS = {
    "EPW": r'^[ "]*LOCATION[ "]*([,;\t|])',
    "TMY3": r'Date \(MM/DD/YYYY\)[ "]*([,;\t|])',
    "KNMI": r'^[# "]*STN[ "]*([,;\t|])[ "]*YYYYMMDD',
}
_EPW_FIELDS = {"year": 0, "month": 1, "day": 2, "hour": 3, "dry bulb": 6, "humidity": 8, "radiation": 13}
# not translated: the format's own names for its fields
_EPW_FIELDS |= {"wind direction": 20, "wind speed": 21, "total sky cover": 22, "ceiling": 25}
_EPW_MAX_FIELDS = 35


def read_records(path: Path, warn: Warn) -> Records:
    if isinstance(path, MemoryTable) or is_packed(path):
        return read_plain(path, warn)
    text = read_text(path, LARGEST_MB, Message("Keep fewer years.")).replace("\xa0", " ")
    for kind, pattern in _MARKS.items():
        mark = re.search(pattern, text[:100_000], re.MULTILINE | re.IGNORECASE)
        # A plain table may have a column named `location`.
        if mark is None or (kind == "EPW" and not re.search(r'(?im)^[ "]*DATA PERIODS', text)):
            continue
        lines = _split(path, text, mark[1])
        marked = text.count("\n", 0, mark.start()) + 1
        start = next(index for index, (line, _) in enumerate(lines) if line == marked)
        if kind == "EPW":
            return _epw(path, lines[start:], warn)
        return _tmy3(path, lines, start) if kind == "TMY3" else _knmi(path, lines, start)
    return read_plain(path, warn)


def _split(path: Path, text: str, delimiter: str) -> Lines:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            # Line by line, so that a stray quote in a comment cannot swallow the records.
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            place = at_line(path, number)
            raise QraError("{place}: {error}. Download the file again.", place=place, error=error) from None
        if any(cells := [cell.strip() for cell in cells]):
            lines.append((number, cells))
    return lines


def _rows(path: Path, lines: Lines, fields: Mapping[str, int], most: int) -> list[Row]:
    if not lines:
        raise QraError("{path}: there is nothing under the header. Add the records.", path=path)
    # One field more or less shifts all the rest.
    usual = min(int(np.median([len(cells) for _, cells in lines])), most)
    for line, cells in lines:
        if len(cells) < max(usual, max(fields.values()) + 1) or any(cells[usual:]):
            raise QraError(
                "{place}: this record has {count} fields, which is {fault}. Mend or delete it, or download "
                "the file again.",
                place=at_line(path, line),
                count=len(cells),
                fault=Message("too many" if len(cells) > usual else "too few"),
            )
    return [Row(path, line, {name: cells[at] for name, at in fields.items()}) for line, cells in lines]


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _named_rows(path: Path, lines: Lines, needed: Sequence[str], optional: Sequence[str]) -> list[Row]:
    """The rows under the header, which is the first of the lines."""
    line, header = lines[0][0], [_bare(name) for name in lines[0][1]]
    if absent := [name for name in needed if _bare(name) not in header]:
        raise QraError(
            "{place}: the header lacks {names}. Download the hourly records, with all their columns.",
            place=at_line(path, line),
            names=listing(absent),
        )
    fields = {name: header.index(_bare(name)) for name in (*needed, *optional) if _bare(name) in header}
    # Files that are joined end to end repeat their header.
    records = [row for row in lines[1:] if row[1] != lines[0][1] and not row[1][0].startswith("#")]
    return _rows(path, records, fields, len(header))


def _station(path: Path, line: tuple[int, list[str]], **fields: int) -> tuple[Position, float]:
    cells = line[1] + [""] * 10
    row = Row(path, line[0], {name: cells[at] for name, at in fields.items()})
    position = row.number("longitude", -180, 180), row.number("latitude", -90, 90)
    return position, row.number("zone", -12, 14)


def _hours_ending(rows: Sequence[Row], column: str) -> Floats:
    """The middle of each hour, from its end."""
    return np.array([row.number(column, 1, 24) for row in rows]) - 0.5


def _epw(path: Path, lines: Lines, warn: Warn) -> Records:
    position, offset_h = _station(path, lines[0], latitude=6, longitude=7, zone=8)
    periods = [index for index, (_, cells) in enumerate(lines) if cells[0].upper() == "DATA PERIODS"]
    body = lines[periods[0] + 1 :] if periods else []
    rows = _rows(path, body, _EPW_FIELDS, _EPW_MAX_FIELDS)
    dates = ["{year:0>4}-{month}-{day}".format_map(row.cells) for row in rows]

    clock_h = midnights_h(rows, "day", dates) + _hours_ending(rows, "hour")
    stated = lines[periods[0]][1][2:3]  # records an hour
    if stated and stated[0].isdigit() and (per_hour := int(stated[0])) > 1:
        clock_h = clock_h - 0.5 + (np.arange(len(rows)) % per_hour + 0.5) / per_hour
    cloud = read_numbers(rows, "total sky cover", 0, 10) / 10  # not translated
    if len(rows) > 1000 and not cloud.any():
        warn("{path} has no cloud in any hour, so its sky cover is taken as not observed.", path=path)
        cloud = cloud * np.nan
    return Records(
        path,
        "EPW",
        [row.line for row in rows],
        clock_h,
        np.full(len(rows), offset_h),
        wind_speed_m_s=read_numbers(rows, "wind speed", 0, 75),
        wind_from_deg=read_numbers(rows, "wind direction", 0, 360),
        variable=np.zeros(len(rows), bool),
        cloud=cloud,
        ceiling_m=read_numbers(rows, "ceiling", 0, 88_888),  # 77777 is unlimited and 88888 cirrus: both high
        radiation_w_m2=read_numbers(rows, "radiation", -50, 2000),
        stability=np.full(len(rows), np.nan),
        temperature_c=read_numbers(rows, "dry bulb", -70, 70),
        humidity_percent=read_numbers(rows, "humidity", 0, 110),
        position=position,
        local_offset_h=offset_h,
    )


def _tmy3(path: Path, lines: Lines, start: int) -> Records:
    stations = [row for row in lines[:start] if row[1][0].isdigit()]
    if not stations:
        raise QraError(
            "{path}, line 1: the station's line is missing above the header. Put it back.", path=path
        )
    position, offset_h = _station(path, stations[0], zone=3, latitude=4, longitude=5)
    day, time, direction, speed = needed = "Date (MM/DD/YYYY)", "Time (HH:MM)", "Wdir (degrees)", "Wspd (m/s)"
    optional = "TotCld (tenths)", "CeilHgt (m)", "GHI (W/m^2)", "Dry-bulb (C)", "RHum (%)"
    cloud, ceiling, radiation, temperature, humidity = optional
    rows = _named_rows(path, lines[start:], needed, optional)
    midnight_h = midnights_h(rows, day, [row.cells[day] for row in rows], month_first=True)
    end_h = times_of_day_h(rows, time, [row.cells[time] for row in rows])[0]
    if end_h[0] == 1:  # a spreadsheet rewrites 24:00 as 0:00, and leaves its date
        end_h[1:][(end_h[1:] == 0) & (np.diff(midnight_h) == 0)] = 24
    from_deg = read_numbers(rows, direction, 0, 360)
    return Records(
        path,
        "TMY3",
        [row.line for row in rows],
        midnight_h + end_h - 0.5,
        np.full(len(rows), offset_h),
        wind_speed_m_s=read_numbers(rows, speed, 0, 75),
        wind_from_deg=from_deg,
        variable=from_deg == 0,  # north is 360
        cloud=read_numbers(rows, cloud, 0, 10) / 10,
        ceiling_m=read_numbers(rows, ceiling, 0, 88_888),
        radiation_w_m2=read_numbers(rows, radiation, -50, 2000),
        stability=np.full(len(rows), np.nan),
        temperature_c=read_numbers(rows, temperature, -70, 70),
        humidity_percent=read_numbers(rows, humidity, 0, 110),
        position=position,
        local_offset_h=offset_h,
    )


def _knmi(path: Path, lines: Lines, start: int) -> Records:
    rows = _named_rows(path, lines[start:], ("STN", "YYYYMMDD", "HH", "DD"), ("FH", "FF", "N", "Q", "T", "U"))
    station, *others = dict.fromkeys(row.text("STN") for row in rows)
    if others:
        names = listing([station, *others])
        raise QraError("{path} holds the stations {names}. Keep the records of one.", path=path, names=names)
    comments = "\n".join(" ".join(cells) for _, cells in lines[:start])
    listed = re.search(rf"(?m)^[# ]*{re.escape(station)}:?\s+(-?\d+\.\d+)\s+(\d+\.\d+)\s", comments + "\n")
    hourly, last_minutes = (read_numbers(rows, column, 0, 750) / 10 for column in ("FH", "FF"))
    from_deg = read_numbers(rows, "DD", 0, 360, words=["990"])
    return Records(
        path,
        "KNMI",
        [row.line for row in rows],
        midnights_h(rows, "YYYYMMDD", [row.cells["YYYYMMDD"] for row in rows]) + _hours_ending(rows, "HH"),
        np.zeros(len(rows)),
        wind_speed_m_s=np.where(np.isnan(hourly), last_minutes, hourly),
        wind_from_deg=from_deg,
        variable=(from_deg == 0) | np.array([row.cells["DD"] == "990" for row in rows]),
        cloud=np.minimum(read_numbers(rows, "N", 0, 9), 8) / 8,  # 9 is a sky hidden by fog or snow
        ceiling_m=np.full(len(rows), np.nan),
        radiation_w_m2=read_numbers(rows, "Q", -1, 720) * 1e4 / 3600,  # J/cm² in the hour
        stability=np.full(len(rows), np.nan),
        temperature_c=read_numbers(rows, "T", -700, 700) / 10,
        humidity_percent=read_numbers(rows, "U", 0, 110),
        position=(float(listed[1]), float(listed[2])) if listed else DE_BILT,
        position_within_km=0.0 if listed or station == DE_BILT_STATION else NETHERLANDS_RADIUS_KM,
        local_offset_h=1.0,
    )
