"""The population as maps show it: in its own shapes, or in squares when those are too many to draw."""

import numpy as np

from qra.core.arrays import Floats
from qra.population.layer import DensityPolygons

MAX_RINGS, MAX_VERTICES, MAX_POINTS = 40_000, 250_000, 5_000
SMALLEST_SQUARE_M = 100.0
RINGS_ACROSS = 4  # a square is this many of its rings wide at least, or it would show a false pattern
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def drawable(patches: DensityPolygons) -> tuple[DensityPolygons, float | None]:
    """Patches with the same people, and the side of their squares in metres if they were gathered."""
    if len(patches) <= MAX_RINGS and len(patches.vertices) <= MAX_VERTICES:
        return patches, None
    width_m = np.sqrt(2) * np.median(patches.circles[:, 2])
    return in_squares(patches.circles[:, :2], patches.people, RINGS_ACROSS * width_m)


def in_squares(places: Floats, people: Floats, at_least_m: float = 0.0) -> tuple[DensityPolygons, float]:
    side_m = SMALLEST_SQUARE_M * float(np.ceil(max(at_least_m / SMALLEST_SQUARE_M - 0.1, 1)))
    squares, people = _summed((places // side_m).astype(np.int64), people)
    while len(squares) > MAX_RINGS:
        side_m, (squares, people) = 2 * side_m, _summed(squares // 2, people)
    kept = people > 0
    return DensityPolygons.from_cells((squares[kept, None] + _CORNERS) * side_m, people[kept]), side_m


def _summed(squares: np.ndarray, people: Floats) -> tuple[np.ndarray, Floats]:
    _, first, owner = np.unique((squares[:, 1] << 24) + squares[:, 0], return_index=True, return_inverse=True)
    return squares[first], np.bincount(owner, people).astype(float)
