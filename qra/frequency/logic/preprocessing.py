"""Preparing formulas so that their diagrams are cheap to build: simplifying them, and ordering variables.

The size of a diagram depends on the order of its variables, and no one rule suits all trees.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from qra.frequency.logic.formula import Formula, Gate, all_of, any_of, parts, with_inputs

Order = tuple[str, ...]
_JOIN = {"and": all_of, "or": any_of}
_DUAL = {"and": "or", "or": "and"}
_MAX_FACTORING_DEPTH = 30  # it recurses, and stopping early only leaves a longer formula


class _Known(dict[object, Gate]):
    def once(self, formula: Formula) -> Formula:
        """The first gate seen with the same kind and inputs."""
        if not isinstance(formula, Gate):
            return formula
        # In a vote or an exclusive or, it matters how many times an input is given.
        content = frozenset(formula.inputs) if formula.kind in _JOIN else formula.inputs
        return self.setdefault((formula.kind, formula.least, content), formula)


def simplified(roots: Sequence[Formula]) -> list[Formula]:
    result = _merged(roots)
    for _ in range(2):  # factoring lets more gates merge, and merging shows more factors
        result = _merged(_factored(result))
    return result


def uses(roots: Sequence[Formula]) -> Counter[Formula]:
    """How many times each part is an input or a root."""
    counts = Counter(child for part in parts(roots) if isinstance(part, Gate) for child in part.inputs)
    counts.update(roots)
    return counts


def _merged(roots: Sequence[Formula]) -> list[Formula]:
    """An AND that only feeds an AND becomes part of it, as do ORs, and equal gates become one."""
    counts = uses(roots)
    gates = [part for part in parts(roots) if isinstance(part, Gate)]
    absorbed = {
        child
        for gate in gates
        for child in gate.inputs
        if gate.kind in _JOIN and isinstance(child, Gate) and child.kind == gate.kind and counts[child] == 1
    }
    new: dict[Formula, Formula] = {}
    known = _Known()
    for gate in gates:
        if gate in absorbed:
            continue
        inputs, waiting = [], list(reversed(gate.inputs))
        while waiting:
            child = waiting.pop()
            if isinstance(child, Gate) and child in absorbed:
                waiting.extend(reversed(child.inputs))
            else:
                inputs.append(new.get(child, child))
        new[gate] = known.once(with_inputs(gate, inputs))
    return [new.get(root, root) for root in roots]


def _factored(roots: Sequence[Formula]) -> list[Formula]:
    known = _Known()
    new: dict[Formula, Formula] = {}
    for gate in parts(roots):
        if isinstance(gate, Gate):
            inputs = [new.get(child, child) for child in gate.inputs]
            if gate.kind in _JOIN:
                new[gate] = _factor(gate.kind, inputs, known, 0)
            else:
                new[gate] = known.once(with_inputs(gate, inputs))
    return [new.get(root, root) for root in roots]


def _factor(kind: str, inputs: Sequence[Formula], known: _Known, depth: int) -> Formula:
    """a + ab becomes a, and ab + ac becomes a(b + c); likewise with AND and OR exchanged."""
    dual, given = _DUAL[kind], set(inputs)
    duals = [part for part in dict.fromkeys(inputs) if isinstance(part, Gate) and part.kind == dual]
    kept: dict[Formula, Formula] = {part: part for part in inputs}
    holders: dict[Formula, dict[Gate, None]] = defaultdict(dict)  # by factor, the inputs not yet grouped
    for gate in duals:
        if not given.isdisjoint(gate.inputs):
            del kept[gate]
        elif depth < _MAX_FACTORING_DEPTH:
            for factor in gate.inputs:
                holders[factor][gate] = None
    queue = [(-len(gates), rank, gates) for rank, gates in enumerate(holders.values()) if len(gates) > 1]
    if not queue:
        return known.once(_JOIN[kind](kept))
    heapq.heapify(queue)
    while queue:  # the factor in most inputs first
        size, rank, gates = heapq.heappop(queue)
        if len(gates) < -size:
            if len(gates) > 1:
                heapq.heappush(queue, (-len(gates), rank, gates))
            continue
        first, *others = group = list(gates)
        common = set(first.inputs).intersection(*(gate.inputs for gate in others))
        rests = [
            known.once(_JOIN[dual](part for part in gate.inputs if part not in common)) for gate in group
        ]
        factors = [part for part in first.inputs if part in common]
        kept[first] = known.once(_JOIN[dual]([*factors, _factor(kind, rests, known, depth + 1)]))
        for gate in others:
            del kept[gate]
        for gate in group:
            for factor in gate.inputs:
                del holders[factor][gate]
    return _factor(kind, list(kept.values()), known, depth + 1)  # two groups may have the same rest


def written_order(roots: Sequence[Formula]) -> Order:
    return tuple(part for part in parts(roots) if isinstance(part, str))


def candidate_orders(roots: Sequence[Formula]) -> list[Order]:
    """Depth-first walks, which keep related variables together, with a gate's inputs in several ranks.

    The one that is most often best comes first.
    """
    counts = uses(roots)
    leaves: dict[Formula, float] = {}  # as if nothing were shared; a float, since it can double at each gate
    for part in parts(roots):
        leaves[part] = sum(leaves[child] for child in part.inputs) if isinstance(part, Gate) else 1.0

    def largest_first(part: Formula) -> tuple[float, ...]:
        return (-leaves[part], -counts[part])

    def smallest_gates_first(part: Formula) -> tuple[float, ...]:
        return (leaves[part] == 1, leaves[part], -counts[part])

    def most_shared_first(part: Formula) -> tuple[float, ...]:
        return (-counts[part], -leaves[part])

    def smallest_first(part: Formula) -> tuple[float, ...]:
        return (leaves[part], -counts[part])  # the one that is linear on a long chain of gates

    ranks = (largest_first, smallest_gates_first, most_shared_first, smallest_first)
    return list(dict.fromkeys(_walk(roots, rank) for rank in ranks))


def _walk(roots: Sequence[Formula], rank: Callable[[Formula], tuple[float, ...]]) -> Order:
    seen: dict[Formula, None] = {}
    waiting = sorted(roots, key=rank)[::-1]
    while waiting:
        part = waiting.pop()
        if part not in seen:
            seen[part] = None
            if isinstance(part, Gate):
                waiting.extend(sorted(part.inputs, key=rank)[::-1])
    return tuple(part for part in seen if isinstance(part, str))
