"""Iso-risk contours."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import contourpy
import numpy as np
import shapely

from qra.core.arrays import Floats, Integers
from qra.core.frame import Geometries
from qra.core.workers import map_on_workers
from qra.risk.individual.grid import TILE, Tile
from qra.risk.individual.raster import RiskRaster

LEVELS_PER_YEAR = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
AT_LEAST = 1 - 1e-5  # a plateau that equals a level is inside it, whatever the rounding
STEEP = 1.5  # between cells that differ by more than this factor, the contour is found by bisection
BISECTIONS = 6  # at most
GENTLE = 1.25  # bisection ends with a straight line once the two risks differ by less than this factor
EDGES_AT_ONCE = 4096  # for a worker
SIMPLIFY_CELLS = 0.01
RiskAt = Callable[[Floats], Floats]  # the risk that the raster shows, at any places of the frame
_COLUMNS, _ROWS = np.meshgrid(*[np.arange(TILE + 1.0)] * 2)


class _Rings(NamedTuple):
    """Polygons in (column, row): whole numbers on the seams, so that tiles join exactly."""

    vertices: Floats
    at_ends: Floats  # (vertices, 2): the risk at the first and second end of each one's cell edge
    ring_sizes: Integers
    polygon_sizes: Integers  # in rings


def iso_risk(
    raster: RiskRaster, risk_at: RiskAt, levels: Sequence[float]
) -> dict[float, shapely.MultiPolygon]:
    """For each level that is reached, where risk is at least that, in the map's coordinates."""
    by_level: dict[float, list[_Rings]] = {level: [] for level in levels}
    for tile in raster.tiles:
        for level, rings in _in_tile(raster, tile, levels).items():
            by_level[level].append(rings)
    contours = {}
    for level, by_tile in by_level.items():
        if not by_tile:
            continue
        rings = _Rings._make(map(np.concatenate, zip(*by_tile, strict=True)))
        vertices = _onto_level(rings, raster, risk_at, level * AT_LEAST)
        starts = tuple(np.append(0, sizes.cumsum()) for sizes in (rings.ring_sizes, rings.polygon_sizes))
        polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, vertices, starts)
        area = shapely.simplify(shapely.union_all(_valid(polygons)), SIMPLIFY_CELLS, preserve_topology=False)
        parts = shapely.get_parts(_valid(np.array([shapely.transform(area, raster.grid.to_map)])))
        if shapely.area(parts).sum() > 0:
            contours[level] = shapely.multipolygons(parts)
    return contours


def _valid(areas: Geometries) -> Geometries:
    broken = ~shapely.is_valid(areas)
    areas[broken] = shapely.make_valid(areas[broken], method="structure", keep_collapsed=False)
    return areas


def _in_tile(raster: RiskRaster, tile: Tile, levels: Sequence[float]) -> dict[float, _Rings]:
    risk = raster.with_margin(tile)
    highest = risk.max()
    reached = [level for level in levels if highest >= level * AT_LEAST]
    if not reached:
        return {}
    # The class itself, since `contour_generator` spends more on checking a tile than on tracing it.
    generator = contourpy.SerialContourGenerator(
        _COLUMNS,
        _ROWS,
        np.asarray(risk, np.float64),
        np.array(False),  # no mask
        corner_mask=False,
        line_type=contourpy.LineType.Separate,
        fill_type=contourpy.FillType.ChunkCombinedOffsetOffset,
        quad_as_tri=False,
        z_interp=contourpy.ZInterp.Linear,
    )
    found = {}
    for level in reached:
        filled = generator.filled(level * AT_LEAST, np.inf)
        vertices, ring_starts, polygon_starts = (chunks[0] for chunks in filled)
        if vertices is None:
            continue
        vertices = np.where(np.abs(vertices - vertices.round()) < 1e-7, vertices.round(), vertices)
        ends = np.array([np.floor(vertices), np.ceil(vertices)], int)
        found[level] = _Rings(
            (np.array(tile[::-1]) * TILE + vertices).round(7),
            risk[ends[..., 1], ends[..., 0]].T,
            *(np.diff(np.asarray(starts, int)) for starts in (ring_starts, polygon_starts)),
        )
    return found


def _onto_level(rings: _Rings, raster: RiskRaster, risk_at: RiskAt, level: float) -> Floats:
    """Slide vertices along their cell edges to where the risk itself crosses the level.

    Straight interpolation across the edge of a zone would draw a staircase.
    """
    placed, (at_first, at_second) = rings.vertices.copy(), rings.at_ends.T
    steep = np.maximum(at_first, at_second) > STEEP * np.minimum(at_first, at_second)
    if not steep.any():
        return placed
    ends = np.stack([np.floor(placed[steep]), np.ceil(placed[steep])], axis=1)
    ends = np.concatenate([ends, rings.at_ends[steep, :, None]], axis=2)  # column, row and risk
    ends = np.where((at_first > at_second)[steep, None, None], ends, ends[:, ::-1])  # the inner one first
    # An edge on a seam is bisected once, for both its tiles.
    _, first, which = np.unique(ends.sum(1)[:, :2] @ [1, 1j], return_index=True, return_inverse=True)
    edges = ends[first]
    edges[..., :2] = raster.grid.to_frame(edges[..., :2].reshape(-1, 2)).reshape(-1, 2, 2)
    batches = np.split(edges, range(EDGES_AT_ONCE, len(edges), EDGES_AT_ONCE))
    share = np.concatenate(list(map_on_workers(_crossings, (risk_at, level), batches)))[which, None]
    placed[steep] = ends[:, 0, :2] + share * (ends[:, 1, :2] - ends[:, 0, :2])
    return placed


def _crossings(shared: tuple[RiskAt, float], edges: Floats) -> Floats:
    """How far along each edge the risk falls under the level. Edges are (x, y, risk), inside and outside."""
    (risk_at, level), start, end = shared, edges[:, 0, :2], edges[:, 1, :2]
    risks, shares = edges[..., 2].copy(), np.tile([0.0, 1.0], (len(edges), 1))
    steep = np.arange(len(edges))
    for _ in range(BISECTIONS):
        middle = shares[steep].mean(1)
        risk = risk_at(start[steep] + middle[:, None] * (end[steep] - start[steep]))
        side = (risk < level).astype(int)
        risks[steep, side], shares[steep, side] = risk, middle
        steep = steep[risks[steep, 0] > GENTLE * risks[steep, 1]]
        if len(steep) == 0:
            break
    part = ((risks[:, 0] - level) / (risks[:, 0] - risks[:, 1])).clip(0, 1)
    part[steep] = 0.5
    return shares[:, 0] + part * (shares[:, 1] - shares[:, 0])
