"""`qra effect`: the distances, intensities and plot of one effect."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from qra.core.errors import QraError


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
        _show(found)
    show_warnings(found["warnings"])
    if plot is not None:
        make_console(stderr=as_json).print(f"Wrote {plot}", soft_wrap=True)


def _show(found: Mapping[str, Any]) -> None:
    from qra.analysis.single_effect import LEVELS_PERCENT
    from qra.cli.terminal import make_console, make_table
    from qra.report.text.numbers import MEASURES, number

    console = make_console()
    console.print(
        f"{found['name']}: {found['model']}" + (f", in {found['weather']}" if found["weather"] else ""),
        style="bold",
    )
    rows = [
        (f"{level} % lethality", found[f"lethality_{level}_percent_m"]) for level in reversed(LEVELS_PERCENT)
    ]
    rows += [(f"{one['name']}: {one['meaning']}", one["distance_m"]) for one in found["french_thresholds"]]
    console.print(
        make_table(
            "Distance to", ["m"], [(what, number(value) if value else "not reached") for what, value in rows]
        )
    )
    keys = [key for key in MEASURES if key in found]
    columns = zip(found["distance_m"], found["lethality"], *(found[key] for key in keys), strict=True)
    cells = [(number(x_m), f"{share:.1%}", *map(number, values)) for x_m, share, *values in columns]
    console.print(make_table("Downwind, m", ["Lethality", *(MEASURES[key] for key in keys)], cells))
    if found["facts"]:
        console.print(
            make_table("Along the way", [""], [(key, number(value)) for key, value in found["facts"].items()])
        )
    if unsure := [row for row in found["rests_on"] if row["status"] == "unverified"]:
        console.print(
            make_table("Unverified", [""], [(row["what"], row["value"]) for row in unsure], range(0))
        )
