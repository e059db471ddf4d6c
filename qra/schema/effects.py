"""The keys of effects, substances and vulnerability."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from qra.schema.sections import (
    Amount,
    Distance,
    Number,
    Offset,
    Other,
    Positive,
    Section,
    Share,
    Size,
    Text,
    This,
    either,
    real,
)

PHYSICAL_MODELS = (
    "toxic_cloud",
    "flash_fire",
    "vapour_cloud_explosion",
    "pool_fire",
    "jet_fire",
    "fireball",
    "vessel_burst",
    "tnt_explosion",
)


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
    file: Text | None = None
    distance_m: Annotated[list[Distance], Field(min_length=2)] | None = None
    heat_flux_kw_m2: list[Amount] | None = None
    overpressure_kpa: list[Amount] | None = None
    concentration_mg_m3: list[Amount] | None = None
    concentration_ppm: list[Amount] | None = None
    opening_deg: Annotated[float, real(ge=1, le=360)] | None = None


class ProfileSection(ProfileRows):
    model: Literal["profile"]
    by_weather: dict[str, ProfileRows] | None = None
    exposure_s: Positive | None = None
    probit: ProbitSection
    indoor_factor: Share = 1.0


class LoadSection(Section):
    """What is released, and how. Each model takes those that it needs."""

    substance: Text | None = None
    state: Literal["liquid", "liquefied", "refrigerated", "gas"] | None = None
    temperature_c: Annotated[float, real(ge=-270, le=600)] | None = None
    pressure_barg: Annotated[float, real(ge=0, le=2000)] | None = None
    liquid_head_m: Annotated[float, real(ge=0, le=100)] | None = None
    mass_kg: Annotated[float, real(ge=1e-3, le=1e9)] | None = None
    volume_m3: Annotated[float, real(ge=1e-4, le=1e6)] | None = None
    rate_kg_s: Annotated[float, real(ge=1e-6, le=1e6)] | None = None
    duration_s: Annotated[float, real(ge=0.1, le=1e7)] | None = None
    hole_mm: Annotated[float, real(ge=0.5, le=5000)] | None = None
    discharge_coefficient: Annotated[float, real(ge=0.1, le=1)] | None = None
    height_m: Annotated[float, real(ge=0, le=300)] | None = None
    diameter_m: Annotated[float, real(ge=0.1, le=2000)] | None = None
    area_m2: Annotated[float, real(ge=0.01, le=3e6)] | None = None
    bund_area_m2: Annotated[float, real(ge=0.1, le=3e6)] | None = None
    surface: Literal["land", "water"] | None = None
    pipe_diameter_mm: Annotated[float, real(ge=10, le=3000)] | None = None
    pipe_length_m: Annotated[float, real(ge=10, le=1e6)] | None = None
    pumped_kg_s: Annotated[float, real(ge=0, le=1e5)] | None = None
    shut_off_s: Annotated[float, real(ge=0, le=1e6)] | None = None
    direction: Literal["horizontal", "vertical"] | None = None
    burst_by: Literal["fire", "impact"] | None = None
    delay_s: Annotated[float, real(ge=0, le=3600)] | None = None
    blast_strength: Annotated[int, Field(strict=True, ge=1, le=10)] | None = None
    congested_share: Annotated[float, real(gt=0, le=1)] | None = None
    tnt_kg: Annotated[float, real(ge=1e-3, le=1e8)] | None = None
    efficiency: Annotated[float, real(gt=0, le=1)] | None = None


class PhysicalSection(LoadSection):
    model: Text


class ImportedSection(Section):
    model: Literal["imported"]
    file: Text | None = None
    by_weather: dict[str, Text] | None = None
    quantity: Literal[
        "lethality", "heat_flux_kw_m2", "overpressure_kpa", "concentration_mg_m3", "concentration_ppm"
    ]
    exposure_s: Positive | None = None
    substance: Text | None = None
    probit: ProbitSection | None = None
    indoor_factor: Share | None = None


def _form_of_effect(value: Any) -> str | None:
    model = value.get("model") if isinstance(value, dict) else None
    return "<physical>" if model in PHYSICAL_MODELS else f"<{model}>" if model != "physical" else None


EffectSection = Annotated[
    Annotated[ZonesSection, Tag("<zones>")]
    | Annotated[ProfileSection, Tag("<profile>")]
    | Annotated[ImportedSection, Tag("<imported>")]
    | Annotated[PhysicalSection, Tag("<physical>")],
    Discriminator(_form_of_effect, custom_error_type="effect_model", custom_error_message="unknown model"),
]
MODELS = ("zones", "profile", "imported", *PHYSICAL_MODELS)
NamedProbit = Annotated[Annotated[ProbitSection, This] | Annotated[Text, Other], Discriminator(either(dict))]


class HeatSection(Section):
    probit: NamedProbit | None = None
    longest_exposure_s: Annotated[float, real(ge=1, le=3600)] | None = None
    fatal_flux_kw_m2: Annotated[float, real(ge=1, le=1000)] | None = None
    outdoor_factor: Share | None = None
    indoor_factor: Share | None = None


class BlastSection(Section):
    probit: NamedProbit | None = None
    fatal_overpressure_kpa: Annotated[float, real(ge=1, le=2000)] | None = None
    collapse_overpressure_kpa: Annotated[float, real(ge=1, le=2000)] | None = None
    collapse_lethality: Share | None = None


class ToxicSection(Section):
    longest_exposure_s: Annotated[float, real(ge=60, le=1800)] | None = None
    indoor_factor: Share | None = None


class VulnerabilitySection(Section):
    heat: HeatSection = HeatSection()
    blast: BlastSection = BlastSection()
    toxic: ToxicSection = ToxicSection()
