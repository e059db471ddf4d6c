"""The keys of a bow-tie, in a study or in a file of its own."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from qra.schema.sections import (
    Flag,
    Labels,
    Number,
    Other,
    Positive,
    Section,
    Status,
    Text,
    Texts,
    This,
    either,
    real,
)


class ExperienceSection(Section):
    observed: Annotated[int, Field(strict=True, ge=0, le=10**9)]
    over: Positive
    confidence: Annotated[float, real(ge=0.5, le=0.999)] = 0.9
    use: Literal["upper bound", "mean", "class"] = "upper bound"


class LookupSection(Section):
    by: Text
    values: Annotated[dict[str, "ValueSection"], Field(min_length=1)] | None = None
    steps: Annotated[dict[str, "ValueSection"], Field(min_length=1)] | None = Field(None, alias="from")
    default: "ValueSection | None" = None


def _form_of_value(value: Any) -> str:
    if isinstance(value, dict):
        return "<experience>" if value.keys() & ExperienceSection.model_fields.keys() else "<lookup>"
    return "<text>" if isinstance(value, str) else "<number>"


# What each key allows of these forms, and in what range, is checked as it is read.
ValueSection = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[Text, Tag("<text>")]
    | Annotated[LookupSection, Tag("<lookup>")]
    | Annotated[ExperienceSection, Tag("<experience>")],
    Discriminator(_form_of_value),
]


Diameter = Annotated[float, real(ge=5, le=3000)]  # the least refuses metres, and most inches
Product = Literal["B", "C"]


class Documented(Section):
    source: Text | None = None
    status: Status | None = None


class ExposureSection(Section):
    operations_per_year: ValueSection | None = None
    hours_per_operation: ValueSection | None = None
    hours_per_year: ValueSection | None = None
    items: ValueSection | None = None
    length_m: ValueSection | None = None
    vehicle_km_per_year: ValueSection | None = None
    accidents_per_year: ValueSection | None = None


class EventSection(Documented):
    barriers: Texts | None = None


class CauseSection(EventSection, ExposureSection):
    per_year: ValueSection | None = None
    per_operation: ValueSection | None = None
    per_hour: ValueSection | None = None
    per_item_year: ValueSection | None = None
    per_metre_year: ValueSection | None = None
    per_km_year: ValueSection | None = None
    per_vehicle_km: ValueSection | None = None
    per_accident: ValueSection | None = None
    library: Text | None = None
    variant: Text | None = None
    diameter_mm: Diameter | None = None
    generic: Texts | None = None
    reference_hours_per_year: Annotated[float, real(gt=0, le=8784)] | None = None
    duration_h: ValueSection | None = None
    left_out: Text | None = None


class FaultTreeSection(Section):
    files: Texts
    gate: Text | None = None
    mission_time_h: Positive = 8760.0


class ConditionSection(EventSection):
    probability: ValueSection | None = None
    open_psa: FaultTreeSection | None = None
    library: Text | None = None
    product: Product | None = None


class GateSection(EventSection):
    any: Texts | None = None
    all: Texts | None = None
    at_least: Annotated[int, Field(strict=True, ge=1)] | None = None
    of: Texts | None = None
    when_works: Text | None = None
    generic: Texts | None = None


class LinkSection(Section):
    kind: Literal["passive", "active", "human"] | None = None
    failure_probability: ValueSection | None = None
    confidence_level: ValueSection | None = None
    reduction_factor: ValueSection | None = None


class SheetSection(Section):
    function: Text | None = None
    effectiveness: Text | None = None
    response_time: Text | None = None
    testing: Text | None = None
    maintenance: Text | None = None


class BarrierSection(LinkSection, Documented):
    chain: Annotated[dict[str, LinkSection], Field(min_length=1)] | None = None
    meets: (
        Annotated[Annotated[Text, This] | Annotated[list[Text], Other], Discriminator(either(str))] | None
    ) = None
    redundant: Flag = False
    independent_of_control: Flag = False
    second_person: Flag = False
    justification: Text | None = None
    fails_with: Texts | None = None
    where: dict[str, Labels] = {}
    sheet: SheetSection = SheetSection()


class CommonCauseSection(Documented):
    members: Annotated[list[Text], Field(min_length=2)]
    beta: ValueSection


class ForkSection(Documented):
    effect: Text | None = None
    barrier: Text | None = None
    works: "ConsequenceSection | None" = None
    fails: "ConsequenceSection | None" = None
    condition: Text | None = Field(None, alias="if")
    yes: "ConsequenceSection | None" = None
    no: "ConsequenceSection | None" = None
    branches: Annotated[dict[str, "ForkBranchSection"], Field(min_length=1)] | None = None
    transfer: Text | None = None


class ForkBranchSection(ForkSection):
    probability: ValueSection


ConsequenceSection = Annotated[
    Annotated[ForkSection, This] | Annotated[Text, Other], Discriminator(either(dict))
]


class CentralEventSection(CauseSection, GateSection):
    consequences: ConsequenceSection | None = None


class BowtieSection(Section):
    title: Text | None = None
    include: Texts | None = None
    library: Text | None = None
    source: Text | None = None
    variant: Text | None = None
    diameter_mm: Diameter | None = None
    product: Product | None = None
    convention: Literal["ineris", "apr"] | None = None
    exposure: ExposureSection = ExposureSection()
    causes: dict[str, CauseSection] = {}
    conditions: dict[str, ConditionSection] = {}
    barriers: dict[str, BarrierSection] = {}
    common_causes: dict[str, CommonCauseSection] = {}
    gates: dict[str, GateSection] = {}
    central_events: dict[str, CentralEventSection] = {}
    event_trees: dict[str, ConsequenceSection] = {}
    effects: dict[str, Text] = {}


class BowtieFileSection(BowtieSection):
    format: Literal[1]
