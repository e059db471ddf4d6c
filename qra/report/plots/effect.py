"""One effect: its footprint from above, and its intensity along the wind's axis."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from qra.analysis.single_effect import LEVELS_PERCENT, SingleEffect
from qra.core.language import say, translated
from qra.effects.hazards import MEASURES
from qra.report.plots.style import COLOURS, plain, write_ticks
from qra.report.text.numbers import labelled, number

SHADES = ("#fee5c0", "#fdae61", "#e6550d", "#7f2704")  # they darken steadily, so grey will do


def plot_effect(effect: SingleEffect, found: Mapping[str, Any]) -> Figure:
    """Draw an effect. `found` is what `describe` gives for it."""
    figure = Figure(figsize=(9, 7.5 if effect.measures else 4.5), layout="constrained")
    panels = figure.subplots(2 if effect.measures else 1, 1, squeeze=False)[:, 0]
    _from_above(panels[0], effect)
    title = plain(effect.name)
    if effect.weather:
        title = say("{effect}, in {weather}", effect=title, weather=effect.weather)
    figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
    if effect.measures:
        _along_the_axis(panels[1], effect, found)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        write_ticks(axes.xaxis)
    write_ticks(panels[0].yaxis)
    return figure


def _from_above(axes: Axes, effect: SingleEffect) -> None:
    reach_m = effect.footprint.reach_m or 10.0
    radii_m = np.linspace(0, reach_m, 200)
    arcs = effect.footprint.arcs(radii_m)
    lethal = (np.maximum(arcs.individual, arcs.indoors) > 0) & (np.diff(arcs.edges_rad) > 0)
    widest = np.where(lethal, np.maximum(-arcs.edges_rad[:, :-1], arcs.edges_rad[:, 1:]), 0).max(1)
    upwind_m = min((radii_m * np.cos(widest)).min(), 0) - 0.04 * reach_m
    half_m = max(1.15 * (radii_m * np.sin(np.minimum(widest, np.pi / 2))).max(), 0.03 * reach_m)
    x_m, y_m = np.linspace(upwind_m, 1.04 * reach_m, 360), np.linspace(-half_m, half_m, 241)
    lethality = effect.lethality(x_m[None], y_m[:, None])
    axes.contourf(
        x_m, y_m, lethality, [*(level / 100 * (1 - 1e-6) for level in LEVELS_PERCENT), 2], colors=SHADES
    )
    axes.plot(0, 0, "+", color="black", markersize=11)
    axes.set(xlabel=say("Downwind, m"), ylabel=say("Crosswind, m"))
    if half_m > 0.1 * reach_m:
        axes.set_aspect("equal", adjustable="datalim")
    else:
        axes.set_ylabel(say("Crosswind, m (stretched)"))
    key = [
        Patch(color=shade, label=f"{level} %") for level, shade in zip(LEVELS_PERCENT, SHADES, strict=True)
    ]
    axes.legend(
        handles=key,
        title=say("Lethality,\nunprotected"),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )


def _along_the_axis(axes: Axes, effect: SingleEffect, found: Mapping[str, Any]) -> None:
    key, measure = next(iter(effect.measures.items()))
    marks: dict[str, list[str]] = {}
    is_mixed, distances_m = len(effect.measures) > 1, dict[str, float]()
    thresholds = effect.hazard.thresholds if effect.hazard else ()
    for threshold, row in zip(thresholds, found["french_thresholds"], strict=True):
        if distance_m := row["distance_m"]:
            name = translated(threshold.name)
            if is_mixed and threshold.is_flash_fire:
                name = say("{zone} (flash fire)", zone=name)
            distances_m[number(distance_m)] = distance_m
            marks.setdefault(number(distance_m), []).append(name)
    x_m = np.linspace(0, 1.25 * max([effect.footprint.reach_m, 1.0, *distances_m.values()]), 500)[1:]
    values = measure(x_m, 0 * x_m)
    axes.plot(x_m, np.where(values > 0, values, np.nan), color=COLOURS[0], linewidth=2)
    if (values > 0).any():
        axes.set_yscale("log")
        axes.set_ylim(max(values[values > 0].min() / 1.5, values.max() / 1e6), 1.5 * values.max())
        axes.yaxis.set_major_formatter(lambda value, _: number(value))
        narrow = axes.get_ylim()[1] < 100 * axes.get_ylim()[0]
        axes.yaxis.set_minor_formatter(
            lambda value, _: number(value) if narrow and f"{value:e}"[0] in "25" else ""
        )
    styles = ("-", "--", ":", "-.", (0, (8, 3)), (0, (1, 4)))
    for (text, names), distance_m, style in zip(marks.items(), distances_m.values(), styles, strict=False):
        label = labelled(", ".join(names), f"{text} m")
        axes.axvline(distance_m, color="0.3", linewidth=1, linestyle=style, label=label)
    if marks:
        axes.legend(title=say("French thresholds"), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.set(xlabel=say("Downwind, m"), ylabel=translated(MEASURES.get(key, key)), xlim=(0, x_m[-1]))
    axes.grid(color="0.92")
