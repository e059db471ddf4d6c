"""Expected deaths (PLL) at each cell, polygon and point of the population."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.frame import Frame, Geometries
from qra.population.layer import DensityPolygons, Layer
from qra.risk.individual.grid import automatic_cell_m
from qra.risk.individual.point_field import build_point_fields, risk_from_points
from qra.risk.individual.route_field import RouteFields, factor_channels
from qra.risk.individual.route_values import risk_at
from qra.risk.pll_map.mesh import (
    WEIGHTS,
    SourceReach,
    Triangles,
    integrate,
    split_quadrilaterals,
    triangulate,
)
from qra.risk.source import Source

COARSENESS_AT_POINTS, COARSENESS_OVER_AREAS = 2, 3  # of a route's table, relative to individual risk
GRID_CELLS, CELLS_PER_REACH = 5000, 20  # for a uniform density: about the most cells, and enough per reach
MIN_AREA_M2 = 1e-6
RiskAt = Callable[[Floats], Floats]


class Areas(NamedTuple):
    """Polygons of even density, in the frame."""

    polygons: Geometries
    density: Floats
    triangles: Triangles

    @classmethod
    def of(cls, polygons: Geometries, density: Floats) -> "Areas":
        return cls(polygons, density, triangulate(polygons, density))

    @classmethod
    def from_rings(cls, outlines: DensityPolygons) -> "Areas":
        """Each outline with the holes that follow it."""
        if len(outlines) == 0:
            return cls.of(np.zeros(0, object), np.zeros(0))
        if (np.diff(outlines.starts) == 5).all():
            cells = outlines.vertices.reshape(-1, 5, 2)
            if (halves := split_quadrilaterals(cells, outlines.density)) is not None:
                return cls(np.asarray(shapely.polygons(cells), object), outlines.density, halves)
        ring = np.repeat(np.arange(len(outlines)), np.diff(outlines.starts))
        rings, area = shapely.linearrings(outlines.vertices, indices=ring), outlines.people / outlines.density
        solid, outer = np.abs(area) > MIN_AREA_M2, area > MIN_AREA_M2
        polygons = shapely.polygons(rings[solid], indices=outer[solid].cumsum() - 1)
        return cls.of(np.asarray(polygons, object), outlines.density[outer])

    def outside(self, fence: shapely.Geometry) -> "Areas":
        polygons, cut = self.polygons.copy(), shapely.intersects(fence, self.polygons)
        if not cut.any():
            return self
        left = shapely.difference(shapely.make_valid(polygons[cut], method="structure"), fence)
        polygons[cut] = shapely.orient_polygons(left)
        solid = shapely.area(polygons) > MIN_AREA_M2
        return Areas.of(polygons[solid], self.density[solid])


class LayerPll(NamedTuple):
    """The places of one layer where somebody may die, with their people and expected deaths."""

    shapes: Geometries  # polygons and points, in the frame
    people: Floats
    expected_deaths_per_year: Floats
    # The same deaths at each place where risk was evaluated, and the people whom that place stands for.
    part_deaths_per_year: Floats
    part_people: Floats

    @property
    def is_point(self) -> Booleans:
        return shapely.get_dimensions(self.shapes) == 0

    @classmethod
    def nobody(cls) -> "LayerPll":
        return cls(np.zeros(0, object), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0))

    @classmethod
    def join(cls, parts: Sequence["LayerPll"]) -> "LayerPll":
        return cls(*map(np.concatenate, zip(cls.nobody(), *parts, strict=True)))


def risks_per_person(
    source: Source, fields: RouteFields, layers: Sequence[Layer]
) -> list[Callable[[], RiskAt]]:
    """For each layer, the yearly risk of death at any place, given its people's presence and shelter.

    Layers share their fields, and a field is only built when a layer asks for it.
    """
    exposures = [layer.mean_exposure for layer in layers]
    mixes, weights = factor_channels(np.reshape(exposures, (len(layers), -1)))
    has_points = weights[[len(layer.people.points) > 0 for layer in layers]].sum(0) > 0

    @cache
    def channel_field(channel: int) -> RiskAt:
        exposure = mixes[channel].reshape(-1, 2)
        if source.centreline is None:
            terms = build_point_fields(source, fields.effects, fields.rose, exposure)
            return partial(risk_from_points, terms)
        coarseness = COARSENESS_AT_POINTS if has_points[channel] else COARSENESS_OVER_AREAS
        return partial(risk_at, field=fields.along(source, exposure, coarseness))

    def layer_risk(own: Floats) -> RiskAt:
        channels = np.flatnonzero(own).tolist()
        return partial(_weighted, [(own[channel], channel_field(channel)) for channel in channels])

    return [partial(layer_risk, own) for own in weights]


def _weighted(terms: Sequence[tuple[float, RiskAt]], places: Floats) -> Floats:
    return sum((weight * risk(places) for weight, risk in terms), np.zeros(len(places)))


def pll_at_points(points: Floats, people: Floats, risk: RiskAt) -> LayerPll:
    deaths = people * risk(points)
    hit = deaths > 0
    return LayerPll(shapely.points(points[hit]), people[hit], deaths[hit], deaths[hit], people[hit])


def pll_in_areas(areas: Areas, risk: RiskAt, around: SourceReach) -> LayerPll:
    triangles, sampled = integrate(areas.triangles, risk, around)
    exposed = triangles.people[:, None] * WEIGHTS
    parts, at_risk = exposed * sampled, sampled > 0
    deaths = np.bincount(triangles.owner, parts.sum(1), len(areas.polygons)).astype(float)
    hit = deaths > 0
    people = shapely.area(areas.polygons[hit]) * areas.density[hit]
    return LayerPll(areas.polygons[hit], people, deaths[hit], parts[at_risk], exposed[at_risk])


def uniform_grid(
    density_per_m2: float, around: SourceReach, frame: Frame, most_cells: float
) -> DensityPolygons:
    """Squares of a round size over the ground within reach."""
    low, high = around.samples.min(0) - around.reach, around.samples.max(0) + around.reach
    useful = min(0.99 * around.reach / CELLS_PER_REACH, around.finest)
    cell = automatic_cell_m(max(useful, math.sqrt(around.band_m2 / min(GRID_CELLS, most_cells))), 0)
    # Squares are quartered from one that covers all, so that the box around a long route is never filled.
    halvings = math.ceil(math.log2((high - low).max() / cell + 1))
    corners, unit = np.floor(low / cell)[None], np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    for size in 2 ** np.arange(halvings)[::-1]:
        corners = (corners[:, None] + size * unit).reshape(-1, 2)
        corners = corners[around.gaps((corners + size / 2) * cell, size * cell / math.sqrt(2)) < around.reach]
    density = density_per_m2 / frame.scale((corners + 0.5) * cell) ** 2
    return DensityPolygons.from_cells((corners[:, None] + unit) * cell, density * cell**2)
