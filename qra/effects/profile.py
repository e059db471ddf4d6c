"""Footprints typed in as an intensity against distance, with a probit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qra.core.arrays import Floats
from qra.effects.footprint import Arcs
from qra.effects.probit import LETHALITY_CUT_OFF, Probit


@dataclass(frozen=True, eq=False)
class Profile:
    """Intensity is linear between rows, holds its first value before them and is zero beyond.

    `intensity` and `exposure` are in the probit's units. The profile applies within `opening_rad`,
    centred downwind.
    """

    distance_m: Floats
    intensity: Floats
    exposure: float
    probit: Probit
    indoor_factor: float = 1.0
    opening_rad: float = 2 * np.pi

    @property
    def turns(self) -> bool:
        return self.opening_rad < 2 * np.pi

    @property
    def reach_m(self) -> float:
        return float(self.steps_m.max(initial=0.0))

    @cached_property
    def steps_m(self) -> Floats:
        excess = self.intensity - self.probit.intensity(LETHALITY_CUT_OFF, self.exposure)
        lethal = excess >= 0
        row = np.flatnonzero(lethal[:-1] != lethal[1:])
        share = excess[row] / (excess[row] - excess[row + 1])
        cut_offs = self.distance_m[row] + share * np.diff(self.distance_m)[row]
        return np.append(cut_offs, self.distance_m[-1:] if lethal[-1] else [])

    @property
    def tips_m(self) -> Floats:
        return np.zeros(0)

    def lethality(self, radii_m: Floats) -> Floats:
        return self.probit.lethality(
            np.interp(radii_m, self.distance_m, self.intensity, right=0), self.exposure
        )

    def arcs(self, radii_m: Floats) -> Arcs:
        half = self.opening_rad / 2
        outdoors = self.lethality(radii_m)[:, None] * np.array([0.0, 1.0, 0.0])
        edges = np.tile([-np.pi, -half, half, np.pi], (len(radii_m), 1))
        return Arcs(edges, outdoors, outdoors * self.indoor_factor, outdoors)
