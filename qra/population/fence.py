"""The people of a layer on each side of a site's boundary."""

import numpy as np
import shapely

from qra.population.layer import DensityPolygons, People


def split_at(people: People, boundary: shapely.Geometry, scale: float) -> tuple[People, People]:
    """Those outside, and those inside. A density that holds everywhere stops at the fence.

    `scale` turns the frame's lengths into metres.
    """
    patches = people.patches
    near = np.flatnonzero(
        shapely.dwithin(boundary, shapely.points(patches.circles[:, :2]), patches.circles[:, 2])
    )
    pieces = shapely.intersection(patches.polygons(near), boundary) if len(near) else np.zeros(0, object)
    density = patches.density[near] * np.sign(patches.people[near])
    inside = DensityPolygons.from_polygons(pieces, density)
    if people.density_per_m2:
        pieces, density = np.append(pieces, boundary), np.append(density, people.density_per_m2 * scale**2)
    # As with a hole, people are taken back out, so that the other patches stay whole.
    removed = DensityPolygons.from_polygons(pieces, -density)
    outside = DensityPolygons(
        np.concatenate([patches.vertices, removed.vertices]),
        np.concatenate([patches.starts, removed.starts[1:] + patches.starts[-1]]),
        np.concatenate([patches.density, removed.density]),
    )
    on_site = shapely.contains_xy(boundary, people.points)
    return (
        People(people.density_per_m2, outside, people.points[~on_site], people.people_at_points[~on_site]),
        People(0.0, inside, people.points[on_site], people.people_at_points[on_site]),
    )
