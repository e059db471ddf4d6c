"""Weather records from a plain table, whose column names carry their units."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError, nearest
from qra.core.messages import Message, Term, Warn, listing
from qra.io.tables.rows import MissingColumnsError, Row, read_table
from qra.weather.records import Records, midnights_h, read_numbers, times_of_day_h
from qra.weather.rose_words import bearing_deg, meaning_of_o
from qra.weather.stability import KNOT_M_S

SPEEDS = {"wind_speed_m_s": 1.0, "wind_speed_km_h": 1 / 3.6, "wind_speed_knots": KNOT_M_S}
CLOUDS = {"cloud_oktas": 8, "cloud_tenths": 10, "cloud_percent": 100}
_CLOUD_UNITS = {8: Term("oktas", "unit"), 10: Term("tenths", "unit"), 100: Term("percent", "unit")}
OPTIONAL = ("date", "stability", "ceiling_m", "radiation_w_m2", "temperature_c", "humidity_percent", *CLOUDS)
VARIABLE = ("vrb", "var", "variable", "calm", "calme", "990")
ENOUGH_TO_JUDGE = 500  # records, to tell from a column's range that its unit is wrong
_FRENCH = {
    "heure|date_(et_)?heure|horodatage": "time",
    "direction_du_vent(_deg|_degres)?": "wind_from_deg",
    "vitesse(_du_vent)?_m_s": "wind_speed_m_s",
    "vitesse(_du_vent)?_km_h": "wind_speed_km_h",
    "vitesse(_du_vent)?_noeuds": "wind_speed_knots",
    "(classe_de_)?stabilite": "stability",
    "nebulosite_o[ck]tas": "cloud_oktas",
    "plafond_m": "ceiling_m",
    "rayonnement(_global)?_w_m2": "radiation_w_m2",
    "humidite(_relative)?": "humidity_percent",
}


def _column_key(name: str) -> str:
    return next((key for french, key in _FRENCH.items() if re.fullmatch(french, name)), name)


def read_plain(path: Path, warn: Warn) -> Records:
    try:
        rows = read_table(path, ("time", "wind_from_deg"), _column_key, (*SPEEDS, *OPTIONAL))
    except MissingColumnsError:
        raise QraError(
            "{path} is not an EPW, TMY3 or KNMI file, nor a table with the columns time and wind_from_deg. "
            "Start a CSV file with, for example: time,wind_from_deg,wind_speed_m_s,cloud_oktas",
            path=path,
        ) from None
    names = rows[0].cells.keys()
    absent = [name for name in (*SPEEDS, *OPTIONAL) if name not in names]
    for name in names:
        if name not in (*SPEEDS, *OPTIONAL, "time", "wind_from_deg") and (near := nearest(name, absent, 0.7)):
            warn(
                "{path}: the column {name} is not used. Did you mean '{near}'?",
                path=path,
                name=name,
                near=near,
            )
    speed, cloud = _chosen_column(rows, SPEEDS), _chosen_column(rows, CLOUDS)
    if speed is None:
        raise QraError(
            "{path}: no column gives the wind's speed. Name it one of: {names}.",
            path=path,
            names=listing(SPEEDS),
        )
    if cloud is None and not names & {"stability", "radiation_w_m2"}:
        raise QraError(
            "{path}: nothing tells the stability. Add a column: stability, {names} or radiation_w_m2.",
            path=path,
            names=listing(CLOUDS),
        )
    clock_h, offset_h = _times(rows)
    _points_to_degrees(rows)
    from_deg = read_numbers(rows, "wind_from_deg", 0, 360, VARIABLE)
    _require_range(rows, "wind_from_deg", from_deg, 36, Message("degrees, not tens of degrees or radians"))
    humidity = read_numbers(rows, "humidity_percent", 0, 110)
    _require_range(rows, "humidity_percent", humidity, 1.1, Term("percent", "unit"))
    return Records(
        path,
        "CSV",
        [row.line for row in rows],
        clock_h,
        offset_h,
        wind_speed_m_s=read_numbers(rows, speed, 0, round(75 / SPEEDS[speed])) * SPEEDS[speed],
        wind_from_deg=from_deg,
        variable=np.array([row.cells["wind_from_deg"].casefold() in VARIABLE for row in rows]),
        cloud=_cloud(rows, cloud) if cloud else np.full(len(rows), np.nan),
        ceiling_m=read_numbers(rows, "ceiling_m", 0, 88_888),
        radiation_w_m2=read_numbers(rows, "radiation_w_m2", -50, 2000),
        stability=_stability(rows),
        temperature_c=read_numbers(rows, "temperature_c", -70, 70),
        humidity_percent=humidity,
    )


def _points_to_degrees(rows: Sequence[Row]) -> None:
    """Rewrite the compass points of the rows as degrees."""
    texts = sorted({text for row in rows if (text := row.cells["wind_from_deg"])[:1].isalpha()})
    try:
        o = meaning_of_o(texts)
    except QraError as error:
        raise QraError("{path}, column wind_from_deg: {error}", path=rows[0].path, error=error) from None
    # North becomes 360, since some stations keep 0 for calms.
    points = {text: f"{bearing or 360:g}" for text in texts if (bearing := bearing_deg(text, o)) >= 0}
    for row in rows if points else ():
        row.cells["wind_from_deg"] = points.get(row.cells["wind_from_deg"], row.cells["wind_from_deg"])


def _chosen_column(rows: Sequence[Row], choices: Mapping[str, float]) -> str | None:
    found = [name for name in choices if name in rows[0].cells]
    if len(found) > 1:
        raise QraError(
            "{path}: {names} give the same thing. Keep only one.", path=rows[0].path, names=listing(found)
        )
    return found[0] if found else None


def _require_range(rows: Sequence[Row], column: str, values: Floats, over: float, unit: Message) -> None:
    """Refuse a long column with no value above `over`, since its unit must be wrong."""
    known = values[values > 0]
    if len(known) >= ENOUGH_TO_JUDGE and np.ptp(known) > 0 and known.max() <= over:
        raise QraError(
            "{path}, column {column}: no value is over {highest:g}. Give {unit}.",
            path=rows[0].path,
            column=column,
            highest=known.max(),
            unit=unit,
        )


def _times(rows: Sequence[Row]) -> tuple[Floats, Floats]:
    stamps = [re.split(r"T(?=\d)|,?\s+", row.text("time"), maxsplit=1) for row in rows]
    if "date" in rows[0].cells and not re.search(r"\d[-/.]\d+[-/.]\d", stamps[0][0]):
        column, dates = "date", [row.text("date") for row in rows]
        times = [row.cells["time"] for row in rows]
    else:
        column, dates = "time", [stamp[0] for stamp in stamps]
        # A spreadsheet may write midnight as the date alone.
        times = [stamp[1] if len(stamp) > 1 else "0:00" for stamp in stamps]
    midnight_h = midnights_h(rows, column, dates)
    hours, offset_h = times_of_day_h(rows, "time", times)
    if (bare := np.isnan(offset_h)).any() and not bare.all():
        raise rows[int(bare.argmax())].error(
            "time", "other times give their offset from UT. Give it here too."
        )
    return midnight_h + hours, offset_h


def _cloud(rows: Sequence[Row], column: str) -> Floats:
    whole = CLOUDS[column]
    values = read_numbers(rows, column, 0, 9 if whole == 8 else whole)  # 9 oktas is a hidden sky
    _require_range(rows, column, values, whole / 10 if whole == 100 else 1, _CLOUD_UNITS[whole])
    return np.minimum(values / whole, 1)


def _stability(rows: Sequence[Row]) -> Floats:
    values = np.full(len(rows), np.nan)
    for index, row in enumerate(rows):
        text = row.cells.get("stability", "").upper()
        if match := re.fullmatch(r"([A-G])(?:[/-]?([A-G]))?", text):
            values[index] = min(np.mean([ord(letter) - 64 for letter in match.groups() if letter]), 6)
        elif text not in ("", "-", "NA", "N/A", "#N/A", "NAN", "NULL"):
            # Schemes that number their classes do not agree on which end is stable.
            raise row.error(
                "stability", "'{text}' is not a Pasquill class. Give a letter from A to G.", text=text
            )
    return values
