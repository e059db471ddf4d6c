"""The profile along a route, its worst stretches, and who bears the risk."""

import json

import numpy as np
import pytest
import shapely
from scipy.optimize import brentq

from qra.analysis.pll_distribution import RiskContributions, find_contributions
from qra.analysis.societal import societal_risk
from qra.report.html.contributions import contributions_chapter, statement
from qra.report.html.environment import template
from qra.report.plots.gallery import Gallery
from qra.report.plots.risk_profile import plot_profiles
from qra.report.summary import contributions as origin_outputs
from qra.risk.pll_map.mesh import triangulate
from qra.study.load import load_study
from tests.support.scenes import (
    ORIGIN,
    PER_METRE,
    UNIFORM,
    at,
    circle,
    close,
    ellipse,
    road,
    road_study,
    site_study,
    write_raster,
    write_rose,
    write_shapes,
)

DENSITY = 2500e-6  # of UNIFORM, per m²
AIM = 0.02  # for the map's sum, against the sweep's
DISC = np.pi * 100**2


def origins_of(path):
    study = load_study(path)
    return study, find_contributions(study, societal_risk(study, study.resolution, lambda done: None))


@pytest.fixture
def find(write):
    return lambda study: origins_of(write(study))


def target(east, north, people, **more):
    return {"name": f"at {east}, {north}", "at": at(east, north), "people": people} | more


def deaths_by_layer(found):
    return [one.expected_deaths_per_year.sum() for one in found.pll_maps.values()]


def segment_area(radius, distance):
    """Of a disc, beyond a line at that distance from its centre."""
    return radius**2 * np.arccos(distance / radius) - distance * np.sqrt(radius**2 - distance**2)


@pytest.mark.parametrize("aside_m", [0, 60, 99])
def test_a_point_target_bears_the_accidents_of_its_chord(find, aside_m):
    _, origins = find(road_study(population=[target(aside_m, 1234, 400), target(300, 0, 50)]))
    chord_m = 2 * np.sqrt(100**2 - aside_m**2)
    assert deaths_by_layer(origins["a"]) == close([400 * PER_METRE * chord_m, 0], 0.002)


def test_presence_shelter_time_shares_and_factors_count_in_each_period(find):
    """By hand. Five kinds of layer are more than the four fields of two periods and two sides."""
    kinds = [(1, 0.2, 0.5, 1), (0.3, 1, 0.9, 0.1), (0.6, 0, 0, 0), (0, 0.7, 1, 1), (1, 1, 0.4, 0.8)]
    population = [
        target(60, 300 * rank + 200, 10, presence={"day": a, "night": b}, indoors={"day": c, "night": d})
        | {"time_share": {"day": 0.5, "night": 0.25}, "factor": 2}
        for rank, (a, b, c, d) in enumerate(kinds)
    ]
    study = road_study(
        circle(100, 0.8, indoor_lethality=0.2),
        periods={"day": 0.5, "night": 0.5},
        population=population,
        routes={"a": road(traffic_share={"day": 0.7, "night": 0.3})},
    )
    expected = [
        20 * PER_METRE * 160 * (0.7 * 0.5 * a * (0.8 - 0.6 * c) + 0.3 * 0.25 * b * (0.8 - 0.6 * d))
        for a, b, c, d in kinds
    ]
    study, origins = find(study)
    assert deaths_by_layer(origins["a"]) == close(expected, 0.002)
    points = origin_outputs.bearer_points(study, origins)
    assert list(points.risk_per_person_year) == close([one / 20 for one in expected], 0.002)
    assert [points.geometry.x[0], points.geometry.y[0]] == close(at(60, 200), 1e-9)


def test_a_uniform_band(find):
    """Risk is the chord 2√(R² − y²), so half of it lies within the y that halves a half disc."""
    study, origins = find(road_study(population=UNIFORM, routes={"a": road((0, 0), (0, 20_000))}))
    found, half_m = origins["a"], brentq(lambda y: segment_area(100, y) - DISC / 4, 0, 100)
    assert found.mapped_deaths_per_year == close(PER_METRE * 20_000 * DENSITY * DISC, 0.01)
    assert found.people_for_half == close(DENSITY * 2 * half_m * 20_000, 0.03)
    assert found.everyone.part_people.sum() == close(DENSITY * (200 * 20_000 + DISC), 0.03)
    assert found.profile.length_share_for_half == close(0.5, 0.002)
    table = origin_outputs.profile_table(study, origins)
    assert table.expected_deaths_per_km_year.to_numpy() == close(PER_METRE * 1000 * DENSITY * DISC, 0.005)
    assert table.users_expected_deaths_per_km_year.isna().all()


