"""From the `routes` of a study to centrelines with linear frequencies."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.arrays import Floats
from qra.bowtie.engine import Engine
from qra.bowtie.values import Use
from qra.errors import QraError
from qra.files.attributes import Attributes
from qra.files.document import Document, Origin
from qra.files.geodata import Features, require_shapes
from qra.geo import Frame, convert_shapes, longitude_latitude
from qra.risk.source import Source
from qra.route.centreline import Centreline
from qra.study.cargoes import Cargoes, mode_of
from qra.study.cases import Cases
from qra.study.geodata import FILE_KEYS, features_of
from qra.study.plausibility import warn_of_long_edges, warn_of_shape
from qra.study.route_schema import RouteSection
from qra.study.traffic import Carried, Traffic
from qra.study.tunnel_places import Span, find_spans, warn_of_undescribed, zones_of
from qra.study.tunnel_schema import TunnelSection
from qra.study.validation import exactly_one, forbid

SHORTEST_ROUTE_M = 10.0
SHORTEST_STRETCH_M = 1.0
LOOKS_LIKE_KM = 200.0
PAST_THE_END_M = 1.0  # a length rounded up is still the end


@dataclass(frozen=True, eq=False)
class Route:
    source: Source
    mode: str | None
    inputs: pd.DataFrame  # per stretch: its rate and traffic, under the study's own keys
    tunnels: dict[str, Span]
    by_cargo: dict[str, Floats]  # as the source's frequencies; kept only where road users are counted
    accidents_per_trip: float | None
    carried: dict[str, Carried]  # by cargo, with a row for each stretch


def read_lines(document: Document, name: str, section: RouteSection, crs: pyproj.CRS) -> Features:
    key = ("routes", name)
    with document.at(*key):
        form = exactly_one(section, "line", "file")
    if form == "line":
        forbid(document, key, section, FILE_KEYS, "a typed `line`")
        with document.at(*key, "line"):
            longitude_latitude(np.array(section.line), crs)
        return Features("a typed `line`", pd.DataFrame(index=[1]), crs, shapely.linestrings([section.line]))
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
    tunnels: Mapping[str, TunnelSection],
    cargoes: Cargoes,
    cases: Cases,
    periods: Mapping[str, float],
    frame: Frame,
) -> Route:
    key = ("routes", name)
    mode = mode_of(section)
    parts, feature = shapely.get_parts(convert_shapes(lines.shapes, lines.crs, frame.crs), return_index=True)
    solid = (shapely.length(parts) > 1e-3) & (shapely.get_dimensions(parts) == 1)
    if (length_m := shapely.length(parts[solid]).sum()) < SHORTEST_ROUTE_M:
        raise document.error(
            (*key, "line" if section.line else "file"),
            f"this route is {length_m:.2g} m long in {lines.crs.name}. If its points are in degrees "
            "or kilometres, mend them or `crs`. One place is an installation.",
        )
    parts, feature = parts[solid], feature[solid]
    pieces = Centreline.from_pieces(list(map(shapely.get_coordinates, parts)), frame)
    pieces = pieces.cut(end_m for stretch in section.stretches for end_m in (stretch.from_m, stretch.to_m))
    origin = Origin(document, key)

    def attributes_of(centreline: Centreline) -> Attributes:
        table = lines.table.iloc[feature[centreline.stretch_piece]]
        return Attributes(lines.origin, _attributes(origin, section, table, centreline))

    spans = find_spans(document, tunnels, pieces, attributes_of(pieces)) if tunnels else {}
    pieces = pieces.cut(cut_m for span in spans.values() for cut_m in span.cuts_m)
    attributes, lengths_km = attributes_of(pieces), (pieces.stretch_end_m - pieces.stretch_start_m) / 1000
    traffic = Traffic(origin, section, attributes, lengths_km, cargoes)
    traffic.check_attributes(
        lines, [Use(*pair) for one in tunnels.values() for pair in (one.where or {}).items()]
    )
    found = traffic.frequencies(cases, periods)
    effects, none = (
        tuple(dict.fromkeys(effect for one in found.values() for effect in one)),
        np.zeros((len(lengths_km), len(periods))),
    )
    by_cargo = {
        cargo: np.stack([one.get(effect, none) for effect in effects], axis=1) for cargo, one in found.items()
    }
    codes = [
        zones_of(spans, pieces.stretch_start_m + 500 * lengths_km),
        *(pd.factorize(traffic.inputs[one])[0] for one in traffic.inputs),
    ]
    # Stretches that are alike at the means may differ in a draw.
    engines = [one.cargo for one in traffic.carried.values() if isinstance(one.cargo, Engine)]
    if document.numbers or any(one.bowtie.is_uncertain for one in engines):
        codes += [one.kinds for one in traffic.carried.values()]
    centreline, kept = pieces.merged(
        np.column_stack([*codes, *(one for some in found.values() for one in some.values())])
    )
    warn_of_shape(document, key, parts, centreline)
    warn_of_long_edges(document, key, lines, frame)
    warn_of_undescribed(origin, spans, pieces, attributes)
    source = Source.along(name, effects, centreline, np.sum(list(by_cargo.values()), axis=0)[kept], frame)
    rows_km = (source.end_m - source.start_m)[:, None, None] / 1000
    by_row: dict[str, Floats] = {
        cargo: one[kept][source.stretch] * rows_km for cargo, one in by_cargo.items() if section.road_users
    }
    return Route(
        source,
        mode,
        traffic.inputs[kept].reset_index(drop=True),
        spans,
        by_row,
        traffic.accidents_per_trip(),
        {name: one.keeping(np.flatnonzero(kept)) for name, one in traffic.carried.items()},
    )


def _attributes(
    origin: Origin, section: RouteSection, table: pd.DataFrame, pieces: Centreline
) -> pd.DataFrame:
    """Those of each piece: its feature's, then the route's, then those of each stretch in turn."""
    middle_m, end_m = (pieces.stretch_start_m + pieces.stretch_end_m) / 2, pieces.stretch_end_m[-1]
    changes = [(np.ones(len(table), bool), section.attributes)]
    for index, stretch in enumerate(section.stretches):
        here, inside = origin / "stretches" / index, (stretch.from_m <= middle_m) & (middle_m <= stretch.to_m)
        if stretch.to_m < stretch.from_m + SHORTEST_STRETCH_M:
            raise (here / "to_m").error(
                f"this must be at least {SHORTEST_STRETCH_M:g} m after `from_m`. Both are in metres."
            )
        if stretch.to_m > end_m + PAST_THE_END_M or not inside.any():
            raise here.error(
                f"this stretch lies in a gap, or passes the route's end at {end_m:,.0f} m. Check both ends."
            )
        if stretch.to_m < min(LOOKS_LIKE_KM, end_m / 1000 + 1):
            here.warn(
                f"this stretch ends {stretch.to_m:g} m from the start. If these are kilometres, convert them."
            )
        changes.append((inside, stretch.attributes))
    table = table.copy()
    for inside, attributes in changes:
        for name, value in attributes.items():
            column = table[name].to_numpy(object, copy=True) if name in table else np.full(len(table), None)
            column[inside] = value
            table[name] = pd.Series(column, table.index, object)
    return table
