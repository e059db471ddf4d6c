"""From the `routes` of a study to centrelines with linear frequencies."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qra.core.arrays import Floats
from qra.core.frame import Frame
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.values import Use
from qra.io.document import Document, InputLocation
from qra.io.tables.attributes import Attributes
from qra.io.vectors.reading import Features
from qra.risk.source import Source
from qra.route.centreline import Centreline
from qra.schema.routes import RouteSection
from qra.schema.tunnels import TunnelSection
from qra.study.bowties.cases import Cases
from qra.study.plausibility import warn_of_long_edges
from qra.study.routes.cargoes import Cargoes, mode_of
from qra.study.routes.lines import build_centreline
from qra.study.routes.stretches import attributes_along, fit_table_to_route
from qra.study.routes.traffic import Carried, Traffic
from qra.study.tunnels.places import Span, find_spans, warn_of_undescribed, zones_of


@dataclass(frozen=True, eq=False)
class LoadedRoute:
    source: Source
    mode: str | None
    inputs: pd.DataFrame  # per stretch: its rate and traffic, under the study's own keys
    tunnels: dict[str, Span]
    by_cargo: dict[str, Floats]  # as the source's frequencies; kept only where road users are counted
    accidents_per_trip: float | None
    carried: dict[str, Carried]  # by cargo, with a row for each stretch
    lines: Features  # as read, with every attribute
    undescribed_tunnels: list[Span]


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
) -> LoadedRoute:
    key = ("routes", name)
    mode = mode_of(section)
    origin = InputLocation(document, key)
    pieces, feature = build_centreline(origin, section, lines, frame)
    section = fit_table_to_route(origin, section, pieces.stretch_end_m[-1])
    pieces = pieces.cut(end_m for stretch in section.stretches for end_m in (stretch.from_m, stretch.to_m))

    def attributes_of(centreline: Centreline) -> Attributes:
        own = Attributes(lines.origin, lines.table.iloc[feature[centreline.stretch_piece]])
        return attributes_along(origin, section, own, centreline)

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
    engines = [one.cargo for one in traffic.carried.values() if isinstance(one.cargo, CompiledBowtie)]
    if document.numbers or any(one.bowtie.is_uncertain for one in engines):
        codes += [one.kinds for one in traffic.carried.values()]
    centreline, kept = pieces.merged(
        np.column_stack([*codes, *(one for some in found.values() for one in some.values())])
    )
    warn_of_long_edges(document, key, lines, frame)
    undescribed = warn_of_undescribed(origin, spans, pieces, attributes)
    source = Source.along(name, effects, centreline, np.sum(list(by_cargo.values()), axis=0)[kept], frame)
    rows_km = (source.end_m - source.start_m)[:, None, None] / 1000
    by_row: dict[str, Floats] = {
        cargo: one[kept][source.stretch] * rows_km for cargo, one in by_cargo.items() if section.road_users
    }
    return LoadedRoute(
        source,
        mode,
        traffic.inputs[kept].reset_index(drop=True),
        spans,
        by_row,
        traffic.accidents_per_trip(),
        {name: one.keeping(np.flatnonzero(kept)) for name, one in traffic.carried.items()},
        lines,
        undescribed,
    )
