"""Reading a wind rose from a table, and writing one."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, Warn, listing, located
from qra.weather import rose_words as words
from qra.weather.rose import WindRose, class_name
from qra.weather.rose_layouts import Entry, read_entries
from qra.weather.rose_words import COLUMNS, DIRECTION, EVERY_PERIOD, PERIOD, PROBABILITY, SPEED, STABILITY

SUM_ROUNDING = 0.03  # a hundred cells rounded to 0.1 % stay well within this
DIRECTION_ROUNDING_DEG = 0.51  # 22.5° written as 22 or 23
MAX_CELLS = 5_000_000  # classes × periods × sectors


def read_rose(path: Path, periods: Sequence[str], sectors: int | None, warn: Warn) -> WindRose:
    entries = read_entries(path, periods)
    for entry in entries:
        for role in (role for role, text in entry.texts.items() if not text):
            if role in (STABILITY, SPEED) and words.is_calm(entry.texts[DIRECTION]):
                raise entry.error(
                    role, "calms need a class. Give the one that stands for them, such as F1.5."
                )
            raise entry.error(role, "this cell is empty. Fill it in.")
    names, period_of_entry = _periods(entries, periods)
    directions = _directions(path, entries)
    windy = ~np.isnan(directions)
    count, first_deg, sector_of_row = _sectors(path, directions[windy], sectors)
    if sectors is None and count < 4:
        warn(
            "{path} lists {count} direction(s), so the wind is spread over {width_deg:g}° around each. Set "
            "`weather.sectors` if the sectors are narrower.",
            path=path,
            count=count,
            width_deg=360 / count,
        )
    listed = np.unique(sector_of_row)
    if 4 <= len(listed) < count and np.ptp(np.diff(listed, append=listed[0] + count)) == 0:
        warn(
            "{path} lists {count} directions evenly round the compass, but `sectors` says {sectors}, so no "
            "wind blows between them. Remove `sectors` unless that is meant.",
            path=path,
            count=len(listed),
            sectors=count,
        )

    sector_of_entry = np.full(len(entries), count)  # calms are one more sector, until they are spread
    sector_of_entry[windy] = sector_of_row

    tables: dict[str, Floats] = {}
    first: dict[tuple[str, int, int], Entry] = {}
    for entry, period, sector in zip(entries, period_of_entry, sector_of_entry, strict=True):
        weather = _class(entry)
        if (earlier := first.setdefault((weather, period, sector), entry)) is not entry:
            raise _repeated(entry, earlier, periods)
        if weather not in tables:
            if (len(tables) + 1) * len(names) * count > MAX_CELLS:
                raise QraError(
                    "{path} is over the limit of {limit:,} cells. Group its speeds in classes.",
                    path=path,
                    limit=MAX_CELLS,
                )
            tables[weather] = np.zeros((len(names), count + 1))
        tables[weather][period, sector] = _probability(entry)

    tables = {weather: table for weather, table in tables.items() if table.any()}
    calms = [weather for weather, table in tables.items() if table[:, -1].any()]
    if calms:
        warn(
            "{path}: the calms of {names} keep their class, and are spread over all directions.",
            path=path,
            names=listing(calms),
        )
    tables = {weather: table[:, :-1] + table[:, -1:] / count for weather, table in tables.items()}
    totals = sum(tables.values(), np.zeros((len(names), count))).sum(1)
    whole = 100 if totals.min() > 10 else 1
    for name, total in zip(names, totals, strict=True):
        if abs(total / whole - 1) > SUM_ROUNDING:
            raise QraError(
                "{path}, column probability: period '{name}' sums to {total:.4g}, not {whole}. Give each "
                "period its own rows, as fractions that sum to 1 or percentages that sum to 100.",
                path=path,
                name=name,
                total=total,
                whole=whole,
            )
    probability = np.array(list(tables.values())) / totals[:, None]
    probability = np.broadcast_to(probability, (len(tables), len(periods), count))
    return WindRose(tuple(tables), probability, float(np.radians((first_deg + 180 - 180 / count) % 360)))


def _repeated(entry: Entry, earlier: Entry, periods: Sequence[str]) -> QraError:
    other = Message("line {line}", line=earlier.line)
    if earlier.grid is not entry.grid:
        other = Message("sheet {sheet}", sheet=earlier.grid.sheet)
    cure = Message("Keep only one, or name each one's period: {names}.", names=listing(periods))
    if PERIOD in entry.texts:
        cure = Message("Keep only one.")
    return entry.error(
        DIRECTION, "{other} has the same period, class and direction. {cure}", other=other, cure=cure
    )


def _periods(entries: Sequence[Entry], periods: Sequence[str]) -> tuple[list[str], list[int]]:
    """The periods that the rose tells apart, and that of each entry."""
    texts = [entry.texts.get(PERIOD, EVERY_PERIOD) for entry in entries]
    named = {text: words.period_named(text, periods) for text in dict.fromkeys(texts)}
    if all(
        text.casefold() == EVERY_PERIOD or (not name and words.period_named(text, [EVERY_PERIOD]))
        for text, name in named.items()
    ):
        return [EVERY_PERIOD], [0] * len(entries)
    for text in (text for text, name in named.items() if name is None):
        entry, cure = entries[texts.index(text)], suggestion(text, periods)
        if PERIOD in entry.texts:
            raise entry.error(
                PERIOD, "'{text}' is not among the study's `periods`. {cure}", text=text, cure=cure
            )
        raise entry.error(PERIOD, "these rows name no period among the study's `periods`. {cure}", cure=cure)
    return list(periods), [periods.index(str(named[text])) for text in texts]


def _directions(path: Path, entries: Sequence[Entry]) -> Floats:
    """The bearing that each entry's wind comes from, or NaN for a calm."""
    labels = [(entry.texts[DIRECTION], entry.headers[DIRECTION], entry.titles) for entry in entries]
    distinct, found = dict.fromkeys(labels), {}
    try:
        o = words.meaning_of_o(text for text, _, _ in distinct)
        turned = {above: words.blows_towards(*above) for above in {label[1:] for label in distinct}}
    except QraError as error:
        raise QraError(located(path, error.message)) from None
    for label in distinct:
        found[label] = (words.bearing_deg(label[0], o) + 180 * turned[label[1:]]) % 360
        if math.isnan(found[label]) and not words.is_calm(label[0]):
            raise entries[labels.index(label)].error(
                DIRECTION,
                "'{text}' is not allowed. Give a number from 0 to 360, or a compass point.",
                text=label[0],
            )
    if np.isnan(list(found.values())).all():
        raise QraError("{path} has only calms. Add the directions.", path=path)
    return np.array([found[label] for label in labels])


