"""The keys of a study file, and the values that each allows."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag


def _real(**bounds: Any) -> Any:
    """A finite number as such: text and true or false are not converted."""
    return Field(strict=True, allow_inf_nan=False, **bounds)


Number = Annotated[float, _real(ge=-1e12, le=1e12)]
Amount = Annotated[float, _real(ge=0, le=1e12)]
Positive = Annotated[float, _real(gt=0, le=1e12)]
Share = Annotated[float, _real(ge=0, le=1)]
Size = Annotated[float, _real(ge=0.1, le=100_000)]
Distance = Annotated[float, _real(ge=0, le=100_000)]
Offset = Annotated[float, _real(ge=-100_000, le=100_000)]
Text = Annotated[str, Field(min_length=1)]
Place = Annotated[list[Number], Field(min_length=2, max_length=2)]


def _either(kind: type) -> Callable[[Any], str]:
    """Choose a form by the value's type, so that an error speaks of that form alone."""
    return lambda value: "<this>" if isinstance(value, kind) else "<other>"


This, Other = Tag("<this>"), Tag("<other>")
PerPeriod = Annotated[
    Annotated[dict[str, Share], This] | Annotated[Share, Other], Discriminator(_either(dict))
]
Label = Annotated[Annotated[bool, This] | Annotated[str, Other], Discriminator(_either(bool))]
Labels = Annotated[
    list[Label],
    Field(min_length=1),
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class FromFile(Section):
    file: Text | None = None
    layer: Text | None = None
    crs: Text | None = None
    where: dict[str, Labels] = {}


class WeatherSection(Section):
    rose: Text | None = None
    sectors: Annotated[int, Field(strict=True, ge=1, le=360)] | None = None
    temperature_c: Annotated[float, _real(ge=-90, le=60)] | None = None
    humidity_percent: Annotated[float, _real(ge=0, le=100)] | None = None
    roughness_m: Positive | None = None


class LayerSection(FromFile):
    name: Text
    density_per_km2: Amount | None = None
    at: Place | None = None
    people: (
        Annotated[Annotated[Text, This] | Annotated[Amount, Other], Discriminator(_either(str))] | None
    ) = None
    complete: Annotated[bool, Field(strict=True)] = False
    presence: PerPeriod = 1.0
    indoors: PerPeriod = 0.0
    time_share: PerPeriod | None = None


class ZoneSection(Section):
    radius_m: Size | None = None
    length_m: Size | None = None
    width_m: Size | None = None
    offset_m: Offset | None = None
    lethality: Share
    indoor_lethality: Share | None = None


ZoneList = Annotated[list[ZoneSection], Field(min_length=1)]


class ZonesSection(Section):
    model: Literal["zones"]
    zones: ZoneList | None = None
    by_weather: dict[str, list[ZoneSection]] | None = None


class ProbitSection(Section):
    a: Number
    b: Positive
    n: Positive
    unit: Literal["mg/m3", "ppm"] | None = None


class ProfileRows(Section):
    distance_m: Annotated[list[Distance], Field(min_length=2)] | None = None
    heat_flux_kw_m2: list[Amount] | None = None
    overpressure_kpa: list[Amount] | None = None
    concentration_mg_m3: list[Amount] | None = None
    concentration_ppm: list[Amount] | None = None
    opening_deg: Annotated[float, _real(ge=1, le=360)] | None = None


class ProfileSection(ProfileRows):
    model: Literal["profile"]
    by_weather: dict[str, ProfileRows] | None = None
    exposure_s: Positive | None = None
    probit: ProbitSection
    indoor_factor: Share = 1.0


EffectSection = Annotated[
    Annotated[ZonesSection, Tag("<zones>")] | Annotated[ProfileSection, Tag("<profile>")],
    Discriminator(
        lambda value: f"<{value.get('model')}>" if isinstance(value, dict) else None,
        custom_error_type="effect_model",
        custom_error_message="unknown model",
    ),
]


class BranchSection(Section):
    probability: Annotated[
        Annotated[Literal["rest"], This] | Annotated[Share, Other], Discriminator(_either(str))
    ]
    effect: Text | None = None
    then: Annotated[dict[str, "BranchSection"], Field(min_length=1)] | None = None


TreeSection = Annotated[dict[str, BranchSection], Field(min_length=1)]


class CargoSection(Section):
    outcomes: Annotated[dict[str, Share], Field(min_length=1)] | None = None
    event_tree: TreeSection | None = None


class ByAttribute(Section):
    by: Text
    values: Annotated[dict[str, Amount], Field(min_length=1)] | None = None
    default: Amount | None = None


AlongRoute = Annotated[Annotated[ByAttribute, This] | Annotated[Amount, Other], Discriminator(_either(dict))]


class RouteSection(FromFile):
    line: Annotated[list[Place], Field(min_length=2)] | None = None
    mode: Literal["road", "rail", "waterway", "pipeline"] | None = None
    accidents_per_vehicle_km: AlongRoute | None = None
    vehicles_per_year: Annotated[dict[str, AlongRoute], Field(min_length=1)] | None = None
    traffic_share: dict[str, Share] | None = None
    failures_per_km_year: AlongRoute | None = None
    cargo: Text | None = None


class AccidentPointSection(Section):
    at: Place
    outcomes_per_year: Annotated[dict[str, Amount], Field(min_length=1)] | None = None
    events_per_year: Amount | None = None
    event_tree: TreeSection | None = None


class InstallationSection(Section):
    sources: Annotated[list[AccidentPointSection], Field(min_length=1)]


class LineSection(Section):
    name: Text
    frequency_per_year: Annotated[float, _real(gt=0, le=1)]
    at_deaths: Annotated[float, _real(ge=1, le=1e6)]
    slope: Annotated[float, _real(ge=-5, lt=0)]
    from_deaths: Annotated[float, _real(ge=1, le=1e6)] = 1.0
    per_length_m: Annotated[float, _real(ge=50, le=100_000)] | None = None
    applies_to: Literal["routes", "installations", "all"] = "all"
    source: Text = "given in the study"
    status: Literal["primary", "second-hand", "unverified", "our assumption", "user's value"] = "user's value"


class DecisionSection(Section):
    criteria: list[
        Annotated[Annotated[LineSection, This] | Annotated[Text, Other], Discriminator(_either(dict))]
    ] = []
    aversion: Annotated[float, _real(ge=1, le=5)] = 2.0


SHORTEST_STEP_M, LONGEST_STEP_M = 0.1, 1000


class ResolutionSection(Section):
    step_m: Annotated[float, _real(ge=SHORTEST_STEP_M, le=LONGEST_STEP_M)] | None = None
    fineness: Annotated[float, _real(ge=1, le=4)] = 1.0
    map_cell_m: Annotated[float, _real(ge=0.01, le=1000)] | None = None


class StudySection(Section):
    format: Literal[1]
    title: Text | None = None
    crs: Text
    periods: Annotated[dict[str, Share], Field(min_length=1)] = {"always": 1.0}
    weather: WeatherSection = WeatherSection()
    population: list[LayerSection] = []
    effects: Annotated[dict[str, EffectSection], Field(min_length=1)]
    cargoes: dict[str, CargoSection] = {}
    routes: dict[str, RouteSection] = {}
    installations: dict[str, InstallationSection] = {}
    receptors: dict[str, Place] = {}
    decision: DecisionSection = DecisionSection()
    resolution: ResolutionSection = ResolutionSection()
