"""Integrating a risk field over polygons, on triangles that are halved where it matters."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.frame import Geometries
from qra.risk.source import Source

# Our choices, checked against the sweep and closed forms: see docs/where-risk-comes-from.md.
MIN_TRIANGLES = 2000  # so that a sliver of people at the edge of a zone is found
# A triangle is halved while its estimated error is over the least of these shares of deaths that apply.
TOLERANCE = 2e-5  # of all the deaths, at an installation
TOLERANCE_ON_A_ROUTE = 3e-4  # of all the deaths, since errors along a route offset one another
TOLERANCE_WHEN_EVEN = 0.05  # of a typical triangle's deaths, since errors on an even grid do not offset
MAX_HALVINGS = 24
# The first triangles have the size of the smallest effect, or the lesser of these two if that is more.
FINEST_SHARE, FINE_ENOUGH_M = 5e-5, 25.0
COARSE_SAMPLES_PER_REACH = 16
SMALLEST_BOX_M = 4000.0
WEIGHTS = np.array([1, 1, 1, 9]) / 12  # of the corners and the centre: exact for a quadratic


class Triangles(NamedTuple):
    corners: Floats  # (triangles, 3, 2)
    people: Floats  # negative where a fan takes ground back out
    owner: Integers  # the polygon that each is part of

    def where(self, chosen: Booleans) -> "Triangles":
        return Triangles(self.corners[chosen], self.people[chosen], self.owner[chosen])

    @classmethod
    def join(cls, parts: list["Triangles"]) -> "Triangles":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class SourceReach:
    """How far places are from a source's accidents, and the sizes of its effects, in the frame."""

    def __init__(self, source: Source, reaches_m: list[float]) -> None:
        self.length = float(shapely.length(source.shapes).sum())
        self.reach = max(reaches_m) * source.largest_scale
        self.finest = max(min(reaches_m), min(self.length * FINEST_SHARE, FINE_ENOUGH_M))
        # A tree is slow to find the nearest of many samples from afar, so far places use fewer.
        spacing = self.finest / 4 if self.length else 0.0
        self._spacings = spacing, max(spacing, self.reach / COARSE_SAMPLES_PER_REACH) if spacing else 0.0
        self._fine = _sample_tree(source.shapes, spacing)
        self._coarse = self._fine
        if self._spacings[1] > spacing:
            self._coarse = _sample_tree(source.shapes, self._spacings[1])
        self.samples = self._fine.data

    @property
    def band_m2(self) -> float:
        """An upper bound on the ground within reach of an unbroken route, or of an installation."""
        circles = 1 if self.length else len(self.samples)
        box_m2 = float(np.prod(np.ptp(self.samples, axis=0) + 2 * self.reach))
        return min(2 * self.reach * self.length + circles * np.pi * self.reach**2, box_m2)

    @cached_property
    def boxes(self) -> Floats:
        """Squares (n, low and high, 2) that hold every accident."""
        size, slack = max(self.reach, SMALLEST_BOX_M), self._spacings[1] / 2
        squares = np.unique(self._coarse.data // size @ [1, 1j])
        return np.column_stack([squares.real, squares.imag])[:, None] * size + [[-slack], [size + slack]]

    def gaps(self, centres: Floats, radii: Floats | float) -> Floats:
        """A lower bound on the distance from each circle to the nearest accident."""
        fine, coarse = self._spacings
        gaps = self._coarse.query(centres)[0] - coarse / 2
        if coarse > fine:
            near = gaps < 2 * coarse
            gaps[near] = self._fine.query(centres[near])[0] - fine / 2
        return gaps - radii


def _sample_tree(shapes: Geometries, spacing: float) -> KDTree:
    samples = shapely.get_coordinates(shapely.segmentize(shapes, spacing) if spacing else shapes)
    return KDTree(samples, leafsize=32, compact_nodes=False, balanced_tree=False)


def split_quadrilaterals(quadrilaterals: Floats, density: Floats) -> Triangles | None:
    """The two triangles of each ring of five vertices, if all are convex enough and run anticlockwise."""
    corners = quadrilaterals[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 2)
    areas, owner = _areas(corners), np.arange(len(corners)) // 2
    return Triangles(corners, areas * density[owner], owner) if (areas > 0).all() else None


def triangulate(polygons: Geometries, density: Floats) -> Triangles:
    """Triangulate polygons: cells along a diagonal, and other outlines by Delaunay's method."""
    simple = np.flatnonzero(shapely.get_num_coordinates(polygons) <= 5)
    fans = _fans(polygons[simple], density[simple])
    is_done = np.zeros(len(polygons), bool)
    is_done[simple] = np.bincount(fans.owner, fans.people < 0, len(simple)) == 0
    fans = fans._replace(owner=simple[fans.owner])
    rest = np.flatnonzero(~is_done)
    others = _cut_up(polygons[rest], density[rest])
    return Triangles.join([fans.where(is_done[fans.owner]), others._replace(owner=rest[others.owner])])


def _cut_up(polygons: Geometries, density: Floats) -> Triangles:
    try:
        cut = shapely.constrained_delaunay_triangles(polygons)
    except shapely.errors.GEOSException:
        # GEOS gives up on a few outlines whose holes touch. Fans always work, at the cost of overlaps.
        if len(polygons) == 1:
            return _fans(polygons, density)
        half = len(polygons) // 2
        first, second = _cut_up(polygons[:half], density[:half]), _cut_up(polygons[half:], density[half:])
        return Triangles.join([first, second._replace(owner=second.owner + half)])
    corners, owner = shapely.get_coordinates(cut, return_index=True)
    corners, owner = corners.reshape(-1, 4, 2)[:, :3], owner[::4]
    return Triangles(corners, np.abs(_areas(corners)) * density[owner], owner)


def _fans(polygons: Geometries, density: Floats) -> Triangles:
    """Fans from the first vertex of each ring. Outlines must run anticlockwise, and holes clockwise."""
    rings, owner = shapely.get_rings(shapely.get_parts(polygons), return_index=True)
    owner = np.repeat(np.arange(len(polygons)), shapely.get_num_geometries(polygons))[owner]
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    first = np.searchsorted(ring, ring)
    second = np.flatnonzero((ring[:-2] == ring[2:]) & (first[:-2] != np.arange(len(ring))[:-2]))
    corners = vertices[np.column_stack([first[second], second, second + 1])]
    return Triangles(corners, _areas(corners) * density[owner[ring[second]]], owner[ring[second]])


def _areas(corners: Floats) -> Floats:
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2


def integrate(
    triangles: Triangles, risk_at: Callable[[Floats], Floats], around: SourceReach
) -> tuple[Triangles, Floats]:
    """Smaller triangles within reach, and the risk (triangles, 4) at their corners and centres."""
    triangles = _first_mesh(triangles, around)
    places = np.concatenate([triangles.corners, triangles.corners.mean(1, keepdims=True)], axis=1)
    risk, done, settled = _risk_at_distinct(risk_at, places), [], 0.0
    tolerance = TOLERANCE_ON_A_ROUTE if around.length else TOLERANCE
    if (deaths := np.abs(triangles.people * (risk @ WEIGHTS))).any():
        tolerance = min(tolerance, TOLERANCE_WHEN_EVEN * float(((deaths / deaths.sum()) ** 2).sum()))
    for _ in range(MAX_HALVINGS):
        deaths = triangles.people * (risk @ WEIGHTS)
        error = np.abs(triangles.people * (risk[:, :3].mean(1) - risk[:, 3]))
        rough = error > tolerance * abs(settled + deaths.sum())
        if not rough.any():
            break
        done.append((triangles.where(~rough), risk[~rough]))
        settled += deaths[~rough].sum()
        triangles, order = _halved(triangles.where(rough))
        apex, first, second = np.take_along_axis(risk[rough], order, axis=1).T
        middle = _risk_at_distinct(risk_at, triangles.corners[::2, 2])
        corners = np.column_stack([apex, first, middle, apex, second, middle]).reshape(-1, 3)
        risk = np.column_stack([corners, risk_at(triangles.corners.mean(1))])
    done.append((triangles, risk))
    return Triangles.join([batch[0] for batch in done]), np.concatenate([batch[1] for batch in done])


def _risk_at_distinct(risk_at: Callable[[Floats], Floats], places: Floats) -> Floats:
    unique, which = np.unique((places[..., 0] + 1j * places[..., 1]).ravel(), return_inverse=True)
    return risk_at(np.column_stack([unique.real, unique.imag]))[which].reshape(places.shape[:-1])


def _first_mesh(triangles: Triangles, around: SourceReach) -> Triangles:
    """Triangles so small that no effect can pass unseen between the places where risk is evaluated."""
    done = [triangles.where(np.zeros(len(triangles.owner), bool))]
    while len(triangles.owner):
        radii, gaps = _radii_and_gaps(triangles, around)
        near, large = gaps < around.reach, radii > np.maximum(around.finest, gaps)
        done.append(triangles.where(near & ~large))
        triangles = _halved(triangles.where(near & large))[0]
    triangles = Triangles.join(done)
    for _ in range(MAX_HALVINGS):
        if not 0 < len(triangles.owner) < MIN_TRIANGLES:
            break
        triangles = _halved(triangles)[0]
        triangles = triangles.where(_radii_and_gaps(triangles, around)[1] < around.reach)
    return triangles


def _radii_and_gaps(triangles: Triangles, around: SourceReach) -> tuple[Floats, Floats]:
    centres = triangles.corners.mean(1)
    radii = np.sqrt(((triangles.corners - centres[:, None]) ** 2).sum(2).max(1))
    return radii, around.gaps(centres, radii)


def _halved(triangles: Triangles) -> tuple[Triangles, Integers]:
    """Halve across the longest edge. The old corners' order is given too: apex, then that edge's ends."""
    corners = triangles.corners
    apex = ((corners[:, [1, 2, 0]] - corners[:, [2, 0, 1]]) ** 2).sum(2).argmax(1)
    order = (apex[:, None] + np.arange(3)) % 3
    top, first, second = np.take_along_axis(corners, order[..., None], axis=1).swapaxes(0, 1)
    middle = (first + second) / 2
    halves = np.stack([top, first, middle, top, second, middle], axis=1).reshape(-1, 3, 2)
    return Triangles(halves, np.repeat(triangles.people / 2, 2), np.repeat(triangles.owner, 2)), order
