"""How a substance is held, and what it falls on."""

from dataclasses import dataclass
from typing import Literal, get_args

from qra.core.errors import QraError
from qra.core.messages import Term
from qra.effects.arguments import require_choice, require_not_negative, require_positive
from qra.effects.atmosphere import Atmosphere
from qra.effects.substance import State, Substance

REDUCED_TEMPERATURE = Term("temperature over critical temperature", "quantity")
USUAL_LIQUID_HEAD_M = 2.0  # a full road or rail tank, holed at the bottom
# A saturation pressure that a user reads from another table must not be refused.
_SATURATION_MARGIN = 1.03


@dataclass(frozen=True)
class Ground:
    surface: Literal["land", "water"] = "land"
    bund_area_m2: float | None = None

    def __post_init__(self) -> None:
        require_choice("surface", self.surface, ("land", "water"))
        if self.bund_area_m2 is not None:
            require_positive(bund_area_m2=self.bund_area_m2)


@dataclass(frozen=True)
class Storage:
    """A substance in its vessel. A state that cannot exist is refused.

    The three liquid states differ only in the defaults that `usual_storage` gives them.
    """

    substance: Substance
    state: State
    temperature_k: float
    pressure_pa: float  # absolute, above the liquid
    liquid_head_m: float = USUAL_LIQUID_HEAD_M

    def __post_init__(self) -> None:
        substance, name, kelvin = self.substance, self.substance.name, self.temperature_k
        _check_temperature(substance, self.state, kelvin)
        require_positive(pressure_pa=self.pressure_pa)
        require_not_negative(liquid_head_m=self.liquid_head_m)
        if kelvin >= substance.critical_temperature_k:
            return
        saturation_pa = substance.vapour_pressure_pa(kelvin)
        fields = {"kelvin": kelvin, "bar": self.pressure_pa / 1e5, "saturation_bar": saturation_pa / 1e5}
        if self.is_gas and self.pressure_pa > saturation_pa * _SATURATION_MARGIN:
            raise QraError(
                "{name} is not a gas at {kelvin:.1f} K and {bar:.3g} bar absolute: it condenses above "
                "{saturation_bar:.3g} bar. Hold it as a liquid, or give a lower pressure or a higher "
                "temperature.",
                name=name,
                **fields,
            )
        if not self.is_gas and saturation_pa > self.pressure_pa * _SATURATION_MARGIN:
            raise QraError(
                "{name} boils at {kelvin:.1f} K and {bar:.3g} bar absolute: it needs {saturation_bar:.3g} "
                "bar to stay liquid. Hold it as liquefied with no pressure given, or give a lower "
                "temperature.",
                name=name,
                **fields,
            )

    @property
    def is_gas(self) -> bool:
        return self.state == "gas"

    @property
    def liquid_density_kg_m3(self) -> float:
        return self.substance.liquid_density_at(self.temperature_k)

    def overpressure_pa(self, atmosphere: Atmosphere) -> float:
        if self.pressure_pa * _SATURATION_MARGIN < atmosphere.pressure_pa:
            raise QraError(
                "the pressure of {name}, {bar:.3g} bar, is below the air's. Give an absolute pressure.",
                name=self.substance.name,
                bar=self.pressure_pa / 1e5,
            )
        return max(self.pressure_pa - atmosphere.pressure_pa, 0.0)


def usual_storage(
    substance: Substance,
    atmosphere: Atmosphere,
    state: State | None = None,
    temperature_k: float | None = None,
    pressure_pa: float | None = None,
    liquid_head_m: float = USUAL_LIQUID_HEAD_M,
) -> Storage:
    """A storage whose missing values follow from how the substance is usually carried.

    A gas with no pressure is at the air's. That suits a vent; a hole or a pipeline refuses it.
    """
    state = state or substance.carried_as
    if temperature_k is None:
        if state == substance.carried_as and substance.carried_at_k is not None:
            temperature_k = substance.carried_at_k
        elif state == "refrigerated":
            temperature_k = substance.boiling_point_at(atmosphere.pressure_pa)
        else:
            temperature_k = atmosphere.temperature_k
    _check_temperature(substance, state, temperature_k)
    if pressure_pa is None:
        pressure_pa = atmosphere.pressure_pa
        if state in ("liquefied", "refrigerated"):
            pressure_pa = max(pressure_pa, substance.vapour_pressure_pa(temperature_k))
    storage = Storage(substance, state, temperature_k, pressure_pa, liquid_head_m)
    storage.overpressure_pa(atmosphere)
    return storage


def _check_temperature(substance: Substance, state: State, kelvin: float) -> None:
    name = substance.name
    require_choice("state", state, get_args(State))
    require_positive(temperature_k=kelvin)
    if kelvin < 0.4 * substance.boiling_point_k:
        raise QraError(
            "{name} is frozen at {kelvin:.1f} K. Check the temperature and its unit.",
            name=name,
            kelvin=kelvin,
        )
    if state == "gas":
        return
    if kelvin >= substance.critical_temperature_k:
        raise QraError(
            "{name} cannot be liquid at {kelvin:.1f} K, above its critical point of "
            "{critical_k:.1f} K. Hold it as a gas, or give a lower temperature.",
            name=name,
            kelvin=kelvin,
            critical_k=substance.critical_temperature_k,
        )
    if substance.triple_point_k is not None and kelvin < substance.triple_point_k:
        raise QraError(
            "{name} is solid at {kelvin:.1f} K, and has no liquid at the air's pressure. Hold it as "
            "liquefied, above {triple_point_k:.1f} K.",
            name=name,
            kelvin=kelvin,
            triple_point_k=substance.triple_point_k,
        )
