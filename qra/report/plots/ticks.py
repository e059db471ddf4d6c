"""The numbers on a figure's axes, in the report's language."""

from matplotlib.axes import Axes
from matplotlib.axis import Axis

from qra.core.language import format_number, say
from qra.report.text.numbers import short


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
