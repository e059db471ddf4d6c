"""The shortest path, the least-risk path, and the trade-offs between them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from qra.core.arrays import Booleans, Floats, Integers

TIE = 1e-9  # the weight that settles a tie in length by risk, or in risk by length


class Path(NamedTuple):
    edges: Integers  # in travelling order
    backward: Booleans
    length_m: float
    risk: float


class Arcs:
    """The directed graph of the edges that may be taken. `allowed` is (edges, forward and backward)."""

    def __init__(self, nodes: Integers, allowed: Booleans) -> None:
        self._count = int(nodes.max()) + 1
        edge, way = np.nonzero(allowed)
        keys = nodes[edge, way].astype(np.int64) * self._count + nodes[edge, 1 - way]
        order = np.argsort(keys, kind="stable")
        self._edge, self._way, self._keys = edge[order], way[order], keys[order]
        self._pairs, self._starts = np.unique(self._keys, return_index=True)

    def _matrix(self, costs: Floats) -> csr_array:
        # A matrix would add up parallel arcs, of which only the cheapest matters.
        least = np.minimum.reduceat(costs, self._starts) if len(costs) else costs
        return csr_array((least, np.divmod(self._pairs, self._count)), shape=(self._count, self._count))

    def reached(self, node: int, against: bool = False) -> Integers:
        """The nodes that this one leads to, or with `against`, those that lead to it."""
        matrix = self._matrix(np.ones(len(self._keys)))
        return breadth_first_order(matrix.T if against else matrix, node, return_predecessors=False)

    def cheapest(self, costs: Floats, start: int, end: int) -> tuple[Integers, Integers] | None:
        """The edges of a path, and the way along each. `costs` are positive: (edges, 1 or both ways)."""
        costs = np.broadcast_to(costs, (len(costs), 2))[self._edge, self._way]
        totals, before = dijkstra(self._matrix(costs), indices=start, return_predecessors=True)
        if np.isinf(totals[end]):
            return None
        chain = [end]
        while chain[-1] != start:
            chain.append(int(before[chain[-1]]))
        keys = np.array([tail * self._count + head for tail, head in pairwise(reversed(chain))])
        spans = zip(*(np.searchsorted(self._keys, keys, side) for side in ("left", "right")), strict=True)
        arcs = [low + costs[low:high].argmin() for low, high in spans]
        return self._edge[arcs], self._way[arcs]


def trade_off_front(arcs: Arcs, length_m: Floats, risk: Floats, start: int, end: int) -> list[Path]:
    """From shortest to least-risk: every path that is best at some price of risk in metres.

    These are the corners of the lower convex hull of (length, risk). There must be a path.
    """

    def best(per_m: float, per_risk: float) -> Path:
        found = arcs.cheapest((per_m * length_m + per_risk * risk)[:, None], start, end)
        assert found is not None
        return Path(found[0], found[1] == 1, float(length_m[found[0]].sum()), float(risk[found[0]].sum()))

    shortest = best(1, 0)
    if shortest.risk == 0:
        return [shortest]
    metres_per_risk = shortest.length_m / shortest.risk
    front, waiting = [best(1, TIE * metres_per_risk)], [best(TIE, metres_per_risk)]
    while waiting:
        left, right = front[-1], waiting[-1]
        saved, added_m = left.risk - right.risk, right.length_m - left.length_m
        if saved <= TIE * left.risk or added_m <= 0:
            waiting.pop()
            continue
        # At this price the two cost the same, so anything cheaper is a corner between them.
        price = added_m / saved
        middle = best(1, price)
        if middle.length_m + price * middle.risk < (1 - TIE) * (left.length_m + price * left.risk):
            waiting.append(middle)
        else:
            front.append(waiting.pop())
    return front


def distinct(front: Sequence[Path], length_m: Floats, least_share: float, most: int) -> list[Path]:
    """Up to `most` trade-offs, each with `least_share` of its length off every other path that is kept."""

    def share_off(path: Path, other: Path) -> float:
        return float(length_m[np.setdiff1d(path.edges, other.edges)].sum()) / path.length_m

    others, kept = list(front[1:-1]), list[Path]()
    shares = np.array([min(share_off(path, front[0]), share_off(path, front[-1])) for path in others])
    while len(kept) < most and shares.max(initial=0) >= least_share:
        kept.append(others[shares.argmax()])
        shares = np.minimum(shares, [share_off(path, kept[-1]) for path in others])
    return sorted(kept, key=lambda path: path.length_m)
