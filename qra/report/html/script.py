"""The report's script, its data, and the policy that lets nothing else run or load."""

import base64
import hashlib
from pathlib import Path
from typing import Any

from qra.analysis.run import Run
from qra.core.language import language, say
from qra.report.html.breakdown import trace_data
from qra.report.html.fn_data import curves_data
from qra.report.html.map_data import map_data
from qra.report.plots.maps.individual_risk import worst_kilometre_label

SCRIPTS = ("common.js", "trace.js", "view.js", "basemap.js", "map.js", "profile.js", "curves.js", "start.js")


def script_of(run: Run) -> dict[str, Any]:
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
            "curves": curves_data(run),
            "trace": trace_data(run),
        },
    }


def _words(run: Run) -> dict[str, str]:
    return {
        "deaths": say("Expected deaths per km and year"),
        "frequency": say("Harmful outcomes per km and year"),
        "mostDeaths": say("Most deaths in one accident"),
        "stretch": say("{name}, km {start} to {end}"),
        "chainage": say("Chainage, km"),
        "worst": worst_kilometre_label(run),
        "deathsAxis": say("Deaths, N"),
        "frequencyAxis": say("Frequency of N or more, per year"),
        "orMore": say("{deaths} or more deaths, per year"),
        "noBaseMap": say("The base map could not be loaded. Check the connection, or give another address."),
    }
