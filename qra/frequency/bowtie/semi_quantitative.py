"""Arithmetic on classes. The rules are ours: the published summaries of INERIS Ω 25 give none.

A level is the x of class Fx for a frequency, and whole decades for a probability.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qra.frequency.bowtie.classes import frequency_level, middle_of, probability_level, top_of
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.cut_sets import CutSet
from qra.frequency.bowtie.model import Cause, Combination
from qra.frequency.bowtie.quantify import coincidence_per_year, formula_probabilities
from qra.frequency.bowtie.scenarios import Path, Trigger, tree_literal, works_literal
from qra.frequency.logic.formula import Formula


@dataclass(frozen=True)
class _Rating:
    level: float
    credited: Mapping[str, float]  # the barriers and conditions already counted, with their levels

    def then(self, name: str, level: float) -> "_Rating":
        if name in self.credited:
            return self
        return _Rating(self.level + level, {**self.credited, name: level})


class ClassArithmetic:
    """Rates a case at one place by classes. A probability counts at its highest over the periods."""

    def __init__(self, case: Case) -> None:
        self._case, self._bowtie, self._scenarios = case, case.compiled.bowtie, case.compiled.scenarios
        scenarios = self._scenarios
        literals = [name for name in scenarios.labels if name in case.numbers.probabilities]
        conditions = [
            scenarios.events[name] for name in scenarios.events if name not in case.compiled.timed_events
        ]
        formulas = [*literals, *scenarios.meanings, *scenarios.failures.values(), *conditions]
        highest = formula_probabilities(scenarios, formulas, case.numbers).max((1, 2), initial=0)
        self._levels: dict[Formula, float] = dict(zip(formulas, map(probability_level, highest), strict=True))
        self._ratings: dict[str, _Rating] = {}
        self._demands: dict[str, list[_Rating]] = {}
        for name in scenarios.structure.order:
            self._rate(name)

    def without_history(self) -> list[float]:
        """The level of each central event and then each outcome, found gate by gate."""
        outcomes = dict.fromkeys(self._case.compiled.effects, math.inf)
        for path in self._scenarios.paths:
            if path.effect is not None:
                outcomes[path.effect] = min(outcomes[path.effect], self._of_path(path))
        return [*(self._ratings[name].level for name in self._bowtie.consequences), *outcomes.values()]

    def with_history(self, cut_sets: Sequence[CutSet]) -> list[float]:
        """The same levels, found from the causes: the cut sets add up, each at the middle of its class."""
        central, effects = list(self._bowtie.consequences), self._case.compiled.effects
        sums = [0.0] * (len(central) + len(effects))
        for cut_set in cut_sets:
            decades = sum(map(self._levels.__getitem__, cut_set.literals))
            sums[cut_set.target] += middle_of(self._of_trigger(cut_set.trigger) + decades)
        for index, effect in enumerate(effects, len(central)):
            # Branches that each keep the class of their central event cannot add up to more than it.
            leading = {path.central_event for path in self._scenarios.paths if path.effect == effect}
            sums[index] = min(sums[index], sum(sums[central.index(name)] for name in leading) or math.inf)
        return [frequency_level(total) for total in sums]

    def _of_trigger(self, trigger: Trigger) -> float:
        numbers = self._case.numbers
        levels = [frequency_level(numbers.events_per_year[name].sum()) for name in sorted(trigger)]
        return self._coincide(levels, [self._longest_h([name]) for name in sorted(trigger)])

    def _longest_h(self, causes: Sequence[str] | frozenset[str]) -> float | None:
        durations = self._case.numbers.duration_h
        return max((float(durations[name].max()) for name in causes if name in durations), default=None)

    def _coincide(self, levels: Sequence[float], durations_h: Sequence[float | None]) -> float:
        if len(levels) == 1 or self._bowtie.convention == "apr":
            return sum(levels)
        if None in durations_h:  # only where one input implies the others, so no duration was needed
            return max(levels)
        tops = [np.array(top_of(level)) for level in levels]
        return frequency_level(float(coincidence_per_year(tops, [np.array(hours) for hours in durations_h])))

    def _fails(self, rating: _Rating, barrier: str, event: str) -> _Rating:
        supports = self._bowtie.barriers[barrier].fails_with
        disabled = self._scenarios.structure.causes_behind[event].intersection(supports)
        return rating.then(barrier, 0 if disabled else self._levels[self._scenarios.failures[barrier]])

    def _works(self, rating: _Rating, barrier: str) -> _Rating:
        """A barrier's working keeps the class of the demand on it, unless it can never work."""
        never = math.isinf(self._levels[works_literal(barrier)])
        return _Rating(math.inf, {}) if never else rating

    def _rate(self, name: str) -> None:
        event = self._bowtie.events[name]
        if isinstance(event, Cause):
            rating = _Rating(frequency_level(self._case.numbers.whole[name].sum()), {})
        elif not isinstance(event, Combination):
            tree = self._levels.get(tree_literal(name))
            level = probability_level(self._case.numbers.whole[name].max()) if tree is None else tree
            rating = _Rating(level, {name: level})
        elif event.form == "when_works":
            rating = self._works(_highest(self._demands[event.inputs[0]]), event.inputs[0])
        elif event.least == 1:
            rating = _highest([self._ratings[name] for name in event.inputs])
        else:
            rating = self._together(event)
        for barrier in event.barriers:
            self._demands.setdefault(barrier, []).append(rating)
            rating = self._fails(rating, barrier, name)
        self._ratings[name] = rating

    def _together(self, gate: Combination) -> _Rating:
        """An AND or a vote combines its most frequent inputs, and credits what they share only once."""
        ratings, structure = self._ratings, self._scenarios.structure
        inputs = sorted(gate.inputs, key=lambda name: ratings[name].level)[: gate.least]
        timed = [name for name in inputs if name in structure.frequencies]
        level = sum(ratings[name].level for name in inputs if name not in timed)
        behind = [structure.causes_behind[name] for name in timed]
        if sum(map(len, behind)) > len(frozenset[str]().union(*behind)):  # one cause may feed several inputs
            level += max(ratings[name].level for name in timed)
        elif timed:
            level += self._coincide([ratings[name].level for name in timed], [*map(self._longest_h, behind)])
        credited: dict[str, float] = {}
        for name in inputs:
            shared = ratings[name].credited.keys() & credited.keys()
            level -= sum(credited[part] for part in shared if math.isfinite(credited[part]))
            credited |= ratings[name].credited
        least_level = max(ratings[name].level for name in timed or inputs)
        return _Rating(level if len(timed) > 1 else max(level, least_level), credited)

    def _of_path(self, path: Path) -> float:
        rating = self._ratings[path.central_event]
        for step in path.steps:
            subject = step.fork.subject
            if step.fork.form != "barrier":
                counted = subject if step.fork.form == "if" and step.answer == "yes" else str(step.formula)
                rating = rating.then(counted, self._levels[step.formula])
            elif step.answer == "works":
                rating = self._works(rating, subject)
            else:
                rating = self._fails(rating, subject, path.central_event)
        return rating.level


def _highest(ratings: Sequence[_Rating]) -> _Rating:
    """An OR takes its most frequent input. What any input has counted is not counted again."""
    credited = {name: level for rating in ratings for name, level in rating.credited.items()}
    return _Rating(min(rating.level for rating in ratings), credited)
