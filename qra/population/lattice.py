"""Recognising points that stand for the cells of a grid. The thresholds are our assumptions."""

from dataclasses import dataclass

import numpy as np
import pyproj
from scipy.spatial import cKDTree

from qra.core.arrays import Floats
from qra.core.frame import Frame
from qra.core.messages import Message

MIN_POINTS = 6
MIN_LINKS = 24  # among sparse points, each counted from both its ends
MAX_SAMPLED = 200_000
SPACING_M = (5.0, 100_000.0)  # closer points are rounded addresses
SQUARE = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


@dataclass(frozen=True, eq=False)
class Lattice:
    outline: Floats  # of a cell, around its centre
    in_frame: bool  # else in the file's own system
    sides_m: tuple[float, float]
    steps: Floats | None = None  # along the file's own axes

    @property
    def side_m(self) -> float:
        return float(np.sqrt(np.prod(self.sides_m)))

    @property
    def phrase(self) -> str:
        if len(self.outline) == 6:
            return f"hexagons {self.sides_m[1]:.0f} m across"
        return Message(
            "cells of {names} m", names=" × ".join(dict.fromkeys(f"{side:.0f}" for side in self.sides_m))
        )


def find_lattice(points: Floats, crs: pyproj.CRS, frame: Frame) -> Lattice | None:
    """`points` are in `crs`, and near the study."""
    points = np.unique(points[:MAX_SAMPLED], axis=0)
    placed = frame.place(points, crs)
    if len(points) < MIN_POINTS or not np.isfinite(placed).all():
        return None
    found = _along_axes(points, crs, frame) or _any_way(placed)
    return found if found and SPACING_M[0] <= found.side_m <= SPACING_M[1] else None


def _step(values: Floats) -> float | None:
    """The step of which every gap is a multiple, rounding aside."""
    gaps = np.diff(np.unique(values))
    if not len(gaps := gaps[gaps > 1e-9 * np.abs(values).max()]):
        return None
    step = gaps[gaps < 1.5 * gaps.min()].mean()
    gaps = gaps[gaps < 5.5 * step]
    counts = np.round(gaps / step)
    return float(gaps.sum() / counts.sum()) if (np.abs(gaps / step - counts) < 0.1).all() else None


def _along_axes(points: Floats, crs: pyproj.CRS, frame: Frame) -> Lattice | None:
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


def _any_way(placed: Floats) -> Lattice | None:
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
        ways = np.array([links[sector == one].mean() for one in range(sides)])
        if np.median(np.abs(links - ways[sector])) > 0.05 * spacing:
            continue
        corners = (ways + np.roll(ways, -1)) / (3 if sides == 6 else 2)
        lengths = (abs(ways).mean(),) * 2 if sides == 6 else (abs(ways[0]), abs(ways[1]))
        return Lattice(np.column_stack([corners.real, corners.imag]), True, lengths)
    return None


def _is_metric(points: Floats, crs: pyproj.CRS, frame: Frame) -> bool:
    """Whether a unit of the map is about a metre of the ground here, as it is not in Web Mercator."""
    sides_m = np.hypot(*np.diff(frame.place(points.mean(0) + SQUARE[:3], crs), axis=0).T)
    return bool((np.abs(sides_m - 1) < 0.03).all())


def stated_cells(cell_m: float, points: Floats, crs: pyproj.CRS, frame: Frame) -> Lattice:
    """Cells of about that size in the points' own lattice, so that they tile the ground; or else squares."""
    found = find_lattice(points, crs, frame)
    metric = crs.is_projected and _is_metric(points, crs, frame)
    if (
        found
        and (found.in_frame or not metric)
        and 0.8 * min(found.sides_m) <= cell_m <= 1.25 * max(found.sides_m)
    ):
        return found
    return Lattice(SQUARE * cell_m, not metric, (cell_m, cell_m), np.full(2, cell_m) if metric else None)