def test_each_cell_bears_its_own_slice_of_the_disc(find, tmp_path):
    """Cells from 0 to 60 m and from 60 to 120 m beside the road: the integral of the chord across each."""
    file = write_raster(tmp_path / "people.tif", [[36, 72]], *at(0, 1000), 60)
    cells = origin_outputs.bearer_areas(*find(road_study(population=[{"name": "town", "file": file}])))
    slices = [DISC / 2 - segment_area(100, 60), segment_area(100, 60)]
    assert list(cells.people) == close([36, 72], 1e-6)
    assert list(cells.expected_deaths_per_year) == close(
        PER_METRE * 60 * np.array([0.01, 0.02]) * slices, 0.005
    )


@pytest.mark.parametrize(
    ("shape", "lethal_m2"),
    [
        (shapely.box(-500, -500, 500, 500).difference(shapely.box(-30, -20, 30, 20)), DISC - 2400),
        (shapely.box(-500, -500, 500, 500).difference(shapely.box(0, 0, 500, 500)), 0.75 * DISC),
        (shapely.box(98, -700, 3000, 2000), segment_area(100, 98)),
    ],
    ids=["hole", "concave", "sliver"],
)
def test_a_polygon_bears_the_part_of_it_in_the_zone(find, tmp_path, shape, lethal_m2):
    file = write_shapes(tmp_path / "town.gpkg", [shape], people=[shape.area * DENSITY])
    _, origins = find(
        site_study(circle(100), population=[{"name": "town", "file": file, "people": "people"}])
    )
    assert list(origins["a"].everyone.expected_deaths_per_year) == close([1e-5 * DENSITY * lethal_m2], 0.01)
    assert list(origins["a"].everyone.people) == close([shape.area * DENSITY], 1e-6)


def test_an_outline_that_the_library_cannot_cut_keeps_its_people(monkeypatch):
    def refuse(polygons):
        raise shapely.errors.GEOSException

    monkeypatch.setattr(shapely, "constrained_delaunay_triangles", refuse)
    shapes = [shapely.box(0, 0, 9, 9).difference(shapely.box(*box)) for box in ((1, 1, 3, 3), (5, 5, 9, 9))]
    found = triangulate(shapely.orient_polygons(shapes), np.array([1.0, 2.0]))
    assert list(np.bincount(found.owner, found.people)) == close([81 - 4, 2 * (81 - 16)], 1e-12)


def test_those_downwind_bear_a_cloud(find, tmp_path):
    """A wind from the west only: the whole ellipse falls east of the plant, and shelter halves it."""
    cloud = ellipse(400, 100)
    cloud["zones"][0]["indoor_lethality"] = 0.5
    weather = write_rose(tmp_path / "rose.csv", np.arange(12) == 9)
    cells = origin_outputs.bearer_areas(
        *find(site_study(cloud, weather=weather, population=[UNIFORM[0] | {"indoors": 1}]))
    )
    east = cells.expected_deaths_per_year[cells.centroid.x > ORIGIN[0]]
    assert east.sum() == close(1e-5 * 0.5 * DENSITY * np.pi * 200 * 50, 0.005)


def test_the_worst_stretches_are_the_chords_of_the_targets_in_order(find, tmp_path):
    lines = [shapely.LineString([(0, north), (0, north + 3000)]) for north in (0, 3000)]
    file = write_shapes(tmp_path / "road.gpkg", lines, NAME=["Mill Lane", None], ref=["B 1", "A 7"])
    population = [target(0, 1000, 100), target(0, 4000, 300)]
    study, origins = find(road_study(population=population, routes={"a": road(file=file)}))
    profile = origins["a"].profile
    first, second = profile.stretches
    assert [first.start_m, first.end_m, first.share] == close([3900, 4100, 0.75], 0.002)
    assert [second.start_m, second.end_m, second.share] == close([900, 1100, 0.25], 0.002)
    assert (first.streets, second.streets, first.outcome) == (["A 7"], ["Mill Lane"], "fire")
    # Half of the deaths are two thirds of the first chord's.
    assert profile.length_share_for_half == close(200 * 2 / 3 / 6000, 0.005)
    assert list(origin_outputs.worst_stretches(study, origins).length) == close([200, 200], 0.002)


def test_a_column_that_picks_the_route_is_not_a_street(find, tmp_path):
    file = write_shapes(tmp_path / "road.gpkg", [shapely.LineString([(0, 0), (0, 900)])], name=["option 1"])
    _, origins = find(
        road_study(population=UNIFORM, routes={"a": road(file=file, where={"name": "option 1"})})
    )
    assert [one.streets for one in origins["a"].profile.stretches] == [[]] * 5


def test_a_stretch_passes_the_end_of_a_ring_road_once(find):
    ring = road((0, 0), (1000, 0), (1000, 2000), (-1000, 2000), (-1000, 0), (0, 0))
    _, origins = find(road_study(population=[target(0, 0, 10)], routes={"a": ring}))
    (only,) = origins["a"].profile.stretches
    assert [only.start_m, only.end_m, only.share] == close([7900, 100, 1], 0.002)


