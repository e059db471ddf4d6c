"""How far the results move when everything is computed twice as finely."""

from dataclasses import dataclass

import numpy as np

from qra.analysis.figures import Figures
from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.risk.fn_curve import FNCurve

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
    "line_ratios": 0.1,
    "receptors": 0.02,
    "tunnels": 0.03,
}


@dataclass(frozen=True)
class Convergence:
    changes: dict[str, dict[str, float]]  # source, then figure, to the relative change
    verdicts_hold: bool

    @classmethod
    def between(cls, usual: Figures, finer: Figures) -> "Convergence":
        changes = {name: _changes(name, usual, finer) for name in usual.receptors}
        return cls(changes, _verdicts(usual) == _verdicts(finer))

    def warnings(self) -> list[str]:
        found = [
            Message(
                "convergence: {figure} of '{name}' moves by {change:.1%} at twice the resolution. Raise "
                "`resolution.fineness`, or shorten the step if you set one.",
                figure=figure.replace("_", " "),
                name=name,
                change=change,
            )
            for name, changes in self.changes.items()
            for figure, change in changes.items()
            if change > LIMITS[figure]
        ]
        return found + (
            [] if self.verdicts_hold else ["convergence: a verdict changes at twice the resolution."]
        )


def _verdicts(figures: Figures) -> list[object]:
    pairs = [(pair.verdict, pair.dominates) for pair in figures.comparisons]
    tunnels = [
        (one.exceeds_threshold, one.ranking and one.ranking.ruled_out) for one in figures.dossiers.values()
    ]
    return [
        *pairs,
        *tunnels,
        *(one.highest_ratio > 1 for found in figures.assessments.values() for one in found),
    ]


def _changes(name: str, usual: Figures, finer: Figures) -> dict[str, float]:
    changes, both = {}, (usual, finer)
    if name in usual.societal:
        first, second = (one.societal[name] for one in both)
        changes["expected_deaths"] = _change(
            *(one.risk.total.expected_deaths_per_year for one in (first, second))
        )
        changes["max_deaths"] = _change(first.risk.max_deaths.max(), second.risk.max_deaths.max())
        changes["fn_curve"] = _curve_change(first.risk.total, second.risk.total)
        if first.worst_kilometre and second.worst_kilometre:
            windows = (first.worst_kilometre, second.worst_kilometre)
            changes["worst_kilometre"] = _change(*(one.curve.expected_deaths_per_year for one in windows))
        if usual.assessments[name]:
            ratios = (np.array([held.highest_ratio for held in one.assessments[name]]) for one in both)
            changes["line_ratios"] = _change(*ratios)
    if tunnels := [key for key, one in usual.dossiers.items() if one.tunnel.section.route == name]:
        deaths = (
            np.array([one.dossiers[key].intrinsic.curve.expected_deaths_per_year for key in tunnels])
            for one in both
        )
        changes["tunnels"] = _change(*deaths)
    if len(usual.receptors[name].killed):
        changes["receptors"] = _change(*(one.receptors[name].killed.sum(1) for one in both))
    return changes


def _curve_change(usual: FNCurve, finer: FNCurve) -> float:
    reference = np.maximum(usual.at_least(ROUND_DEATHS), finer.at_least(ROUND_DEATHS))
    deaths = ROUND_DEATHS[reference >= CURVE_DEPTH * reference[0]]
    frequency = usual.at_least(deaths)
    nearest = np.clip(
        frequency, finer.at_least(deaths * (1 + CURVE_SLACK)), finer.at_least(deaths * (1 - CURVE_SLACK))
    )
    return _change(frequency, nearest)


def _change(usual: Floats | float, finer: Floats | float) -> float:
    """The largest difference, relative to the larger of the two."""
    larger = np.maximum(usual, finer)
    return float(np.max(np.abs(usual - finer) / np.where(larger > 0, larger, 1)))
