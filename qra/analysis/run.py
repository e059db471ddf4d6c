"""Running a loaded study: its evaluation, its maps, how far its results hold, and its verdict."""

from dataclasses import dataclass
from typing import Any

import shapely

from qra.analysis.confidence.convergence import Convergence, check_convergence
from qra.analysis.confidence.sensitivity import Sensitivity, study_sensitivity
from qra.analysis.confidence.uncertainty import Uncertainty, sample
from qra.analysis.evaluation import Evaluation, Progress, Stages, evaluate, silent
from qra.analysis.individual import individual_risk_maps
from qra.analysis.pll_distribution import RiskContributions, find_contributions
from qra.analysis.societal import societal_risk_to
from qra.analysis.variants.load import load_variants
from qra.analysis.variants.run import VariantRun, run_variant
from qra.analysis.verdict import Verdict, decide
from qra.core.fingerprint import code_fingerprint
from qra.core.messages import Message
from qra.frequency.bowtie.analysis import analyse
from qra.io.inputs import Input, checksum_inputs, noting_inputs
from qra.risk.individual.raster import RiskRaster
from qra.risk.societal.consequences import SocietalRisk
from qra.risk.warm_up import warm_up
from qra.study.load import LoadedStudy


@dataclass(frozen=True, eq=False)
class Run(Evaluation):
    """All that is computed and decided of a study. A report only shows it."""

    verdict: Verdict
    rasters: dict[str, RiskRaster]
    contours: dict[str, dict[float, shapely.MultiPolygon]]
    bowties: list[dict[str, Any]]  # the analysis of each of the study's cases
    on_site: dict[str, SocietalRisk]  # of the sites that have people of their own
    contributions: dict[str, RiskContributions]  # by source
    sensitivity: list[Sensitivity]
    uncertainty: Uncertainty | None
    variants: dict[str, VariantRun]
    convergence: Convergence | None
    inputs: list[Input]
    timings_s: dict[str, float]

    @property
    def warnings(self) -> list[str]:
        return self.study.document.warnings + (self.convergence.warnings() if self.convergence else [])


def run_study(study: LoadedStudy, convergence: bool = False, progress: Progress = silent) -> Run:
    with noting_inputs() as files:
        loaded = load_variants(study)  # first, so that a fault in a variant costs no run
    inputs, stages = checksum_inputs(study.files | files), Stages(progress)
    stage = stages.stage
    with stage("compile", Message("Loading the engine")):
        warm_up()
        code_fingerprint()
    with stage("bowties", Message("Bow-ties"), len(study.cases)):
        bowties = [analyse(case) for case in study.cases]
    base = evaluate(study, stages)
    tiles = sum(map(len, study.tiles.values())) + len(study.tiles)
    with stage("individual", Message("Individual risk"), tiles) as advance:
        rasters, contours = individual_risk_maps(study, advance)
    with stage("sites", Message("Risk on site"), len(study.sites)), study.document.at("population"):
        on_site = {
            name: societal_risk_to(study, study.sources[name], people.on_site, study.resolution).risk
            for name, people in study.site_people.items()
            if people.on_site
        }
    with stage("sensitivity", Message("Sensitivity")):
        sensitivity = study_sensitivity(base)
    with stage("uncertainty", Message("Uncertainty")):
        uncertainty = sample(base)
    with stage("origins", Message("Where the risk comes from")):
        contributions = find_contributions(study, base.societal)
    with stage("variants", Message("Variants"), len(loaded)):
        variants = {name: run_variant(variant, base, rasters) for name, variant in loaded.items()}
    checked = None
    if convergence:
        with stage("convergence", Message("Convergence check"), 0):  # it shows its own stages
            checked = check_convergence(base, progress)
    return Run(
        **vars(base),
        verdict=decide(base, sensitivity, uncertainty, variants, checked),
        rasters=rasters,
        contours=contours,
        bowties=bowties,
        on_site=on_site,
        contributions=contributions,
        sensitivity=sensitivity,
        uncertainty=uncertainty,
        variants=variants,
        convergence=checked,
        inputs=inputs,
        timings_s=stages.timings_s,
    )
