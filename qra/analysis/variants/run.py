"""Running a variant, and setting its results beside the base's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb

import numpy as np

from qra.analysis.evaluation import Evaluation, evaluate
from qra.analysis.individual import at_receptors
from qra.analysis.variants.load import NO_CHANGE, Variant
from qra.analysis.variants.maps import ROUNDING, Difference, map_differences
from qra.decision.compare import compare_routes
from qra.risk.individual.raster import RiskRaster


@dataclass(frozen=True, eq=False)
class VariantRun:
    variant: Variant
    before: Evaluation  # the base, at the variant's receptors
    after: Evaluation
    swept: list[str]  # the sources that could not take the base's consequences
    differences: dict[str, Difference]  # of individual risk

    def alters_map(self, name: str) -> bool:
        return any(risk.any() for risk in self.differences[name].raster.tiles.values())

    def alters_curve(self, name: str) -> bool:
        old, new = (side.curves.get(name) for side in (self.before, self.after))
        if old is None or new is None:
            return old is not new
        return not np.allclose(old.sums, new.sums, rtol=ROUNDING, atol=0)

    @cached_property
    def alters_anything(self) -> bool:
        return (
            any(self.alters_map(name) or self.alters_curve(name) for name in self.differences)
            or self.variant.study.spec.receptors != self.variant.base.spec.receptors
            or _details(self.before) != _details(self.after)
        )


def run_variant(variant: Variant, base: Evaluation, rasters: Mapping[str, RiskRaster]) -> VariantRun:
    """`rasters` are the base's maps of individual risk."""
    study, typed = variant.study, variant.study.spec.receptors
    if list(typed.items()) != list(base.study.spec.receptors.items()):
        grid = base.study.grid
        places = {name: grid.frame.place(np.array(place), grid.crs)[0] for name, place in typed.items()}
        there = replace(base.study, receptors=places)
        base = replace(base, study=there, receptors=at_receptors(there, there.resolution))
    sources = list(study.sources) if study.population else []
    reused = {name: base.societal[name] for name in sources if variant.diff.has_same_deaths(name)}
    run = VariantRun(
        variant,
        _with_every_pair(base),
        _with_every_pair(evaluate(study, swept=reused)),
        [name for name in sources if name not in reused],
        map_differences(variant, rasters),
    )
    if not run.alters_anything:
        variant.origin.warn(NO_CHANGE)
    return run


def _with_every_pair(side: Evaluation) -> Evaluation:
    """Of very many routes, each side would keep other pairs, and those would pass for changed verdicts."""
    curves = {name: curve for name, curve in side.curves.items() if name in side.study.routes}
    if len(side.comparisons) == comb(len(curves), 2):
        return side
    return replace(side, comparisons=compare_routes(curves, side.study.aversion))


def _details(side: Evaluation) -> list[object]:
    """What can change while every curve and map stays the same."""
    tunnels = {
        name: [
            f"{category.total.curve.expected_deaths_per_year:.8e}" for category in dossier.categories.values()
        ]
        for name, dossier in side.dossiers.items()
    }
    sites = {
        name: [(accident.phenomenon.name, accident.levels) for accident in hazards.accidents]
        for name, hazards in side.hazards.items()
    }
    return [tunnels, sites]
