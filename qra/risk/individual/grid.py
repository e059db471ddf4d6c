"""The grid of the maps, in the study's own coordinate system, kept as tiles where there is risk."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.frame import Frame, convert, convert_shapes

TILE = 128  # cells; a power of two
CELLS_PER_REACH = {"route": 40, "installation": 100}  # of the smallest footprint
USUAL_CELLS = 3e6  # the automatic cell grows until a band has no more cells than this,
USUAL_CELLS_IN_ALL = 1e8  # and the tiles of all the bands no more than this: 400 MB
MAX_CELLS, MAX_CELLS_IN_ALL = 2e8, 1e9
MARGIN = 4  # empty cells around a band
Tile = tuple[int, int]  # row and column
_QUADRATIC = np.vander(np.arange(TILE + 1) / TILE, 3) @ np.linalg.inv(np.vander([0, 0.5, 1], 3))


def automatic_cell_m(finest_m: float, largest_band_m2: float) -> float:
    """The first round size that is no finer than useful and keeps the largest band affordable."""
    wanted = max(finest_m * 0.999, np.sqrt(largest_band_m2 / USUAL_CELLS))
    sizes = 10.0 ** np.floor(np.log10(wanted)) * np.array([1, 2, 2.5, 5, 10])
    return float(sizes[sizes >= wanted][0])


def cell_for_bands_m(finest_m: float, bands: Collection[shapely.Geometry]) -> float:
    """As `automatic_cell_m`, and larger if the maps of all the bands together would take too much memory."""
    cell_m = automatic_cell_m(finest_m, max(band.area for band in bands))
    while _cells_held(bands, cell_m) > USUAL_CELLS_IN_ALL:
        cell_m = automatic_cell_m(1.1 * cell_m, 0)
    return cell_m


def _cells_held(bands: Collection[shapely.Geometry], cell_m: float) -> float:
    """About how many cells the bands' tiles hold. Tiles reach 2/π of their width past an outline."""
    return sum(band.area / cell_m**2 + 2 / math.pi * TILE * band.length / cell_m for band in bands)


@dataclass(frozen=True)
class MapGrid:
    """Cell (row, column) has its north-west corner at x = column × width and y = −row × height."""

    crs: pyproj.CRS
    frame: Frame
    cell_m: float
    width: float  # in the units of `crs`
    height: float

    @classmethod
    def with_cell(cls, crs: pyproj.CRS, frame: Frame, cell_m: float) -> "MapGrid":
        centre, nudge = convert(np.zeros((1, 2)), frame.crs, crs), 1e-4 if crs.is_geographic else 10.0
        places = frame.place(centre + nudge * np.array([[0, 0], [1, 0], [0, 1]]), crs)
        sizes = cell_m * nudge / np.hypot(*(places[1:] - places[0]).T)
        if not np.isfinite(sizes).all():
            raise QraError(
                "the study cannot be mapped in {name}. Choose a system that covers it.", name=crs.name
            )
        width, height = (cell_m if abs(size / cell_m - 1) < 0.02 else float(f"{size:.3g}") for size in sizes)
        return cls(crs, frame, cell_m, width, height)

    def to_map(self, nodes: Floats) -> Floats:
        """From (column, row), counted at the centres of cells, to map coordinates."""
        return (nodes + 0.5) * np.array([self.width, -self.height])

    def to_frame(self, nodes: Floats) -> Floats:
        return self.frame.place(self.to_map(nodes), self.crs)

    def tiles_over(self, band: shapely.Geometry) -> list[Tile]:
        """The tiles that hold a band and a margin of empty cells all round it."""
        outline = convert_shapes(shapely.segmentize(band, self.cell_m * TILE), self.frame.crs, self.crs)
        outline = shapely.transform(outline, lambda points: points / np.array([self.width, -self.height]))
        if not abs(np.log(outline.area * self.cell_m**2 / band.area)) < 0.7:
            raise QraError(
                "the study crosses the edge of {name}. Choose a system centred on it.", name=self.crs.name
            )
        if outline.area > MAX_CELLS:
            raise QraError(
                "cells of {cell_m:g} m would make a map of {cells:.2g} cells. Choose larger ones.",
                cell_m=self.cell_m,
                cells=outline.area,
            )
        # Squares are quartered from those that cover all, so that the box around a route is never filled.
        shapely.prepare(outline)
        low, high = np.reshape(outline.bounds, (2, 2)) / TILE + [[-1], [1]]
        corners, unit = np.floor(low)[None].astype(int), np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
        for size in 2 ** np.arange(math.ceil(math.log2((high - low).max() + 1)))[::-1]:
            corners = (corners[:, None] + size * unit).reshape(-1, 2)
            boxes = shapely.box(*(corners * TILE - MARGIN).T, *((corners + size) * TILE + MARGIN).T)
            corners = corners[shapely.intersects(outline, boxes)]
        return sorted((row, column) for column, row in corners.tolist())

    def tiles_of(self, bands: Mapping[str, shapely.Geometry]) -> dict[str, list[Tile]]:
        if (cells := _cells_held(bands.values(), self.cell_m)) > MAX_CELLS_IN_ALL:
            raise QraError(
                "cells of {cell_m:g} m would make maps of about {cells:.2g} cells in all, over the limit of "
                "{limit:.0e}. Choose larger ones.",
                cell_m=self.cell_m,
                cells=cells,
                limit=MAX_CELLS_IN_ALL,
            )
        return {name: self.tiles_over(band) for name, band in bands.items()}

    def anchors(self, tiles: Sequence[Tile]) -> Floats:
        """Frame coordinates (tiles, 2, 3, 3) of the corners and midpoints of tiles."""
        within = np.stack(np.meshgrid(*[np.array([0, TILE / 2, TILE])] * 2), axis=-1)
        nodes = np.reshape(tiles, (-1, 1, 1, 2))[..., ::-1] * TILE + within
        return np.moveaxis(self.to_frame(nodes.reshape(-1, 2)).reshape(-1, 3, 3, 2), -1, 1)

    def nodes(self, tile: Tile) -> Floats:
        """Frame coordinates (rows, columns, 2) of a tile's cells and of the next row and column."""
        return np.moveaxis(nodes_between(self.anchors([tile])[0]), 0, -1)


def nodes_between(anchors: Floats) -> Floats:
    """A tile's nodes (2, rows, columns), from a quadratic through its anchors in each direction."""
    return _QUADRATIC @ anchors @ _QUADRATIC.T
