"""How far the results move when everything is computed twice as finely."""

from dataclasses import dataclass, replace

import numpy as np

from qra.analysis.evaluation import Evaluation, Progress, Stages, evaluate
from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.risk.fn_curve import FNCurve

FINER = 2.0
CURVE_DEPTH = 1e-3  # curves are compared down to this share of their value at one death
CURVE_SLACK = 0.01  # in deaths: one class, or a step that moves by a hair would count in full
ROUND_DEATHS = np.outer(10.0 ** np.arange(7), [1, 2, 3, 5]).ravel()
# Each figure's name in words, and the relative change above which it earns a warning.
FIGURES = {
    "expected_deaths": (Message("expected deaths"), 0.01),
    "max_deaths": (Message("max deaths"), 0.1),
    "worst_kilometre": (Message("worst kilometre"), 0.02),
    "fn_curve": (Message("fn curve"), 0.05),
    "line_ratios": (Message("line ratios"), 0.1),
    "receptors": (Message("receptors"), 0.02),
    "tunnels": (Message("tunnels"), 0.03),
}


@dataclass(frozen=True)
class Convergence:
    changes: dict[str, dict[str, float]]  # the relative change, by source and figure
    verdicts_hold: bool

    def warnings(self) -> list[str]:
        found: list[str] = [
            Message(
                "convergence: {figure} of '{name}' moves by {change:.1%} at twice the resolution. Raise "
                "`resolution.fineness`, or shorten the step if you set one.",
                figure=FIGURES[figure][0],
                name=name,
                change=change,
            )
            for name, changes in self.changes.items()
            for figure, change in changes.items()
            if change > FIGURES[figure][1]
        ]
        if not self.verdicts_hold:
            found.append(Message("convergence: a verdict changes at twice the resolution."))
        return found


def check_convergence(usual: Evaluation, progress: Progress) -> Convergence:
    """Evaluate the study again, twice as finely. A hazard study does not depend on the resolution."""
    study = replace(
        usual.study,
        resolution=replace(usual.study.resolution, fineness=FINER * usual.study.resolution.fineness),
        roads={name: road.finer(FINER) for name, road in usual.study.roads.items()},
    )
    stages = Stages(lambda stage, total: progress(Message("{stage}, twice as finely", stage=stage), total))
    finer = evaluate(study, stages, hazards=usual.hazards)
    changes = {name: _changes(name, usual, finer) for name in usual.receptors}
    return Convergence(changes, _verdicts(usual) == _verdicts(finer))


def _verdicts(side: Evaluation) -> list[object]:
    pairs = [(pair.verdict, pair.dominates) for pair in side.comparisons]
    tunnels = [
        (dossier.exceeds_threshold, dossier.ranking and dossier.ranking.ruled_out)
        for dossier in side.dossiers.values()
    ]
    return [
        *pairs,
        *tunnels,
        *(held.is_exceeded for found in side.assessments.values() for held in found),
    ]


def _changes(name: str, usual: Evaluation, finer: Evaluation) -> dict[str, float]:
    changes, both = {}, (usual, finer)
    if name in usual.societal:
        first, second = (side.societal[name] for side in both)
        changes["expected_deaths"] = _change(
            *(result.risk.total.expected_deaths_per_year for result in (first, second))
        )
        changes["max_deaths"] = _change(first.risk.max_deaths.max(), second.risk.max_deaths.max())
        changes["fn_curve"] = _curve_change(first.risk.total, second.risk.total)
        if first.worst_kilometre and second.worst_kilometre:
            windows = (first.worst_kilometre, second.worst_kilometre)
            changes["worst_kilometre"] = _change(
                *(window.curve.expected_deaths_per_year for window in windows)
            )
        if usual.assessments[name]:
            ratios = (np.array([held.highest_ratio for held in result.assessments[name]]) for result in both)
            changes["line_ratios"] = _change(*ratios)
    if tunnels := [key for key, dossier in usual.dossiers.items() if dossier.tunnel.section.route == name]:
        deaths = (
            np.array([side.dossiers[key].intrinsic.curve.expected_deaths_per_year for key in tunnels])
            for side in both
        )
        changes["tunnels"] = _change(*deaths)
    if len(usual.receptors[name].killed):
        changes["receptors"] = _change(*(side.receptors[name].killed.sum(1) for side in both))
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
