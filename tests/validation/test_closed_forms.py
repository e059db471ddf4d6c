"""Whole studies whose answers are known in closed form, or by quadrature."""

import numpy as np
import pyproj
import pytest
import shapely
from scipy.integrate import quad
from scipy.optimize import brentq

from tests.support.scenes import (
    CRS,
    PER_METRE,
    UNIFORM,
    at,
    at_least,
    circle,
    close,
    ellipse,
    result,
    road,
    road_study,
    site_study,
    write_rose,
    write_shapes,
)

WESTERLY = np.eye(12)[9]


def half_angle(distance, length, width):
    """Half the angle over which an ellipse that starts at the accident covers a point."""

    def outside(angle):
        return (
            (2 * distance * np.cos(angle) / length - 1) ** 2 + (2 * distance * np.sin(angle) / width) ** 2 - 1
        )

    return brentq(outside, 0, np.pi / 2) if distance < length else 0.0


@pytest.mark.parametrize("offset", [0, 0.5, 30, 90, 99, 99.99])
@pytest.mark.parametrize("step_m", [None, 500])
def test_no_point_target_slips_between_accident_points(run, offset, step_m):
    """INERIS note, figure 6: f·2·√(D² − y²)."""
    place = at(offset, 777.7)
    study = road_study(
        circle(100, 0.5), population=[{"name": "school", "at": place, "people": 400}], receptors={"r": place}
    )
    results, reached = run(study, step_m=step_m), PER_METRE * 2 * np.sqrt(100**2 - offset**2)
    assert at_least(results, 200) == close(reached, 1e-3)
    assert result(results)["max_deaths"] == close(200, 1e-6)
    assert result(results)["reached_per_year"]["r"]["fire"] == close(reached, 1e-3)
    assert result(results)["individual_risk_per_year"]["r"] == close(reached / 2, 1e-3)


@pytest.mark.parametrize("offset", [5, 200, 597])
def test_a_cloud_from_a_route_over_a_point_target(run, tmp_path, offset):
    """Quadrature along the route of the share of the west sector that blows the cloud onto the target."""

    def chance(along):
        bearing, half = np.arctan2(along, offset), half_angle(np.hypot(offset, along), 600, 80)
        return max(0, min(bearing + half, np.pi / 12) - max(bearing - half, -np.pi / 12)) / (np.pi / 6)

    limit = min(np.sqrt(600**2 - offset**2), 100 + offset)
    expected = PER_METRE * 2 * quad(chance, 0, limit, limit=200)[0]
    east, west = at(offset, 1000), at(-offset - 100, 1000)
    study = road_study(ellipse(600, 80), weather=write_rose(tmp_path / "rose.csv", WESTERLY))
    results = run(
        study | {"population": [{"name": "p", "at": east, "people": 50}], "receptors": {"e": east, "w": west}}
    )
    assert result(results)["individual_risk_per_year"] == close({"e": expected, "w": 0}, 1e-3)
    assert at_least(results, 50) == close(expected, 5e-3)


@pytest.mark.parametrize(("side", "offset"), [(4, 90), (20, 60), (400, 290)])
def test_one_building_beside_a_route(run, tmp_path, side, offset):
    """Quadrature across the building of density × f × chord."""
    shape = shapely.box(offset - side / 2, 777, offset + side / 2, 777 + side)
    layer = {"name": "p", "file": write_shapes(tmp_path / "p.gpkg", [shape]), "people": 500}
    chords = quad(lambda y: 2 * np.sqrt(100**2 - y**2), offset - side / 2, min(100, offset + side / 2))[0]
    assert result(run(road_study(population=[layer])))["expected_deaths_per_year"] == close(
        500 / side * PER_METRE * chords, 2e-3
    )


def test_deaths_are_not_averaged_over_weather_or_direction(run, tmp_path):
    """People live east of the site only: a cloud kills density × π·a·b, or nobody."""
    weights = np.array([0.6 * np.eye(12)[9] + 0.3 * np.eye(12)[3], 0.1 * np.eye(12)[9]])
    weather = write_rose(tmp_path / "rose.csv", weights, classes=(("D", 5), ("F", 1.5)))
    effect = {
        "model": "zones",
        "by_weather": {"D5": ellipse(200, 40, 5)["zones"], "f1.50": ellipse(800, 100, 5)["zones"]},
    }
    layer = {
        "name": "p",
        "file": write_shapes(tmp_path / "p.gpkg", [shapely.box(0, -1000, 1000, 1000)]),
        "people": 20_000,
    }
    results = run(site_study(effect, weather=weather, population=[layer]))
    small, large = 0.01 * np.pi * 100 * 20, 0.01 * np.pi * 400 * 50
    levels = [1, 0.99 * small, 1.01 * small, 0.99 * large, 1.01 * large]
    assert [at_least(results, deaths) for deaths in levels] == close([7e-6, 7e-6, 1e-6, 1e-6, 0], 1e-6)


def test_a_profile_by_weather_within_an_opening(run, tmp_path):
    """A 10° sector of radius R, inside a 30° wind sector."""
    rows = {"distance_m": [0, 300], "concentration_mg_m3": [1e6, 1e6], "opening_deg": 10}
    probit = {"a": -7.4, "b": 1, "n": 1, "unit": "mg/m3"}
    effect = {"model": "profile", "by_weather": {"D5": rows}, "exposure_s": 1800, "probit": probit}
    weather = write_rose(tmp_path / "rose.csv", WESTERLY)
    found = result(run(site_study(effect, weather=weather, population=UNIFORM, receptors={"r": at(200, 0)})))
    assert found["max_deaths"] == close(0.0025 * np.pi * 300**2 / 36, 1e-4)
    assert found["individual_risk_per_year"]["r"] == close(1e-5 / 3, 1e-4)


