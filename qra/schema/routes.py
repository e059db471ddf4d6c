"""The keys of a route, and of a route search."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, ValidatorFunctionWrapHandler, WrapValidator

from qra.schema.sections import (
    Amount,
    Cell,
    Flag,
    FromFile,
    Labels,
    Other,
    Place,
    Section,
    Share,
    Text,
    This,
    either,
    real,
)
from qra.schema.tunnels import RoadUsersSection


class ByAttribute(Section):
    by: Text
    values: Annotated[dict[str, Amount], Field(min_length=1)] | None = None
    default: Amount | None = None


AlongRoute = Annotated[Annotated[ByAttribute, This] | Annotated[Amount, Other], Discriminator(either(dict))]


class StretchSection(Section):
    from_m: Amount
    to_m: Amount
    attributes: Annotated[dict[str, Cell], Field(min_length=1)]


class StretchTable(StretchSection):
    """Stands for the rows of a table until it is read."""

    file: str


class StretchRow(StretchSection):
    place: str  # its file and line
    faults: dict[str, str]  # why a column of its table is not one of numbers


def _typed_or_table(value: Any, as_typed: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, str) and value:
        return [StretchTable.model_construct(from_m=0.0, to_m=0.0, attributes={}, file=value)]
    return as_typed(value)


class RouteSection(FromFile):
    line: Annotated[list[Place], Field(min_length=2)] | None = None
    mode: Literal["road", "rail", "waterway", "pipeline"] | None = None
    accidents_per_vehicle_km: (
        Annotated[
            Annotated[Literal["library"], Tag("<library>")] | Annotated[AlongRoute, Tag("<given>")],
            Discriminator(lambda value: "<library>" if value == "library" else "<given>"),
        ]
        | None
    ) = None
    vehicles_per_year: Annotated[dict[str, AlongRoute], Field(min_length=1)] | None = None
    traffic_share: dict[str, Share] | None = None
    failures_per_km_year: AlongRoute | None = None
    cargo: Text | None = None
    attributes: dict[str, Cell] = {}
    stretches: Annotated[list[StretchSection], WrapValidator(_typed_or_table)] = []
    keep_overlaps: Flag = False
    road_users: RoadUsersSection | None = None


class NetworkSection(Section):
    traffic_of: Text | None = None
    layer: Text | None = None
    crs: Text | None = None
    where: dict[str, Labels] = {}
    tunnels: Literal["allow", "avoid"] = "allow"
    trade_offs: Annotated[int, Field(strict=True, ge=0, le=10)] = 3
    distinct_share: Annotated[float, real(ge=0.01, le=1)] = 0.25
    farthest_end_m: Annotated[float, real(ge=1, le=100_000)] = 500.0
