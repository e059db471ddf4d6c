"""`qra route`: the graph, the restrictions, deaths along edges, the search and its results."""

import json
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

import qra
from qra.analysis.route_search.edge_risk import map_network
from qra.analysis.route_search.found_study import RoutesDocument
from qra.analysis.route_search.search import find_routes
from qra.analysis.societal import societal_risk
from qra.cli import app
from qra.core.frame import LONGITUDE_LATITUDE, convert, parse_crs
from qra.io.tables.attributes import Attributes
from qra.network.people_grid import people_on_grid
from qra.network.search import Arcs, Path, distinct, trade_off_front
from qra.network.tags import find_restrictions, road_tags
from qra.population.layer import DensityPolygons
from qra.report.route_search import route_network
from qra.study.load import load_document, load_study
from tests.support.scenes import (
    CRS,
    UNIFORM,
    at,
    circle,
    close,
    ellipse,
    road,
    road_study,
    write_rose,
    write_shapes,
)

DIRECT, ROUND = [(0, 0), (0, 1000)], [(0, 0), (400, 0), (400, 1000), (0, 1000)]
SCHOOL = [{"name": "school", "at": at(60, 500), "people": 100}]


def degrees(east, north):
    return convert(at(east, north), parse_crs(CRS), LONGITUDE_LATITUDE)[0].tolist()


@pytest.fixture
def network(tmp_path):
    def save(*lines, **columns):
        return tmp_path / write_shapes(
            tmp_path / "roads.gpkg", list(map(shapely.LineString, lines)), **columns
        )

    return save


@pytest.fixture
def find(write):
    def search(path, start=(0, 0), end=(0, 1000), **more):
        study = write(road_study(**{"population": UNIFORM} | more))
        return find_routes(study, path, degrees(*start), degrees(*end))

    return search


def swept(study):
    results = societal_risk(study, study.resolution, lambda done: None)
    return {name: one.risk.expected_deaths_per_year.sum() for name, one in results.items()}


def shortest_m(found):
    return found.routes["shortest"].length_m


def warnings_of(found):
    return "\n".join(found.risk.network.document.warnings)


def every_path(nodes, allowed, here, end, seen=()):
    if here == end:
        yield []
        return
    for edge, way in zip(*np.nonzero(allowed & (nodes == here)), strict=True):
        if (there := nodes[edge, 1 - way]) not in (*seen, here):
            yield from ([edge, *rest] for rest in every_path(nodes, allowed, there, end, (*seen, here)))


def test_the_search_equals_exhaustive_search():
    """With parallel edges, loops, one-way edges, ties and edges of no risk. GEOS gives the corners."""
    with_trade_offs = without_path = 0
    for seed in range(120):
        random = np.random.default_rng(seed)
        nodes, allowed = random.integers(0, 7, (20, 2)), random.random((20, 2)) < 0.6
        nodes[0] = 6
        length_m = random.integers(1, 30, 20).astype(float)
        risk = random.integers(0, 300, 20) // length_m * 2.0**-30
        arcs = Arcs(nodes, allowed)
        totals = [(length_m[one].sum(), risk[one].sum()) for one in every_path(nodes, allowed, 0, 6)]
        if not totals:
            without_path += 1
            assert arcs.cheapest(length_m[:, None], 0, 6) is None
            continue
        first, last = min(totals), min(totals, key=lambda pair: pair[::-1])
        hull = shapely.MultiPoint([*totals, (first[0], 1), (1e4, 1), (1e4, last[1])]).convex_hull
        corners = sorted({(x, y) for x, y in hull.exterior.coords if x < 1e4 and y < 1})
        front = trade_off_front(arcs, length_m, risk, 0, 6)
        assert [(one.length_m, one.risk) for one in front] == corners
        for path in front:
            steps = np.where(path.backward[:, None], nodes[path.edges, ::-1], nodes[path.edges])
            assert [0, *steps[:, 1]] == [*steps[:, 0], 6]
            assert allowed[path.edges, path.backward.astype(int)].all()
        with_trade_offs += len(front) > 2
    assert with_trade_offs > 10 and without_path


def test_a_trade_off_that_mostly_follows_another_route_is_not_distinct():
    front = [Path(np.array(one), np.zeros(5, bool), 5, 0) for one in ([0, 1, 2, 3, 4], [0, 1, 2, 3, 5])]
    front += [front[0]._replace(edges=np.arange(start, start + 5)) for start in (10, 11, 20)]
    assert [one.edges[0] for one in distinct(front, np.ones(25), 0.25, 3)] == [10]
    assert len(distinct(front, np.ones(25), 0.2, 3)) == 3
    assert len(distinct(front, np.ones(25), 0.2, 2)) == 2


