"""Walking event trees, from each initiating event to its sequences."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qra.core.messages import Message, listing
from qra.frequency.logic.formula import Formula, Gate, all_of, any_of, negation, substitute
from qra.frequency.openpsa.elements import Element, evaluate
from qra.frequency.openpsa.expressions import Expressions
from qra.frequency.openpsa.fault_trees import Formulas, house_states
from qra.frequency.openpsa.grammar import TRUTH
from qra.frequency.openpsa.names import Names

MAX_STEPS = 1_000_000  # a few named branches or rules can stand for billions of paths
_SUM_TOLERANCE = 1.001e-6  # three times 0.333333 will do
_REFERENCES = ("sequence", "branch", "rule", "event-tree")
_COLLECTORS = ("collect-formula", "collect-expression")
_Steps = tuple[Element, "_Steps"] | None  # a linked list, whose tail is shared by the paths of a fork


class Outcome(NamedTuple):
    """A sequence, whose probability is `factor` times that of `formula`."""

    definition: Element
    factor: float
    formula: Formula


class _Walker(NamedTuple):
    steps: _Steps
    houses: frozenset[str]  # the house events that are true
    factor: float = 1.0
    formula: Formula = True
    sequence: Element | None = None
    choice: tuple[Element, Element] | None = None  # the last fork and its path, until the next or the end
    share: float = 1.0  # what has been collected since that choice


class EventTrees:
    def __init__(self, names: Names, formulas: Formulas, expressions: Expressions) -> None:
        self._names, self._formulas, self._expressions = names, formulas, expressions
        self._houses = house_states(names)
        self._collected: dict[tuple[Formula, frozenset[str]], Formula] = {}
        self._factors: dict[Element, float] = {}
        self.walked: set[Element] = set()  # the trees that an initiating event has led to
        checked: dict[Element, None] = {}
        for kind in ("event-tree", "sequence", "branch", "rule"):  # even those that nothing leads to
            for definition in names.defined[kind].values():
                evaluate(definition, self._within, self._check, checked)

    def outcomes(self, initiator: Element) -> dict[str, Outcome]:
        """Each sequence's outcome: the sum of its paths' expressions, or else the union of their formulas."""
        collectors: dict[str, Element] = {}
        shares: dict[Element, dict[Element, float]] = defaultdict(dict)
        arrivals: dict[Element, list[_Walker]] = defaultdict(list)
        for walker in self._walk(initiator, collectors, shares):
            assert walker.sequence  # the grammar ends every path in one
            arrivals[walker.sequence].append(walker)
        if len(collectors) > 1:
            raise collectors["collect-expression"].error(
                "<collect-expression> is not supported together with <collect-formula> ({place}) after "
                "'{name}'. Make the number a basic event, and collect it as a formula.",
                place=collectors["collect-formula"].place,
                name=initiator.name,
            )
        with_formulas = "collect-formula" in collectors
        for fork, paths in shares.items():
            if not with_formulas and abs((total := math.fsum(paths.values())) - 1) > _SUM_TOLERANCE:
                raise fork.error(
                    "the paths of the fork on '{event}' sum to {total:.9g} ({terms}). Give each a "
                    "<collect-expression>, so that they sum to 1.",
                    event=fork.attributes["functional-event"],
                    total=total,
                    terms=listing(f"{path.attributes['state']} {share:.9g}" for path, share in paths.items()),
                )
        return {
            name: Outcome(sequence, 1.0, any_of(walker.formula for walker in arrivals[sequence]))
            if with_formulas
            else Outcome(sequence, min(1.0, math.fsum(walker.factor for walker in arrivals[sequence])), True)
            for name, sequence in self._names.defined["sequence"].items()
            if sequence in arrivals
        }

    def _within(self, element: Element) -> Sequence[Element]:
        if element.tag in _REFERENCES:
            return [self._names.find(element, element.tag)]
        if element.tag == "define-event-tree":
            return element.children[-1:]  # the initial state
        return () if element.tag in (*_COLLECTORS, "set-house-event") else element.children

    def _check(self, element: Element, _: list[None]) -> None:
        if element.tag == "collect-formula":
            self._formulas.formula(element.children[0])
        elif element.tag == "collect-expression":
            subject = Message("the collected expression")
            self._factors[element] = self._expressions.probability(element, subject)
        elif element.tag == "set-house-event":
            self._names.find(element, "house-event")
        elif element.tag == "fork":
            self._names.find(element, "functional-event", "functional-event")
            first_paths: dict[str, Element] = {}
            for path in element.children:
                if first_paths.setdefault(state := path.attributes["state"], path) is not path:
                    raise path.error(
                        "the fork has two paths for the state '{state}'. Rename or remove one.", state=state
                    )

    def _walk(
        self, initiator: Element, collectors: dict[str, Element], shares: dict[Element, dict[Element, float]]
    ) -> Iterator[_Walker]:
        """The end of each path. On the way, it records a collector of each kind and each fork's shares."""
        tree = self._names.find(initiator, "event-tree", "event-tree")
        waiting = [_Walker((tree, None), frozenset(name for name, state in self._houses.items() if state))]
        steps_taken = 0
        while waiting:
            walker = waiting.pop()
            if walker.steps is None:
                yield walker
                continue
            if (steps_taken := steps_taken + 1) > MAX_STEPS:
                raise initiator.error(
                    "the paths after '{name}' take more than {limit:,} steps. Split the event tree, or "
                    "remove forks that change nothing.",
                    name=initiator.name,
                    limit=MAX_STEPS,
                )
            element, rest = walker.steps
            if element.tag in ("fork", "sequence") and walker.choice:
                fork, path = walker.choice
                shares[fork][path] = walker.share
            if element.tag == "fork":
                waiting.extend(
                    walker._replace(steps=(path, rest), choice=(element, path), share=1.0)
                    for path in reversed(element.children)
                )
                continue
            if element.tag in _COLLECTORS:
                collectors.setdefault(element.tag, element)
            elif element.tag == "event-tree" and rest is not None:
                raise element.error(
                    "the link to '{name}' is not supported here. Make it the last instruction of a "
                    "<define-sequence>.",
                    name=element.name,
                )
            for inner in reversed(self._within(element)):
                rest = (inner, rest)
            waiting.append(self._step(element, walker._replace(steps=rest)))

    def _step(self, element: Element, walker: _Walker) -> _Walker:
        if element.tag == "collect-expression":
            factor = self._factors[element]
            return walker._replace(factor=walker.factor * factor, share=walker.share * factor)
        if element.tag == "collect-formula":
            formula = self._with_houses(self._formulas.formula(element.children[0]), walker.houses)
            return walker._replace(formula=all_of([walker.formula, formula]))
        if element.tag == "set-house-event":
            house = {self._names.name_of[self._names.find(element, "house-event")]}
            state = TRUTH[element.children[0].attributes["value"]]
            return walker._replace(houses=walker.houses | house if state else walker.houses - house)
        if element.tag == "define-sequence":
            return walker._replace(sequence=element, choice=None)
        if element.tag == "define-event-tree":
            self.walked.add(element)
        return walker

    def _with_houses(self, formula: Formula, houses: frozenset[str]) -> Formula:
        if isinstance(formula, Gate) and formula.kind == "not":  # a new object on each path of success
            return negation(self._with_houses(formula.inputs[0], houses))
        if (formula, houses) not in self._collected:
            states = {name: name in houses for name in self._houses}
            self._collected[formula, houses] = substitute([formula], states)[0]
        return self._collected[formula, houses]
