"""How far the results move when everything is computed twice as finely."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qra.arrays import Floats
from qra.risk.curves import Curve
from qra.risk.receptors import ReceptorRisk
from qra.study.societal import Societal

FINER = 2.0
CURVE_DEPTH = 1e-3  # curves are compared down to this share of their value at one death
CURVE_SLACK = 0.01  # in deaths: one class, or a step that moves by a hair would count in full
ROUND_DEATHS = np.outer(10.0 ** np.arange(7), [1, 2, 3, 5]).ravel()
# A change beyond these earns a warning.
LIMITS = {
    "expected_deaths": 0.01,
    "max_deaths": 0.1,
    "worst_kilometre": 0.02,
    "fn_curve": 0.05,
    "receptors": 0.02,
}


@dataclass(frozen=True)
class Convergence:
    changes: dict[str, dict[str, float]]  # source, then figure, to the relative change
    verdicts_hold: bool

    def warnings(self) -> list[str]:
        found = [
            f"convergence: {figure.replace('_', ' ')} of '{name}' moves by {change:.1%} at twice the "
            "resolution. "
            "Set a smaller `resolution.step_m`."
            for name, changes in self.changes.items()
            for figure, change in changes.items()
            if change > LIMITS[figure]
        ]
        return found + (
            [] if self.verdicts_hold else ["convergence: a verdict changes at twice the resolution."]
        )


def changes_between(
    name: str,
    societal: tuple[Mapping[str, Societal], Mapping[str, Societal]],
    receptors: tuple[Mapping[str, ReceptorRisk], Mapping[str, ReceptorRisk]],
) -> dict[str, float]:
    """Each pair is (as run, finer)."""
    changes = {}
    if name in societal[0]:
        usual, finer = (results[name] for results in societal)
        changes["expected_deaths"] = _change(
            *(one.risk.total.expected_deaths_per_year for one in (usual, finer))
        )
        changes["max_deaths"] = _change(usual.risk.max_deaths.max(), finer.risk.max_deaths.max())
        changes["fn_curve"] = curve_change(usual.risk.total, finer.risk.total)
        if usual.worst_kilometre and finer.worst_kilometre:
            windows = (usual.worst_kilometre, finer.worst_kilometre)
            changes["worst_kilometre"] = _change(*(one.curve.expected_deaths_per_year for one in windows))
    if len(receptors[0][name].killed):
        changes["receptors"] = _change(*(risks[name].killed.sum(1) for risks in receptors))
    return changes


def curve_change(usual: Curve, finer: Curve, slack: float = CURVE_SLACK) -> float:
    reference = np.maximum(usual.at_least(ROUND_DEATHS), finer.at_least(ROUND_DEATHS))
    deaths = ROUND_DEATHS[reference >= CURVE_DEPTH * reference[0]]
    frequency = usual.at_least(deaths)
    nearest = np.clip(frequency, finer.at_least(deaths * (1 + slack)), finer.at_least(deaths * (1 - slack)))
    return _change(frequency, nearest)


def _change(usual: Floats | float, finer: Floats | float) -> float:
    """The largest difference, relative to the larger of the two."""
    larger = np.maximum(usual, finer)
    return float(np.max(np.abs(usual - finer) / np.where(larger > 0, larger, 1)))
