"""`qra explain`: the accidents that make up a figure."""

from __future__ import annotations

import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qra.cli.cache import NoCache
from qra.cli.language import Language
from qra.core.language import say, use_language
from qra.core.messages import Message

if TYPE_CHECKING:
    from qra.analysis.breakdown.explain import BreakdownRow, Explanation
    from qra.study.load import LoadedStudy

LEADING = 8
GLUE = "\N{NO-BREAK SPACE}"  # keeps a factor on one line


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
    language: Language = "en",
) -> None:
    """Show the accidents that make up a figure: traffic × rate × path × weather × deaths."""
    from qra.cli import terminal

    with terminal.progress_bars() as progress:
        advance = progress(Message("Tracing"), 1)
        from qra.analysis.breakdown.explain import RiskBreakdown
        from qra.analysis.sweeping import computing
        from qra.report.text.library_names import naming
        from qra.study.load import load_study

        loaded = load_study(study)
        with computing(not no_cache, None, None):
            answers = RiskBreakdown(loaded, {}, {}).answer(name, from_km, to_km, km, receptor)
        advance(1)
    if as_json:
        with use_language("en"):
            explanations = [_as_data(loaded, answer) for answer in answers]
        print(
            json.dumps(
                {"explanations": explanations, "warnings": loaded.document.warnings},
                indent=2,
                allow_nan=False,
            )
        )
    else:
        with naming(loaded):
            for answer in answers:
                _show(loaded, answer, len(answer.rows) if every else LEADING)
        console = terminal.make_console()
        if name in loaded.sums:
            from qra.report.text.numbers import number

            total = number(sum(answer.total for answer in answers))
            console.print(say("Total of {name}: {total}", name=name, total=total) + "\n", style="bold")
        console.print(
            say(
                "The rate is that of the path's first event. A factor that varies is a mean, weighted by "
                "those before it."
            )
        )
    terminal.show_warnings(loaded.document.warnings)


def _as_data(study: LoadedStudy, found: Explanation) -> dict[str, Any]:
    from qra.report.text.breakdown import as_record, product_key

    return {
        "name": found.name,
        "start_m": found.span and found.span.start_m,
        "end_m": found.span and found.span.end_m,
        "receptor": found.receptor,
        product_key(found): found.total,
        "remainder_per_year": found.remainder,
        "accidents": [as_record(study, found, row) for row in found.rows],
    }


def _show(study: LoadedStudy, found: Explanation, most: int) -> None:
    from qra.cli.terminal import make_console
    from qra.report.text import breakdown
    from qra.report.text.numbers import labelled, number, percent

    console = make_console()
    unit = say("expected deaths per year") if found.receptor is None else say("individual risk per year")
    console.print(labelled(breakdown.describe_question(found), unit), style="bold")

    def lead(value: float) -> str:
        return f"{number(value):>9} {percent(value / found.total if found.total else None):>6}  "

    margin = " " * len(lead(0))
    wrapper = textwrap.TextWrapper(max(console.width, 40), margin, f"{margin}  ", break_on_hyphens=False)
    for row in found.rows[:most]:
        weather = breakdown.describe_weather(study, row.period, row.weather)
        console.print(
            f"{lead(row.product)}{breakdown.describe_accident(row.sequence, row.where)} ({weather})"
        )
        console.print(wrapper.fill(breakdown.describe_path(row.sequence)))
        console.print(wrapper.fill(_product(row)).replace(GLUE, " "))
    for text, value in breakdown.closing_lines(found, most):
        console.print(f"{lead(value)}{text}", style="bold")
    console.print()


def _product(row: BreakdownRow) -> str:
    from qra.report.text.breakdown import factors
    from qra.report.text.numbers import number

    lethality = say("chance of death") if row.where.victims == "receptor" else say("deaths")
    weather = say("period") if row.weather is None else say("period and weather")
    rates = {
        "per_vehicle_km": say("per vehicle-km"),
        "per_km_year": say("per km a year"),
        "per_year": say("a year"),
    }
    units = [say("vehicles a year"), "km", rates[row.sequence.rate_unit], say("path"), weather, lethality]
    values = factors(row)
    pairs = zip(values, units[-len(values) :], strict=True)
    return f" ×{GLUE}".join(f"{number(value)} {unit}".replace(" ", GLUE) for value, unit in pairs)
