"""Rewriting formulas into equivalent ones whose diagrams are cheaper to build."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence

from qra.frequency.logic.formula import Formula, Gate, all_of, any_of, parts, with_inputs

_JOIN = {"and": all_of, "or": any_of}
_DUAL = {"and": "or", "or": "and"}
_DEEPEST_FACTORING = 30  # it recurses, and stopping early only leaves a longer formula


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
    counts = Counter(one for part in parts(roots) if isinstance(part, Gate) for one in part.inputs)
    counts.update(roots)
    return counts


def _merged(roots: Sequence[Formula]) -> list[Formula]:
    """An AND that only feeds an AND becomes part of it, as do ORs, and equal gates become one."""
    counts = uses(roots)
    gates = [part for part in parts(roots) if isinstance(part, Gate)]
    absorbed = {
        one
        for gate in gates
        for one in gate.inputs
        if gate.kind in _JOIN and isinstance(one, Gate) and one.kind == gate.kind and counts[one] == 1
    }
    new: dict[Formula, Formula] = {}
    known = _Known()
    for gate in gates:
        if gate in absorbed:
            continue
        inputs, waiting = [], list(reversed(gate.inputs))
        while waiting:
            one = waiting.pop()
            if isinstance(one, Gate) and one in absorbed:
                waiting.extend(reversed(one.inputs))
            else:
                inputs.append(new.get(one, one))
        new[gate] = known.once(with_inputs(gate, inputs))
    return [new.get(root, root) for root in roots]


def _factored(roots: Sequence[Formula]) -> list[Formula]:
    known = _Known()
    new: dict[Formula, Formula] = {}
    for gate in parts(roots):
        if isinstance(gate, Gate):
            inputs = [new.get(one, one) for one in gate.inputs]
            if gate.kind in _JOIN:
                new[gate] = _factor(gate.kind, inputs, known, 0)
            else:
                new[gate] = known.once(with_inputs(gate, inputs))
    return [new.get(root, root) for root in roots]


def _factor(kind: str, inputs: Sequence[Formula], known: _Known, depth: int) -> Formula:
    """a + ab becomes a, and ab + ac becomes a(b + c); likewise with AND and OR exchanged."""
    dual, given = _DUAL[kind], set(inputs)
    duals = [one for one in dict.fromkeys(inputs) if isinstance(one, Gate) and one.kind == dual]
    kept: dict[Formula, Formula] = {one: one for one in inputs}
    holders: dict[Formula, dict[Gate, None]] = defaultdict(dict)  # by factor, the inputs not yet grouped
    for gate in duals:
        if not given.isdisjoint(gate.inputs):
            del kept[gate]
        elif depth < _DEEPEST_FACTORING:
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
        rests = [known.once(_JOIN[dual](one for one in gate.inputs if one not in common)) for gate in group]
        factors = [one for one in first.inputs if one in common]
        kept[first] = known.once(_JOIN[dual]([*factors, _factor(kind, rests, known, depth + 1)]))
        for gate in others:
            del kept[gate]
        for gate in group:
            for factor in gate.inputs:
                del holders[factor][gate]
    return _factor(kind, list(kept.values()), known, depth + 1)  # two groups may have the same rest
