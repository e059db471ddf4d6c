"""Reading a wind rose from a table."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from qra.arrays import Floats, Integers
from qra.errors import QraError, listing, suggestion
from qra.files.rows import read_table
from qra.weather.rose import Rose, class_name

COLUMNS = ("period", "stability", "wind_speed_m_s", "wind_from_deg", "probability")
EVERY_PERIOD = "always"
SUM_ROUNDING = 0.03  # a hundred cells rounded to 0.1 % stay well within this
DIRECTION_ROUNDING_DEG = 0.51  # 22.5° written as 22 or 23


def read_rose(path: Path, periods: Sequence[str], sectors: int | None, warn: Callable[[str], None]) -> Rose:
    rows = read_table(path, COLUMNS)
    shared = {row.text("period").casefold() for row in rows} == {EVERY_PERIOD}
    names = [EVERY_PERIOD] if shared else list(periods)
    period_index = {name.casefold(): index for index, name in enumerate(names)}
    period_index |= {name: index for index, name in enumerate(names)}
    directions = np.array([row.number("wind_from_deg", 0, 360) % 360 for row in rows])
    count, first_deg, sector_of_row = _sectors(path, directions, sectors)
    if count < 4 and sectors is None:
        warn(
            f"{path} lists {count} direction(s), so the wind is spread over {360 / count:g}° around each. "
            "Set `weather.sectors` if the sectors are narrower."
        )
    listed = np.unique(sector_of_row)
    if 4 <= len(listed) < count and np.ptp(np.diff(listed, append=listed[0] + count)) == 0:
        warn(
            f"{path} lists {len(listed)} directions evenly round the compass, but `sectors` says "
            f"{count}, so no wind blows between them. Remove `sectors` unless that is meant."
        )

    tables: dict[str, Floats] = {}
    first_line: dict[tuple[str, int, int], int] = {}
    for row, sector in zip(rows, sector_of_row, strict=True):
        name, stability = row.text("period"), row.text("stability")
        period = period_index.get(name, period_index.get(name.casefold()))
        if period is None:
            raise row.error(
                "period", f"'{name}' is not among the study's `periods`. {suggestion(name, names)}"
            )
        if not re.fullmatch(r"[A-G]([/-]?[A-G])?", stability.upper()):
            raise row.error("stability", f"'{stability}' is not a Pasquill class. Give a letter from A to G.")
        weather = class_name(stability, row.number("wind_speed_m_s", 0, 100))
        if (earlier := first_line.setdefault((weather, period, sector), row.line)) != row.line:
            raise row.error(
                "wind_from_deg", f"line {earlier} has the same period, class and direction. Keep only one."
            )
        table = tables.setdefault(weather, np.zeros((len(names), count)))
        table[period, sector] = row.number("probability", 0, 1)

    tables = {weather: table for weather, table in tables.items() if table.any()}
    totals = sum(tables.values(), np.zeros((len(names), count))).sum(1)
    for name, total in zip(names, totals, strict=True):
        if abs(total - 1) > SUM_ROUNDING:
            raise QraError(
                f"{path}, column probability: period '{name}' sums to {total:.4g}, not 1. "
                "Give each period its own rows, as fractions that sum to 1."
            )
    probability = np.array(list(tables.values())) / totals[:, None]
    probability = np.broadcast_to(probability, (len(tables), len(periods), count))
    return Rose(tuple(tables), probability, float(np.radians((first_deg + 180 - 180 / count) % 360)))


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
            f"{path}, column wind_from_deg: {listing(f'{value:g}' for value in distinct)} are not the "
            f"centres of {count} equal sectors. List every sector, with 0 for those without wind, or give "
            "their number in `weather.sectors`."
        )
    return count, float(first), sector
