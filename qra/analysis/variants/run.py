"""Running each variant, and setting its results beside the base's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from qra.analysis.individual import at_receptors
from qra.analysis.road_risk import RoadRisk
from qra.analysis.societal import Societal, societal_risk
from qra.analysis.tunnel_dossiers import Dossier, build_dossiers
from qra.analysis.variants.load import NO_CHANGE, Variant
from qra.analysis.variants.maps import Difference, differences_of
from qra.decision.compare import Comparison, compare_routes
from qra.decision.criteria import AREA_TO_DEATHS, assess
from qra.risk.fn_curve import FNCurve
from qra.risk.individual.raster import RiskRaster
from qra.risk.individual.receptors import ReceptorRisk
from qra.study.load import LoadedStudy
from qra.study.sites.hazard_studies import HazardStudy, study_hazards

ROUNDING = 1e-9
# Our assumption: 30 times what cutting the example's routes into other segments does to expected deaths.
SWEEP_ERROR = 1e-3


@dataclass(frozen=True, eq=False)
class Side:
    """The results of the base, or of a variant."""

    curves: dict[str, FNCurve]  # by source and sum
    receptors: dict[str, dict[str, float]]  # by source and sum, at the variant's receptors
    comparisons: list[Comparison]
    line_ratios: dict[str, dict[str, float]]  # by source and acceptability line
    dossiers: dict[str, Dossier]
    hazards: dict[str, HazardStudy]


@dataclass(frozen=True, eq=False)
class VariantRun:
    variant: Variant
    before: Side
    after: Side
    swept: list[str]  # the sources that could not take the base's consequences
    differences: dict[str, Difference]  # of individual risk

    def deaths(self, name: str) -> tuple[float, float] | None:
        """Expected per year, before and after. What is absent from one side kills nobody there."""
        if not (self.before.curves or self.after.curves):
            return None
        old, new = (
            side.curves[name].expected_deaths_per_year if name in side.curves else 0.0
            for side in (self.before, self.after)
        )
        return old, settled(old, new)

    def is_resolved(self, name: str) -> bool:
        """Whether the difference in expected deaths is more than a new sweep alone could make."""
        old, new = self.deaths(name) or (0, 0)
        terms = self.variant.study.sums.get(name, [name])
        swept = sum((self.deaths(term) or (0, 0))[0] for term in terms if term in self.swept)
        return old == new or abs(new - old) > SWEEP_ERROR * swept

    def alters_map(self, name: str) -> bool:
        return any(risk.any() for risk in self.differences[name].raster.tiles.values())

    def alters_curve(self, name: str) -> bool:
        old, new = (side.curves.get(name) for side in (self.before, self.after))
        if old is None or new is None:
            return old is not new
        return not np.allclose(old.sums, new.sums, rtol=ROUNDING, atol=0)

    @property
    def alters_anything(self) -> bool:
        return (
            any(self.alters_map(name) or self.alters_curve(name) for name in self.differences)
            or self.variant.study.spec.receptors != self.variant.base.spec.receptors
            or _details(self.before) != _details(self.after)
        )


def settled(old: float, new: float) -> float:
    """`new`, unless only rounding tells it from `old`."""
    return old if abs(new - old) <= ROUNDING * old else new


def run_variants(
    study: LoadedStudy,
    loaded: Mapping[str, Variant],
    societal: Mapping[str, Societal],
    receptors: Mapping[str, ReceptorRisk],
    rasters: Mapping[str, RiskRaster],
) -> dict[str, VariantRun]:
    """The last three are the base's own results."""
    if not loaded:
        return {}
    base, runs = _side(study, societal, receptors), {}
    for name, variant in loaded.items():
        own, before = variant.study, base
        if list(own.spec.receptors.items()) != list(study.spec.receptors.items()):
            frame, crs = study.grid.frame, study.grid.crs
            places = {key: frame.place(np.array(typed), crs)[0] for key, typed in own.spec.receptors.items()}
            there = replace(study, receptors=places)
            before = replace(base, receptors=_by_receptor(there, at_receptors(there, study.resolution)))
        results, swept = _societal(variant, societal)
        after = _side(own, results, at_receptors(own, own.resolution))
        run = runs[name] = VariantRun(variant, before, after, swept, differences_of(variant, rasters))
        if not run.alters_anything:
            variant.origin.warn(NO_CHANGE)
    return runs


def _societal(variant: Variant, base: Mapping[str, Societal]) -> tuple[dict[str, Societal], list[str]]:
    study = variant.study
    if not study.population:
        return {}, []
    others = {name: one for name, one in study.sources.items() if not variant.likeness.has_same_deaths(name)}
    results = societal_risk(replace(study, sources=others), study.resolution, lambda done: None)
    for name in study.sources.keys() - others.keys():
        consequences = base[name].consequences
        residents = consequences.risk(study.sources[name].frequency_per_year)
        road = RoadRisk.of(study.roads[name], consequences) if name in study.roads else None
        risk = road.with_users(residents) if road else residents
        results[name] = Societal(consequences, risk, residents, road, None, base[name].groups)
    return {name: results[name] for name in study.sources}, list(others)


def _side(
    study: LoadedStudy, societal: Mapping[str, Societal], receptors: Mapping[str, ReceptorRisk]
) -> Side:
    curves = {name: one.risk.total for name, one in societal.items()}
    for name, terms in study.sums.items() if societal else ():
        curves[name] = FNCurve(np.sum([curves[term].sums for term in terms], axis=0))
    to_deaths = max([AREA_TO_DEATHS, *(float(one.residents.max_deaths.max()) for one in societal.values())])
    ratios = {
        name: {
            line.name: assess(
                line, study.sources[name], one.consequences, one.residents.total, to_deaths
            ).highest_ratio
            for line in study.lines
            if line.covers(study.sources[name])
        }
        for name, one in societal.items()
    }
    return Side(
        curves,
        _by_receptor(study, receptors),
        compare_routes({name: curves[name] for name in curves if name in study.routes}, study.aversion),
        ratios,
        build_dossiers(study, {name: one.road for name, one in societal.items() if one.road}),
        {
            name: study_hazards(plan, study.site_people[name], study.rose)
            for name, plan in study.sites.items()
        },
    )


def _by_receptor(study: LoadedStudy, receptors: Mapping[str, ReceptorRisk]) -> dict[str, dict[str, float]]:
    risks = {name: one.killed.sum(1) for name, one in receptors.items()}
    risks |= {name: np.sum([risks[term] for term in terms], axis=0) for name, terms in study.sums.items()}
    return {name: dict(zip(study.receptors, risk.tolist(), strict=True)) for name, risk in risks.items()}


def _details(side: Side) -> list[object]:
    """What can change while every curve and map stays."""
    tunnels = {
        name: [f"{one.total.curve.expected_deaths_per_year:.8e}" for one in dossier.categories.values()]
        for name, dossier in side.dossiers.items()
    }
    sites = {
        name: [(one.phenomenon.name, one.levels) for one in found.accidents]
        for name, found in side.hazards.items()
    }
    return [tunnels, sites]
