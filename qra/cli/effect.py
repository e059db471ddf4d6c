"""`qra effect`: the distances, intensities and plot of one effect."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from qra.cli.language import Language
from qra.core.errors import QraError
from qra.core.language import format_number, say, translated


def effect(
    study: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A study; it needs no route.", show_default=False)
    ],
    name: Annotated[
        str,
        typer.Argument(metavar="NAME", help="One of its effects, or of its cargoes'.", show_default=False),
    ],
    weather: Annotated[str, typer.Option(metavar="CLASS", help="Stability and wind speed in m/s.")] = "D5",
    at: Annotated[str | None, typer.Option(metavar="M,M,...", help="Distances downwind, in metres.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Draw it to this PNG or SVG file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    language: Language = "en",
) -> None:
    """Show one effect in one weather class: distances to lethality levels and to the French thresholds."""
    from qra.analysis.single_effect import describe, load_effect
    from qra.cli.terminal import make_console, show_warnings

    try:
        at_m = None if at is None else [float(text) for text in at.split(",")]
    except ValueError:
        raise QraError(
            "--at {at} cannot be read. Give metres with commas between, as in --at 100,500.", at=at
        ) from None
    loaded = load_effect(study, name, weather)
    found = describe(loaded, at_m)
    if plot is not None:
        from qra.report.export.single_files import save_figure
        from qra.report.plots.effect import plot_effect

        save_figure(plot_effect(loaded, found), plot)
    if as_json:
        print(json.dumps(found, indent=2, allow_nan=False))
    else:
        _show(found, list(loaded.measures))
    show_warnings(found["warnings"])
    if plot is not None:
        make_console(stderr=as_json).print(say("Wrote {path}", path=plot), soft_wrap=True)


def _show(found: Mapping[str, Any], measures: list[str]) -> None:
    from qra.analysis.single_effect import LEVELS_PERCENT
    from qra.cli.terminal import make_console, make_table
    from qra.effects.hazards import MEASURES
    from qra.report.text.numbers import labelled, number

    console, title = make_console(), labelled(found["name"], found["model"])
    if found["weather"]:
        title = say("{effect}, in {weather}", effect=title, weather=found["weather"])
    console.print(title, style="bold")
    distances_m = [
        (say("{percent} % lethality", percent=level), found[f"lethality_{level}_percent_m"])
        for level in reversed(LEVELS_PERCENT)
    ]
    for zone in found["french_thresholds"]:
        distances_m.append((labelled(zone["name"], zone["meaning"]), zone["distance_m"]))
    rows = [(what, number(value) if value else say("not reached")) for what, value in distances_m]
    console.print(make_table(say("Distance to"), ["m"], rows))
    columns = zip(found["distance_m"], found["lethality"], *(found[key] for key in measures), strict=True)
    cells = [
        (number(x_m), format_number(share, ".1%"), *map(number, values)) for x_m, share, *values in columns
    ]
    headings = [say("Lethality"), *(translated(MEASURES.get(key, key)) for key in measures)]
    console.print(make_table(say("Downwind, m"), headings, cells))
    if rows := [(key, number(value)) for key, value in found["facts"].items()]:
        console.print(make_table(say("Along the way"), [""], rows))
    unsure = [row for row in found["rests_on"] if row["status"] == "unverified"]
    if rows := [(translated(row["what"]), translated(row["value"])) for row in unsure]:
        console.print(make_table(say("Unverified"), [""], rows, range(0)))
