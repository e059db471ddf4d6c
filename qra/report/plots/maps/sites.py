"""Maps of a site's regulatory zones and hazard levels, one panel for each kind of effect."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from qra.analysis.run import Run
from qra.core.language import term, translated
from qra.core.messages import Term
from qra.report.plots.maps.individual_risk import draw_people
from qra.report.plots.maps.parts import draw_area, draw_scale, draw_site, zone_style
from qra.site.hazard_levels import HAZARD_LEVELS
from qra.site.hazard_study import SLOW
from qra.site.outlines import Zone

ZONES = {
    "sels": ("SELS", "#a81c3d"),
    "sel": ("SEL", "#ef5b2f"),
    "sei": ("SEI", "#fdae4b"),
    "broken_glass": (Term("broken glass"), "#fdf0b8"),
}
# Darker is worse, so that they read in grey too.
_SHADES = ("#fdf0b8", "#fdd06b", "#fda044", "#ef5b2f", "#c72c35", "#861443", "#3f0a3c")
LEVEL_COLOURS = dict(zip(HAZARD_LEVELS, _SHADES, strict=True))


def plot_zones(run: Run, name: str) -> Figure:
    study, panels = run.hazards[name], dict[str, dict[str, shapely.Geometry]]()
    for kind in study.hazard_levels:
        inner, panels[kind] = shapely.Polygon(), {}
        for level, (label, _) in ZONES.items():
            zone = Zone(kind, level)
            own = (
                phenomenon
                for phenomenon, yearly in study.yearly.items()
                if yearly and phenomenon.distances_m.get(zone)
            )
            area = shapely.union_all(
                [inner, *(phenomenon.envelope(zone, abs(study.plan.site.to_ground)) for phenomenon in own)]
            )
            panels[kind][label], inner = area.difference(inner), area
    return _figure(run, name, panels, dict(ZONES.values()))


def plot_hazard_levels(run: Run, name: str) -> Figure:
    return _figure(
        run,
        name,
        run.hazards[name].hazard_levels,
        dict(reversed(LEVEL_COLOURS.items())) | {Term(SLOW): "none"},
    )


def _figure(
    run: Run, name: str, panels: Mapping[str, Mapping[str, shapely.Geometry]], colours: Mapping[str, str]
) -> Figure:
    site, side = run.study.sites[name].site, min(10 / len(panels), 6)
    figure = Figure(figsize=(10, side + 0.8), layout="constrained")
    styles: dict[str, dict[str, Any]] = {
        label: {"facecolor": "none", "edgecolor": "#0072B2", "linewidth": 1.5, "linestyle": "--"}
        if colour == "none"
        else zone_style(colour)
        for label, colour in colours.items()
    }
    for axes, (kind, areas) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        box = shapely.total_bounds([site.boundary, *areas.values()]).reshape(2, 2)
        (west, south), (east, north) = box.mean(0) + 0.56 * np.ptp(box, axis=0).max() * np.array([[-1], [1]])
        axes.set(xlim=(west, east), ylim=(south, north), aspect="equal", xticks=[], yticks=[])
        axes.set_title(term(kind).capitalize(), loc="left", fontsize=11, fontweight="bold")
        axes.spines[:].set_color("0.75")
        draw_people(axes, run)
        for label, area in areas.items():
            draw_area(axes, area, zorder=2, **styles[label])
        draw_site(axes, site)
        draw_scale(axes)
    shown = {label for areas in panels.values() for label, area in areas.items() if not area.is_empty}
    handles = [Patch(label=translated(label), **style) for label, style in styles.items() if label in shown]
    # not translated
    figure.legend(handles=handles, loc="outside upper left", ncols=8, frameon=False, fontsize=9)
    return figure
