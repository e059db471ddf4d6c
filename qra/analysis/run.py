"""Running a loaded study."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import shapely

from qra.analysis.confidence.sensitivity import Sensitivity, study_sensitivity
from qra.analysis.confidence.uncertainty import Uncertainty, sample
from qra.analysis.contributions import RiskContributions, find_contributions
from qra.analysis.convergence import FINER, Convergence
from qra.analysis.figures import Figures
from qra.analysis.individual import at_receptors, maps_of
from qra.analysis.pairs import MAX_COMPARED, leading_pairs
from qra.analysis.societal import Societal, societal_of, societal_risk
from qra.analysis.tunnel_dossiers import Dossier, build_dossiers
from qra.analysis.variants.load import load_variants
from qra.analysis.variants.run import VariantRun, run_variants
from qra.core.fingerprint import code_fingerprint
from qra.decision.compare import Comparison, compare_routes
from qra.decision.criteria import AREA_TO_DEATHS, Assessment, assess
from qra.frequency.bowtie.analysis import analyse
from qra.io.inputs import Input, checksums_of, noting_inputs
from qra.risk.fn_curve import FNCurve
from qra.risk.individual.raster import RiskRaster
from qra.risk.societal.consequences import SocietalRisk
from qra.risk.warm_up import warm_up
from qra.study.load import LoadedStudy
from qra.study.sites.hazard_studies import HazardStudy, study_hazards

# Called with a stage's name and its amount of work; returns what to call as that work gets done.
Progress = Callable[[str, int], Callable[[float], None]]


def silent(stage: str, total: int) -> Callable[[float], None]:
    return lambda done: None


@dataclass(frozen=True, eq=False)
class Run(Figures):
    study: LoadedStudy
    rasters: dict[str, RiskRaster]
    contours: dict[str, dict[float, shapely.MultiPolygon]]
    convergence: Convergence | None
    timings_s: dict[str, float]
    bowties: list[dict[str, Any]]  # the analysis of each of the study's cases
    hazards: dict[str, HazardStudy]  # by site
    on_site: dict[str, SocietalRisk]  # of the sites that have people of their own
    sensitivity: list[Sensitivity]
    uncertainty: Uncertainty | None
    origins: dict[str, RiskContributions]  # by source
    variants: dict[str, VariantRun]
    inputs: list[Input]

    def curve_of(self, name: str) -> FNCurve:
        """Of a source, or of a sum of sources."""
        return FNCurve(
            np.sum([self.societal[one].risk.total.sums for one in self.study.sums.get(name, [name])], axis=0)
        )

    @property
    def warnings(self) -> list[str]:
        return self.study.document.warnings + (self.convergence.warnings() if self.convergence else [])


def run_study(study: LoadedStudy, convergence: bool = False, progress: Progress = silent) -> Run:
    timings_s: dict[str, float] = {}
    with noting_inputs() as files:
        loaded = load_variants(study)  # first, so that a fault in one costs no run
    inputs = checksums_of(study.files | files)
    rows = sum(len(source.places) for source in study.sources.values()) if study.population else 0

    @contextmanager
    def stage(key: str, label: str, total: int) -> Iterator[Callable[[float], None]]:
        advance, start = progress(label, total) if total else silent(label, total), time.perf_counter()
        yield advance
        timings_s[key] = time.perf_counter() - start

    with stage("compile", "Loading the engine", 1) as advance:
        warm_up()
        code_fingerprint()
        advance(1)
    with stage("bowties", "Bow-ties", len(study.cases)) as advance:
        bowties = [analyse(case) for case in study.cases]
        advance(len(bowties))
    with stage("societal", "Societal risk", rows) as advance:
        societal = societal_risk(study, study.resolution, advance)
    with stage(
        "individual", "Individual risk", sum(map(len, study.tiles.values())) + len(study.tiles)
    ) as advance:
        receptors = at_receptors(study, study.resolution)
        rasters, contours = maps_of(study, advance)
    with stage("sites", "Hazard study", len(study.sites)) as advance:
        people = study.site_people
        hazards = {name: study_hazards(plan, people[name], study.rose) for name, plan in study.sites.items()}
        with study.document.at("population"):
            on_site = {
                name: societal_of(study, study.sources[name], one.on_site, study.resolution).risk
                for name, one in people.items()
                if one.on_site
            }
        advance(len(hazards))
    with stage("decision", "Comparing", 1) as advance:
        comparisons, assessments = _compare(study, societal), _assess(study, societal)
        dossiers = _dossiers(study, societal)
        advance(1)
    with stage("sensitivity", "Sensitivity", 1) as advance:
        sensitivity = study_sensitivity(study, societal, comparisons, dossiers)
        advance(1)
    with stage("uncertainty", "Uncertainty", 1) as advance:
        uncertainty = sample(study, societal, comparisons)
        advance(1)
    with stage("origins", "Where the risk comes from", 1) as advance:
        origins = find_contributions(study, societal)
        advance(1)
    with stage("variants", "Variants", len(loaded)) as advance:
        variants = run_variants(study, loaded, societal, receptors, rasters)
        advance(len(loaded))
    figures, checked = Figures(societal, receptors, comparisons, assessments, dossiers), None
    if convergence:
        with stage("convergence", "Convergence check", rows) as advance:
            resolution = replace(study.resolution, fineness=FINER * study.resolution.fineness)
            roads = {name: road.finer(FINER) for name, road in study.roads.items()}
            finer = societal_risk(replace(study, roads=roads), resolution, advance)
            again = Figures(
                finer,
                at_receptors(study, resolution),
                _compare(study, finer),
                _assess(study, finer),
                _dossiers(study, finer),
            )
            checked = Convergence.between(figures, again)
    return Run(
        societal,
        receptors,
        comparisons,
        assessments,
        dossiers,
        study,
        rasters,
        contours,
        checked,
        timings_s,
        bowties,
        hazards,
        on_site,
        sensitivity,
        uncertainty,
        origins,
        variants,
        inputs,
    )


def _compare(study: LoadedStudy, societal: Mapping[str, Societal]) -> list[Comparison]:
    curves = {name: result.risk.total for name, result in societal.items() if name in study.routes}
    pairs = leading_pairs(
        study, societal, list(combinations(curves, 2)), MAX_COMPARED, ("routes",), "comparison"
    )
    return compare_routes(curves, study.aversion, pairs)


def _dossiers(study: LoadedStudy, societal: Mapping[str, Societal]) -> dict[str, Dossier]:
    return build_dossiers(study, {name: one.road for name, one in societal.items() if one.road})


def _assess(study: LoadedStudy, societal: Mapping[str, Societal]) -> dict[str, list[Assessment]]:
    # One range of deaths for all, so that areas can be compared.
    to_deaths = max([AREA_TO_DEATHS, *(float(one.residents.max_deaths.max()) for one in societal.values())])
    return {
        name: [
            assess(line, study.sources[name], result.consequences, result.residents.total, to_deaths)
            for line in study.lines
            if line.covers(study.sources[name])
        ]
        for name, result in societal.items()
    }
