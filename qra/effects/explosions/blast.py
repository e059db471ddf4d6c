"""Blast waves: the peak side-on overpressure around a cloud, a charge or a vessel on the ground."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.arguments import require_not_negative, require_positive, require_within
from qra.effects.atmosphere import AIR_MOLAR_MASS_KG_MOL, GAS_CONSTANT_J_MOL_K, STANDARD_PRESSURE_PA
from qra.effects.fires.fire import heat_of_combustion_j_kg
from qra.effects.substance import Substance

MULTI_ENERGY = ModelInfo(
    "multi-energy method",
    "van den Berg (1985), as power laws through the chart of the Yellow Book (CPR 14E), chapter 5",
    "second-hand",
)
DETONATION_PEAK = ModelInfo(
    "peak of multi-energy strength 10", "held inside a scaled distance of 0.23", "our assumption"
)
KINGERY_BULMASH = ModelInfo(
    "TNT blast curve",
    "Kingery and Bulmash's hemispherical surface burst, as simplified by Swisdak (1994)",
    "second-hand",
)
TNT_ENERGY = ModelInfo("blast energy of TNT", "CCPS: 4.68 MJ/kg", "unverified")
VESSEL_BURST = ModelInfo(
    "vessel burst model",
    "the Yellow Book's energies (CPR 14E, chapter 7) for an ideal gas and a liquid of constant heat "
    "capacity, all put into the TNT curve",
    "our assumption",
    {"burst_pressure_pa": (2e5, 3e7), "liquid_over_critical_temperature": (0, 0.95)},
)
AIR_HEAT_CAPACITY_RATIO = 1.4
AIR_K = 288.15
TNT_J_KG = 4.68e6

# Overpressure over ambient is a·r^b. Each (a, b) holds until it meets the next, so that none jumps.
_TAIL = ((0.47, -1.46), (0.32, -1.13))
MULTI_ENERGY_PIECES = {
    1: ((0.01, 0.0), (0.007, -0.98)),
    2: ((0.02, 0.0), (0.013, -0.97)),
    3: ((0.05, 0.0), (0.031, -0.96)),
    4: ((0.1, 0.0), (0.064, -0.97)),
    5: ((0.2, 0.0), (0.12, -1.0)),
    6: ((0.5, 0.0), (0.32, -1.01), *_TAIL),
    7: ((1.0, 0.0), (0.48, -1.0), *_TAIL),
    8: ((2.0, 0.0), *_TAIL),
    9: ((5.0, 0.0), *_TAIL),
    10: ((0.43 * 0.23**-2.35, 0.0), (0.43, -2.35), *_TAIL),
}

# From and to a scaled distance Z, in m/kg^(1/3), ln(kPa) is a polynomial in ln Z.
SWISDAK_PIECES = (
    (0.2, 2.9, (7.2106, -2.1069, -0.3229, 0.1117, 0.0685)),
    (2.9, 23.8, (7.5938, -3.0523, 0.40977, 0.0261, -0.01267)),
    (23.8, 198.5, (6.0536, -1.4066)),
)


@dataclass(frozen=True, eq=False)
class Blast:
    """Power laws between points. The first pressure holds to the centre, and the last law goes on."""

    distances_m: Floats  # rising
    overpressures_pa: Floats  # falling
    facts: dict[str, float]
    models_used: ModelsUsed

    def __post_init__(self) -> None:
        distances, pressures = self.distances_m, self.overpressures_pa
        is_ordered = (np.diff(distances, prepend=0) > 0).all() and (np.diff(pressures) <= 0).all()
        if not (is_ordered and pressures[-1] > 0):
            raise ValueError(
                "a Blast needs distances that rise from above 0, and pressures that fall but stay above 0"
            )

    def overpressure_pa(self, distance_m: Floats | float) -> Floats:
        distance = np.maximum(distance_m, self.distances_m[0])
        peak_pa = self.overpressures_pa[0]  # factored out, so that a plateau is met exactly
        fall = np.interp(np.log(distance), np.log(self.distances_m), np.log(self.overpressures_pa / peak_pa))
        return peak_pa * np.exp(fall) * np.maximum(distance / self.distances_m[-1], 1.0) ** self._last_slope

    def distance_m(self, overpressure_pa: float) -> float:
        """The farthest distance with at least this overpressure; 0 if it is never reached."""
        require_positive(overpressure_pa=overpressure_pa)
        if overpressure_pa > self.overpressures_pa[0]:
            return 0.0
        within = np.interp(
            -math.log(overpressure_pa), -np.log(self.overpressures_pa), np.log(self.distances_m)
        )
        beyond = min(overpressure_pa / self.overpressures_pa[-1], 1.0) ** (1 / self._last_slope)
        return float(math.exp(within) * beyond)

    @property
    def _last_slope(self) -> float:
        distances, pressures = self.distances_m, self.overpressures_pa
        return math.log(pressures[-1] / pressures[-2]) / math.log(distances[-1] / distances[-2])


def multi_energy(energy_j: float, strength: int, ambient_pa: float = STANDARD_PRESSURE_PA) -> Blast:
    """A vapour cloud explosion, from the heat of combustion of the part that is confined or congested."""
    require_positive(energy_j=energy_j, ambient_pa=ambient_pa)
    if strength not in MULTI_ENERGY_PIECES:
        raise QraError(
            "the blast strength is {strength!s}: give a whole number from 1 to 10", strength=strength
        )
    pieces = MULTI_ENERGY_PIECES[strength]
    scaled = [(a / next_a) ** (1 / (next_b - b)) for (a, b), (next_a, next_b) in pairwise(pieces)] + [100.0]
    pressures_pa = ambient_pa * np.array([a * r**b for (a, b), r in zip(pieces, scaled, strict=True)])
    return Blast(
        np.array(scaled) * (energy_j / ambient_pa) ** (1 / 3),
        pressures_pa,
        {"energy_j": energy_j, "strength": strength, "peak_overpressure_pa": float(pressures_pa[0])},
        MULTI_ENERGY.used() + (DETONATION_PEAK.used() if strength == 10 else ModelsUsed()),
    )


def tnt_equivalent(tnt_kg: float, ambient_pa: float = STANDARD_PRESSURE_PA) -> Blast:
    """A charge on the ground, with Sachs's scaling for the ambient pressure."""
    require_positive(tnt_kg=tnt_kg, ambient_pa=ambient_pa)
    scaled, sea_level_pa = [], []
    for start, end, terms in SWISDAK_PIECES:
        # Leaving out each end bridges the steps between pieces, which are under 1 %.
        scaled.append(np.geomspace(start, end, 100, endpoint=False))
        sea_level_pa.append(1e3 * np.exp(np.polynomial.polynomial.polyval(np.log(scaled[-1]), terms)))
    thinning = ambient_pa / STANDARD_PRESSURE_PA
    pressures_pa = np.concatenate(sea_level_pa) * thinning
    return Blast(
        np.concatenate(scaled) * (tnt_kg / thinning) ** (1 / 3),
        pressures_pa,
        {"tnt_kg": tnt_kg, "peak_overpressure_pa": float(pressures_pa[0])},
        KINGERY_BULMASH.used(),
    )


