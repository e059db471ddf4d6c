"""The map of individual risk, in the study's frame: north is up, and the scale is the same all round."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from qra.analysis.run import Run
from qra.core.arrays import Floats
from qra.core.frame import convert_shapes
from qra.core.language import say
from qra.population.layer import DensityPolygons
from qra.report.plots.maps.parts import (
    BOUNDARY,
    HALO,
    MAX_POINTS,
    common_aspect,
    draw_accident_points,
    draw_area,
    draw_scale,
    draw_site,
    drawable,
    frame_panel,
    in_squares,
    panel_boxes,
    zone_style,
)
from qra.report.plots.selection import left_out_note, sources_drawn
from qra.report.plots.style import line_styles, plain, write_ticks
from qra.report.text.numbers import labelled, short
from qra.risk.individual.contours import LEVELS_PER_YEAR
from qra.risk.resolution import max_reach_m

LEVEL_COLOURS = dict(
    zip(LEVELS_PER_YEAR, ("#4a0c3b", "#a81c3d", "#ef5b2f", "#fdae4b", "#fde796"), strict=True)
)
GREYS = LinearSegmentedColormap.from_list("people", ["#f1f2f4", "#c3c8cf", "#636c78"])
DENSITY_PER_KM2 = LogNorm(30, 30_000)
SHADES = 16
THINNEST = 100  # the map's width over the reach
MAX_LABELS = 15
UNSEEN = 1e-4  # of a panel's width: under a sixth of a pixel
# Cased in white, since in grey it is as dark as the contours that it lies on.
WORST: dict[str, Any] = {
    "color": "#004a80",
    "linewidth": 2.6,
    "path_effects": [withStroke(linewidth=4.6, foreground="white")],
}
TUNNEL: dict[str, Any] = {"color": "black", "linewidth": 3, "linestyle": (0, (0.6, 0.6)), "gapcolor": "white"}


def plot_map(run: Run) -> Figure:
    """One panel for each route or installation, all at one scale unless they lie far apart."""
    contours = {name: _in_frame(run, name) for name in sources_drawn(run, run.contours)}
    boxes = {name: _box(run, name, own) for name, own in contours.items()}
    panels, note = [], left_out_note(run)
    for name, box in panel_boxes(boxes, may_share=not note).items():
        panels += [(name, name, box), *_close_up(run, name, box, contours[name])]
    aspect = common_aspect([box for *_, box in panels])
    columns = 3 if aspect > 0.9 and len(panels) not in (2, 4) else 2
    columns = 4 if len(panels) > 12 else columns
    columns = 1 if len(panels) == 1 or (aspect < 0.45 and len(panels) < 5) else columns
    rows, panel_width = -(-len(panels) // columns), min(10 / columns, 6.5 / aspect)
    figure = Figure(figsize=(10, rows * (panel_width * aspect + 0.35) + 1.3), layout="constrained")
    for index, (name, title, box) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        frame_panel(axes, box, aspect, title, 11 if columns < 4 else 9)
        axes.set_aspect("equal")
        draw_people(axes, run)
        _draw_contours(axes, contours[name])
        _draw_sources(axes, run, run.study.sums.get(name, [name]))
        _draw_receptors(axes, run)
        draw_scale(axes)
    _add_key(figure, run)
    if note:
        figure.supxlabel(note, fontsize=9)
    return figure


def worst_kilometre_label(run: Run) -> str:
    return say("Worst kilometre, for residents") if run.study.roads else say("worst kilometre")


def _close_up(
    run: Run, name: str, box: Floats, contours: Mapping[float, shapely.Geometry]
) -> list[tuple[str, str, Floats]]:
    """A panel on the worst kilometre, or else the middle, if the contours are too thin to see in `box`."""
    if (source := run.study.sources.get(name)) is None:
        return []
    reach_m = max_reach_m(source.effects, run.study.effects)
    if source.centreline is None or not contours:
        return []
    # A rare, long cloud can reach far beyond the contours.
    widest = contours[min(contours)]
    reach_m = min(reach_m, 3 * widest.area / widest.length)
    if np.ptp(box, axis=0).max() < THINNEST * reach_m:
        return []
    window = run.societal[name].worst_kilometre if run.societal else None
    if window:
        centre, part = source.centreline.points(np.array([window.start_m + 500])), worst_kilometre_label(run)
    else:
        centre, part = source.places[len(source.places) // 2], say("middle")
    return [(name, labelled(name, part), centre + (700 + reach_m) * np.array([[-1], [1]]))]


def _in_frame(run: Run, name: str) -> dict[float, shapely.Geometry]:
    grid, levels = run.study.grid, run.contours[name]
    return {level: convert_shapes(area, grid.crs, grid.frame.crs) for level, area in levels.items()}


def _box(run: Run, name: str, contours: Mapping[float, shapely.Geometry]) -> Floats:
    study, terms = run.study, run.study.sums.get(name, [name])
    shapes = [
        *(shape for term in terms for shape in study.sources[term].shapes),
        *(study.sites[term].site.boundary for term in terms if term in study.sites),
        *contours.values(),
    ]
    reach_m = max(max_reach_m(study.sources[term].effects, study.effects) for term in terms)
    box = shapely.total_bounds(shapes).reshape(2, 2)
    size = np.ptp(box, axis=0).max()
    margin = max(0.08 * size, min(reach_m, size or np.inf) / 3, 10)
    return box + np.array([[-margin], [margin]])


def draw_people(axes: Axes, run: Run) -> None:
    """Draw only the people in view, so that a close-up of a large study keeps their detail."""
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    for population in run.study.population:
        people = population.layer.people
        if len(people.areas):
            _draw_density(axes, drawable(people.areas.select(people.areas.near(low, high, 0.0)))[0])
        if len(people.points) > MAX_POINTS:
            _draw_density(axes, in_squares(people.points, people.people_at_points)[0])
            continue
        size = 16 if len(people.points) < 50 else 5 if len(people.points) < 1000 else 0.5
        x, y = people.points.T
        axes.scatter(x, y, s=size, marker="s", color="#2b3440", linewidths=0, zorder=4)


def _draw_density(axes: Axes, polygons: DensityPolygons) -> None:
    """One path for each shade, which is far quicker than one for each cell. Holes wind the other way."""
    if len(polygons) == 0:
        return
    shades = np.rint(np.clip(DENSITY_PER_KM2(polygons.density * 1e6).filled(0), 0, 1) * SHADES)
    codes = np.full(len(polygons.vertices), Path.LINETO)
    codes[polygons.starts[:-1]] = Path.MOVETO
    of_vertex = np.repeat(shades, np.diff(polygons.starts))
    for shade in np.unique(shades):
        path = Path(polygons.vertices[of_vertex == shade], codes[of_vertex == shade])
        style: dict[str, Any] = {"linewidth": 0, "antialiased": False, "snap": False, "rasterized": True}
        axes.add_artist(PathPatch(path, facecolor=GREYS(shade / SHADES), **style)).set_in_layout(False)


def _draw_contours(axes: Axes, contours: Mapping[float, shapely.Geometry]) -> None:
    inner, unseen_m = shapely.Polygon(), UNSEEN * np.ptp(axes.get_xlim())
    for level, contour in sorted(contours.items(), reverse=True):
        # Rings rather than stacked areas, so that the population shows through all of them.
        area = shapely.make_valid(_thinned(contour, unseen_m), method="structure", keep_collapsed=False)
        draw_area(axes, area.difference(inner), zorder=2, **zone_style(LEVEL_COLOURS[level]))
        inner = area


def _thinned(area: shapely.Geometry, unseen_m: float) -> shapely.Geometry:
    """A band that thinning would narrow or lose is kept whole: its outline still shows."""
    parts = shapely.get_parts(area)
    wide = shapely.area(parts) > 10 * unseen_m * shapely.length(parts)
    parts[wide] = shapely.simplify(parts[wide], unseen_m, preserve_topology=False)
    return shapely.multipolygons(shapely.get_parts(parts))


def _draw_sources(axes: Axes, run: Run, own: Sequence[str]) -> None:
    styles = line_styles(run.study.sources)
    view = shapely.box(*np.transpose([axes.get_xlim(), axes.get_ylim()]).flat)
    for name, source in run.study.sources.items():
        if name in run.study.sites:
            draw_site(axes, run.study.sites[name].site)
            continue
        if source.centreline is None:
            draw_accident_points(axes, source.places, "black" if name in own else styles[name]["color"])
            continue
        if name not in own and not shapely.intersects(view, source.shapes).any():
            continue
        lines = [shapely.get_coordinates(line) for line in source.shapes]
        style: dict[str, Any] = {"color": "black", "linewidth": 0.5}
        if name not in own:
            style = {"color": "#44607a", "linewidth": 0.6, "linestyle": (0, (3, 2))}
        axes.add_collection(LineCollection(lines, zorder=3, **style), autolim=False)
        for span in run.study.routes[name].tunnels.values() if name in own else ():
            tube = shapely.get_coordinates(source.centreline.between(*span))
            axes.plot(*tube.T, zorder=3, **TUNNEL)
        window = run.societal[name].worst_kilometre if name in own and run.societal else None
        if window and window.curve.expected_deaths_per_year > 0:
            parts = shapely.get_parts(source.centreline.between(window.start_m, window.end_m))
            stretch = [shapely.get_coordinates(part) for part in parts]
            axes.add_collection(LineCollection(stretch, zorder=4, **WORST), autolim=False)


def _draw_receptors(axes: Axes, run: Run) -> None:
    """Labels go above or below, towards the middle, and only where they overlap no other."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    taken: list[tuple[float, float]] = []
    receptors = run.study.receptors
    places, few = np.reshape(list(receptors.values()), (-1, 2)), len(receptors) <= MAX_LABELS
    axes.plot(*places.T, "^", color="white", markeredgecolor="black", markersize=5.5 if few else 3, zorder=6)
    for name, (x, y) in receptors.items() if few else ():
        across, up = (x - west) / (east - west), (y - south) / (north - south)
        for side in (1, -1):
            inside = 0.1 < up + 0.03 * side < 0.95
            if inside and all(abs(across - a) > 0.3 or abs(up + 0.03 * side - u) > 0.045 for a, u in taken):
                taken.append((across, up + 0.03 * side))
                axes.annotate(
                    plain(name),
                    (x, y),
                    (4 if across < 0.6 else -4, 8 * side),
                    textcoords="offset points",
                    ha="left" if across < 0.6 else "right",
                    va="center",
                    fontsize=8,
                    path_effects=HALO,
                    zorder=7,
                ).set_in_layout(False)
                break


