"""Searching a network between two ends, then comparing the routes found."""

import io
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from qra.analysis.evaluation import Progress, silent
from qra.analysis.route_search.edge_risk import NetworkRisk, risk_of_edges
from qra.analysis.route_search.found_study import RoutesDocument
from qra.analysis.route_search.network import load_network
from qra.analysis.run import Run, run_study
from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE, convert_shapes
from qra.core.messages import Message, Term, listing, located
from qra.io.document import Document
from qra.io.inputs import Stamps
from qra.io.tables.attributes import as_label
from qra.network import search
from qra.network.ends import SHORTEST_TRIP_M, join_ends
from qra.network.tags import is_not_honoured
from qra.schema.routes import NetworkSection
from qra.study.load import load_study

SHORTEST, MIN_RISK = "shortest", "least-risk"
AGREEMENT = 0.02  # between the sum over a route's edges and its full run
NO_LIMIT = ("", "no", "none", "default", "no_sign", "unsigned")


@dataclass(frozen=True, eq=False)
class FoundRoutes:
    """The routes that a search found."""

    risk: NetworkRisk
    ends: Floats  # as given, in degrees
    moved_m: tuple[float, float]
    front: list[search.Path]
    routes: dict[str, search.Path]
    search_s: float

    def tunnels_m(self, name: str) -> dict[str, float]:
        """The length of each tunnel of a route, by the name of its road."""
        network, graph, edges = self.risk.network, self.risk.graph, self.routes[name].edges
        names, found = network.road_names, dict[str, float]()
        for edge in edges[network.is_tunnel[graph.road[edges]]]:
            road = names[graph.road[edge]]
            found[road] = found.get(road, 0.0) + float(graph.length_m[edge])
        return found

    def not_honoured(self, name: str) -> list[str]:
        """The limits and conditions that a route meets."""
        table = self.risk.network.roads.table.iloc[self.risk.graph.road[self.routes[name].edges]]
        pairs = ((tag, as_label(value)) for tag in table if is_not_honoured(str(tag)) for value in table[tag])
        return sorted({f"{tag}={label}" for tag, label in pairs if label not in NO_LIMIT})

    def lines(self) -> gpd.GeoDataFrame:
        """A row for each edge of each route, in travelling order and drawn that way."""
        paths = self.routes.values()
        counts = [len(path.edges) for path in paths]
        table = edge_table(
            self.risk,
            np.concatenate([path.edges for path in paths]),
            route=np.repeat(list(self.routes), counts),
            seq=np.concatenate([np.arange(count) for count in counts]),
        )
        lines = table.geometry.to_numpy()
        lines = np.where(np.concatenate([path.backward for path in paths]), shapely.reverse(lines), lines)
        shapes = convert_shapes(lines, self.risk.graph.frame.crs, LONGITUDE_LATITUDE)
        return table.set_geometry(gpd.GeoSeries(shapes, crs="EPSG:4326"))


@dataclass(frozen=True, eq=False)
class RouteComparison:
    """The file of the routes found, the study that compares them, and its run."""

    geojson: bytes
    document: RoutesDocument
    run: Run


def edge_table(risk: NetworkRisk, edges: np.ndarray, **first: np.ndarray) -> gpd.GeoDataFrame:
    """A table of edges in the metric frame: the `first` columns, their risk and their roads' attributes."""
    graph, network, deaths = risk.graph, risk.network, risk.expected_deaths_per_year[edges]
    own = first | {
        "length_m": graph.length_m[edges],
        "expected_deaths_per_year": deaths,
        "expected_deaths_per_km_year": 1000 * deaths / graph.length_m[edges],
        "undescribed_tunnel": network.is_tunnel[graph.road[edges]],
    }
    table = network.roads.table.iloc[graph.road[edges]].reset_index(drop=True)
    if "highway" not in table:
        table = table.rename(columns=lambda name: "highway" if name.lower() == "highway" else name)
    # Letter case tells no columns apart in a GeoPackage, which also has two of its own.
    folded = table.columns.str.lower()
    table = table.loc[:, ~folded.duplicated() & ~folded.isin([*own, "fid", "geom", "geometry"])]
    texts = {
        name: table[name].map(lambda value: as_label(value) or None)
        for name in table
        if table[name].dtype == object
    }
    table = pd.DataFrame(own | {"highway": None} | dict(table.items()) | texts)
    return gpd.GeoDataFrame(table, geometry=graph.lines[edges], crs=graph.frame.crs)


