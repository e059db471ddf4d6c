"""The probabilities of a diagram over many columns of values, in compiled code."""

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.core.compiled import compiled


@compiled
def fill_columns(
    level: Integers,
    low: Integers,
    high: Integers,
    roots: Integers,
    table: Floats,
    result: Floats,
    first_column: int,
) -> None:
    """Write the roots' probabilities for `table` (variables × columns) into `result`."""
    # A few columns at a time, so that the nodes' values stay in the cache, or at least in memory.
    tile = max(1, min(64, table.shape[1], (1 << 24) // len(level)))
    found = np.empty((len(level), tile))
    for column in range(tile):
        found[0, column], found[1, column] = 0.0, 1.0
    for start in range(0, table.shape[1], tile):
        width = min(tile, table.shape[1] - start)
        for node in range(2, len(level)):
            chance, here = table[level[node]][start:], found[node]
            if_true, if_false = found[high[node]], found[low[node]]
            for column in range(width):
                here[column] = chance[column] * if_true[column] + (1 - chance[column]) * if_false[column]
        for index in range(len(roots)):
            for column in range(width):
                result[index, first_column + start + column] = found[roots[index], column]
