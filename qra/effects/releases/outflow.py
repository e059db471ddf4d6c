"""Flow of gas, liquid and flashing liquid through an opening, and the emptying of a vessel."""

import math
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Term
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, GRAVITY_M_S2, Atmosphere
from qra.effects.releases.history import History
from qra.effects.releases.storage import REDUCED_TEMPERATURE, Storage

REDUCED_PRESSURE = Term("pressure over critical pressure", "quantity")
GAS_OUTFLOW = ModelInfo(
    "gas outflow model",
    "Yellow Book (CPR 14E), chapter 2: isentropic flow of an ideal gas; checked on its example 2.6.2.1",
    "second-hand",
    {"compressibility": (0.7, 1.25), REDUCED_PRESSURE: (0, 2.5)},
)
LIQUID_OUTFLOW = ModelInfo(
    "liquid outflow model",
    "Yellow Book (CPR 14E), chapter 2: Bernoulli's equation; checked on its example 2.6.4.1",
    "second-hand",
)
TWO_PHASE_OUTFLOW = ModelInfo(
    "two-phase outflow model",
    "Leung (1986), and Leung and Grolmes (1988): the omega method of homogeneous equilibrium",
    "unverified",
    {REDUCED_TEMPERATURE: (0, 0.9)},
)
STEPS = 200


class Throat(NamedTuple):
    flux_kg_m2_s: float
    expanded_velocity_m_s: float  # once at the air's pressure, with its momentum kept


def circle_m2(diameter_m: float) -> float:
    return math.pi * diameter_m**2 / 4


def circle_diameter_m(area_m2: float) -> float:
    return math.sqrt(4 * area_m2 / math.pi)


def gas_flux(
    pressure_pa: Floats | float, density_kg_m3: Floats | float, ratio: float, ambient_pa: float
) -> Floats:
    """The mass flux in kg/m²/s through a perfect nozzle, choked or not. `ratio` is cp/cv."""
    throat = np.clip(ambient_pa / pressure_pa, (2 / (ratio + 1)) ** (ratio / (ratio - 1)), 1.0)
    work = 2 * ratio / (ratio - 1) * (1 - throat ** ((ratio - 1) / ratio))
    return np.asarray(throat ** (1 / ratio) * np.sqrt(work * pressure_pa * density_kg_m3))


def bernoulli_flux(density_kg_m3: float, overpressure_pa: float, head_m: float) -> float:
    """The flux of liquid in kg/m²/s through a perfect nozzle. In a thin wall it has no time to flash."""
    return math.sqrt(2 * density_kg_m3 * (overpressure_pa + density_kg_m3 * GRAVITY_M_S2 * head_m))


def leung_omega(storage: Storage) -> float:
    """How fast a saturated liquid swells as its pressure falls: v/v₀ = 1 + ω·(p₀/p − 1)."""
    substance, kelvin = storage.substance, storage.temperature_k
    saturation_pa = substance.vapour_pressure_pa(kelvin)
    slope_pa_k = (saturation_pa - substance.vapour_pressure_pa(kelvin - 1e-3)) / 1e-3
    capacity_j_m3_k = substance.liquid_heat_capacity_j_kg_k * storage.liquid_density_kg_m3
    return capacity_j_m3_k * saturation_pa / (kelvin * slope_pa_k**2)


def leung_throat(omega: float, saturation_pa: float, density_kg_m3: float, ambient_pa: float) -> Throat:
    """Saturated liquid that flashes on its way out. It chokes at the pressure that passes most."""
    if saturation_pa <= ambient_pa:
        return Throat(0.0, 0.0)

    def flux_at(share: float) -> tuple[float, float]:
        work = max(-omega * math.log(share) - (omega - 1) * (1 - share), 0.0)
        velocity_m_s = math.sqrt(2 * work * saturation_pa / density_kg_m3)
        return velocity_m_s * density_kg_m3 / (1 + omega * (1 / share - 1)), velocity_m_s

    low, high = ambient_pa / saturation_pa, 1.0
    for _ in range(30):
        middle = (low + high) / 2
        sonic_kg_m2_s = middle * math.sqrt(saturation_pa * density_kg_m3 / omega)
        low, high = (middle, high) if flux_at(middle)[0] > sonic_kg_m2_s else (low, middle)
    flux, velocity_m_s = flux_at(low)
    return Throat(flux, velocity_m_s + (low * saturation_pa - ambient_pa) / flux if flux else 0.0)


