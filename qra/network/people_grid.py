"""The people of a layer on a square grid, with none gained or lost."""

import math

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.core.compiled import compiled
from qra.population.layer import DensityPolygons


@compiled
def _ramp_integral(upto: float) -> float:
    return 0.0 if upto < 0 else upto * upto / 2 if upto < 1 else upto - 0.5


@compiled
def _add_rings(
    vertices: Floats,
    starts: Integers,
    density: Floats,
    rings: Integers,
    corner: Floats,
    cell: float,
    steps: Floats,
) -> None:
    """Each edge adds or takes away all that lies east of it. `steps` are the changes along each row."""
    size = len(steps)
    for ring in rings:
        for vertex in range(starts[ring], starts[ring + 1] - 1):
            x0, y0 = (vertices[vertex, 0] - corner[0]) / cell, (vertices[vertex, 1] - corner[1]) / cell
            x1 = (vertices[vertex + 1, 0] - corner[0]) / cell
            y1 = (vertices[vertex + 1, 1] - corner[1]) / cell
            if y0 == y1:
                continue
            slope, people = (x1 - x0) / (y1 - y0), density[ring] * cell * cell * (1 if y1 < y0 else -1)
            for row in range(max(math.floor(min(y0, y1)), 0), min(math.ceil(max(y0, y1)), size)):
                low, high = max(min(y0, y1), row), min(max(y0, y1), row + 1)
                first, second = x0 + slope * (low - y0), x0 + slope * (high - y0)
                west, east, before = min(first, second), max(first, second), 0.0
                for column in range(max(math.floor(west), 0), min(max(math.floor(east) + 2, 1), size)):
                    if column >= east:
                        covered = 1.0
                    elif east - west < 1e-6:
                        covered = min(column + 1 - west, 1.0)
                    else:
                        covered = _ramp_integral(column + 1 - west) - _ramp_integral(column + 1 - east)
                        covered /= east - west
                    steps[row, column] += people * (high - low) * (covered - before)
                    before = covered


def people_on_grid(
    areas: DensityPolygons, points: Floats, at_points: Floats, corner: Floats, cell_m: float, size: int
) -> Floats | None:
    """People by (row from the south, column from the west), or None if nobody is there."""
    half_m, circles = size * cell_m / 2, areas.circles
    rings = np.flatnonzero(np.abs(circles[:, :2] - corner - half_m).max(1) < half_m + circles[:, 2])
    inside = np.abs(points - corner - half_m).max(1) < half_m - cell_m
    if not (len(rings) or inside.any()):
        return None
    grid = np.zeros((size, size))
    _add_rings(np.ascontiguousarray(areas.vertices), areas.starts, areas.density, rings, corner, cell_m, grid)
    np.cumsum(grid, axis=1, out=grid)
    whole, part = np.divmod((points[inside] - corner) / cell_m - 0.5, 1)
    for step in np.ndindex(2, 2):
        column, row = (whole.astype(int) + step).T
        np.add.at(grid, (row, column), at_points[inside] * np.where(step, part, 1 - part).prod(1))
    return grid
