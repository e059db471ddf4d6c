"""How the probability of a root depends on each variable, from one pass down the diagram."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qra.frequency.logic.diagram import Diagram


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
