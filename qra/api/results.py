"""The results of a run, as tables, map layers and figures. Each is made when it is asked for."""

from __future__ import annotations

from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from qra.core.errors import QraError, issue_warnings, suggestion
from qra.core.messages import in_english

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from qra.analysis.run import Run


class Results:
    """What `qra.run` returns. In every table, `name` is the route or installation."""

    def __init__(self, computed: Run) -> None:
        self._run = computed

    def __repr__(self) -> str:
        return f"<qra.Results of {self._run.study.title!r}>"  # not translated

    def _repr_html_(self) -> str:
        from qra.report.html.notebook import results_as_html

        return results_as_html(self._run)

    @property
    def conclusion(self) -> str:
        """The verdict in plain words, one sentence or finding to a line."""
        return "\n".join(self.summary()["conclusion"])

    @property
    def warnings(self) -> list[str]:
        """What the study's author should look at, in English."""
        return list(map(str, self._run.warnings))

    def summary(self) -> dict[str, Any]:
        """The content of summary.json, less its list of files."""
        from qra.report.summary.run import summarise

        return in_english(summarise(self._run))

    def totals(self) -> DataFrame:
        """Length, expected deaths, most deaths and the risk-averse measure."""
        from qra.report.tables import frames

        return frames.totals(self._run)

    def outcomes(self) -> DataFrame:
        """Frequency, expected deaths and most deaths of each outcome."""
        from qra.report.tables import frames

        return frames.outcomes(self._run)

    def comparisons(self) -> DataFrame:
        """The ratio, verdict and dominance of each pair of routes."""
        from qra.report.tables import frames

        return frames.comparisons(self._run)

    def criteria(self) -> DataFrame:
        """The highest ratio to each acceptability line, and the areas between curve and line."""
        from qra.report.tables import frames

        return frames.criteria(self._run)

    def accidents(self) -> DataFrame:
        """The accidents of the sites, with their class, gravity and cell of the MMR grid."""
        from qra.report.tables import frames

        return frames.accidents(self._run)

    def receptors(self) -> DataFrame:
        """Individual risk and the frequency of being reached, by receptor and outcome."""
        from qra.report.tables import frames

        return frames.receptors(self._run)

    def explain(
        self,
        name: str | None = None,
        *,
        from_km: float | None = None,
        to_km: float | None = None,
        km: float | None = None,
        receptor: str | None = None,
    ) -> DataFrame:
        """The accidents that make up expected deaths, or the risk at a receptor, as in `qra explain`.

        Parameters
        ----------
        name : text, optional
            One route, installation or sum. By default, all of them.
        from_km, to_km : number, optional
            A stretch of that route.
        km : number, optional
            The segment at this chainage.
        receptor : text, optional
            Explain the individual risk at this receptor, and not expected deaths.
        """
        from qra.report.tables.breakdown import breakdown_frame, risk_breakdown

        return breakdown_frame(
            self._run.study, risk_breakdown(self._run).answer(name, from_km, to_km, km, receptor)
        )

    def fn(
        self, of: Literal["total", "outcome", "worst-kilometre", "tunnels", "bands"] = "total"
    ) -> DataFrame:
        """F-N curves: the yearly frequency of `deaths` or more.

        Parameters
        ----------
        of : text
            "total" for each route or installation, "outcome" for each of its effects, "worst-kilometre",
            "tunnels" for each ADR category, or "bands" for the percentiles of an uncertain study.
        """
        from qra.report.tables import frames

        kinds = {
            "total": frames.fn_totals,
            "outcome": frames.fn_by_outcome,
            "worst-kilometre": frames.fn_worst_kilometre,
            "tunnels": frames.fn_categories,
            "bands": frames.fn_bands,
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

        return _shown_in_notebooks(plot_map(self._run))

    def plot_fn(self, of: Literal["total", "outcome"] = "total") -> Figure:
        """The figure of the F-N curves.

        Parameters
        ----------
        of : text
            "total" for the totals, with the worst stretches and the acceptability lines, or "outcome".
        """
        from qra.report.plots.fn_curves import plot_fn, plot_fn_by_outcome

        if not self._run.societal:
            raise QraError("this study has no F-N curve to plot. Add a `population`.")
        return _shown_in_notebooks(_choose(of, {"total": plot_fn, "outcome": plot_fn_by_outcome})(self._run))

    def write(self, out: str | PathLike[str], *, lang: str = "en") -> None:
        """Write all the files of `qra run` to a folder, in place of earlier results.

        Parameters
        ----------
        out : path
            The folder.
        lang : "en" or "fr"
            The language of the report.
        """
        from qra.report.folder import write_results

        issue_warnings(write_results(self._run, Path(out), language=lang))


def _choose(kind: str, kinds: dict[str, Any]) -> Any:
    if kind not in kinds:
        raise QraError("there are no curves of '{kind}'. {cure}", kind=kind, cure=suggestion(kind, kinds))
    return kinds[kind]


def _shown_in_notebooks(figure: Figure) -> Figure:
    """A figure that pyplot did not make shows in a notebook only if it can draw itself."""
    from qra.report.plots.gallery import as_png

    figure._repr_png_ = partial(as_png, figure)  # type: ignore[attr-defined]
    return figure