@pytest.mark.parametrize(
    ("tags", "barred_from", "forward", "backward"),
    [
        ({"oneway": "yes"}, "B", True, False),
        ({"ONEWAY": True}, "B", True, False),
        ({"oneway": -1}, "B", False, True),
        ({"oneway": "reversible"}, "B", False, False),
        ({"junction": "roundabout"}, "B", True, False),
        ({"highway": "motorway"}, "B", True, False),
        ({"highway": "motorway", "oneway": "no"}, "B", True, True),
        ({"access": "no", "hgv": "yes"}, "B", True, True),
        ({"access": "yes", "motor_vehi": "no"}, "B", False, False),
        ({"hgv": "no", "hazmat": "designated"}, "B", False, False),
        ({"hgv:backward": "no"}, "B", True, False),
        ({"hazmat": "no"}, "never", False, False),
        ({"hazmat:adr_tunnel_cat": "A"}, "B", True, True),
        ({"hazmat:adr_tunnel_cat": "C"}, "C", False, False),
        ({"hazmat:adr_tunnel_cat": "C"}, "D", True, True),
        ({"hazmat:tunnel_cat": "E"}, "never", True, True),
        ({"hazmat:tunnel_cat": "E"}, "B", False, False),
        ({"hazmat:B": "no", "hazmat:C": "no"}, "D", True, True),
        ({"hazmat_D": "no"}, "C", False, False),
    ],
)
def test_tags_mean_what_the_openstreetmap_wiki_says(tags, barred_from, forward, backward):
    rules = find_restrictions(road_tags(Attributes("", pd.DataFrame([tags]))), barred_from)
    assert (~rules.closed[0]).tolist() == [forward, backward]


def test_people_on_a_grid_match_polygon_clipping():
    """GEOS clips a polygon with a hole, which overhangs the grid, to each cell."""
    polygon = shapely.Point(3, 8).buffer(14, 3) - shapely.box(4.2, 5, 9, 11.5)
    patches = DensityPolygons.from_polygons(np.array([polygon]), np.array([2.0]))
    grid = people_on_grid(patches, np.zeros((0, 2)), np.zeros(0), np.zeros(2), 2.0, 10)
    y, x = 2.0 * np.indices((10, 10))
    expected = 2 * shapely.area(shapely.intersection(shapely.box(x, y, x + 2, y + 2), polygon))
    assert np.abs(grid - expected).max() < 1e-12 * expected.max()


def test_edges_match_closed_forms(network, write):
    """1e-8 fires a metre: a disc's area times the density, and the school's chord of 2·√(100² − 60²)."""
    path = network(DIRECT, ROUND)
    uniform = map_network(write(road_study(population=UNIFORM)), path).expected_deaths_per_year
    assert uniform == close(1e-8 * np.array([1000, 1800]) * np.pi * 100**2 * 2.5e-3, 1e-3)
    school = map_network(write(road_study(population=SCHOOL)), path).expected_deaths_per_year
    assert school == close([1e-8 * 160 * 100, 0], 3e-3)


@pytest.mark.parametrize("kind", ["polygons", "target", "crowd", "users"])
def test_the_sum_over_edges_matches_the_sweep(kind, network, write, tmp_path):
    """The sweep is an independent calculation. Wind, shelter and traffic all differ by day and by night."""
    line, random = [(0, 0), (100, 500), (-200, 900)], np.random.default_rng(1)
    people = {
        "polygons": lambda: [shapely.box(130, 200, 300, 600), shapely.Point(-150, 500).buffer(70)],
        "crowd": lambda: shapely.points(random.uniform((60, 0), (400, 700), (400, 2))),
    }
    layer = {"at": at(220, 420)}
    if kind in people:
        layer = {"file": write_shapes(tmp_path / "people.gpkg", people[kind]()), "complete": True}
    layer |= {"name": "people", "people": 50, "presence": {"day": 1, "night": 0.3}}
    layer |= {"indoors": {"day": 0.2, "night": 0.9}, "time_share": {"day": 0.5, "night": 0.8}}
    route = road(*line, traffic_share={"day": 0.8, "night": 0.2})
    if kind == "users":
        route["road_users"] = {"vehicles_per_hour": 300, "lanes": 1, "speed_km_h": 50, "lorry_share": 0.1}
    winds = [[[1, 0, 0, 0, 0, 2, 9, 3]], [[0, 5, 1, 0, 0, 0, 1, 0]]]
    study = road_study(
        effects={"fire": circle(140, 0.3, indoor_lethality=0.01), "cloud": ellipse(600, 120)},
        cargoes={"lpg": {"outcomes": {"fire": 0.01, "cloud": 0.02}}},
        periods={"day": 0.4, "night": 0.6},
        weather=write_rose(tmp_path / "rose.csv", winds, periods=("day", "night")),
        population=[layer],
        routes={"a": route},
    )
    by_edge = map_network(write(study), network(*pairwise(line))).expected_deaths_per_year
    assert by_edge.sum() == close(swept(load_study(write(study)))["a"], 0.01)


