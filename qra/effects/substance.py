"""The properties of a substance that the physical models use."""

import math
from dataclasses import dataclass
from typing import Literal

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, STANDARD_PRESSURE_PA
from qra.effects.probit import Probit

State = Literal["liquid", "liquefied", "refrigerated", "gas"]
REFERENCE_TEMPERATURE_K = 288.15
_VAPOUR_PRESSURE, _LIQUID_DENSITY = Message("vapour pressure"), Message("liquid density")
_HEAT_OF_VAPORISATION = Message("heat of vaporisation")


def wagner_terms(reduced_temperature: float) -> tuple[float, float, float, float]:
    """ln(p/p_critical) is a weighted sum of these: Wagner's equation, in its 2.5-5 form."""
    gap = 1 - reduced_temperature
    first = gap / reduced_temperature
    return first, first * gap**0.5, first * gap**1.5, first * gap**4


@dataclass(frozen=True, kw_only=True, repr=False)
class Substance:
    name: str  # a `Term` for a substance of the library, so that messages can show its French name
    carried_as: State  # liquefied is under its own pressure; refrigerated, at its boiling point
    molar_mass_kg_mol: float
    boiling_point_k: float  # at 1 atm; of a substance that sublimes, its sublimation point
    critical_temperature_k: float
    critical_pressure_pa: float
    heat_capacity_ratio: float
    gas_heat_capacity_j_kg_k: float
    liquid_heat_capacity_j_kg_k: float
    heat_of_vaporisation_j_kg: float  # at the boiling point
    liquid_density_kg_m3: float  # at the boiling point, or at 15 °C if that is lower
    # None where it does not burn.
    heat_of_combustion_j_kg: float | None = None  # the lower one
    lower_flammable_limit: float | None = None  # by volume, from 0 to 1
    upper_flammable_limit: float | None = None
    burning_rate_kg_m2_s: float | None = None  # of a large pool on land; None to estimate it
    flame: Literal["sooty", "luminous", "clear"] | None = None  # petrol; LNG and LPG; hydrogen and methanol
    toxic_probit: Probit | None = None  # for mg/m³ and minutes

    flash_point_k: float | None = None
    schmidt_number: float = 0.8  # of the vapour in air; heavy vapours have more, and evaporate more slowly
    carried_at_k: float | None = None  # where that is neither the air's temperature nor the boiling point
    # Wagner's last three weights. The first follows from the boiling point, so that it always holds.
    vapour_pressure_shape: tuple[float, float, float] | None = None
    # Only where there is no liquid at 1 atm. The heat of vaporisation is then that of sublimation,
    # and the liquid's density is that at the triple point.
    triple_point_k: float | None = None
    triple_point_pressure_pa: float | None = None
    heat_of_fusion_j_kg: float = 0.0
    caution: str | None = None  # what the models miss about it, as a notice for every release

    def __repr__(self) -> str:
        return f"<Substance: {self.name}>"

    @property
    def sublimes(self) -> bool:
        return self.triple_point_k is not None

    def vapour_pressure_pa(self, temperature_k: float) -> float:
        """The vapour pressure over the liquid, or over a solid that sublimes, up to the critical point.

        Wagner's equation through the boiling and critical points. A substance with no
        `vapour_pressure_shape` has Clausius and Clapeyron's line from the boiling point.
        """
        self._refuse_above_critical(temperature_k, _VAPOUR_PRESSURE)
        anchor_k = self.triple_point_k or self.boiling_point_k
        anchor_pa = self.triple_point_pressure_pa or STANDARD_PRESSURE_PA
        if self.sublimes and temperature_k < anchor_k:
            slope_k = math.log(anchor_pa / STANDARD_PRESSURE_PA) / (1 / self.boiling_point_k - 1 / anchor_k)
        elif self.vapour_pressure_shape is None:
            heat_j_kg = self.heat_of_vaporisation_j_kg - self.heat_of_fusion_j_kg
            slope_k = heat_j_kg * self.molar_mass_kg_mol / GAS_CONSTANT_J_MOL_K
        else:
            b, c, d = self.vapour_pressure_shape
            w, x, y, z = wagner_terms(anchor_k / self.critical_temperature_k)
            a = (math.log(anchor_pa / self.critical_pressure_pa) - b * x - c * y - d * z) / w
            w, x, y, z = wagner_terms(temperature_k / self.critical_temperature_k)
            return self.critical_pressure_pa * math.exp(a * w + b * x + c * y + d * z)
        return anchor_pa * math.exp(slope_k * (1 / anchor_k - 1 / temperature_k))

    def boiling_point_at(self, pressure_pa: float) -> float:
        """In kelvins: the inverse of `vapour_pressure_pa`, and the critical point above its pressure."""
        if pressure_pa == STANDARD_PRESSURE_PA:
            return self.boiling_point_k
        low_k, high_k = 0.3 * self.boiling_point_k, self.critical_temperature_k
        for _ in range(50):
            middle_k = (low_k + high_k) / 2
            if self.vapour_pressure_pa(middle_k) > pressure_pa:
                high_k = middle_k
            else:
                low_k = middle_k
        return low_k

    def liquid_density_at(self, temperature_k: float) -> float:
        """In kg/m³, when saturated: Rackett's equation through `liquid_density_kg_m3`."""
        self._refuse_above_critical(temperature_k, _LIQUID_DENSITY)
        critical_k = self.critical_temperature_k
        known_k = self.triple_point_k or min(self.boiling_point_k, REFERENCE_TEMPERATURE_K)
        ideal_kg_m3 = self.critical_pressure_pa * self.molar_mass_kg_mol / (GAS_CONSTANT_J_MOL_K * critical_k)
        power = (1 + (1 - temperature_k / critical_k) ** (2 / 7)) / (
            1 + (1 - known_k / critical_k) ** (2 / 7)
        )
        return ideal_kg_m3 * (self.liquid_density_kg_m3 / ideal_kg_m3) ** power

    def heat_of_vaporisation_at(self, temperature_k: float) -> float:
        """In J/kg, of the liquid: Watson's rule."""
        self._refuse_above_critical(temperature_k, _HEAT_OF_VAPORISATION)
        known_k = self.triple_point_k or self.boiling_point_k
        share = (self.critical_temperature_k - temperature_k) / (self.critical_temperature_k - known_k)
        return (self.heat_of_vaporisation_j_kg - self.heat_of_fusion_j_kg) * share**0.38

    def _refuse_above_critical(self, temperature_k: float, quantity: str) -> None:
        if temperature_k > self.critical_temperature_k:
            raise QraError(
                "{name} has no {quantity} at {temperature_k:.1f} K, above its critical point of "
                "{critical_k:.1f} K. Treat it as a gas, or give a lower temperature.",
                name=self.name,
                quantity=quantity,
                temperature_k=temperature_k,
                critical_k=self.critical_temperature_k,
            )
