"""From the zones and profiles typed in a study to footprints."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message, listing
from qra.effects.footprint import Effect, Footprint
from qra.effects.imported.files import read_profile
from qra.effects.probit import Probit
from qra.effects.typed import Profile, Zone, Zones
from qra.io.document import Document, Key
from qra.schema.effects import ProbitSection, ProfileRows, ProfileSection, ZoneSection, ZonesSection
from qra.schema.validation import exactly_one, forbid, require
from qra.study.plausibility import warn_of_intensity
from qra.weather.rose import WindRose, normalise_class

Entry = TypeVar("Entry")
# For each column: its factor into the probit's unit (W/m², Pa, mg/m³, ppm), and its unit of time in s.
INTENSITIES: dict[str, tuple[float, float | None]] = {
    "heat_flux_kw_m2": (1000, 1),
    "overpressure_kpa": (1000, None),
    "concentration_mg_m3": (1, 60),
    "concentration_ppm": (1, 60),
}


def build_typed_effect(
    document: Document, name: str, section: ZonesSection | ProfileSection, rose: WindRose
) -> Effect:
    key = ("effects", name)
    if isinstance(section, ZonesSection):
        with document.at(*key):
            exactly_one(section, "zones", "by_weather")
        if section.by_weather is None:
            return {None: _zones(document, (*key, "zones"), section.zones or [])}
        return by_weather(document, key, section.by_weather, rose, partial(_zones, document))
    profile = partial(_profile, document, key, section)
    if section.by_weather is None:
        return {None: profile(key, section)}
    reason = Message("an effect with `by_weather`, only to its classes")
    forbid(document, key, section, ProfileRows.model_fields, reason)
    return by_weather(document, key, section.by_weather, rose, profile)


def by_weather(
    document: Document,
    key: Key,
    entries: Mapping[str, Entry],
    rose: WindRose,
    build: Callable[[Key, Entry], Footprint],
) -> Effect:
    key = (*key, "by_weather")
    if not rose.classes:
        raise document.error(key, "weather classes need a wind rose. Add `weather: {rose: FILE}`.")
    footprints: dict[str, Footprint] = {}
    for text, entry in entries.items():
        if normalise_class(text) in footprints:
            raise document.error((*key, text), "this class is given twice. Keep only one.")
        footprints[normalise_class(text)] = build((*key, text), entry)
    if missing := [weather for weather in rose.classes if weather not in footprints]:
        raise document.error(
            key, "the wind rose also has {names}. Give every class its entry.", names=listing(missing)
        )
    if unused := [weather for weather in footprints if weather not in rose.classes]:
        document.warn(key, "{names} never occurs in the wind rose, and is not used.", names=listing(unused))
    return {weather: footprints[weather] for weather in rose.classes}


def _zones(document: Document, key: Key, sections: Sequence[ZoneSection]) -> Zones:
    zones = []
    for index, zone in enumerate(sections):
        with document.at(*key, index):
            exactly_one(zone, "radius_m", "length_m")
        if zone.radius_m is not None:
            forbid(document, (*key, index), zone, ("width_m", "offset_m"), Message("a circle"))
            shape = (0.0, zone.radius_m, zone.radius_m)
        else:
            require(document, (*key, index), zone, ("width_m",), Message("an ellipse"))
            assert zone.length_m is not None and zone.width_m is not None
            shape = ((zone.offset_m or 0) + zone.length_m / 2, zone.length_m / 2, zone.width_m / 2)
        indoors = zone.lethality if zone.indoor_lethality is None else zone.indoor_lethality
        zones.append(Zone(*shape, zone.lethality, indoors))
    return Zones(tuple(zones))


def _typed_rows(document: Document, rows_key: Key, rows: ProfileRows) -> tuple[str, Floats, Floats]:
    require(document, rows_key, rows, ("distance_m",), Message("a profile"))
    with document.at(*rows_key):
        column = exactly_one(rows, *INTENSITIES)
    distance_m, intensity = np.array(rows.distance_m), np.array(getattr(rows, column))
    if (np.diff(distance_m) <= 0).any():
        raise document.error((*rows_key, "distance_m"), "distances must rise from row to row. Sort them.")
    if len(intensity) != len(distance_m):
        raise document.error(
            (*rows_key, column),
            "{count} values for {distances} distances. Give one for each.",
            count=len(intensity),
            distances=len(distance_m),
        )
    return column, distance_m, intensity


def intensity_column(document: Document, rows: ProfileRows) -> str:
    """Which of `INTENSITIES` the rows of a valid profile hold, whether they are typed or in a file."""
    if rows.file is not None:
        return read_profile(document.path_to(rows.file), list(INTENSITIES))[0]
    return exactly_one(rows, *INTENSITIES)


def _profile(
    document: Document, key: Key, section: ProfileSection, rows_key: Key, rows: ProfileRows
) -> Profile:
    if rows.file is None:
        column, distance_m, intensity = _typed_rows(document, rows_key, rows)
    else:
        forbid(
            document,
            rows_key,
            rows,
            ("distance_m", *INTENSITIES),
            Message("a profile that is read from a `file`"),
        )
        with document.at(*rows_key, "file"):
            column, distance_m, intensity = read_profile(document.path_to(rows.file), list(INTENSITIES))
    warn_of_intensity(document, rows_key, column, intensity.max())
    factor, seconds = INTENSITIES[column]
    if seconds is None:
        forbid(document, key, section, ("exposure_s",), Message("overpressure"))
    else:
        require(document, key, section, ("exposure_s",), column)
    check_probit_unit(document, (*key, "probit"), section.probit, column)
    profile = Profile(
        distance_m,
        intensity * factor,
        section.exposure_s / seconds if section.exposure_s and seconds else 1.0,
        Probit(section.probit.a, section.probit.b, section.probit.n),
        section.indoor_factor,
        float(np.radians(rows.opening_deg or 360)),
    )
    if (last := profile.lethality(distance_m[-1:])[0]) > 0.015:
        document.warn(
            (*rows_key, column),
            "lethality is still {last:.0%} at the last distance, {distance_m:g} m, and is taken as zero "
            "beyond. Add rows until it falls to 1%.",
            last=last,
            distance_m=distance_m[-1],
        )
    return profile


def check_probit_unit(document: Document, key: Key, probit: ProbitSection, column: str) -> None:
    """Toxic constants are published for both units, and the wrong pair gives a plausible wrong answer."""
    unit = {"concentration_mg_m3": "mg/m3", "concentration_ppm": "ppm"}.get(column)
    if unit is None:
        forbid(document, key, probit, ("unit",), column)
    elif probit.unit is None:
        raise document.error(
            (*key, "unit"),
            "say which concentration these constants are for. Add `unit: mg/m3` or `unit: ppm`; time "
            "is in minutes.",
        )
    elif probit.unit != unit:
        raise document.error(
            (*key, "unit"),
            "the constants are for {unit} and the profile is in {profile_unit}. Convert one.",
            unit=probit.unit,
            profile_unit=unit,
        )
