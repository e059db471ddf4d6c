"""The `qra route` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from qra.cli.cache import NoCache, Scheduler, Workers
from qra.cli.language import Language
from qra.cli.start import loading_libraries
from qra.core.errors import QraError
from qra.core.language import say

StudyPath = Annotated[
    Path, typer.Argument(metavar="STUDY", help="The study file (YAML).", show_default=False)
]


def route(
    study: StudyPath,
    network: Annotated[
        Path, typer.Option(metavar="FILE", help="OpenStreetMap PBF or XML, or any file of lines.")
    ],
    start: Annotated[str | None, typer.Option("--from", metavar="LON,LAT", help="In degrees.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="LON,LAT", help="In degrees.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")] = Path("results"),
    language: Language = "en",
    no_cache: NoCache = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find and compare the shortest and the least-risk route. With no ends, map the network's risk."""
    from qra.cli import terminal

    ends = _place("--from", start), _place("--to", end)
    with terminal.progress_bars() as progress:
        with loading_libraries():
            from qra.analysis.sweeping import computing
            from qra.report.route_search import route_network

        with computing(not no_cache, workers, scheduler) as used:
            summary, job = route_network(study, network, *ends, out, progress, language)
    if job is None:
        _show_map(summary, out)
        return
    terminal.show_job(job._replace(cache=used), out)
    console = terminal.make_console()
    console.print(say("Routes: {path}, drawn in routes.png", path=out / "routes.geojson"), soft_wrap=True)
    if summary["route_search"]["shortest_is_least_risk"]:
        console.print(say("The shortest route is also the least-risk one."), style="bold")


def _place(option: str, text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        longitude, latitude = map(float, text.replace("−", "-").split(","))
    except ValueError:
        raise QraError(
            "{option} {text} is not a place. Give longitude and latitude with decimal points and one comma, "
            "such as -51.2,-30.03.",
            option=option,
            text=text,
        ) from None
    return longitude, latitude


def _show_map(summary: dict[str, Any], out: Path) -> None:
    from qra.cli.terminal import make_console, make_table, show_warnings
    from qra.report.text.numbers import kilometres, number

    console, network = make_console(), summary["network"]
    console.print(summary["title"], style="bold")
    rows = (
        (road["road"], kilometres(road["length_m"]), number(road["expected_deaths_per_km_year"]))
        for road in summary["worst_roads"]
    )
    console.print(
        make_table(say("Worst roads"), (say("Length\nkm"), say("Expected deaths\nper km and year")), rows)
    )
    show_warnings(summary["warnings"])
    console.print(
        say(
            "{length_km:,.1f} km of road, of which {closed_km:,.1f} km are closed to these goods. With the "
            "traffic of '{route}', the others have a mean of {deaths} expected deaths per km and year.",
            length_km=network["length_m"] / 1000,
            closed_km=sum(network["closed_m"].values()) / 1000,
            route=network["traffic_of"],
            deaths=number(summary["expected_deaths_per_km_year"]["mean"]),
        )
    )
    console.print(
        "\n" + say("Map: {path}, drawn in network-risk.png", path=out / "network-risk.gpkg"), soft_wrap=True
    )