def find_routes(
    study: Path | Document, path: Path, start: Sequence[float], end: Sequence[float]
) -> FoundRoutes:
    began_s, ends = (
        time.perf_counter(),
        np.array([_degrees(Term("start", "trip"), start), _degrees(Term("end", "trip"), end)]),
    )
    network = load_network(study, path)
    options = network.spec.network or NetworkSection()
    try:
        trip = join_ends(
            network.graph, network.rules, network.road_names, ends, options.farthest_end_m, network.warn
        )
    except QraError as error:
        raise QraError(located(path, error.message)) from None
    graph, risk = trip.graph, risk_of_edges(network, trip.graph, trip.allowed[:, 0] | trip.allowed[:, 1])
    arcs = search.Arcs(graph.nodes, trip.allowed)
    front = search.trade_off_front(arcs, graph.length_m, risk.expected_deaths_per_year, *trip.nodes)
    if front[0].length_m < SHORTEST_TRIP_M:
        raise QraError(
            "{path}: the start and the end are {length_m:.1f} m apart by road. Move one.",
            path=path,
            length_m=front[0].length_m,
        )
    between = search.distinct(front, graph.length_m, options.distinct_share, options.trade_offs)
    routes = {f"trade-off-{rank}": path for rank, path in enumerate(between, 1)}
    routes = {SHORTEST: front[0], **routes, MIN_RISK: front[-1]}
    found = FoundRoutes(risk, ends, trip.moved_m, front, routes, time.perf_counter() - began_s)
    for name in routes:
        if tunnels := found.tunnels_m(name):
            network.warn(
                "'{name}' takes a tunnel that is not described, on {roads}. It counts as open road, and its "
                "true risk may be far higher. Describe it under `tunnels` in routes.yaml, in a copy of the "
                "results folder, or search again with `network: {{tunnels: avoid}}`.",
                name=name,
                roads=listing(
                    Message("{road} ({length_m:,.0f} m)", road=road, length_m=length_m)
                    for road, length_m in tunnels.items()
                ),
            )
        if limits := found.not_honoured(name):
            network.warn(
                "'{name}' meets {limits}, which the search does not honour. Check them.",
                name=name,
                limits=listing(limits),
            )
    return found


def compare_found(found: FoundRoutes, files: Stamps, progress: Progress = silent) -> RouteComparison:
    """Run the study of the routes found. `files` are those that the search read."""
    pyogrio.write_dataframe(found.lines(), buffer := io.BytesIO(), layer="routes", driver="GeoJSON")
    document = RoutesDocument(found.risk.network, list(found.routes), buffer.getvalue())
    study = load_study(document)
    # The routes are a result here, and their file is a temporary one.
    study.files.pop(document.routes_path.resolve(), None)
    study.files.update(files)
    # What the search said of the cargoes' models, the comparison has said again under its first route.
    old, said = f": routes.{found.risk.network.traffic_of}.", set(document.warnings)
    document.warnings[:] = [
        warning
        for warning in document.warnings
        if warning.replace(old, f": routes.{SHORTEST}.") not in said - {warning}
    ]
    for row in found.risk.network.defaults.listed():
        study.defaults.note(*row.values())
    run = run_study(study, progress=progress)
    for name, path in found.routes.items():
        full = float(run.societal[name].risk.expected_deaths_per_year.sum())
        if abs(path.risk - full) > AGREEMENT * full:
            document.warnings.append(
                Message(
                    "'{name}' has {risk:.3g} expected deaths a year by the search, and {full:.3g} by the "
                    "full run, which is the one to trust. A slightly safer route may have been missed.",
                    name=name,
                    risk=path.risk,
                    full=full,
                )
            )
    return RouteComparison(buffer.getvalue(), document, run)


def _degrees(end: Term, place: Sequence[float]) -> tuple[float, float]:
    try:
        longitude, latitude = map(float, () if isinstance(place, str) else place)
    except (TypeError, ValueError):
        longitude = latitude = np.nan
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise QraError(
            "the {end}, {place!s}, is not a place. Give longitude and latitude in degrees, such as "
            "-51.2,-30.03, whatever the study's `crs`.",
            end=end,
            place=place,
        )
    return longitude, latitude
