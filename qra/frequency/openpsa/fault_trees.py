"""A model's gates as formulas, and the probabilities of their variables."""

from collections.abc import Sequence

from qra.core.messages import Message
from qra.frequency.logic.formula import Formula, all_of, any_of, at_least, negation, odd_of
from qra.frequency.openpsa.elements import Element, evaluate
from qra.frequency.openpsa.expressions import Expressions
from qra.frequency.openpsa.grammar import EVENT_KINDS, TRUTH
from qra.frequency.openpsa.names import Names

_REFERENCES = ("event", *EVENT_KINDS)


class Formulas:
    """The formula of each gate. House events are left as variables, since an event tree may set them."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._formulas: dict[Element, Formula] = {}

    def formula(self, element: Element) -> Formula:
        return evaluate(element, self._inputs, self._combine, self._formulas)

    def top_gates(self) -> list[str]:
        """The gates that no other gate of the same fault tree uses."""
        gates = self._names.defined["gate"]
        used = {
            target
            for gate in gates.values()
            for element in gate.descendants()
            if element.tag in ("event", "gate")
            and _fault_tree(target := self._target(element)) == _fault_tree(gate)
        }
        return [name for name, gate in gates.items() if gate not in used]

    def _target(self, reference: Element) -> Element:
        return self._names.find(reference, reference.attributes.get("type", reference.tag))

    def _inputs(self, element: Element) -> Sequence[Element]:
        if element in self._names.name_of:
            return element.children if element.tag == "define-gate" else ()
        return [self._target(element)] if element.tag in _REFERENCES else element.children

    def _combine(self, element: Element, inputs: list[Formula]) -> Formula:
        names, tag = self._names, element.tag
        if element in names.group_of:
            return any_of([names.name_of[element], _common_cause(names, names.group_of[element])])
        if tag in ("define-basic-event", "define-house-event"):
            return names.name_of[element]
        if tag == "constant":
            return TRUTH[element.attributes["value"]]
        if tag in ("atleast", "xor"):
            self._refuse_repeats(element)
            return odd_of(inputs) if tag == "xor" else at_least(_least(element), inputs)
        joined = any_of(inputs) if tag in ("or", "nor") else all_of(inputs)
        return negation(joined) if tag in ("not", "nand", "nor") else joined

    def _refuse_repeats(self, gate: Element) -> None:
        seen = set()
        for child in gate.children:
            target = self._target(child) if child.tag in _REFERENCES else child
            if target in seen:
                raise child.error(
                    "'{name}' would count twice in this <{tag}>. Give it once.", name=child.name, tag=gate.tag
                )
            seen.add(target)


def _fault_tree(definition: Element) -> str:
    return definition.scope.partition(".")[0]


def _least(vote: Element) -> int:
    least, count = int(vote.attributes["min"]), len(vote.children)
    if not 1 <= least <= count:
        raise vote.error(
            "<atleast> has min='{least}' and {count} input(s). Give a min from 1 to {count}.",
            least=least,
            count=count,
        )
    return least


def _common_cause(names: Names, group: Element) -> str:
    return f"[{names.name_of[group]}]"


def house_states(names: Names) -> dict[str, bool]:
    return {
        name: TRUTH[event.children[0].attributes["value"]] if event.children else False
        for name, event in names.defined["house-event"].items()
    }


def event_probabilities(names: Names, expressions: Expressions) -> dict[str, float]:
    """A member of a beta-factor group fails alone with (1 - β) Q, and with all the others with β Q."""
    probabilities = {}
    for name, event in names.defined["basic-event"].items():
        if event in names.group_of:
            continue
        if not event.children:
            raise event.error(
                "the basic event '{name}' has no value. Give it one, such as <float value=\"0.01\"/>.",
                name=name,
            )
        probabilities[name] = expressions.probability(event, Message("the basic event '{name}'", name=name))
    for name, group in names.defined["CCF-group"].items():
        members, distribution, factors = group.children
        factor = factors.children[0] if factors.tag == "factors" else factors
        count = len(members.children)
        if int(factor.attributes.get("level", count)) != count:
            raise factor.error(
                "level='{level}' is not supported: a beta factor is for all {count} members. Write "
                "level='{count}', or leave it out.",
                level=factor.attributes["level"],
                count=count,
            )
        total = expressions.probability(
            distribution, Message("the distribution of the group '{name}'", name=name)
        )
        beta = expressions.probability(factor, Message("the beta factor of the group '{name}'", name=name))
        probabilities |= {names.name_of[member]: (1 - beta) * total for member in members.children}
        probabilities[_common_cause(names, group)] = beta * total
    return probabilities
