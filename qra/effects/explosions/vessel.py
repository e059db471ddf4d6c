"""The energy that a bursting vessel gives to its blast, and the shock that it starts with."""

import math
from collections.abc import Callable
from typing import NamedTuple

from qra.core.errors import QraError
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.arguments import require_not_negative, require_positive
from qra.effects.atmosphere import AIR_MOLAR_MASS_KG_MOL, GAS_CONSTANT_J_MOL_K
from qra.effects.substance import Substance

VESSEL_BURST = ModelInfo(
    "vessel burst model",
    "the Yellow Book's energies (CPR 14E, chapter 7) for an ideal gas and a liquid of constant heat "
    "capacity, all put into the TNT curve",
    "our assumption",
    {"burst_pressure_pa": (2e5, 3e7), "liquid_over_critical_temperature": (0, 0.95)},
)
AIR_HEAT_CAPACITY_RATIO = 1.4
AIR_K = 288.15


class BurstSource(NamedTuple):
    energy_j: float
    shock_pa: float  # the overpressure in the air at the vessel's wall
    basis: ModelsUsed


def burst_source(
    substance: Substance,
    volume_m3: float,
    pressure_pa: float,
    ambient_pa: float,
    liquid_mass_kg: float,
    liquid_temperature_k: float | None,
) -> BurstSource:
    require_positive(volume_m3=volume_m3, burst_pressure_pa=pressure_pa, ambient_pa=ambient_pa)
    require_not_negative(liquid_mass_kg=liquid_mass_kg)
    if pressure_pa <= ambient_pa:
        raise QraError(
            "the burst pressure of {pressure_pa:g} Pa is not above the ambient {ambient_pa:g} Pa: give the "
            "absolute pressure",
            pressure_pa=pressure_pa,
            ambient_pa=ambient_pa,
        )
    gas_m3 = volume_m3 - liquid_mass_kg / substance.liquid_density_kg_m3
    if gas_m3 <= 0:
        raise QraError(
            "{liquid_mass_kg:g} kg of liquid {name} leaves no room in {volume_m3:g} m³: give less liquid or "
            "a larger vessel",
            liquid_mass_kg=liquid_mass_kg,
            name=substance.name,
            volume_m3=volume_m3,
        )
    ratio = substance.heat_capacity_ratio
    if substance.carried_as == "gas" and not liquid_mass_kg:
        energy_j, temperature_k = brode_energy_j(gas_m3, pressure_pa, ambient_pa, ratio), AIR_K
    else:
        if liquid_temperature_k is None:
            liquid_temperature_k = _saturation_k(substance, pressure_pa)
        require_positive(liquid_temperature_k=liquid_temperature_k)
        temperature_k = liquid_temperature_k
        energy_j = isentropic_energy_j(gas_m3, pressure_pa, ambient_pa, ratio)
        energy_j += liquid_mass_kg * flashing_energy_j_kg(substance, temperature_k)
    sound_ratio = math.sqrt(
        ratio
        * temperature_k
        * AIR_MOLAR_MASS_KG_MOL
        / (AIR_HEAT_CAPACITY_RATIO * AIR_K * substance.molar_mass_kg_mol)
    )
    nearness = temperature_k / substance.critical_temperature_k if liquid_mass_kg else 0.0
    return BurstSource(
        energy_j,
        ambient_pa * shock_tube_overpressure(pressure_pa / ambient_pa, ratio, sound_ratio),
        VESSEL_BURST.used(burst_pressure_pa=pressure_pa, liquid_over_critical_temperature=nearness),
    )


def brode_energy_j(volume_m3: float, pressure_pa: float, ambient_pa: float, ratio: float) -> float:
    """The energy that raises an ideal gas to this pressure at constant volume."""
    return (pressure_pa - ambient_pa) * volume_m3 / (ratio - 1)


def isentropic_energy_j(volume_m3: float, pressure_pa: float, ambient_pa: float, ratio: float) -> float:
    """The work of an ideal gas that expands to ambient pressure. Brode's is far too much for a vapour."""
    return pressure_pa * volume_m3 / (ratio - 1) * (1 - (ambient_pa / pressure_pa) ** (1 - 1 / ratio))


def flashing_energy_j_kg(substance: Substance, temperature_k: float) -> float:
    """The fall in internal energy of a liquid that flashes, at constant entropy, to its boiling point."""
    boiling_k, capacity = substance.boiling_point_k, substance.liquid_heat_capacity_j_kg_k
    if temperature_k <= boiling_k:
        return 0.0
    boiling_j_kg = capacity * boiling_k * math.log(temperature_k / boiling_k)
    # A substance that sublimes ends as solid and gas, and so gives up its heat of fusion too.
    fusion_j_kg = substance.heat_of_fusion_j_kg
    boiling_j_kg += fusion_j_kg * boiling_k / (substance.triple_point_k or boiling_k)
    flashed = min(boiling_j_kg / substance.heat_of_vaporisation_j_kg, 1.0)
    swelling_j_kg = flashed * GAS_CONSTANT_J_MOL_K * boiling_k / substance.molar_mass_kg_mol
    return capacity * (temperature_k - boiling_k) + fusion_j_kg - boiling_j_kg + swelling_j_kg


def shock_tube_overpressure(pressure_ratio: float, ratio: float, sound_ratio: float) -> float:
    """The shock in air, over ambient pressure. `ratio` is the gas's cp/cv; its sound speed is over air's."""
    air = AIR_HEAT_CAPACITY_RATIO

    def too_strong(shock: float) -> bool:
        left = 1 - (ratio - 1) * shock / (sound_ratio * math.sqrt(2 * air * (2 * air + (air + 1) * shock)))
        return 1 + shock > pressure_ratio * max(left, 0.0) ** (2 * ratio / (ratio - 1))

    return _first(too_strong, 0.0, pressure_ratio - 1)


def _saturation_k(substance: Substance, pressure_pa: float) -> float:
    """The temperature at which the liquid has this vapour pressure, or else its critical temperature."""
    return _first(
        lambda temperature_k: substance.vapour_pressure_pa(temperature_k) > pressure_pa,
        substance.boiling_point_k / 2,
        substance.critical_temperature_k,
    )


def _first(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Where a condition starts to hold, by bisection; `high` if it never does."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
