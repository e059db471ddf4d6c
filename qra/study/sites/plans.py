"""A site once its effects are known: zones, domino effects, and its source of accidents."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import shapely

from qra.core.errors import suggestion
from qra.effects.footprint import Effect
from qra.io.document import InputLocation
from qra.library.effect_specs import EffectSpec
from qra.risk.source import Source
from qra.schema.study import StudySection
from qra.study.accidents import Accidents
from qra.study.effects.physics import Physics
from qra.study.routes.roads import Road
from qra.study.sites.dominoes import DominoExposure, DominoInitiator, Targets, follow_dominoes
from qra.study.sites.external_initiators import from_aircraft, from_neighbours, from_source, runway_distance_m
from qra.study.sites.load import Site
from qra.study.sites.phenomena import Phenomenon, phenomena_of, source_of
from qra.study.sites.zones import RegulatoryZones


@dataclass(frozen=True, eq=False)
class SitePlan:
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
        scale = abs(self.site.to_ground)
        reaches_m: dict[shapely.Geometry, float] = {}
        for one in self.phenomena:
            own_m = [reach_m for zone, reach_m in one.distances_m.items() if zone.level == "sei"]
            reaches_m[one.equipment.shape] = max(reaches_m.get(one.equipment.shape, 0), *own_m)
        return shapely.union_all(
            [
                self.site.boundary,
                *(shape.buffer(1.01 * reach_m / scale) for shape, reach_m in reaches_m.items()),
            ]
        )


def plan_sites(
    sites: Mapping[str, Site],
    accidents: Accidents,
    others: Mapping[str, Source],
    effects: Mapping[str, Effect],
    recipes: Mapping[str, EffectSpec],
    physics: Physics,
) -> dict[str, SitePlan]:
    """`others` are the routes and installations. The equipment's cases take their domino effects in place."""
    bases = {
        own: name for site in sites.values() for one in site.equipment for name, own in one.fills.items()
    }
    book, cases = RegulatoryZones(accidents.spec, effects, recipes, bases, physics), accidents.cases
    plans = {}
    if sites:
        phenomena = [
            each
            for site in sites.values()
            for one in site.equipment
            for each in phenomena_of(one, abs(site.to_ground), book)
        ]
        targets = Targets(sites, physics.weather.rose)
        runways_m = {
            name: runway_distance_m(site, accidents.crs, accidents.frame) for name, site in sites.items()
        }
        outside: list[DominoInitiator] = []
        for name, source in others.items():
            outside += from_source(
                InputLocation(physics.document, (f"{source.kind}s", name)), source, effects, book, targets
            )
        for name, site in sites.items():
            outside += from_neighbours(site, cases.period_shares, accidents.crs, accidents.frame, targets)
            outside += from_aircraft(site, runways_m[name], cases.period_shares, targets)
        struck, exact = follow_dominoes(targets, phenomena, outside)
        after = {one: one.with_added(found.added_per_year) for one, found in struck.items()}
        changed = {one.case: new.case for one, new in after.items() if one.case and new.case}
        cases.cases[:] = [changed.get(case, case) for case in cases.cases]
        for name, site in sites.items():
            own = [
                replace(one, equipment=after[one.equipment])
                for one in phenomena
                if one.equipment.site == name
            ]
            source, rows = source_of(site, own, effects, accidents.frame, accidents.spec.resolution.fineness)
            taken = {one.name: struck[one] for one in site.equipment}
            final = replace(site, equipment=[after[one] for one in site.equipment])
            plans[name] = SitePlan(final, own, source, rows, taken, exact, runways_m[name], _apr(site))
    book.warn_of_unused()
    return plans


def warn_of_uncounted_roads(
    spec: StudySection, plans: Mapping[str, SitePlan], roads: Mapping[str, Road]
) -> None:
    for plan in () if any(one.vehicles_per_day is not None for one in spec.population) else plans.values():
        for name, road in roads.items():
            if shapely.intersects(plan.band(), road.route.source.shapes).any():
                plan.site.origin.warn(
                    "its zones reach '{name}', whose `road_users` count only in that route's own accidents. "
                    "Add the road to `population`, with its `vehicles_per_day`.",
                    name=name,
                )


def _apr(site: Site) -> dict[str, Any] | None:
    if site.section.apr is None:
        return None
    from qra.frequency.apr.analysis import analyse_worksheet

    origin, names = site.origin / "apr", [one.name for one in site.equipment]
    with origin.located():
        found = analyse_worksheet(origin.document.path_to(site.section.apr), origin.warn)
    for scenario in found["scenarios"]:
        named = scenario["equipment"]
        if scenario["detailed_study"] and named and named.casefold() not in map(str.casefold, names):
            origin.warn(
                "scenario {id} goes on to the detailed study, but the site has no equipment '{named}'. "
                "{cure}",
                id=scenario["id"],
                named=named,
                cure=suggestion(named, names),
            )
    return found
