"""Array types and index helpers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]
Complexes = NDArray[np.complexfloating[Any, Any]]


def ragged(counts: Integers) -> tuple[Integers, Integers]:
    """For groups of the given sizes laid end to end: each item's group, and its rank within it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def divide_evenly(start: Floats, end: Floats, longest: float) -> tuple[Integers, Floats, Floats]:
    """Cut each interval into equal parts no longer than `longest`: (interval, start, end) of each part."""
    # The margin keeps rounding in a length from changing the count.
    counts = np.maximum(1, np.ceil((end - start) / longest - 1e-6)).astype(np.int64)
    owner, rank = ragged(counts)
    size = ((end - start) / counts)[owner]
    last = rank + 1 == counts[owner]
    return owner, start[owner] + rank * size, np.where(last, end[owner], start[owner] + (rank + 1) * size)
