"""`qra apr`: the preliminary risk analysis of a French hazard study."""

import json
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from qra.core.errors import QraError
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
        write_empty(worksheet)
        print(f"Wrote {worksheet}. Fill it in, then run: qra apr {shlex.quote(worksheet.as_posix())}")
        return
    warnings: list[str] = []
    try:
        scenarios = read_scenarios(find_table(worksheet, warn_into(warnings)), warn_into(warnings))
        analysis = analyse(scenarios, warn_into(warnings))
        if out:
            write_completed(out, scenarios, analysis)
        if as_json:
            print(json.dumps(analysis | {"warnings": warnings}, indent=2, allow_nan=False))
        else:
            _show(analysis)
    finally:
        show_warnings(warnings)  # one of them may explain an error
    if out:
        make_console(stderr=as_json).print(f"Wrote {out}", soft_wrap=True)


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
        (one["id"], one["equipment"] or "–", *(risk(one[stage]) for stage in grids))
        for one in analysis["scenarios"]
    )
    console.print(make_table("", ["Equipment", *map(str.capitalize, grids)], rows, range(2, 5)))
    for stage, lines in grids.items():
        headers = [f"{letter}\n{bounds}" for letter, bounds in RANGES.items()]
        table = make_table(f"{stage.capitalize()}\ngravity", headers, (), range(0))
        for line in lines:
            cells = (Text(grid_cell(one), f"black on #{COLOURS[one['level']]}") for one in line["cells"])
            table.add_row(str(line["gravity"]), *cells)
        console.print(table)
    console.print(f"{LEGEND} G is the gravity.")
    if analysis["other_columns"]:
        console.print(f"Columns that do not count: {', '.join(analysis['other_columns'])}.")
    headline, *details = conclusion(analysis)
    console.print(f"\n{headline}", style="bold")
    for sentence in details:
        console.print(f"- {sentence}")
