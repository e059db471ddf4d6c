"""The sensitivity study. Expected values are closed forms, or a full rerun with the factor typed in."""

from copy import deepcopy

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import qra
from tests.study.test_tunnels import dossier, study_of
from tests.support.scenes import UNIFORM, at, circle, close, ellipse, road, road_study, write_rose


def two_roads(rate=5e-6, **more):
    routes = {"a": road(), "b": road((3000, 0), (3000, 2000), accidents_per_vehicle_km=rate)}
    return road_study(population=UNIFORM, routes=routes, resolution={"map_cell_m": 50}) | more


def factors(results):
    return {one["name"]: one for one in results.summary()["sensitivity"][0]["factors"]}


def ends(factor):
    return [factor["ratio_at_low"], factor["ratio_at_high"]]


def test_it_runs_when_the_ratio_calls_for_it(run):
    def count(rate, **section):
        return len(run(two_roads(rate, sensitivity=section)).summary()["sensitivity"])

    assert [count(2e-6), count(5e-6), count(20e-6), count(20e-6, run="always"), count(5e-6, run="never")] == [
        0,
        1,
        0,
        1,
        0,
    ]


def test_rates_flip_the_ranking_at_the_ratio_and_common_factors_never(run):
    found = factors(run(two_roads()))
    assert ends(found["accident rate on a"]) == close([10, 2.5], 1e-5)
    assert [found[f"accident rate on {name}"]["flips_at"] for name in "ab"] == close([5, 0.2], 1e-5)
    for name in ("all the traffic", "share of people outdoors", "size of the effects", "probit"):
        assert (ends(found[name]), found[name]["flips_at"]) == (close([5, 5], 1e-5), None)


@pytest.mark.parametrize(
    ("rate", "section", "verdict", "words"),
    [
        (5e-6, {}, "robust", "confirms the lead over b"),
        (3.5e-6, {}, "likely", "likely, but not certain"),
        (3.5e-6, {"accident_rate": 4}, "fragile", "does not confirm"),
    ],
)
def test_the_final_conclusion(run, tmp_path, rate, section, verdict, words):
    results = run(two_roads(rate, sensitivity=section))
    (found,) = results.summary()["sensitivity"]
    assert found["verdict"] == verdict and words in results.conclusion.splitlines()[0]
    assert found["two_together"] == close(rate * 1e6 / section.get("accident_rate", 2) ** 2, 1e-5)


def test_a_larger_effect_reaches_a_school_that_was_out_of_reach(run):
    """Expected deaths are people times the chord on one road, and density times area on the other."""
    layers = [UNIFORM[0] | {"density_per_km2": 100}, {"name": "school", "at": at(110, 1000), "people": 1000}]
    found = factors(run(two_roads(population=layers)))["size of the effects"]
    spread = 2000 * 1e-4 * np.pi * 125**2
    assert ends(found) == close([5, 5 * spread / (spread + 1000 * 2 * np.sqrt(125**2 - 110**2))], 0.05)
    assert 1.1 / 1.06 < found["flips_at"] < 1.15


@pytest.fixture
def mixed(tmp_path):
    """Two roads whose people, shelter, cargoes and winds differ."""
    tree = {
        "leak": {
            "probability": 0.02,
            "then": {
                "ignition": {"probability": 0.3, "effect": "fire"},
                "late": {"probability": "rest", "effect": "cloud"},
            },
        },
        "none": {"probability": "rest"},
    }
    cloud = ellipse(500, 120)
    cloud["zones"][0] |= {"lethality": 0.2, "indoor_lethality": 0.02}
    town = {
        "name": "town",
        "area": [at(3150, 0), at(3600, 0), at(3600, 2000), at(3150, 2000)],
        "people": 40_000,
        "indoors": 0.9,
    }
    huts = {
        "name": "huts",
        "area": [at(-60, 0), at(60, 0), at(60, 2000), at(-60, 2000)],
        "people": 100,
        "indoors": 0.2,
    }
    study = two_roads(
        1e-6,
        population=[town, huts],
        sensitivity={"run": "always"},
        weather=write_rose(tmp_path / "rose.csv", [1, 1, 1, 5]),
    )
    study["effects"], study["cargoes"] = (
        {"fire": circle(100), "cloud": cloud},
        {"lpg": {"event_tree": tree}, "fuel": {"outcomes": {"fire": 0.001}}},
    )
    for route in study["routes"].values():
        route["vehicles_per_year"] = {"lpg": 1000, "fuel": 3000}
    return study


def test_each_factor_equals_a_rerun(run, mixed):
    def larger(study):
        study["effects"]["fire"] = circle(125)
        study["effects"]["cloud"]["zones"][0] |= {"length_m": 625, "width_m": 150}

    def more_lethal(study):
        lethality = ndtr(ndtri(0.2) + 0.5)
        study["effects"]["cloud"]["zones"][0] |= {"lethality": lethality, "indoor_lethality": lethality / 10}

    changes = {
        "traffic of fuel": (
            lambda study: [one["vehicles_per_year"].update(fuel=6000) for one in study["routes"].values()],
            1e-5,
        ),
        "ignition": (
            lambda study: study["cargoes"]["lpg"]["event_tree"]["leak"]["then"]["ignition"].update(
                probability=0.6
            ),
            1e-5,
        ),
        "people of huts": (lambda study: study["population"][1].update(factor=1.5), 0.01),
        "share of people outdoors": (
            lambda study: [
                one.update(indoors=value) for one, value in zip(study["population"], (0.8, 0), strict=True)
            ],
            0.02,
        ),
        "size of the effects": (larger, 0.02),
        "probit": (more_lethal, 0.02),
    }
    results = run(mixed)
    found, (pair,) = factors(results), results.summary()["comparisons"]
    for name, (change, tolerance) in changes.items():
        change(study := deepcopy(mixed) | {"sensitivity": {"run": "never"}})
        deaths = run(study).totals().set_index("name").expected_deaths_per_year
        assert found[name]["ratio_at_high"] == close(
            deaths[pair["higher"]] / deaths[pair["lower"]], tolerance
        ), name
        assert found[name]["ratio_at_high"] != close(pair["ratio"], 0.1), name


