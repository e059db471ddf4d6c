"""Fireballs: a sphere of fixed size, height and brightness (Yellow Book, chapter 6)."""

import math
from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.messages import Message
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.arguments import require_positive, require_within
from qra.effects.atmosphere import Atmosphere
from qra.effects.fires.fire import (
    MAX_RADIATED_FRACTION,
    TRANSMISSIVITY,
    heat_of_combustion_j_kg,
    transmissivity,
)
from qra.effects.substance import Substance

FIREBALL = ModelInfo(
    "fireball model",
    "Yellow Book (CPR 14E), chapter 6: size, duration and Roberts's radiated fraction, as in Assael and "
    "Kakosimos (2010); the ranges are ours",
    "second-hand",
    {"mass_kg": (100, 1e6), "burst_pressure_pa": (2e5, 6e6), "molar_mass_g_mol": (16, 120)},
)
HEIGHT_AND_HEAT = ModelInfo(
    "height and net heat of a fireball",
    "Yellow Book (CPR 14E), chapter 6: the centre two radii up; less the heat that boils the liquid and "
    "warms it by 1,700 K",
    "unverified",
)
FLAME_RISE_K = 1700.0


@dataclass(frozen=True, kw_only=True)
class Fireball:
    radius_m: float
    centre_height_m: float
    emissive_power_w_m2: float
    radiated_fraction: float
    duration_s: float
    water_vapour_pressure_pa: float
    models_used: ModelsUsed
    turns: bool = False

    @property
    def extent_m(self) -> float:
        return self.radius_m

    @property
    def facts(self) -> dict[str, float]:
        return {
            "radius_m": self.radius_m,
            "centre_height_m": self.centre_height_m,
            "duration_s": self.duration_s,
            "emissive_power_kw_m2": self.emissive_power_w_m2 / 1e3,
            "radiated_fraction": self.radiated_fraction,
        }

    def engulfs(self, x_m: Floats | float, y_m: Floats | float) -> Booleans:
        return np.hypot(x_m, y_m) <= self.radius_m

    def heat_flux_w_m2(
        self, x_m: Floats | float, y_m: Floats | float, height_m: Floats | float = 1.0
    ) -> Floats:
        to_centre_m = np.maximum(np.hypot(np.hypot(x_m, y_m), self.centre_height_m - height_m), self.radius_m)
        passed = transmissivity(to_centre_m - self.radius_m, self.water_vapour_pressure_pa)
        return self.emissive_power_w_m2 * (self.radius_m / to_centre_m) ** 2 * passed


def fireball(
    substance: Substance,
    mass_kg: float,
    atmosphere: Atmosphere,
    *,
    burst_pressure_pa: float,
    liquid_temperature_k: float | None = None,
) -> Fireball:
    """`mass_kg` is the mass that burns in the fireball, and the pressure is absolute.

    Without `liquid_temperature_k`, a substance carried as a gas has no liquid, and any other starts at its
    boiling point, as in the Yellow Book.
    """
    heat_j_kg = heat_of_combustion_j_kg(substance, Message("fireball"))
    require_positive(mass_kg=mass_kg)
    # The margin lets a vessel at one atmosphere pass, and still stops a pressure in bar.
    require_within(atmosphere.pressure_pa / 2, math.inf, burst_pressure_pa=burst_pressure_pa)
    radius_m, duration_s = 3.24 * mass_kg**0.325, 0.852 * mass_kg**0.26
    # The floor is ours, for poor fuels that the deduction would leave with no heat.
    net_j_kg = max(heat_j_kg - _liquid_loss_j_kg(substance, liquid_temperature_k), heat_j_kg / 2)
    radiated_j_kg = min(0.00325 * burst_pressure_pa**0.32, MAX_RADIATED_FRACTION) * net_j_kg
    models_used = FIREBALL.used(
        mass_kg=mass_kg,
        burst_pressure_pa=burst_pressure_pa,
        molar_mass_g_mol=1e3 * substance.molar_mass_kg_mol,
    )
    return Fireball(
        radius_m=radius_m,
        centre_height_m=2 * radius_m,
        emissive_power_w_m2=radiated_j_kg * mass_kg / (4 * math.pi * radius_m**2 * duration_s),
        radiated_fraction=radiated_j_kg / heat_j_kg,
        duration_s=duration_s,
        water_vapour_pressure_pa=atmosphere.water_vapour_pressure_pa,
        models_used=models_used + HEIGHT_AND_HEAT.used() + TRANSMISSIVITY.used(),
    )


def _liquid_loss_j_kg(substance: Substance, liquid_temperature_k: float | None) -> float:
    if liquid_temperature_k is None:
        if substance.carried_as == "gas":
            return 0.0
        liquid_temperature_k = substance.boiling_point_k
    require_positive(liquid_temperature_k=liquid_temperature_k)
    rise_k = max(FLAME_RISE_K - (liquid_temperature_k - substance.boiling_point_k), 0.0)
    return substance.heat_of_vaporisation_j_kg + substance.liquid_heat_capacity_j_kg_k * rise_k
