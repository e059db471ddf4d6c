"""What the maps share: areas, sites, the scale and north."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from qra.core.arrays import Floats
from qra.core.language import format_number
from qra.study.sites.load import Site

HALO = [withStroke(linewidth=2.5, foreground="white")]
FENCE: dict[str, Any] = {"color": "black", "linewidth": 1.3, "linestyle": (0, (5, 1, 1, 1))}


def aspect_of(boxes: Sequence[Floats]) -> float:
    """One height over width for all the panels. Tall and wide boxes weigh alike."""
    width, height = np.log(np.ptp(boxes, axis=1)).mean(0)
    return float(np.clip(np.exp(height - width), 0.4, 1.6))


def draw_area(axes: Axes, area: shapely.Geometry, **style: Any) -> None:
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(area)))
    outline = Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
    axes.add_artist(PathPatch(outline, **style))


def zone_style(colour: str) -> dict[str, Any]:
    """See-through, and outlined so that it does not pass for the population's greys on paper."""
    return {"facecolor": (colour, 0.72), "edgecolor": ("#3a1020", 0.6), "linewidth": 0.35}


def draw_site(axes: Axes, site: Site) -> None:
    for ring in shapely.get_parts(site.boundary.boundary):
        axes.plot(*shapely.get_coordinates(ring).T, zorder=5, **FENCE)
    for part in shapely.get_parts([one.shape for one in site.equipment]):
        places = shapely.get_coordinates(part.exterior if part.area else part)
        axes.plot(
            *places.T, "-" if part.length else "o", color="black", linewidth=0.9, markersize=2.5, zorder=5
        )


def draw_scale(axes: Axes) -> None:
    width_m = np.ptp(axes.get_xlim())
    lengths_m = 10 ** np.floor(np.log10(width_m / 4)) * np.array([1, 2, 5])
    length_m = lengths_m[lengths_m <= width_m / 4][-1]
    text = (
        f"{format_number(length_m / 1000, 'g')} km"
        if length_m >= 1000
        else f"{format_number(length_m, 'g')} m"
    )
    common: dict[str, Any] = {"transform": axes.transAxes, "zorder": 8}
    axes.plot(
        [0.04, 0.04 + length_m / width_m],
        [0.035] * 2,
        color="black",
        linewidth=2,
        solid_capstyle="butt",
        **common,
    )
    axes.text(0.04, 0.05, text, fontsize=8, va="bottom", path_effects=HALO, **common)
    axes.text(
        0.96, 0.97, "↑\nN", fontsize=9, ha="center", va="top", linespacing=0.9, path_effects=HALO, **common
    )
