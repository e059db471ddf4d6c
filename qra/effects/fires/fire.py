"""The interface of every fire, the solid flame that most of them are, and absorption by the air."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.fires.view_factor import Solid, view_factor
from qra.effects.substance import Substance

# Our limit, at the top of the usual range: no correlation is followed past it.
MAX_RADIATED_FRACTION = 0.4

TRANSMISSIVITY = ModelInfo(
    "transmissivity of humid air", "Yellow Book (CPR 14E), chapter 6: 2.02·(p_w·x)^−0.09", "second-hand"
)


class Fire(Protocol):
    """x is downwind from the source and y is crosswind. They broadcast, and fields are symmetric in y."""

    @property
    def extent_m(self) -> float:
        """The farthest distance from the source that it engulfs."""

    @property
    def duration_s(self) -> float:
        """Infinite for a steady fire."""

    @property
    def turns(self) -> bool:
        """Whether it depends on the wind's direction."""

    @property
    def facts(self) -> dict[str, float]:
        """Figures for users, with the unit in each name."""

    @property
    def models_used(self) -> ModelsUsed: ...

    def heat_flux_w_m2(
        self, x_m: Floats | float, y_m: Floats | float, height_m: Floats | float = 1.0
    ) -> Floats:
        """The flux on the worst-oriented receiver, after absorption. In the flame, its emissive power."""

    def engulfs(self, x_m: Floats | float, y_m: Floats | float) -> Booleans:
        """Whether a point is in the flame, or on the ground that it covers."""


def transmissivity(path_m: Floats, water_vapour_pressure_pa: float) -> Floats:
    """The share of radiation that crosses `path_m` of air.

    The fit is for 1e4 to 1e5 Pa·m. It is followed beyond, and held at 1 for short paths or dry air.
    """
    return np.minimum(1.0, 2.02 * np.maximum(water_vapour_pressure_pa * path_m, 1.0) ** -0.09)


def heat_of_combustion_j_kg(substance: Substance, event: str) -> float:
    """Refuses a substance that does not burn. `event` is a message that names the fire or the explosion."""
    if not substance.heat_of_combustion_j_kg:
        raise QraError(
            "{name} does not burn, so it makes no {event}: choose another effect, or give the substance a "
            "heat of combustion",
            name=substance.name,
            event=event,
        )
    return substance.heat_of_combustion_j_kg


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
