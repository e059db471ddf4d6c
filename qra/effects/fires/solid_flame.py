"""A steady flame as a solid body that radiates from its surface.

It is apart from fire.py, which the keys of a study import, since its view factor needs numba.
"""

import math
from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.model_info import ModelsUsed
from qra.effects.fires.fire import transmissivity
from qra.effects.fires.view_factor import Solid, view_factor


@dataclass(frozen=True, eq=False, kw_only=True)
class SolidFlame:
    solid: Solid
    side_w_m2: float
    ends_w_m2: float
    outline_m: Floats  # (points, 2): x, rising, and the half-width there of the ground that it covers
    water_vapour_pressure_pa: float
    turns: bool
    facts: dict[str, float]
    models_used: ModelsUsed
    duration_s: float = math.inf

    @property
    def extent_m(self) -> float:
        return float(np.hypot(*self.outline_m.T).max())

    def engulfs(self, x_m: Floats | float, y_m: Floats | float) -> Booleans:
        along_m, half_width_m = self.outline_m.T
        return np.abs(y_m) <= np.interp(x_m, along_m, half_width_m, left=-1.0, right=-1.0)

    def heat_flux_w_m2(
        self, x_m: Floats | float, y_m: Floats | float, height_m: Floats | float = 1.0
    ) -> Floats:
        unabsorbed = view_factor(self.solid, x_m, y_m, height_m, self.side_w_m2, self.ends_w_m2)
        return unabsorbed * transmissivity(self._path_m(x_m, y_m, height_m), self.water_vapour_pressure_pa)

    def _path_m(self, x_m: Floats | float, y_m: Floats | float, z_m: Floats | float) -> Floats:
        """The air crossed: from the nearest point of the axis, less the flame's radius there."""
        base, tip = self.solid
        start, (run, _, rise) = base.mean(axis=0), (tip - base).mean(axis=0)
        x, z = x_m - start[0], z_m - start[2]
        share = np.clip((x * run + z * rise) / (run**2 + rise**2), 0.0, 1.0)
        first, last = (np.linalg.norm(ring - ring.mean(axis=0), axis=1).max() for ring in self.solid)
        to_axis_m = np.sqrt((x - share * run) ** 2 + np.square(y_m) + (z - share * rise) ** 2)
        return np.maximum(to_axis_m - first - share * (last - first), 0.0)
