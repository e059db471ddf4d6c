"""What the report's interactive F-N charts draw: the same panels as its F-N figure."""

from typing import Any

import numpy as np

from qra.analysis.run import Run
from qra.report.html.map_plane import significant
from qra.report.plots.fn_curves import fn_limits, fn_panels, fn_styles, from_one_death
from qra.report.plots.style import DASHES


def curves_data(run: Run) -> dict[str, Any] | None:
    if not run.societal:
        return None
    panels, styles = fn_panels(run), fn_styles(run)
    right, bottom, top = fn_limits(panels)
    return {
        "mostDeaths": right,
        "decades": [bottom, top],
        "panels": [
            {
                "title": title,
                "curves": [
                    {
                        "name": name,
                        "colour": styles[name]["color"],
                        "dashes": _dashes(styles[name]["linestyle"]),
                    }
                    | dict(zip(("deaths", "frequency"), map(significant, from_one_death(curve)), strict=True))
                    for name, curve in curves.items()
                ],
                "lines": [
                    {
                        "name": line.name,
                        "dashes": _dashes(DASHES[index % len(DASHES)]),
                        "fromDeaths": line.from_deaths,
                        "atOneDeath": float(line.at(np.ones(1))[0]),
                        "slope": line.slope,
                    }
                    for index, line in enumerate(lines)
                ],
            }
            for title, curves, lines in panels
        ],
    }


def _dashes(style: Any) -> list[float]:
    return [] if isinstance(style, str) else list(style[1])
