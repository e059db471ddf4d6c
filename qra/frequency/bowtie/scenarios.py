"""The logic of a bow-tie, free of numbers.

Formulas are written over causes and *literals*: a barrier fails, a barrier works, a branch is taken.
In those terms they hold no negation, which suits cut sets. Each literal also has a *meaning* in
independent variables, which gives exact probabilities.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qra.core.messages import Message
from qra.frequency.bowtie.model import Bowtie, Cause, Combination, Condition, Consequence, Fork
from qra.frequency.bowtie.structure import Structure, analyse_structure
from qra.frequency.logic.formula import Formula, all_of, any_of, at_least, negation, parts, substitute
from qra.io.document import InputLocation

MAX_PATHS = 2000
MAX_TRIGGERS = 2000
Trigger = frozenset[str]  # one cause, or several that must coincide


def link_variable(name: str) -> str:
    """A variable that is always true, except to cut a part off from its shared failures for importance."""
    return f"\0link {name}"


def works_literal(barrier: str) -> str:
    return f"\0works {barrier}"


def under_way_variable(cause: str) -> str:
    return f"\0under way {cause}"  # not translated


def tree_literal(condition: str) -> str:
    return f"\0tree {condition}"


def choice_variable(fork_index: int, branch_index: int) -> str:
    """The variable that takes a branch, given that no earlier one was taken."""
    return f"\0choice {fork_index} {branch_index}"


@dataclass(frozen=True, eq=False)
class Step:
    fork: Fork
    answer: str
    label: str
    formula: Formula


@dataclass(frozen=True, eq=False)
class Path:
    """From a central event to one end of its event tree."""

    central_event: str
    steps: tuple[Step, ...]
    effect: str | None
    formula: Formula


class Scenarios:
    def __init__(self, bowtie: Bowtie) -> None:
        self.bowtie = bowtie
        self.structure: Structure = analyse_structure(bowtie)
        self.group_of = {
            member: name for name, group in bowtie.common_causes.items() for member in group.members
        }
        # A common cause of causes is itself a cause, and is listed with its members.
        self.causes: dict[str, Sequence[str]] = {name: [name] for name in bowtie.causes} | {
            name: group.members
            for name, group in bowtie.common_causes.items()
            if group.members[0] in bowtie.causes
        }
        # The library's names can be translated, but only where they are defined: a reference is plain text.
        self._defined = {name: name for name in (*bowtie.events, *bowtie.barriers)}
        self.labels = {name: name for name in bowtie.events}
        self.labels |= {name: Message("{name} fails", name=name) for name in bowtie.barriers}
        self.labels |= {name: Message("{name} (common cause)", name=name) for name in bowtie.common_causes}
        self.meanings: dict[str, Formula] = {}
        self.events: dict[str, Formula] = {}  # each after its own barriers
        self.failures: dict[str, Formula] = {}
        self._demands: dict[str, list[Formula]] = {}
        for name in self.structure.order:
            self._add_event(self._defined[name])
        self._steps = {fork: self._steps_of(fork, index) for index, fork in enumerate(bowtie.forks)}
        self.paths = [path for name in bowtie.consequences for path in self._paths_of(name)]
        effects = dict.fromkeys(path.effect for path in self.paths if path.effect is not None)
        self.outcomes = {
            effect: any_of(path.formula for path in self.paths if path.effect == effect) for effect in effects
        }
        self.triggers: dict[Trigger, str] = self._find_triggers()  # with the event where each arises

    @property
    def reading_order(self) -> list[str]:
        """The causes and literals, from the left of the bow-tie to its right."""
        central = [self.events[name] for name in self.bowtie.consequences]
        found = parts([*central, *(step.formula for steps in self._steps.values() for step in steps)])
        return [name for name in found if isinstance(name, str)]

    @property
    def idle(self) -> dict[str, Formula]:
        """The variables that only importance moves, at their usual values."""
        conditions = self.bowtie.conditions
        trees: dict[str, Formula] = {
            name: False for name, condition in conditions.items() if condition.tree is not False
        }
        return trees | {link_variable(name): True for name in (*conditions, *self.bowtie.barriers)}

    def exact(self, formulas: Sequence[Formula]) -> list[Formula]:
        return substitute(formulas, self.meanings)

    def given(self, trigger: Trigger, formulas: Sequence[Formula]) -> list[Formula]:
        """What is left of the formulas when just these causes occur."""
        return substitute(formulas, {name: name in trigger for name in self.causes})

    def _literal(self, name: str, label: str, meaning: Formula) -> str:
        self.labels[name], self.meanings[name] = label, self.exact([meaning])[0]
        return name

    def _with_group(self, name: str) -> Formula:
        return any_of([name, self.group_of.get(name, False)])

    def _or_shared(self, name: str, shared: Sequence[Formula]) -> Formula:
        return any_of(
            [name, all_of([link_variable(name), any_of([self.group_of.get(name, False), *shared])])]
        )

    def _disables(self, cause: str) -> Formula:
        """A cause disables a barrier in the scenarios that it starts, and in any other while it lasts."""
        self.labels[under_way_variable(cause)] = Message("{name} is under way", name=self._defined[cause])
        lasts = self.bowtie.causes[cause].duration_h is not None
        return any_of([self._with_group(cause), lasts and under_way_variable(cause)])

    def _fails(self, name: str) -> Formula:
        if name not in self.failures:
            supports = [
                self._disables(support) if support in self.causes else self.events[support]
                for support in self.bowtie.barriers[name].fails_with
            ]
            self.failures[name] = self._or_shared(name, supports)
        return self.failures[name]

    def _works(self, name: str) -> Formula:
        label = Message("{name} works", name=self._defined[name])
        return self._literal(works_literal(name), label, negation(self._fails(name)))

    def _add_event(self, name: str) -> None:
        event = self.bowtie.events[name]
        formula: Formula
        if isinstance(event, Cause):
            formula = self._with_group(name)
        elif isinstance(event, Condition):
            tree = event.tree is not False and self._literal(tree_literal(name), name, event.tree)
            formula = self._or_shared(name, [tree])
        elif isinstance(event, Combination) and event.form == "when_works":
            formula = all_of([any_of(self._demands[event.inputs[0]]), self._works(event.inputs[0])])
        else:
            assert isinstance(event, Combination)
            formula = at_least(event.least, [self.events[source] for source in event.inputs])
        for barrier in event.barriers:
            self._demands.setdefault(barrier, []).append(formula)
            formula = all_of([formula, self._fails(barrier)])
        self.events[name] = formula

    def _steps_of(self, fork: Fork, index: int) -> list[Step]:
        subject = self._defined.get(fork.subject, "")
        formulas: dict[str, Formula] = {}
        if fork.form == "barrier":
            formulas = {"works": self._works(subject), "fails": self._fails(subject)}
            labels = {"works": self.labels[works_literal(subject)], "fails": self.labels[subject]}
        elif fork.form == "if":
            labels = {"yes": subject, "no": Message("{name}: no", name=subject)}
            # not translated: the name of a literal
            no = self._literal(f"\0no {subject}", labels["no"], negation(self.events[subject]))
            formulas = {"yes": self.events[subject], "no": no}
        else:
            labels = {answer: answer for answer in fork.answers}
            rest: Formula = True
            for rank, answer in enumerate(fork.answers):
                taken = rank == len(fork.answers) - 1 or choice_variable(index, rank)
                formulas[answer] = self._literal(f"\0branch {index} {rank}", answer, all_of([rest, taken]))
                rest = all_of([rest, negation(taken)])
        return [Step(fork, answer, labels[answer], formulas[answer]) for answer in fork.answers]

    def _paths_of(self, name: str) -> list[Path]:
        def walk(consequence: Consequence, steps: tuple[Step, ...], formula: Formula) -> Iterator[Path]:
            if not isinstance(consequence, Fork):
                yield Path(name, steps, consequence, formula)
                return
            for step in self._steps[consequence]:
                later = consequence.answers[step.answer]
                yield from walk(later, (*steps, step), all_of([formula, step.formula]))

        paths = walk(self.bowtie.consequences[name], (), self.events[name])
        kept = list(itertools.islice(paths, MAX_PATHS + 1))
        if len(kept) > MAX_PATHS:
            raise (self.bowtie.events[name].origin / "consequences").error(
                "this event tree has over {limit:,} paths. Drop the questions that change no effect.",
                limit=MAX_PATHS,
            )
        return kept

    def _find_triggers(self) -> dict[Trigger, str]:
        """Every set of causes that may be enough for some event. Only the minimal ones will count."""
        of_event: dict[str, list[Trigger]] = {}
        arises: dict[Trigger, str] = {}
        for name in (name for name in self.structure.order if name in self.structure.frequencies):
            event = self.bowtie.events[name]
            if isinstance(event, Combination):
                works = event.form == "when_works"
                inputs = self.structure.placements[event.inputs[0]] if works else event.inputs
                timed = [of_event[source] for source in inputs if source in of_event]
                least = len(timed) if event.form == "all" else event.least
                of_event[name] = _combined(event.origin, timed, least)
            else:
                of_event[name] = [frozenset([cause]) for cause in (name, self.group_of.get(name)) if cause]
            for trigger in of_event[name]:
                arises.setdefault(trigger, name)
            _check_count(event.origin, len(arises))
        return arises


def _combined(origin: InputLocation, inputs: Sequence[list[Trigger]], least: int) -> list[Trigger]:
    """The unions of one trigger from each of any `least` inputs."""
    by_count: list[dict[Trigger, None]] = [{frozenset(): None}, *({} for _ in range(least))]
    for done, triggers in enumerate(inputs, 1):
        # Counts too low to reach `least` with the inputs that remain are not worth making.
        for count in range(least, max(0, least - (len(inputs) - done) - 1), -1):
            for earlier in by_count[count - 1]:
                by_count[count].update(dict.fromkeys(earlier | trigger for trigger in triggers))
                _check_count(origin, len(by_count[count]))
    return list(by_count[least])


def _check_count(origin: InputLocation, count: int) -> None:
    if count > MAX_TRIGGERS:
        raise origin.error(
            "over {limit:,} causes or coincidences of causes lead to this event. Make conditions, with a "
            "probability, of the causes that only enable others.",
            limit=MAX_TRIGGERS,
        )
