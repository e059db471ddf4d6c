"""`qra library`: the cargoes, substances, rates and models that ship with qra."""

import json
from typing import Annotated

import typer

from qra.cli.language import Language
from qra.core.language import say, term, translated


def library(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A cargo, a substance or an entry for depots; or rates, tunnels, depots, assumptions or "
            "models.",
            show_default=False,
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print it as JSON.")] = False,
    language: Language = "en",
) -> None:
    """List the library, or show one entry with the source and status of every number."""
    from qra.cli.terminal import make_console, make_table
    from qra.library.defaults import in_words
    from qra.study.reference.catalogue import catalogue

    tables, console = catalogue(name), make_console()
    if as_json:
        print(json.dumps(tables, indent=2))
        return
    for table in tables:
        corner, *headers = (term(key.replace("_", " "), "library column") for key in table["rows"][0])
        rows = ([translated(in_words(value)) for value in row.values()] for row in table["rows"])
        console.print(translated(table["title"]), style="bold")
        console.print(make_table(corner, headers, rows, range(0)))
    if name is None:
        console.print(
            say(
                "Show one with `qra library NAME`; also `rates`, `tunnels`, `depots`, `assumptions` and "
                "`models`."
            )
        )
