"""The keys of a route search."""

from typing import Annotated, Literal

from pydantic import Field

from qra.schema.sections import Labels, Section, Text, real


class NetworkSection(Section):
    traffic_of: Text | None = None
    layer: Text | None = None
    crs: Text | None = None
    where: dict[str, Labels] = {}
    tunnels: Literal["allow", "avoid"] = "allow"
    trade_offs: Annotated[int, Field(strict=True, ge=0, le=10)] = 3
    distinct_share: Annotated[float, real(ge=0.01, le=1)] = 0.25
    farthest_end_m: Annotated[float, real(ge=1, le=100_000)] = 500.0
