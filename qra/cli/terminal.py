"""What the commands show: progress, short tables, warnings and the verdict."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich.box
import rich.progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from qra.core.errors import printable
from qra.core.language import say

if TYPE_CHECKING:
    from qra.analysis.run import Progress, Run
    from qra.io.storage.cache import Cache
    from qra.study.load import LoadedStudy

MAX_RECEPTORS, MAX_ACCIDENTS, MAX_COLUMNS = 10, 15, 6  # more are left to the report


class _Console(Console):
    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(printable(text), **options)


def make_console(stderr: bool = False) -> Console:
    # Names are the user's own text, not markup. Sentences are wrapped for a reader, not for a pipe.
    console = _Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    console.soft_wrap = not console.is_terminal
    if not console.is_terminal and "COLUMNS" not in os.environ:
        console.width = 140
    return console


@contextmanager
def progress_bars() -> Iterator[Progress]:
    console = make_console(stderr=True)
    columns = (rich.progress.TextColumn("{task.description}"), rich.progress.BarColumn())
    extras = (rich.progress.TaskProgressColumn(), rich.progress.TimeElapsedColumn())
    from qra.core.compiled import on_compiling

    notice = "Compiling the engine. This takes up to a minute, and is done once."
    with (
        on_compiling(lambda: console.print(notice)),
        rich.progress.Progress(
            *columns, *extras, console=console, transient=True, disable=not console.is_terminal
        ) as bars,
    ):

        def start(stage: str, total: int) -> Callable[[float], None]:
            task = bars.add_task(stage, total=None if total == 1 else total)
            # Fractions that add up to a hair under the total would leave the bar running.
            return lambda done: bars.update(task, advance=done * (1 + 1e-9), total=total)

        yield start


def show_run(run: Run, out: Path) -> None:
    from qra.report.summary.run import summarise
    from qra.report.tables.sites import accidents
    from qra.report.tables.tunnels import categories
    from qra.report.tables.variants import variants_table
    from qra.report.text.conclusion import highest_receptors
    from qra.report.text.numbers import number

    console, summary = make_console(), summarise(run)
    results = summary["results"]
    console.print(summary["title"], style="bold")
    _show_people(run.study)
    if run.societal:
        headers = (
            "Length\nkm",
            "Expected deaths\nper year",
            "Most\ndeaths",
            "Deaths per year\nin worst km",
        )
        rows = {
            name: (
                result.get("length_m") and result["length_m"] / 1000,
                result["expected_deaths_per_year"],
                result["max_deaths"],
                (result.get("worst_kilometre") or {}).get("expected_deaths_per_year"),
            )
            for name, result in results.items()
        }
        console.print(make_table("", headers, ((name, *map(number, row)) for name, row in rows.items())))
    for name, tunnel in summary["tunnels"].items():
        if tunnel["categories"]:
            table = categories(tunnel)
            console.print(make_table(f"{name}\n{table.headers[0]}", table.headers[1:], table.rows))
    for name, site in summary["sites"].items():
        if site["accidents"]:
            table = accidents(site, MAX_ACCIDENTS)
            titles = [textwrap.fill(one, 9, break_long_words=False) for one in table.headers[2:]]
            console.print(make_table(name, titles, (row[1:] for row in table.rows), range(1, 2)))
            if len(site["accidents"]) > MAX_ACCIDENTS:
                console.print(f"The worst {MAX_ACCIDENTS}, of {len(site['accidents'])}: see accidents.csv.\n")
    if (table := variants_table(summary["variants"])).rows:
        titles = [textwrap.fill(one, 11, break_long_words=False) for one in table.headers]
        console.print(make_table(titles[0], titles[1:], table.rows, table.numeric))
    if run.study.receptors and len(results) <= MAX_COLUMNS:
        risks = (
            (receptor, *(number(result["individual_risk_per_year"][receptor]) for result in results.values()))
            for receptor in highest_receptors(run, MAX_RECEPTORS)
        )
        console.print(make_table("Individual risk\nper year", list(results), risks))
        if len(run.study.receptors) > MAX_RECEPTORS:
            console.print(f"Those at most risk, of {len(run.study.receptors)}: see receptors.csv.\n")
    elif run.study.receptors:
        console.print("Individual risk at the receptors is in receptors.csv.\n")
    if run.convergence:
        changes = run.convergence.changes
        figures = list(dict.fromkeys(figure for found in changes.values() for figure in found))
        moved = (
            (name, *(f"{found[f]:.2%}" if f in found else "–" for f in figures))
            for name, found in changes.items()
        )
        console.print(make_table("Change if\ntwice as fine", [f.replace("_", "\n") for f in figures], moved))
    show_warnings(run.warnings)
    _show_defaults(run.study, "The report lists them.")
    headline, *details = summary["conclusion"]
    console.print(headline, style="bold")
    for sentence in details:
        console.print(f"- {sentence}")
    console.print(f"\nReport: {out / 'report.html'}", soft_wrap=True)


def show_cache(cache: Cache | None) -> None:
    if cache and cache.hits:
        make_console().print(f"{cache.hits} of {cache.hits + cache.misses} tile(s) came from the cache.")
    if cache and cache.not_stored:
        make_console().print(
            f"{cache.not_stored} tile(s) were not cached: {cache.folder} is full or read-only. See `qra "
            "cache`."
        )


def show_check(study: LoadedStudy) -> None:
    console = make_console()
    rows = (
        (
            name,
            f"{source.centreline.length_m / 1000:,.2f}" if source.centreline else "–",
            str(len(source.effects)),
            f"{sum(one.people_within_reach[name] for one in study.population):,.0f}"
            if study.population
            else "–",
        )
        for name, source in study.sources.items()
    )
    console.print(make_table("", ("Length, km", "Outcomes", "People within reach"), rows))
    _show_people(study)
    show_warnings(study.document.warnings)
    _show_defaults(study, "A run lists them in its report.")
    count = len(study.document.warnings)
    console.print(
        f"{study.document.path} is valid" + (f", with {count} warning(s)." if count else "."), soft_wrap=True
    )


def _show_people(study: LoadedStudy) -> None:
    rows = [
        (
            one.layer.name,
            "–"
            if one.people_read is None
            else f"{one.people_read:,.0f}" + ("" if one.read_whole_file else " nearby"),
            f"{one.people_within_any_reach:,.0f}",
            one.understood_as,
        )
        for one in study.population
    ]
    if rows:
        make_console().print(
            make_table("Population", ("People read", "Within reach", "Read as"), rows, range(1, 3))
        )


def _show_defaults(study: LoadedStudy, where: str) -> None:
    statuses = [row["status"] for row in study.defaults.listed()]
    unverified, assumed = statuses.count("unverified"), statuses.count("our assumption")
    if unverified or assumed:
        make_console().print(
            f"This rests on {unverified} unverified default(s) and {assumed} of our assumptions. {where}\n"
        )


def make_table(
    corner: str, headers: Sequence[str], rows: Iterable[Sequence[str]], numeric: range | None = None
) -> Table:
    """`numeric` are the columns to align to the right. Default: all but the first."""
    table = Table(box=rich.box.SIMPLE_HEAD, padding=(0, 0, 0, 1))
    table.add_column(corner, overflow="fold")
    for index, header in enumerate(headers, 1):
        is_number = numeric is None or index in numeric
        table.add_column(header, justify="right" if is_number else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def show_warnings(warnings: Iterable[str]) -> None:
    console = make_console(stderr=True)
    for warning in warnings:
        console.print(say("Warning: {message}", message=warning) + "\n", style="yellow")