@pytest.mark.parametrize("column", [{"bridge": "yes"}, {"tunnel": "yes"}, {"layer": "2"}])
@pytest.mark.parametrize("split", [False, True])
def test_a_bridge_joins_at_its_ends_and_not_the_road_under_it(column, split, network, find):
    under, over = [(0, 0), (0, 500), (0, 700)], [(200, 500), (0, 500), (-200, 500)]
    under, over = (list(pairwise(one)) if split else [one] for one in (under, over))
    lines = [*over, *under, [(0, 700), (200, 700), (200, 500)]]
    columns = {key: [value] * len(over) + [None] * (len(under) + 1) for key, value in column.items()}
    assert shortest_m(find(network(*lines, **columns), end=(-200, 500))) == close(1500, 1e-5)
    assert shortest_m(find(network(*lines), end=(-200, 500))) == close(700, 1e-5)


def test_openstreetmap_ways_with_their_tags(find, tmp_path):
    """The direct ways are a footway, one closed to lorries, and one that goes south only."""
    places = [(0, 0), (0, 1000), (100, 500), (-200, 500), (400, 0), (400, 1000)]
    ways = [
        ((1, 2), {"highway": "footway"}),
        ((1, 3, 2), {"highway": "primary", "hgv": "no"}),
        ((1, 4, 2), {"highway": "primary", "oneway": "-1"}),
        ((1, 5, 6, 2), {"highway": "primary", "surface": "sett", "maxweight": "7.5"}),
    ]
    text = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(i, *degrees(*p)) for i, p in enumerate(places, 1)
    ]
    for rank, (nodes, tags) in enumerate(ways, 1):
        text += [f'<way id="{rank}">', *(f'<nd ref="{one}"/>' for one in nodes)]
        text += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</way>"]
    (path := tmp_path / "town.osm").write_text("\n".join(['<osm version="0.6">', *text, "</osm>"]))
    rate = {"by": "surface", "values": {"sett": 3e-6}, "default": 1e-6}
    north = find(path, routes={"a": road(accidents_per_vehicle_km=rate)})
    assert north.routes["shortest"].risk == close(3e-8 * 1800 * np.pi * 25, 1e-3)
    assert "maxweight=7.5, which the search does not honour" in warnings_of(north)
    assert shortest_m(find(path, (0, 1000), (0, 0))) == close(2 * np.hypot(200, 500), 1e-4)


def test_a_road_for_deliveries_serves_an_end_but_not_through_traffic(network, find):
    tails = [(0, -300), (0, 0)], [(0, 1000), (0, 1300)]
    path = network(DIRECT, ROUND, *tails, hgv=["delivery", None, None, None])
    assert shortest_m(find(path, (0, -300), (0, 1300))) == close(2400, 1e-5)
    assert shortest_m(find(path, (10, -250), (-10, 900))) == close(1150, 1e-5)


def test_tunnels_are_barred_by_category_and_otherwise_flagged(network, find):
    path = network(DIRECT, ROUND, tunnel=["yes", None], **{"hazmat:adr_tunnel_cat": ["C", None]})
    cargoes = {"lpg": {"outcomes": {"fire": 0.01}, "barred_from": "D"}}
    through = find(path, cargoes=cargoes)
    assert through.routes["least-risk"].risk == close(1e-5 * np.pi * 25, 1e-3)
    assert "takes a tunnel that is not described, on feature 1 (1,000 m)" in warnings_of(through)
    assert shortest_m(find(path, cargoes=cargoes, network={"tunnels": "avoid"})) == close(1800, 1e-5)
    assert shortest_m(unknown := find(path)) == close(1800, 1e-5)
    assert "taken as barred from B" in warnings_of(unknown)


