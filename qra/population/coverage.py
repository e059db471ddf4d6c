"""How much of an effect band the population data leaves out."""

import numpy as np
import shapely
from scipy.spatial import cKDTree

from qra.core.arrays import Floats
from qra.core.frame import Geometries

# Many grids mark empty land as missing data, so there only a wide hole counts as outside the data.
# A file that writes its zeros leaves out nothing but slivers, such as streets between blocks.
WIDEST_EMPTY_GAP_M = 1000.0
WIDEST_SLIVER_M = 200.0
SAMPLES = 4000
_PLASTIC_NUMBER = 1.324717957244746  # the base of the low-discrepancy sequence


def share_outside(band: shapely.Geometry, known: Geometries, has_zeros: bool) -> float:
    """Share of the band's area that lies beyond the data's edge, or in a wide hole in it.

    A place is outside if a disc as wide as the allowed gap can cover it and touch no data.
    """
    if len(known) == 0:
        return 1.0
    samples = _samples(band)
    inside = shapely.STRtree(shapely.points(samples)).query(known, predicate="intersects")[1]
    doubtful = np.delete(samples, inside, axis=0)
    radius_m = (WIDEST_SLIVER_M if has_zeros else WIDEST_EMPTY_GAP_M) / 2
    # A disc that covers a place stays within its own width of it.
    boxes = shapely.box(*(doubtful - 2 * radius_m).T, *(doubtful + 2 * radius_m).T)
    known = known[np.unique(shapely.STRtree(boxes).query(known)[0])]
    if len(known) == 0:
        return len(doubtful) / len(samples)
    outlines = shapely.get_coordinates(shapely.segmentize(known, radius_m / 10))
    tree = cKDTree(outlines, balanced_tree=False, compact_nodes=False)
    outside = 0
    for bearing in np.linspace(0, 2 * np.pi, 48, endpoint=False):
        centres = doubtful + radius_m * np.array([np.sin(bearing), np.cos(bearing)])
        clear = np.isinf(tree.query(centres, distance_upper_bound=radius_m * 0.998)[0])
        outside += clear.sum()
        doubtful = doubtful[~clear]
    return float(outside / len(samples))


def _samples(band: shapely.Geometry) -> Floats:
    """Points spread evenly over the band, from a low-discrepancy sequence in each part's own box."""
    found = []
    for part in shapely.get_parts(band):
        corner, first, _, second = shapely.get_coordinates(shapely.oriented_envelope(part))[:4]
        sides = np.array([first - corner, second - corner])
        count = int(np.ceil(SAMPLES * abs(np.linalg.det(sides)) / band.area))
        steps = np.arange(count)[:, None] * _PLASTIC_NUMBER ** np.array([-1.0, -2.0])
        points = corner + ((0.5 + steps) % 1) @ sides
        found.append(points[shapely.contains_xy(part, points)])
    return np.concatenate(found)
