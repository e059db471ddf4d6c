"""The keys of a layer of population."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field

from qra.schema.sections import Amount, Flag, Other, PerPeriod, Text, This, either, real
from qra.schema.sites import ShapeSection

Count = Annotated[Annotated[Text, This] | Annotated[Amount, Other], Discriminator(either(str))]  # or a column
Code = Annotated[
    Annotated[Text, This] | Annotated[Annotated[float, real()], Other], Discriminator(either(str))
]
Codes = Annotated[
    list[Code],
    Field(max_length=100),
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
]
GRID_KEYS = ("unit", "no_data", "band", "cell_m", "anchor")


class LayerSection(ShapeSection):
    name: Text
    density_per_km2: Amount | None = None
    people: Count | None = None
    unit: Literal["people", "per_km2", "per_ha"] | None = None
    no_data: Codes = []
    band: Annotated[int, Field(strict=True, ge=1)] | None = None
    cell_m: Annotated[float, real(ge=0, le=100_000)] | None = None
    anchor: Literal["centre", "south-west"] | None = None
    dwellings: Count | None = None
    vehicles_per_day: Count | None = None
    trains_per_day: Count | None = None
    land: Literal["open", "lightly used", "busy"] | None = None
    factor: Annotated[float, real(gt=0, le=1000)] = 1.0
    complete: Flag = False
    presence: PerPeriod = 1.0
    indoors: PerPeriod = 0.0
    time_share: PerPeriod | None = None
