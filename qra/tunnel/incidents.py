"""What can happen in a tube."""

import math
from dataclasses import dataclass
from typing import Literal

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.effects.arguments import require_positive, require_within
from qra.effects.fires.fire import heat_of_combustion_j_kg
from qra.effects.substance import Substance
from qra.tunnel.tube import require_choice

BURNING_FATES = {
    "fire": Message("fire"),
    "flash_fire": Message("flash fire"),
    "explosion": Message("explosion"),
}


@dataclass(frozen=True, kw_only=True)
class LorryFire:
    peak_w: float

    def __post_init__(self) -> None:
        require_positive(peak_w=self.peak_w)


@dataclass(frozen=True, kw_only=True)
class Leak:
    substance: Substance
    mass_kg: float
    duration_s: float  # 0 for all at once
    airborne_fraction: float  # the rest falls to a pool
    fate: Literal["fire", "toxic", "flash_fire", "explosion"]

    def __post_init__(self) -> None:
        require_positive(mass_kg=self.mass_kg)
        require_within(0, math.inf, duration_s=self.duration_s)
        require_within(0, 1, airborne_fraction=self.airborne_fraction)
        require_choice(Message("the fate of a leak"), self.fate, "fire", "toxic", "flash_fire", "explosion")
        if self.fate != "toxic":
            heat_of_combustion_j_kg(self.substance, BURNING_FATES[self.fate])
        elif self.substance.toxic_probit is None:
            raise QraError(
                "{name} has no toxic probit: give one, or choose another effect", name=self.substance.name
            )


@dataclass(frozen=True, kw_only=True)
class Burst:
    substance: Substance
    mass_kg: float
    burning_kg: float  # what does not burn is a toxic cloud, if the substance has a probit
    pressure_pa: float  # absolute
    volume_m3: float | None = None  # None for the volume that the mass needs
    is_gas: bool = False
    liquid_temperature_k: float | None = None  # None for its boiling point at that pressure
    delay_s: float = 0.0  # from the accident to the burst

    def __post_init__(self) -> None:
        require_positive(mass_kg=self.mass_kg, pressure_pa=self.pressure_pa)
        require_within(0, self.mass_kg, burning_kg=self.burning_kg)
        require_within(0, math.inf, delay_s=self.delay_s)
        if self.volume_m3 is not None:
            require_positive(volume_m3=self.volume_m3)
        if self.burning_kg:
            heat_of_combustion_j_kg(self.substance, Message("fireball"))


@dataclass(frozen=True, kw_only=True)
class Charge:
    tnt_kg: float
    delay_s: float = 0.0

    def __post_init__(self) -> None:
        require_positive(tnt_kg=self.tnt_kg)


Incident = LorryFire | Leak | Burst | Charge
