"""Arc maxima of Prairie Grass, Desert Tortoise, Thorney Island and the LNG spills. Every row counts.

The files leave these open. None was chosen by its score.

- The wind is raised to 10 m along the model's own profile. Measured friction velocities are not used.
- Where no class is given, it is the one whose Obukhov length is nearest the measured one.
- The prediction is the peak on the cloud's axis, at the sensor's height. Averaging time sets meander only.
- Prairie Grass: ten minutes of gas from a point, into air at 25 °C, 50 % humidity and 1 atm.
- Desert Tortoise: `release_at_rate`, of liquid at the storage temperature and the exit pressure, on land.
- Thorney Island: gas at the air's temperature, from a disc on the ground.
- LNG: `release_at_rate` on water, as in a study: the pool finds its own size. The maxima are taken as
  short peaks, with no meander, at the lowest sensors as we recall them: 1 m for Burro and Coyote,
  0.9 m for Maplin Sands. The pressure at Maplin Sands is 1 atm.
"""

import csv
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks.trials_of import Pair
from qra.effects.atmosphere import STANDARD_PRESSURE_PA, Atmosphere, nearest_stability
from qra.effects.dispersion.cloud import Cloud, disperse
from qra.effects.emission import Emission
from qra.effects.releases.release import release_at_rate
from qra.effects.releases.storage import Ground, usual_storage
from qra.library.substances import substance

Row = dict[str, str]
Setting = tuple[str, tuple[Emission, ...], Atmosphere]  # the family, and what was released into what


def _atmosphere(
    row: Row, temperature_k: float, humidity_percent: float, pressure_pa: float, per_m: float | None
) -> Atmosphere:
    roughness_m = float(row["roughness_m"])
    stability = row["stability"] or nearest_stability(per_m or 0.0, roughness_m)
    unit = Atmosphere(stability, 1.0, temperature_k, humidity_percent / 100, roughness_m, pressure_pa, per_m)
    share = float(unit.wind_at_m_s(float(row["wind_height_m"])))
    return replace(unit, wind_speed_m_s=float(row["wind_m_s"]) / share)


def _prairie_grass(row: Row) -> Setting:
    air = _atmosphere(row, 298.15, 50, STANDARD_PRESSURE_PA, None)
    emission = Emission(
        substance=substance("sulphur dioxide"),
        mass_kg=float(row["rate_kg_s"]) * 600,
        duration_s=600,
        temperature_k=air.temperature_k,
        height_m=float(row["release_height_m"]),
    )
    return "Prairie Grass", (emission,), air


def _thorney_island(row: Row) -> Setting:
    air = _atmosphere(
        row, float(row["air_K"]), float(row["rh_pct"]), STANDARD_PRESSURE_PA, float(row["inv_obukhov_1_m"])
    )
    # Nothing condenses or changes temperature, so only the molar mass of the mixture matters.
    mixture = replace(substance("methane"), molar_mass_kg_mol=float(row["molar_mass_g_mol"]) / 1000)
    emission = Emission(
        substance=mixture,
        mass_kg=float(row["rate_kg_s"]) * float(row["duration_s"]),
        duration_s=float(row["duration_s"]),
        temperature_k=air.temperature_k,
        diameter_m=float(row["source_diameter_m"]),
    )
    return "Thorney Island", (emission,), air


def _desert_tortoise(row: Row) -> Setting:
    pressure_pa = float(row["air_atm"]) * STANDARD_PRESSURE_PA
    air = _atmosphere(
        row, float(row["air_K"]), float(row["rh_pct"]), pressure_pa, float(row["inv_obukhov_1_m"])
    )
    exit_pa = float(row["exit_atm"]) * STANDARD_PRESSURE_PA
    storage = usual_storage(substance("ammonia"), air, "liquefied", float(row["storage_K"]), exit_pa)
    rate_kg_s, duration_s = float(row["rate_kg_s"]), float(row["duration_s"])
    release = release_at_rate(storage, rate_kg_s, duration_s, air, Ground(), float(row["release_height_m"]))
    return "Desert Tortoise", release.emissions, air


def _lng(row: Row) -> Setting:
    pressure_pa = float(row["air_mbar"]) * 100 if row["air_mbar"] else STANDARD_PRESSURE_PA
    air = _atmosphere(
        row, float(row["air_C"]) + 273.15, float(row["rh_pct"]), pressure_pa, 1 / float(row["obukhov_m"])
    )
    storage = usual_storage(substance("LNG"), air)
    release = release_at_rate(
        storage, float(row["rate_kg_s"]), float(row["duration_s"]), air, Ground("water")
    )
    return row["trial"].rstrip("0123456789").replace("MaplinSands", "Maplin Sands"), release.emissions, air


FILES: dict[str, Callable[[Row], Setting]] = {
    "prairie_grass.csv": _prairie_grass,
    "desert_tortoise.csv": _desert_tortoise,
    "thorney_island.csv": _thorney_island,
    "lng_burro_coyote_maplin.csv": _lng,
}
UNITS = {
    "mg/m3": (Cloud.peak_kg_m3, 1e6),
    "ppm": (Cloud.peak_fraction, 1e6),
    "vol%": (Cloud.peak_fraction, 100),
}


def _pair(row: Row, family: str, emissions: tuple[Emission, ...], air: Atmosphere) -> Pair:
    clouds = [disperse(stage, air, averaging_s=float(row.get("averaging_s") or 0)) for stage in emissions]
    distance_m = float(row["distance_m"])
    height_m = float(row.get("sensor_height_m") or (0.9 if family == "Maplin Sands" else 1.0))
    field, scale = UNITS[row["unit"]]
    predicted = scale * max(float(field(cloud, distance_m, 0, height_m)) for cloud in clouds)
    return Pair(
        family, "concentration", row["trial"], distance_m, float(row["value"]), predicted, row["unit"]
    )


def compare(folder: Path) -> list[Pair]:
    pairs = []
    for name, setting in FILES.items():
        with (folder / name).open(encoding="utf-8", newline="") as file:
            pairs += [_pair(row, *setting(row)) for row in csv.DictReader(file)]
    return pairs
