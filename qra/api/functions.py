"""The functions of the API. Each imports what it needs on first use, so that `import qra` is instant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from qra.api.results import Results
from qra.core.errors import QraError, issue_warnings
from qra.core.messages import in_english

if TYPE_CHECKING:
    from qra.api.objects import Study
    from qra.io.document import Document

FilePath: TypeAlias = str | PathLike[str]
AnyStudy: TypeAlias = "Study | Mapping[str, Any] | FilePath"


def init(target: FilePath = ".", *, example: str = "starter") -> Path:
    """Write a study that runs as it is, as `qra init` does, and return its path.

    Parameters
    ----------
    target : path
        A folder, or a path that ends in `.yaml`.
    example : text
        "starter", "itineraries", "tankers", "tunnel", "measures", "depot" or "basisnet".
    """
    from qra.study.examples import write_example

    return write_example(Path(target), example)


def check(study: AnyStudy) -> list[str]:
    """Read a study and all its files, and return its warnings. Bad input raises `QraError`.

    Parameters
    ----------
    study : Study, dict or path
        The study, its keys, or its file.
    """
    from qra.analysis.checks import check_study

    return list(map(str, check_study(_document(study)).document.warnings))


def run(
    study: AnyStudy,
    out: FilePath | None = None,
    *,
    step_m: float | None = None,
    convergence: bool = False,
    cache: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    lang: str = "en",
) -> Results:
    """Compute a study, as `qra run` does. Bad input raises `QraError`, and each warning is a `QraWarning`.

    Parameters
    ----------
    study : Study, dict or path
        The study, its keys, or its file.
    out : path, optional
        The folder for the results. Without it, no file is written.
    step_m : number, optional
        The longest distance between accident points, in place of the automatic choice.
    convergence : bool
        Compute everything again twice as finely, and report the change.
    cache : bool
        False neither reads nor writes the cache of consequences.
    workers : int, optional
        Start a local Dask cluster of that many processes.
    scheduler : text, optional
        The address of a Dask cluster that is running.
    lang : "en" or "fr"
        The language of the report.
    """
    from qra.report.job import run_job

    job = run_job(
        _document(study),
        None if out is None else Path(out),
        step_m=step_m,
        convergence=convergence,
        cache=cache,
        workers=workers,
        scheduler=scheduler,
        language=lang,
    )
    issue_warnings([*job.notices, *job.run.warnings])
    return Results(job.run)


def find_routes(
    study: AnyStudy,
    network: FilePath,
    out: FilePath,
    *,
    start: tuple[float, float] | None = None,
    end: tuple[float, float] | None = None,
    lang: str = "en",
) -> dict[str, Any]:
    """Search a road network for the safest route, as `qra route` does, and return the summary.

    Parameters
    ----------
    study : Study, dict or path
        The study whose traffic and population are used.
    network : path
        An OpenStreetMap extract, or any file of lines.
    out : path
        The folder for the results.
    start, end : (longitude, latitude), optional
        The ends of the trip. Without them, the risk of the whole network is mapped.
    lang : "en" or "fr"
        The language of the report.
    """
    from qra.core.language import check_language
    from qra.report.route_search import route_network

    summary, _ = route_network(
        _document(study), Path(network), start, end, Path(out), language=check_language(lang)
    )
    issue_warnings(summary["warnings"])
    return in_english(summary)


def analyse_bowties(
    file: AnyStudy, name: str | None = None, *, given: Mapping[str, object] | None = None
) -> list[dict[str, Any]]:
    """Quantify bow-ties, and return what `qra bowtie --json` prints.

    Parameters
    ----------
    file : Study, dict or path
        A bow-tie file, or a study, in which each use of a bow-tie is quantified.
    name : text, optional
        One of the study's bow-ties.
    given : dict, optional
        Attributes or exposures with which that bow-tie is evaluated alone, as `--set` gives them.
    """
    from qra.analysis.bowties import load_cases
    from qra.frequency.bowtie.analysis import analyse

    cases, warnings = load_cases(_document(file), name, given or {})
    issue_warnings(warnings)
    return in_english([analyse(case) for case in cases])


def analyse_trees(
    files: FilePath | Iterable[FilePath], *, mission_time_h: float = 8760.0
) -> dict[str, dict[str, Any]]:
    """Solve an Open-PSA model, and return what `qra tree --json` prints.

    Parameters
    ----------
    files : path, or several
        The XML files that make the model together.
    mission_time_h : number
        The time over which failure rates apply, in hours.
    """
    from qra.frequency.openpsa.analysis import analyse_model

    paths = [files] if isinstance(files, str | PathLike) else list(files)
    results, warnings = analyse_model(paths, mission_time_h=mission_time_h)
    issue_warnings(warnings)
    return in_english(results)


def analyse_effect(
    study: AnyStudy, name: str, *, weather: str = "D5", at_m: Iterable[float] | None = None
) -> dict[str, Any]:
    """Compute one effect in one weather class, and return what `qra effect --json` prints.

    Parameters
    ----------
    study : Study, dict or path
        The study that holds the effect. It needs no route.
    name : text
        The effect.
    weather : text
        The stability and the wind speed in m/s, such as "D5" or "F1.5".
    at_m : numbers, optional
        The distances downwind at which the intensity is given.
    """
    from qra.analysis.single_effect import describe, load_effect

    effect = describe(load_effect(_document(study), name, weather), None if at_m is None else list(at_m))
    issue_warnings(effect["warnings"])
    return in_english(effect)


def _document(study: AnyStudy) -> Path | Document:
    if isinstance(study, str | PathLike):
        return Path(study)
    from qra.api.objects import Study

    if isinstance(study, Mapping):
        study = Study(**{str(key): value for key, value in study.items()})
    if not isinstance(study, Study):
        raise QraError(
            "a value of the type {kind} is not a study. Give a qra.Study, a dictionary of its keys, or the "
            "path of its file.",
            kind=type(study).__name__,
        )
    return study._as_document()
