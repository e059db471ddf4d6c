"""The files of a run's results."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from qra.report import gis, tables
from qra.report.csv_files import write_csv
from qra.report.html import render_report
from qra.report.language import speaking
from qra.report.ownership import check_names, replace_results
from qra.report.summary import map_files, summarise
from qra.report.variant_outputs import variant_files
from qra.study.load import Study
from qra.study.run import Run
from qra.study.uncertainty import is_uncertain

Table = Callable[[Run], pd.DataFrame]
TABLES = {
    "fn.csv": tables.fn_totals,
    "fn-by-outcome.csv": tables.fn_by_outcome,
    "fn-worst-kilometre.csv": tables.fn_worst_kilometre,
    "receptors.csv": tables.receptors,
}
LAYERS, REPORT = "risk.gpkg", "report.html"


def _tables(study: Study) -> dict[str, Table]:
    has_tunnels = any(road.tunnels for road in study.roads.values())
    more = (
        ("fn-tunnels.csv", tables.fn_categories, has_tunnels),
        ("accidents.csv", tables.accidents, study.sites),
        ("profile.csv", tables.profile, study.routes and study.population),
        ("fn-bands.csv", tables.fn_bands, study.population and is_uncertain(study)),
    )
    return {**TABLES, **{name: build for name, build, wanted in more if wanted}}


def check_folder(study: Study, folder: Path) -> None:
    """Before the run, so that a folder that cannot take the results costs no time."""
    check_names([*_tables(study), *map_files(study).values(), LAYERS, REPORT], folder)


def write_results(
    run: Run,
    folder: Path,
    more_files: Mapping[str, bytes] | None = None,
    more_summary: Mapping[str, Any] | None = None,
    language: str = "en",
) -> list[str]:
    """Returns notices for the user."""
    summary = summarise(run) | dict(more_summary or {})
    with speaking(language):
        report = render_report(run, summary if language == "en" else summary | summarise(run))

    def write_table(build: Table, path: Path) -> None:
        write_csv(build(run), path)

    writers: dict[str, Callable[[Path], object]] = {
        **{name: partial(Path.write_bytes, data=content) for name, content in (more_files or {}).items()},
        **variant_files(run.variants),
        **{name: partial(write_table, build) for name, build in _tables(run.study).items()},
        **{file: partial(gis.write_raster, run.rasters[name]) for name, file in map_files(run.study).items()},
        LAYERS: partial(gis.write_geopackage, run),
        REPORT: lambda path: path.write_text(report.html, encoding="utf-8"),
    }
    return replace_results(folder, summary, writers, [one.path for one in run.inputs])
