"""Frequencies of formulas: compiled once, then evaluated over arrays.

A frequency is a sum over triggers, each one cause or a coincidence of causes. Each adds its own
frequency times the exact probability that it is enough, while no smaller trigger within it is.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

import numpy as np

from qra.core.arrays import Floats
from qra.frequency.bowtie.exposure import HOURS_PER_YEAR
from qra.frequency.bowtie.numbers import Numbers, lasting_per_year, rate_in_period
from qra.frequency.bowtie.scenarios import Scenarios, Trigger
from qra.frequency.logic.diagram import build_diagram
from qra.frequency.logic.formula import Formula, all_of, any_of, negation

VALUES_AT_ONCE = 1_000_000
# One term of a sum: the target that it adds to, its trigger, and the guard, which must then hold as well.
Summand = tuple[int, Trigger, Formula]


def coincidence_per_year(
    frequencies_per_year: Sequence[Floats],
    durations_h: Sequence[Floats],
    lasting_per_year: Sequence[Floats] | None = None,
) -> Floats:
    """How often independent events come to overlap: Π(fᵢdᵢ)·Σ(1/dᵢ).

    INERIS report DRA-18-171229-00933A, section 6.1.4. It holds while max f × max d ≤ 0.01, and is
    too high beyond. Here each event in turn starts last, while the others are under way:
    these may have started earlier, at the frequencies `lasting_per_year`.
    """
    shares = [
        f * d / HOURS_PER_YEAR
        for f, d in zip(lasting_per_year or frequencies_per_year, durations_h, strict=True)
    ]
    starts_last = (
        reduce(np.multiply, shares[:index] + shares[index + 1 :], frequency)
        for index, frequency in enumerate(frequencies_per_year)
    )
    return reduce(np.add, starts_last)


def _terms(scenarios: Scenarios, targets: Sequence[Formula]) -> list[Summand]:
    exact = scenarios.exact(targets)
    given = {trigger: scenarios.given(trigger, exact) for trigger in scenarios.triggers}
    terms = []
    for trigger, guards in given.items():
        smaller = [given[other] for other in given if other < trigger] if len(trigger) > 1 else []
        for index, guard in enumerate(guards):
            if guard is not False:
                minimal = all_of([guard, negation(any_of(other[index] for other in smaller))])
                terms.append((index, trigger, minimal))
    return terms


class Quantifier:
    def __init__(self, scenarios: Scenarios, terms: Sequence[Summand], target_count: int) -> None:
        self._convention, self._target_count = scenarios.bowtie.convention, target_count
        roots = {guard: index for index, guard in enumerate(dict.fromkeys(guard for *_, guard in terms))}
        with scenarios.bowtie.origin.located():
            self._diagram = build_diagram(list(roots))
        self._root_of = roots
        self.terms = [term for term in terms if not self._diagram.is_false(roots[term[2]])]
        self.triggers = list(dict.fromkeys(trigger for _, trigger, _ in self.terms))

    @classmethod
    def of(cls, scenarios: Scenarios, targets: Sequence[Formula]) -> "Quantifier":
        return cls(scenarios, _terms(scenarios, targets), len(targets))

    def frequencies(self, numbers: Numbers) -> Floats:
        """The events of a year that fall in each period, in the shape (targets, places, periods)."""
        return np.concatenate([block for _, block in self._blocks(numbers)], axis=1)

    def totals(self, numbers: Numbers, weights: Floats) -> Floats:
        """For each target, the sum over the periods and the weighted places."""
        return reduce(np.add, (block.sum(2) @ weights[rows] for rows, block in self._blocks(numbers)))

    def _blocks(self, numbers: Numbers) -> Iterator[tuple[slice, Floats]]:
        places, periods = numbers.shape
        size = max(16, VALUES_AT_ONCE // (periods * max(len(self._root_of), self._target_count, 1)))
        for start in range(0, places, size):
            rows = slice(start, min(start + size, places))
            chances = self._diagram.probabilities(
                {name: _rows(numbers.probabilities[name], rows) for name in self._diagram.variables}
            )
            counts = {name: _rows(count, rows) for name, count in numbers.events_per_year.items()}
            triggered = {trigger: self._count(trigger, counts, numbers, rows) for trigger in self.triggers}
            block = np.zeros((self._target_count, rows.stop - start, periods))
            for target, trigger, guard in self.terms:
                block[target] += triggered[trigger] * chances[self._root_of[guard]]
            yield rows, block

    def _count(self, trigger: Trigger, counts: Mapping[str, Floats], numbers: Numbers, rows: slice) -> Floats:
        names, shares = sorted(trigger), numbers.period_shares
        if len(names) == 1:
            return counts[names[0]]
        rates = [rate_in_period(counts[name], shares) for name in names]
        if self._convention == "apr":
            return reduce(np.multiply, rates) * shares
        durations_h = [_rows(numbers.duration_h[name], rows) for name in names]
        lasting = [
            lasting_per_year(counts[name], shares, hours)
            for name, hours in zip(names, durations_h, strict=True)
        ]
        return coincidence_per_year(rates, durations_h, lasting) * shares


def formula_probabilities(scenarios: Scenarios, formulas: Sequence[Formula], numbers: Numbers) -> Floats:
    """Their probabilities while no cause occurs, in the shape (formulas, places or 1, periods or 1)."""
    with scenarios.bowtie.origin.located():
        diagram = build_diagram(scenarios.given(frozenset(), scenarios.exact(formulas)))
    found = diagram.probabilities({name: numbers.probabilities[name] for name in diagram.variables})
    return found if found.ndim == 3 else found[:, None, None]


def _rows(values: Floats, rows: slice) -> Floats:
    return values if len(values) == 1 else values[rows]
