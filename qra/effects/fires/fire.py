"""The interface of every fire, and absorption by the air."""

from typing import Protocol

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.core.model_info import ModelInfo, ModelsUsed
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
