"""The PLL map: expected deaths at the places where people are."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from qra.analysis.pll_distribution import RiskContributions
from qra.core.arrays import Floats
from qra.core.frame import Geometries
from qra.core.language import say
from qra.report.plots.maps.individual_risk import TUNNEL
from qra.report.plots.maps.parts import (
    BOUNDARY,
    HALO,
    common_aspect,
    draw_accident_points,
    draw_scale,
    draw_site,
    frame_panel,
    panel_boxes,
)
from qra.report.text.numbers import labelled, number, short
from qra.risk.pll_map.places import LayerPll
from qra.study.load import LoadedStudy

DECADES = ("#4a0c3b", "#b5283b", "#f58442", "#fbc968", "#e9ebee")  # the highest first; the last is all below
POINT: dict[str, Any] = {"color": "#0072B2", "alpha": 0.75}
LARGEST_POINT, SMALLEST_POINT = 170, 3  # areas, in square points
SHOWN_SHARE = 0.999  # of the deaths, that a panel takes in
THINNEST = 60  # a panel's width over that of the band with deaths, beyond which a close-up is added
WIDTH, TITLE, KEY, MARGIN = 10, 0.36, 0.5, 0.06  # inches


def plot_pll(study: LoadedStudy, contributions: Mapping[str, RiskContributions], note: str = "") -> Figure:
    """One panel for each source, all at one scale unless they lie far apart."""
    boxes = {name: _box(study, name, source.everyone) for name, source in contributions.items()}
    panels = []
    for name, box in panel_boxes(boxes, may_share=not note).items():
        panels += [(name, name, box), *_close_up(name, contributions[name].everyone, box)]
    aspect = common_aspect([box for *_, box in panels])
    columns = min(len(panels), 4 if len(panels) > 9 else 3 if aspect > 0.9 and len(panels) != 4 else 2)
    rows, width = -(-len(panels) // columns), min(WIDTH / columns - 2 * MARGIN, 5.5 / aspect)
    height = KEY + rows * (width * aspect + TITLE) + MARGIN + TITLE * bool(note)
    figure = Figure(figsize=(WIDTH, height))
    everyone = LayerPll.join([source.everyone for source in contributions.values()])
    densest = _per_km2(everyone)[1].max(initial=0)
    # A highest class that only just exists would waste a colour.
    levels = 10.0 ** (np.floor(np.log10(densest / 2 or 1)) - np.arange(len(DECADES) - 1))
    most = float(everyone.expected_deaths_per_year[everyone.is_point].max(initial=0))
    for index, (name, title, box) in enumerate(panels):
        row, column = divmod(index, columns)
        left = MARGIN + column * (width + 2 * MARGIN)
        bottom = height - KEY - (row + 1) * (width * aspect + TITLE)
        axes = figure.add_axes((left / WIDTH, bottom / height, width / WIDTH, width * aspect / height))
        frame_panel(axes, box, aspect, title, 10)
        _draw_pll(axes, contributions[name].everyone, levels, most)
        _draw_source(axes, study, name)
        draw_scale(axes)
    if note:
        figure.text(0.5, 2 * MARGIN / height, note, ha="center", fontsize=9)
    _add_key(figure, study, levels if densest else levels[:0], most)
    return figure


def _per_km2(pll: LayerPll) -> tuple[Geometries, Floats]:
    shapes = pll.shapes[~pll.is_point]
    return shapes, 1e6 * pll.expected_deaths_per_year[~pll.is_point] / shapely.area(shapes)


def _leading(pll: LayerPll) -> Geometries:
    """The places that hold nearly all the deaths: the faint ones may reach much farther."""
    order = np.argsort(-pll.expected_deaths_per_year)
    sums = pll.expected_deaths_per_year[order].cumsum()
    return pll.shapes[order[: np.searchsorted(sums, SHOWN_SHARE * sums.max(initial=0)) + 1]]


def _box(study: LoadedStudy, name: str, pll: LayerPll) -> Floats:
    boundary = [study.sites[name].site.boundary] if name in study.sites else []
    box = shapely.total_bounds([*study.sources[name].shapes, *boundary, *_leading(pll)]).reshape(2, 2)
    return box + max(0.07 * np.ptp(box, axis=0).max(), 20) * np.array([[-1], [1]])


def _close_up(name: str, pll: LayerPll, box: Floats) -> list[tuple[str, str, Floats]]:
    """A panel around the densest deaths, if their band is too thin to see in `box`."""
    shapes, density = _per_km2(pll)
    if len(shapes) == 0:
        return []
    size, areas = np.ptp(box, axis=0).max(), shapely.area(shapes)
    band = max(shapely.area(_leading(pll)).sum() / size, np.sqrt(np.median(areas)))
    if size < THINNEST * band:
        return []
    centre = shapely.get_coordinates(shapes[density.argmax()].centroid)
    return [(name, labelled(name, say("close-up")), centre + 8 * band * np.array([[-1], [1]]))]


def _draw_pll(axes: Axes, pll: LayerPll, levels: Floats, most: float) -> None:
    shapes, density = _per_km2(pll)
    decade = (density[:, None] < levels).sum(1)
    # One path for each colour is far quicker than one for each cell, and leaves no seams.
    for rank in np.unique(decade)[::-1]:
        rings = shapely.get_rings(shapely.get_parts(shapes[decade == rank]))
        vertices, ring = shapely.get_coordinates(rings, return_index=True)
        codes = np.where(np.diff(ring, prepend=-1), Path.MOVETO, Path.LINETO)
        axes.add_artist(PathPatch(Path(vertices, codes), facecolor=DECADES[rank], linewidth=0, snap=False))
    if pll.is_point.any():
        x, y = shapely.get_coordinates(pll.shapes[pll.is_point]).T
        sizes = np.maximum(LARGEST_POINT * pll.expected_deaths_per_year[pll.is_point] / most, SMALLEST_POINT)
        axes.scatter(
            x, y, s=sizes, edgecolors="white", linewidths=np.clip(sizes / 60, 0.3, 1.2), zorder=6, **POINT
        )
    if len(pll.shapes) == 0:
        text: dict[str, Any] = {"ha": "center", "color": "0.3", "path_effects": HALO, "zorder": 8}
        axes.text(0.5, 0.5, say("No deaths among residents"), transform=axes.transAxes, fontsize=9, **text)


def _draw_source(axes: Axes, study: LoadedStudy, name: str) -> None:
    source = study.sources[name]
    if name in study.sites:
        draw_site(axes, study.sites[name].site)
    elif source.centreline is None:
        draw_accident_points(axes, source.places)
    else:
        lines = [shapely.get_coordinates(line) for line in source.shapes]
        for colour, width in ((("white", 0.6), 1.2), ("black", 0.5)):  # so that it shows on dark cells
            axes.add_collection(LineCollection(lines, color=colour, linewidth=width, zorder=3), autolim=False)
        for span in study.routes[name].tunnels.values():
            axes.plot(*shapely.get_coordinates(source.centreline.between(*span)).T, zorder=3, **TUNNEL)


def _add_key(figure: Figure, study: LoadedStudy, levels: Floats, most: float) -> None:
    common: dict[str, Any] = {"frameon": False, "fontsize": 9, "title_fontsize": 9, "alignment": "left"}
    common |= {"columnspacing": 1.0, "handletextpad": 0.5, "handlelength": 1.5}
    if len(levels):
        labels = [*(f"≥ {short(level)}" for level in levels), say("less")]
        areas = [Patch(color=colour, label=label) for colour, label in zip(DECADES, labels, strict=True)]
        title = say("Expected deaths per km² and year")
        figure.legend(handles=areas, title=title, loc="upper left", ncols=len(areas), **common)
    installations = len(study.sources) - len(study.routes) - len(study.sites)
    dot: dict[str, Any] = {"marker": "o", "markersize": LARGEST_POINT**0.5, "linestyle": "none"} | POINT
    marks: list[tuple[object, str, dict[str, Any]]] = [
        (most, say("point: {deaths} a year, to scale by area", deaths=number(most)), dot),
        (study.routes, say("route"), {"color": "black", "linewidth": 0.8}),
        (any(route.tunnels for route in study.routes.values()), say("tunnel"), TUNNEL),
        (installations, say("accident point"), {"marker": "*", "color": "black", "linestyle": "none"}),
        (study.sites, say("site boundary"), BOUNDARY),
    ]
    handles = [Line2D([], [], label=label, **style) for shown, label, style in marks if shown]
    figure.legend(
        handles=handles,
        loc="upper right" if len(levels) else "upper left",
        ncols=max(1, -(-len(handles) // 2)),
        **common,
    )