def _add_key(figure: Figure, run: Run) -> None:
    study, people = run.study, [population.layer.people for population in run.study.population]
    reached = {level for levels in run.contours.values() for level in levels}
    handles: list[Any] = [
        Patch(label=say("≥ {level} per year", level=short(level)), **zone_style(colour))
        for level, colour in LEVEL_COLOURS.items()
        if level in reached
    ] or [Patch(color="none", label=say("individual risk is under 1e-8 per year"))]
    installations = len(study.sources) - len(study.routes) - len(study.sites)
    has_points = any(len(layer.points) for layer in people)
    other_routes = {"color": "#44607a", "linewidth": 0.8, "linestyle": "--"}
    dot: dict[str, Any] = {"linestyle": "none", "color": "black"}
    for shown, label, style in (
        (study.routes, say("route"), {"color": "black", "linewidth": 0.8}),
        (study.routes and len(study.sources) > 1, say("other routes"), other_routes),
        (study.routes and run.societal, worst_kilometre_label(run), WORST),
        (installations, say("accident point"), dot | {"marker": "*"}),
        (has_points, say("point target"), dot | {"marker": "s", "color": "#2b3440", "ms": 4}),
        (any(route.tunnels for route in study.routes.values()), say("tunnel"), TUNNEL),
        (study.sites, say("site boundary"), BOUNDARY),
        (study.sites, say("equipment"), dot | {"marker": "o", "ms": 3}),
        (study.receptors, say("receptor"), dot | {"marker": "^", "color": "white", "mec": "black"}),
    ):
        if shown:
            handles.append(Line2D([], [], label=label, **style))
    # not translated
    figure.legend(handles=handles, loc="outside upper left", ncols=6, frameon=False, fontsize=9)
    if any(len(layer.areas) for layer in people):
        scale = ScalarMappable(DENSITY_PER_KM2, GREYS)
        bar = figure.colorbar(scale, ax=figure.axes, location="bottom", shrink=0.4, aspect=35, pad=0.02)
        write_ticks(bar.ax.xaxis, ",.0f")
        bar.set_label(say("People per km², within reach of an effect"), fontsize=9)
        bar.ax.tick_params(labelsize=8)
