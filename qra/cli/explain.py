"""`qra explain`: the accidents that make up a figure."""

from __future__ import annotations

import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qra.cli.cache import NoCache

if TYPE_CHECKING:
    from qra.analysis.breakdown.explain import BreakdownRow, Explanation
    from qra.study.load import LoadedStudy

LEADING = 8
GLUE = "\N{NO-BREAK SPACE}"  # keeps a factor on one line
RATE_UNITS = {"per_vehicle_km": "per vehicle-km", "per_km_year": "per km a year", "per_year": "a year"}


def explain(
    study: Annotated[
        Path, typer.Argument(metavar="STUDY", help="The study file (YAML).", show_default=False)
    ],
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A route, installation, site or sum. Default: each in turn.",
            show_default=False,
        ),
    ] = None,
    from_km: Annotated[
        float | None, typer.Option(metavar="KM", help="Where a stretch of the route starts.")
    ] = None,
    to_km: Annotated[float | None, typer.Option(metavar="KM", help="Where it ends.")] = None,
    km: Annotated[
        float | None, typer.Option("--km", metavar="KM", help="The segment at this chainage.")
    ] = None,
    receptor: Annotated[
        str | None, typer.Option(metavar="NAME", help="Explain the individual risk at this receptor.")
    ] = None,
    every: Annotated[
        bool, typer.Option("--all", help=f"Show every accident, not the leading {LEADING}.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print every accident as JSON.")] = False,
    no_cache: NoCache = False,
) -> None:
    """Show the accidents that make up a figure: traffic × rate × path × weather × deaths."""
    from qra.cli import terminal

    with terminal.progress_bars() as progress:
        advance = progress("Tracing", 1)
        from qra.analysis.breakdown.explain import RiskBreakdown
        from qra.analysis.computing import computing
        from qra.study.load import load_study

        loaded = load_study(study)
        with computing(not no_cache, None, None):
            answers = RiskBreakdown(loaded, {}, {}).answer(name, from_km, to_km, km, receptor)
        advance(1)
    if as_json:
        found = {
            "explanations": [_as_data(loaded, one) for one in answers],
            "warnings": loaded.document.warnings,
        }
        print(json.dumps(found, indent=2, allow_nan=False))
    else:
        for one in answers:
            _show(loaded, one, len(one.parts) if every else LEADING)
        console = terminal.make_console()
        if name in loaded.sums:
            from qra.report.text.numbers import number

            console.print(f"Total of {name}: {number(sum(one.total for one in answers))}\n", style="bold")
        console.print(
            "The rate is that of the path's first event. A factor that varies is a mean, weighted by those "
            "before it."
        )
    terminal.show_warnings(loaded.document.warnings)


def _as_data(study: LoadedStudy, found: Explanation) -> dict[str, Any]:
    from qra.report.text.breakdown import product_key, record_of

    return {
        "name": found.name,
        "start_m": found.span and found.span.start_m,
        "end_m": found.span and found.span.end_m,
        "receptor": found.receptor,
        product_key(found): found.total,
        "remainder_per_year": found.remainder,
        "accidents": [record_of(study, found, part) for part in found.parts],
    }


def _show(study: LoadedStudy, found: Explanation, most: int) -> None:
    from qra.cli.terminal import make_console
    from qra.report.text import breakdown as trace_words
    from qra.report.text.numbers import number, percent

    console = make_console()
    unit = "expected deaths per year" if found.receptor is None else "individual risk per year"
    console.print(f"{trace_words.heading_of(found)}: {unit}", style="bold")

    def lead(value: float) -> str:
        return f"{number(value):>9} {percent(value / found.total if found.total else None):>6}  "

    margin = " " * len(lead(0))
    wrapper = textwrap.TextWrapper(max(console.width, 40), margin, f"{margin}  ", break_on_hyphens=False)
    for part in found.parts[:most]:
        weather = trace_words.weather_of(study, part.period, part.weather)
        console.print(f"{lead(part.product)}{trace_words.accident_of(part.way, part.where)} ({weather})")
        console.print(wrapper.fill(trace_words.path_of(study, part.way)))
        console.print(wrapper.fill(_product(part)).replace(GLUE, " "))
    for text, value in trace_words.closing_lines(found, most):
        console.print(f"{lead(value)}{text}", style="bold")
    console.print()


def _product(part: BreakdownRow) -> str:
    from qra.report.text.breakdown import factors
    from qra.report.text.numbers import number

    harm = "chance of death" if part.where.victims == "receptor" else "deaths"
    weather = "period" if part.weather is None else "period and weather"
    units = ["vehicles a year", "km", RATE_UNITS[part.way.rate_unit], "path", weather, harm]
    values = factors(part)
    pairs = zip(values, units[-len(values) :], strict=True)
    return f" ×{GLUE}".join(f"{number(value)} {unit}".replace(" ", GLUE) for value, unit in pairs)