def _class(entry: Entry) -> str:
    stability, speed, role = entry.texts[STABILITY], entry.texts.get(SPEED), SPEED
    if not (both := words.split_class(stability)):
        if not words.is_stability(stability):
            raise entry.error(
                STABILITY, "'{text}' is not a Pasquill class. Give a letter from A to G.", text=stability
            )
        if speed is None:
            raise entry.error(
                STABILITY,
                "'{text}' has no speed. Add the column wind_speed_m_s, or write the class as D5.",
                text=stability,
            )
    try:
        speeds = []
        if speed:
            speeds.append(_speed_m_s(speed, words.header_unit(entry.headers[SPEED]), entry.titles))
        if both:
            stability, role = both[0], STABILITY
            speeds.append(_speed_m_s(both[1], words.unit_in(entry.headers[STABILITY]), entry.titles))
    except QraError as error:
        raise entry.error(role, error.message) from None
    if len(set(speeds)) > 1:
        name = entry.texts[STABILITY]
        raise entry.error(SPEED, "'{text}' is not the speed of {name}. Keep only one.", text=speed, name=name)
    return class_name(stability, speeds[0])


@lru_cache(maxsize=256)
def _speed_m_s(text: str, column_unit: float | None, titles: str) -> float:
    figure, written = re.split(r"(?=[A-DF-Za-df-z])|$", text, maxsplit=1)
    unit = (words.header_unit(written) if words.plain_number(figure) >= 0 else None) or column_unit
    if unit is None and words.unit_in(titles) not in (None, 1):
        raise QraError(
            "a title names a unit other than m/s. Give the unit in the header, as in 'speed (km/h)'."
        )
    speed_m_s = words.plain_number(figure) * (unit or 1)
    if not 0 <= speed_m_s <= 100 or "%" in text:
        raise QraError("'{text}' is not allowed. Give a number from 0 to 100, in m/s.", text=text)
    return speed_m_s if unit in (None, 1) else round(speed_m_s, 2)  # it becomes part of the class's name


def _probability(entry: Entry) -> float:
    if not 0 <= (value := words.plain_number(text := entry.texts[PROBABILITY])) <= 100:
        raise entry.error(
            PROBABILITY, "'{text}' is not allowed. Give a number from 0 to 1, or a percentage.", text=text
        )
    return value


def _sectors(path: Path, directions_deg: Floats, stated: int | None) -> tuple[int, float, Integers]:
    """The number of sectors, the centre of the first, and the sector of each direction."""
    distinct = np.unique(directions_deg)
    count = stated or len(distinct)
    width = 360 / count
    offsets = (distinct - distinct[0] + width / 2) % width - width / 2
    first = distinct[0] + (offsets.min() + offsets.max()) / 2
    sector = np.round((directions_deg - first) / width).astype(np.int64) % count
    if np.ptp(offsets) > 2 * DIRECTION_ROUNDING_DEG or (stated is None and len(set(sector)) < count):
        raise QraError(
            "{path}, column wind_from_deg: {names} are not the centres of {count} equal sectors. List every "
            "sector, with 0 for those without wind, or give their number in `weather.sectors`.",
            path=path,
            names=listing(f"{value:g}" for value in distinct),
            count=count,
        )
    return count, float(first), sector


def write_rose(path: Path, rose: WindRose, periods: Sequence[str]) -> None:
    """Write the table that `read_rose` reads. It never replaces a file."""
    width_deg = 360 / rose.sectors
    first_deg = math.degrees(rose.first_edge_rad) + width_deg / 2 + 180
    lines = [",".join(COLUMNS)]
    for period, by_class in zip(periods, rose.probability.swapaxes(0, 1), strict=True):
        for name, by_sector in zip(rose.classes, by_class, strict=True):
            weather = re.sub(r"(?=\d)", ",", name, count=1)
            for sector, probability in enumerate(by_sector):
                from_deg = round(first_deg + sector * width_deg, 6) % 360
                lines.append(f"{period},{weather},{from_deg:.9g},{probability:.12f}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write("\n".join(lines) + "\n")
    except OSError as error:
        if path.exists():
            raise QraError(
                "{path} already exists. Delete it, or name another file with --out.", path=path
            ) from None
        raise QraError(
            "{path} cannot be written ({reason}). Check it, or name another file with --out.",
            path=path,
            reason=error.strerror,
        ) from None
