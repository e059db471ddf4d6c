"""Expected deaths along each route."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator

from qra.analysis.pll_distribution import RiskContributions, RiskProfile
from qra.core.arrays import Floats, divide_evenly
from qra.core.language import say
from qra.report.plots.maps.parts import HALO
from qra.report.plots.style import plain, write_ticks
from qra.report.text.library_names import effect_name
from qra.report.text.numbers import labelled, short
from qra.risk.source import SEGMENT_M, Source
from qra.risk.worst_stretches import running_sum
from qra.route.chain import JOINT_M
from qra.study.load import LoadedStudy

# From the bottom of a bar up, each lighter than the last, so that the stack reads in grey too.
SHADES = ("#10204a", "#8a2b06", "#1673b5", "#dd7a24", "#7dbfea", "#ecd9a0")
MAX_OUTCOMES, OTHERS = len(SHADES) - 1, "#d3d6da"
MAX_BARS = 400  # along a route, so that each is wider than a pixel
SAME_SCALE = 4  # a panel takes the highest one's scale unless its peak is this many times lower
TUNNEL: dict[str, Any] = {
    "facecolor": "#f3f4f6",
    "edgecolor": "0.7",
    "hatch": "////",
    "linewidth": 0,
    "zorder": 0,
}
UNDESCRIBED: dict[str, Any] = TUNNEL | {"hatch": "xxxx"}
STRETCH: dict[str, Any] = {"color": "black", "linewidth": 3, "solid_capstyle": "butt"}
RANK: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": 8, "path_effects": HALO}
# In inches. The layout is fixed, since fitting one takes longer than the calculation.
WIDTH, PANEL, BETWEEN, KEY_ROW, FOOT = 10, 1.15, 0.62, 0.22, 0.5
KEY_CHARACTERS = 150  # across the figure


class _Panel(NamedTuple):
    name: str
    title: str
    profile: RiskProfile
    edges_km: Floats  # (bars, 2)
    rates: Floats  # (bars, effects), per km and year


def plot_profiles(
    study: LoadedStudy, contributions: Mapping[str, RiskContributions], note: str = ""
) -> Figure:
    """One panel for each route, and one more for its road users."""
    panels, shares = [], dict[str, float]()
    for name, profile in ((name, found.profile) for name, found in contributions.items() if found.profile):
        source, sides = study.sources[name], {name: profile.residents}
        if profile.users is not None:
            sides = {
                labelled(name, say("residents")): profile.residents,
                labelled(name, say("road users")): profile.users,
            }
        for title, deaths in sides.items():
            panels.append(_Panel(name, title, profile, *_bars(source, deaths)))
            for effect, own in zip(source.effects, deaths.sum(0), strict=True):
                shares[effect] = shares.get(effect, 0) + (own and own / deaths.sum())
    ranked = sorted(filter(shares.__getitem__, shares), key=lambda effect: -shares[effect])
    leading = ranked if len(ranked) <= MAX_OUTCOMES + 1 else ranked[:MAX_OUTCOMES]
    colours = dict(zip(leading, SHADES, strict=False))
    handles: list[Any] = [
        Patch(color=colour, label=plain(effect_name(effect))) for effect, colour in colours.items()
    ]
    if len(ranked) > len(leading):
        handles.append(
            Patch(color=OTHERS, label=say("{count} other outcomes", count=len(ranked) - len(leading)))
        )
    handles.append(Line2D([], [], label=say("worst stretches, by rank"), **STRETCH))
    if any(route.tunnels for route in study.routes.values()):
        handles.append(Patch(label=say("tunnel"), **TUNNEL))
    if any(route.undescribed_tunnels for route in study.routes.values()):
        handles.append(Patch(label=say("undescribed tunnel, as open road"), **UNDESCRIBED))

    columns = int(np.clip(KEY_CHARACTERS // (max(len(handle.get_label()) for handle in handles) + 8), 1, 4))
    head = KEY_ROW * -(-len(handles) // columns) + 0.5 + KEY_ROW * bool(note)
    height = head + len(panels) * (PANEL + BETWEEN) - BETWEEN + FOOT
    figure = Figure(figsize=(WIDTH, height))
    highest = max((panel.rates.sum(1).max() for panel in panels), default=0)
    for index, panel in enumerate(panels):
        bottom = height - head - PANEL - index * (PANEL + BETWEEN)
        axes = figure.add_axes((0.095, bottom / height, 0.89, PANEL / height))
        peak = panel.rates.sum(1).max()
        _draw_bars(axes, panel, study.sources[panel.name], colours)
        _draw_marks(axes, panel, study)
        _draw_frame(axes, panel, highest if peak * SAME_SCALE > highest else peak)
    figure.legend(handles=handles, loc="upper left", ncols=columns, frameon=False, fontsize=9)
    if note:
        figure.text(0.095, 1 - (head - 0.4) / height, note, fontsize=9)
    figure.text(0.535, 0.06 / height, say("Chainage, km"), ha="center", va="bottom")
    label = (
        say("Expected deaths per km and year") if len(panels) > 1 else say("Expected deaths\nper km and year")
    )
    middle = (FOOT + height - head) / 2 / height
    figure.text(0.004, middle, label, rotation=90, va="center", fontsize=10 if len(panels) > 1 else 8)
    return figure


def _runs_m(source: Source) -> Floats:
    """The start and end of each part of the route between gaps."""
    breaks = source.start_m[1:] - source.end_m[:-1] > JOINT_M
    return np.column_stack([source.start_m[np.append(True, breaks)], source.end_m[np.append(breaks, True)]])


def _bars(source: Source, deaths: Floats) -> tuple[Floats, Floats]:
    """Even bars along each unbroken run, so that a peak's height does not depend on its segment's length."""
    firsts_m, lasts_m = _runs_m(source).T
    _, start_m, end_m = divide_evenly(firsts_m, lasts_m, max(SEGMENT_M, source.end_m[-1] / MAX_BARS))
    edges_m = np.column_stack([start_m, end_m])
    sums = np.hstack(
        [np.diff(running_sum(source.start_m, source.end_m, column, edges_m)) for column in deaths.T]
    )
    return edges_m / 1000, 1000 * sums.clip(0) / np.diff(edges_m)


def _draw_bars(axes: Axes, panel: _Panel, source: Source, colours: Mapping[str, str]) -> None:
    by_effect, top = dict(zip(source.effects, panel.rates.T, strict=True)), np.zeros(len(panel.rates))
    layers = []
    for effect, colour in colours.items():
        top = top + by_effect.get(effect, 0)
        layers.append((top, colour))
    if by_effect.keys() - colours:
        layers.append((panel.rates.sum(1), OTHERS))
    # Each layer stands on the axis, behind the one under it. Bars come down to zero beside a gap.
    for heights, colour in reversed(layers):
        outline = np.column_stack([panel.edges_km.repeat(2), np.outer(heights, [0, 1, 1, 0]).ravel()])
        joined = panel.edges_km[1:, 0] == panel.edges_km[:-1, 1]
        kept = np.ones((len(heights), 4), bool)
        kept[1:, 0] = kept[:-1, 3] = ~joined
        axes.add_artist(Polygon(outline[kept.ravel()], facecolor=colour, linewidth=0, snap=False))


def _draw_marks(axes: Axes, panel: _Panel, study: LoadedStudy) -> None:
    along, total_km = axes.get_xaxis_transform(), panel.edges_km[-1, 1]
    route = study.routes[panel.name]
    for spans, style in ((route.tunnels.values(), TUNNEL), (route.undescribed_tunnels, UNDESCRIBED)):
        for span in spans:
            axes.axvspan(span.start_m / 1000, span.end_m / 1000, **style)
            # Its portals stay in sight in front of tall bars.
            axes.vlines(
                np.divide([span.start_m, span.end_m], 1000), 0, 1, "0.6", linewidth=0.7, transform=along
            )
    # The axis itself is broken at a gap.
    ends_km = _runs_m(study.sources[panel.name]) / 1000
    ends_km = np.pad(ends_km, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    axes.plot(ends_km, 0 * ends_km, color="black", linewidth=0.8, transform=along, clip_on=False)
    numbered: list[float] = []
    for rank, stretch in enumerate(panel.profile.stretches, 1):
        start_km, end_km = stretch.start_m / 1000, stretch.end_m / 1000
        parts = [(start_km, end_km)] if start_km < end_km else [(start_km, total_km), (0, end_km)]
        for part in parts:
            middle, half = np.mean(part), max(0.44 * np.ptp(part), total_km / 600)
            axes.plot([middle - half, middle + half], [0.9, 0.9], transform=along, **STRETCH)
        middle = float(np.mean(parts[0]))
        if all(abs(middle - other) > total_km / 110 for other in numbered):
            numbered.append(middle)
            axes.text(middle, 0.93, str(rank), transform=along, **RANK)


def _draw_frame(axes: Axes, panel: _Panel, peak: float) -> None:
    axes.set(xlim=(0, panel.edges_km[-1, 1]), ylim=(0, 1.18 * peak or 1))
    axes.text(0, 1.08, plain(panel.title), transform=axes.transAxes, fontsize=10, fontweight="bold")
    # A title of the axes' own would be fitted, slowly, at each drawing.
    axes.set_title("", y=1)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    axes.tick_params(labelsize=8)
    start_km, end_km = axes.get_xlim()
    chainages = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(start_km, end_km)
    axes.set_xticks([km for km in chainages if km <= end_km])
    write_ticks(axes.xaxis)
    if not panel.rates.any():
        axes.set_yticks([])
        axes.text(
            0.5, 0.4, say("No deaths are expected"), transform=axes.transAxes, ha="center", color="0.35"
        )
        return
    ticks = [tick for tick in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, peak) if tick <= 1.18 * peak]
    axes.set_yticks(ticks, [short(tick) if tick else "0" for tick in ticks])
