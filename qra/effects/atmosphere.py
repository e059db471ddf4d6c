"""The air near the ground in one weather class."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qra.core.arrays import Floats
from qra.core.messages import Term
from qra.core.model_info import ModelInfo

GAS_CONSTANT_J_MOL_K = 8.314462618
GRAVITY_M_S2 = 9.80665
STANDARD_PRESSURE_PA = 101_325.0
AIR_MOLAR_MASS_KG_MOL = 0.028965
WATER_MOLAR_MASS_KG_MOL = 0.018015
VON_KARMAN = 0.4
WIND_HEIGHT_M = 10.0

WIND_SPEED = Term("wind speed in m/s", "quantity")
ROUGHNESS = Term("roughness in m", "quantity")
WIND_PROFILE = ModelInfo(
    "wind profile",
    "Monin-Obukhov similarity with Businger and Dyer's functions; Obukhov lengths after Pasquill (1974)",
    "unverified",
    {WIND_SPEED: (1, 20), ROUGHNESS: (0.0001, 1.5)},
)
# The Obukhov length is a·z₀^b, in m. Second-hand, from GasDispersion.jl.
_OBUKHOV = {
    "A": (-11.4, 0.10),
    "B": (-26.0, 0.17),
    "C": (-123.0, 0.30),
    "D": (math.inf, 0.0),
    "E": (123.0, 0.30),
    "F": (26.0, 0.17),
}


def inverse_obukhov_of_class_per_m(stability: str, roughness_m: float) -> float:
    """1/L: negative in unstable air, and 0 in neutral air."""
    length_m, power = _OBUKHOV[stability]
    return 1 / (length_m * roughness_m**power)


def nearest_stability(inverse_obukhov_per_m: float, roughness_m: float) -> str:
    """The Pasquill class whose 1/L is nearest to a measured one."""
    return min(
        _OBUKHOV,
        key=lambda name: abs(inverse_obukhov_of_class_per_m(name, roughness_m) - inverse_obukhov_per_m),
    )


def _businger_dyer(height_over_length: Floats) -> Floats:
    """ψ, what stability takes from the logarithmic profile (Paulson's integral in unstable air)."""
    root = (1 - 16 * np.minimum(height_over_length, 0)) ** 0.25
    unstable = np.log((1 + root) ** 2 * (1 + root**2) / 8) - 2 * np.arctan(root) + math.pi / 2
    return unstable - 5 * np.maximum(height_over_length, 0)


@dataclass(frozen=True)
class Atmosphere:
    stability: str  # Pasquill's class, A to F
    wind_speed_m_s: float  # at 10 m
    temperature_k: float
    relative_humidity: float  # from 0 to 1
    roughness_m: float
    pressure_pa: float = STANDARD_PRESSURE_PA
    inverse_obukhov_per_m: float | None = None  # as measured; otherwise it follows from the class

    @property
    def water_vapour_pressure_pa(self) -> float:
        """Magnus's formula over water."""
        celsius = self.temperature_k - 273.15
        return self.relative_humidity * 610.94 * math.exp(17.625 * celsius / (celsius + 243.04))

    @property
    def density_kg_m3(self) -> float:
        water = self.water_vapour_pressure_pa / self.pressure_pa
        molar_mass = (1 - water) * AIR_MOLAR_MASS_KG_MOL + water * WATER_MOLAR_MASS_KG_MOL
        return self.pressure_pa * molar_mass / (GAS_CONSTANT_J_MOL_K * self.temperature_k)

    @property
    def stratification_per_m(self) -> float:
        """The inverse of the Obukhov length: as measured, or else that of the class."""
        if self.inverse_obukhov_per_m is not None:
            return self.inverse_obukhov_per_m
        return inverse_obukhov_of_class_per_m(self.stability, self.roughness_m)

    @property
    def friction_velocity_m_s(self) -> float:
        return VON_KARMAN * self.wind_speed_m_s / float(self._profile(WIND_HEIGHT_M))

    def wind_at_m_s(self, height_m: ArrayLike) -> Floats:
        """The mean wind in the surface layer, from 0 at the ground."""
        return self.friction_velocity_m_s / VON_KARMAN * self._profile(height_m)

    def _profile(self, height_m: ArrayLike) -> Floats:
        # Heights count from z₀, so that the profile holds down to the ground however rough it is.
        shifted_m = np.asarray(height_m, dtype=float) + self.roughness_m
        per_m = self.stratification_per_m
        at_ground = _businger_dyer(np.asarray(self.roughness_m * per_m))
        return np.log(shifted_m / self.roughness_m) - _businger_dyer(shifted_m * per_m) + at_ground
