"""Minimal cut sets, held as a zero-suppressed diagram so that billions can be counted.

A cut set is a set of variables that makes the formula true when all the others are false. Where a
formula has NOT or XOR gates, this is the usual convention: the negated variables are dropped from
each product, and the sets that remain are minimised. A formula that is true with no variable true
has one cut set, the empty one.
"""

import heapq
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from qra.core.errors import QraError
from qra.frequency.logic.diagram import FALSE, NODE_LIMIT, TRUE, Diagram
from qra.frequency.logic.minimal_solutions import minimal_solutions


class CutSets:
    """The minimal cut sets of each root of a diagram."""

    def __init__(self, families: Diagram) -> None:
        # Each path from a root to TRUE is a set: the variables of the nodes that it leaves by `high`.
        self._families = families

    def count(self, root_index: int) -> int:
        return self._counts[root_index]

    def sets(self, root_index: int) -> Iterator[tuple[str, ...]]:
        families = self._families
        waiting: list[tuple[int, tuple[str, ...]]] = [(families.roots[root_index], ())]
        while waiting:
            node, names = waiting.pop()
            while node > TRUE:
                waiting.append((families.low[node], names))
                node, names = families.high[node], (*names, families.variables[families.level[node]])
            if node == TRUE:
                yield names

    def most_probable(
        self, root_index: int, values: Mapping[str, float]
    ) -> Iterator[tuple[tuple[str, ...], float]]:
        """The sets, each with the product of its probabilities, from the highest product down."""
        families = self._families
        chances = [values[name] for name in families.variables]
        best = np.zeros(len(families.level))  # the highest product below each node
        best[TRUE] = 1.0
        for level, nodes in families.layers():
            best[nodes] = np.maximum(best[families.low[nodes]], chances[level] * best[families.high[nodes]])
        waiting: list[tuple[float, int, tuple[str, ...], float]] = []

        def keep(node: int, names: tuple[str, ...], product: float) -> None:
            if node != FALSE:
                heapq.heappush(waiting, (-product * best[node], node, names, product))

        keep(families.roots[root_index], (), 1.0)
        while waiting:
            _, node, names, product = heapq.heappop(waiting)
            while node != TRUE:  # straight down, or else ties would be opened side by side
                low, high, level = families.low[node], families.high[node], families.level[node]
                taken = (high, (*names, families.variables[level]), product * chances[level])
                if best[low] > chances[level] * best[high]:
                    keep(*taken)
                    node = low
                else:
                    keep(low, names, product)
                    node, names, product = taken
            yield names, product

    @cached_property
    def _counts(self) -> list[int]:
        families = self._families
        counts = np.zeros(len(families.level), object)  # Python's integers do not overflow
        counts[TRUE] = 1
        for _, nodes in families.layers():
            counts[nodes] = counts[families.low[nodes]] + counts[families.high[nodes]]
        return list(counts[families.roots])


def minimal_cut_sets(diagram: Diagram, node_limit: int = NODE_LIMIT) -> CutSets:
    """Raises `QraError` if the sets take more than `node_limit` nodes to find."""
    capacity = 4 * len(diagram.level) + 1024
    while True:
        capacity = min(capacity, node_limit + 2)
        slots = 1 << capacity.bit_length()
        nodes = np.zeros((capacity, 4), np.int32)
        solutions = np.zeros(len(diagram.level), np.int32)
        used = minimal_solutions(
            diagram.level,
            diagram.low,
            diagram.high,
            nodes,
            solutions,
            np.zeros(slots, np.int32),
            np.zeros((max(slots // 2, 1 << 12), 3), np.int32),
            np.zeros((len(diagram.variables) + 2, 4), np.int32),
        )
        if used:
            level, low, high, _ = nodes[:used].T
            return CutSets(Diagram.of_nodes(diagram.variables, level, low, high, solutions[diagram.roots]))
        if capacity > node_limit:
            raise QraError(
                "the minimal cut sets need more than {node_limit:,} nodes. Do without them, split the tree, "
                "or raise the node limit if there is memory for it.",
                node_limit=node_limit,
            )
        capacity *= 4
