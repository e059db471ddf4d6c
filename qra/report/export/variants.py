"""The variants' files: their F-N curves, and their maps of the change in individual risk."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from qra.analysis.variants.run import VariantRun
from qra.report.export.csv_files import csv_bytes
from qra.report.export.gis import write_raster
from qra.report.summary.variants import CURVES_FILE, difference_files


def variant_files(runs: Mapping[str, VariantRun]) -> dict[str, Callable[[Path], object]]:
    """Each path in the results, and what writes it."""
    maps = difference_files({key: run.variant for key, run in runs.items()})
    holds = "individual risk: variant less base"  # not translated
    writers = {
        file: partial(write_raster, runs[key].differences[name].raster, holds=holds)
        for (key, name), file in maps.items()
    }
    return (
        {CURVES_FILE: lambda path: path.write_bytes(csv_bytes(variant_curves(runs))), **writers}
        if runs
        else {}
    )


def variant_curves(runs: Mapping[str, VariantRun]) -> pd.DataFrame:
    rows = [
        (key, name, *step)
        for key, run in runs.items()
        for name, curve in run.after.curves.items()
        for step in zip(*curve.steps, strict=True)
    ]
    return pd.DataFrame(rows, columns=["variant", "name", "deaths", "frequency_per_year"])