def test_rates_come_from_the_networks_own_attributes(network, find):
    path = network(DIRECT, ROUND, highway=["residential", "trunk"])

    def by_highway(**values):
        rate = {"by": "highway", "values": values}
        return {"a": road(accidents_per_vehicle_km=rate, attributes={"highway": "trunk"})}

    found = find(path, routes=by_highway(trunk=1e-6, residential=4e-6))
    assert found.routes["shortest"].risk / found.routes["least-risk"].risk == close(4 / 1.8, 1e-5)
    with pytest.raises(qra.QraError, match=r"line \d+: routes.a.accidents.*'residential'.*network: \{where"):
        find(path, routes=by_highway(trunk=1e-6))
    found = find(path, routes=by_highway(trunk=1e-6), network={"where": {"highway": "trunk"}})
    assert shortest_m(found) == close(1800, 1e-5)


@pytest.mark.parametrize(
    ("columns", "ends", "message"),
    [
        ({}, [(900, 0), (0, 1000)], r"the start \(.*\) is 900 m from the nearest road\. The network spans"),
        ({}, [(0, 0), (0, 4000)], r"gpkg: the end \(.*\) is 3,000 m from"),
        ({}, [(0, 0), (0, 2)], "same place"),
        ({}, [(0, 0), (-900, 500)], r"not connected.*within 300\.0 m"),
        ({"hazmat": [None, None, "no", None]}, [], "the end is cut off.*hazmat=no on feature 3"),
        ({"oneway": ["-1", None, None, None]}, [], "the start is shut in.*one-way on feature 1"),
        ({"oneway": ["F", "B", "B", "T"]}, [], "feature 1: oneway cannot be"),
        ({"highway": ["footway"] * 4}, [], "holds no road for lorries"),
    ],
)
def test_what_prevents_a_search_is_named(columns, ends, message, network, find):
    lines = [*pairwise([(0, 0), (0, 300), (0, 600), (0, 1000)]), [(-300, 500), (-900, 500)]]
    with pytest.raises(qra.QraError, match=message):
        find(network(*lines, **columns), *ends)


def test_a_line_that_stops_on_another_with_no_vertex_is_reported(network, find):
    assert "share no vertex" in warnings_of(find(network(DIRECT, [(0.3, 400), (300, 400)])))


def test_the_routes_found_share_their_draws_also_in_the_study_written(network, find, tmp_path):
    rate = {"distribution": "lognormal", "median": 1e-6, "error_factor": 3}
    found = find(network(DIRECT), routes={"a": road(accidents_per_vehicle_km=rate)})
    assert list(found.routes) == ["shortest", "least-risk"]
    geojson = found.lines().to_json().encode()
    document = RoutesDocument(found.risk.network, list(found.routes), geojson)
    load_document(document)
    (tmp_path / "routes.geojson").write_bytes(geojson)
    (tmp_path / "routes.yaml").write_bytes(document.as_files(tmp_path)["routes.yaml"])
    for numbers in (document.numbers, load_study(tmp_path / "routes.yaml").document.numbers):
        assert len(numbers) == 2 and len({one.distribution for one in numbers.values()}) == 1


