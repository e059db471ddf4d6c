"""Which people need a finer look than the polar grid and the even step give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from qra.arrays import Booleans, Floats

CROWD = 32  # with this many others in reach, the errors on single features average out
OUTSTANDING = 10  # times the median number of people


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The points, or the patches, of one layer."""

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

    def stands_out(self, reach_m: float) -> Booleans:
        """Whether each has few others of its weight within reach."""
        return self._crowd_radius > reach_m
