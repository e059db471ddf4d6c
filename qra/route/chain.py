"""Putting the pieces of a route in travelling order."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from qra.arrays import Floats

JOINT_M = 0.05  # ends closer than this meet


def order_pieces(pieces: Sequence[Floats]) -> list[tuple[int, bool]]:
    """(piece, reversed) from one end of the route to the other.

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
    chain, tips = deque([(0, False)]), np.array([ends[0, 1], ends[0, 0]])  # head, then tail
    for _ in range(len(pieces) - 1):
        exact = ((tip, *end) for tip in (0, 1) for end in meeting[tips[tip].tobytes()] if free[end[0]])
        found = next(exact, None)
        if found is None:
            gaps = np.linalg.norm(ends[None] - tips[:, None, None], axis=-1)
            gaps[:, ~free] = np.inf
            nearest = np.unravel_index(gaps.argmin(), gaps.shape)
            found = (int(nearest[0]), int(nearest[1]), int(nearest[2]))
        tip, index, side = found
        free[index], tips[tip] = False, ends[index, 1 - side]
        if tip == 0:
            chain.append((index, side == 1))
        else:
            chain.appendleft((index, side == 0))
    return list(chain)