def redlich_kwong_compressibility(storage: Storage) -> float:
    """Z = pv/RT of a gas."""
    reduced_k = storage.temperature_k / storage.substance.critical_temperature_k
    reduced_pa = storage.pressure_pa / storage.substance.critical_pressure_pa
    a, b = 0.42748 * reduced_pa / reduced_k**2.5, 0.08664 * reduced_pa / reduced_k
    roots = np.roots([1, -1, a - b - b * b, -a * b])
    return float(roots.real[np.abs(roots.imag) < 1e-9].max())


def gas_density(storage: Storage) -> tuple[float, ModelsUsed]:
    """The density in kg/m³: the greater of the real gas's and the ideal gas's, which errs high."""
    compressibility = redlich_kwong_compressibility(storage)
    ideal_kg_m3 = storage.pressure_pa * storage.substance.molar_mass_kg_mol
    ideal_kg_m3 /= GAS_CONSTANT_J_MOL_K * storage.temperature_k
    models_used = GAS_OUTFLOW.used(compressibility=compressibility)
    if storage.temperature_k < 2.5 * storage.substance.critical_temperature_k:  # hydrogen is far above it
        reduced = storage.pressure_pa / storage.substance.critical_pressure_pa
        models_used += GAS_OUTFLOW.used(**{REDUCED_PRESSURE: reduced})
    return ideal_kg_m3 / min(compressibility, 1.0), models_used


def blow_down(
    storage: Storage, mass_kg: float, area_m2: float, atmosphere: Atmosphere, steps: int = STEPS
) -> History:
    """Gas that leaves a vessel with no heat from its walls, until it is at the air's pressure.

    `area_m2` includes the discharge coefficient. The time is integrated over the mass, so no step
    can take more than is there.
    """
    ratio = storage.substance.heat_capacity_ratio
    # The steps crowd at the start, for slow leaks, and at the end, where the flow dies away.
    progress = (1 - np.cos(np.linspace(0, math.pi, 2 * steps + 1))) / 2
    logs = progress * math.log(atmosphere.pressure_pa / storage.pressure_pa) / ratio
    left = np.exp(logs[1::2])
    density_kg_m3 = gas_density(storage)[0] * left
    fluxes = gas_flux(storage.pressure_pa * left**ratio, density_kg_m3, ratio, atmosphere.pressure_pa)
    released_kg = -mass_kg * np.expm1(logs[::2])
    steps_s = np.diff(released_kg) / (area_m2 * fluxes)
    return History(np.append(0.0, np.cumsum(steps_s)), released_kg)


def drained_kg(time_s: Floats, mass_kg: float, first_kg_s: float, last_kg_s: float) -> Floats:
    """Where the head falls in step with the mass, the rate falls in step with time (Torricelli)."""
    progress = np.minimum(time_s * (first_kg_s + last_kg_s) / (2 * mass_kg), 1.0)
    slowing = (first_kg_s - last_kg_s) / (first_kg_s + last_kg_s)
    return mass_kg * progress * (1 + slowing * (1 - progress))


def drain(
    storage: Storage, mass_kg: float, area_m2: float, atmosphere: Atmosphere, steps: int = STEPS
) -> History:
    """Liquid that leaves the bottom of an upright tank, whose pressure holds."""
    density_kg_m3, overpressure_pa = storage.liquid_density_kg_m3, storage.overpressure_pa(atmosphere)
    first_kg_s = area_m2 * bernoulli_flux(density_kg_m3, overpressure_pa, storage.liquid_head_m)
    last_kg_s = area_m2 * bernoulli_flux(density_kg_m3, overpressure_pa, 0.0)
    time_s = 2 * mass_kg / (first_kg_s + last_kg_s) * np.linspace(0, 1, steps + 1) ** 2
    return History(time_s, drained_kg(time_s, mass_kg, first_kg_s, last_kg_s))
