"""Putting the pieces of a route in travelling order."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from qra.core.arrays import Booleans, Floats

JOINT_M = 0.05  # ends closer than this meet


class _FreeEnds:
    """The ends of the pieces that `free` still marks, in a tree that is rebuilt as they are taken."""

    def __init__(self, ends: Floats, free: Booleans) -> None:
        self._ends, self._free = ends.reshape(-1, 2), free
        self._held, self._work = np.empty(0, int), 0

    def nearest(self, tips: Floats) -> tuple[int, int, int]:
        """The nearest free end to either tip, as (tip, piece, side). Of those equally near, the first."""
        from scipy.spatial import KDTree

        if self._work >= len(self._held):
            self._held, self._work = np.flatnonzero(self._free.repeat(2)), 0
            self._tree = KDTree(self._ends[self._held])
        count = 16
        while True:
            count = min(count, len(self._held))
            gaps, found = self._tree.query(tips, count)
            self._work += count
            found = self._held[found]
            free_gaps = np.where(self._free[found // 2], gaps, np.inf)
            if free_gaps.min() < gaps[:, -1].min() or count == len(self._held):
                tip, rank = np.nonzero(free_gaps == free_gaps.min())
                best, end = min(zip(tip.tolist(), found[tip, rank].tolist(), strict=True))
                return best, end // 2, end % 2
            count *= 4


def order_pieces(pieces: Sequence[Floats]) -> list[tuple[int, bool]]:
    """Each piece's index, and whether it is reversed, from one end of the route to the other.

    Pieces that already follow each other keep their order. Otherwise the chain grows from the first
    piece, taking at each turn the free piece nearest to either of its ends.
    """
    ends = np.array([[piece[0], piece[-1]] for piece in pieces])
    if (np.hypot(*(ends[1:, 0] - ends[:-1, 1]).T) <= JOINT_M).all():
        return [(index, False) for index in range(len(pieces))]

    meeting: dict[bytes, list[tuple[int, int]]] = defaultdict(list)
    for index, side in np.ndindex(len(pieces), 2):
        meeting[ends[index, side].tobytes()].append((index, side))
    free = np.ones(len(pieces), bool)
    free[0] = False
    finder = _FreeEnds(ends, free)
    chain, tips = deque([(0, False)]), np.array([ends[0, 1], ends[0, 0]])  # head, then tail
    for _ in range(len(pieces) - 1):
        exact = ((tip, *end) for tip in (0, 1) for end in meeting[tips[tip].tobytes()] if free[end[0]])
        tip, index, side = next(exact, None) or finder.nearest(tips)
        free[index], tips[tip] = False, ends[index, 1 - side]
        if tip == 0:
            chain.append((index, side == 1))
        else:
            chain.appendleft((index, side == 0))
    return list(chain)
