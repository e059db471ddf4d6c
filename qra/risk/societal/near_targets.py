"""Which people need a closer look than the even step and the polar grid give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from qra.core.arrays import Booleans, Floats
from qra.population.layer import DensityPolygons
from qra.risk.source import Source

CROWD = 32  # with this many others in reach, the errors on single points average out
OUTSTANDING = 10  # times the median number of people
LANDMARK_SHARE = 0.02  # of a layer's people within reach of the route
LARGE_LANDMARK_SHARE = 0.1
LANDMARK_SIZE = 0.25  # radius or distance, as a share of the reach


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The point targets of one layer."""

    places: Floats
    people: Floats

    @cached_property
    def _crowd_radius(self) -> Floats:
        if len(self.places) <= CROWD:
            return np.full(len(self.places), np.inf)
        radius = cKDTree(self.places).query(self.places, k=[CROWD + 1])[0][:, 0]
        heavy = self.people > OUTSTANDING * np.median(self.people)
        radius[heavy] = Neighbourhood(self.places[heavy], self.people[heavy])._crowd_radius
        return radius

    def crowded(self, reach_m: float) -> Booleans:
        """Whether each has many others of its weight within reach."""
        return self._crowd_radius < reach_m


def landmarks(patches: DensityPolygons, source: Source, reaches: Sequence[float]) -> list[Floats]:
    """For each reach, circles (x, y, radius) around patches that hold much of a layer, yet are barely hit.

    Such a patch is small, like a stadium, or stands well back from the route.
    """
    distances = cKDTree(source.places, balanced_tree=False).query(patches.circles[:, :2])[0]
    gaps = distances - patches.circles[:, 2] - source.half_segment  # at most the true ones
    return [_landmarks(patches, gaps, source, reach) for reach in reaches]


def _landmarks(patches: DensityPolygons, gaps: Floats, source: Source, reach: float) -> Floats:
    people = np.abs(patches.people) * (gaps <= reach)
    heavy = np.flatnonzero(people > LANDMARK_SHARE * people.sum())
    chosen = patches.circles[heavy, 2] < LANDMARK_SIZE * reach
    large = ~chosen & (people[heavy] > LARGE_LANDMARK_SHARE * people.sum())
    if large.any():
        distances = shapely.distance(
            patches.polygons(heavy[large]), shapely.geometrycollections(source.shapes)
        )
        chosen[large] = distances > LANDMARK_SIZE * reach
    return patches.circles[heavy[chosen]]
