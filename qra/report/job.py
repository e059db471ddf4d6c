"""A whole job, as the command and the API both do it: read a study, compute it and write its results."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from qra.core.language import check_language
from qra.core.messages import Message

if TYPE_CHECKING:
    from qra.analysis.evaluation import Progress
    from qra.analysis.run import Run
    from qra.io.document import Document
    from qra.io.storage.cache import Cache


class Job(NamedTuple):
    run: Run
    cache: Cache | None  # as this run used it
    summary: dict[str, Any]  # in the report's language; empty if nothing was written
    notices: list[str]  # from writing the folder


def run_job(
    study: Path | Document,
    out: Path | None = None,
    *,
    step_m: float | None = None,
    convergence: bool = False,
    cache: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    language: str = "en",
    progress: Progress | None = None,
) -> Job:
    """With no `out`, nothing is written, and the libraries that draw and write are not even imported."""
    from qra.analysis.evaluation import silent
    from qra.analysis.run import run_study
    from qra.analysis.sweeping import computing
    from qra.study.load import load_study

    check_language(language)
    progress = progress or silent
    advance = progress(Message("Reading the study"), 1)
    loaded = load_study(study, step_m)
    if out is not None:
        from qra.report.folder import check_folder, write_results
        from qra.report.summary.run import summarise_in

        check_folder(loaded, out)
    advance(1)
    with computing(cache, workers, scheduler) as used:
        run = run_study(loaded, convergence, progress)
    if out is None:
        return Job(run, used, {}, [])
    advance = progress(Message("Writing the results"), 1)
    summaries = summarise_in(run, language)
    notices = write_results(run, out, language=language, summaries=summaries)
    advance(1)
    return Job(run, used, summaries[language], notices)
