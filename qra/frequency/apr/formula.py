"""Formulas of AND and OR over the labels of causes, with the arithmetic of the APR."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message

LABEL = r"\w+(?:\.\w+)*"
MAX_DEPTH = 30
_GATES = dict.fromkeys(("and", "et", "x", "×", "*", "·", "&"), "AND")
_GATES |= dict.fromkeys(("or", "ou", "+", "|"), "OR")
_BRACKETS = {"(": ")", "[": "]"}


@dataclass(frozen=True)
class Gate:
    kind: str
    inputs: tuple["Formula", ...]


Formula = Gate | str


def parse_formula(text: str, labels: Sequence[str]) -> Formula:
    """AND binds tighter than OR. A gate alone joins all the causes."""
    known = {label.casefold(): label for label in labels}
    tokens = re.findall(rf"{LABEL}|\S", text.casefold().removeprefix("="))[::-1]
    if len(tokens) == 1 and tokens[0] in _GATES and tokens[0] not in known:
        return _joined(_GATES[tokens[0]], labels)

    def unreadable() -> QraError:
        where = Message("at '{token}'", token=tokens[-1]) if tokens else Message("at its end")
        return QraError(
            "'{text}' cannot be read {where}. Write it as in: (a AND b) OR c.", text=text, where=where
        )

    def gate(kind: str, depth: int) -> Formula:
        inputs = []
        while True:
            inputs.append(gate("AND", depth) if kind == "OR" else operand(depth))
            if not tokens or _GATES.get(tokens[-1]) != kind:
                return _joined(kind, inputs)
            tokens.pop()

    def operand(depth: int) -> Formula:
        if tokens and tokens[-1] in _BRACKETS and depth < MAX_DEPTH:
            closing = _BRACKETS[tokens.pop()]
            inner = gate("OR", depth + 1)
            if tokens[-1:] != [closing]:
                raise unreadable()
            tokens.pop()
            return inner
        if not tokens or not re.fullmatch(LABEL, tokens[-1]):
            raise unreadable()
        if tokens[-1] not in known:
            cure = suggestion(tokens[-1], labels)
            raise QraError("no cause here has the label '{label}'. {cure}", label=tokens[-1], cure=cure)
        return known[tokens.pop()]

    formula = gate("OR", 0)
    if tokens:
        raise unreadable()
    return formula


def _joined(kind: str, inputs: Sequence[Formula]) -> Formula:
    return inputs[0] if len(inputs) == 1 else Gate(kind, tuple(inputs))


def evaluate(formula: Formula, values: Mapping[str, float]) -> float:
    """An OR is a sum and an AND a product (II.3)."""
    if isinstance(formula, str):
        return values[formula]
    inputs = [evaluate(part, values) for part in formula.inputs]
    return math.prod(inputs) if formula.kind == "AND" else sum(inputs)


def labels_in(formula: Formula) -> list[str]:
    """The labels of a formula, each as many times as it occurs."""
    return [formula] if isinstance(formula, str) else [x for part in formula.inputs for x in labels_in(part)]


def multiplied(formula: Formula) -> Iterator[tuple[list[str], list[str]]]:
    """The labels under each pair of inputs of each AND."""
    if isinstance(formula, Gate):
        if formula.kind == "AND":
            yield from combinations(map(labels_in, formula.inputs), 2)
        for part in formula.inputs:
            yield from multiplied(part)


def written(formula: Formula) -> str:
    """The formula as text, with every bracket, to show how it was read."""
    if isinstance(formula, str):
        return formula
    parts = (part if isinstance(part, str) else f"({written(part)})" for part in formula.inputs)
    return f" {formula.kind} ".join(parts)
