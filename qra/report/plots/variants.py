"""A variant's F-N curves beside the base's, and its map of the difference in individual risk."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from qra.analysis.variants.run import VariantRun
from qra.core.arrays import Floats
from qra.core.frame import convert_shapes
from qra.core.language import say
from qra.report.plots.fn_curves import Panel, plot_panels
from qra.report.plots.maps.parts import HALO, draw_scale, draw_site
from qra.report.plots.style import COLOURS, DASHES, plain
from qra.report.text.numbers import labelled, short

# Darker is a larger change. Falls and rises have their own panels, since in grey they look alike.
FALLS = ("#d8e7f5", "#b0d0e9", "#80b6dc", "#5199cc", "#2b78b8", "#12559b", "#08306b")
RISES = ("#fee3bf", "#fdc583", "#f7a24a", "#e07d16", "#b95c07", "#8b4005", "#582604")
FAINTEST = 100  # the lightest colour takes in two more decades
PIXELS = 450
MAX_LABELS = 15


def plot_variant_fn(run: VariantRun) -> Figure | None:
    sides = {say("base"): run.before, say("variant"): run.after}
    panels: list[Panel] = [
        (name, {key: side.curves[name] for key, side in sides.items() if name in side.curves}, [])
        for name in run.variant.names
        if run.alters_curve(name)
    ]
    styles = {
        say("base"): {"color": "0.35", "linestyle": DASHES[1], "linewidth": 1.5},
        say("variant"): {"color": COLOURS[0], "linewidth": 1.8},
    }
    return plot_panels(panels, styles) if panels else None


def plot_difference(run: VariantRun) -> Figure | None:
    """For each source or sum whose map changes, a panel for its falls and one for its rises."""
    cells = {name: found for name in run.variant.names if len(found := _changed_cells(run, name))}
    if not cells:
        return None
    edges = change_edges(max(np.abs(found[:, 2]).max() for found in cells.values()))
    cells = {
        name: shown
        for name, changes in cells.items()
        if len(shown := changes[np.abs(changes[:, 2]) >= edges[0]])
    }
    panels = [
        (name, sign)
        for name, changes in cells.items()
        for sign in (-1, 1)
        if (sign * changes[:, 2] > 0).any()
    ]
    signs = sorted({sign for _, sign in panels})
    sizes = np.array(
        [np.ptp(changes[:, :2], axis=0) + run.variant.base.grid.cell_m for changes in cells.values()]
    )
    aspect, columns = float(np.clip(np.max(sizes[:, 1] / sizes[:, 0]), 0.45, 1)), min(2, len(panels))
    rows, width = -(-len(panels) // columns), 10 if columns == 2 else 7
    height = rows * (width / columns * aspect + 0.3)
    figure = Figure(figsize=(width, height + 0.85 * len(signs)), layout="constrained")
    scales = {
        sign: ScalarMappable(
            BoundaryNorm(edges, len(shades)), ListedColormap(shades).with_extremes(under="white")
        )
        for sign, shades in ((-1, FALLS), (1, RISES))
    }
    for index, (name, sign) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        _draw_cells(axes, cells[name] * [1, 1, sign], run.variant.base.grid.cell_m, aspect, scales[sign])
        title = labelled(name, say("where risk falls") if sign < 0 else say("where risk rises"))
        axes.set_title(plain(title), loc="left", fontsize=11, fontweight="bold")
        _draw_places(axes, run, name)
        draw_scale(axes)
    maps = figure.axes
    for sign in signs[::-1]:  # each bar goes above the last
        bar = figure.colorbar(scales[sign], ax=maps, location="bottom", shrink=0.8, aspect=45, pad=0.03)
        bar.set_ticks(edges.tolist(), labels=list(map(short, edges)), fontsize=8)
        label = (
            say("Fall in individual risk, per year") if sign < 0 else say("Rise in individual risk, per year")
        )
        bar.set_label(label, fontsize=9)
    return figure


def change_edges(largest: float) -> Floats:
    """The edges of the colours: steps of 1, 2 and 5 that end just above the largest change."""
    steps = np.outer(10.0 ** (np.floor(np.log10(largest)) + np.arange(-3, 2)), [1, 2, 5]).ravel()
    steps = steps[: np.searchsorted(steps, largest) + 1][-len(FALLS) :]
    return np.append(steps[0] / FAINTEST, steps)


def _changed_cells(run: VariantRun, name: str) -> Floats:
    """The x, y and difference of each cell that changes by more than its error, in the base's frame."""
    (raster, error), found = run.differences[name], [np.zeros((0, 3))]
    for tile, change in raster.tiles.items():
        if (clear := np.abs(change) > error.tiles.get(tile, 0.0)).any():
            found.append(np.column_stack([raster.grid.nodes(tile)[:-1, :-1][clear], change[clear]]))
    return np.concatenate(found)


def _draw_cells(axes: Axes, cells: Floats, cell_m: float, aspect: float, scale: ScalarMappable) -> None:
    """Each pixel shows its largest value above 0, so that a thin band along a long route stays in sight."""
    low, high = cells[:, :2].min(0), cells[:, :2].max(0)
    half = (0.58 * max((high - low) / [1, aspect]) + 5 * cell_m) * np.array([1, aspect])
    corner, pixel_m = (low + high) / 2 - half, max(1.5 * cell_m, 2 * half[0] / PIXELS)
    counts = np.ceil(2 * half / pixel_m).astype(int)
    column, row = ((cells[:, :2] - corner) // pixel_m).astype(int).T
    largest = np.zeros(counts[::-1])
    np.maximum.at(largest, (row, column), cells[:, 2])
    (west, south), (east, north) = corner, corner + counts * pixel_m
    image = scale.to_rgba(largest)
    axes.imshow(image, origin="lower", extent=(west, east, south, north), interpolation="nearest")
    axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
    axes.spines[:].set_color("0.75")


def _draw_places(axes: Axes, run: VariantRun, name: str) -> None:
    base, frame = run.variant.base, run.variant.base.grid.frame.crs
    for study in (base, run.variant.study):
        for term in (source for source in study.sums.get(name, [name]) if source in study.sources):
            shapes = convert_shapes(study.sources[term].shapes, study.grid.frame.crs, frame)
            if term in base.sites:
                draw_site(axes, base.sites[term].site)
            elif term in study.routes:
                lines = [shapely.get_coordinates(line) for line in shapes]
                for colour, width in ((("white", 0.7), 1.2), ("black", 0.5)):  # to show on dark cells
                    axes.add_collection(LineCollection(lines, color=colour, linewidth=width), autolim=False)
            else:
                axes.plot(*shapely.get_coordinates(shapes).T, "*", color="black", markeredgecolor="white")
    typed = run.variant.study.spec.receptors
    for label, place in typed.items() if len(typed) <= MAX_LABELS else ():
        x, y = base.grid.frame.place(np.array(place), base.grid.crs)[0]
        axes.plot(x, y, "^", color="white", markeredgecolor="black", markersize=5.5, zorder=6)
        axes.annotate(
            plain(label), (x, y), (4, 5), textcoords="offset points", fontsize=8, path_effects=HALO, zorder=7
        ).set_in_layout(False)
