"""`qra bowtie`: the frequencies, cut sets and importances of bow-ties, and their drawings."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qra.cli.language import Language
from qra.core.errors import QraError
from qra.core.language import say, translated, use_language

if TYPE_CHECKING:
    from qra.report.text.table import Table


def bowtie(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A bow-tie file, or a study.", show_default=False)
    ],
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="One of a study's bow-ties. Default: all.", show_default=False),
    ] = None,
    svg: Annotated[Path | None, typer.Option(metavar="PATH", help="Draw it to this file.")] = None,
    open_psa: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Export it to this Open-PSA file.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Evaluate it alone, with this attribute, period or exposure."
        ),
    ] = None,
    top: Annotated[
        int, typer.Option(min=0, metavar="N", help="Cut sets and importances to show for each result.")
    ] = 5,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    language: Language = "en",
) -> None:
    """Quantify bow-ties: frequencies, classes, cut sets and importances."""
    from qra.analysis.bowties import load_cases
    from qra.cli.terminal import make_console, show_warnings
    from qra.frequency.bowtie.analysis import analyse
    from qra.report.export.bowties import write_bowtie_files

    cases, warnings = load_cases(file, name, _parse(settings or ()))
    analyses = [analyse(case) for case in cases]
    with use_language("en"):
        written = write_bowtie_files(cases, analyses, svg, open_psa, warnings)
    if as_json:
        print(json.dumps({"bowties": analyses, "warnings": warnings}, indent=2, allow_nan=False))
    else:
        for analysis in analyses:
            _show(analysis, top)
    show_warnings(warnings)
    for path in written:
        make_console(stderr=as_json).print(say("Wrote {path}", path=path), soft_wrap=True)


def _parse(settings: Iterable[str]) -> dict[str, object]:
    given: dict[str, object] = {}
    for setting in settings:
        key, sign, value = (part.strip() for part in setting.partition("="))
        if not (key and sign) or key in given:
            raise QraError(
                "--set {setting} cannot be read. Give each key once, as in --set road=urban.", setting=setting
            )
        given[key] = value
    return given


def _show(case: Mapping[str, Any], top: int) -> None:
    from qra.cli.terminal import make_console, make_table
    from qra.report.tables import bowties as tables
    from qra.report.text.numbers import number

    console = make_console()

    def show(table: Table) -> None:
        # Short header lines leave the room to the names.
        headers = [textwrap.fill(header, 9, break_long_words=False) for header in table.headers[1:]]
        console.print(
            make_table(table.headers[0] or table.title, headers, table.rows, table.numeric), soft_wrap=False
        )
        if table.note:
            console.print(f"  {table.note}\n", style="dim")

    console.print(tables.heading(case), style="bold underline")
    for table in (tables.frequencies(case), *tables.inputs(case)):
        show(table)
    for _, name, result in tables.event_results(case) if top else ():
        console.print(f"{name}: {number(result['frequency'])} {translated(case['unit'])}", style="bold")
        for table in tables.details(case, result, top):
            show(table)
    for note in case["notes"]:
        console.print(say("Note: {note}", note=note) + "\n")
