"""Warnings about input that can be computed, but is more often a slip than meant.

The limits are our assumptions, set well beyond ordinary studies. They change no result.
"""

from collections.abc import Mapping

import numpy as np
import shapely

from qra.core.frame import Frame
from qra.core.messages import listing
from qra.io.document import Document, Key
from qra.io.vectors.reading import Features
from qra.population.layer import Layer
from qra.risk.source import Source

BOW_WORTH_A_WORD_M = 3.0
SHORTEST_REACH_M = 2.0
DENSEST_PER_KM2, DENSE_OVER_M2 = 300_000, 5000  # a building may be denser, a neighbourhood not
STRONGEST = {
    "heat_flux_kw_m2": (1000, "W/m²"),
    "overpressure_kpa": (5000, "Pa"),
    "concentration_ppm": (1e6, "mg/m³"),
}


def warn_of_frequencies(
    document: Document, sources: Mapping[str, Source], section: str | None = None
) -> None:
    for name, source in sources.items():
        key, totals = (section or f"{source.kind}s", name), source.frequency_per_year.sum((0, 2))
        if not totals.any():
            document.warn(key, "no accident ever happens here. Check its rates, traffic and probabilities.")
        elif totals.max() > 1:
            effect = source.effects[totals.argmax()]
            document.warn(
                key,
                "'{effect}' happens {highest:.3g} times a year. Look for a lost minus sign, as in 1e5 for "
                "1e-5.",
                effect=effect,
                highest=totals.max(),
            )


def warn_of_cargoes(document: Document, cargoes: Mapping[str, set[str]]) -> None:
    """`cargoes` are those that each route of vehicles names."""
    every = set().union(*cargoes.values())
    for name, own in cargoes.items():
        if own != every:
            document.warn(
                ("routes", name, "vehicles_per_year"),
                "other routes also carry {names}, so the comparison is not of like with like. Add the "
                "traffic, or 0 if there is none.",
                names=listing(sorted(every - own)),
            )


def warn_of_intensity(document: Document, key: Key, column: str, highest: float) -> None:
    limit, other_unit = STRONGEST.get(column, (np.inf, ""))
    if highest > limit:
        document.warn(
            (*key, column),
            "{highest:g} is very high. If these are in {other_unit}, convert them.",
            highest=highest,
            other_unit=other_unit,
        )


def warn_of_reach(document: Document, key: Key, reach_m: float) -> None:
    if reach_m == 0:
        document.warn(key, "this effect kills nobody at any distance. Check its values and their units.")
    elif reach_m < SHORTEST_REACH_M:
        document.warn(
            key,
            "this effect reaches only {reach_m:.2g} m. Check that its distances are in metres.",
            reach_m=reach_m,
        )


def warn_of_density(document: Document, key: Key, layer: Layer) -> None:
    patches = layer.people.patches
    dense = (patches.density * 1e6 > DENSEST_PER_KM2) & (patches.people > DENSE_OVER_M2 * patches.density)
    if dense.any() and layer.time_share is None:
        document.warn(
            key,
            "{count} cell(s) or polygon(s) hold up to {highest:,.0f} people per km². Check that they are "
            "counts for each, and not a total or a code for missing data.",
            count=dense.sum(),
            highest=patches.density[dense].max() * 1000000.0,
        )


def warn_of_long_edges(document: Document, key: Key, lines: Features, frame: Frame) -> None:
    """A GIS draws an edge straight in its own system; on the ground, that is a curve."""
    points, owner = shapely.get_coordinates(shapely.get_parts(lines.shapes), return_index=True)
    placed, middles = (frame.place(one, lines.crs) for one in (points, (points[1:] + points[:-1]) / 2))
    along, aside = placed[1:] - placed[:-1], middles - placed[:-1]
    bows_m = np.abs(along[:, 0] * aside[:, 1] - along[:, 1] * aside[:, 0]) / np.hypot(*along.T).clip(1e-9)
    if (bow_m := bows_m[owner[1:] == owner[:-1]].max(initial=0)) > BOW_WORTH_A_WORD_M:
        document.warn(
            key,
            "between two of its points the route is taken straight on the ground, up to {bow_m:,.0f} m from "
            "the line that a map in {name} draws. Add points along its longest edges.",
            bow_m=bow_m,
            name=lines.crs.name,
        )
