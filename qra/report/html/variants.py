"""The variants' files, and their chapter of the report."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from qra.analysis.variants.run import VariantRun
from qra.report.export.csv_files import write_csv
from qra.report.export.gis import write_raster
from qra.report.file_names import stems_of
from qra.report.plots.gallery import Embed
from qra.report.plots.variants import plot_difference, plot_variant_fn
from qra.report.summary.variants import CURVES_FILE, difference_files
from qra.report.tables.text_table import Data
from qra.report.tables.variants import variant_details, variants_table
from qra.report.text.variants import money, variant_sentences


def variant_files(runs: Mapping[str, VariantRun]) -> dict[str, Callable[[Path], None]]:
    """Each path in the results, and what writes it."""
    maps = difference_files({key: run.variant for key, run in runs.items()})
    writers = {
        file: partial(
            write_raster, runs[key].differences[name].raster, holds="individual risk: variant less base"
        )
        for (key, name), file in maps.items()
    }
    return {CURVES_FILE: partial(_write_curves, runs), **writers} if runs else {}


def _write_curves(runs: Mapping[str, VariantRun], path: Path) -> None:
    write_csv(variant_curves(runs), path)


def variant_curves(runs: Mapping[str, VariantRun]) -> pd.DataFrame:
    rows = [
        (key, name, *step)
        for key, run in runs.items()
        for name, curve in run.after.curves.items()
        for step in zip(*curve.steps, strict=True)
    ]
    return pd.DataFrame(rows, columns=["variant", "name", "deaths", "frequency_per_year"])


def variants_chapter(runs: Mapping[str, VariantRun], variants: Data, embed: Embed) -> dict[str, Any] | None:
    """What variants.html.jinja takes as `variants_chapter`. `variants` is their summary."""
    sections, stems = [], stems_of(variants)
    for (key, variant), sentence in zip(variants.items(), variant_sentences(variants), strict=True):
        plots = {"map": plot_difference, "fn": plot_variant_fn}
        cost = variant["cost_per_year"]
        sections.append(
            {
                "name": key,
                "sentence": sentence,
                "cost": None if cost is None else money(cost, variant),
                "tables": variant_details(variant),
                "figures": {
                    name: embed(f"variant-{name}-{stems[key]}", partial(plot, runs[key]))
                    for name, plot in plots.items()
                },
            }
        )
    return {"table": variants_table(variants), "sections": sections} if sections else None
