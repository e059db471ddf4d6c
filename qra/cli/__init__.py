"""The `qra` command. Each sub-command imports what it needs, so that help is instant."""

import shlex
import signal
import sys
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from qra.cli.apr import apr
from qra.cli.bowtie import bowtie
from qra.cli.cache import NoCache, Scheduler, Workers, cache
from qra.cli.effect import effect
from qra.cli.explain import explain
from qra.cli.language import Language
from qra.cli.library import library
from qra.cli.rose import rose
from qra.cli.route import StudyPath, route
from qra.cli.schema import schema
from qra.cli.start import as_whole_process, loading_libraries, reuse_freed_memory
from qra.cli.tree import tree
from qra.core.errors import QraError, printable
from qra.core.language import say
from qra.core.messages import Message
from qra.version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"qra {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Quantitative risk of dangerous-goods transport: contours, F-N curves and a verdict between routes."""


@app.command()
def run(
    study: StudyPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")] = Path("results"),
    step_m: Annotated[
        float | None,
        typer.Option(
            metavar="METRES", help="Longest distance between accident points. Default: from the effects."
        ),
    ] = None,
    convergence: Annotated[
        bool, typer.Option("--convergence", help="Compute again twice as finely, and report the change.")
    ] = False,
    language: Language = "en",
    no_cache: NoCache = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Compute a study, and write its maps, curves and report."""
    with loading_libraries():
        import_module("qra.report.folder")  # and with it all that a job needs
        from qra.cli import terminal
        from qra.report.job import run_job

    with terminal.progress_bars() as progress:
        job = run_job(
            study,
            out,
            step_m=step_m,
            convergence=convergence,
            cache=not no_cache,
            workers=workers,
            scheduler=scheduler,
            language=language,
            progress=progress,
        )
    terminal.show_job(job, out)


@app.command()
def check(study: StudyPath, language: Language = "en") -> None:
    """Read a study and its files, and report what is wrong. Computes no risk."""
    from qra.cli import terminal

    with loading_libraries():
        from qra.analysis.checks import check_study

    terminal.show_check(check_study(study))


@app.command()
def init(
    target: Annotated[Path, typer.Argument(help="A folder, or a path that ends in .yaml.")] = Path(),
    example: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="starter, itineraries, tankers, tunnel, measures, depot or basisnet."
        ),
    ] = "starter",
) -> None:
    """Write a commented study that runs as it is."""
    from qra.study.examples import write_example

    study = write_example(target, example)
    command = f"qra run {shlex.quote(study.as_posix())} --out results"  # not translated
    print(say("Wrote {study}. Edit it, then run: {command}", study=study, command=command))


for command in (explain, route, effect, library, rose, bowtie, tree, apr, schema, cache):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A name that the terminal cannot show is no failure.
            stream.reconfigure(errors="backslashreplace")
    # A polite kill unwinds as Ctrl-C does, and so leaves no half-written files behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    reuse_freed_memory()
    with ExitStack() as language:  # `--lang` puts its language here
        try:
            app(prog_name="qra", obj=language)
        except QraError as error:
            _fail(error.message)
        except MemoryError:
            _fail(
                Message(
                    "there is not enough memory. Close other programs, coarsen `resolution`, or run fewer "
                    "routes at once."
                )
            )


def _fail(message: Message) -> NoReturn:
    print(printable(say("Error: {message}", message=message)), file=sys.stderr)
    sys.exit(2)


def program() -> None:
    """The entry point: `main`, in a process of its own."""
    as_whole_process(main)
