"""What the maps share: their panels, symbols, scale and classes, and the population as they draw it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from qra.core.arrays import Floats
from qra.core.language import format_number
from qra.population.layer import DensityPolygons
from qra.report.plots.style import plain
from qra.site.model import Site

HALO = [withStroke(linewidth=2.5, foreground="white")]
BOUNDARY: dict[str, Any] = {"color": "black", "linewidth": 1.3, "linestyle": (0, (5, 1, 1, 1))}
# Darker and wider is worse. Blues, since the contours around them are warm.
ROUTE_COLOURS = ("#ffffd9", "#c7e9b4", "#7fcdbb", "#2fa3c2", "#225ea8", "#081d58")
Edge = tuple[int, int]  # a digit and a power of ten
MAX_RINGS, MAX_VERTICES, MAX_POINTS = 40_000, 250_000, 5_000
SMALLEST_SQUARE_M = 100.0
RINGS_ACROSS = 4  # a square is this many of its rings wide at least, or it would show a false pattern
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def common_aspect(boxes: Sequence[Floats]) -> float:
    """One height over width for all the panels. Tall and wide boxes weigh alike."""
    width, height = np.log(np.ptp(boxes, axis=1)).mean(0)
    return float(np.clip(np.exp(height - width), 0.4, 1.6))


def panel_boxes(boxes: Mapping[str, Floats], may_share: bool) -> dict[str, Floats]:
    """Panels take the box that holds them all, and so one scale, unless it is far larger than their own."""
    corners = np.concatenate(list(boxes.values()))
    shared = np.array([corners.min(0), corners.max(0)])
    size = np.ptp(shared, axis=0).max()
    return {
        name: shared if may_share and size < 3 * np.ptp(box, axis=0).max() else box
        for name, box in boxes.items()
    }


def frame_panel(axes: Axes, box: Floats, aspect: float, title: str, fontsize: float) -> None:
    """Show all of a box, widened to this height over width."""
    half = max(np.ptp(box[:, 0]), np.ptp(box[:, 1]) / aspect) / 2 * np.array([1, aspect])
    (west, south), (east, north) = box.mean(0) - half, box.mean(0) + half
    axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
    axes.set_title(plain(title), loc="left", y=1, fontsize=fontsize, fontweight="bold")
    axes.spines[:].set_color("0.75")


def draw_accident_points(axes: Axes, places: Floats, colour: str = "black") -> None:
    x, y = places.T
    axes.scatter(x, y, s=70, marker="*", color=colour, edgecolors="white", linewidths=0.6, zorder=5)


def draw_area(axes: Axes, area: shapely.Geometry, **style: Any) -> None:
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(area)))
    outline = Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
    axes.add_artist(PathPatch(outline, **style))


def zone_style(colour: str) -> dict[str, Any]:
    """A see-through fill, outlined so that on paper it does not pass for the population."""
    return {"facecolor": (colour, 0.72), "edgecolor": ("#3a1020", 0.6), "linewidth": 0.35}


def draw_site(axes: Axes, site: Site) -> None:
    for ring in shapely.get_parts(site.boundary.boundary):
        axes.plot(*shapely.get_coordinates(ring).T, zorder=5, **BOUNDARY)
    for part in shapely.get_parts([equipment.shape for equipment in site.equipment]):
        places = shapely.get_coordinates(part.exterior if part.area else part)
        axes.plot(
            *places.T, "-" if part.length else "o", color="black", linewidth=0.9, markersize=2.5, zorder=5
        )


def draw_scale(axes: Axes) -> None:
    width_m = np.ptp(axes.get_xlim())
    lengths_m = 10 ** np.floor(np.log10(width_m / 4)) * np.array([1, 2, 5])
    length_m = lengths_m[lengths_m <= width_m / 4][-1]
    length, unit = (length_m / 1000, "km") if length_m >= 1000 else (length_m, "m")
    text = f"{format_number(length, 'g')} {unit}"
    common: dict[str, Any] = {"transform": axes.transAxes, "zorder": 8}
    ends = [0.04, 0.04 + length_m / width_m]
    axes.plot(ends, [0.035] * 2, color="black", linewidth=2, solid_capstyle="butt", **common)
    axes.text(0.04, 0.05, text, fontsize=8, va="bottom", path_effects=HALO, **common)
    axes.text(
        0.96, 0.97, "↑\nN", fontsize=9, ha="center", va="top", linespacing=0.9, path_effects=HALO, **common
    )


def class_edges(highest: float, classes: int, digits: Sequence[int] = (1,)) -> list[Edge]:
    """The edges between a key's classes, rising. The last is not above `highest`."""
    highest = highest if highest > 0 else 1e-6
    decade = math.floor(math.log10(highest))
    steps = [(digit, power) for power in range(decade - classes, decade + 1) for digit in digits]
    return [step for step in steps if step[0] * 10.0 ** step[1] <= highest][1 - classes :]


def route_edges(highest: float) -> list[Edge]:
    """The edges of a route's classes, the same in the page and in QGIS. They step by 1, 3, 10."""
    return class_edges(highest, len(ROUTE_COLOURS), (1, 3))


def drawable(polygons: DensityPolygons) -> tuple[DensityPolygons, float | None]:
    """The polygons, or if they are too many, squares with the same people and their side in metres."""
    if len(polygons) <= MAX_RINGS and len(polygons.vertices) <= MAX_VERTICES:
        return polygons, None
    width_m = np.sqrt(2) * np.median(polygons.circles[:, 2])
    return in_squares(polygons.circles[:, :2], polygons.people, RINGS_ACROSS * width_m)


def in_squares(places: Floats, people: Floats, at_least_m: float = 0.0) -> tuple[DensityPolygons, float]:
    side_m = SMALLEST_SQUARE_M * float(np.ceil(max(at_least_m / SMALLEST_SQUARE_M - 0.1, 1)))
    squares, people = _summed((places // side_m).astype(np.int64), people)
    while len(squares) > MAX_RINGS:
        side_m, (squares, people) = 2 * side_m, _summed(squares // 2, people)
    kept = people > 0
    return DensityPolygons.from_cells((squares[kept, None] + _CORNERS) * side_m, people[kept]), side_m


def _summed(squares: np.ndarray, people: Floats) -> tuple[np.ndarray, Floats]:
    _, first, owner = np.unique((squares[:, 1] << 24) + squares[:, 0], return_index=True, return_inverse=True)
    return squares[first], np.bincount(owner, people).astype(float)
