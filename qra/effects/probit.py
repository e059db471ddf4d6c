"""Probit functions: from an intensity and a time to a share of people killed."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from qra.core.arrays import Floats

# Lower lethality counts as none, as in the INERIS note on transport risk indicators (2018, §2.1).
LETHALITY_CUT_OFF = 0.01


@dataclass(frozen=True)
class Probit:
    """Y = a + b·ln(exposure · intensityⁿ) and lethality Φ(Y − 5), in the units of the constants."""

    a: float
    b: float
    n: float

    def lethality(self, intensity: Floats, exposure: Floats | float) -> Floats:
        with np.errstate(divide="ignore"):
            share = ndtr(self.a + self.b * (np.log(exposure) + self.n * np.log(intensity)) - 5)
        return np.where(share >= LETHALITY_CUT_OFF, share, 0.0)

    def intensity(self, lethality: float, exposure: float) -> float:
        """The intensity that kills the given share."""
        with np.errstate(over="ignore"):
            return float(np.exp(((ndtri(lethality) + 5 - self.a) / self.b - np.log(exposure)) / self.n))
