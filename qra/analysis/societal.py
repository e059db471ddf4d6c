"""The societal half of a run: the sweep, the F-N curves, and the pairs of routes that matter most."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qra.analysis.road_risk import RoadRisk
from qra.analysis.sweeping import sweep_sources
from qra.core.compiled import in_parallel
from qra.core.messages import Message
from qra.population.layer import Layer, People
from qra.risk.resolution import FootprintGroup, Resolution
from qra.risk.societal.consequences import Consequences, SocietalRisk
from qra.risk.societal.tiles import SweepPlanner
from qra.risk.source import Source
from qra.risk.worst_stretches import Window, most_deadly
from qra.study.load import LoadedStudy

KILOMETRE_M = 1000.0
MAX_STUDIED = 45  # pairs, besides those of the safest route: all the pairs of 11 routes


@dataclass(frozen=True, eq=False)
class SocietalResult:
    consequences: Consequences
    risk: SocietalRisk  # of everyone
    residents: SocietalRisk
    road: RoadRisk | None  # where its users are counted
    worst_kilometre: Window | None
    groups: list[FootprintGroup]


def societal_risk(
    study: LoadedStudy,
    resolution: Resolution,
    advance: Callable[[float], None],
    swept: Mapping[str, SocietalResult] | None = None,
) -> dict[str, SocietalResult]:
    """The risk of each source. One in `swept` takes its consequences from there, and has no worst km."""
    if not study.population:
        return {}
    swept = swept or {}
    names = [name for name in study.sources if name not in swept]
    with study.document.at("population"):
        sources = [(study.sources[name], exposed_layers(study, name)) for name in names]
        results = dict(zip(names, _sweep(study, sources, resolution, advance), strict=True))
    for name, known in swept.items():
        risk = known.consequences.risk(study.sources[name].frequency_per_year)
        results[name] = SocietalResult(known.consequences, risk, risk, None, None, known.groups)
    for name in results.keys() & study.roads.keys():
        road = RoadRisk.of(study.roads[name], results[name].consequences)
        results[name] = replace(results[name], risk=road.with_users(results[name].residents), road=road)
    return {name: results[name] for name in study.sources}


def exposed_layers(study: LoadedStudy, name: str) -> list[Layer]:
    """The people who count in the risk of a source. A site's own people do not."""
    return (
        study.site_people[name].public
        if name in study.sites
        else [loaded.layer for loaded in study.population]
    )


def societal_risk_to(
    study: LoadedStudy,
    source: Source,
    layers: Sequence[Layer],
    resolution: Resolution,
    advance: Callable[[float], None] = lambda done: None,
) -> SocietalResult:
    """The risk from one source to these layers alone, with no road users. `advance` counts its rows."""
    always = np.ones(source.frequency_per_year.shape[2])
    return _sweep(study, [(source, layers or [Layer("", People(), always, always)])], resolution, advance)[0]


def _sweep(
    study: LoadedStudy,
    sources: Sequence[tuple[Source, Sequence[Layer]]],
    resolution: Resolution,
    advance: Callable[[float], None],
) -> list[SocietalResult]:
    swept = sweep_sources(SweepPlanner(study.effects, study.rose, resolution), sources, advance)

    def weigh(rank: int) -> SocietalResult:
        (source, _), (consequences, groups) = sources[rank], swept[rank]
        risk, worst = consequences.risk(source.frequency_per_year), None
        if source.centreline:
            worst = most_deadly(source, consequences, risk.expected_deaths_per_year.sum(1), KILOMETRE_M)
        return SocietalResult(consequences, risk, risk, None, worst, groups)

    # While one source is in Python code, the other keeps the cores busy.
    return list(in_parallel(weigh, range(len(sources)), most_threads=2))


def leading_pairs(
    study: LoadedStudy,
    societal: Mapping[str, SocietalResult],
    pairs: Sequence[tuple[str, str]],
    most_others: int,
    key: str,
    analysis: Message,
) -> list[tuple[str, str]]:
    """Limit the pairs of routes, which grow as the square of their number, and warn at `key` of the rest.

    All the pairs of the safest route stay, since the verdict rests on them, then those of the next safest.
    """
    if len(pairs) <= most_others:
        return list(pairs)
    names = sorted(study.routes, key=lambda name: societal[name].risk.total.expected_deaths_per_year)
    rank = {name: place for place, name in enumerate(names)}
    others = [pair for pair in pairs if names[0] not in pair]
    others.sort(key=lambda pair: sorted(map(rank.__getitem__, pair), reverse=True))
    if left_out := set(others[most_others:]):
        study.document.warn(
            (key,),
            "{count:,} of {total:,} pairs of routes get no {analysis}. Kept are all the pairs with "
            "'{safest}', which has the fewest expected deaths, and {others:,} others among the next "
            "safest routes. For another pair, run its two routes in a study of their own.",
            count=len(left_out),
            total=len(pairs),
            analysis=analysis,
            safest=names[0],
            others=most_others,
        )
    return [pair for pair in pairs if pair not in left_out]
