"""The colours, labels and ticks that the figures share."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis

from qra.core.language import format_number, say, translated
from qra.report.text.numbers import short

# Okabe and Ito's palette, for colour-blind readers; the dashes tell lines apart in grey too.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = (
    "-",
    (0, (5, 1.2)),
    (0, (1.2, 1)),
    (0, (5, 1, 1, 1)),
    (0, (2.5, 2.5)),
    (0, (4, 1, 1, 1, 1, 1)),
    (0, (9, 2)),
    (0, (1, 2.6)),
)
MARKERS = ("none", "o", "s", "^", "D")  # once the dashes run out


def line_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "color": COLOURS[index % len(COLOURS)],
            "linestyle": DASHES[index % len(DASHES)],
            "linewidth": 1.8,
            "marker": MARKERS[index // len(DASHES) % len(MARKERS)],
            "markersize": 4,
            "markevery": 0.15,
        }
        for index, name in enumerate(names)
    }


def plain(text: str) -> str:
    """A name as a label: not read as a formula, and not hidden from legends by a leading underscore."""
    text = translated(text)
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def write_ticks(axis: Axis, spec: str = "g") -> None:
    """Write the ticks in the language that is in force when the figure is saved."""
    axis.set_major_formatter(lambda value, _: format_number(value, spec).replace("-", "\N{MINUS SIGN}"))


def frame_fn(axes: Axes) -> None:
    axes.set(xlabel=say("Deaths, N"), ylabel=say("Frequency of N or more, per year"))
    write_ticks(axes.xaxis, ",.0f")
    axes.yaxis.set_major_formatter(lambda value, _: short(value))
    axes.minorticks_off()
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
