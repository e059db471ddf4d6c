"""The hazard levels (aléas) of a PPRT: the worst intensity at a place, and its summed class there.

The table is unverified: we believe that it is that of the French ministry's PPRT guide.
"""

from collections.abc import Sequence
from typing import NamedTuple

import contourpy
import numpy as np
import rasterio
import rasterio.features
import shapely

from qra.core.arrays import Floats, Integers

HAZARD_LEVELS = ("Fai", "M", "M+", "F", "F+", "TF", "TF+")  # rising
# For a summed class under 5E, from 5E to D, and above D.
BY_INTENSITY = {
    "sels": ("F+", "TF", "TF+"),
    "sel": ("M+", "F", "F+"),
    "sei": ("Fai", "M", "M+"),
    "broken_glass": ("Fai", "Fai", "Fai"),
}
WEIGHT_IN_E = {"E": 1, "D": 10, "C": 100, "B": 1000, "A": 10_000}  # how many of class E each is worth
MAP_CELLS = 700  # across the map


class Envelope(NamedTuple):
    shape: shapely.Geometry
    level: str
    probability_class: str


def hazard_rank(level: str, summed_in_e: Floats) -> Integers:
    """The rank in HAZARD_LEVELS, counted from 1. It is 0 where nothing reaches."""
    ranks = np.array([0, *(1 + HAZARD_LEVELS.index(name) for name in BY_INTENSITY[level])], np.int8)
    return ranks[(summed_in_e > 0).astype(np.int8) + (summed_in_e >= 5) + (summed_in_e > WEIGHT_IN_E["D"])]


def map_hazard_levels(envelopes: Sequence[Envelope]) -> dict[str, shapely.Geometry]:
    """The area of each hazard level. The areas do not overlap."""
    west, south, east, north = shapely.total_bounds([envelope.shape for envelope in envelopes])
    cell = max(east - west, north - south) / MAP_CELLS
    x, y = (
        low + cell * (np.arange(int((high - low) / cell) + 5) - 1.5)
        for low, high in ((west, east), (south, north))
    )
    transform = rasterio.Affine(cell, 0, x[0] - cell / 2, 0, cell, y[0] - cell / 2)
    ranks = np.zeros((len(y), len(x)), np.int8)
    for level in BY_INTENSITY:
        if shapes := [(shape, WEIGHT_IN_E[letter]) for shape, own, letter in envelopes if own == level]:
            summed = rasterio.features.rasterize(
                shapes, ranks.shape, transform=transform, merge_alg=rasterio.enums.MergeAlg.add, dtype="int32"
            )
            # A lower intensity never gives a higher level, so the highest level is that of the worst.
            ranks = np.maximum(ranks, hazard_rank(level, summed))
    found, higher = {}, shapely.Polygon()
    for rank in np.unique(ranks[ranks > 0])[::-1]:
        contours = contourpy.contour_generator(x, y, (ranks >= rank).astype(float), fill_type="OuterOffset")
        polygons = (
            np.split(np.asarray(points), np.asarray(offsets)[1:-1])
            for points, offsets in zip(*contours.filled(0.5, 2), strict=True)
        )
        area = shapely.MultiPolygon([(shell, holes) for shell, *holes in polygons])
        area = shapely.make_valid(
            shapely.simplify(area, 0.6 * cell), method="structure", keep_collapsed=False
        )
        found[HAZARD_LEVELS[rank - 1]], higher = area.difference(higher), area.union(higher)
    return found
