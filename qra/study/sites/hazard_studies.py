"""The hazard study of each site: its accidents on the MMR grid, its hazard levels, and its own people."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import shapely

from qra.population.fence import split_at
from qra.population.layer import Layer
from qra.site.hazard_levels import Envelope, map_hazard_levels
from qra.site.outlines import KINDS
from qra.site.scales import CELLS, GRAVITIES, overall_cell
from qra.study.population.load import LoadedPopulation
from qra.study.sites.accidents import Accident, class_of, find_accidents
from qra.study.sites.load import Site
from qra.study.sites.phenomena import Phenomenon
from qra.study.sites.plans import SitePlan
from qra.weather.rose import WindRose

SLOW = "slow kinetics"
WORTH_A_WORD = 0.5  # people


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
        return overall_cell([one.worst.mmr for one in self.accidents])

    @cached_property
    def hazard_levels(self) -> dict[str, dict[str, shapely.Geometry]]:
        """By kind of effect, then level. Slow phenomena have no level: the outline of their SEI is given."""
        scale, found = abs(self.plan.site.to_ground), {}
        for kind in KINDS:
            zones = [
                (one.kinetics, Envelope(one.envelope(zone, scale), zone.level, class_of(frequency)))
                for one, frequency in self.yearly.items()
                for zone, reach_m in one.distances_m.items()
                if frequency and reach_m and zone.kind == kind and zone.level != "domino"
            ]
            fast = [one for kinetics, one in zones if kinetics == "fast"]
            slow = [one.shape for kinetics, one in zones if kinetics == "slow" and one.level == "sei"]
            found[kind] = (map_hazard_levels(fast) if fast else {}) | (
                {SLOW: shapely.union_all(slow)} if slow else {}
            )
        return {kind: levels for kind, levels in found.items() if levels}


def people_of(site: Site, population: Sequence[LoadedPopulation]) -> SitePeople:
    if not population:
        raise site.origin.document.error(
            ("population",),
            "this key is missing. Add it: a site's gravity counts people. `[{name: fields, land: open}]` "
            "is the least.",
        )
    found = SitePeople([], [], {})
    for index, layer in enumerate(one.layer for one in population):
        outside, inside = split_at(layer.people, site.boundary, abs(site.to_ground))
        found.public.append(replace(layer, people=outside))
        spread, count = float(inside.patches.people.sum()), inside.within(site.boundary.envelope.buffer(1))
        if count > 1e-6:
            found.on_site.append(replace(layer, people=inside))
            found.on_site_people[layer.name] = count
        if spread >= WORTH_A_WORD and outside.patches.people.sum() >= WORTH_A_WORD:
            site.origin.document.warn(
                ("population", index),
                "{spread:.3g} people of '{name}' are spread inside the boundary of '{other_name}', and count "
                "as on site, not as the public. If they live outside, place them there with a layer of their "
                "own.",
                spread=spread,
                name=layer.name,
                other_name=site.name,
            )
    return found


def study_hazards(plan: SitePlan, people: SitePeople, rose: WindRose) -> HazardStudy:
    by_equipment = {one: one.works_factors() for one in plan.site.equipment}
    factors = {one: by_equipment[one.equipment][one.named] for one in plan.phenomena}
    yearly = {one: factor * float(one.frequency_per_year.sum()) for one, factor in factors.items()}
    accidents = find_accidents(plan.site, plan.phenomena, factors, people.public, rose)
    return HazardStudy(
        plan,
        yearly,
        sorted(
            accidents,
            key=lambda one: (
                -CELLS.index(one.worst.mmr),
                -GRAVITIES.index(one.worst.gravity),
                -one.worst.frequency_per_year,
            ),
        ),
    )
