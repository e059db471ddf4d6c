"""A population layer in the study's frame: a uniform density, polygons and points, with their presence."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from qra.core.arrays import Floats, Integers, ragged
from qra.core.frame import Geometries

INDEX_SQUARE_M = 1000.0
MAX_VERTICES = 200  # longer outlines are cut up, so that an accident only visits what is near it
RINGS_AT_ONCE = 50_000  # so that a nation's cells need little more memory than they fill


@dataclass(frozen=True, eq=False)
class DensityPolygons:
    """Closed rings of even density: raster cells and polygons, kept in their own shapes.

    Outlines run anticlockwise and holes clockwise, so a hole takes its people back out.
    """

    vertices: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    starts: Integers = field(default_factory=lambda: np.zeros(1, np.int64))
    density: Floats = field(default_factory=lambda: np.zeros(0))  # people per square metre of the frame

    @classmethod
    def from_cells(cls, corners: Floats, people: Floats) -> "DensityPolygons":
        """`corners` (cells, 4, 2) go round each cell either way."""
        first, second = corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]
        area = (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
        corners = np.where(area[:, None, None] < 0, corners[:, ::-1], corners)
        vertices = corners[:, [0, 1, 2, 3, 0]].reshape(-1, 2)
        return cls(vertices, 5 * np.arange(len(area) + 1), people / abs(area))

    @classmethod
    def from_polygons(cls, polygons: Geometries, density: Floats) -> "DensityPolygons":
        parts, owner = _small_parts(polygons)
        rings, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        starts = np.append(0, shapely.get_num_coordinates(rings).cumsum()).astype(np.int64)
        return cls(shapely.get_coordinates(rings), starts, density[owner[part]])

    def __len__(self) -> int:
        return len(self.density)

    @cached_property
    def circles(self) -> Floats:
        """(x, y, radius) of a circle around each ring."""
        circles = np.empty((len(self), 3))
        for rings, vertices, starts, counts in self._batches():
            centres = (np.add.reduceat(vertices, starts) - vertices[starts]) / (counts - 1)[:, None]
            distances = np.hypot(*(vertices - np.repeat(centres, counts, axis=0)).T)
            circles[rings, :2], circles[rings, 2] = centres, np.maximum.reduceat(distances, starts)
        return circles

    @cached_property
    def people(self) -> Floats:
        """People in each ring; negative for a hole."""
        people = np.empty(len(self))
        for rings, vertices, starts, counts in self._batches():
            x, y = (vertices - np.repeat(self.circles[rings, :2], counts, axis=0)).T
            cross = np.append(x[:-1] * y[1:] - y[:-1] * x[1:], 0)
            cross[starts + counts - 1] = 0
            people[rings] = self.density[rings] * np.add.reduceat(cross, starts) / 2
        return people

    def _batches(self) -> Iterator[tuple[slice, Floats, Integers, Integers]]:
        """Yield a batch of rings: its slice, its vertices, and each ring's start and length in those."""
        for first in range(0, len(self), RINGS_AT_ONCE):
            ends = self.starts[first : first + RINGS_AT_ONCE + 1]
            vertices = self.vertices[ends[0] : ends[-1]]
            yield slice(first, first + RINGS_AT_ONCE), vertices, ends[:-1] - ends[0], np.diff(ends)

    @cached_property
    def across(self) -> Integers:
        """For the edge that ends at each vertex, the ring that has the same edge reversed, or −1."""
        ring = np.repeat(np.arange(len(self)), np.diff(self.starts))
        place = self.vertices[:, 0] + 1j * self.vertices[:, 1]
        edge = np.flatnonzero((ring[1:] == ring[:-1]) & (place[1:] != place[:-1])) + 1
        edge = edge[np.argsort(place[edge] + place[edge - 1])]
        first, second = edge[:-1], edge[1:]
        paired = (place[first] == place[second - 1]) & (place[second] == place[first - 1])
        paired &= ring[first] != ring[second]
        paired[1:] &= ~paired[:-1]  # an edge of three rings joins one pair only
        across = np.full(len(place), -1)
        across[first[paired]], across[second[paired]] = ring[second[paired]], ring[first[paired]]
        return across

    @cached_property
    def _index(self) -> "_SpatialIndex":
        return _SpatialIndex(self.circles)

    def near(self, low: Floats, high: Floats, reach: float) -> Integers:
        """The rings whose circles come within `reach` of a box, in their own order."""
        found = self._index.around(low - reach, high + reach)
        x, y, radius = self.circles[found].T
        gap_x = np.maximum(low[0] - x, x - high[0]).clip(0)
        gap_y = np.maximum(low[1] - y, y - high[1]).clip(0)
        return found[gap_x**2 + gap_y**2 <= (reach + radius) ** 2]

    def select(self, chosen: Integers) -> "DensityPolygons":
        counts = self.starts[chosen + 1] - self.starts[chosen]
        ring, rank = ragged(counts)
        vertices = self.vertices[self.starts[chosen][ring] + rank]
        return DensityPolygons(vertices, np.append(0, counts.cumsum()), self.density[chosen])

    def polygons(self, chosen: Integers) -> Geometries:
        ring, rank = ragged(self.starts[chosen + 1] - self.starts[chosen])
        rings = shapely.linearrings(self.vertices[self.starts[chosen][ring] + rank], indices=ring)
        return shapely.make_valid(shapely.polygons(rings))

    def people_within(self, area: shapely.Geometry) -> float:
        """The area is taken piece by piece, since the time to clip a cell grows with its outline."""
        total = 0.0
        for piece in _small_parts(np.array([area], object))[0] if len(self) else ():
            low, high = np.reshape(piece.bounds, (2, 2))
            found = self.near(low, high, 0.0)
            for first in range(0, len(found), RINGS_AT_ONCE):
                rings = found[first : first + RINGS_AT_ONCE]
                total += float(self._shares_within(piece, rings) @ self.people[rings])
        return total

    def _shares_within(self, area: shapely.Geometry, rings: Integers) -> Floats:
        outline, circles = area.boundary, self.circles[rings]
        shapely.prepare([area, outline])
        share = shapely.contains_xy(area, circles[:, :2]).astype(float)
        cut = np.flatnonzero(shapely.dwithin(outline, shapely.points(circles[:, :2]), circles[:, 2]))
        if len(cut):
            polygons = self.polygons(rings[cut])
            share[cut] = shapely.area(shapely.intersection(polygons, area)) / shapely.area(polygons)
        return share


