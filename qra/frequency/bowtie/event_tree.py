"""Event trees: what may follow an accident, and how likely each end is."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from qra.core.errors import QraError
from qra.core.messages import Term

ROUNDING = 1e-9


@dataclass(frozen=True)
class Branch:
    """One of a set of exclusive alternatives. It ends in an effect, in further branches, or harmlessly."""

    name: str
    probability: float
    effect: str | None = None
    then: tuple["Branch", ...] = ()


@dataclass(frozen=True)
class Scenario:
    """One path from the accident to an effect."""

    path: tuple[str, ...]
    effect: str
    probability: float


def complete_probabilities(given: Sequence[float | None]) -> list[float]:
    """The probabilities of a set of alternatives, where one None takes what the others leave."""
    total = math.fsum(probability for probability in given if probability is not None)
    open_count = sum(probability is None for probability in given)
    if open_count > 1:
        raise QraError("several branches take the `rest`. Give a number to all but one.")
    if total > 1 + ROUNDING:
        raise QraError(
            "these probabilities sum to {total:.10g}, which is over 1. They are exclusive ends of one "
            "accident: lower them.",
            total=total,
        )
    if open_count == 0 and total < 1 - ROUNDING:
        raise QraError(
            "these branches sum to {total:.10g}, not 1. Add the missing one, with `probability: rest`.",
            total=total,
        )
    return [max(0.0, 1 - total) if probability is None else probability for probability in given]


def tree_of_outcomes(outcomes: Mapping[str, float]) -> tuple[Branch, ...]:
    """The one-level tree that a table of effect to probability stands for."""
    *_, harmless = complete_probabilities([*outcomes.values(), None])
    ends = (Branch(effect, probability, effect) for effect, probability in outcomes.items())
    return (*ends, Branch(Term("no effect"), harmless))


def scenarios(tree: Sequence[Branch]) -> Iterator[Scenario]:
    for branch in tree:
        if branch.effect is not None:
            yield Scenario((branch.name,), branch.effect, branch.probability)
        for later in scenarios(branch.then):
            yield Scenario((branch.name, *later.path), later.effect, branch.probability * later.probability)


def outcome_probabilities(tree: Sequence[Branch]) -> dict[str, float]:
    """Probability of each effect given the accident, summed over the paths that lead to it."""
    totals: dict[str, float] = {}
    for scenario in scenarios(tree):
        totals[scenario.effect] = totals.get(scenario.effect, 0.0) + scenario.probability
    return totals
