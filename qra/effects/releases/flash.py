"""What becomes of a substance as it falls to the air's pressure: flash, rain-out and expansion."""

import math
from dataclasses import dataclass

from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, Atmosphere
from qra.effects.releases.storage import REDUCED_TEMPERATURE, Storage

FLASH = ModelInfo(
    "flash model",
    "the balance of enthalpy, with a constant heat capacity",
    "our assumption",
    {REDUCED_TEMPERATURE: (0, 0.95)},
)
RAIN_OUT_AT_ONCE = ModelInfo(
    "rain-out rule for a burst", "Purple Book (CPR 18E), as two open programs transcribe it", "second-hand"
)
RAIN_OUT_OF_JET = ModelInfo(
    "rain-out rule for a jet",
    "De Vaull and King (1992), with the evaporation of falling drops left to the pool",
    "unverified",
)
EXPANSION_AT_ONCE = ModelInfo(
    "expansion of a burst",
    "Yellow Book (CPR 14E), chapter 2: 0.8 of the speed that isentropic expansion can give",
    "unverified",
)


@dataclass(frozen=True)
class Flashed:
    """The substance at the air's pressure, before any air is mixed in."""

    temperature_k: float
    vapour_fraction: float
    models_used: ModelsUsed


def flash(storage: Storage, atmosphere: Atmosphere) -> Flashed:
    """A liquid boils until it has cooled to its boiling point. One that sublimes leaves snow."""
    substance, kelvin = storage.substance, storage.temperature_k
    if storage.is_gas:
        return Flashed(kelvin, 1.0, ModelsUsed())
    boiling_k = substance.boiling_point_at(atmosphere.pressure_pa)
    if kelvin <= boiling_k:
        return Flashed(kelvin, 0.0, ModelsUsed())
    if (triple_k := substance.triple_point_k) is None:
        heat_j_kg = substance.liquid_heat_capacity_j_kg_k * (kelvin - boiling_k)
        fraction = heat_j_kg / substance.heat_of_vaporisation_at(boiling_k)
    else:
        heat_j_kg = substance.liquid_heat_capacity_j_kg_k * (kelvin - triple_k)
        heat_j_kg += substance.heat_of_fusion_j_kg + substance.gas_heat_capacity_j_kg_k * (
            triple_k - boiling_k
        )
        fraction = heat_j_kg / substance.heat_of_vaporisation_j_kg
    models_used = FLASH.used(**{REDUCED_TEMPERATURE: kelvin / substance.critical_temperature_k})
    return Flashed(boiling_k, min(fraction, 1.0), models_used)


def purple_book_airborne(flash_fraction: float) -> float:
    """The share of a burst that stays in the air, as vapour and drops."""
    return min(max(2 * flash_fraction, (0.8 * flash_fraction - 0.028) / 0.26), 1.0)


def de_vaull_king_airborne(flash_fraction: float) -> float:
    """The share of a free jet that stays in the air. Past a flash of 0.145 its drops are too fine to fall."""
    return 1 - (1 - flash_fraction) * max(1 - (flash_fraction / 0.145) ** 1.8, 0.0)


def gas_jet(storage: Storage, pressure_pa: float, ambient_pa: float) -> tuple[float, float]:
    """Velocity (m/s) and temperature (K) of a jet at the air's pressure: momentum and energy are kept."""
    ratio, kelvin = storage.substance.heat_capacity_ratio, storage.temperature_k
    constant_j_kg_k = GAS_CONSTANT_J_MOL_K / storage.substance.molar_mass_kg_mol
    capacity_j_kg_k = constant_j_kg_k * ratio / (ratio - 1)
    throat_pa = max(pressure_pa * (2 / (ratio + 1)) ** (ratio / (ratio - 1)), ambient_pa)
    throat_k = kelvin * (throat_pa / pressure_pa) ** ((ratio - 1) / ratio)
    if throat_k >= kelvin:
        return 0.0, kelvin
    velocity_m_s = math.sqrt(2 * capacity_j_kg_k * (kelvin - throat_k))
    velocity_m_s += (1 - ambient_pa / throat_pa) * constant_j_kg_k * throat_k / velocity_m_s
    return velocity_m_s, kelvin - velocity_m_s**2 / (2 * capacity_j_kg_k)


def mixture_density(storage: Storage, kelvin: float, vapour_fraction: float, ambient_pa: float) -> float:
    """The density in kg/m³ of the vapour with its drops."""
    substance = storage.substance
    volume_m3_kg = (
        vapour_fraction * GAS_CONSTANT_J_MOL_K * kelvin / (substance.molar_mass_kg_mol * ambient_pa)
    )
    return 1 / (volume_m3_kg + (1 - vapour_fraction) / substance.liquid_density_kg_m3)


def burst(storage: Storage, atmosphere: Atmosphere) -> tuple[float, float]:
    """The speed (m/s) at which a burst expands, and its temperature (K) once that motion has died."""
    substance, kelvin = storage.substance, storage.temperature_k
    boiling_k = substance.boiling_point_at(atmosphere.pressure_pa)
    if storage.is_gas:
        drop = atmosphere.pressure_pa / (atmosphere.pressure_pa + storage.overpressure_pa(atmosphere))
        power = 1 - 1 / substance.heat_capacity_ratio
        energy_j_kg = GAS_CONSTANT_J_MOL_K * kelvin / substance.molar_mass_kg_mol
        energy_j_kg *= (1 - drop**power) / power - (1 - drop)
        final_k = max(kelvin * (1 - power * (1 - drop)), min(boiling_k, kelvin))  # it pushed the air aside
    else:
        final_k = min(boiling_k, kelvin)
        energy_j_kg = kelvin - final_k - final_k * math.log(kelvin / final_k)
        energy_j_kg *= substance.liquid_heat_capacity_j_kg_k
    return 0.8 * math.sqrt(2 * max(energy_j_kg, 0.0)), final_k
