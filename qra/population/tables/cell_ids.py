"""The ids of national grid cells, which give each cell's south-west corner. See docs/population.md."""

import re
from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Floats
from qra.io.tables.table import folded

LAEA_EUROPE = 3035
MAX_ID_LENGTH = 48  # characters
LARGEST_CELL_M = 100_000
_COUNTRY = r"(?:(?P<country>[A-Z]{2})[_-]?)?"
_SIZE = r"(?P<size>\d{1,6})(?P<unit>K?M)"
_PLACE = r"N(?P<north>-?\d{1,8})E(?P<east>-?\d{1,8})"
_FORMS = {
    "INSPIRE": re.compile(rf"{_COUNTRY}CRS(?P<epsg>\d{{4,5}})RES{_SIZE}{_PLACE}", re.ASCII),
    "INSEE 2010": re.compile(rf"LAEA{_SIZE}_{_PLACE}", re.ASCII),
    "short INSPIRE": re.compile(rf"{_COUNTRY}{_SIZE}{_PLACE}", re.ASCII),
    "CBS": re.compile(r"E(?P<east>\d{4})N(?P<north>\d{4})", re.ASCII),
    "SSB": re.compile(r"(?P<east>[123]\d{6})(?P<north>[678]\d{6})", re.ASCII),
}
_SYSTEMS = {"CBS": 28992, "SSB": 32633}


@dataclass(frozen=True, eq=False)
class ParsedIds:
    corners: Floats  # NaN where the text is no id
    size_m: Floats  # NaN also where the id gives no size
    epsg: np.ndarray
    country: np.ndarray  # the country prefix, as a number
    forms: set[str]


def size_in_name(column: str) -> float | None:
    """The cell size in metres that a column's name gives: 100 for x_mp_100m or C28992R100."""
    name = folded(column)
    if found := re.search(r"(\d{1,6})_?(k?m)(?![a-z])", name):
        return int(found[1]) * (1000.0 if found[2] == "km" else 1.0) or None
    return float(found[1]) if (found := re.fullmatch(r"c28992r([1-9]\d{1,4})", name)) else None


def match_id(text: str, column: str) -> tuple[str, re.Match[str]] | None:
    """The name of the form of id that `text` has, and its parts. None if it is no id."""
    for name, pattern in _FORMS.items():
        # Fourteen digits may be anything, so the column must say that they are Norway's.
        if (match := pattern.fullmatch(text.upper())) and (name != "SSB" or "ssb" in folded(column)):
            return name, match
    return None


def parse_ids(texts: np.ndarray, column: str) -> ParsedIds:
    """The cell of each id. Ids of one layout are read together, by the position of their digits."""
    count = len(texts)
    width = max(1, min(MAX_ID_LENGTH, max(map(len, texts), default=1)))
    code_points = texts.astype(f"U{width}").view(np.uint32).reshape(count, width)
    characters = code_points.clip(max=255).astype(np.uint8)
    digits = characters - np.uint8(48)
    layouts = np.where(digits < 10, np.uint8(48), characters).view(f"S{width}").ravel()
    if (layouts == layouts[:1]).all():
        groups = [np.arange(count)] if count else []
    else:
        order = np.argsort(layouts, kind="stable")
        groups = np.split(order, np.flatnonzero(layouts[order][1:] != layouts[order][:-1]) + 1)
    cells = ParsedIds(
        np.full((count, 2), np.nan), np.full(count, np.nan), np.zeros(count, int), np.zeros(count, int), set()
    )
    for rows in groups:
        if (found := match_id(texts[rows[0]], column)) and texts[rows[0]].isascii():
            _fill(cells, rows, digits[rows], *found)
    return cells


def _fill(cells: ParsedIds, rows: np.ndarray, digits: np.ndarray, form: str, match: re.Match[str]) -> None:
    def number(part: str) -> Floats:
        start, end = match.span(part)
        negative = match[part].startswith("-")
        start += negative
        return digits[:, start:end] @ 10.0 ** np.arange(end - start - 1, -1, -1) * (-1 if negative else 1)

    parts = match.groupdict()
    corners, size_m = np.column_stack([number("east"), number("north")]), np.full(len(rows), np.nan)
    if "size" in parts:
        size_m = number("size") * (1000 if parts["unit"] == "KM" else 1)
        absurd = (size_m < 1) | (size_m > LARGEST_CELL_M)
        corners[absurd], size_m[absurd] = np.nan, 1
    if form == "INSEE 2010":
        corners *= size_m[:, None]
    elif form == "short INSPIRE":
        # The coordinates lose as many zeros as the size ends with: three for 1 km, one for 250 m.
        corners *= 10.0 ** sum(size_m % 10**power == 0 for power in range(1, 6))[:, None]  # type: ignore[index]
    elif form == "CBS":
        corners *= 100
    elif form == "SSB":
        corners[:, 0] -= 2_000_000
    cells.corners[rows], cells.size_m[rows] = corners, size_m
    cells.epsg[rows] = number("epsg") if "epsg" in parts else _SYSTEMS.get(form, LAEA_EUROPE)
    cells.country[rows] = int(parts.get("country") or "0", 36)
    cells.forms.add(form)
