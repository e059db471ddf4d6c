"""The keys of a variant."""

from typing import Annotated, Any

from pydantic import Discriminator, Field

from qra.schema.sections import Amount, Other, Section, Share, Text, This, either, real

Factor = Annotated[float, real(ge=0, le=1000)]
Changes = Annotated[dict[str, Any], Field(min_length=1)]  # checked once laid over the study

SHARED_KEYS = ("format", "title", "crs", "resolution", "decision")
BASE_ONLY_KEYS = ("variants", "network", "sensitivity", "uncertainty")


class CostSection(Section):
    per_year: Amount | None = None
    investment: Amount | None = None
    lifetime_years: Annotated[float, real(ge=1, le=200)] | None = None
    discount_rate: Share | None = None
    currency: Text | None = None


class VariantSection(Section):
    title: Text | None = None
    cost: CostSection | None = None
    change: Changes | None = None
    remove: Changes | None = None
    add: Changes | None = None
    traffic_factor: (
        Annotated[
            Annotated[dict[str, Factor], Field(min_length=1), This] | Annotated[Factor, Other],
            Discriminator(either(dict)),
        ]
        | None
    ) = None
