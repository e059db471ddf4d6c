"""A site once its effects are known: zones, domino effects, and its source of accidents."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import shapely

from qra.core.errors import suggestion
from qra.core.messages import Message, listing
from qra.effects.footprint import Effect
from qra.effects.models.parameters import EffectSpec
from qra.io.document import InputLocation
from qra.population.layer import split_at
from qra.risk.source import Source
from qra.schema.study import StudySection
from qra.site.dominoes import DominoExposure, DominoInitiator, Targets, follow_dominoes
from qra.site.hazard_study import SitePeople, SitePlan
from qra.site.model import Equipment, Site
from qra.site.scales import NOBODY
from qra.study.effects.physics import Physics
from qra.study.population.load import LoadedPopulation
from qra.study.routes.roads import Road
from qra.study.sites.external_initiators import from_aircraft, from_neighbours, from_source, runway_distance_m
from qra.study.sites.phenomena import build_phenomena, site_source
from qra.study.sites.zones import RegulatoryZones
from qra.study.sources import Accidents


def plan_sites(
    sites: Mapping[str, Site],
    accidents: Accidents,
    others: Mapping[str, Source],
    effects: Mapping[str, Effect],
    specs: Mapping[str, EffectSpec],
    physics: Physics,
) -> dict[str, SitePlan]:
    """Follow the domino effects of all sites together. `others` are the routes and installations.

    The bow-tie cases of the equipment are replaced in `accidents.cases`, by those with domino effects.
    """
    equipment = [piece for site in sites.values() for piece in site.equipment]
    bases = {own: name for piece in equipment for name, own in piece.fills.items()}
    zones = RegulatoryZones(accidents.spec, effects, specs, bases, physics)
    if not sites:
        zones.warn_of_unused()
        return {}
    spec, cases, crs, frame = accidents.spec, accidents.cases, accidents.crs, accidents.frame
    phenomena = [
        found for piece in equipment for found in build_phenomena(piece, sites[piece.site].scale, zones)
    ]
    targets = Targets(sites, physics.weather.rose)
    runways_m = {
        name: runway_distance_m(sites[name], spec.sites[name].aircraft, crs, frame) for name in sites
    }
    outside: list[DominoInitiator] = []
    for name, source in others.items():
        origin = InputLocation(physics.document, (f"{source.kind}s", name))
        outside += from_source(origin, source, effects, zones, targets)
    for name, site in sites.items():
        section = spec.sites[name]
        outside += from_neighbours(site, section.neighbours, cases.period_shares, crs, frame, targets)
        outside += from_aircraft(site, section.aircraft, runways_m[name], cases.period_shares, targets)
    exposures, exact = follow_dominoes(targets, phenomena, outside)
    for piece, exposure in exposures.items():
        if exposure.unstated_per_year:
            _warn_of_uncounted_dominoes(piece, exposure)
    after = {piece: piece.with_added(exposure.added_per_year) for piece, exposure in exposures.items()}
    changed = {piece.case: new.case for piece, new in after.items() if piece.case and new.case}
    cases.cases[:] = [changed.get(case, case) for case in cases.cases]
    phenomena = [replace(phenomenon, equipment=after[phenomenon.equipment]) for phenomenon in phenomena]
    plans = {}
    for name, site in sites.items():
        own = [phenomenon for phenomenon in phenomena if phenomenon.equipment.site == name]
        source, rows = site_source(site, own, effects, frame, spec.resolution.fineness)
        struck = {piece.name: exposures[piece] for piece in site.equipment}
        final = replace(site, equipment=[after[piece] for piece in site.equipment])
        apr = _read_apr(site, spec.sites[name].apr)
        plans[name] = SitePlan(final, own, source, rows, struck, exact, runways_m[name], apr)
    zones.warn_of_unused()
    return plans


def _warn_of_uncounted_dominoes(equipment: Equipment, exposure: DominoExposure) -> None:
    initiators = [initiator.name for initiator, *_ in exposure.direct]
    equipment.origin.warn(
        "'{name}' is struck {per_year:.2g} times a year, by {initiators}, and that is not counted. Give "
        "`domino`: {what} that this sets off, or `none` if it withstands them.",
        name=equipment.name,
        per_year=exposure.unstated_per_year,
        initiators=listing(initiators or [Message("a chain of accidents")], 3),
        what=Message("the cause of its bow-tie") if equipment.case else Message("the effect"),
    )


def warn_of_uncounted_roads(
    spec: StudySection, plans: Mapping[str, SitePlan], roads: Mapping[str, Road]
) -> None:
    if any(layer.vehicles_per_day is not None for layer in spec.population):
        return
    for plan in plans.values():
        for name, road in roads.items():
            if shapely.intersects(plan.band(), road.route.source.shapes).any():
                plan.site.origin.warn(
                    "its zones reach '{name}', whose `road_users` count only in that route's own accidents. "
                    "Add the road to `population`, with its `vehicles_per_day`.",
                    name=name,
                )


def _read_apr(site: Site, file: str | None) -> dict[str, Any] | None:
    """The site's preliminary risk analysis, if it has one."""
    if file is None:
        return None
    from qra.frequency.apr.analysis import analyse_worksheet

    origin, names = site.origin / "apr", [piece.name for piece in site.equipment]
    with origin.located():
        found = analyse_worksheet(origin.document.path_to(file), origin.warn)
    for scenario in found["scenarios"]:
        named = scenario["equipment"]
        if scenario["detailed_study"] and named and named.casefold() not in map(str.casefold, names):
            origin.warn(
                "scenario {id} goes on to the detailed study, but the site has no equipment '{name}'. {cure}",
                id=scenario["id"],
                name=named,
                cure=suggestion(named, names),
            )
    return found


def split_population(site: Site, population: Sequence[LoadedPopulation]) -> SitePeople:
    """Split each layer at the boundary, into the public and the people on site."""
    if not population:
        raise site.origin.document.error(
            ("population",),
            "this key is missing. Add it: a site's gravity counts people. `[{name: fields, land: open}]` "
            "is the least.",
        )
    found = SitePeople([], [], {})
    for index, layer in enumerate(loaded.layer for loaded in population):
        outside, inside = split_at(layer.people, site.boundary, site.scale)
        found.public.append(replace(layer, people=outside))
        spread, count = float(inside.areas.people.sum()), inside.within(site.boundary.envelope.buffer(1))
        if count > NOBODY:
            found.on_site.append(replace(layer, people=inside))
            found.on_site_people[layer.name] = count
        if min(spread, outside.areas.people.sum()) >= 0.5:
            site.origin.document.warn(
                ("population", index),
                "{spread:.3g} people of '{layer}' are spread inside the boundary of '{site}', and count "
                "as on site, not as the public. If they live outside, place them there with a layer of their "
                "own.",
                spread=spread,
                layer=layer.name,
                site=site.name,
            )
    return found
