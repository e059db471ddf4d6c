"""Binary decision diagrams, kept as plain arrays, with their exact and conditional probabilities."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.frequency.logic.building import FALSE, TRUE, build_nodes
from qra.frequency.logic.formula import Formula

NODE_LIMIT = 20_000_000
_WORKING_VALUES = 1 << 20  # in each scratch array
_WORTH_COMPILED_CODE = 5_000_000  # nodes × columns; below it, loading numba takes longer than the work


@dataclass(frozen=True, eq=False)
class Diagram:
    """Node n tests `variables[level[n]]`, and goes on to `high[n]` if it is true, else to `low[n]`.

    Nodes 0 and 1 are false and true. The others follow from the last level up to the first, so that
    a node comes after those that it leads to.
    """

    variables: tuple[str, ...]  # one that cannot change any root may be left out
    level: Integers
    low: Integers
    high: Integers
    roots: Integers

    @classmethod
    def of_nodes(
        cls, variables: tuple[str, ...], level: Integers, low: Integers, high: Integers, roots: Integers
    ) -> "Diagram":
        """From nodes in any order after the first two. Those that no root leads to are dropped."""
        # numpy sorts 16-bit integers by radix, which is several times faster.
        height = (len(variables) - level).astype(np.min_scalar_type(len(variables)))
        order = np.argsort(height, kind="stable")
        reached = np.zeros(len(level), bool)
        reached[[FALSE, TRUE]] = reached[roots] = True
        for nodes in reversed(np.split(order, np.flatnonzero(np.diff(height[order])) + 1)[1:]):
            live = nodes[reached[nodes]]
            reached[low[live]] = reached[high[live]] = True
        order = order[reached[order]]
        rank = np.zeros(len(level), np.int32)
        rank[order] = np.arange(len(order))
        return cls(variables, level[order].astype(np.int32), rank[low[order]], rank[high[order]], rank[roots])

    def is_false(self, root_index: int) -> bool:
        return bool(self.roots[root_index] == FALSE)

    def layers(self) -> Iterator[tuple[int, slice]]:
        """Each level that has nodes, from the last to the first, and its nodes."""
        starts = (np.flatnonzero(np.diff(self.level)) + 1).tolist()
        for start, end in pairwise([*starts, len(self.level)]):
            yield int(self.level[start]), slice(start, end)

    def probabilities(self, values: Mapping[str, float | Floats]) -> Floats:
        """The probability of each root, in the shape (roots, *broadcast shape of all the values).

        The variables are independent. Only products and sums of probabilities are taken, so that a
        small result keeps its digits.
        """
        shape = np.broadcast_shapes(*{np.shape(value) for value in values.values()})
        columns = math.prod(shape)
        rows = [_flattened(values[name], shape) for name in self.variables]
        result = np.empty((len(self.roots), columns))
        use_compiled = columns > 1 and columns * len(self.level) > _WORTH_COMPILED_CODE
        step = max(1, _WORKING_VALUES // (len(rows) + 1 if use_compiled else len(rows) + len(self.level)))
        for start in range(0, columns, step):
            table = np.empty((len(rows), min(step, columns - start)))
            for index, row in enumerate(rows):
                table[index] = row if isinstance(row, float) else row[start : start + step]
            if use_compiled:
                from qra.frequency.logic.columns import fill_columns

                fill_columns(self.level, self.low, self.high, self.roots, table, result, start)
            else:
                result[:, start : start + step] = self.node_probabilities(table)[self.roots]
        return result.reshape(len(self.roots), *shape)

    def node_probabilities(self, table: Floats) -> Floats:
        """The probability of every node, given that of each variable along the first axis."""
        found = np.empty((len(self.level), *table.shape[1:]))
        found[FALSE], found[TRUE] = 0.0, 1.0
        for level, nodes in self.layers():
            chance = table[level]
            found[nodes] = chance * found[self.high[nodes]] + (1 - chance) * found[self.low[nodes]]
        return found


def build_diagram(roots: Sequence[Formula], node_limit: int = NODE_LIMIT) -> Diagram:
    """One diagram for all the roots. Raises `QraError` if it takes over `node_limit` nodes to build."""
    return Diagram.of_nodes(*build_nodes(roots, node_limit))


def _flattened(value: float | Floats, shape: tuple[int, ...]) -> "float | Floats | np.flatiter[Floats]":
    """Something to take columns from, without a copy of the broadcast array."""
    array = np.asarray(value)
    if array.size == 1:
        return float(array.item())
    if array.shape == shape and (array.ndim == 1 or array.flags.c_contiguous):
        return array.reshape(-1)
    return np.broadcast_to(array, shape).flat


class Conditional(NamedTuple):
    if_false: float
    if_true: float
    difference: float  # summed node by node, which keeps more digits than if_true - if_false


def conditional_probabilities(
    diagram: Diagram, root_index: int, values: Mapping[str, float]
) -> dict[str, Conditional]:
    """The root's probability with each variable of the diagram's nodes held false, and held true."""
    chances = np.array([values[name] for name in diagram.variables], float)
    below = diagram.node_probabilities(chances)
    root = diagram.roots[root_index]
    reach = np.zeros(len(below))  # the probability of coming to each node
    reach[root] = 1.0
    landing = np.zeros(len(chances) + 1)  # what the edges taken so far bring to the root, by where they end
    landing[diagram.level[root]] = below[root]
    found = {}
    for level, nodes in reversed(list(diagram.layers())):
        low, high, here = diagram.low[nodes], diagram.high[nodes], reach[nodes]
        passing = landing[level + 1 :].sum()  # paths that do not test this variable
        found[diagram.variables[level]] = Conditional(
            float(passing + (here * below[low]).sum()),
            float(passing + (here * below[high]).sum()),
            float((here * (below[high] - below[low])).sum()),
        )
        for children, flow in ((low, here * (1 - chances[level])), (high, here * chances[level])):
            np.add.at(reach, children, flow)
            np.add.at(landing, diagram.level[children], flow * below[children])
    return found
