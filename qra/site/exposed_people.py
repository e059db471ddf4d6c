"""The people within a phenomenon's zones, wherever on its equipment it happens and however the wind blows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.compiled import compiled
from qra.core.frame import ground_offsets
from qra.core.messages import Message
from qra.population.layer import Layer, People
from qra.risk.societal.area_deaths import area_population_near
from qra.risk.societal.polar import CORNERS, PolarGrid, regrid
from qra.site.model import Phenomenon, Site, nearest_on, spread, warn_if_coarse
from qra.site.outlines import DEGREES, PEOPLE_LEVELS, Zone

# Accident places across the smallest zone that passes the boundary: on a line, and on an area.
PLACES_PER_REACH = {False: (10, 6), True: (50, 12)}  # by whether the site refines by position
MAX_PLACES, MAX_TARGETS = 2000, 100
GRAZING_SHARE = 1e-12  # of a place that is only there because it may be the worst


class Counts(NamedTuple):
    people: Floats  # (kinds, levels, layers, places, weathers, headings)
    outside: Booleans  # (kinds, levels, places, weathers, headings)
    shares: Floats  # of the places


def leaving_zones(site: Site, phenomenon: Phenomenon) -> dict[Zone, float]:
    """The zones of harm to people that can pass the boundary, with their reach in metres."""
    shape, fence = phenomenon.shape, site.boundary.boundary
    room_m = fence.distance(shape) * site.scale if site.boundary.covers(shape) else 0.0
    return {
        zone: reach_m
        for zone, reach_m in phenomenon.distances_m.items()
        if zone.level in PEOPLE_LEVELS and reach_m > room_m
    }


def count_people(site: Site, phenomenon: Phenomenon, public: Sequence[Layer]) -> Counts:
    if phenomenon.fills:
        return _around_area(site, phenomenon, public)
    kinds, weathers = phenomenon.kinds, list(phenomenon.outlines.values())
    outlines = [zones[zone] for zones in weathers for zone in zones if zone.level in PEOPLE_LEVELS]
    (places, shares), radii_m = _places(site, phenomenon, public), ring_radii(outlines)
    people = np.zeros(
        (len(kinds), len(PEOPLE_LEVELS), len(public), len(places), len(weathers), max(map(len, outlines)))
    )
    outside = np.zeros((*people.shape[:2], *people.shape[3:]), bool)
    layers = [layer.people for layer in public]
    for index, place in enumerate(places):
        around = Surroundings(place, site.to_ground, layers, site.boundary, radii_m)
        for kind, level, weather in np.ndindex(len(kinds), len(PEOPLE_LEVELS), len(weathers)):
            found = around.count(weathers[weather][Zone(kinds[kind], PEOPLE_LEVELS[level])])
            people[kind, level, :, index, weather], outside[kind, level, index, weather] = found
    return Counts(people, outside, shares)


def _places(site: Site, phenomenon: Phenomenon, public: Sequence[Layer]) -> tuple[Floats, Floats]:
    """The places from which a zone can pass the boundary, each with its share of all accidents."""
    shape, dimensions = phenomenon.shape, int(shapely.get_dimensions(phenomenon.shape))
    if dimensions == 0:
        return spread(shape, 1, 1)
    reaches = np.array(list(leaving_zones(site, phenomenon).values())) / site.scale
    near = shape.difference(site.boundary.buffer(-1.01 * reaches.max()))
    spacing = reaches.min() / PLACES_PER_REACH["position" in site.refine][dimensions - 1]
    warn_if_coarse(phenomenon, near, spacing, MAX_PLACES, Message("its gravity"))
    places, shares = spread(near, spacing, MAX_PLACES)
    # The worst place is often an end, or the nearest to somebody.
    points = shapely.points(np.concatenate([layer.people.points for layer in public]))
    people = np.concatenate([layer.people.people_at_points for layer in public])
    people = people * shapely.dwithin(near, points, reaches.max())
    largest = np.argsort(-people)[: min(MAX_TARGETS, np.count_nonzero(people))]
    corners = shapely.points(shapely.get_coordinates(near.minimum_rotated_rectangle))
    extra = np.unique(nearest_on(near, [site.boundary.boundary, *points[largest], *corners]).round(6), axis=0)
    shares = shares * (near.area / shape.area if dimensions == 2 else near.length / shape.length)
    return np.concatenate([places, extra]), np.append(shares, np.full(len(extra), GRAZING_SHARE))


def _around_area(site: Site, phenomenon: Phenomenon, public: Sequence[Layer]) -> Counts:
    """The counts for a fire that fills its bund, whose zones follow the edge whatever the wind."""
    kinds = phenomenon.kinds
    people = np.zeros((len(kinds), len(PEOPLE_LEVELS), len(public), 1, 1, 1))
    outside = np.zeros((*people.shape[:2], 1, 1, 1), bool)
    for kind, level in np.ndindex(outside.shape[:2]):
        zone = Zone(kinds[kind], PEOPLE_LEVELS[level])
        area = phenomenon.envelope(zone, site.scale).difference(site.boundary)
        if phenomenon.distances_m[zone] and area.area > 0:
            outside[kind, level] = True
            people[kind, level, :, 0, 0, 0] = [max(layer.people.within(area), 0) for layer in public]
    return Counts(people, outside, np.ones(1))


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
            areas = area_population_near(people, np.zeros_like(near), place[None], reach)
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