def test_the_command_writes_routes_and_a_study_that_runs_again_in_place(network, write, tmp_path):
    """The school is beyond the reach of the long way round, so only the uniform density counts there."""
    more = {
        "routes": {"a": road(), "b": road()},
        "sums": {"both": ["a", "b"]},
        "sensitivity": {"run": "never"},
    }
    more["weather"] = write_rose(tmp_path / "rose.csv", [1, 1, 1, 1])
    study = write(road_study(population=[*UNIFORM, SCHOOL[0] | {"people": 1000}], **more))
    path, out = network(DIRECT, ROUND[::-1]), tmp_path / "out"
    ends = [",".join(map(str, degrees(*one))) for one in DIRECT]
    words = ["route", study, "--network", path, "--from", ends[0], "--to", ends[1], "--out", out]
    both = [*words, "--workers", 2, "--scheduler", "tcp://127.0.0.1:0"]
    assert "Give one" in str(CliRunner().invoke(app, list(map(str, both))).exception)
    words.append("--no-cache")
    assert CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).exit_code == 0
    summary, routes = json.loads((out / "summary.json").read_text()), gpd.read_file(out / "routes.geojson")
    assert list(routes.route) == ["shortest", "least-risk"] and "highway" in routes
    assert routes.geometry[1].coords[0] == close(degrees(0, 0), 1e-9)
    assert any("leaves out both" in one for one in summary["warnings"])
    assert summary["verdict"]["kind"] == "level"  # the ratio below is 1.7
    expected = {"shortest": 1e-8 * (1000 * np.pi * 25 + 160_000), "least-risk": 1e-8 * 1800 * np.pi * 25}
    again = qra.run(out / "routes.yaml", out).summary()
    for results in (summary["results"], summary["route_search"]["routes"], again["results"]):
        assert {name: one["expected_deaths_per_year"] for name, one in results.items()} == close(
            expected, 0.005
        )
    assert (out / "routes.geojson").is_file() and (out / "routes.yaml").is_file()
    with pytest.raises(qra.QraError, match=r"would replace routes\.geojson"):
        route_network(study, out / "routes.geojson", None, None, out)

    route_network(study, path, None, None, out)
    files = sorted(one.name for one in out.rglob("*.*"))
    assert files == ["checksums.txt", "network-risk.gpkg", "network-risk.png", "summary.json"]
    assert json.loads((out / "summary.json").read_text())["verdict"]["kind"] == "none"
    edges = gpd.read_file(out / "network-risk.gpkg")
    assert list(edges.expected_deaths_per_year) == close(list(expected.values()), 0.005)


def test_a_file_of_the_users_is_not_overwritten_and_negative_degrees_are_read(network, write, tmp_path):
    words = ["route", str(write(road_study(population=UNIFORM))), "--network", str(network(DIRECT))]
    words += ["--from", "-51.2,-30.03", "--to", "-51.3,-30.1", "--out", str(tmp_path)]
    assert "the start (-51.2,-30.03) is very far" in str(CliRunner().invoke(app, words).exception)
    (tmp_path / "routes.geojson").write_text("mine")
    assert "holds routes.geojson" in str(CliRunner().invoke(app, words).exception)


def test_porto_alegre_beats_the_routes_drawn(shared, write):
    """Both sides are figures of the full run."""
    data = shared / "data/porto-alegre"
    drawn = gpd.read_file(data / "routes.geojson")
    routes = {name: road(file=str(data / "routes.geojson"), where={"route": name}) for name in drawn.route}
    people = [{"name": "residents", "file": str(data / "population_hex.gpkg"), "people": "population"}]
    path = write(
        road_study(circle(300), crs="EPSG:31982", population=people, routes=routes, network={"trade_offs": 0})
    )
    found = find_routes(path, data / "poa_osm.pbf", *shapely.get_coordinates(drawn.geometry)[[0, -1]])
    document = RoutesDocument(found.risk.network, ["least-risk"], found.lines().to_json().encode())
    safest = swept(load_document(document))["least-risk"]
    assert found.routes["least-risk"].risk == close(safest, 0.02)
    assert safest < min(swept(load_study(path)).values())


def test_a_driveway_does_not_open_the_restricted_road_beside_it(find, network):
    path = network(
        [(0, -100), (0, 0)],
        DIRECT,
        ROUND,
        service=["driveway", None, None],
        hazmat=[None, "destination", None],
    )
    assert shortest_m(find(path, start=(0, -100))) == close(1900, 1e-4)
    inside = find(path, start=(0, -100), end=(0, 600))
    assert shortest_m(inside) == close(700, 1e-4) and "only through hazmat=destination" in warnings_of(inside)


def test_names_cut_by_a_shapefile_keep_their_meaning(find, network):
    found = find(
        network(DIRECT, ROUND, hazmat_for=["no", None], hazmat_con=[None, "no @ wet"], MAXWEIGHT=[None, 7.5])
    )
    assert shortest_m(found) == close(1800, 1e-4)
    assert found.not_honoured("shortest") == ["MAXWEIGHT=7.5", "hazmat_con=no @ wet"]


def test_a_typed_attribute_serves_the_roads_that_have_none(find, network):
    rate = {"by": "maxspeed", "values": {"50": 1e-6, "90": 1e-6}, "default": 1e-9}
    routes = {"a": road(accidents_per_vehicle_km=rate, attributes={"maxspeed": 50})}
    found = find(network(DIRECT, ROUND, maxspeed=["90", None]), routes=routes)
    assert found.routes["least-risk"].length_m == close(1000, 1e-4)
