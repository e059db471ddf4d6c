"""The keys of sites, and of the regulatory zones of their phenomena."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field

from qra.schema.bowties import ExposureSection
from qra.schema.sections import (
    Amount,
    Cell,
    Distance,
    Flag,
    FromFile,
    Other,
    Place,
    Positive,
    Section,
    Share,
    Text,
    This,
    either,
    real,
)

Path = Annotated[list[Place], Field(min_length=2)]
Ring = Annotated[list[Place], Field(min_length=3)]


class ShapeSection(FromFile):
    at: Place | None = None
    line: Path | None = None
    area: Ring | None = None


class DominoSection(Section):
    thermal: Text
    blast: Text


class EquipmentSection(ShapeSection):
    name_column: Text | None = None
    spread: Flag | None = None
    outcomes_per_year: Annotated[dict[str, Amount], Field(min_length=1)] | None = None
    bowtie: Text | None = None
    exposure: ExposureSection | None = None
    use_share: dict[str, Share] | None = None
    attributes: dict[str, Cell] = {}
    domino: (
        Annotated[Annotated[DominoSection, This] | Annotated[Text, Other], Discriminator(either(dict))] | None
    ) = None
    footprint_m2: Annotated[float, real(gt=0, le=1e7)] | None = None


class NeighbourSection(ShapeSection):
    per_year: Annotated[float, real(ge=0, le=1)]
    thermal_m: Distance | None = None
    blast_m: Distance | None = None


class AircraftSection(Section):
    runway: Path | None = None
    runway_distance_m: Amount | None = None
    crashes_per_m2_year: Annotated[float, real(ge=0, le=1e-5)] | None = None


class SiteSection(Section):
    stage: Literal["new", "existing"]
    boundary: Annotated[Annotated[FromFile, This] | Annotated[Ring, Other], Discriminator(either(dict))]
    equipment: Annotated[dict[str, EquipmentSection], Field(min_length=1)]
    refine: list[Literal["wind", "presence", "position"]] = []
    neighbours: dict[str, NeighbourSection] = {}
    aircraft: AircraftSection | None = None
    apr: Text | None = None


class DistancesSection(Section):
    sels_m: Distance
    sel_m: Distance
    sei_m: Distance
    broken_glass_m: Distance | None = None
    domino_m: Distance | None = None
    opening_deg: Annotated[float, real(ge=1, le=360)] = 360.0


class PhenomenonSection(Section):
    kinetics: Literal["fast", "slow"] = "fast"
    thermal: DistancesSection | None = None
    blast: DistancesSection | None = None
    toxic: DistancesSection | None = None


class ToxicThresholdsSection(Section):
    unit: Literal["mg/m3", "ppm"]
    minutes: Annotated[float, real(ge=1, le=480)]
    sei: Positive
    sel: Positive
    sels: Positive
    n: Annotated[float, real(ge=0.3, le=10)] | None = None
