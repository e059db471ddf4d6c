"""The fire of a ruptured natural gas pipeline, held to the regulatory impact radius."""

from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.fires.fire import Fire

IMPACT_FLUX_W_M2 = 15_800.0
IMPACT_RADIUS = ModelInfo(
    "impact radius of a gas pipeline",
    "49 CFR 192.903, 0.69·d·√p; the 15.8 kW/m² that it stands for is from memory",
    "unverified",
)


@dataclass(frozen=True)
class AtLeastImpactRadius:
    """A jet fire whose flux is never below that of the point source behind the impact radius.

    In a light wind a free jet stands tall, whereas a real crater would spread the flame along the ground.
    """

    jet: Fire
    radius_m: float
    turns = True
    duration_s = np.inf

    @property
    def extent_m(self) -> float:
        return self.jet.extent_m

    @property
    def facts(self) -> dict[str, float]:
        return self.jet.facts | {"impact_radius_m": self.radius_m}

    @property
    def basis(self) -> ModelsUsed:
        return self.jet.basis + IMPACT_RADIUS.used()

    def heat_flux_w_m2(
        self, x_m: Floats | float, y_m: Floats | float, height_m: Floats | float = 1.0
    ) -> Floats:
        point_w_m2 = IMPACT_FLUX_W_M2 * self.radius_m**2 / (np.hypot(x_m, y_m) ** 2 + 1e-9)
        brightest_w_m2 = 1000 * self.jet.facts["emissive_power_kw_m2"]
        return np.maximum(self.jet.heat_flux_w_m2(x_m, y_m, height_m), np.minimum(point_w_m2, brightest_w_m2))

    def engulfs(self, x_m: Floats | float, y_m: Floats | float) -> Booleans:
        return self.jet.engulfs(x_m, y_m)
