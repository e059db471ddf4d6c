"""Points that stand for the cells of a grid: recognising the grid, and spreading their people over it.

The thresholds are our assumptions.
"""

from dataclasses import dataclass, replace

import numpy as np
import pyproj
import shapely
from scipy.spatial import cKDTree

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.frame import Frame
from qra.core.messages import Message, Warn
from qra.population.coverage import WIDEST_EMPTY_GAP_M
from qra.population.layer import DensityPolygons, People
from qra.population.reading import FileOptions, Reading, ground_areas_m2

MIN_POINTS = 6
MIN_LINKS = 24  # between neighbours among sparse points; each link counts from both its ends
MAX_SAMPLED = 200_000
SPACING_M = (5.0, 100_000.0)  # closer points are rounded addresses
SQUARE = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


@dataclass(frozen=True, eq=False)
class Lattice:
    """The shape and size of the cells of a regular grid of points."""

    outline: Floats  # of a cell, around its centre
    in_frame: bool  # whether `outline` is in the frame, or in the file's own system
    sides_m: tuple[float, float]
    steps: Floats | None = None  # along the file's own axes

    @property
    def side_m(self) -> float:
        return float(np.sqrt(np.prod(self.sides_m)))

    @property
    def description(self) -> Message:
        if len(self.outline) == 6:
            return Message("hexagons {width_m:.0f} m across", width_m=self.sides_m[1])
        sides = " × ".join(dict.fromkeys(f"{side:.0f}" for side in self.sides_m))
        return Message("cells of {sides} m", sides=sides)


def find_lattice(points: Floats, crs: pyproj.CRS, frame: Frame) -> Lattice | None:
    """The regular grid that the points lie on, if any. They are in `crs`, and near the study."""
    points = np.unique(points[:MAX_SAMPLED], axis=0)
    placed = frame.place(points, crs)
    if len(points) < MIN_POINTS or not np.isfinite(placed).all():
        return None
    found = _along_axes(points, crs, frame) or _at_any_angle(placed)
    return found if found and SPACING_M[0] <= found.side_m <= SPACING_M[1] else None


def _step(values: Floats) -> float | None:
    """The step of which every gap between the values is a multiple, apart from rounding."""
    gaps = np.diff(np.unique(values))
    if not len(gaps := gaps[gaps > 1e-9 * np.abs(values).max()]):
        return None
    step = gaps[gaps < 1.5 * gaps.min()].mean()
    gaps = gaps[gaps < 5.5 * step]
    counts = np.round(gaps / step)
    return float(gaps.sum() / counts.sum()) if (np.abs(gaps / step - counts) < 0.1).all() else None


def _along_axes(points: Floats, crs: pyproj.CRS, frame: Frame) -> Lattice | None:
    """A grid of rectangles that follows the axes of the file's own system."""
    found = [_step(points[:, axis]) for axis in (0, 1)]
    if None in found:
        return None
    steps = np.array(found, float)
    tree = cKDTree(points / steps)
    # Rounded addresses have steps too, and so do hexagons, but few neighbours one step away.
    for shift in np.eye(2):
        if np.isfinite(tree.query(points / steps + shift, distance_upper_bound=0.2)[0]).mean() < 0.05:
            return None
    if crs.is_projected and _is_metric(points, crs, frame):
        return Lattice(SQUARE * steps, False, (steps[0], steps[1]), steps)
    sides_m = np.hypot(*np.diff(frame.place(points.mean(0) + SQUARE[:3] * steps, crs), axis=0).T)
    return Lattice(SQUARE * steps, False, (sides_m[0], sides_m[1]), steps)


def _at_any_angle(placed: Floats) -> Lattice | None:
    """Squares or hexagons at any angle, from the lines that join each point to its nearest neighbours."""
    distances, neighbours = cKDTree(placed).query(placed, min(7, len(placed)))
    # In open country most cells are empty, and few have a neighbour one step away.
    nearest = distances[:, 1]
    spacing = np.median(nearest[nearest <= 1.25 * np.quantile(nearest, 0.05)])
    if spacing == 0 or (nearest < 0.8 * spacing).mean() > 0.01:
        return None
    point, rank = np.nonzero((distances > 0.8 * spacing) & (distances < 1.25 * spacing))
    links = (placed[neighbours[point, rank]] - placed[point]) @ np.array([1, 1j])
    angles = np.angle(links)
    if len(links) < min(1.2 * len(placed), MIN_LINKS):
        return None
    for sides in (6, 4):
        order = np.exp(1j * sides * angles).mean()
        sector = np.round((angles - np.angle(order) / sides) * sides / (2 * np.pi)).astype(int) % sides
        # A row of evenly spaced points is as orderly, but in one direction only.
        if abs(order) < 0.75 or np.bincount(sector, minlength=sides).min() < 0.3 * len(links) / sides:
            continue
        directions = np.array([links[sector == side].mean() for side in range(sides)])
        if np.median(np.abs(links - directions[sector])) > 0.05 * spacing:
            continue
        corners = (directions + np.roll(directions, -1)) / (3 if sides == 6 else 2)
        lengths = (abs(directions).mean(),) * 2 if sides == 6 else (abs(directions[0]), abs(directions[1]))
        return Lattice(np.column_stack([corners.real, corners.imag]), True, lengths)
    return None


