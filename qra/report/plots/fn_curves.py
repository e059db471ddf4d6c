"""F-N plots."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qra.analysis.run import Run
from qra.analysis.tunnel_dossiers import Dossier
from qra.core.language import say
from qra.decision.criteria import FNCriterion
from qra.report.plots.selection import left_out_note, sources_drawn
from qra.report.plots.style import DASHES, frame_fn, line_styles, plain
from qra.report.text.library_names import effect_name
from qra.risk.fn_curve import FNCurve

Panel = tuple[str, Mapping[str, FNCurve], Sequence[FNCriterion]]
DECADES_SHOWN = 9
MAX_OUTCOMES = 14  # by expected deaths
MAX_IN_A_LEGEND = 5  # a longer one would hide the curves, and goes below them


def plot_fn(run: Run) -> Figure:
    return plot_panels(fn_panels(run), fn_styles(run), left_out_note(run))


def fn_styles(run: Run) -> dict[str, dict[str, Any]]:
    return line_styles(sources_drawn(run, list(run.curves)))


def fn_panels(run: Run) -> list[Panel]:
    """Whole curves with their lines, then each line per length with the stretches held against it."""
    used = {assessment.line.name for found in run.assessments.values() for assessment in found}
    lines = [line for line in run.study.lines if line.name in used]
    totals = {name: run.curves[name] for name in run.curves}
    whole = [line for line in lines if not line.per_length_m]
    panels: list[Panel] = [(say("All accidents"), totals, [] if run.study.roads else whole)]
    if run.study.roads and whole:
        panels.append(
            (
                say("Residents only"),
                {name: societal.residents.total for name, societal in run.societal.items()},
                whole,
            )
        )
    for line in (line for line in lines if line.per_length_m):
        curves = {
            name: assessment.window.curve
            for name, found in run.assessments.items()
            for assessment in found
            if assessment.line is line and assessment.window
        }
        title = say("Worst {length:,.0f} m against the line", length=line.per_length_m)
        panels.append(
            (say("{title}, for residents", title=title) if run.study.roads else title, curves, [line])
        )
    worst = {
        name: result.worst_kilometre.curve for name, result in run.societal.items() if result.worst_kilometre
    }
    if worst and not any(line.per_length_m == 1000 for line in lines):
        title = say("Worst kilometre, for residents") if run.study.roads else say("Worst kilometre")
        panels.insert(1, (title, worst, []))
    return [
        (title, {name: curves[name] for name in sources_drawn(run, curves)}, own)
        for title, curves, own in panels
    ]


def plot_fn_by_outcome(run: Run) -> Figure:
    panels: list[Panel] = []
    for name in sources_drawn(run, run.societal):
        curves = dict(zip(run.study.sources[name].effects, run.societal[name].risk.by_effect, strict=True))
        leading = sorted(curves, key=lambda effect: -curves[effect].expected_deaths_per_year)[:MAX_OUTCOMES]
        title = name
        if len(curves) > MAX_OUTCOMES:
            title = say(
                "{name}: the first {shown} of {count}", name=name, shown=MAX_OUTCOMES, count=len(curves)
            )
        panels.append(
            (title, {effect_name(effect): curve for effect, curve in curves.items() if effect in leading}, [])
        )
    styles = line_styles(dict.fromkeys(effect for _, curves, _ in panels for effect in curves))
    return plot_panels(panels, styles, left_out_note(run))


def plot_fn_by_category(dossier: Dossier) -> Figure:
    """Categories that bar the same goods share a curve."""
    alike = {", ".join(names): dossier.categories[names[0]] for names in dossier.alike}
    inside = {name: category.in_tunnel.curve for name, category in alike.items()} or {
        say("all goods"): dossier.intrinsic.curve
    }
    panels: list[Panel] = [
        (say("In the tunnel"), inside | {say("ordinary lorry fires"): dossier.lorry_fires}, [])
    ]
    if alike:
        panels.append(
            (
                say("Both routes together"),
                {name: category.total.curve for name, category in alike.items()},
                [],
            )
        )
    return plot_panels(panels, line_styles(panels[0][1]))


def fn_limits(panels: Sequence[Panel]) -> tuple[float, float, float]:
    """The most deaths shown, and the lowest and highest decade of frequency."""
    steps = [from_one_death(curve) for _, curves, _ in panels for curve in curves.values()]
    frequencies = [frequency for _, frequency in steps if len(frequency)]
    most = max([1, *(deaths[-1] for deaths, _ in steps if len(deaths))])
    starts = [line.at(np.maximum(line.from_deaths, [1, most])) for _, _, lines in panels for line in lines]
    top = np.floor(np.log10(max((values[0] for values in frequencies + starts), default=1e-5))) + 1
    bottom = np.floor(np.log10(min((values[-1] for values in frequencies + starts), default=1e-8)) - 0.2)
    deepest = np.floor(np.log10(min((values[0] for values in frequencies), default=1e-8))) - 1
    bottom = min(max(bottom, min(top - DECADES_SHOWN, deepest)), top - 3)
    right = 10 ** np.ceil(np.log10(1.2 * max(50, most)))
    return float(right), float(bottom), float(top)


def plot_panels(panels: Sequence[Panel], styles: Mapping[str, dict[str, Any]], note: str = "") -> Figure:
    columns = min(2, len(panels))
    rows = -(-len(panels) // columns)
    crowded = max(len(curves) + len(lines) for _, curves, lines in panels) > MAX_IN_A_LEGEND
    figure = Figure(figsize=(10 if columns == 2 or crowded else 7, 4.2 * rows), layout="constrained")
    if note:
        figure.suptitle(note, fontsize=9)
    right, bottom, top = fn_limits(panels)
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        axes.set(xscale="log", yscale="log", xlim=(1, right), ylim=(10**bottom, 10**top))
        _draw(axes, panel, styles)
        if not crowded:
            axes.legend(fontsize=9, framealpha=0.85, edgecolor="none", handlelength=3.4)
    if crowded:
        key = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
        per_row = int(np.clip(135 // (max(map(len, key)) + 11), 1, 5))  # characters across the figure
        # not translated
        figure.legend(
            key.values(),
            key,
            loc="outside lower left",
            ncols=per_row,
            fontsize=9,
            handlelength=3.4,
            frameon=False,
        )
        figure.set_figheight(4.2 * rows + 0.2 * np.ceil(len(key) / per_row))
    return figure


def from_one_death(curve: FNCurve) -> tuple[Any, Any]:
    deaths, frequency = curve.steps
    return deaths[deaths > 0.999], frequency[deaths > 0.999]


def _draw(axes: Axes, panel: Panel, styles: Mapping[str, dict[str, Any]]) -> None:
    title, curves, lines = panel
    floor, right = axes.get_ylim()[0] / 10, axes.get_xlim()[1]
    for name, curve in curves.items():
        deaths, frequency = from_one_death(curve)
        if len(deaths):
            x, y = np.r_[1, deaths, deaths[-1]], np.r_[frequency[0], frequency, floor]
            axes.step(x, y, where="pre", label=plain(name), **styles[name])
        else:
            axes.plot([], [], label=say("{name} (under 1 death)", name=plain(name)), **styles[name])
    for index, line in enumerate(lines):
        ends = np.array([line.from_deaths, max(right, line.from_deaths)])
        dashes = DASHES[index % len(DASHES)]
        axes.plot(ends, line.at(ends), color="0.2", linewidth=1, linestyle=dashes, label=plain(line.name))
    axes.set_title(plain(title), loc="left", y=1, fontsize=11, fontweight="bold")
    frame_fn(axes)
