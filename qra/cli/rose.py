"""The `qra rose` command."""

from pathlib import Path
from typing import Annotated

import typer

from qra.cli.language import Language
from qra.core.language import format_number, say
from qra.core.messages import Term, warn_into

PERIODS = ("day", "night")


def rose(
    records: Annotated[
        Path, typer.Argument(metavar="RECORDS", help="An EPW, TMY3, KNMI or CSV file.", show_default=False)
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The rose to write. It must not exist.")] = Path(
        "rose.csv"
    ),
    position: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LONGITUDE LATITUDE", help="In degrees, for a file that does not give its own."),
    ] = None,
    utc_offset_h: Annotated[
        float | None,
        typer.Option(metavar="HOURS", help="How far the file's clock is ahead of UT, if it does not say."),
    ] = None,
    language: Language = "en",
) -> None:
    """Build a wind rose, by day and by night, from hourly weather records."""
    from qra.cli.terminal import make_console, make_table, show_warnings
    from qra.weather.hourly_rose import rose_from_records
    from qra.weather.rose_file import write_rose

    warnings: list[str] = []
    try:
        found = rose_from_records(
            records, PERIODS, position=position, utc_offset_h=utc_offset_h, warn=warn_into(warnings)
        )
    finally:
        show_warnings(warnings)  # one of them may explain an error
    write_rose(out, found.rose, PERIODS)

    console = make_console()
    console.print(
        say(
            "{kind} records: {hours:,} hours, of which {calm:,} calm and {variable:,} variable; {missing:,} "
            "missing.",
            kind=found.kind,
            hours=found.hours,
            calm=found.calm_hours,
            variable=found.variable_hours,
            missing=found.missing_hours,
        )
    )
    by_class = zip(found.rose.classes, found.rose.probability.sum(2), strict=True)
    rows = ((name, *(format_number(share, ".1%") for share in shares)) for name, shares in by_class)
    console.print(make_table(say("Class"), (say("Day"), say("Night")), rows))
    by_sector = list(found.period_shares.values()) @ found.rose.by_sector(None)
    from_deg = by_sector.argmax() * 360 / found.rose.sectors
    console.print(
        say(
            "Most frequent wind: from {from_deg:g}°, {share:.1%} of the hours.",
            from_deg=from_deg,
            share=by_sector.max(),
        )
    )
    for model in found.models_used.models:
        console.print(say("Rests on: {name} ({status}).", name=model.name, status=Term(model.status)))
    day = round(found.period_shares["day"], 3)
    means = {"temperature_c": found.mean_temperature_c, "humidity_percent": found.mean_humidity_percent}
    console.print("\n" + say("Wrote {path}. In a study:", path=out))
    console.print(f"\nperiods: {{day: {day:g}, night: {1 - day:.3g}}}")
    console.print(f"weather:\n  rose: {out.as_posix()}", soft_wrap=True)
    for key, mean in means.items():
        if mean is not None:
            console.print(f"  {key}: {mean:.1f}")
