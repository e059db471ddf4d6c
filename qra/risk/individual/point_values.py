"""Individual risk from the fields of an installation, at any places or over the map."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from qra.core.arrays import Complexes, Floats, Integers
from qra.core.compiled import compiled
from qra.risk.individual.grid import TILE, MapGrid, Tile
from qra.risk.individual.point_field import PointField
from qra.risk.individual.raster import RiskRaster, compute_raster

SQUARE = 16  # cells across the squares of a tile, which points out of reach skip whole
RUN = SQUARE**2


def risk_from_points(fields: Sequence[PointField], places: Floats) -> Floats:
    """The yearly risk at each place. It is fastest when places that follow one another are close together."""
    risk, (x, y) = np.zeros(len(places)), np.array(places.T, order="C")
    for field in fields:
        _add_risk(x, y, *field, risk)
    return risk


def rasterise_points(
    fields: Sequence[PointField], grid: MapGrid, tiles: Sequence[Tile], advance: Callable[[float], None]
) -> RiskRaster:
    # With many points, one tile is work enough.
    return compute_raster(partial(_on_tile, fields), grid, tiles, advance, tiles_at_once=1)


def _on_tile(fields: Sequence[PointField], nodes: Floats) -> Floats:
    across = TILE // SQUARE
    squares = nodes[:, :-1, :-1].reshape(2, across, SQUARE, across, SQUARE).swapaxes(2, 3)
    risk = risk_from_points(fields, squares.reshape(2, -1).T)
    return risk.reshape(squares.shape[1:]).swapaxes(1, 2).reshape(TILE, TILE)


@compiled
def _add_risk(
    x: Floats,
    y: Floats,
    points: Floats,
    rotations: Complexes,
    per_year: Floats,
    radii_m: Floats,
    circle_guess: Integers,
    table: Floats,
    risk: Floats,
) -> None:
    reach_m, bearings, one = radii_m[len(radii_m) - 1], table.shape[1] - 1, np.uint64(1)
    per_metre, per_turn = (len(circle_guess) - 1) / reach_m, bearings * (1 - 1e-12)
    distances_m, positions = np.empty(RUN), np.empty(RUN)
    for start in range(0, len(x), RUN):
        xs, ys, sums = x[start : start + RUN], y[start : start + RUN], risk[start : start + RUN]
        west, east, south, north = xs.min(), xs.max(), ys.min(), ys.max()
        for point in range(len(points)):
            from_x, from_y = points[point, 0], points[point, 1]
            rotation, frequency = rotations[point], per_year[point]
            gap_x, gap_y = max(west - from_x, from_x - east, 0), max(south - from_y, from_y - north, 0)
            if (gap_x**2 + gap_y**2) * (rotation.real**2 + rotation.imag**2) > reach_m**2:
                continue
            # The geometry has a loop of its own, which the compiler turns into vector instructions.
            for place in range(len(xs)):
                along = (ys[place] - from_y) * rotation.real - (xs[place] - from_x) * rotation.imag
                aside = (ys[place] - from_y) * rotation.imag + (xs[place] - from_x) * rotation.real
                distances_m[place] = math.sqrt(along * along + aside * aside)
                positions[place] = _angle_in_turns(along, aside) * per_turn
            for place in range(len(xs)):
                distance_m = distances_m[place]
                if distance_m > reach_m:
                    continue
                circle = np.uint64(circle_guess[np.uint64(np.int64(distance_m * per_metre))])
                while distance_m > radii_m[circle + one]:
                    circle += one
                whole = np.int64(positions[place])
                bearing, beyond = np.uint64(whole), positions[place] - whole
                inner, outer = table[circle, bearing], table[circle + one, bearing]
                inner_next, outer_next = table[circle, bearing + one], table[circle + one, bearing + one]
                near, far = inner + beyond * (inner_next - inner), outer + beyond * (outer_next - outer)
                outwards = (distance_m - radii_m[circle]) / (radii_m[circle + one] - radii_m[circle])
                sums[place] += frequency * max(near + outwards * (far - near), 0.0)


@compiled
def _angle_in_turns(x: float, y: float) -> float:
    """The angle of (x, y) as a share of a turn, within 0.001°."""
    steep = abs(y) > abs(x)
    ratio = (abs(x) if steep else abs(y)) / ((abs(y) if steep else abs(x)) + 1e-300)
    square = ratio * ratio
    series = 0.9998660 + square * (
        -0.3302995 + square * (0.1801410 + square * (-0.0851330 + square * 0.0208351))
    )
    angle = ratio * series * (0.5 / math.pi)
    angle = 0.25 - angle if steep else angle
    angle = 0.5 - angle if x < 0 else angle
    return 1 - angle if y < 0 else angle
