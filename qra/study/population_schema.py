"""The keys of a layer of population."""

from typing import Annotated, Literal

from pydantic import Discriminator

from qra.study.sections import (
    Amount,
    Flag,
    Other,
    PerPeriod,
    Text,
    This,
    either,
    real,
)
from qra.study.site_schema import ShapeSection

Count = Annotated[Annotated[Text, This] | Annotated[Amount, Other], Discriminator(either(str))]  # or a column


class LayerSection(ShapeSection):
    name: Text
    density_per_km2: Amount | None = None
    people: Count | None = None
    dwellings: Count | None = None
    vehicles_per_day: Count | None = None
    trains_per_day: Count | None = None
    land: Literal["open", "lightly used", "busy"] | None = None
    factor: Annotated[float, real(gt=0, le=1000)] = 1.0
    complete: Flag = False
    presence: PerPeriod = 1.0
    indoors: PerPeriod = 0.0
    time_share: PerPeriod | None = None
