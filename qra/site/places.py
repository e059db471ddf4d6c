"""Where accidents happen on a point, a line or an area."""

import math

import numpy as np
import shapely

from qra.core.arrays import Floats


def spread(shape: shapely.Geometry, spacing: float, most: int) -> tuple[Floats, Floats]:
    """Evenly spread places on a shape, and the share of each. The spacing grows to keep to about `most`."""
    dimensions = shapely.get_dimensions(shape)
    if dimensions == 0:
        places = shapely.get_coordinates(shape)
        return places, np.full(len(places), 1 / len(places))
    if dimensions == 1:
        count = min(math.ceil(shape.length / spacing), most)
        points = shapely.line_interpolate_point(shape, (np.arange(count) + 0.5) / count, normalized=True)
        return shapely.get_coordinates(points), np.full(count, 1 / count)
    west, south, east, north = shape.bounds
    side = max(spacing, math.sqrt(shape.area / most), max(east - west, north - south) / most)
    x, y = (
        np.linspace(low, high, math.ceil((high - low) / side) + 1)
        for low, high in ((west, east), (south, north))
    )
    cells = shapely.intersection(shape, shapely.box(x[:-1, None], y[:-1], x[1:, None], y[1:]).ravel())
    cells = cells[shapely.area(cells) > 1e-9 * shape.area]
    return shapely.get_coordinates(shapely.centroid(cells)), shapely.area(cells) / shapely.area(cells).sum()


def nearest_on(shape: shapely.Geometry, others: shapely.Geometry) -> Floats:
    """The place on the shape that is nearest to each of the others."""
    return shapely.get_coordinates(shapely.shortest_line(shape, others))[::2]
