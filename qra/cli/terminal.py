"""What the commands show: progress, short tables, warnings and the verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import rich.box
import rich.progress
from rich.console import Console
from rich.table import Table

if TYPE_CHECKING:
    from qra.study.load import Study
    from qra.study.run import Progress, Run


def _console(stderr: bool = False) -> Console:
    # Names are the user's own text: no markup, and no line break inside a path.
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


@contextmanager
def progress_bars() -> Iterator[Progress]:
    console = _console(stderr=True)
    columns = (rich.progress.TextColumn("{task.description}"), rich.progress.BarColumn())
    extras = (rich.progress.TaskProgressColumn(), rich.progress.TimeElapsedColumn())
    with rich.progress.Progress(
        *columns, *extras, console=console, transient=True, disable=not console.is_terminal
    ) as bars:

        def start(stage: str, total: int) -> Callable[[float], None]:
            task = bars.add_task(stage, total=None if total == 1 else total)
            return lambda done: bars.update(task, advance=done, total=total)

        yield start


def show_run(run: Run, out: Path) -> None:
    from qra.report.summary import summarise
    from qra.report.words import number

    console, summary = _console(), summarise(run)
    results = summary["results"]
    console.print(summary["title"], style="bold")
    if run.societal:
        headers = (
            "Length\nkm",
            "Expected deaths\nper year",
            "Most\ndeaths",
            "Worst kilometre\ndeaths per year",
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
        console.print(_table("", headers, ((name, *map(number, row)) for name, row in rows.items())))
    if run.study.receptors:
        risks = (
            (receptor, *(number(result["individual_risk_per_year"][receptor]) for result in results.values()))
            for receptor in run.study.receptors
        )
        console.print(_table("Individual risk per year", list(results), risks))
    if run.convergence:
        changes = run.convergence.changes
        figures = list(dict.fromkeys(figure for found in changes.values() for figure in found))
        moved = (
            (name, *(f"{found[f]:.2%}" if f in found else "–" for f in figures))
            for name, found in changes.items()
        )
        console.print(
            _table("Change at twice\nthe resolution", [f.replace("_", "\n") for f in figures], moved)
        )
    _show_warnings(run.warnings)
    headline, *details = summary["conclusion"]
    console.print(headline, style="bold", soft_wrap=True)
    for sentence in details:
        console.print(f"- {sentence}", soft_wrap=True)
    console.print(f"\nReport: {out / 'report.html'}", soft_wrap=True)


def show_check(study: Study) -> None:
    console = _console()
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
    console.print(_table("", ("Length, km", "Outcomes", "People within reach"), rows))
    _show_warnings(study.document.warnings)
    count = len(study.document.warnings)
    console.print(
        f"{study.document.path} is valid" + (f", with {count} warning(s)." if count else "."), soft_wrap=True
    )


def _table(corner: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    table = Table(box=rich.box.SIMPLE_HEAD)
    table.add_column(corner, overflow="fold")
    for header in headers:
        table.add_column(header, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def _show_warnings(warnings: Iterable[str]) -> None:
    console = _console(stderr=True)
    for warning in warnings:
        console.print(f"Warning: {warning}\n", style="yellow", soft_wrap=True)
