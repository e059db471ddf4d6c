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
from qra.core.language import format_number, say, translated

if TYPE_CHECKING:
    from qra.analysis.evaluation import Progress
    from qra.analysis.run import Run
    from qra.core.messages import Message
    from qra.report.job import Job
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

    notice = say("Compiling the engine. This takes up to a minute, and is done once.")
    with (
        on_compiling(lambda: console.print(notice)),
        rich.progress.Progress(
            *columns, *extras, console=console, transient=True, disable=not console.is_terminal
        ) as bars,
    ):

        def start(stage: Message, total: int) -> Callable[[float], None]:
            task = bars.add_task(translated(stage), total=None if total == 1 else total)
            # Fractions that add up to a hair under the total would leave the bar running.
            return lambda done: bars.update(task, advance=done * (1 + 1e-9), total=total)

        yield start


def show_job(job: Job, out: Path) -> None:
    from qra.report.text.library_names import naming

    console, run, cache = make_console(), job.run, job.cache
    show_warnings(job.notices)
    console.print(job.summary["title"], style="bold")
    _show_people(run.study)
    with naming(run.study):
        for item in _tables(run, job.summary):
            console.print(item)
    show_warnings(run.warnings)
    _show_defaults(run.study, say("The report lists them."))
    headline, *details = job.summary["conclusion"]
    console.print(headline, style="bold")
    for sentence in details:
        console.print(f"- {sentence}")
    console.print("\n" + say("Report: {path}", path=out / "report.html"), soft_wrap=True)
    if cache and cache.hits:
        total = cache.hits + cache.misses
        console.print(say("{count} of {total} tile(s) came from the cache.", count=cache.hits, total=total))
    if cache and cache.not_stored:
        console.print(
            say(
                "{count} tile(s) were not cached: {folder} is full or read-only. See `qra cache`.",
                count=cache.not_stored,
                folder=cache.folder,
            )
        )


def _tables(run: Run, summary: dict[str, Any]) -> Iterator[Table | str]:
    """The tables of a run, each with its note if it is cut short."""
    from qra.analysis.confidence.convergence import FIGURES
    from qra.report.tables.sites import accidents
    from qra.report.tables.tunnels import categories
    from qra.report.tables.variants import variants_table
    from qra.report.text.conclusion import highest_receptors
    from qra.report.text.numbers import number

    results, receptors = summary["results"], len(run.study.receptors)
    if run.societal:
        headers = (
            say("Length\nkm"),
            say("Expected deaths\nper year"),
            say("Most\ndeaths"),
            say("Residents' deaths\nin worst km") if run.study.roads else say("Deaths per year\nin worst km"),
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
        yield make_table("", headers, ((name, *map(number, row)) for name, row in rows.items()))
    for name, tunnel in summary["tunnels"].items():
        if tunnel["categories"]:
            table = categories(tunnel)
            yield make_table(f"{name}\n{table.headers[0]}", table.headers[1:], table.rows)
    for name, site in summary["sites"].items():
        if count := len(site["accidents"]):
            table = accidents(site, MAX_ACCIDENTS)
            yield make_table(
                name, _wrapped(table.headers[2:], 9), (row[1:] for row in table.rows), range(1, 2)
            )
            if count > MAX_ACCIDENTS:
                yield (
                    say("The worst {shown}, of {count}: see accidents.csv.", shown=MAX_ACCIDENTS, count=count)
                    + "\n"
                )
    if (table := variants_table(summary["variants"])).rows:
        corner, *titles = _wrapped(table.headers, 11)
        yield make_table(corner, titles, table.rows, table.numeric)
    if receptors and len(results) <= MAX_COLUMNS:
        risks = (
            (receptor, *(number(result["individual_risk_per_year"][receptor]) for result in results.values()))
            for receptor in highest_receptors(run, MAX_RECEPTORS)
        )
        yield make_table(say("Individual risk\nper year"), list(results), risks)
        if receptors > MAX_RECEPTORS:
            yield say("Those at most risk, of {count}: see receptors.csv.", count=receptors) + "\n"
    elif receptors:
        yield say("Individual risk at the receptors is in receptors.csv.") + "\n"
    if run.convergence:
        changes = run.convergence.changes
        figures = list(dict.fromkeys(figure for found in changes.values() for figure in found))
        moved = (
            (name, *(format_number(found[figure], ".2%") if figure in found else "–" for figure in figures))
            for name, found in changes.items()
        )
        titles = _wrapped([translated(FIGURES[figure][0]) for figure in figures], 7)
        yield make_table(say("Change if\ntwice as fine"), titles, moved)


def _wrapped(headers: Sequence[str], width: int) -> list[str]:
    return [textwrap.fill(header, width, break_long_words=False) for header in headers]


def show_check(study: LoadedStudy) -> None:
    from qra.report.text.numbers import kilometres

    console, path, warnings = make_console(), study.document.path, study.document.warnings
    rows = (
        (
            name,
            kilometres(source.centreline.length_m if source.centreline else None),
            str(len(source.effects)),
            _people(
                sum(loaded.people_within_reach[name] for loaded in study.population)
                if study.population
                else None
            ),
        )
        for name, source in study.sources.items()
    )
    console.print(make_table("", (say("Length, km"), say("Outcomes"), say("People within reach")), rows))
    _show_people(study)
    show_warnings(warnings)
    _show_defaults(study, say("A run lists them in its report."))
    console.print(
        say("{path} is valid, with {count} warning(s).", path=path, count=len(warnings))
        if warnings
        else say("{path} is valid.", path=path),
        soft_wrap=True,
    )


def _people(count: float | None) -> str:
    return "–" if count is None else format_number(count, ",.0f")


def _show_people(study: LoadedStudy) -> None:
    rows = []
    for loaded in study.population:
        read = _people(loaded.people_read)
        if loaded.people_read is not None and not loaded.read_whole_file:
            read = say("{count} nearby", count=read)
        rows.append(
            (
                loaded.layer.name,
                read,
                _people(loaded.people_within_any_reach),
                translated(loaded.understood_as),
            )
        )
    if rows:
        headers = say("People read"), say("Within reach"), say("Read as")
        make_console().print(make_table(say("Population"), headers, rows, range(1, 3)))


def _show_defaults(study: LoadedStudy, where: str) -> None:
    statuses = [row["status"] for row in study.defaults.listed()]
    unverified, assumed = statuses.count("unverified"), statuses.count("our assumption")  # not translated
    if unverified or assumed:
        text = say(
            "This rests on {unverified} unverified default(s) and {assumed} of our assumptions.",
            unverified=unverified,
            assumed=assumed,
        )
        make_console().print(f"{text} {where}\n")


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
