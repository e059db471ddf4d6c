"""From the `routes` of a study to centrelines, with the frequency of each effect along them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qra.core.arrays import Floats
from qra.core.frame import Frame
from qra.frequency.bowtie.values import AttributeUse
from qra.io.document import Document, InputLocation
from qra.io.tables.attributes import Attributes
from qra.io.vectors.reading import Features
from qra.risk.source import Source
from qra.route.centreline import Centreline
from qra.schema.study import StudySection
from qra.study.bowties.cases import Cases
from qra.study.plausibility import warn_of_long_edges
from qra.study.routes.cargoes import Cargoes, transport_mode
from qra.study.routes.lines import build_centreline
from qra.study.routes.stretches import attributes_along, fit_table_to_route
from qra.study.routes.traffic import CargoOnRoute, RouteTraffic
from qra.study.tunnels.places import Span, find_spans, tunnel_zones, warn_of_undescribed


@dataclass(frozen=True, eq=False)
class LoadedRoute:
    source: Source
    mode: str | None
    inputs: pd.DataFrame  # per stretch: its rate and traffic, under the study's own keys
    tunnels: dict[str, Span]
    by_cargo: dict[str, Floats]  # the source's frequencies; kept only where road users are counted
    accidents_per_trip: float | None
    carried: dict[str, CargoOnRoute]  # by cargo, with a row for each stretch
    lines: Features  # as read, with every attribute
    undescribed_tunnels: list[Span]


def build_route(
    document: Document,
    spec: StudySection,
    name: str,
    lines: Features,
    cargoes: Cargoes,
    cases: Cases,
    frame: Frame,
) -> LoadedRoute:
    section, periods = spec.routes[name], spec.periods
    tunnels = {key: tunnel for key, tunnel in spec.tunnels.items() if tunnel.route == name}
    origin, mode = InputLocation(document, ("routes", name)), transport_mode(section)
    pieces, feature = build_centreline(origin, section, lines, frame)
    section = fit_table_to_route(origin, section, pieces.stretch_end_m[-1])
    pieces = pieces.cut(end_m for stretch in section.stretches for end_m in (stretch.from_m, stretch.to_m))

    def attributes_on(centreline: Centreline) -> Attributes:
        own = Attributes(lines.origin, lines.table.iloc[feature[centreline.stretch_piece]])
        return attributes_along(origin, section, own, centreline)

    spans = find_spans(document, tunnels, pieces, attributes_on(pieces)) if tunnels else {}
    pieces = pieces.cut(cut_m for span in spans.values() for cut_m in span.cuts_m)
    attributes, lengths_km = attributes_on(pieces), (pieces.stretch_end_m - pieces.stretch_start_m) / 1000
    traffic = RouteTraffic(origin, section, attributes, lengths_km, cargoes)
    traffic.check_attributes(
        lines, [AttributeUse(*pair) for tunnel in tunnels.values() for pair in (tunnel.where or {}).items()]
    )
    per_km_year = traffic.frequencies(cases, periods)
    effects = tuple(dict.fromkeys(effect for by_effect in per_km_year.values() for effect in by_effect))
    never = np.zeros((len(lengths_km), len(periods)))
    by_cargo = {
        cargo: np.stack([by_effect.get(effect, never) for effect in effects], axis=1)
        for cargo, by_effect in per_km_year.items()
    }
    # Neighbouring stretches are merged if they have the same place in a tunnel, inputs and frequencies.
    zones = tunnel_zones(spans, pieces.stretch_start_m + 500 * lengths_km)
    frequencies = (values for by_effect in per_km_year.values() for values in by_effect.values())
    centreline, kept = pieces.merged(np.column_stack([zones, *traffic.input_codes(), *frequencies]))
    warn_of_long_edges(origin, lines, frame)
    undescribed = warn_of_undescribed(origin, spans, pieces, attributes)
    source = Source.along(name, effects, centreline, np.sum(list(by_cargo.values()), axis=0)[kept], frame)
    rows_km = (source.end_m - source.start_m)[:, None, None] / 1000
    by_row: dict[str, Floats] = {}
    if section.road_users:
        by_row = {cargo: values[kept][source.stretch] * rows_km for cargo, values in by_cargo.items()}
    inputs, per_trip = traffic.inputs[kept].reset_index(drop=True), traffic.accidents_per_trip()
    carried = {cargo: whole.on_pieces(np.flatnonzero(kept)) for cargo, whole in traffic.carried.items()}
    return LoadedRoute(source, mode, inputs, spans, by_row, per_trip, carried, lines, undescribed)
