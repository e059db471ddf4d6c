"""Rauzy's minimal solutions of a decision diagram (1993), in compiled code.

The solutions of a node are those of its low branch, and its variable joined to each solution of its
high branch that holds none of the former. They are families of sets in a zero-suppressed diagram,
where node 0 is the family of no set and node 1 that of the empty set. Recursion is written out with
a stack, since numba cannot cache it and diagrams can be deep.
"""

from qra.core.arrays import Integers
from qra.core.compiled import compiled

LEVEL, LOW, HIGH, NEXT = range(4)  # columns of `nodes`; NEXT chains the nodes of one bucket
FULL = -1


@compiled
def minimal_solutions(
    level: Integers,
    low: Integers,
    high: Integers,
    nodes: Integers,
    solutions: Integers,
    buckets: Integers,
    cache: Integers,
    stack: Integers,
) -> int:
    """Fill `solutions` with each node's family. Returns how many `nodes` are used, or 0 if all are.

    The last five arrays come filled with zeros. The lengths of `buckets` and `cache` are powers of
    two, and `stack` has a row for each level.
    """
    nodes[0, LEVEL] = nodes[1, LEVEL] = level[0]
    nodes[0, NEXT] = 2  # node 0 is in no bucket, so this cell holds the count
    solutions[1] = 1
    for node in range(2, len(level)):
        absent = solutions[low[node]]
        present = _without(solutions[high[node]], absent, nodes, buckets, cache, stack)
        if present == FULL:
            return 0
        solutions[node] = _family(level[node], absent, present, nodes, buckets)
        if solutions[node] == FULL:
            return 0
    return nodes[0, NEXT]


@compiled
def _family(level: int, low: int, high: int, nodes: Integers, buckets: Integers) -> int:
    if high == 0:
        return low
    mixed = low * 1_640_531_527 + high * 1_013_904_223 + level * 805_306_457
    bucket = (mixed ^ (mixed >> 23)) & (len(buckets) - 1)
    node = buckets[bucket]
    while node:
        if nodes[node, LOW] == low and nodes[node, HIGH] == high and nodes[node, LEVEL] == level:
            return node
        node = nodes[node, NEXT]
    node = nodes[0, NEXT]
    if node == len(nodes):
        return FULL
    nodes[0, NEXT] += 1
    nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH] = level, low, high
    nodes[node, NEXT], buckets[bucket] = buckets[bucket], node
    return node


@compiled
def _without(
    kept: int, banned: int, nodes: Integers, buckets: Integers, cache: Integers, stack: Integers
) -> int:
    """The sets of `kept` that hold no set of `banned`. In each family, no set holds another."""
    depth = 0
    while True:
        while kept > 1 and nodes[banned, LEVEL] < nodes[kept, LEVEL]:
            banned = nodes[banned, LOW]
        if kept == 0 or banned == 1 or kept == banned:
            answer = 0
        elif kept == 1 or banned == 0:
            answer = kept
        else:
            slot = _slot(kept, banned, len(cache))
            if cache[slot, 0] != kept or cache[slot, 1] != banned:
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = kept, banned, 0
                depth += 1
                if nodes[kept, LEVEL] == nodes[banned, LEVEL]:
                    banned = nodes[banned, LOW]
                kept = nodes[kept, LOW]
                continue
            answer = cache[slot, 2]
        while True:  # hand the answer up, until a caller has another question
            if depth == 0:
                return answer
            kept, banned, stage = stack[depth - 1, 0], stack[depth - 1, 1], stack[depth - 1, 2]
            same_level = nodes[kept, LEVEL] == nodes[banned, LEVEL]
            if stage == 0:  # the low branch is known
                stack[depth - 1, 2], stack[depth - 1, 3] = (1 if same_level else 2), answer
                kept, banned = nodes[kept, HIGH], (nodes[banned, HIGH] if same_level else banned)
                break
            if stage == 1:  # the high branch is rid of the banned sets with the variable; now the others
                stack[depth - 1, 2] = 2
                kept, banned = answer, nodes[banned, LOW]
                break
            depth -= 1
            answer = _family(nodes[kept, LEVEL], stack[depth, 3], answer, nodes, buckets)
            if answer == FULL:
                return FULL
            slot = _slot(kept, banned, len(cache))
            cache[slot, 0], cache[slot, 1], cache[slot, 2] = kept, banned, answer


@compiled
def _slot(kept: int, banned: int, slots: int) -> int:
    mixed = kept * 1_640_531_527 + banned * 1_013_904_223
    return (mixed ^ (mixed >> 23)) & (slots - 1)
