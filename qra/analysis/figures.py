"""The numbers of a run that depend on its resolution."""

from dataclasses import dataclass

from qra.analysis.societal import Societal
from qra.analysis.tunnel_dossiers import Dossier
from qra.decision.compare import Comparison
from qra.decision.criteria import Assessment
from qra.risk.individual.receptors import ReceptorRisk


@dataclass(frozen=True, eq=False)
class Figures:
    """By route or installation. With no population, only `receptors` holds anything."""

    societal: dict[str, Societal]
    receptors: dict[str, ReceptorRisk]
    comparisons: list[Comparison]
    assessments: dict[str, list[Assessment]]
    dossiers: dict[str, Dossier]  # by tunnel
