"""The defaults of a study, for the public functions, which have none."""

from typing import Any

from qra.effects.probit import Probit
from qra.effects.vulnerability import Vulnerability
from qra.io.document import shipped


def assumptions() -> Any:
    return shipped("assumptions.yaml").data


def default_probit(kind: str) -> Probit:
    return Probit(**assumptions()[f"{kind}_probits"][assumptions()[kind]["probit"]["value"]]["value"])


class DefaultVulnerability(Vulnerability):
    """The rules of lethality of a study that sets none."""

    def value(self, kind: str, key: str) -> float:
        return float(assumptions()[kind][key]["value"])

    def probit(self, kind: str) -> Probit | None:
        return default_probit(kind) if "probit" in assumptions()[kind] else None
