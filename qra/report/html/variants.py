"""The report's chapter on the variants."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from qra.analysis.variants.run import VariantRun
from qra.report.folder_files import file_stems
from qra.report.plots.gallery import Embed
from qra.report.plots.variants import plot_difference, plot_variant_fn
from qra.report.tables.variants import variant_details, variants_table
from qra.report.text.table import Data
from qra.report.text.variants import money, variant_sentences


def variants_chapter(runs: Mapping[str, VariantRun], variants: Data, embed: Embed) -> dict[str, Any] | None:
    """What variants.html.jinja takes as `variants_chapter`. `variants` is their summary."""
    sections, stems = [], file_stems(variants)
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
