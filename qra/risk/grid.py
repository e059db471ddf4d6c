"""The grid of the maps, in the study's own coordinate system, kept as tiles where there is risk."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from qra.arrays import Floats
from qra.errors import QraError
from qra.geo import Frame, convert, convert_shapes

TILE = 128  # cells; a power of two
CELLS_PER_REACH = {"route": 40, "installation": 100}  # of the smallest footprint
USUAL_CELLS = 3e6  # the automatic cell grows until a band fits in this
MOST_CELLS = 2e8
Tile = tuple[int, int]  # row and column


def automatic_cell_m(finest_m: float, largest_band_m2: float) -> float:
    """The first round size that is no finer than useful and keeps the largest band affordable."""
    wanted = max(finest_m * 0.999, np.sqrt(largest_band_m2 / USUAL_CELLS))
    sizes = 10.0 ** np.floor(np.log10(wanted)) * np.array([1, 2, 2.5, 5, 10])
    return float(sizes[sizes >= wanted][0])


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
            raise QraError(f"the study cannot be mapped in {crs.name}. Choose a system that covers it.")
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
            raise QraError(f"the study crosses the edge of {self.crs.name}. Choose a system centred on it.")
        if outline.area > MOST_CELLS:
            raise QraError(
                f"cells of {self.cell_m:g} m would make a map of {outline.area:.2g} cells. Choose "
                "larger ones."
            )
        tiles = set()
        for part in shapely.get_parts(shapely.transform(outline.buffer(4), lambda points: points / TILE)):
            shapely.prepare(part)
            left, top, right, bottom = np.floor(part.bounds).astype(int)
            for row in range(top, bottom + 1):
                columns = np.arange(left, right + 1)
                touched = shapely.intersects(part, shapely.box(columns, row, columns + 1, row + 1))
                tiles |= {(row, int(column)) for column in columns[touched]}
        return sorted(tiles)

    def nodes(self, tile: Tile) -> Floats:
        """Frame coordinates (rows, columns, 2) of a tile's cells and of the next row and column.

        Nine of them are converted, and the rest follow from a quadratic in each direction.
        """
        known = np.array([0, TILE / 2, TILE])
        control = np.stack(np.meshgrid(tile[1] * TILE + known, tile[0] * TILE + known), axis=-1)
        places = self.to_frame(control.reshape(-1, 2)).reshape(3, 3, 2)
        basis = np.vander(np.arange(TILE + 1) / TILE, 3) @ np.linalg.inv(np.vander(known / TILE, 3))
        return np.stack([basis @ places[..., axis] @ basis.T for axis in (0, 1)], axis=-1)
