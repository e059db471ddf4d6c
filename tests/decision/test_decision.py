"""Comparisons and acceptability lines, against values worked by hand."""

import numpy as np
import pytest

from tests.support.scenes import (
    PER_METRE,
    UNIFORM,
    at,
    circle,
    close,
    result,
    road,
    road_study,
    site_study,
    write_raster,
)


def targets(*people_at):
    return [
        {"name": f"t{index}", "at": at(*place), "people": people}
        for index, (people, place) in enumerate(people_at)
    ]


def two_routes(traffic, population, **more):
    routes = {"a": road(), "b": road((5000, 0), (5000, 2000), vehicles_per_year={"lpg": traffic})}
    return road_study(routes=routes, population=population, **more)


@pytest.mark.parametrize(
    ("ratio", "verdict"),
    [(2.99, "not-significant"), (3, "sensitivity-study"), (10, "sensitivity-study"), (10.01, "significant")],
)
def test_the_ratio_rule_at_its_limits(run, ratio, verdict):
    (pair,) = run(two_routes(1000 * ratio, UNIFORM)).summary()["comparisons"]
    assert (pair["lower"], pair["higher"], pair["verdict"], pair["dominates"]) == ("a", "b", verdict, True)
    assert pair["ratio"] == close(ratio, 1e-5)


def test_crossing_curves_and_aversion(run):
    """a: 500 deaths at f. b: 10 deaths at 200·f, so 4 times the deaths, but 0.08 times Σ f·N²."""
    results = run(two_routes(200_000, targets((500, (0, 1000)), (10, (5000, 1000)))))
    (pair,) = results.summary()["comparisons"]
    assert (pair["lower"], pair["dominates"]) == ("a", False)
    assert [pair["ratio"], pair["risk_averse_ratio"]] == close([4, 0.08], 1e-5)
    assert result(results)["risk_averse_measure"] == close(200 * PER_METRE * 500**2, 1e-5)
    assert "kill 11 or more are more frequent on a" in results.conclusion
    assert "With aversion to large accidents, b comes out ahead" in results.conclusion


def test_the_exponent_of_aversion_is_the_users(run):
    study = site_study(circle(100), population=targets((37, (0, 0))), decision={"aversion": 1.5})
    assert result(run(study))["risk_averse_measure"] == close(1e-5 * 37**1.5, 1e-6)


def test_equal_routes_and_harmless_routes(run, tmp_path):
    equal = run(two_routes(1000, UNIFORM))
    assert (
        not equal.summary()["comparisons"][0]["dominates"] and "the same expected deaths" in equal.conclusion
    )
    (pair,) = run(two_routes(1000, targets((5, (0, 100)))), out=tmp_path / "out").summary()["comparisons"]
    assert (pair["lower"], pair["ratio"], pair["verdict"]) == ("b", None, "significant")


def test_ratio_and_areas_against_a_line(run):
    """One step, 1e-5 up to 100 deaths, against 1e-3/N² from 10: a triangle of 1 by 2 decades above it."""
    study = site_study(
        circle(100), population=targets((100, (0, 0))), decision={"criteria": ["netherlands-sites", "uk-hse"]}
    )
    dutch, british = result(run(study))["criteria"].values()
    assert [dutch["highest_ratio"], dutch["at_deaths"], dutch["excess_area_decades2"]] == close(
        [100, 100, 1], 1e-6
    )
    assert dutch["margin_area_deaths_per_year"] == close(1e-3 * (1 / 10 - 1 / 10_000) - 1e-5 * 90, 1e-6)
    assert [british["highest_ratio"], british["excess_area_decades2"]] == close([0.1, 0], 1e-6)
    assert british["margin_area_deaths_per_year"] == close(1e-2 * np.log(10_000) - 1e-5 * 99, 1e-6)


def test_a_line_per_kilometre_meets_its_own_worst_kilometre(run):
    """Three targets of 60 hold more expected deaths than one of 150, which is nearer to the line."""
    population = targets((60, (0, 400)), (60, (0, 700)), (60, (0, 1000)), (150, (0, 4000)))
    own = {"name": "own", "frequency_per_year": 1e-4, "at_deaths": 1, "slope": -1}
    study = road_study(routes={"a": road((0, 0), (0, 5000))}, population=population)
    results = run(study | {"decision": {"criteria": ["netherlands-routes", own]}})
    found, each = result(results), 200 * PER_METRE
    assert found["worst_kilometre"]["expected_deaths_per_year"] == close(180 * each, 1e-5)
    held = found["criteria"]["netherlands-routes"]
    assert held["highest_ratio"] == close(each * 150**2 / 1e-2, 1e-5)
    assert held["stretch"]["start_m"] <= 3900.01 and held["stretch"]["end_m"] >= 4099.99
    assert found["criteria"]["own"]["highest_ratio"] == close(4 * each * 60 / 1e-4, 1e-5)
    assert "netherlands-routes is exceeded by a" in results.conclusion


def test_rounding_does_not_decide_dominance(run, tmp_path):
    """b is a and 17 m more, with twice the traffic, so its curve is the higher everywhere."""
    counts = np.random.default_rng(0).lognormal(3, 1, (30, 10))
    layer = {"name": "p", "file": write_raster(tmp_path / "p.tif", counts, *at(-500, 2500), 100)}
    routes = {"a": road(), "b": road((0, -17), (0, 2000), vehicles_per_year={"lpg": 2000})}
    assert run(road_study(circle(150), routes=routes, population=[layer])).comparisons().dominates.item()


def test_a_route_with_no_population_data_does_not_win(run, tmp_path):
    layer = {"name": "p", "file": write_raster(tmp_path / "p.tif", np.ones((30, 10)), *at(-500, 2500), 100)}
    results = run(two_routes(1000, [layer], decision={"criteria": ["netherlands-routes"]}))
    assert results.conclusion.startswith("No verdict") and "effect band of b." in results.conclusion
    assert "met" not in results.conclusion
