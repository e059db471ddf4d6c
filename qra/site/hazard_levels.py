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
IN_E = {"E": 1, "D": 10, "C": 100, "B": 1000, "A": 10_000}
CELLS = 700  # across the map


class Envelope(NamedTuple):
    shape: shapely.Geometry
    level: str
    probability_class: str


def hazard_rank(level: str, summed_in_e: Floats) -> Integers:
    """From 1 in HAZARD_LEVELS; 0 where nothing reaches."""
    ranks = np.array([0, *(1 + HAZARD_LEVELS.index(name) for name in BY_INTENSITY[level])], np.int8)
    return ranks[(summed_in_e > 0).astype(np.int8) + (summed_in_e >= 5) + (summed_in_e > IN_E["D"])]


def map_hazard_levels(envelopes: Sequence[Envelope]) -> dict[str, shapely.Geometry]:
    """Where each level holds. They do not overlap."""
    west, south, east, north = shapely.total_bounds([one.shape for one in envelopes])
    cell = max(east - west, north - south) / CELLS
    x, y = (
        low + cell * (np.arange(int((high - low) / cell) + 5) - 1.5)
        for low, high in ((west, east), (south, north))
    )
    transform, ranks = (
        rasterio.Affine(cell, 0, x[0] - cell / 2, 0, cell, y[0] - cell / 2),
        np.zeros((len(y), len(x)), np.int8),
    )
    for level in BY_INTENSITY:
        if shapes := [(one.shape, IN_E[one.probability_class]) for one in envelopes if one.level == level]:
            summed = rasterio.features.rasterize(
                shapes, ranks.shape, transform=transform, merge_alg=rasterio.enums.MergeAlg.add, dtype="int32"
            )
            # A lower intensity never gives a higher level, so the highest level is that of the worst.
            ranks = np.maximum(ranks, hazard_rank(level, summed))
    found, higher = {}, shapely.Polygon()
    for rank in np.unique(ranks[ranks > 0])[::-1]:
        filled = contourpy.contour_generator(
            x, y, (ranks >= rank).astype(float), fill_type="OuterOffset"
        ).filled(0.5, 2)
        rings = [
            np.split(np.asarray(points), np.asarray(offsets)[1:-1])
            for points, offsets in zip(*filled, strict=True)
        ]
        area = shapely.make_valid(
            shapely.simplify(shapely.MultiPolygon([(one[0], one[1:]) for one in rings]), 0.6 * cell),
            method="structure",
            keep_collapsed=False,
        )
        found[HAZARD_LEVELS[rank - 1]], higher = area.difference(higher), area.union(higher)
    return found
