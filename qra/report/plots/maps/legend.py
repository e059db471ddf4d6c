"""The classes of a map's key, the same in the page and in QGIS."""

import math
from collections.abc import Sequence

# Darker and wider is worse. Blues, since the contours around them are warm.
ROUTE_COLOURS = ("#ffffd9", "#c7e9b4", "#7fcdbb", "#2fa3c2", "#225ea8", "#081d58")
Edge = tuple[int, int]  # a digit and a power of ten


def class_edges(highest: float, classes: int, digits: Sequence[int] = (1,)) -> list[Edge]:
    """Between the classes, rising. The last is not above `highest`."""
    highest = highest if highest > 0 else 1e-6
    decade = math.floor(math.log10(highest))
    steps = [(digit, power) for power in range(decade - classes, decade + 1) for digit in digits]
    return [step for step in steps if step[0] * 10.0 ** step[1] <= highest][1 - classes :]


def route_edges(highest: float) -> list[Edge]:
    """They step by 1, 3, 10."""
    return class_edges(highest, len(ROUTE_COLOURS), (1, 3))
