"""The files of a run's results."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from qra.analysis.confidence.uncertainty import is_uncertain
from qra.analysis.run import Run
from qra.core.compiled import thread_count
from qra.core.forking import start_forked
from qra.core.language import use_language
from qra.report.export import gis
from qra.report.export.csv_files import csv_bytes
from qra.report.export.docx.document import dossier
from qra.report.export.kml import contours_kml
from qra.report.export.qgis_styles import write_styles
from qra.report.export.variants import variant_curves, variant_files
from qra.report.export.xlsx.workbook import workbook
from qra.report.folder_files import check_names, replace_results
from qra.report.html.page import render_report
from qra.report.plots.gallery import Plot, figure_files, figure_names
from qra.report.summary.run import map_files, summarise_in
from qra.report.summary.variants import CURVES_FILE
from qra.report.tables import frames as tables
from qra.report.text.library_names import naming
from qra.study.load import LoadedStudy

Table = Callable[[Run], pd.DataFrame]
TABLES = {
    "fn.csv": tables.fn_totals,
    "fn-by-outcome.csv": tables.fn_by_outcome,
    "fn-worst-kilometre.csv": tables.fn_worst_kilometre,
    "receptors.csv": tables.receptors,
}
LAYERS, CONTOURS, WORKBOOK = "risk.gpkg", "contours.kml", "tables.xlsx"
REPORT, DOSSIER = "report.html", "report.docx"


def _tables(study: LoadedStudy) -> dict[str, Table]:
    has_tunnels = any(road.tunnels for road in study.roads.values())
    more = (
        ("fn-tunnels.csv", tables.fn_categories, has_tunnels),
        ("accidents.csv", tables.accidents, study.sites),
        ("profile.csv", tables.profile, study.routes and study.population),
        ("fn-bands.csv", tables.fn_bands, study.population and is_uncertain(study)),
    )
    return {**TABLES, **{name: build for name, build, wanted in more if wanted}}


def check_folder(study: LoadedStudy, folder: Path) -> None:
    """Call this before the run, so that a folder that cannot take the results costs no time."""
    # The other figures depend on the results.
    stems = ["map", *(["fn", "fn-by-outcome"] if study.population else [])]
    figures = [name for stem in stems for name in figure_names(stem)]
    documents = [LAYERS, CONTOURS, WORKBOOK, REPORT, DOSSIER]
    check_names([*_tables(study), *map_files(study).values(), *documents, *figures], folder)


def write_results(
    run: Run,
    folder: Path,
    *,
    language: str = "en",
    summaries: Mapping[str, dict[str, Any]] | None = None,
    more_files: Mapping[str, bytes] | None = None,
    more_plots: Mapping[str, Plot] | None = None,
) -> list[str]:
    """Write every file of a run, and return notices for the user.

    Only the documents and figures are in `language`: files of data are always in English.
    `summaries` are those of `summarise_in`, if the caller needs them too, or adds to them.
    `more_plots` go into the report, and beside it as STEM.png.
    """
    summaries = summaries or summarise_in(run, language)
    summary, spoken = summaries["en"], summaries[language]
    with use_language("en"):
        frames = {name: build(run) for name, build in _tables(run.study).items()}
    with use_language(language), naming(run.study):
        report = render_report(run, spoken, more_plots)
        files = {
            **(more_files or {}),
            **{f"{stem}.png": report.pictures[stem].png for stem in more_plots or ()},
            **figure_files(report.pictures),
            REPORT: report.html.encode(),
        }
        documents = {
            WORKBOOK: partial(workbook, run, spoken, {**frames, CURVES_FILE: variant_curves(run.variants)}),
            DOSSIER: partial(dossier, report.html, report.drawings, run.study.title),
            CONTOURS: partial(contours_kml, run),
        }
        makers = documents | {name: partial(csv_bytes, frame) for name, frame in frames.items()}
        # They are made on the spare cores while the rest is written.
        with start_forked(list(makers.values()), thread_count()) as finish:
            made = cache(lambda: dict(zip(makers, finish(), strict=True)))

            def write_document(name: str, path: Path) -> None:
                path.write_bytes(made()[name])

            writers: dict[str, Callable[[Path], object]] = {
                **_data_writers(run),
                **{name: partial(Path.write_bytes, data=content) for name, content in files.items()},
                **{name: partial(write_document, name) for name in (*frames, *documents)},
            }
            return replace_results(folder, summary, writers, [file.path for file in run.inputs])


def _data_writers(run: Run) -> dict[str, Callable[[Path], object]]:
    def write_layers(path: Path) -> None:
        with gis.unsynced():
            with use_language("en"):
                layers = gis.write_geopackage(run, path)
            write_styles(layers, run.study.grid, path)

    return {
        **variant_files(run.variants),
        **{file: partial(gis.write_raster, run.rasters[name]) for name, file in map_files(run.study).items()},
        LAYERS: write_layers,
    }
