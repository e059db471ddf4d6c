"""Boolean formulas as graphs. A formula is a constant, the name of a variable, or a gate."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """Compared by identity, so that a shared part is visited once. Made by the functions below."""

    kind: Literal["and", "or", "atleast", "not", "xor"]
    inputs: tuple["Formula", ...]
    least: int = 0  # for "atleast"


Formula = bool | str | Gate


def all_of(inputs: Iterable[Formula]) -> Formula:
    kept = tuple(dict.fromkeys(part for part in inputs if part is not True))
    if False in kept:
        return False
    return Gate("and", kept) if len(kept) > 1 else next(iter(kept), True)


def any_of(inputs: Iterable[Formula]) -> Formula:
    kept = tuple(dict.fromkeys(part for part in inputs if part is not False))
    if True in kept:
        return True
    return Gate("or", kept) if len(kept) > 1 else next(iter(kept), False)


def at_least(least: int, inputs: Sequence[Formula]) -> Formula:
    kept = tuple(part for part in inputs if not isinstance(part, bool))
    least -= sum(part is True for part in inputs)
    if not 0 < least <= len(kept):
        return least <= 0
    if least in (1, len(kept)):
        return any_of(kept) if least == 1 else all_of(kept)
    return Gate("atleast", kept, least)


def negation(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    if isinstance(formula, Gate) and formula.kind == "not":
        return formula.inputs[0]
    return Gate("not", (formula,))


def odd_of(inputs: Sequence[Formula]) -> Formula:
    """Exclusive or: true if an odd number of the inputs are."""
    kept = tuple(part for part in inputs if not isinstance(part, bool))
    odd = Gate("xor", kept) if len(kept) > 1 else next(iter(kept), False)
    return negation(odd) if sum(part is True for part in inputs) % 2 else odd


def with_inputs(gate: Gate, inputs: Sequence[Formula]) -> Formula:
    """The same kind of gate over other inputs."""
    if gate.kind == "atleast":
        return at_least(gate.least, inputs)
    if gate.kind == "not":
        return negation(inputs[0])
    return {"and": all_of, "or": any_of, "xor": odd_of}[gate.kind](inputs)


def parts(roots: Iterable[Formula]) -> Iterator[Formula]:
    """Every part once, inputs before their gate. It does not recurse, since trees can be deep."""
    seen: set[Formula] = set()
    waiting: list[tuple[Formula, bool]] = [(root, False) for root in roots][::-1]
    while waiting:
        formula, opened = waiting.pop()
        if opened:
            yield formula
        elif formula not in seen:
            seen.add(formula)
            waiting.append((formula, True))
            if isinstance(formula, Gate):
                waiting.extend((part, False) for part in reversed(formula.inputs))


def substitute(roots: Sequence[Formula], values: Mapping[str, Formula]) -> list[Formula]:
    """The formulas with some variables replaced. Parts that do not change stay the same objects."""
    new: dict[Formula, Formula] = {}
    for part in parts(roots):
        if isinstance(part, Gate):
            inputs = tuple(new[child] for child in part.inputs)
            new[part] = part if inputs == part.inputs else with_inputs(part, inputs)
        else:
            new[part] = values.get(part, part) if isinstance(part, str) else part
    return [new[root] for root in roots]
