"""From the `routes` of a study to centrelines with linear frequencies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.arrays import Floats
from qra.bowtie.event_tree import outcome_probabilities
from qra.errors import QraError, listing, nearest
from qra.files.document import Document, Key
from qra.files.geodata import Features, as_stored, require_shapes
from qra.geo import Frame, convert_shapes, longitude_latitude
from qra.risk.source import Source
from qra.route.centreline import Centreline
from qra.study.geodata import FILE_KEYS, features_of
from qra.study.outcomes import Tree
from qra.study.plausibility import warn_of_long_edges, warn_of_shape
from qra.study.schema import ByAttribute, RouteSection
from qra.study.validation import exactly_one, forbid, require, require_known, shares_of_one

SHORTEST_ROUTE_M = 10.0
VEHICLE_KEYS = ("accidents_per_vehicle_km", "vehicles_per_year")
PIPELINE_KEYS = ("failures_per_km_year", "cargo")


@dataclass(frozen=True, eq=False)
class Route:
    source: Source
    mode: str | None
    inputs: pd.DataFrame  # per stretch: its rate and traffic, under the study's own keys


def read_lines(document: Document, name: str, section: RouteSection, crs: pyproj.CRS) -> Features:
    key = ("routes", name)
    with document.at(*key):
        form = exactly_one(section, "line", "file")
    if form == "line":
        forbid(document, key, section, FILE_KEYS, "a typed `line`")
        with document.at(*key, "line"):
            longitude_latitude(np.array(section.line), crs)
        return Features("a typed `line`", crs, shapely.linestrings([section.line]), pd.DataFrame(index=[1]))
    features = features_of(document, key, section)
    with document.at(*key, "file"):
        require_shapes(features)
        lines = shapely.get_dimensions(features.shapes) == 1
        if not lines.any():
            raise QraError(
                f"{features.origin} holds no lines. Name the file or `layer` that holds the route."
            )
    if not lines.all():
        document.warn((*key, "file"), f"{(~lines).sum()} feature(s) are not lines, and are left out.")
    return features.select(lines)


def build_route(
    document: Document,
    name: str,
    section: RouteSection,
    lines: Features,
    cargoes: Mapping[str, Tree],
    periods: Mapping[str, float],
    frame: Frame,
) -> Route:
    key = ("routes", name)
    mode = section.mode or ("pipeline" if section.failures_per_km_year is not None else None)
    inputs, accidents = _accidents_per_km_year(
        document, key, section, lines, mode == "pipeline", list(cargoes)
    )
    period_shares = shares_of_one(
        document, (*key, "traffic_share"), section.traffic_share or periods, list(periods)
    )
    by_effect: dict[str, Floats] = {}
    for cargo, per_km_year in accidents.items():
        for effect, probability in outcome_probabilities(cargoes[cargo]).items():
            by_effect[effect] = by_effect.get(effect, 0) + per_km_year * probability
    if not by_effect:
        raise document.error(
            key, "none of its cargoes has an effect. Add `effect:` to a branch of their trees."
        )
    frequency = np.column_stack(list(by_effect.values()))[..., None] * period_shares

    parts, feature = shapely.get_parts(convert_shapes(lines.shapes, lines.crs, frame.crs), return_index=True)
    solid = (shapely.length(parts) > 1e-3) & (shapely.get_dimensions(parts) == 1)
    if (length_m := shapely.length(parts[solid]).sum()) < SHORTEST_ROUTE_M:
        raise document.error(
            (*key, "line" if section.line else "file"),
            f"this route is {length_m:.2g} m long in {lines.crs.name}. If its points are in degrees "
            "or kilometres, mend them or `crs`. One place is an installation.",
        )
    parts, feature = parts[solid], feature[solid]
    centreline = Centreline.from_pieces(
        list(map(shapely.get_coordinates, parts)), inputs.to_numpy()[feature], frame
    )
    warn_of_shape(document, key, parts, centreline)
    warn_of_long_edges(document, key, lines, frame)
    of_stretch = feature[centreline.stretch_piece]
    source = Source.along(name, tuple(by_effect), centreline, frequency[of_stretch], frame)
    return Route(source, mode, inputs.iloc[of_stretch].reset_index(drop=True))


def _accidents_per_km_year(
    document: Document,
    key: Key,
    section: RouteSection,
    lines: Features,
    pipeline: bool,
    cargoes: Sequence[str],
) -> tuple[pd.DataFrame, dict[str, Floats]]:
    """The study's values on each feature, and the accidents that they give for each cargo."""
    if pipeline:
        forbid(document, key, section, (*VEHICLE_KEYS, "traffic_share"), "a pipeline")
        require(document, key, section, PIPELINE_KEYS, "a pipeline")
        assert section.cargo is not None and section.failures_per_km_year is not None
        require_known(document, (*key, "cargo"), section.cargo, cargoes, "`cargoes`")
        failures = _along(document, (*key, "failures_per_km_year"), section.failures_per_km_year, lines)
        return pd.DataFrame({"failures_per_km_year": failures}), {section.cargo: failures}
    forbid(document, key, section, PIPELINE_KEYS, "a route of vehicles")
    require(document, key, section, VEHICLE_KEYS, "a route of vehicles")
    assert section.vehicles_per_year is not None and section.accidents_per_vehicle_km is not None
    rate = _along(document, (*key, "accidents_per_vehicle_km"), section.accidents_per_vehicle_km, lines)
    if rate.max() > 0.01:
        raise document.error(
            (*key, "accidents_per_vehicle_km"),
            f"{rate.max():g} means an accident every {1 / rate.max():.3g} km. If it is per million "
            "km, add e-6.",
        )
    inputs = {"accidents_per_vehicle_km": rate}
    accidents: dict[str, Floats] = {}
    for cargo, value in section.vehicles_per_year.items():
        require_known(document, (*key, "vehicles_per_year", cargo), cargo, cargoes, "`cargoes`")
        vehicles = _along(document, (*key, "vehicles_per_year", cargo), value, lines)
        inputs[f"vehicles_per_year:{cargo}"], accidents[cargo] = vehicles, rate * vehicles
    return pd.DataFrame(inputs), accidents


def _along(document: Document, key: Key, value: float | ByAttribute, lines: Features) -> Floats:
    """A value for each feature: the same, looked up from an attribute, or the attribute itself."""
    if not isinstance(value, ByAttribute):
        return np.full(len(lines.shapes), value)
    with document.at(*key, "by"):
        labels = lines.labels(value.by)
        found = lines.amounts(value.by) if value.values is None else None
    if found is None:
        table: dict[str, float] = {}
        for typed, number in (value.values or {}).items():
            if (label := as_stored(typed, labels)) in table:
                raise document.error((*key, "values", typed), f"'{label}' is given twice. Keep only one.")
            table[label] = number
        found = np.array([table.get(label, np.nan) for label in labels])
        unlisted = sorted(set(labels) - set(table) - {""})
        for label in sorted(set(table) - set(labels)):
            near = nearest(label, unlisted, 0.78)
            if near and value.default is not None:
                message = f"no feature has this value, but '{near}' takes the default. Check the spelling."
                document.warn((*key, "values", label), message)
    blank = np.isnan(found)
    present = listing(f"'{label}'" for label in sorted(set(np.array(labels)[blank])))
    if blank.any() and value.default is None:
        raise document.error(
            key, f"there is no value where {value.by} is {present}. Add those, or a `default`."
        )
    if blank.all():
        document.warn(key, f"the whole route takes the default, since {value.by} is only {present}.")
    return np.where(blank, value.default or 0.0, found)