def tnt_mass_kg(substance: Substance, mass_kg: float, efficiency: float) -> float:
    """The TNT whose energy is the share `efficiency` of the heat of combustion. It rests on `TNT_ENERGY`."""
    heat_j_kg = heat_of_combustion_j_kg(substance, Message("vapour cloud explosion"))
    require_positive(mass_kg=mass_kg, efficiency=efficiency)
    require_within(0, 1, efficiency=efficiency)
    return efficiency * mass_kg * heat_j_kg / TNT_J_KG


def vessel_burst(
    substance: Substance,
    volume_m3: float,
    burst_pressure_pa: float,
    ambient_pa: float = STANDARD_PRESSURE_PA,
    *,
    liquid_mass_kg: float = 0.0,
    liquid_temperature_k: float | None = None,
) -> Blast:
    """The TNT curve for the energy of expansion, and never more than the shock that the vessel can start.

    The pressure is absolute. Without a temperature, the liquid is saturated at that pressure.
    The substance need not burn.
    """
    source = burst_source(
        substance, volume_m3, burst_pressure_pa, ambient_pa, liquid_mass_kg, liquid_temperature_k
    )
    tnt = tnt_equivalent(source.energy_j / TNT_J_KG, ambient_pa)
    peak_pa = min(source.shock_pa, float(tnt.overpressures_pa[0]))
    edge_m = tnt.distance_m(peak_pa)
    beyond_m = tnt.distances_m[tnt.distances_m > edge_m * (1 + 1e-9)]
    beyond_m = np.append(beyond_m, 2 * max(edge_m, tnt.distances_m[-1]))
    return replace(
        tnt,
        distances_m=np.append(edge_m, beyond_m),
        overpressures_pa=np.append(peak_pa, tnt.overpressure_pa(beyond_m)),
        facts=tnt.facts | {"energy_j": source.energy_j, "peak_overpressure_pa": peak_pa},
        models_used=source.models_used + tnt.models_used + TNT_ENERGY.used(),
    )


class BurstSource(NamedTuple):
    energy_j: float
    shock_pa: float  # the overpressure in the air at the vessel's wall
    models_used: ModelsUsed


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
