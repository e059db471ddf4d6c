"""The risk map of a network, and the routes found on it."""

from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure

from qra.analysis.route_search.edge_risk import NetworkRisk
from qra.analysis.route_search.search import FoundRoutes
from qra.core.frame import Geometries
from qra.core.language import say
from qra.report.plots.maps.parts import HALO, draw_scale
from qra.report.plots.style import line_styles, write_ticks
from qra.report.text.numbers import short

MARKERS = "osD^vP"
SHADES = ListedColormap(colormaps["viridis"](np.linspace(0.85, 0, 200)))  # its yellow is lost on white
DECADES = 3  # of the colour scale, at most


def plot_network(risk: NetworkRisk) -> Figure:
    figure = Figure(figsize=(8.5, 8), layout="constrained")
    axes, graph, network = figure.subplots(), risk.graph, risk.network
    per_km = 1000 * risk.expected_deaths_per_year / graph.length_m
    order = np.argsort(per_km)[: np.isfinite(per_km).sum()]
    highest = float(per_km[order[-1]]) or 1.0
    lowest = float(np.clip(np.quantile(per_km[order], 0.02), highest / 10**DECADES, highest / 10))
    closed = graph.lines[np.isnan(per_km)]
    _draw(axes, closed, color="0.5", linewidth=0.8, linestyle=":", label=say("closed to these goods"))
    tunnels = graph.lines[network.is_tunnel[graph.road] & np.isfinite(per_km)]
    _draw(axes, tunnels, color="#D55E00", linewidth=5, capstyle="round", label=say("tunnel, as open road"))
    roads = _draw(axes, graph.lines[order], cmap=SHADES, norm=LogNorm(lowest, highest), linewidth=1)
    roads.set_array(per_km[order].clip(lowest))
    label = say("Expected deaths per km and year, if all the traffic took this road")
    figure.colorbar(roads, label=label, extend="min", shrink=0.7)
    _frame(axes, graph.lines)
    if axes.get_legend_handles_labels()[0]:
        # not translated
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def plot_routes(found: FoundRoutes) -> Figure:
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    (on_map, on_front), graph = figure.subplots(1, 2, width_ratios=(3, 2)), found.risk.graph
    _draw(on_map, graph.lines, color="0.82", linewidth=0.5)
    lengths_km, risks = [path.length_m / 1000 for path in found.front], [path.risk for path in found.front]
    on_front.plot(lengths_km, risks, ".:", color="0.5", label=say("others on the front"))
    for rank, (name, style) in enumerate(line_styles(found.routes).items()):
        # Each is thinner than the last, so that shared roads show them all.
        path, left = found.routes[name], 1 - rank / len(found.routes)
        colour, marker = style["color"], MARKERS[rank % len(MARKERS)]
        _draw(on_map, graph.lines[path.edges], color=colour, linewidth=0.5 + 4.5 * left, capstyle="round")
        # Its marker on the map too, each at its own part of the way, for readers without colour.
        along_m = graph.length_m[path.edges].cumsum()
        edge = path.edges[np.searchsorted(along_m, along_m[-1] * (rank + 1) / (len(found.routes) + 1))]
        middle = shapely.get_coordinates(graph.lines[edge].interpolate(0.5, normalized=True))
        on_map.plot(*middle.T, marker, color=colour, ms=9, mec="white", zorder=4)
        on_front.plot(path.length_m / 1000, path.risk, marker, color=colour, ms=6 + 5 * left, label=name)
    path = found.front[0]
    for text, index in ((say("start"), 0), (say("end"), -1)):
        place = shapely.get_coordinates(graph.lines[path.edges[index]])[:: -1 if path.backward[index] else 1]
        on_map.plot(*place[index], "o", color="black")
        on_map.annotate(text, place[index], (6, 6), textcoords="offset points", path_effects=HALO)
    _frame(on_map, graph.lines[np.concatenate([route.edges for route in found.routes.values()])])
    on_front.set(
        xlabel=say("Length, km"), ylabel=say("Expected deaths per year"), ylim=(0, 1.08 * risks[0] or 1)
    )
    write_ticks(on_front.xaxis)
    on_front.yaxis.set_major_formatter(lambda value, _: short(value) if value else "0")
    on_front.legend(frameon=False)
    return figure


def _draw(axes: Axes, lines: Geometries, **style: Any) -> LineCollection:
    points, owner = shapely.get_coordinates(lines, return_index=True)
    drawn = LineCollection(np.split(points, np.flatnonzero(np.diff(owner)) + 1), **style)
    if len(lines):
        axes.add_collection(drawn)
    return drawn


def _frame(axes: Axes, lines: Geometries) -> None:
    corners = shapely.total_bounds(lines).reshape(2, 2)
    (x, y), half = corners.mean(0), 0.61 * np.ptp(corners, axis=0).max()
    axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half), aspect="equal", xticks=[], yticks=[])
    draw_scale(axes)
