"""How much each cause, condition, barrier and common cause matters to each result."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qra.core.arrays import Floats
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.scenarios import link_of

NOISE = 1e-12  # a relative change that rounding alone can make


@dataclass(frozen=True)
class Importance:
    kind: str
    fussell_vesely: float | None
    birnbaum: float
    risk_reduction_worth: float | None  # None where nothing is left without it
    risk_achievement_worth: float | None


def importance(kind: str, nominal: float, without: float, certain: float) -> Importance:
    """From a frequency as it is, without the part, and with the part certain."""
    return Importance(
        kind,
        (nominal - without) / nominal if nominal else None,
        certain - without,
        nominal / without if without else None,
        certain / nominal if nominal else None,
    )


def importances(case: Case) -> list[dict[str, Importance]]:
    """For each central event and then each outcome, the parts that can change it, the weightiest first."""
    nominal = case.engine.of_results.totals(case.numbers, case.weights)
    found: list[dict[str, Importance]] = [{} for _ in nominal]
    for name, kind, without, certain in _extremes(case, nominal):
        for index in np.flatnonzero(np.abs(certain - without) > NOISE * nominal):
            found[index][name] = importance(kind, *(float(one[index]) for one in (nominal, without, certain)))
    return [
        dict(sorted(one.items(), key=lambda item: -round(item[1].fussell_vesely or 0, 9))) for one in found
    ]


def _extremes(case: Case, nominal: Floats) -> Iterator[tuple[str, str, Floats, Floats]]:
    bowtie, numbers = case.engine.bowtie, case.numbers
    zero, one = np.zeros((1, 1)), np.ones((1, 1))

    def with_counts(changes: dict[str, Floats]) -> Floats:
        changed = replace(numbers, events_per_year=numbers.events_per_year | changes)
        return case.engine.of_results.totals(changed, case.weights)

    def with_probabilities(changes: dict[str, Floats]) -> Floats:
        changed = replace(numbers, probabilities=numbers.probabilities | changes)
        return case.engine.of_results.totals(changed, case.weights)

    for name, count in numbers.events_per_year.items():
        # A frequency has no "certain", so it is taken at one event, spread as the cause itself is.
        if total := float(np.broadcast_to(count, numbers.shape).sum(1) @ case.weights):
            kind = "cause" if name in bowtie.causes else "common cause"
            yield name, kind, with_counts({name: zero}), with_counts({name: count / total})
    for name in (*bowtie.conditions, *bowtie.barriers):
        # A barrier can be made perfect only where it is.
        perfect = {name: np.where(numbers.present.get(name, True), zero, one), link_of(name): zero}
        kind = "barrier" if name in bowtie.barriers else "condition"
        yield name, kind, with_probabilities(perfect), with_probabilities({name: one})
    for name in bowtie.common_causes:
        if name not in numbers.events_per_year:
            yield name, "common cause", with_probabilities({name: zero}), with_probabilities({name: one})
