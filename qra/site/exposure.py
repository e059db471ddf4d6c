"""People within a zone around one accident, for each degree towards which the wind may blow."""

from collections.abc import Sequence

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.compiled import compiled
from qra.core.frame import ground_offsets
from qra.population.layer import People
from qra.risk.societal.area_deaths import crowd_near
from qra.risk.societal.polar import CORNERS, PolarGrid, regrid
from qra.site.outlines import DEGREES

RINGS = 160
HALF_WEDGE = np.exp(1j * np.pi / DEGREES)  # centres the wedges on whole degrees


def ring_radii(outlines: Sequence[Floats]) -> Floats:
    """The radii at which people are summed. Each circular zone has its own, so that its count is exact."""
    reaches_m = [float(outline_m.max()) for outline_m in outlines if outline_m.any()]
    circles_m = [outline_m[0] for outline_m in outlines if len(outline_m) == 1]
    count = RINGS if len(circles_m) < len(outlines) else 0
    return np.unique([0.0, *circles_m, *np.geomspace(min(reaches_m) / 4, max(reaches_m), count)])


class Surroundings:
    """The people and the fence around one accident place, by distance and by degree."""

    def __init__(
        self,
        place: Floats,
        to_ground: complex,
        layers: Sequence[People],
        boundary: shapely.Geometry,
        radii_m: Floats,
    ) -> None:
        self._radii_m, self._fence_m = radii_m, _fence_distances_m(place, to_ground, boundary)
        self._within = np.zeros((len(layers), len(radii_m), 2 * DEGREES))  # laid out twice round
        self._points = []
        grid, work = PolarGrid.build(radii_m, DEGREES), np.empty((2, len(radii_m), DEGREES))
        for within, people in zip(self._within, layers, strict=True):
            offsets = ground_offsets(place, np.array(to_ground), people.points)
            near = np.abs(offsets) <= radii_m[-1]
            bearings_deg = np.degrees(np.angle(offsets[near])) % DEGREES
            self._points.append((np.abs(offsets[near]), bearings_deg, people.people_at_points[near]))
            reach = CORNERS * radii_m[-1] / abs(to_ground)
            areas = crowd_near(people, np.zeros_like(near), place[None], reach)
            if regrid(place[0], place[1], to_ground * HALF_WEDGE, areas, grid, work):
                within[1:, :DEGREES] = within[1:, DEGREES:] = work[1, :-1].cumsum(0)

    def count(self, outline_m: Floats) -> tuple[Floats, Booleans]:
        """People (layers, headings), and whether the zone passes the fence. A circle has one heading."""
        is_circle = len(outline_m) == 1
        people = np.zeros((len(self._within), 1 if is_circle else DEGREES))
        if outline_m.max() <= self._fence_m.min():
            return people, np.zeros(people.shape[1], bool)
        # People grow with the square of the radius.
        rings = np.interp(outline_m**2, self._radii_m**2, np.arange(len(self._radii_m)))
        for row, within, (distances_m, bearings_deg, at_points) in zip(
            people, self._within, self._points, strict=True
        ):
            if is_circle:
                row += within[round(rings[0]), :DEGREES].sum() + at_points[distances_m <= outline_m[0]].sum()
            else:
                _add_turned(row, within, rings, outline_m, distances_m, bearings_deg, at_points)
        passes = np.ones(1, bool) if is_circle else _passes(outline_m, np.tile(self._fence_m, 2))
        return people, passes | people.any(0)


def _fence_distances_m(place: Floats, to_ground: complex, boundary: shapely.Geometry) -> Floats:
    """The distance to the fence along each whole degree. It is zero from a place outside the site."""
    if not shapely.contains_xy(boundary, *place):
        return np.zeros(DEGREES)
    rings = shapely.get_rings(shapely.get_parts(boundary))
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    turns = np.exp(-1j * np.radians(np.arange(DEGREES)))  # each lays one direction along the real axis
    ends = ground_offsets(place, np.array(to_ground), vertices) * turns[:, None]
    first, second = ends[:, :-1], ends[:, 1:]
    crosses = (ring[1:] == ring[:-1]) & (first.imag * second.imag <= 0) & (first.imag != second.imag)
    across_m = np.where(crosses, first.imag - second.imag, 1)
    along_m = first.real + (second.real - first.real) * first.imag / across_m
    distances_m = np.where(crosses & (along_m > 0), along_m, np.inf).min(1)
    distances_m[distances_m.argmin()] = boundary.boundary.distance(shapely.Point(place)) * abs(to_ground)
    return distances_m


@compiled
def _add_turned(
    people: Floats,
    within: Floats,
    rings: Floats,
    outline_m: Floats,
    distances_m: Floats,
    bearings_deg: Floats,
    at_points: Floats,
) -> None:
    for angle in range(DEGREES):
        if rings[angle] > 0:
            ring = min(int(rings[angle]), len(within) - 2)
            share, inner, outer = rings[angle] - ring, within[ring, angle:], within[ring + 1, angle:]
            for heading in range(DEGREES):
                people[heading] += inner[heading] + share * (outer[heading] - inner[heading])
    reach_m = outline_m.max()
    for point in range(len(at_points)):
        if distances_m[point] <= reach_m:
            bearing = int(bearings_deg[point] + 0.5)
            for angle in range(DEGREES):
                if distances_m[point] <= outline_m[angle]:
                    people[(bearing - angle) % DEGREES] += at_points[point]


@compiled
def _passes(outline_m: Floats, fence_m: Floats) -> Booleans:
    passes, nearest_m = np.zeros(DEGREES, np.bool_), fence_m.min()
    for angle in range(DEGREES):
        if outline_m[angle] > nearest_m:
            ahead_m = fence_m[angle:]
            for heading in range(DEGREES):
                passes[heading] |= outline_m[angle] > ahead_m[heading]
    return passes
