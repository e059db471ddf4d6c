"""The societal half of a run: the sweep, then the curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qra.analysis.road_risk import RoadRisk
from qra.analysis.sweeping import sweep_sources
from qra.core.compiled import in_parallel
from qra.population.layer import Layer, People
from qra.risk.resolution import Group, Resolution
from qra.risk.societal.consequences import Consequences, SocietalRisk
from qra.risk.societal.tiles import Planner
from qra.risk.source import Source
from qra.risk.worst_window import Window, most_deadly
from qra.study.load import LoadedStudy

KILOMETRE_M = 1000.0


@dataclass(frozen=True, eq=False)
class Societal:
    consequences: Consequences
    risk: SocietalRisk  # of everyone
    residents: SocietalRisk
    road: RoadRisk | None  # where its users are counted
    worst_kilometre: Window | None
    groups: list[Group]


def societal_risk(
    study: LoadedStudy, resolution: Resolution, advance: Callable[[float], None]
) -> dict[str, Societal]:
    if not study.population:
        return {}
    everyone = [one.layer for one in study.population]
    # A site's own people are left out of its risk.
    sources = [
        (source, study.site_people[name].public if name in study.sites else everyone)
        for name, source in study.sources.items()
    ]
    with study.document.at("population"):
        results = dict(zip(study.sources, _over(study, sources, resolution, advance), strict=True))
    for name in results.keys() & study.roads.keys():
        road = RoadRisk.of(study.roads[name], results[name].consequences)
        results[name] = replace(results[name], risk=road.with_users(results[name].residents), road=road)
    return results


def societal_of(
    study: LoadedStudy,
    source: Source,
    layers: Sequence[Layer],
    resolution: Resolution,
    advance: Callable[[float], None] = lambda done: None,
) -> Societal:
    """The risk from one source to these layers alone, with no road users. `advance` counts its rows."""
    always = np.ones(source.frequency_per_year.shape[2])
    return _over(study, [(source, layers or [Layer("", People(), always, always)])], resolution, advance)[0]


def _over(
    study: LoadedStudy,
    sources: Sequence[tuple[Source, Sequence[Layer]]],
    resolution: Resolution,
    advance: Callable[[float], None],
) -> list[Societal]:
    swept = sweep_sources(Planner(study.effects, study.rose, resolution), sources, advance)

    def curves_of(rank: int) -> Societal:
        (source, _), (consequences, groups) = sources[rank], swept[rank]
        risk, worst = consequences.risk(source.frequency_per_year), None
        if source.centreline:
            worst = most_deadly(source, consequences, risk.expected_deaths_per_year.sum(1), KILOMETRE_M)
        return Societal(consequences, risk, risk, None, worst, groups)

    # One source keeps the cores busy while the other interprets.
    return list(in_parallel(curves_of, range(len(sources)), most_threads=2))
