"""A bow-tie's outcomes, split into paths that exclude each other, each from one cause."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from qra.core.arrays import Floats
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.numbers import Numbers
from qra.frequency.bowtie.quantify import Quantifier
from qra.frequency.bowtie.scenarios import Path, Scenarios, Trigger, link_variable, works_literal
from qra.frequency.logic.formula import Formula, Gate, all_of, any_of, negation, parts, substitute

MAX_BRANCHES = 5000  # causes times paths; beyond, the paths to one outcome stay together


class Step(NamedTuple):
    """One step of a path. The report finds its words from its kind."""

    kind: Literal[
        "named",
        "with",  # a cause that coincides with the one before
        "common cause",
        "works",
        "fails",
        "no",
        "any path",
        "accident",
        "failure",
        "event",
        "domino",
        "typed probability",
        "typed frequency",
        "source",
    ]
    name: str = ""


class Branch(NamedTuple):
    trigger: Trigger
    steps: tuple[Step, ...]
    effect: str


class Branches:
    def __init__(self, compiled: CompiledBowtie) -> None:
        found = list(_split(compiled))
        # The library's names are messages where they are defined, but plain text where they are referred to.
        defined = {name: name for name in (*compiled.bowtie.events, *compiled.bowtie.barriers)}
        self._branches = [
            branch._replace(steps=tuple(Step(kind, defined.get(name, name)) for kind, name in branch.steps))
            for branch, _ in found
        ]
        self._triggers = {
            trigger: len(found) + rank for rank, trigger in enumerate(compiled.of_outcomes.triggers)
        }
        terms = [(rank, branch.trigger, guard) for rank, (branch, guard) in enumerate(found)]
        terms += [(rank, trigger, True) for trigger, rank in self._triggers.items()]
        self._quantifier = Quantifier(compiled.scenarios, terms, len(terms))

    def quantified(self, numbers: Numbers) -> Iterator[tuple[Branch, Floats, Floats]]:
        """Each branch that can happen, with the frequencies (places, periods) of its trigger and its end."""
        found = self._quantifier.frequencies(numbers)
        for branch, frequency in zip(self._branches, found, strict=False):
            if frequency.any():
                yield branch, found[self._triggers[branch.trigger]], frequency


_COMPILED: WeakKeyDictionary[CompiledBowtie, Branches] = WeakKeyDictionary()


def compile_branches(compiled: CompiledBowtie) -> Branches:
    if compiled not in _COMPILED:
        _COMPILED[compiled] = Branches(compiled)
    return _COMPILED[compiled]


def _split(compiled: CompiledBowtie) -> Iterator[tuple[Branch, Formula]]:
    """Each branch with its guard. Those of one outcome and trigger add up to the bow-tie's own guard."""
    scenarios, terms = compiled.scenarios, compiled.of_outcomes.terms
    leading = {
        effect: [path for path in scenarios.paths if path.effect == effect] for effect in compiled.effects
    }
    is_split = sum(len(leading[compiled.effects[target]]) for target, *_ in terms) <= MAX_BRANCHES
    exact = {effect: scenarios.exact([path.formula for path in paths]) for effect, paths in leading.items()}
    needs: dict[tuple[Trigger, str], list[Step]] = {}
    for target, trigger, guard in terms:
        effect, causes = compiled.effects[target], _causes(scenarios, trigger)
        if not is_split:
            yield Branch(trigger, (*causes, Step("any path")), effect), guard
            continue
        pairs = zip(leading[effect], scenarios.given(trigger, exact[effect]), strict=True)
        earlier: Formula = False
        for event, group in groupby(pairs, lambda pair: pair[0].central_event):
            if not (own := [pair for pair in group if pair[1] is not False]):
                continue
            if (trigger, event) not in needs:
                needs[trigger, event] = _needed(scenarios, trigger, event)
            for path, formula in own:
                steps = (*causes, *needs[trigger, event], Step("named", event), *_answers(path))
                yield Branch(trigger, steps, effect), all_of([guard, formula, negation(earlier)])
            # One accident may reach an outcome through two central events. It counts once, at the first.
            earlier = any_of([earlier, *(formula for _, formula in own)])


def _causes(scenarios: Scenarios, trigger: Trigger) -> list[Step]:
    first, *others = sorted(trigger)
    kind: Literal["named", "common cause"] = "named" if first in scenarios.bowtie.causes else "common cause"
    return [Step(kind, first), *(Step("with", cause) for cause in others)]


def _needed(scenarios: Scenarios, trigger: Trigger, event: str) -> list[Step]:
    """The conditions and barriers that lie on every path from these causes to the central event."""
    bowtie = scenarios.bowtie
    steps = {name: Step("named", name) for name in bowtie.conditions}
    steps |= {name: Step("fails", name) for name in bowtie.barriers}
    # Without its shared failures, a part stands as its own name.
    alone = scenarios.idle | dict.fromkeys(map(link_variable, steps), False)
    steps |= {works_literal(name): Step("works", name) for name in bowtie.barriers}
    (formula,) = scenarios.given(trigger, substitute([scenarios.events[event]], alone))
    needed: dict[Formula, Sequence[str]] = {}
    for part in parts([formula]):
        if not isinstance(part, Gate):
            needed[part] = [part] if isinstance(part, str) and part in steps else []
            continue
        each = [needed[operand] for operand in part.inputs]
        every = dict.fromkeys(name for some in each for name in some)
        needed[part] = [name for name in every if part.kind == "and" or all(name in some for some in each)]
    return [steps[name] for name in needed[formula]]


def _answers(path: Path) -> Iterator[Step]:
    for step in path.steps:
        if step.fork.form == "branches":
            yield Step("named", step.answer)
        elif step.fork.form == "if":
            yield Step("named" if step.answer == "yes" else "no", step.fork.subject)
        else:
            yield Step("works" if step.answer == "works" else "fails", step.fork.subject)
