"""`qra tree`: the fault trees and event trees of an Open-PSA model."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from qra.cli.language import Language
from qra.core.language import format_number, say


def tree(
    files: Annotated[
        list[Path], typer.Argument(metavar="MODEL.xml", help="The files of one model.", show_default=False)
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    mission_time_h: Annotated[
        float, typer.Option(metavar="HOURS", help="The value of <system-mission-time>.")
    ] = 8760.0,
    no_cut_sets: Annotated[bool, typer.Option("--no-cut-sets", help="Do not look for cut sets.")] = False,
    details: Annotated[
        int,
        typer.Option(metavar="N", help="List the N most probable cut sets and the N most important events."),
    ] = 0,
    node_limit: Annotated[
        int | None,
        typer.Option(
            metavar="NODES", help="Give up past this size of decision diagram. Default: 20 million."
        ),
    ] = None,
    language: Language = "en",
) -> None:
    """Solve the fault trees and event trees of an Open-PSA model, exactly."""
    from qra.frequency.logic.diagram import NODE_LIMIT
    from qra.frequency.openpsa.analysis import analyse_model

    results, warnings = analyse_model(
        files,
        mission_time_h=mission_time_h,
        cut_sets=not no_cut_sets,
        details=details,
        node_limit=NODE_LIMIT if node_limit is None else node_limit,
    )
    sys.set_int_max_str_digits(0)  # a count of cut sets can be longer than Python prints by default
    if as_json:
        print(json.dumps(results, indent=2, allow_nan=False))
    else:
        _show(results, mission_time_h)
    if warnings:
        from qra.cli.terminal import show_warnings

        show_warnings(warnings)


def _show(results: dict[str, dict[str, Any]], mission_time_h: float) -> None:
    from qra.cli.terminal import make_console, make_table

    console = make_console()
    gates = {name: result for name, result in results.items() if "minimal_cut_sets" in result}
    sequences = {name: result for name, result in results.items() if name not in gates}
    probability = say("Probability")
    if rows := [
        (name, *_texts(gate["probability"], gate["minimal_cut_sets"])) for name, gate in gates.items()
    ]:
        console.print(make_table(say("Top gate"), (probability, say("Minimal cut sets")), rows))
    if rows := [(name, *_texts(sequence["probability"])) for name, sequence in sequences.items()]:
        console.print(make_table(say("Sequence"), (probability,), rows))
    measures = (
        probability,
        "Fussell-\nVesely",
        "Birnbaum",
        say("Reduction\nworth"),
        say("Achievement\nworth"),
    )
    for name, gate in gates.items():
        if cut_sets := gate.get("most_probable_cut_sets"):
            rows = [
                (", ".join(row["events"]) or say("(no event)"), *_texts(row["probability"]))
                for row in cut_sets
            ]
            console.print(
                make_table(say("Most probable cut sets of {name}", name=name), (probability,), rows)
            )
        if importance := gate.get("importance"):
            rows = [(event, *_texts(*row.values(), digits=4)) for event, row in importance.items()]
            console.print(make_table(say("Events of\n{name}", name=name), measures, rows))
    console.print(say("Mission time: {hours:,.10g} h.", hours=mission_time_h))


def _texts(*numbers: float | None, digits: int = 6) -> list[str]:
    return [
        "–" if number is None else format_number(number, "," if isinstance(number, int) else f".{digits}g")
        for number in numbers
    ]
