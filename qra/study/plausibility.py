"""Warnings about input that can be computed, but is more often a slip than meant.

The limits are our assumptions, set well beyond ordinary studies. They change no result.
"""

from collections.abc import Mapping

import numpy as np
import shapely

from qra.core.frame import Frame
from qra.core.messages import listing
from qra.io.document import Document, InputLocation, Key
from qra.io.vectors.reading import Features
from qra.population.layer import Layer
from qra.risk.source import Source
from qra.schema.routes import RouteSection

LARGEST_BOW_M = 3.0  # between an edge as a map draws it and the straight line on the ground
SHORTEST_REACH_M = 2.0
DENSEST_PER_KM2, DENSE_OVER_M2 = 300_000, 5000  # a building may be denser, a neighbourhood not
# Each with the unit in which a higher value was probably meant.
HIGHEST_INTENSITIES = {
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
            document.warn(
                key,
                "'{effect}' happens {per_year:.3g} times a year. Look for a lost minus sign, as in 1e5 for "
                "1e-5.",
                effect=source.effects[totals.argmax()],
                per_year=totals.max(),
            )


def warn_of_cargoes(document: Document, routes: Mapping[str, RouteSection]) -> None:
    """Warn of routes of vehicles that lack a cargo which others carry."""
    cargoes = {
        name: set(route.vehicles_per_year) for name, route in routes.items() if route.vehicles_per_year
    }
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
    limit, other_unit = HIGHEST_INTENSITIES.get(column, (np.inf, ""))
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
    polygons = layer.people.areas
    dense = (polygons.density * 1e6 > DENSEST_PER_KM2) & (polygons.people > DENSE_OVER_M2 * polygons.density)
    if dense.any() and layer.time_share is None:
        document.warn(
            key,
            "{count} cell(s) or polygon(s) hold up to {highest:,.0f} people per km². Check that they are "
            "counts for each, and not a total or a code for missing data.",
            count=dense.sum(),
            highest=polygons.density[dense].max() * 1e6,
        )


def warn_of_long_edges(origin: InputLocation, lines: Features, frame: Frame) -> None:
    """A GIS draws an edge straight in its own system; on the ground, that is a curve."""
    points, owner = shapely.get_coordinates(shapely.get_parts(lines.shapes), return_index=True)
    placed, middles = (frame.place(xy, lines.crs) for xy in (points, (points[1:] + points[:-1]) / 2))
    along, aside = placed[1:] - placed[:-1], middles - placed[:-1]
    bows_m = np.abs(along[:, 0] * aside[:, 1] - along[:, 1] * aside[:, 0]) / np.hypot(*along.T).clip(1e-9)
    if (bow_m := bows_m[owner[1:] == owner[:-1]].max(initial=0)) > LARGEST_BOW_M:
        origin.warn(
            "between two of its points the route is taken straight on the ground, up to {bow_m:,.0f} m from "
            "the line that a map in {system} draws. Add points along its longest edges.",
            bow_m=bow_m,
            system=lines.crs.name,
        )
