"""The Python API. Heavy libraries are imported on first use, so that `import qra` is instant."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from qra.core.errors import QraError, QraWarning, suggestion

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from qra.analysis.run import Run


def init(target: str | PathLike[str] = ".", *, example: str = "starter") -> Path:
    """Write a runnable study into a folder, or to a `.yaml` path, and return its path."""
    from qra.study.examples import write_example

    return write_example(Path(target), example)


def check(study: str | PathLike[str]) -> list[str]:
    """Read a study and all its files, and return the warnings. Raises `QraError` on bad input."""
    from qra.analysis.checks import check_study

    return check_study(Path(study)).document.warnings


def run(
    study: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    step_m: float | None = None,
    convergence: bool = False,
    cache: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    lang: str = "en",
) -> Results:
    """Compute a study, and write its results to the folder `out` if one is given.

    `step_m` is the longest distance between accident points, in place of the automatic choice.
    `convergence` computes everything again twice as finely, and reports the change.
    `cache=False` leaves the cache of consequences alone. `workers` starts a local Dask cluster of that
    many processes, and `scheduler` is the address of one that is running.
    `lang` is the language of the report: "en" or "fr".
    Raises `QraError` on bad input, and issues a `QraWarning` for each warning.
    """
    from qra.analysis.computing import computing
    from qra.analysis.run import run_study
    from qra.core.language import check_language
    from qra.study.load import load_study

    check_language(lang)
    loaded = load_study(Path(study), step_m)
    with computing(cache, workers, scheduler):
        results = Results(run_study(loaded, convergence))
    if out is not None:
        results.write(out, lang=lang)
    _issue(results.warnings)
    return results


def find_routes(
    study: str | PathLike[str],
    network: str | PathLike[str],
    out: str | PathLike[str],
    *,
    start: tuple[float, float] | None = None,
    end: tuple[float, float] | None = None,
    lang: str = "en",
) -> dict[str, Any]:
    """Search a road network between two (longitude, latitude), or else map its risk, as `qra route` does.

    It writes to the folder `out`, and returns the content of its summary.json.
    Raises `QraError` on bad input, and issues a `QraWarning` for each warning.
    """
    from qra.core.language import check_language
    from qra.report.route_search import route_network

    summary, _ = route_network(
        Path(study), Path(network), start, end, Path(out), language=check_language(lang)
    )
    _issue(summary["warnings"])
    return summary


def analyse_bowties(
    file: str | PathLike[str], name: str | None = None, *, given: Mapping[str, object] | None = None
) -> list[dict[str, Any]]:
    """Quantify a bow-tie file, or each use of a study's bow-ties, as `qra bowtie --json` does.

    `name` chooses one of a study's bow-ties. With `given` attributes or exposures, it is evaluated alone.
    Raises `QraError` on bad input, and issues a `QraWarning` for each warning.
    """
    from qra.analysis.bowties import load_cases
    from qra.frequency.bowtie.analysis import analyse

    cases, found = load_cases(Path(file), name, given or {})
    _issue(found)
    return [analyse(case) for case in cases]


def analyse_trees(
    files: str | PathLike[str] | Iterable[str | PathLike[str]], *, mission_time_h: float = 8760.0
) -> dict[str, dict[str, Any]]:
    """Solve the Open-PSA model that these files make together, as `qra tree --json` does.

    Raises `QraError` on bad input, and issues a `QraWarning` for each warning.
    """
    from qra.frequency.openpsa.analysis import analyse_model

    paths = [files] if isinstance(files, str | PathLike) else list(files)
    results, found = analyse_model(paths, mission_time_h=mission_time_h)
    _issue(found)
    return results


def analyse_effect(
    study: str | PathLike[str], name: str, *, weather: str = "D5", at_m: Iterable[float] | None = None
) -> dict[str, Any]:
    """One effect of a study in one weather class, as `qra effect --json` gives it.

    Raises `QraError` on bad input, and issues a `QraWarning` for each warning.
    """
    from qra.analysis.single_effect import describe, load_effect

    found = describe(load_effect(Path(study), name, weather), None if at_m is None else list(at_m))
    _issue(found["warnings"])
    return found


def _issue(found: Iterable[str]) -> None:
    for warning in found:
        warnings.warn(warning, QraWarning, stacklevel=3)


class Results:
    """What `run` returns. In every table, `name` is the route or installation."""

    def __init__(self, computed: Run) -> None:
        self._run = computed

    def __repr__(self) -> str:
        return f"<qra.Results of {self._run.study.title!r}>"

    @property
    def conclusion(self) -> str:
        """The verdict in plain words, one sentence or finding to a line."""
        return "\n".join(self.summary()["conclusion"])

    @property
    def warnings(self) -> list[str]:
        return self._run.warnings

    def summary(self) -> dict[str, Any]:
        """The content of summary.json, less its list of files."""
        from qra.report.summary.run import summarise

        return summarise(self._run)

    def totals(self) -> DataFrame:
        """Length, expected deaths, most deaths and the risk-averse measure."""
        from qra.report.tables import frames as tables

        return tables.totals(self._run)

    def outcomes(self) -> DataFrame:
        """Frequency, expected deaths and most deaths of each outcome."""
        from qra.report.tables import frames as tables

        return tables.outcomes(self._run)

    def comparisons(self) -> DataFrame:
        """The ratio, verdict and dominance of each pair of routes."""
        from qra.report.tables import frames as tables

        return tables.comparisons(self._run)

    def criteria(self) -> DataFrame:
        """The highest ratio to each acceptability line, and the areas between curve and line."""
        from qra.report.tables import frames as tables

        return tables.criteria(self._run)

    def accidents(self) -> DataFrame:
        """The accidents of the sites, with their class, gravity and cell of the MMR grid."""
        from qra.report.tables import frames as tables

        return tables.accidents(self._run)

    def receptors(self) -> DataFrame:
        """Individual risk and the frequency of being reached, by receptor and outcome."""
        from qra.report.tables import frames as tables

        return tables.receptors(self._run)

    def explain(
        self,
        name: str | None = None,
        *,
        from_km: float | None = None,
        to_km: float | None = None,
        km: float | None = None,
        receptor: str | None = None,
    ) -> DataFrame:
        """The accidents that make up expected deaths, or the risk at a receptor, as in `qra explain`."""
        from qra.report.html.breakdown import tracer_of
        from qra.report.tables.breakdown import frame_of

        return frame_of(self._run.study, tracer_of(self._run).answer(name, from_km, to_km, km, receptor))

    def fn(
        self, of: Literal["total", "outcome", "worst-kilometre", "tunnels", "bands"] = "total"
    ) -> DataFrame:
        """F-N curves: the yearly frequency of `deaths` or more."""
        from qra.report.tables import frames as tables

        kinds = {
            "total": tables.fn_totals,
            "outcome": tables.fn_by_outcome,
            "worst-kilometre": tables.fn_worst_kilometre,
            "tunnels": tables.fn_categories,
            "bands": tables.fn_bands,
        }
        return _choose(of, kinds)(self._run)

    def contours(self) -> GeoDataFrame:
        """For each level, the area where individual risk is at least that."""
        from qra.report.export import gis

        return gis.contours(self._run)

    def segments(self) -> GeoDataFrame:
        """The elementary segments of the routes, with their frequencies and expected deaths."""
        from qra.report.export import gis

        return gis.segments(self._run)

    def plot_map(self) -> Figure:
        """Iso-risk contours over the population."""
        from qra.report.plots.maps.individual_risk import plot_map

        return plot_map(self._run)

    def plot_fn(self, of: Literal["total", "outcome"] = "total") -> Figure:
        """F-N curves: totals with the worst stretches and the acceptability lines, or by outcome."""
        from qra.report.plots.fn_curves import plot_fn, plot_fn_by_outcome

        if not self._run.societal:
            raise QraError("this study has no F-N curve to plot. Add a `population`.")
        return _choose(of, {"total": plot_fn, "outcome": plot_fn_by_outcome})(self._run)

    def write(self, out: str | PathLike[str], *, lang: str = "en") -> None:
        """Write all the files of `qra run` to a folder, in place of earlier results."""
        from qra.report.folder import write_results

        _issue(write_results(self._run, Path(out), language=lang))


def _choose(kind: str, kinds: dict[str, Any]) -> Any:
    if kind not in kinds:
        raise QraError("there are no curves of '{kind}'. {cure}", kind=kind, cure=suggestion(kind, kinds))
    return kinds[kind]
