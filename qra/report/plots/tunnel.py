"""The space-time diagram of smoke and escape in a tunnel."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from qra.core.language import say
from qra.report.plots.style import COLOURS, write_ticks
from qra.study.tunnels.load import Tunnel
from qra.tunnel.incidents import LorryFire
from qra.tunnel.model import SHOWN_S, SpaceTime, space_time

VISIBILITIES_M = (0, 2, 5, 10, 30, 100)
GREYS = ("0.45", "0.58", "0.7", "0.82", "0.92")
HOT_C = 100
# The halo keeps a line in sight on smoke of its own grey.
WALKS_OUT: dict[str, Any] = {
    "color": COLOURS[0],
    "linewidth": 1.3,
    "path_effects": [withStroke(linewidth=2.2, foreground="white")],
}
DIES: dict[str, Any] = {
    "color": "#6b1d00",
    "linewidth": 1.8,
    "marker": "x",
    "markevery": [-1],
    "markeredgewidth": 1.6,
}
QUEUE: dict[str, Any] = {"color": "black", "linewidth": 1, "linestyle": "--", "zorder": 3}
HOT: dict[str, Any] = {"color": "#f5b83d", "linewidth": 1.8, "linestyle": "-."}
EXIT: dict[str, Any] = {"color": "#004d38", "linewidth": 1.3, "linestyle": ":"}


def plot_space_time(tunnel: Tunnel) -> Figure:
    """The largest lorry fire in the heaviest traffic, free and congested, with the fans and without."""
    layout, peak_mw = tunnel.layout, max(fire.peak_mw for fire in tunnel.lorries.fires.values())
    rising = sorted(layout.states, key=lambda state: (state.own.vehicles_per_hour, not state.backward))
    states = {bool(state.own.congested): state for state in rising}
    fans = {say("fans work"): layout.ventilation, say("fans fail"): layout.without_fans}
    fans = {say("no fans"): layout.ventilation} if layout.ventilation.kind == "natural" else fans
    figure = Figure(figsize=(10, 0.7 + 3.4 * len(states)), layout="constrained")
    grid = figure.subplots(len(states), len(fans), squeeze=False, sharex=True, sharey=True)
    last_s = 900.0
    for row, (is_congested, state) in zip(grid, sorted(states.items()), strict=True):
        flow = say("congested") if is_congested else say("free flow")
        tube = layout.tube_for(state.backward)
        ways_m = np.array(tube.ways_out_m)
        gap = np.searchsorted(ways_m, 0.6 * tube.length_m)
        at_m = float(ways_m[gap - 1 : gap + 1].mean())
        for axes, (label, ventilation) in zip(row, fans.items(), strict=True):
            air, fire = layout.air_for(ventilation, state.backward), LorryFire(peak_w=1e6 * peak_mw)
            found = space_time(
                tube, air, layout.response, fire, layout.traffic(state), at_m, layout.vulnerability
            )
            shades = _draw(axes, found, tube.exits_m)
            last_s = max([last_s, *(walk.time_s[-1] for walk in found.walks)])
            title = say(
                "{peak:g} MW at {place:,.0f} m, {flow}, {fans}",
                peak=peak_mw,
                place=at_m,
                flow=flow,
                fans=label,
            )
            axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
            axes.label_outer()
    grid[0, 0].set_ylim(0, min(1.05 * last_s, SHOWN_S) / 60)
    figure.colorbar(shades, ax=grid, label=say("Visibility, m"), shrink=0.8, aspect=25)
    key = {
        say("Walks out"): WALKS_OUT,
        say("Dies"): DIES,
        say("End of the queue"): QUEUE,
        f"{HOT_C} °C": HOT,
        say("Exit"): EXIT,
    }
    handles = [Line2D([], [], label=label, **style) for label, style in key.items()]
    # not translated
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), fontsize=9, frameon=False)
    return figure


def _draw(axes: Axes, found: SpaceTime, exits_m: tuple[float, ...]) -> QuadContourSet:
    minutes = found.time_s / 60
    shades = axes.contourf(found.x_m, minutes, found.visibility_m, VISIBILITIES_M, colors=GREYS)
    if found.temperature_c.max() > HOT_C:
        style: dict[str, Any] = {f"{key}s": [value] for key, value in HOT.items()}
        axes.contour(found.x_m, minutes, found.temperature_c, [HOT_C], **style)
    for exit_m in exits_m:
        axes.axvline(exit_m, **EXIT)
    axes.plot(found.queue_m, minutes, **QUEUE)
    for walk in found.walks:
        axes.plot(walk.x_m, walk.time_s / 60, **(DIES if walk.died else WALKS_OUT))
    axes.set(
        xlabel=say("Distance from the entrance, m"),
        ylabel=say("Minutes after the accident"),
        xlim=(0, found.x_m[-1]),
    )
    axes.locator_params("x", nbins=6, steps=[1, 2, 2.5, 5, 10])
    write_ticks(axes.xaxis, ",g")
    write_ticks(axes.yaxis)
    return shades
