"""The people of a layer on each side of a site's boundary."""

import numpy as np
import shapely

from qra.population.layer import DensityPolygons, People


def split_at(people: People, boundary: shapely.Geometry, scale: float) -> tuple[People, People]:
    """The people outside a site's boundary, and those inside it. A uniform density stops at the boundary.

    `scale` turns the frame's lengths into metres.
    """
    areas = people.patches
    centres, radii = shapely.points(areas.circles[:, :2]), areas.circles[:, 2]
    near = np.flatnonzero(shapely.dwithin(boundary, centres, radii))
    pieces = shapely.intersection(areas.polygons(near), boundary) if len(near) else np.zeros(0, object)
    density = areas.density[near] * np.sign(areas.people[near])
    inside = DensityPolygons.from_polygons(pieces, density)
    if people.density_per_m2:
        pieces, density = np.append(pieces, boundary), np.append(density, people.density_per_m2 * scale**2)
    # As with a hole, people are taken back out, so that the other polygons stay whole.
    removed = DensityPolygons.from_polygons(pieces, -density)
    outside = DensityPolygons(
        np.concatenate([areas.vertices, removed.vertices]),
        np.concatenate([areas.starts, removed.starts[1:] + areas.starts[-1]]),
        np.concatenate([areas.density, removed.density]),
    )
    on_site = shapely.contains_xy(boundary, people.points)
    return (
        People(people.density_per_m2, outside, people.points[~on_site], people.people_at_points[~on_site]),
        People(0.0, inside, people.points[on_site], people.people_at_points[on_site]),
    )
