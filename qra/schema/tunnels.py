"""The keys of tunnels and of road users."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field

from qra.schema.bowties import BarrierSection, BowtieSection
from qra.schema.sections import (
    Amount,
    Cell,
    Flag,
    Labels,
    Other,
    PerPeriod,
    Section,
    Share,
    Text,
    Texts,
    This,
    either,
    real,
)

Flow = Annotated[float, real(ge=0, le=20_000)]
FlowPerPeriod = Annotated[
    Annotated[dict[str, Flow], This] | Annotated[Flow, Other], Discriminator(either(dict))
]
Lanes = Annotated[int, Field(strict=True, ge=1, le=12)]
Speed = Annotated[float, real(ge=5, le=160)]
Delay = Annotated[float, real(ge=0, le=3600)]


def _pair(**bounds: Any) -> Any:
    return Annotated[list[Annotated[float, real(**bounds)]], Field(min_length=2, max_length=2)]


Reactions, Paces, Peaks = _pair(ge=0, le=3600), _pair(ge=0.2, le=5), _pair(ge=1, le=500)


class RoadUsersSection(Section):
    vehicles_per_hour: FlowPerPeriod
    backward_vehicles_per_hour: FlowPerPeriod | None = None
    lanes: Lanes
    speed_km_h: Speed
    lorry_share: PerPeriod
    coach_share: PerPeriod | None = None
    congested_share: PerPeriod | None = None
    people_per_car: Annotated[float, real(ge=1, le=9)] | None = None
    people_per_lorry: Annotated[float, real(ge=1, le=9)] | None = None
    people_per_coach: Annotated[float, real(ge=1, le=200)] | None = None


class VentilationSection(Section):
    kind: Literal["natural", "longitudinal", "extraction"]
    natural_speed_m_s: Annotated[float, real(ge=-10, le=10)] | None = None
    air_speed_m_s: Annotated[float, real(ge=-12, le=12)] | None = None
    extraction_m3_s: Annotated[float, real(ge=5, le=1000)] | None = None
    extraction_length_m: Annotated[float, real(ge=20, le=3000)] | None = None
    start_s: Delay | None = None
    barrier: BarrierSection | None = None


class EscortSection(Section):
    cargoes: Texts
    users_share: Share
    accident_factor: Share = 1.0


class TunnelSection(Section):
    route: Text
    alternative: Text | None = None
    where: Annotated[dict[str, Labels], Field(min_length=1)] | None = None
    from_m: Amount | None = None
    to_m: Amount | None = None
    length_m: Amount | None = None
    section_m2: Annotated[float, real(ge=10, le=400)]
    height_m: Annotated[float, real(ge=2, le=20)]
    width_m: Annotated[float, real(ge=3, le=40)] | None = None
    gradient_percent: Annotated[float, real(ge=-15, le=15)] | None = None
    lanes: Lanes
    two_way: Flag
    speed_km_h: Speed | None = None
    drainage: Literal["continuous", "gullies", "none"] | None = None
    drain_spacing_m: Annotated[float, real(ge=1, le=1000)] | None = None
    exits_m: list[Amount] | None = None
    exit_spacing_m: Annotated[float, real(ge=20, le=30_000)] | None = None
    detection_s: Delay
    closure_s: Delay
    reaction_s: Reactions | None = None  # type: ignore[valid-type]
    walking_m_s: Paces | None = None  # type: ignore[valid-type]
    ventilation: VentilationSection
    lorry_fires_mw: Peaks | None = None  # type: ignore[valid-type]
    changes: BowtieSection | None = None
    threshold_deaths_per_year: Annotated[float, real(gt=0, le=1)] | None = None
    restricted_periods: Texts | None = None
    escort: EscortSection | None = None
    other_criteria: dict[str, dict[str, Cell]] = {}
