"""Evaluating a loaded study. A run, its variants and its convergence check all come through here."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qra.analysis.individual import at_receptors
from qra.analysis.societal import SocietalResult, leading_pairs, societal_risk
from qra.analysis.tunnel_dossiers import Dossier, build_dossiers
from qra.core.messages import Message
from qra.decision.compare import Comparison, compare_routes
from qra.decision.criteria import AREA_TO_DEATHS, Assessment, assess
from qra.risk.fn_curve import FNCurve
from qra.risk.individual.receptors import ReceptorRisk
from qra.site.hazard_study import HazardStudy, study_hazards
from qra.study.load import LoadedStudy

MAX_COMPARED = 4851  # pairs, besides those of the safest route: all the pairs of 100 routes
# It is called with a stage's name and its amount of work, and returns what to call as that work gets done.
Progress = Callable[[Message, int], Callable[[float], None]]


def silent(stage: Message, total: int) -> Callable[[float], None]:
    return lambda done: None


class Stages:
    """Shows the progress of each stage of a run, and adds up its time."""

    def __init__(self, progress: Progress = silent) -> None:
        self._progress = progress
        self.timings_s: dict[str, float] = {}

    @contextmanager
    def stage(self, key: str, label: Message, total: int = 1) -> Iterator[Callable[[float], None]]:
        """Yield what counts the stage's work. A stage with no work is timed, but not shown."""
        show, start = (self._progress if total else silent)(label, total), time.perf_counter()
        left = float(total)

        def advance(done: float) -> None:
            nonlocal left
            left -= done
            show(done)

        yield advance
        show(max(left, 0))
        self.timings_s[key] = self.timings_s.get(key, 0) + time.perf_counter() - start


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The figures that verdicts rest on, by source. With no population, only `receptors` holds anything."""

    study: LoadedStudy
    societal: dict[str, SocietalResult]
    curves: dict[str, FNCurve]  # of each source, then of each sum of sources
    receptors: dict[str, ReceptorRisk]
    comparisons: list[Comparison]
    assessments: dict[str, list[Assessment]]
    dossiers: dict[str, Dossier]  # by tunnel
    hazards: dict[str, HazardStudy]  # by site

    def individual_risks(self, name: str) -> dict[str, float]:
        """The risk per year at each receptor, from a source or a sum. It is empty for any other name."""
        terms = [term for term in self.study.sums.get(name, [name]) if term in self.receptors]
        if not terms:
            return {}
        risks = np.sum([self.receptors[term].killed.sum(1) for term in terms], axis=0)
        return dict(zip(self.study.receptors, risks.tolist(), strict=True))


def evaluate(
    study: LoadedStudy,
    stages: Stages | None = None,
    *,
    swept: Mapping[str, SocietalResult] | None = None,
    hazards: dict[str, HazardStudy] | None = None,
) -> Evaluation:
    """Compute the F-N curves, receptors, hazard studies, comparisons, criteria and tunnel dossiers.

    `swept` and `hazards` are parts of another evaluation, and the caller vouches that they still hold.
    A source in `swept` keeps its consequences, which are only weighted with this study's frequencies.
    """
    stage = (stages or Stages()).stage
    rows = sum(len(source.places) for source in study.sources.values()) if study.population else 0
    with stage("societal", Message("Societal risk"), rows) as advance:
        societal = societal_risk(study, study.resolution, advance, swept)
    with stage("individual", Message("Risk at the receptors"), len(study.receptors)):
        receptors = at_receptors(study, study.resolution)
    with stage("sites", Message("Hazard study"), len(study.sites)):
        if hazards is None:
            hazards = {
                name: study_hazards(plan, study.site_people[name], study.rose)
                for name, plan in study.sites.items()
            }
    with stage("decision", Message("Comparing")):
        curves = {name: result.risk.total for name, result in societal.items()}
        for name, terms in study.sums.items() if societal else ():
            curves[name] = FNCurve(np.sum([curves[term].sums for term in terms], axis=0))
        pairs = list(combinations((name for name in societal if name in study.routes), 2))
        pairs = leading_pairs(study, societal, pairs, MAX_COMPARED, "routes", Message("comparison"))
        comparisons, assessments = compare_routes(curves, study.aversion, pairs), _assess(study, societal)
        roads = {name: result.road for name, result in societal.items() if result.road}
        dossiers = build_dossiers(study, roads)
    return Evaluation(study, societal, curves, receptors, comparisons, assessments, dossiers, hazards)


def _assess(study: LoadedStudy, societal: Mapping[str, SocietalResult]) -> dict[str, list[Assessment]]:
    # All share one range of deaths, so that their areas can be compared.
    most = (float(result.residents.max_deaths.max()) for result in societal.values())
    to_deaths = max([AREA_TO_DEATHS, *most])
    return {
        name: [
            assess(line, study.sources[name], result.consequences, result.residents.total, to_deaths)
            for line in study.lines
            if line.covers(study.sources[name])
        ]
        for name, result in societal.items()
    }
