"""The report's script, the data of its F-N charts, and the policy that lets nothing else run or load."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from qra.analysis.run import Run
from qra.core.language import language, say
from qra.report.html.breakdown import breakdown_data
from qra.report.html.map_data import map_data, significant
from qra.report.plots.fn_curves import fn_limits, fn_panels, fn_styles, from_one_death
from qra.report.plots.maps.individual_risk import worst_kilometre_label
from qra.report.plots.style import DASHES

SCRIPTS = (
    "common.js",
    "breakdown.js",
    "view.js",
    "basemap.js",
    "map.js",
    "profile.js",
    "curves.js",
    "start.js",
)


def page_script(run: Run) -> dict[str, Any]:
    folder = Path(__file__).parent / "static"
    code = "".join((folder / name).read_text("utf-8") for name in SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    return {
        "code": code,
        # Images over https are for the base map, which stays off until the reader asks for it.
        "policy": "default-src 'none'; img-src data: https:; style-src 'unsafe-inline'; "
        f"script-src 'sha256-{digest}'",
        "data": {
            "language": language(),
            "words": _words(run),
            "map": map_data(run),
            "curves": _fn_charts(run),
            "trace": breakdown_data(run),
        },
    }


def _words(run: Run) -> dict[str, str]:
    """The texts of the script, which fills in their fields itself."""
    return {
        "deaths": say("Expected deaths per km and year"),
        "frequency": say("Harmful outcomes per km and year"),
        "mostDeaths": say("Most deaths in one accident"),
        "stretch": say("{name}, km {start} to {end}", name="{name}", start="{start}", end="{end}"),
        "chainage": say("Chainage, km"),
        "worst": worst_kilometre_label(run),
        "deathsAxis": say("Deaths, N"),
        "frequencyAxis": say("Frequency of N or more, per year"),
        "orMore": say("{deaths} or more deaths, per year", deaths="{deaths}"),
        "noBaseMap": say("The base map could not be loaded. Check the connection, or give another address."),
    }


def _fn_charts(run: Run) -> dict[str, Any] | None:
    """The same panels as the F-N figure."""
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
