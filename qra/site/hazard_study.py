"""The hazard study of each site: its accidents on the MMR grid, its hazard levels, and its own people."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import shapely

from qra.population.layer import Layer
from qra.risk.source import Source
from qra.site.accidents import Accident, gravity_levels
from qra.site.dominoes import DominoExposure
from qra.site.hazard_levels import Envelope, map_hazard_levels
from qra.site.model import Phenomenon, Site
from qra.site.outlines import KINDS
from qra.site.scales import classify_frequency, overall_cell
from qra.weather.rose import WindRose

SLOW = "slow kinetics"  # the key that takes the place of a hazard level


@dataclass(frozen=True, eq=False)
class SitePlan:
    """A site once its phenomena and domino effects are known, but before any people are counted."""

    site: Site  # with domino effects in its frequencies
    phenomena: list[Phenomenon]
    source: Source
    rows: list[slice]  # of each phenomenon, in the source
    struck: dict[str, DominoExposure]  # by equipment
    chains_are_exact: bool
    runway_distance_m: float | None
    apr: dict[str, Any] | None

    def band(self) -> shapely.Geometry:
        """Where people may be counted: the site, and all that its zones reach."""
        reaches_m: dict[shapely.Geometry, float] = {}
        for phenomenon in self.phenomena:
            shape = phenomenon.equipment.shape
            own_m = [reach_m for zone, reach_m in phenomenon.distances_m.items() if zone.level == "sei"]
            reaches_m[shape] = max(reaches_m.get(shape, 0), *own_m)
        zones = (shape.buffer(1.01 * reach_m / self.site.scale) for shape, reach_m in reaches_m.items())
        return shapely.union_all([self.site.boundary, *zones])


@dataclass(frozen=True, eq=False)
class SitePeople:
    public: list[Layer]
    on_site: list[Layer]  # only the layers that have somebody there
    on_site_people: dict[str, float]


@dataclass(frozen=True, eq=False)
class HazardStudy:
    plan: SitePlan
    yearly: dict[Phenomenon, float]  # each frequency, by the French method
    accidents: list[Accident]  # the worst first

    @property
    def overall(self) -> str:
        return overall_cell([accident.worst.mmr for accident in self.accidents])

    @cached_property
    def hazard_levels(self) -> dict[str, dict[str, shapely.Geometry]]:
        """The areas by kind of effect, then by level. Slow phenomena have no level, so their SEI is given."""
        found = {}
        for kind in KINDS:
            fast, slow = [], []
            for phenomenon, frequency in self.yearly.items():
                for zone, reach_m in phenomenon.distances_m.items():
                    if not (frequency and reach_m) or zone.kind != kind or zone.level == "domino":
                        continue
                    shape = phenomenon.envelope(zone, self.plan.site.scale)
                    if phenomenon.kinetics == "fast":
                        fast.append(Envelope(shape, zone.level, classify_frequency(frequency)))
                    elif zone.level == "sei":
                        slow.append(shape)
            levels = map_hazard_levels(fast) if fast else {}
            if slow:
                levels[SLOW] = shapely.union_all(slow)
            if levels:
                found[kind] = levels
        return found


def study_hazards(plan: SitePlan, people: SitePeople, rose: WindRose) -> HazardStudy:
    by_equipment = {piece: piece.french_method_factors() for piece in plan.site.equipment}
    yearly, accidents = {}, []
    for phenomenon in plan.phenomena:
        factor = by_equipment[phenomenon.equipment][phenomenon.named]
        yearly[phenomenon] = factor * float(phenomenon.frequency_per_year.sum())
        if levels := gravity_levels(plan.site, phenomenon, factor, people.public, rose):
            accidents.append(Accident(phenomenon, levels))
    return HazardStudy(plan, yearly, sorted(accidents, key=lambda accident: accident.rank, reverse=True))