def test_a_gap_is_left_empty(find, tmp_path):
    lines = [shapely.LineString([(0, north), (0, north + 1000)]) for north in (0, 1500)]
    file = write_shapes(tmp_path / "road.gpkg", lines)
    study, origins = find(road_study(population=UNIFORM, routes={"a": road(file=file)}))
    table = origin_outputs.profile_table(study, origins)
    assert (table.end_m - table.start_m).sum() == close(2000, 1e-6)
    (bars,), half = plot_profiles(study, origins).axes[0].patches, PER_METRE * 1000 * DENSITY * DISC / 2
    assert [bars.get_path().contains_point((km, half)) for km in (0.51, 1.25, 2.01)] == [True, False, True]
    # Five stretches of a tenth of the length, on an even route.
    assert [one.share for one in origins["a"].profile.stretches] == close([0.1] * 5, 0.005)


def test_road_users_count_in_stretches_and_not_on_the_map(write):
    """Against the sweep's own totals for each kind of people."""
    users = {"vehicles_per_hour": 1400, "lanes": 2, "speed_km_h": 90, "lorry_share": 0.1}
    study = load_study(write(road_study(population=UNIFORM, routes={"a": road(road_users=users)})))
    societal = societal_risk(study, study.resolution, lambda done: None)
    origins, everyone = find_contributions(study, societal), societal["a"].risk.total.expected_deaths_per_year
    residents, table = PER_METRE * 2000 * DENSITY * DISC, origin_outputs.profile_table(study, origins)
    assert everyone > 1.05 * residents
    assert origins["a"].mapped_deaths_per_year == close(residents, 0.01)
    lengths_km = (table.end_m - table.start_m) / 1000
    assert table.users_expected_deaths_per_km_year @ lengths_km == close(everyone - residents, 0.01)
    assert origins["a"].profile.stretches[0].expected_deaths_per_year == close(everyone / 10, 0.005)


def test_a_site_s_map_is_of_its_public(find, tmp_path):
    """The disc less the fenced square; then its eastern half, in a block that the fence cuts."""
    block = write_shapes(tmp_path / "block.gpkg", [shapely.box(0, -200, 200, 200)], people=[800])
    population = [*UNIFORM, {"name": "block", "file": block, "people": "people"}]
    site = {
        "stage": "existing",
        "boundary": [at(-53, -53), at(53, -53), at(53, 53), at(-53, 53)],
        "equipment": {"pump": {"at": at(0, 0), "outcomes_per_year": {"fire": 1e-5}}},
    }
    study = site_study(
        circle(100),
        population=[*population, target(10, 0, 7), target(-70, 0, 3)],
        phenomena={"fire": {"thermal": {"sels_m": 100, "sel_m": 150, "sei_m": 200}}},
        installations={},
        sites={"a": site},
    )
    found, outside_m2 = find(study)[1]["a"], DISC - 106**2
    people = [DENSITY * outside_m2, 0.01 * outside_m2 / 2, 0, 3]
    assert deaths_by_layer(found) == close(1e-5 * np.array(people), 0.005)
    assert list(found.pll_maps["block"].people) == close([800 - 0.01 * 53 * 106], 1e-6)
    assert found.mapped_deaths_per_year == close(found.swept_deaths_per_year, AIM)


@pytest.mark.parametrize("case", ["bordeaux", "baltimore"])
def test_the_map_adds_up_to_the_sweep_on_real_cities(shared, case):
    for found in origins_of(shared / "cases" / f"{case}.yaml")[1].values():
        assert found.mapped_deaths_per_year == close(found.swept_deaths_per_year, AIM)


def test_a_large_residue_is_stated(find):
    found = find(site_study(circle(100), population=[target(0, 50, 10)]))[1]["a"]
    assert "approximate" not in statement("a", found)
    assert "1.00e-4 deaths a year, and its F-N calculation to 2.00e-4" in statement(
        "a", RiskContributions(None, found.pll_maps, 2e-4)
    )


@pytest.mark.parametrize("people", [0, 10])
def test_sources_that_kill_nobody_are_reported(find, people):
    routes = {"a": road(), "b $": road((900, 0), (900, 2000))}
    study, origins = find(road_study(population=[target(0, 500, people)], routes=routes))
    summary = json.loads(json.dumps(origin_outputs.summarise_contributions(origins["b $"]), allow_nan=False))
    assert (summary["worst_stretches"], summary["bearers"]["residue"]) == ([], None)
    assert len(origin_outputs.bearer_points(study, origins)) == bool(people)
    gallery = Gallery()
    chapter = contributions_chapter(study, origins, gallery.embed)
    gallery.draw()
    page = template("contributions.html.jinja").render(contributions=chapter, table=lambda one: one.rows)
    assert "b $: no deaths are expected." in page
    assert page.count("<img") == (2 if people else 0)
