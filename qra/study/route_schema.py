"""The keys of a route."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from qra.study.sections import (
    Amount,
    Cell,
    FromFile,
    Other,
    Place,
    Section,
    Share,
    Text,
    This,
    either,
)
from qra.study.tunnel_schema import RoadUsersSection


class ByAttribute(Section):
    by: Text
    values: Annotated[dict[str, Amount], Field(min_length=1)] | None = None
    default: Amount | None = None


AlongRoute = Annotated[Annotated[ByAttribute, This] | Annotated[Amount, Other], Discriminator(either(dict))]


class StretchSection(Section):
    from_m: Amount
    to_m: Amount
    attributes: Annotated[dict[str, Cell], Field(min_length=1)]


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
    stretches: list[StretchSection] = []
    road_users: RoadUsersSection | None = None
