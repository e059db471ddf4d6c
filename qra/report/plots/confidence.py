"""Tornado plots, and F-N curves with their bands."""

from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator, NullLocator

from qra.analysis.confidence.sensitivity import Sensitivity
from qra.analysis.confidence.uncertainty import Uncertainty
from qra.core.language import say
from qra.decision.compare import INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO
from qra.report.plots.style import COLOURS, frame_fn, line_styles, plain, write_ticks
from qra.report.text.confidence import factor_name, value_words
from qra.report.text.numbers import from_to

MAX_BARS, DECADES_SHOWN = 14, 7
ENDS = (COLOURS[5], "#a63d00")  # light for the low end, dark for the high
WIDEST = 30  # times the ratio; a bar may be infinite


def plot_tornado(found: Sensitivity) -> Figure:
    ratio = found.ratio
    ends = {
        swing: np.clip([swing.at_low, swing.at_high], ratio / WIDEST, ratio * WIDEST)
        for swing in found.moving
    }
    swings = sorted(ends, key=lambda swing: -round(np.ptp(np.log([*ends[swing], ratio])), 9))[:MAX_BARS]
    figure = Figure(figsize=(10, 1.5 + 0.3 * len(swings)), layout="constrained")
    axes = figure.add_subplot(xscale="log")
    sides = dict(zip((say("At the low end"), say("At the high end")), ENDS, strict=True))
    for row, swing in enumerate(swings):
        # The shorter bar goes on top, in case both point the same way.
        for end, colour in sorted(
            zip(ends[swing], sides.values(), strict=True), key=lambda pair: -abs(np.log(pair[0] / ratio))
        ):
            axes.barh(row, end - ratio, 0.62, ratio, color=colour)
    labels = [
        f"{plain(factor_name(swing.factor))}, "
        + from_to(*(value_words(swing.factor, end) for end in (swing.factor.low, swing.factor.high)))
        for swing in swings
    ]
    low = min(1, *(pair.min() for pair in ends.values())) / 1.15
    high = max(ratio, *(pair.max() for pair in ends.values())) * 1.15
    axes.set(yticks=range(len(swings)), yticklabels=labels, ylim=(len(swings) - 0.4, -0.6), xlim=(low, high))
    axes.axvline(ratio, color="black", linewidth=1)
    axes.axvline(1, color="black", linewidth=1.6, linestyle="--")
    for limit in (INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO):
        axes.axvline(limit, color="0.6", linewidth=0.8, linestyle=":", zorder=0)
    axes.xaxis.set_major_locator(
        FixedLocator(np.outer(10.0 ** np.arange(-2, 9), [1, 2, 3, 5]).ravel().tolist())
    )
    axes.xaxis.set_minor_locator(NullLocator())
    write_ticks(axes.xaxis)
    label = say(
        "Expected deaths of {higher} over those of {lower}. The ranking flips at 1.",
        higher=found.pair.higher,
        lower=found.pair.lower,
    )
    axes.set_xlabel(plain(label), wrap=True)
    axes.spines[["top", "right"]].set_visible(False)
    handles = [Patch(label=label, color=colour) for label, colour in sides.items()]
    # not translated
    figure.legend(handles=handles, loc="outside upper right", ncols=2, frameon=False, fontsize=9)
    return figure


def plot_bands(found: Uncertainty, left_out: Collection[str] = (), note: str = "") -> Figure:
    bands = {name: band for name, band in found.bands.items() if name not in left_out}
    figure, styles = Figure(figsize=(8, 4.8), layout="constrained"), line_styles(bands)
    if note:
        figure.suptitle(note, fontsize=8)
    axes = figure.add_subplot(xscale="log", yscale="log")
    top = np.ceil(np.log10(max(1e-9, *(band.max() for band in bands.values()))))
    lowest = min((band[band > 0].min() for band in bands.values() if band.any()), default=1e-12)
    bottom = np.clip(np.floor(np.log10(lowest)), top - DECADES_SHOWN, top - 2)
    for name, band in bands.items():
        low, median, high = np.maximum(band, 10 ** (bottom - 3))
        axes.fill_between(found.deaths, low, high, color=styles[name]["color"], alpha=0.18, linewidth=0)
        # Its edges take the median's dashes, so that bands that overlap are told apart in grey.
        edges: dict[str, Any] = styles[name] | {"linewidth": 0.7, "marker": "none"}
        axes.plot(found.deaths, low, found.deaths, high, **edges)
        axes.plot(found.deaths, median, label=plain(name), **styles[name])
    reached = np.max([band[2] for band in bands.values()], axis=0) > 10**bottom
    axes.set(
        xlim=(1, 10 ** np.ceil(np.log10(1.3 * found.deaths[reached].max(initial=5)))),
        ylim=(10**bottom, 10**top),
    )
    axes.set_title(say("The median, and 90 % of the draws"), loc="left", fontsize=11, fontweight="bold")
    frame_fn(axes)
    axes.legend(fontsize=9, framealpha=0.85, edgecolor="none", handlelength=3.4)
    return figure