def test_occasional_layers_are_independent(run, tmp_path):
    """Enumeration by hand of the four states of a market (a point) and a campsite (a polygon)."""
    campsite = write_shapes(tmp_path / "camp.gpkg", [shapely.box(10, 10, 40, 40)])
    population = [
        {"name": "staff", "at": at(0, 0), "people": 5},
        {"name": "market", "at": at(-30, 0), "people": 100, "time_share": {"day": 0.2, "night": 0}},
        {"name": "campsite", "file": campsite, "people": 40, "time_share": 0.25},
    ]
    results = run(site_study(circle(100), periods={"day": 0.5, "night": 0.5}, population=population))
    market, camp = 0.1, 0.25
    expected = {5: 1, 45: 1 - (1 - market) * (1 - camp), 105: market, 145: market * camp}
    curve = results.fn()
    assert curve.deaths.tolist() == close(list(expected), 1e-6)
    assert curve.frequency_per_year.tolist() == close([1e-5 * share for share in expected.values()], 1e-6)


def test_a_period_without_traffic_sets_no_maximum(run):
    layer = {"name": "p", "at": at(10, 500), "people": 100, "presence": {"day": 0.3, "night": 1}}
    routes = {"a": road(traffic_share={"day": 1, "night": 0})}
    study = road_study(periods={"day": 0.44, "night": 0.56}, population=[layer], routes=routes)
    assert result(run(study))["max_deaths"] == close(30, 1e-6)


def test_many_small_points_and_one_large(run, tmp_path):
    """Each point adds people × f × chord. The large one keeps its own step in the curve."""
    random = np.random.default_rng(0)
    points = np.vstack([random.uniform((-99, 200), (99, 1800), (3000, 2)), [99.5, 1000]])
    people = np.append(np.full(3000, 0.1), 1000)
    layer = {
        "name": "p",
        "file": write_shapes(tmp_path / "p.gpkg", shapely.points(points), n=people),
        "people": "n",
    }
    results, chords = run(road_study(population=[layer])), 2 * np.sqrt(100**2 - points[:, 0] ** 2)
    assert result(results)["expected_deaths_per_year"] == close(PER_METRE * chords @ people, 2e-3)
    assert at_least(results, 1000) == close(PER_METRE * chords[-1], 1e-4)


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:3857", "EPSG:3035", "EPSG:25830", "ESRI:54009", "+proj=utm +zone=33 +units=ft"]
)
def test_any_coordinate_system_gives_ground_metres_and_true_north(run, tmp_path, crs):
    """The wind blows from the west, and the receptor is at the sector's edge: half of 2φ in 30° hits it."""
    convert = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform
    edge = at(500 * np.cos(np.pi / 12), 500 * np.sin(np.pi / 12))
    study = site_study(ellipse(1000, 100), crs=crs, population=UNIFORM, receptors={"r": convert(*edge)})
    study["installations"]["a"]["sources"][0]["at"] = convert(*at(0, 0))
    results = run(study | {"weather": write_rose(tmp_path / "rose.csv", WESTERLY)})
    assert result(results)["individual_risk_per_year"]["r"] == close(
        1e-5 * half_angle(500, 1000, 100) / (np.pi / 6), 1e-4
    )
    assert result(results)["max_deaths"] == close(0.0025 * np.pi * 500 * 50, 1e-4)
    assert results.contours().crs.equals(crs)


@pytest.mark.parametrize("latitude", [60, -35])
def test_far_from_the_middle_of_a_study(run, tmp_path, latitude):
    """Two sites 14° of longitude apart, with targets placed along geodesics."""
    geod, study = pyproj.Geod(ellps="WGS84"), site_study(ellipse(1000, 100), crs="EPSG:4326")
    study["installations"]["a"]["sources"] = [
        {"at": [x, latitude], "outcomes_per_year": {"fire": 1e-5}} for x in (3, 17)
    ]
    target = geod.fwd(17, latitude, 75, 500)[:2]
    study |= {"receptors": {"r": target}, "population": [{"name": "p", "at": target, "people": 10}]}
    results = run(study | {"weather": write_rose(tmp_path / "rose.csv", WESTERLY)})
    expected = 1e-5 * half_angle(500, 1000, 100) / (np.pi / 6)
    assert result(results)["individual_risk_per_year"]["r"] == close(expected, 1e-3)
    assert at_least(results, 10) == close(expected, 1e-3)


def test_the_flats_of_one_address_are_one_target(run, tmp_path):
    """Forty points in one place, which only 20 m of the route can reach."""
    layer = {
        "name": "p",
        "file": write_shapes(tmp_path / "p.gpkg", shapely.points([(99.5, 700)] * 40)),
        "people": 10,
    }
    assert at_least(run(road_study(population=[layer])), 400) == close(
        PER_METRE * 2 * np.sqrt(100**2 - 99.5**2), 1e-4
    )


def test_a_dense_block_is_resolved_whatever_lies_elsewhere(run, tmp_path):
    """At 265 m the cloud is 38 m wide, so it can cover a 20 m block whole."""
    shapes = [shapely.box(245, 490, 265, 510), shapely.box(-2000, 4000, 2000, 8000)]
    layer = {"name": "p", "file": write_shapes(tmp_path / "p.gpkg", shapes, n=[500, 50_000]), "people": "n"}
    study = road_study(ellipse(300, 60), routes={"a": road((0, 0), (0, 6000))}, population=[layer])
    assert result(run(study))["max_deaths"] == close(500, 0.01)
