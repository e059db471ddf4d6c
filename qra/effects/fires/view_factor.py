"""The view factor of a convex flame from any point, by Lambert's sum around the edges of polygons."""

import math
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.compiled import compiled

CORNERS = 32


class Solid(NamedTuple):
    """A convex body between two parallel polygons whose sides are parallel in pairs.

    Each is (corners, 3), in m, and runs anticlockwise as seen from beyond the tip.
    """

    base: Floats
    tip: Floats


def _unit_polygon() -> tuple[Floats, Floats]:
    """It has the unit circle's perimeter, and so its mean width. No corner lies on an axis."""
    angles = (np.arange(CORNERS) + 0.5) * 2 * math.pi / CORNERS
    radius = math.pi / CORNERS / math.sin(math.pi / CORNERS)
    return radius * np.cos(angles), radius * np.sin(angles)


def leaning_cylinder(diameter_m: float, length_m: float, tilt_rad: float) -> Solid:
    """Level, round sections on an axis that is tilted downwind from the vertical."""
    along, across = _unit_polygon()
    radius_m = diameter_m / 2
    base = np.column_stack([radius_m * along, radius_m * across, np.zeros(CORNERS)])
    return Solid(base, base + length_m * np.array([math.sin(tilt_rad), 0.0, math.cos(tilt_rad)]))


def frustum(start_m: Floats, end_m: Floats, start_width_m: float, end_width_m: float) -> Solid:
    """A cut cone around an axis that lies in the plane y = 0."""
    along, across = _unit_polygon()
    axis = (end_m - start_m) / np.linalg.norm(end_m - start_m)
    ring = np.column_stack([along * axis[2], across, -along * axis[0]])
    return Solid(start_m + ring * start_width_m / 2, end_m + ring * end_width_m / 2)


def view_factor(
    solid: Solid,
    x_m: Floats | float,
    y_m: Floats | float,
    z_m: Floats | float,
    side: float = 1.0,
    ends: float = 1.0,
) -> Floats:
    """For a small receiver turned to get the most; inside the solid, 1.

    This is the length of the vector of view factors, the Yellow Book's √(Fv² + Fh²) in any direction.
    `side` and `ends` weight the faces, so that with their emissive powers the answer is a flux.
    """
    base, tip = solid
    normals = np.cross(np.roll(base + tip, -1, axis=0) - (base + tip), tip - base)
    axis = np.cross(tip - tip.mean(axis=0), np.roll(tip, -1, axis=0) - tip.mean(axis=0)).sum(axis=0)
    normals = np.vstack([normals, -axis, axis])
    offsets = (normals * np.vstack([base, base[0], tip[0]])).sum(axis=1)
    points = np.stack(np.broadcast_arrays(x_m, np.abs(y_m), z_m), axis=-1).astype(np.float64)
    found = _lambert(base, tip, normals, offsets, float(side), float(ends), points.reshape(-1, 3))
    return found.reshape(points.shape[:-1])


@compiled
def _edge(ax: float, ay: float, az: float, bx: float, by: float, bz: float) -> tuple[float, float, float]:
    """The angle between two rays, times the unit normal of their plane."""
    x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
    square, dot = x * x + y * y + z * z, ax * bx + ay * by + az * bz
    if dot > 0 and square < 0.04 * dot * dot:  # most edges look short, and the series is good to 3e-7
        inverse = 1 / dot
        t = square * inverse * inverse
        scale = inverse * (1 - t * (1 / 3 - t * (1 / 5 - t * (1 / 7))))
    elif square > 0:
        scale = math.atan2(math.sqrt(square), dot) / math.sqrt(square)
    else:
        scale = 0.0
    return x * scale, y * scale, z * scale


@compiled
def _lambert(
    base: Floats, tip: Floats, normals: Floats, offsets: Floats, side: float, ends: float, points: Floats
) -> Floats:
    """An edge between two faces that look equally bright cancels, so mostly the outline is summed."""
    corners = len(base)
    found, bright = np.empty(len(points)), np.empty(corners + 2)
    most = max(side, ends)
    for point in range(len(points)):
        x, y, z = points[point, 0], points[point, 1], points[point, 2]
        outside = False
        for face in range(corners + 2):
            seen = normals[face, 0] * x + normals[face, 1] * y + normals[face, 2] * z > offsets[face]
            bright[face] = (side if face < corners else ends) if seen else 0.0
            outside |= seen
        sum_x = sum_y = sum_z = 0.0
        before = corners - 1
        for here in range(corners):
            bx, by, bz = base[here, 0] - x, base[here, 1] - y, base[here, 2] - z
            tx, ty, tz = tip[here, 0] - x, tip[here, 1] - y, tip[here, 2] - z
            # Three edges of the face that runs from the corner before to this one.
            step = bright[before] - bright[corners]
            if step != 0:
                u, v, w = _edge(base[before, 0] - x, base[before, 1] - y, base[before, 2] - z, bx, by, bz)
                sum_x, sum_y, sum_z = sum_x + step * u, sum_y + step * v, sum_z + step * w
            step = bright[before] - bright[here]
            if step != 0:
                u, v, w = _edge(bx, by, bz, tx, ty, tz)
                sum_x, sum_y, sum_z = sum_x + step * u, sum_y + step * v, sum_z + step * w
            step = bright[before] - bright[corners + 1]
            if step != 0:
                u, v, w = _edge(tx, ty, tz, tip[before, 0] - x, tip[before, 1] - y, tip[before, 2] - z)
                sum_x, sum_y, sum_z = sum_x + step * u, sum_y + step * v, sum_z + step * w
            before = here
        length = math.sqrt(sum_x * sum_x + sum_y * sum_y + sum_z * sum_z) / (2 * math.pi)
        found[point] = min(length, most) if outside else most
    return found