def _is_metric(points: Floats, crs: pyproj.CRS, frame: Frame) -> bool:
    """Whether a unit of the map is about a metre of the ground here, as it is not in Web Mercator."""
    sides_m = np.hypot(*np.diff(frame.place(points.mean(0) + SQUARE[:3], crs), axis=0).T)
    return bool((np.abs(sides_m - 1) < 0.03).all())


def lattice_with_size(cell_m: float, points: Floats, crs: pyproj.CRS, frame: Frame) -> Lattice:
    """The cells for a `cell_m` that the study gives.

    They are those of the points' own grid if it has about that size, so that they tile the ground. Otherwise
    they are squares.
    """
    found = find_lattice(points, crs, frame)
    metric = crs.is_projected and _is_metric(points, crs, frame)
    if (
        found
        and (found.in_frame or not metric)
        and 0.8 * min(found.sides_m) <= cell_m <= 1.25 * max(found.sides_m)
    ):
        return found
    return Lattice(SQUARE * cell_m, not metric, (cell_m, cell_m), np.full(2, cell_m) if metric else None)


def place_cells(
    outlines: Floats, values: Floats, options: FileOptions, frame: Frame, band: shapely.Geometry
) -> Reading:
    """Spread each value over its cell, and keep the cells near `band`.

    `outlines` (cells, corners, 2) are in the frame. NaN values are unknown. `people_read` sums the others.
    """
    if not np.isfinite(outlines).all():
        raise QraError("some cells lie off the map. Check their size and their coordinate system.")
    outlines, people = outlines[~np.isnan(values)], values[~np.isnan(values)]
    if options.unit_area_m2:
        people = people * ground_areas_m2(outlines, frame.crs, frame) / options.unit_area_m2
    total, shapes = float(people.sum()), shapely.polygons(outlines)
    around = band.buffer(WIDEST_EMPTY_GAP_M)
    shapely.prepare([band, around])
    known = np.flatnonzero(shapely.intersects(around, shapes))
    counted = known[(people[known] > 0) & shapely.dwithin(band, shapes[known], 1.0)]
    if outlines.shape[1] == 4:
        areas = DensityPolygons.from_cells(outlines[counted], people[counted])
    else:
        density = people[counted] / shapely.area(shapes[counted])
        areas = DensityPolygons.from_polygons(shapes[counted], density)
    return Reading(People(areas=areas), shapes[known], people_read=total, whole_file=False)


def spread_points(
    points: Floats,
    values: Floats,
    crs: pyproj.CRS,
    lattice: Lattice,
    options: FileOptions,
    frame: Frame,
    band: shapely.Geometry,
) -> Reading:
    """Spread the people of each point over the cell of the grid that it stands for."""
    outline = lattice.outline
    outlines: Floats
    if options.anchor == "south-west":
        if len(outline) != 4:
            raise QraError("hexagons have no south-west corner. Remove `anchor`.")
        outline = outline - outline[outline.sum(1).argmin()]
    if lattice.in_frame:
        outlines = frame.place(points, crs)[:, None] + outline
    else:
        outlines = np.reshape(frame.place(points[:, None] + outline, crs), (-1, *outline.shape))
    description = Message(
        "south-west corners of {cells}" if options.anchor == "south-west" else "centres of {cells}",
        cells=lattice.description,
    )
    return replace(place_cells(outlines, values, options, frame, band), understood_as=description)


def look_like_corners(points: Floats, lattice: Lattice, crs: pyproj.CRS) -> bool:
    """National grids have their edges, and not their centres, on round coordinates."""
    if lattice.steps is None or crs.is_geographic:
        return False
    ranks = points / lattice.steps
    return bool((np.abs(ranks - ranks.round()) < 1e-3).all())


def warn_of_corners(origin: object, points: Floats, lattice: Lattice, crs: pyproj.CRS, warn: Warn) -> None:
    if len(points) > 1 and look_like_corners(points, lattice, crs):
        warn(
            "the points of {origin} are taken for the centres of their cells, but lie on round coordinates, "
            "as corners do. Add `anchor: south-west` or `anchor: centre`.",
            origin=origin,
        )