def test_named_conditions_stand_for_ignition(run, write, mixed):
    tie = {
        "conditions": {"spark": {"probability": 0.3}},
        "central_events": {
            "leak": {"per_accident": 0.02, "consequences": {"if": "spark", "yes": "fire", "no": "cloud"}}
        },
    }
    by_tree = factors(run(mixed))["ignition"]
    mixed |= {"bowties": {"b": tie}, "cargoes": mixed["cargoes"] | {"lpg": {"bowtie": "b"}}}
    assert "ignition" not in factors(run(mixed))
    mixed["sensitivity"]["ignition_conditions"] = ["spark"]
    assert ends(factors(run(mixed))["ignition"]) == close(ends(by_tree), 1e-6)
    mixed["sensitivity"]["ignition_conditions"] = ["sparks"]
    with pytest.raises(qra.QraError, match="ignition_conditions: no condition or branch"):
        run(mixed)


def test_the_categories_of_a_tunnel(run, tmp_path):
    study = study_of(
        {"ball": 300, "bomb": 1}, escort={"cargoes": ["ball"], "users_share": 0.1, "accident_factor": 0.5}
    ) | {"sensitivity": {"run": "always"}}
    results = run(study)
    pairs, categories = (
        [one for one in results.summary()["sensitivity"] if one["tunnel"]],
        dossier(results)["categories"],
    )
    assert len(pairs) == 2
    assert [one["ratio"] for one in pairs] == close(
        [categories[one["higher"]]["ratio_to_lowest"] for one in pairs], 1e-5
    )
    results.write(tmp_path / "out")
    assert "Tornado plot" in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_smaller_effect_that_kills_nobody_flips_nothing(run):
    layers = [{"name": str(east), "at": at(east, 1000), "people": 100} for east in (90, 3090)]
    results = run(two_roads(population=layers))
    assert ends(factors(results)["size of the effects"]) == close([5, 5], 1e-3)
    assert results.summary()["sensitivity"][0]["verdict"] == "robust"


@pytest.mark.parametrize("east_m", [99, 101, 126])
def test_a_school_at_the_edge_of_an_effect(run, east_m):
    """People times the chord, and density times area, as above."""
    layers = [UNIFORM[0] | {"density_per_km2": 100}, {"name": "school", "at": at(east_m, 1000), "people": 50}]
    found = factors(run(two_roads(population=layers, sensitivity={"run": "always"})))

    def ratio(radius_m, people):
        spread = 2000 * 1e-4 * np.pi * radius_m**2
        return 5 * spread / (spread + people * 2 * np.sqrt(max(radius_m**2 - east_m**2, 0)))

    assert found["people of school"]["ratio_at_high"] == close(ratio(100, 75), 0.005)
    assert ends(found["size of the effects"]) == close([ratio(80, 50), ratio(125, 50)], 0.01)


def test_a_third_route_leaves_the_study_of_a_pair_alone(run):
    study = two_roads()
    study["effects"] |= dict.fromkeys("wxyz", circle(100))
    study["cargoes"] |= {"other": {"outcomes": {"w": 0.01}}, "worst": {"outcomes": dict.fromkeys("xyz", 0.1)}}
    study["routes"]["b"]["vehicles_per_year"] = {"other": 1000}
    alone = run(study).summary()["sensitivity"][0]
    study["routes"]["c"] = road((6000, 0), (6000, 2000), vehicles_per_year={"worst": 1000})
    together = run(study).summary()["sensitivity"][0]
    assert (together["higher"], together["two_together"]) == ("b", close(5 / 9, 1e-5))
    assert alone["two_together"] == close(5 / 9, 1e-5)


@pytest.mark.parametrize(
    "branches",
    [
        {"no ignition": {"probability": 0.9}, "ignition": {"probability": "rest"}},
        {"no ignition": {"probability": "rest"}, "ignition": {"probability": 0.1}},
        {"no ignition": {"probability": 0.9}, "ignition": {"probability": 0.1}},
        {"unignited": {"probability": 0.9}, "flames": {"probability": "rest"}},
    ],
)
def test_ignition_is_the_same_however_the_tree_is_written(run, branches):
    study, last = two_roads(), list(branches)[-1]
    then = branches | {last: branches[last] | {"effect": next(iter(study["effects"]))}}
    tree = {"leak": {"probability": 0.1, "then": then}, "none": {"probability": "rest"}}
    study["cargoes"]["other"] = {"event_tree": tree}
    study["routes"]["b"]["vehicles_per_year"] = {"other": 1000}
    assert ends(factors(run(study))["ignition"]) == close([2.5, 10], 1e-5)


def test_traffic_does_not_move_a_pipeline(run):
    study = two_roads()
    study["routes"]["a"] = {
        "line": road()["line"],
        "mode": "pipeline",
        "failures_per_km_year": 1e-3,
        "cargo": "lpg",
    }
    assert ends(factors(run(study))["all the traffic"]) == close([2.5, 10], 1e-5)
