"""Expected deaths along many lines at once: the population convolved with the mean lethality.

The lethality is split by distance into shells, so that the far ones can use coarse cells.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.fft import irfft2, rfft2
from scipy.ndimage import map_coordinates
from scipy.spatial import cKDTree

from qra.core.arrays import Floats, Integers, divide_evenly
from qra.core.compiled import in_parallel
from qra.core.frame import Frame, Geometries, ground_offsets
from qra.network.lethality import Lethality
from qra.network.people_grid import people_on_grid
from qra.population.layer import Layer
from qra.risk.societal.point_targets import PointClusters

# These are our choices, checked against the full run: see docs/route-search.md.
SHELL_RATIO = 3
CELLS_PER_RADIUS = 96  # of a shell
FINEST_CELL_M = (1.0, 4.0)  # on a small network, and on a large one
MAX_CELLS = 2e7  # over the network; it sets the finest cell between those two bounds
STEP_CELLS = 1.5  # between accident points
STEPS_NEAR_TARGETS = 8  # each step is divided into this many
TILE = 768  # cells, with the margins
SUBCELLS = 4
ROTATION_ROUNDING = 0.002  # tiles whose scale and north are this close share their kernels
ROUNDING = 1e-11  # of the transform, relative to the highest value of a tile


class Steps(NamedTuple):
    line: Integers
    middle: Floats
    vector: Floats  # from its start to its end


def steps_along(lines: Geometries, longest_m: float) -> Steps:
    points, line = shapely.get_coordinates(lines, return_index=True)
    same = line[1:] == line[:-1]
    starts, vectors = points[:-1][same], np.diff(points, axis=0)[same]
    lengths = np.hypot(*vectors.T).clip(1e-12)
    owner, start, end = divide_evenly(0 * lengths, lengths, longest_m)
    unit = (vectors / lengths[:, None])[owner]
    middle = starts[owner] + unit * ((start + end) / 2)[:, None]
    return Steps(line[1:][same][owner], middle, unit * (end - start)[:, None])


def squares_under(lines: Geometries, side_m: float) -> Floats:
    """The centres of the squares of a grid that the lines pass, to within a quarter of a side."""
    x, y = np.floor(steps_along(lines, side_m / 2).middle / side_m).T
    squares = np.unique(x + 1j * y)
    return (np.column_stack([squares.real, squares.imag]) + 0.5) * side_m


def deaths_per_accident(
    lines: Geometries, lethality: Lethality, layers: Sequence[Layer], frame: Frame
) -> Floats:
    """Mean deaths (lines, mixes) in accidents that are spread evenly along each line."""
    finest_m = float(np.clip(500 * np.sqrt(len(squares_under(lines, 500)) / MAX_CELLS), *FINEST_CELL_M))
    clusters = [PointClusters(layer.people.points, layer.people.people_at_points) for layer in layers]
    totals = np.zeros((len(lines), lethality.table.shape[1]))
    for shell, cell_m in _shells(lethality, finest_m):
        steps = steps_along(lines, STEP_CELLS * cell_m)
        clustered = [points.clustered(shell.radii_m[-1]) for points in clusters]
        deaths = _area_deaths(steps.middle, shell, cell_m, layers, clustered, frame)
        if not all(flags.all() for flags in clustered):
            deaths += _target_deaths(steps, shell, layers, clustered, frame)
        np.add.at(totals, steps.line, deaths * np.hypot(*steps.vector.T)[:, None])
    uniform = np.array([layer.people.density_per_m2 for layer in layers]) @ lethality.lethal_area_m2
    return totals / shapely.length(lines)[:, None] + uniform


def _shells(lethality: Lethality, finest_m: float) -> Iterator[tuple[Lethality, float]]:
    radius_m, outer_m = float(lethality.radii_m[-1]), np.inf
    while (cell_m := radius_m / CELLS_PER_RADIUS) > 1.5 * finest_m:
        radius_m /= SHELL_RATIO
        yield lethality.between(radius_m, outer_m), cell_m
        outer_m = radius_m
    yield lethality.between(0, outer_m), max(cell_m, finest_m)


def _area_deaths(
    places: Floats,
    shell: Lethality,
    cell_m: float,
    layers: Sequence[Layer],
    clustered: Sequence[np.ndarray],
    frame: Frame,
) -> Floats:
    """Deaths (places, mixes) among the people of cells, polygons and clustered points."""
    margin = int(shell.radii_m[-1] / cell_m) + 3
    core_m = (TILE - 2 * margin) * cell_m
    x, y = np.floor(places / core_m).T
    keys, tile = np.unique(x + 1j * y, return_inverse=True)
    corners = np.column_stack([keys.real, keys.imag]) * core_m - margin * cell_m
    rotations = np.round(frame.to_ground(corners + TILE * cell_m / 2) / ROTATION_ROUNDING) * ROTATION_ROUNDING
    in_tile = np.split(np.argsort(tile, kind="stable"), np.bincount(tile).cumsum()[:-1])
    populations = [
        (layer.people.areas, layer.people.points[some], layer.people.people_at_points[some])
        for layer, some in zip(layers, clustered, strict=True)
    ]

    @cache
    def spectra(layer: int, rotation: complex) -> np.ndarray:
        return rfft2(_kernels(shell, layer, rotation, cell_m, margin - 1), (TILE, TILE))

    def on_tile(index: int) -> Floats:
        grids = (people_on_grid(*population, corners[index], cell_m, TILE) for population in populations)
        terms = [
            rfft2(grid) * spectra(layer, rotations[index])
            for layer, grid in enumerate(grids)
            if grid is not None
        ]
        if not terms:
            return np.zeros((1, 1))
        # A kernel's centre is `margin - 1` cells from its corner, which shifts the result as much.
        cells = ((places[in_tile[index]] - corners[index]) / cell_m + margin - 1.5).T[::-1]
        fields = irfft2(sum(terms), (TILE, TILE))
        found = np.column_stack([map_coordinates(field, cells, order=1) for field in fields])
        return np.where(found > ROUNDING * np.abs(fields).max((1, 2)), found, 0)

    deaths, order = np.zeros((len(places), shell.table.shape[1])), np.argsort(rotations)
    for rotation in np.unique(rotations):
        alike = order[rotations[order] == rotation]
        for index, found in zip(alike, in_parallel(on_tile, alike), strict=True):
            deaths[in_tile[index]] = found
        spectra.cache_clear()
    return deaths


def _kernels(shell: Lethality, layer: int, rotation: complex, cell_m: float, half: int) -> Floats:
    """Mean lethality (mixes, rows, columns) in each cell, by the accident's offset from the person."""
    size = 2 * half + 1
    axis_m = -((np.arange(size * SUBCELLS) + 0.5) / SUBCELLS - size / 2) * cell_m
    fine = shell.at((axis_m[:, None] + 1j * axis_m) * rotation, layer)
    kernels = fine.reshape(-1, size, SUBCELLS, size, SUBCELLS).mean((2, 4))
    # The lethal area is kept exactly, even that of a footprint smaller than a subcell.
    kernels[~kernels.any((1, 2)), half, half] = 1
    wanted = shell.lethal_area_m2[layer] / (cell_m * abs(rotation)) ** 2
    return kernels * (wanted / kernels.sum((1, 2)))[:, None, None]


def _target_deaths(
    steps: Steps, shell: Lethality, layers: Sequence[Layer], clustered: Sequence[np.ndarray], frame: Frame
) -> Floats:
    """Deaths (steps, mixes) at the points that stand alone, with no grid to blur a zone's edge."""
    deaths = np.zeros((len(steps.line), shell.table.shape[1]))
    tree = cKDTree(steps.middle, balanced_tree=False)
    shares = (np.arange(STEPS_NEAR_TARGETS) + 0.5)[:, None] / STEPS_NEAR_TARGETS - 0.5
    longest_m = np.hypot(*steps.vector.T).max()
    for index, (layer, some) in enumerate(zip(layers, clustered, strict=True)):
        places, people = layer.people.points[~some], layer.people.people_at_points[~some]
        for place, count, rotation in zip(places, people, frame.to_ground(places), strict=True):
            if near := tree.query_ball_point(place, shell.radii_m[-1] / abs(rotation) + longest_m):
                accidents = steps.middle[near, None] + shares * steps.vector[near, None]
                deaths[near] += count * shell.at(ground_offsets(accidents, rotation, place), index).mean(2).T
    return deaths