class _SpatialIndex:
    """Circles sorted by the square that holds their centre. The few large ones are always candidates."""

    def __init__(self, circles: Floats) -> None:
        is_large = circles[:, 2] > INDEX_SQUARE_M
        self._large, small = np.flatnonzero(is_large), np.flatnonzero(~is_large).astype(np.int32)
        keys = self._key(*((circles[small, axis] // INDEX_SQUARE_M).astype(np.int64) for axis in (0, 1)))
        order = np.argsort(keys, kind="stable")
        self._keys, firsts = np.unique(keys[order], return_index=True)
        self._members, self._starts = small[order], np.append(firsts, len(small))

    @staticmethod
    def _key(column: Integers, row: Integers) -> Integers:
        return (row << 24) + column

    def around(self, low: Floats, high: Floats) -> Integers:
        if len(self._members) == 0:
            return self._large
        first = (low // INDEX_SQUARE_M).astype(np.int64) - 1
        last = (high // INDEX_SQUARE_M).astype(np.int64) + 2
        rows = np.arange(first[1], last[1])
        starts = self._starts[np.searchsorted(self._keys, self._key(first[0], rows))]
        ends = self._starts[np.searchsorted(self._keys, self._key(last[0], rows))]
        row, rank = ragged(ends - starts)
        return np.sort(np.concatenate([self._large, self._members[starts[row] + rank]]))


def _small_parts(shapes: Geometries) -> tuple[Geometries, Integers]:
    """Simple polygons of few vertices that cover the same ground, and the shape that each came from."""
    done, owners = [shapes[:0]], [np.zeros(0, np.int64)]
    owner = np.arange(len(shapes))
    while len(shapes):
        shapes, index = shapely.get_parts(shapes, return_index=True)
        owner, solid = owner[index], shapely.area(shapes) > 0
        simple = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
        west, south, east, north = shapely.bounds(shapes).T
        long = (shapely.get_num_coordinates(shapes) > MAX_VERTICES) & (east - west + north - south > 10)
        done.append(shapes[solid & simple & ~long])
        owners.append(owner[solid & simple & ~long])
        wide, cut, nested = east - west > north - south, solid & simple & long, solid & ~simple
        x, y = (west + east) / 2, (south + north) / 2
        first = shapely.box(west, south, np.where(wide, x, east), np.where(wide, north, y))
        second = shapely.box(np.where(wide, x, west), np.where(wide, south, y), east, north)
        halves = [shapely.intersection(shapes[cut], half[cut]) for half in (first, second)]
        shapes = np.concatenate([*halves, shapes[nested]])
        owner = np.concatenate([owner[cut], owner[cut], owner[nested]])
    return np.concatenate(done), np.concatenate(owners)


@dataclass(frozen=True, eq=False)
class People:
    """Where the people of one layer are, at full presence."""

    density_per_m2: float = 0.0
    areas: DensityPolygons = field(default_factory=DensityPolygons)
    points: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    people_at_points: Floats = field(default_factory=lambda: np.zeros(0))

    @cached_property
    def grain_m(self) -> float:
        """The size of the finest detail: a quarter of the people are in smaller polygons. 0 with points."""
        if len(self.points) or len(self.areas) == 0:
            return 0.0 if len(self.points) else np.inf
        sizes, people = 2 * self.areas.circles[:, 2], np.abs(self.areas.people)
        return float(np.quantile(sizes, 0.25, weights=people, method="inverted_cdf"))

    @cached_property
    def _index(self) -> _SpatialIndex:
        return _SpatialIndex(np.column_stack([self.points, np.zeros(len(self.points))]))

    def points_near(self, low: Floats, high: Floats, reach: float) -> Integers:
        """The points in a box that is `reach` wider all round."""
        found = self._index.around(low - reach, high + reach)
        return found[((self.points[found] >= low - reach) & (self.points[found] <= high + reach)).all(1)]

    def select(self, rings: Integers, points: Integers) -> "People":
        areas = self.areas.select(rings)
        return People(self.density_per_m2, areas, self.points[points], self.people_at_points[points])

    def within(self, area: shapely.Geometry) -> float:
        shapely.prepare(area)
        at_points = self.people_at_points[shapely.intersects_xy(area, self.points)].sum()
        return float(self.density_per_m2 * area.area + self.areas.people_within(area) + at_points)


@dataclass(frozen=True, eq=False)
class Layer:
    """A named group of people, with when they are present and how many of them are indoors."""

    name: str
    people: People
    presence: Floats  # per period
    indoors: Floats
    time_share: Floats | None = None  # of each period, for people who are either all there or all away

    @cached_property
    def exposure(self) -> Floats:
        """Share of the people who are (outdoors, indoors) in each period: (periods, 2)."""
        return self.presence[:, None] * np.column_stack([1 - self.indoors, self.indoors])

    @property
    def mean_exposure(self) -> Floats:
        """`exposure` times the share of the time. Expected deaths need no more, being linear in people."""
        return self.exposure if self.time_share is None else self.exposure * self.time_share[:, None]


def split_at(people: People, boundary: shapely.Geometry, scale: float) -> tuple[People, People]:
    """The people outside a site's boundary, and those inside it. A uniform density stops at the boundary.

    `scale` turns the frame's lengths into metres.
    """
    areas = people.areas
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
