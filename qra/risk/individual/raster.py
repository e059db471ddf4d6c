"""The individual-risk raster."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from qra.core.arrays import Floats
from qra.core.workers import map_on_workers
from qra.risk.individual.grid import TILE, MapGrid, Tile, nodes_between
from qra.risk.individual.route_field import RouteField
from qra.risk.individual.route_values import risk_at, risk_on_tile

# Where risk is under both of these, the map keeps to a fixed error rather than a relative one.
FAINT_PER_YEAR = 1e-9
FAINT_SHARE = 1e-3  # of the risk where accidents happen
FAINT_SAMPLES = 300
TILES_AT_ONCE = 8  # for a worker


@dataclass(frozen=True, eq=False)
class RiskRaster:
    grid: MapGrid
    tiles: dict[Tile, Floats]  # risk per year at the centres of TILE × TILE cells

    @classmethod
    def blank(cls, grid: MapGrid, tiles: Sequence[Tile]) -> "RiskRaster":
        return cls(grid, {tile: np.zeros((TILE, TILE), np.float32) for tile in tiles})

    @classmethod
    def sum_of(cls, grid: MapGrid, rasters: Sequence["RiskRaster"]) -> "RiskRaster":
        total = cls.blank(grid, sorted({tile for raster in rasters for tile in raster.tiles}))
        for raster in rasters:
            for tile, risk in raster.tiles.items():
                total.tiles[tile] += risk
        return total

    def with_margin(self, tile: Tile) -> Floats:
        """A tile with the first row and column of its neighbours."""
        (row, column), risk = tile, np.zeros((TILE + 1, TILE + 1))
        for down, across in ((0, 0), (0, 1), (1, 0), (1, 1)):
            if (other := self.tiles.get((row + down, column + across))) is not None:
                part = risk[down * TILE :, across * TILE :][:TILE, :TILE]
                part[:] = other[: part.shape[0], : part.shape[1]]
        return risk


def rasterise(
    field: RouteField, grid: MapGrid, tiles: Sequence[Tile], advance: Callable[[float], None]
) -> RiskRaster:
    starts = field.pieces.ends[: field.pieces.level_starts[1], :2]
    on_route = risk_at(starts[:: -(-len(starts) // FAINT_SAMPLES)], field)
    faint = min(FAINT_PER_YEAR, FAINT_SHARE * float(on_route.max()))
    return compute_raster(partial(_along_route, field, faint), grid, tiles, advance)


def _along_route(field: RouteField, faint: float, nodes: Floats) -> Floats:
    cell_m = max(math.dist(nodes[:, 1, 1], nodes[:, 0, 0]), math.dist(nodes[:, 1, 0], nodes[:, 0, 1]))
    return risk_on_tile(nodes, field, cell_m / math.sqrt(2), faint)[:-1, :-1]


def compute_raster(
    compute: Callable[[Floats], Floats],
    grid: MapGrid,
    tiles: Sequence[Tile],
    advance: Callable[[float], None],
    tiles_at_once: int = TILES_AT_ONCE,
) -> RiskRaster:
    """`compute` takes the nodes (2, rows, columns) of a tile to the risk in its cells. Workers may run it."""
    batches = np.split(grid.anchors(tiles), range(tiles_at_once, len(tiles), tiles_at_once))
    values: list[Floats] = []
    for batch in map_on_workers(_on_tiles, compute, batches):
        values += batch
        advance(len(batch))
    return RiskRaster(grid, dict(zip(tiles, values, strict=True)))


def _on_tiles(compute: Callable[[Floats], Floats], anchors: Floats) -> list[Floats]:
    return [compute(nodes_between(tile)).astype(np.float32) for tile in anchors]
