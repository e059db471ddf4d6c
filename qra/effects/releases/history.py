"""A mass that grows with time, and the steady flow that stands for it."""

from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Floats

COUNTED_S = 1800.0  # the longest exposure to a toxic cloud
FIRE_S = 20.0  # the longest exposure to a fire


@dataclass(frozen=True)
class History:
    """Mass against time from 0, straight between its points. A first mass above 0 came all at once."""

    time_s: Floats
    mass_kg: Floats

    @classmethod
    def steady(cls, rate_kg_s: float, duration_s: float) -> "History":
        return cls(np.array([0.0, duration_s]), np.array([0.0, rate_kg_s * duration_s]))

    @classmethod
    def at_once(cls, mass_kg: float) -> "History":
        return cls(np.array([0.0, COUNTED_S]), np.full(2, float(mass_kg)))

    @property
    def total_kg(self) -> float:
        return float(self.mass_kg[-1])

    @property
    def rates_kg_s(self) -> Floats:
        """The rate in each interval."""
        return np.maximum(np.diff(self.mass_kg), 0) / np.diff(self.time_s)

    @property
    def steady_rate_kg_s(self) -> float:
        """∫q² dt / ∫q dt: a steady flow at this rate has the same mass, and the same toxic load for n = 2."""
        masses_kg = np.diff(self.mass_kg)
        return float(self.rates_kg_s @ masses_kg / masses_kg.sum()) if masses_kg.any() else 0.0

    def mass_at(self, time_s: float) -> float:
        return float(np.interp(time_s, self.time_s, self.mass_kg))

    def rates_at(self, time_s: Floats) -> Floats:
        return np.append(self.rates_kg_s, 0.0)[np.searchsorted(self.time_s, time_s, side="right") - 1]

    def until(self, end_s: float) -> "History":
        if end_s >= self.time_s[-1]:
            return self
        kept = self.time_s < end_s * (1 - 1e-9)
        return History(
            np.append(self.time_s[kept], end_s), np.append(self.mass_kg[kept], self.mass_at(end_s))
        )

    def share(self, fraction: float) -> "History":
        return History(self.time_s, self.mass_kg * fraction)
