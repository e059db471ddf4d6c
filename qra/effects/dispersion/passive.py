"""How the air's own turbulence spreads a gas: the σ curves, and reflection at the ground."""

import math

import numpy as np
from numpy.typing import ArrayLike

from qra.core.arrays import Floats
from qra.core.messages import Term
from qra.core.model_info import ModelInfo

DISTANCE = Term("distance in m", "quantity")
AVERAGING_TIME = Term("averaging time in s", "quantity")
SPREAD = ModelInfo(
    "passive dispersion curves",
    "Yellow Book: power laws for σy and σz, corrected for roughness and averaging time; σx = 0.13·x",
    "unverified",  # the power laws are second-hand; their corrections are unverified
    {DISTANCE: (0, 10_000), AVERAGING_TIME: (0, 3600)},
)

# σ = a·x^b in m, for ten minutes over a roughness of 0.1 m.
CROSSWIND = {
    "A": (0.527, 0.865),
    "B": (0.371, 0.866),
    "C": (0.209, 0.897),
    "D": (0.128, 0.905),
    "E": (0.098, 0.902),
    "F": (0.065, 0.902),
}
VERTICAL = {
    "A": (0.28, 0.90),
    "B": (0.23, 0.85),
    "C": (0.22, 0.80),
    "D": (0.20, 0.76),
    "E": (0.15, 0.73),
    "F": (0.12, 0.67),
}
ALONG_WIND = 0.13  # σx over the distance travelled
NEAREST_M = 100.0  # the curves start here; nearer, a cloud grows in proportion to distance
SHORTEST_AVERAGING_S = 18.75  # at which σy is half that of ten minutes: a plume that does not meander


def sigma_y_m(distance_m: ArrayLike, stability: str, averaging_s: float = 600.0) -> Floats:
    """Crosswind spread, with the meander of the averaging time."""
    distance = np.asarray(distance_m, dtype=float)
    factor, power = CROSSWIND[stability]
    meander = (max(averaging_s, SHORTEST_AVERAGING_S) / 600) ** 0.2
    return meander * factor * distance * np.maximum(distance, NEAREST_M) ** (power - 1)


def sigma_z_m(distance_m: ArrayLike, stability: str, roughness_m: float = 0.1) -> Floats:
    """Vertical spread. Roughness matters less as the cloud deepens."""
    distance = np.asarray(distance_m, dtype=float)
    factor, power = VERTICAL[stability]
    on_curve = np.maximum(distance, NEAREST_M)
    return factor * distance * on_curve ** (power - 1) * (10 * roughness_m) ** (0.53 * on_curve**-0.22)


def _normal_per_m(offset_m: ArrayLike, sigma_m: ArrayLike) -> Floats:
    return np.exp(-0.5 * np.divide(offset_m, sigma_m) ** 2) / np.multiply(math.sqrt(2 * math.pi), sigma_m)


def reflected_per_m(height_m: ArrayLike, centre_m: ArrayLike, sigma_m: ArrayLike) -> Floats:
    """The share of a cloud in each metre of height, over ground that absorbs none."""
    direct = _normal_per_m(np.subtract(height_m, centre_m), sigma_m)
    return direct + _normal_per_m(np.add(height_m, centre_m), sigma_m)
