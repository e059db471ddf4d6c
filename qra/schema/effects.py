"""The keys of effects, substances and vulnerability."""

from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Discriminator, Field, GetCoreSchemaHandler, Tag, create_model
from pydantic_core import CoreSchema, core_schema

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

if TYPE_CHECKING:
    from qra.effects.models.parameters import Key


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
    """The keys that the effect models declare.

    A model may be declared at any time, so this class has no fields. What is read is an instance of its
    subclass from `with_model_keys`.
    """

    if TYPE_CHECKING:
        substance: str | None = None

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        if cls not in (LoadSection, PhysicalSection):
            return handler(source)
        return core_schema.no_info_plain_validator_function(
            lambda data: _read_load(cls, data), metadata={"section": cls}
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle could not find the subclass by its name."""
        base = PhysicalSection if isinstance(self, PhysicalSection) else LoadSection
        return _read_load, (base, self.model_dump(exclude_unset=True))


class PhysicalSection(LoadSection):
    model: Text


def with_model_keys(section: type[LoadSection]) -> type[LoadSection]:
    from qra.effects.models.registry import model_keys

    return _subclass_with(section, tuple(model_keys().values()))


@cache
def _subclass_with(section: type[LoadSection], keys: tuple["Key", ...]) -> type[LoadSection]:
    if section is not LoadSection:
        return create_model(section.__name__, __base__=(section, _subclass_with(LoadSection, keys)))
    fields: dict[str, Any] = {key.name: (_annotation(key) | None, None) for key in keys}
    return create_model(section.__name__, __base__=section, **fields)


def _annotation(key: "Key") -> Any:
    if key.kind is float:
        return Annotated[float, real(**key.bounds)]
    if key.kind is int:
        return Annotated[int, Field(strict=True, **key.bounds)]  # type: ignore[call-overload]
    return Text if key.kind is str else key.kind


def _read_load(section: type[LoadSection], data: Any) -> LoadSection:
    return with_model_keys(section).model_validate(data)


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


def model_names() -> list[str]:
    from qra.effects.models.registry import TYPED_MODELS, effect_models

    return [*TYPED_MODELS, *effect_models()]


def _form_of_effect(value: Any) -> str | None:
    model = value.get("model") if isinstance(value, dict) else None
    if model in ("zones", "profile", "imported"):
        return f"<{model}>"
    return "<physical>" if model in model_names() else None


EffectSection = Annotated[
    Annotated[ZonesSection, Tag("<zones>")]
    | Annotated[ProfileSection, Tag("<profile>")]
    | Annotated[ImportedSection, Tag("<imported>")]
    | Annotated[PhysicalSection, Tag("<physical>")],
    Discriminator(_form_of_effect, custom_error_type="effect_model", custom_error_message="unknown model"),
]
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
