"""`qra apr`: the preliminary risk analysis of a French hazard study."""

import json
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from qra.cli.language import Language
from qra.core.errors import QraError
from qra.core.language import say, term, translated, use_language
from qra.core.messages import warn_into


def apr(
    worksheet: Annotated[
        Path, typer.Argument(metavar="WORKSHEET", help="An XLSX or CSV file.", show_default=False)
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the completed worksheet, as .xlsx or .csv.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    new: Annotated[bool, typer.Option("--new", help="Create WORKSHEET, empty. It must not exist.")] = False,
    language: Language = "en",
) -> None:
    """Rate a preliminary risk analysis (APR): three grids, and the scenarios to study in detail."""
    from qra.cli.terminal import make_console, show_warnings
    from qra.frequency.apr.analysis import analyse
    from qra.frequency.apr.layout import find_table
    from qra.frequency.apr.worksheet import read_scenarios
    from qra.report.export.apr_worksheet import write_completed, write_empty

    if new:
        if out or as_json:
            raise QraError("--new only creates an empty worksheet. Leave out --out and --json.")
        with use_language("en"):
            write_empty(worksheet)
        command = f"qra apr {shlex.quote(worksheet.as_posix())}"
        print(say("Wrote {path}. Fill it in, then run: {command}", path=worksheet, command=command))
        return
    warnings: list[str] = []
    try:
        scenarios = read_scenarios(find_table(worksheet, warn_into(warnings)), warn_into(warnings))
        analysis = analyse(scenarios)
        if out:
            with use_language("en"):
                write_completed(out, scenarios, analysis)
        if as_json:
            print(json.dumps(analysis | {"warnings": warnings}, indent=2, allow_nan=False))
        else:
            _show(analysis)
    finally:
        show_warnings(warnings)  # one of them may explain an error
    if out:
        make_console(stderr=as_json).print(say("Wrote {path}", path=out), soft_wrap=True)


def _show(analysis: Mapping[str, Any]) -> None:
    from rich.text import Text

    from qra.cli.terminal import make_console, make_table
    from qra.report.text.apr import COLOURS, LEGEND, RANGES, conclusion, grid_cell
    from qra.report.text.numbers import number

    def risk(found: Mapping[str, Any]) -> str:
        frequency = number(found["frequency_per_year"])
        return f"{frequency} {found['probability_class']} G{found['gravity']} [{found['level']}]"

    console, grids = make_console(), analysis["grids"]
    rows = (
        (scenario["id"], scenario["equipment"] or "–", *(risk(scenario[stage]) for stage in grids))
        for scenario in analysis["scenarios"]
    )
    stages = [term(stage).capitalize() for stage in grids]
    console.print(make_table("", [say("Equipment"), *stages], rows, range(2, 5)))
    headers = [f"{letter}\n{translated(bounds)}" for letter, bounds in RANGES.items()]
    for stage, lines in zip(stages, grids.values(), strict=True):
        table = make_table(say("{stage}\ngravity", stage=stage), headers, (), range(0))
        for line in lines:
            # not translated: a style
            cells = (Text(grid_cell(cell), f"black on #{COLOURS[cell['level']]}") for cell in line["cells"])
            table.add_row(str(line["gravity"]), *cells)
        console.print(table)
    console.print(f"{translated(LEGEND)} {say('G is the gravity.')}")
    if analysis["other_columns"]:
        console.print(say("Columns that do not count: {names}.", names=", ".join(analysis["other_columns"])))
    headline, *details = map(translated, conclusion(analysis))
    console.print(f"\n{headline}", style="bold")
    for sentence in details:
        console.print(f"- {sentence}")
