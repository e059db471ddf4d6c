"""The keys of a study file, and the values that each allows."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field

from qra.core.messages import Message
from qra.schema.bowties import BowtieSection, ExposureSection
from qra.schema.effects import EffectSection, LoadSection, VulnerabilitySection
from qra.schema.population import LayerSection
from qra.schema.routes import NetworkSection, RouteSection
from qra.schema.sections import (
    Amount,
    Cell,
    Other,
    Place,
    Positive,
    Section,
    Share,
    Status,
    Text,
    This,
    either,
    real,
)
from qra.schema.sites import PhenomenonSection, SiteSection, ToxicThresholdsSection
from qra.schema.tunnels import TunnelSection
from qra.schema.uncertainty import SensitivitySection, UncertaintySection
from qra.schema.variants import VariantSection


class WeatherSection(Section):
    rose: Text | None = None
    records: Text | None = None
    utc_offset_h: Annotated[float, real(ge=-12, le=14)] | None = None
    day_hours: (
        Annotated[list[Annotated[float, real(ge=0, le=24)]], Field(min_length=2, max_length=2)] | None
    ) = None
    sectors: Annotated[int, Field(strict=True, ge=1, le=360)] | None = None
    temperature_c: Annotated[float, real(ge=-90, le=60)] | None = None
    humidity_percent: Annotated[float, real(ge=0, le=100)] | None = None
    roughness_m: Positive | None = None


class BranchSection(Section):
    probability: Annotated[
        Annotated[Literal["rest"], This] | Annotated[Share, Other], Discriminator(either(str))
    ]
    effect: Text | None = None
    then: Annotated[dict[str, "BranchSection"], Field(min_length=1)] | None = None


TreeSection = Annotated[dict[str, BranchSection], Field(min_length=1)]


class CargoSection(Section):
    outcomes: Annotated[dict[str, Share], Field(min_length=1)] | None = None
    event_tree: TreeSection | None = None
    bowtie: Text | None = None
    library: Text | None = None
    load: LoadSection | None = None
    effects: dict[str, LoadSection] | None = None
    changes: BowtieSection | None = None
    barred_from: Literal["B", "C", "D", "E", "never"] | None = None


class AccidentPointSection(Section):
    at: Place
    outcomes_per_year: Annotated[dict[str, Amount], Field(min_length=1)] | None = None
    events_per_year: Amount | None = None
    event_tree: TreeSection | None = None
    bowtie: Text | None = None
    exposure: ExposureSection | None = None
    use_share: dict[str, Share] | None = None
    attributes: dict[str, Cell] = {}


class InstallationSection(Section):
    sources: Annotated[list[AccidentPointSection], Field(min_length=1)]


class LineSection(Section):
    name: Text
    frequency_per_year: Annotated[float, real(gt=0, le=1)]
    at_deaths: Annotated[float, real(ge=1, le=1e6)]
    slope: Annotated[float, real(ge=-5, lt=0)]
    from_deaths: Annotated[float, real(ge=1, le=1e6)] = 1.0
    per_length_m: Annotated[float, real(ge=50, le=100_000)] | None = None
    applies_to: Literal["routes", "installations", "all"] = "all"
    source: Text = Message("given in the study")
    status: Status = "user's value"


class DecisionSection(Section):
    criteria: list[
        Annotated[Annotated[LineSection, This] | Annotated[Text, Other], Discriminator(either(dict))]
    ] = []
    aversion: Annotated[float, real(ge=1, le=5)] = 2.0


SHORTEST_STEP_M, LONGEST_STEP_M = 0.1, 1000


class ResolutionSection(Section):
    step_m: Annotated[float, real(ge=SHORTEST_STEP_M, le=LONGEST_STEP_M)] | None = None
    fineness: Annotated[float, real(ge=1, le=4)] = 1.0
    map_cell_m: Annotated[float, real(ge=0.01, le=1000)] | None = None


class StudySection(Section):
    format: Literal[1]
    title: Text | None = None
    crs: Text | None = None  # only `qra effect` does without
    periods: Annotated[dict[str, Share], Field(min_length=1)] = {"always": 1.0}
    weather: WeatherSection = WeatherSection()
    population: list[LayerSection] = []
    substances: dict[str, dict[str, Any]] = {}  # checked against the library's properties
    vulnerability: VulnerabilitySection = VulnerabilitySection()
    effects: dict[str, EffectSection] = {}
    bowties: dict[str, BowtieSection] = {}
    cargoes: dict[str, CargoSection] = {}
    routes: dict[str, RouteSection] = {}
    tunnels: dict[str, TunnelSection] = {}
    installations: dict[str, InstallationSection] = {}
    sites: dict[str, SiteSection] = {}
    phenomena: dict[str, PhenomenonSection] = {}
    toxic_thresholds: dict[str, ToxicThresholdsSection] = {}
    sums: dict[str, Annotated[list[Text], Field(min_length=2)]] = {}
    uncertainty: UncertaintySection = UncertaintySection()
    sensitivity: SensitivitySection = SensitivitySection()
    variants: dict[str, VariantSection] = {}
    network: NetworkSection | None = None
    receptors: dict[str, Place] = {}
    decision: DecisionSection = DecisionSection()
    resolution: ResolutionSection = ResolutionSection()
