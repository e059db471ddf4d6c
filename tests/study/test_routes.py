"""Linear frequencies, event trees and the order of pieces, against sums done by hand."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import qra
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
    write_shapes,
)

KILLED = 0.0025 * np.pi * 100**2
PIECES = [shapely.LineString([(0, a), (0, b)]) for a, b in ((0, 1030), (1030, 1500), (1500, 3000))]
TREE = {
    "release": {
        "probability": 0.1,
        "then": {
            "lit at once": {"probability": 0.3, "effect": "fire"},
            "not lit": {
                "probability": "rest",
                "then": {
                    "lit later": {"probability": 0.2, "effect": "fire"},
                    "explodes": {"probability": 0.1, "effect": "blast"},
                    "disperses": {"probability": 0.7},
                },
            },
        },
    },
    "holds": {"probability": "rest"},
}


def test_rates_and_traffic_follow_attributes(run, tmp_path):
    file = write_shapes(tmp_path / "r.gpkg", PIECES, speed=[110, 50, 90], tankers=[1000, 3000, None])
    rate = {"by": "speed", "values": {"110": 1e-6, "50": 5e-6}, "default": 2e-6}
    route = road(
        file=file, accidents_per_vehicle_km=rate, vehicles_per_year={"lpg": {"by": "tankers", "default": 200}}
    )
    results = run(road_study(routes={"a": route}, population=UNIFORM, receptors={"joint": at(0, 1030)}))
    per_km = 0.01 * np.array([1e-6 * 1000, 5e-6 * 3000, 2e-6 * 200])
    segments = results.segments()
    piece = np.searchsorted([1030, 1500], (segments.start_m + segments.end_m) / 2)
    assert segments.frequency_per_km_year.to_numpy() == close(per_km[piece], 1e-9)
    assert segments.length.to_numpy() == close(segments.length_m.to_numpy(), 1e-6)
    found = result(results)
    assert found["expected_deaths_per_year"] == close(KILLED * per_km @ [1.03, 0.47, 1.5], 1e-5)
    assert found["individual_risk_per_year"]["joint"] == close(0.1 * per_km[:2].sum(), 1e-5)
    worst = {"start_m": 500, "end_m": 1500, "expected_deaths_per_year": KILLED * per_km[:2] @ [0.53, 0.47]}
    assert found["worst_kilometre"] == close(worst, 1e-5)


def test_a_pipeline_fails_per_kilometre_year(run):
    pipeline = {"line": road()["line"], "failures_per_km_year": 1.3e-4, "cargo": "lpg"}
    found = result(run(road_study(routes={"a": pipeline}, population=UNIFORM)))
    assert found["mode"] == "pipeline"
    assert found["expected_deaths_per_year"] == close(1.3e-4 * 2 * 0.01 * KILLED, 1e-5)


@pytest.mark.parametrize("mode", ["road", "rail", "waterway"])
def test_vehicles_of_any_mode_follow_their_event_tree(run, mode):
    study = road_study(routes={"a": road(mode=mode)}, cargoes={"lpg": {"event_tree": TREE}})
    study["effects"]["blast"] = circle(50)
    outcomes = run(study).outcomes().set_index("outcome").frequency_per_year.to_dict()
    assert outcomes == close({"fire": 2e-3 * 0.1 * (0.3 + 0.7 * 0.2), "blast": 2e-3 * 0.1 * 0.7 * 0.1}, 1e-6)


def test_an_installation_adds_up_its_sources(run):
    study = site_study(circle(100), receptors={"both": at(30, 0), "one": at(-90, 0)})
    study["effects"]["blast"] = circle(50, 0.5)
    study["installations"]["a"]["sources"].append(
        {"at": at(60, 0), "events_per_year": 1e-3, "event_tree": TREE}
    )
    expected = {"both": 1e-5 + 1e-3 * (0.044 + 0.007 * 0.5), "one": 1e-5}
    assert result(run(study))["individual_risk_per_year"] == close(expected, 1e-9)


def test_a_gap_carries_no_accidents_and_is_reported(run, tmp_path):
    route = road(file=write_shapes(tmp_path / "r.gpkg", [PIECES[2].reverse(), PIECES[0]]))
    results = run(road_study(routes={"a": route}, population=UNIFORM, receptors={"gap": at(0, 1250)}))
    found = result(results)
    assert found["length_m"] == close(2530, 1e-6)
    assert found["individual_risk_per_year"]["gap"] == 0
    assert found["worst_kilometre"]["expected_deaths_per_year"] == close(1000 * PER_METRE * KILLED, 1e-5)
    assert any("1 gap(s)" in warning and "470 m" in warning for warning in results.warnings)


def test_pieces_stored_twice_are_reported(run, tmp_path):
    route = road(file=write_shapes(tmp_path / "r.gpkg", [*PIECES, PIECES[1]]))
    assert any(
        "470 m of this route lie on top" in warning
        for warning in run(road_study(routes={"a": route})).warnings
    )


def test_a_misspelt_value_that_falls_to_the_default_is_reported(run, tmp_path):
    file = write_shapes(tmp_path / "r.gpkg", PIECES, kind=["motorway", "trunk", "trunk"])
    rate = {"by": "kind", "values": {"motorwy": 1e-7, "trunk": 1e-6}, "default": 2e-6}
    results = run(road_study(routes={"a": road(file=file, accidents_per_vehicle_km=rate)}))
    assert any(
        "motorwy" in warning and "'motorway' takes the default" in warning for warning in results.warnings
    )


def test_numbers_as_keys_match_however_they_are_typed(run, tmp_path):
    file = write_shapes(tmp_path / "r.gpkg", PIECES, speed=[50.0, 90.0, 90.0])
    rate = {"by": "speed", "values": {"50.0": 1e-5, "9e1": 2e-6}, "default": 0}
    outcomes = run(road_study(routes={"a": road(file=file, accidents_per_vehicle_km=rate)})).outcomes()
    assert outcomes.frequency_per_year.item() == close(10 * (1.03 * 1e-5 + 1.97 * 2e-6), 1e-6)


@pytest.mark.usefixtures("blank_figures")
def test_the_worst_kilometre_of_a_loop_may_pass_its_start(run, tmp_path):
    loop = road((0, 0), (0, 1000), (1500, 1000), (1500, -1000), (0, -1000), (0, 0))
    population = [{"name": "p", "at": at(-60, 0), "people": 30}]
    study = road_study(
        routes={"a": loop}, population=population, decision={"criteria": ["netherlands-routes"]}
    )
    found = result(run(study, out=tmp_path / "out"))
    assert found["worst_kilometre"]["expected_deaths_per_year"] == close(30 * 160 * PER_METRE, 1e-4)
    assert found["worst_kilometre"]["end_m"] < found["worst_kilometre"]["start_m"]
    assert found["criteria"]["netherlands-routes"]["highest_ratio"] == close(
        160 * PER_METRE * 30**2 / 1e-2, 1e-4
    )
    assert gpd.read_file(tmp_path / "out/risk.gpkg", layer="worst_kilometres").length.item() == close(
        1000, 1e-5
    )


def test_an_edge_that_a_map_draws_elsewhere_is_reported(run):
    """The sagitta of 21.5 km along the 50th parallel: L²·tan(50°) / 8R = 10.8 m."""
    study = road_study(crs="EPSG:4326", routes={"a": road() | {"line": [[3, 50], [3.3, 50]]}})
    assert "up to 11 m" in run(study).warnings[0]


def test_where_matches_numbers_however_they_are_typed(run, tmp_path):
    file = write_shapes(tmp_path / "r.gpkg", PIECES, speed=[50.0, 90.0, 90.0])
    study = road_study(routes={"a": road(file=file, where={"speed": 90.0})})
    assert result(run(study))["length_m"] == close(1970, 1e-6)


def test_one_value_under_two_spellings_is_refused(run, tmp_path):
    file = write_shapes(tmp_path / "r.gpkg", PIECES, speed=[50, 90, 90])
    rate = {"by": "speed", "values": {"50": 1e-5, "50.0": 1e-7}, "default": 0}
    with pytest.raises(qra.QraError, match=r"values\.50\.0: '50' is given twice"):
        run(road_study(routes={"a": road(file=file, accidents_per_vehicle_km=rate)}))
