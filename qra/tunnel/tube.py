"""A tube, its ventilation, its traffic and the response to an accident. Forward is towards +x."""

import math
from dataclasses import dataclass
from typing import Literal

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message
from qra.effects.arguments import require_positive, require_within
from qra.effects.atmosphere import AIR_MOLAR_MASS_KG_MOL, GAS_CONSTANT_J_MOL_K, STANDARD_PRESSURE_PA


def require_choice(what: Message, given: str, *known: str) -> None:
    if given not in known:
        raise QraError(
            "{what} cannot be '{given}'. {cure}", what=what, given=given, cure=suggestion(given, known)
        )


@dataclass(frozen=True, kw_only=True)
class Tube:
    length_m: float
    area_m2: float
    height_m: float
    width_m: float
    gradient_percent: float = 0.0  # uphill forward is positive
    exits_m: tuple[float, ...] = ()  # emergency exits; the portals are exits too
    drainage: Literal["continuous", "gullies", "none"] = "none"
    drain_spacing_m: float | None = None  # of gullies
    air_temperature_k: float = 288.15

    def __post_init__(self) -> None:
        require_positive(
            length_m=self.length_m, area_m2=self.area_m2, height_m=self.height_m, width_m=self.width_m
        )
        require_within(-30, 30, gradient_percent=self.gradient_percent)
        require_within(220, 330, air_temperature_k=self.air_temperature_k)
        require_choice(Message("the drainage"), self.drainage, "continuous", "gullies", "none")
        if self.drainage == "gullies":
            require_positive(drain_spacing_m=self.drain_spacing_m or 0.0)
        for exit_m in self.exits_m:
            if not 0 <= exit_m <= self.length_m:
                raise QraError(
                    "the exit at {exit_m:g} m is outside the tube: give 0 to {length_m:g} m",
                    exit_m=exit_m,
                    length_m=self.length_m,
                )

    @property
    def ways_out_m(self) -> list[float]:
        """The portals and the exits, in order."""
        return sorted({0.0, float(self.length_m), *map(float, self.exits_m)})

    @property
    def perimeter_m(self) -> float:
        """The perimeter of a rectangle of the same height and area."""
        return 2 * (self.height_m + self.area_m2 / self.height_m)

    @property
    def air_kg_m3(self) -> float:
        return STANDARD_PRESSURE_PA * AIR_MOLAR_MASS_KG_MOL / (GAS_CONSTANT_J_MOL_K * self.air_temperature_k)


@dataclass(frozen=True, kw_only=True)
class Ventilation:
    kind: Literal["natural", "longitudinal", "extraction"]
    natural_speed_m_s: float = 0.0  # the signed draught when no fan runs
    air_speed_m_s: float = 0.0  # what longitudinal fans reach, forward, with a fire
    extraction_m3_s: float = 0.0
    extraction_length_m: float = 0.0  # centred on the accident
    start_s: float = 0.0  # from detection to full effect

    def __post_init__(self) -> None:
        require_choice(Message("the ventilation"), self.kind, "natural", "longitudinal", "extraction")
        require_within(-20, 20, natural_speed_m_s=self.natural_speed_m_s)
        require_within(0, math.inf, start_s=self.start_s)
        if self.kind == "longitudinal":
            require_within(-20, 20, air_speed_m_s=self.air_speed_m_s)
        if self.kind == "extraction":
            require_positive(
                extraction_m3_s=self.extraction_m3_s, extraction_length_m=self.extraction_length_m
            )


@dataclass(frozen=True, kw_only=True)
class Stream:
    """The traffic of one direction, over all its lanes."""

    vehicles_per_hour: float
    lanes: int
    speed_km_h: float
    people_per_vehicle: float
    jam_spacing_m: float  # from one stopped vehicle's front to the next, in a lane
    congested: bool = False

    def __post_init__(self) -> None:
        require_positive(lanes=self.lanes, speed_km_h=self.speed_km_h, jam_spacing_m=self.jam_spacing_m)
        require_within(
            0, math.inf, vehicles_per_hour=self.vehicles_per_hour, people_per_vehicle=self.people_per_vehicle
        )

    @property
    def speed_m_s(self) -> float:
        return self.speed_km_h / 3.6

    def jammed_people_per_m(self) -> float:
        return self.people_per_vehicle * self.lanes / self.jam_spacing_m

    def moving_people_per_m(self) -> float:
        """Before the accident. In congestion the road is full."""
        return self.jammed_people_per_m() * self.fullness()

    def fullness(self) -> float:
        """The density before the accident, over that of a jam."""
        vehicles_per_m = self.vehicles_per_hour / 3600 / self.speed_m_s
        return 1.0 if self.congested else min(vehicles_per_m * self.jam_spacing_m / self.lanes, 1.0)

    def queue_speed_m_s(self) -> float:
        """How fast the queue's tail runs back (Lighthill and Whitham's shock); infinite on a full road."""
        fullness = self.fullness()
        return math.inf if fullness == 1 else self.speed_m_s * fullness / (1 - fullness)

    def queue_m(self, time_s: float) -> float:
        """The queue's length while vehicles keep coming; infinite on a full road, so cap it."""
        return math.inf if self.fullness() == 1 else self.queue_speed_m_s() * time_s


@dataclass(frozen=True, kw_only=True)
class Traffic:
    forward: Stream  # that of the accident's lorry
    backward: Stream | None = None  # None in a one-way tube


@dataclass(frozen=True, kw_only=True)
class Response:
    detection_s: float
    closure_s: float  # from detection until no more vehicles enter
    reaction_s: tuple[float, float]  # from detection until people set off: shortest and longest
    walking_m_s: tuple[float, float]  # in clear air: slowest and fastest

    def __post_init__(self) -> None:
        require_within(0, math.inf, detection_s=self.detection_s, closure_s=self.closure_s)
        for reaction_s, walking_m_s in zip(self.reaction_s, self.walking_m_s, strict=True):
            require_within(0, math.inf, reaction_s=reaction_s)
            require_positive(walking_m_s=walking_m_s)

    @property
    def closed_s(self) -> float:
        """The time from the accident until no more vehicles enter."""
        return self.detection_s + self.closure_s
