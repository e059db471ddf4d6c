"""Pool fires at Montoir, jet fires at Spadeadam and Shell's LNG fireballs.

The files leave these things open, and none was chosen by its score:

- Substances are the library's, so Montoir burns at its rate and not at the measured one.
- Every gauge faces the way that gets the most, 1 m high unless its height is given.
- Winds measured near 10 m stand for the wind there. It blows along each jet; an unknown one is 2 m/s.
- Unknown air is at 15 °C and 70 % humidity, and unknown gas is as warm as the air.
- Natural gas is methane. A jet with no measured rate has that of the outflow model, with its defaults.
- Every nozzle is 3.25 m high, the only height that is given.
- A fireball burns all its mass, and its pressure is gauge. Its steady flux is set against each gauge's
  peak, and its flux times its duration against the gauge's integral over time.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.trials_of import Pair
from qra import library
from qra.effects.atmosphere import STANDARD_PRESSURE_PA, Atmosphere
from qra.effects.fires.fireball import fireball
from qra.effects.fires.jet import jet_fire
from qra.effects.fires.pool import pool_fire
from qra.effects.releases.release import Ground, Storage, release_at_rate, release_through_hole
from qra.effects.substance import Substance

Row = dict[str, str]

ZERO_C_K = 273.15
NOZZLE_HEIGHT_M = 3.25
# A quantity in the files: its name here, and the fact of a fire that predicts it. Flame drag has none.
FACTS = {
    "flame_length": ("flame length", "flame_length_m"),
    "flame_tilt": ("flame tilt", "tilt_deg"),
    "lift_off": ("lift-off", "lift_off_m"),
    "radiative_fraction": ("radiated fraction", "radiated_fraction"),
}


def compare(folder: Path) -> list[Pair]:
    return [*_pools(folder), *_jets(folder), *_fireballs(folder)]


def _pools(folder: Path) -> Iterator[Pair]:
    family = "Montoir pool fires"
    for trial, rows in _groups(folder / "pool_fire_montoir.csv", "trial").items():
        first = rows[0]
        air = _air(first, float(first["air_C"]) + ZERO_C_K)
        fire = pool_fire(_substance(first), float(first["pool_diameter_m"]), air)
        rates = float(first["burn_kg_m2_s"]), fire.facts["burning_rate_kg_m2_s"]
        yield Pair(family, "burning rate", trial, None, *rates, "kg/m²/s")
        yield from _dimensions(family, rows, fire.facts)
        for row in rows:
            if row["quantity"] == "heat_flux":
                off_wind_rad = math.radians(float(row["bearing_deg"]) - float(row["wind_from_deg"]) - 180)
                x_m, y_m = float(row["distance_m"]) * np.array(
                    [math.cos(off_wind_rad), math.sin(off_wind_rad)]
                )
                yield _flux(family, row, float(fire.heat_flux_w_m2(x_m, y_m)))


def _jets(folder: Path) -> Iterator[Pair]:
    family = "Spadeadam jet fires"
    for rows in _groups(folder / "jet_fires.csv", "trial").values():
        first = rows[0]
        substance, air = _substance(first), _air(first, float(first["air_K"] or 288.15))
        storage = Storage(
            substance=substance,
            state="gas",
            temperature_k=float(first["gas_K"] or air.temperature_k),
            pressure_pa=1e5 * float(first["pressure_barg"]) + STANDARD_PRESSURE_PA,
        )
        if first["rate_kg_s"]:
            release = release_at_rate(storage, float(first["rate_kg_s"]), 60.0, air, Ground())
        else:  # from a store so large that its pressure holds
            release = release_through_hole(storage, 1e6, float(first["hole_mm"]) / 1e3, air, Ground())
        fire = jet_fire(
            substance,
            release.fire_rate_kg_s,
            air,
            velocity_m_s=release.jet_velocity_m_s,
            diameter_m=release.jet_diameter_m,
            temperature_k=release.jet_temperature_k,
            liquid_fraction=release.jet_liquid_fraction,
            height_m=NOZZLE_HEIGHT_M,
            direction="horizontal",
        )
        yield from _dimensions(family, rows, fire.facts)
        for row in rows:
            if row["quantity"] == "heat_flux":
                x_m, y_m, up_m = (float(row[key]) for key in ("x_along_m", "y_across_m", "z_rel_nozzle_m"))
                yield _flux(family, row, float(fire.heat_flux_w_m2(x_m, y_m, NOZZLE_HEIGHT_M + up_m)))


def _fireballs(folder: Path) -> Iterator[Pair]:
    family = "Shell LNG fireballs"
    for rows in _groups(folder / "fireball_shell_lng.csv", "trial", "distance_m").values():
        peak = max(rows, key=lambda row: float(row["value"]))
        fire = fireball(
            _substance(peak),
            float(peak["mass_kg"]),
            _air(peak, 288.15),
            burst_pressure_pa=1e5 * float(peak["pressure_bar"]) + STANDARD_PRESSURE_PA,
            liquid_temperature_k=float(peak["liquid_C"]) + ZERO_C_K,
        )
        pair = _flux(family, peak, float(fire.heat_flux_w_m2(float(peak["distance_m"]), 0.0)))
        yield pair
        times_s, fluxes = np.array(sorted((float(row["time_s"]), float(row["value"])) for row in rows)).T
        dose = float(np.diff(times_s) @ (fluxes[1:] + fluxes[:-1]) / 2)
        predicted = pair.predicted * fire.duration_s
        yield pair._replace(quantity="heat dose", measured=dose, predicted=predicted, unit="kJ/m²")


def _groups(path: Path, *keys: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            groups[" ".join(row[key] for key in keys)].append(row)
    return groups


def _substance(row: Row) -> Substance:
    return library.substance({"natural gas": "methane"}.get(row["substance"], row["substance"]))


def _air(row: Row, temperature_k: float) -> Atmosphere:
    """No fire depends on the stability or the roughness."""
    wind_m_s, humidity = float(row.get("wind_m_s") or 2.0), float(row.get("rh_pct") or 70.0) / 100
    return Atmosphere("D", wind_m_s, temperature_k, humidity, 0.1)


def _flux(family: str, row: Row, predicted_w_m2: float) -> Pair:
    distance_m, measured = float(row["distance_m"]), float(row["value"])
    return Pair(family, "heat flux", row["trial"], distance_m, measured, predicted_w_m2 / 1e3, "kW/m²")


def _dimensions(family: str, rows: list[Row], facts: dict[str, float]) -> Iterator[Pair]:
    for row in rows:
        if row["quantity"] in FACTS:
            quantity, fact = FACTS[row["quantity"]]
            yield Pair(family, quantity, row["trial"], None, float(row["value"]), facts[fact], row["unit"])
