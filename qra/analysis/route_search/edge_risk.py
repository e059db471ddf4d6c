"""Expected deaths on each edge of a network, if all of a route's traffic took that edge."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from qra.analysis.route_search.network import Network, load_network
from qra.core.arrays import Booleans, Floats
from qra.core.frame import Geometries
from qra.core.messages import Message, join
from qra.io.document import Document, InputLocation, LocatedError
from qra.io.tables.attributes import Attributes
from qra.library.effect_specs import depends_on_weather, read_effect_specs
from qra.network.deaths import deaths_per_accident, squares_under
from qra.network.graph import Graph
from qra.network.lethality import mean_lethality
from qra.risk.individual.route_field import factor_channels
from qra.risk.resolution import max_reach_m
from qra.schema.validation import shares_of_one
from qra.study.bowties.cases import Cases
from qra.study.effects.load import build_effects
from qra.study.effects.physics import Physics
from qra.study.population.load import build_population
from qra.study.routes.cargoes import Cargoes
from qra.study.routes.road_users import delay_s, on_open_road, road_lethalities, users_by_route
from qra.study.routes.traffic import RouteTraffic
from qra.study.weather import LoadedWeather

SQUARES_ACROSS = 150  # at most, to outline the ground within reach of a network


@dataclass(frozen=True, eq=False)
class NetworkRisk:
    network: Network
    graph: Graph
    expected_deaths_per_year: Floats  # for each edge; NaN where the goods may not go


def map_network(study: Path | Document, path: Path) -> NetworkRisk:
    network = load_network(study, path)
    graph = network.graph
    usable = ~np.asarray(network.rules.closed[graph.road].all(1))
    if (tunnels := usable & network.is_tunnel[graph.road]).any():
        network.warn(
            "{length_m:,.0f} m of tunnel are not described, and count as open road: their true risk may be "
            "far higher. The map marks them.",
            length_m=graph.length_m[tunnels].sum(),
        )
    return risk_of_edges(network, graph, usable)


def risk_of_edges(network: Network, graph: Graph, usable: Booleans) -> NetworkRisk:
    document, spec, defaults, frame = network.document, network.spec, network.defaults, graph.frame
    periods, name = list(spec.periods), network.traffic_of
    cases = Cases(document, spec, shares_of_one(document, ("periods",), spec.periods, periods), defaults)
    cargoes = Cargoes(document, spec, cases, defaults)
    roads, road = np.unique(graph.road[usable], return_inverse=True)
    lines, lengths_km = graph.lines[usable], graph.length_m[usable] / 1000
    names, frequency = _frequencies(
        network, roads, np.bincount(road, lengths_km).astype(float), cargoes, cases
    )

    specs = read_effect_specs(document, spec) | cargoes.effect_specs
    weather = LoadedWeather(document, spec, defaults, frame, any(map(depends_on_weather, specs.values())))
    effects = build_effects(spec, specs, Physics(document, spec, weather, defaults))
    reach_m = max_reach_m(names, effects)
    scale, whole = frame.scale(shapely.total_bounds(lines).reshape(2, 2)).max(), Message("the network")
    bands: dict[str, shapely.Geometry] = {whole: _band(lines, reach_m * scale)}
    population = build_population(document, spec.population, periods, bands, network.crs, frame, defaults)
    if any(loaded.band_outside_data.get(whole, 0) > 0.01 for loaded in population):
        network.warn(
            "where the population's data stop, roads look safer than they are, and a search is drawn to "
            "them. Check that no route or conclusion rests on such roads."
        )
    per_km = np.zeros(len(lines))
    if reach_m > 0:
        layers = [loaded.layer for loaded in population]
        mixes, weights = factor_channels(frequency.reshape(len(frequency), -1))
        lethality = mean_lethality(
            names, effects, mixes.reshape(-1, *frequency.shape[1:]), weather.rose, layers
        )
        per_km += (deaths_per_accident(lines, lethality, layers, frame) * weights[road]).sum(1)
    alone = spec.model_copy(update={"routes": {name: network.section}})
    for users in users_by_route(document, alone, {name: None}, defaults).values():
        for index, effect in enumerate(names):
            after_s = delay_s(specs.get(effect), defaults)
            deaths = on_open_road(users, road_lethalities(effects[effect]), after_s, weather.rose)
            per_km += frequency[road, index] @ [killed.mean for killed in deaths]
    if not per_km.any():
        network.warn(
            "nobody dies on any road, so risk tells no route from another. Check the traffic and the "
            "population."
        )
    expected = np.full(len(usable), np.nan)
    expected[usable] = per_km * lengths_km
    return NetworkRisk(network, graph, expected)


def _frequencies(
    network: Network, roads: np.ndarray, lengths_km: Floats, cargoes: Cargoes, cases: Cases
) -> tuple[list[str], Floats]:
    """The effects, and their frequencies per kilometre and year: (roads, effects, periods)."""
    document, periods = network.document, network.spec.periods
    attributes = Attributes(network.roads.origin, network.roads.table.iloc[roads])
    origin, known = InputLocation(document, ("routes", network.traffic_of)), len(document.warnings)
    try:
        found = RouteTraffic(origin, network.section, attributes, lengths_km, cargoes).frequencies(
            cases, periods
        )
    except LocatedError as error:
        raise LocatedError(
            "{error} (In the search, this route stands for every open road of {file}. To keep to some of "
            "them, list their values, as in `network: {{where: {{highway: [primary, primary_link]}}}}`.)",
            error=error,
            file=network.path.name,
        ) from None
    note = Message(
        "(In the search, this route stands for every open road of {file}.)", file=network.path.name
    )
    document.warnings[known:] = [join(" ", [warning, note]) for warning in document.warnings[known:]]
    names = list(dict.fromkeys(effect for by_effect in found.values() for effect in by_effect))
    frequency = np.zeros((len(roads), len(names), len(periods)))
    for by_effect in found.values():
        for effect, values in by_effect.items():
            frequency[:, names.index(effect)] += values
    return names, frequency


def _band(lines: Geometries, reach_m: float) -> shapely.Geometry:
    """A little more than the ground within reach: buffering every line would take far longer."""
    extent_m = np.ptp(shapely.total_bounds(lines).reshape(2, 2), axis=0).max()
    side_m = float(np.ceil(max(reach_m / 8, extent_m / SQUARES_ACROSS)))
    centres = squares_under(lines, side_m)
    squares = shapely.coverage_union_all(shapely.box(*(centres - side_m / 2).T, *(centres + side_m / 2).T))
    return shapely.buffer(shapely.make_valid(squares), 1.01 * reach_m + side_m / 4)
