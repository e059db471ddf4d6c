"""Distributions, against closed forms, scipy's laws, or a rerun with the drawn numbers typed in."""

import json
from copy import deepcopy

import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.special import ndtr

import qra
from qra.analysis.confidence import uncertainty
from tests.study.test_sites import site_of
from tests.study.test_tunnels import study_of
from tests.support.scenes import (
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
    write_shapes,
)

DEATHS = 2.5e-3 * np.pi * 100**2  # in one accident
OWN = 2e-5 * DEATHS  # a year, on `road`
SIGMA = np.log(3) / 1.644854


def lognormal(median, error_factor=3, **more):
    return {"distribution": "lognormal", "median": median, "error_factor": error_factor} | more


def sampled(results):
    return results.summary()["uncertainty"]


def spread(results, name="a"):
    return sampled(results)["results"][name]["expected_deaths_per_year"]


def with_rates(*rates, **more):
    routes = {
        name: road((500 * rank, 0), (500 * rank, 2000), accidents_per_vehicle_km=rate)
        for rank, (name, rate) in enumerate(zip("ab", rates, strict=False))
    }
    return (
        road_study(
            population=UNIFORM, routes=routes, resolution={"map_cell_m": 50}, sensitivity={"run": "never"}
        )
        | more
    )


def test_one_lognormal_rate(run):
    results = run(with_rates(lognormal(1e-6)))
    mean = OWN * np.exp(SIGMA**2 / 2)
    assert spread(results) == close({"mean": mean, "p5": OWN / 3, "p50": OWN, "p95": 3 * OWN}, 2e-3)
    assert result(results)["expected_deaths_per_year"] == close(mean, 1e-4)
    band = results.fn("bands")
    assert band.iloc[0, 2:].tolist() == close([2e-5 / 3, 2e-5, 6e-5], 2e-3)
    assert DEATHS / 1.13 < band.deaths.max() <= DEATHS


@pytest.mark.parametrize(
    ("given", "law"),
    [
        (
            {"distribution": "lognormal", "mean": 2e-5, "error_factor": 3},
            stats.lognorm(SIGMA, scale=2e-5 / np.exp(SIGMA**2 / 2)),
        ),
        (
            {"distribution": "triangular", "low": 1e-5, "mode": 2e-5, "high": 6e-5},
            stats.triang(0.2, 1e-5, 5e-5),
        ),
        ({"distribution": "uniform", "low": 1e-5, "high": 3e-5}, stats.uniform(1e-5, 2e-5)),
        ({"distribution": "class", "class": "F4"}, stats.loguniform(1e-5, 1e-4)),
        ({"distribution": "class", "class": "C"}, stats.loguniform(1e-4, 1e-3)),
        ({"distribution": "experience", "observed": 2, "over": 1e4}, stats.chi2(5, scale=1 / 2e4)),
    ],
)
def test_each_law(run, given, law):
    results = run(site_study(circle(100), given, population=UNIFORM, resolution={"map_cell_m": 50}))
    assert list(spread(results).values()) == close(
        DEATHS * np.array([law.mean(), *law.ppf([0.05, 0.5, 0.95])]), 3e-3
    )
    assert result(results)["expected_deaths_per_year"] == close(DEATHS * law.mean(), 1e-4)


def test_a_factor_common_to_both_routes_leaves_their_ratio(run):
    named = {"uncertainty": {"parameters": {"rates": lognormal(1, 10)}}}
    study = with_rates({"parameter": "rates", "times": 1e-6}, {"parameter": "rates", "times": 4e-6}, **named)
    study["cargoes"]["lpg"]["outcomes"]["fire"] = lognormal(0.01)
    study["population"] = [UNIFORM[0] | {"factor": {"distribution": "uniform", "low": 0.5, "high": 2}}]
    (pair,) = sampled(run(study))["comparisons"]
    assert pair["ratio"] == close({"p5": 4, "p50": 4, "p95": 4}, 1e-5)
    assert (pair["probability_lower_is_safer"], pair["sobol"]) == (1, {})


def test_an_alias_takes_the_same_draw_and_a_copy_does_not(write):
    def ratio(second):
        path = write(with_rates("FIRST", "SECOND"))
        path.write_text(
            path.read_text()
            .replace('"FIRST"', f"&rate {json.dumps(lognormal(1e-6))}")
            .replace('"SECOND"', second)
        )
        return sampled(qra.run(path))["comparisons"][0]["ratio"]["p95"]

    assert ratio("*rate") == close(1, 1e-5)
    assert ratio(json.dumps(lognormal(1e-6))) == close(3 ** np.sqrt(2), 0.03)


def test_the_chance_of_being_safer_and_sobol_indices(run):
    """The logarithm of the ratio is a sum of two normal laws."""
    study = with_rates(lognormal(1e-6, 3, name="x"), lognormal(3e-6, 9, name="y"))
    (pair,) = sampled(results := run(study))["comparisons"]
    assert pair["probability_lower_is_safer"] == close(stats.norm.cdf(np.log(3) / SIGMA / np.sqrt(5)), 0.01)
    assert pair["sobol"] == {
        "y": close({"first_order": 0.8, "total": 0.8}, 0.02),
        "x": close({"first_order": 0.2, "total": 0.2}, 0.02),
    }
    assert "a is safer than b in" in results.conclusion
    assert sampled(run(study)) == sampled(results) != sampled(run(study | {"uncertainty": {"seed": 1}}))


def test_a_population_factor_moves_the_curve_sideways(run):
    results = run(with_rates(1e-6, population=[UNIFORM[0] | {"factor": lognormal(1, 2)}]))
    assert spread(results)["p95"] == close(2 * OWN, 2e-3)
    band = results.fn("bands")
    ends = [band.deaths[band[column] > 1e-5].max() for column in band.columns[2:]]
    assert ends == close(DEATHS * np.array([0.5, 1, 2]), 0.122)  # the points are 12.2 % apart


def uncertain(mean):
    return {"distribution": "uniform", "low": mean / 2, "high": 1.5 * mean}


def at_quantile(data, share):
    """The same study, with every distribution typed in as its number at that share."""
    if isinstance(data, dict) and "distribution" in data:
        return data["low"] + share * (data["high"] - data["low"])
    if isinstance(data, dict):
        return {key: at_quantile(value, share) for key, value in data.items()}
    return [at_quantile(value, share) for value in data] if isinstance(data, list) else data


def bowtie(cause):
    return {
        "causes": cause,
        "conditions": {
            "ignition": {"probability": {"by": "kind", "values": {"town": uncertain(0.4)}, "default": 0.1}}
        },
        "barriers": {"valve": {"kind": "active", "meets": "all", "failure_probability": uncertain(0.4)}},
        "central_events": {
            "leak": {
                "any": list(cause),
                "consequences": {
                    "barrier": "valve",
                    "works": "no effect",
                    "fails": {"if": "ignition", "yes": "fire", "no": "cloud"},
                },
            }
        },
    }


def of_routes(folder):
    lines = [shapely.LineString([(0, y), (0, y + 500)]) for y in (0, 500, 1000)]
    route = {
        "file": write_shapes(
            folder / "a.gpkg", lines, kind=["town", "hill", "plain"], traffic=[100, 300, None]
        ),
        "accidents_per_vehicle_km": {
            "by": "kind",
            "values": {"town": uncertain(2e-6), "hill": 2e-6},
            "default": uncertain(2e-6),
        },
        "vehicles_per_year": {
            "tie": {"by": "traffic", "default": uncertain(300)},
            "tree": uncertain(500),
            "lpg": 100,
        },
    }
    tree = {
        "leak": {
            "probability": uncertain(0.1),
            "then": {
                "lit": {"probability": uncertain(0.3), "effect": "fire"},
                "not": {"probability": "rest", "effect": "cloud"},
            },
        },
        "none": {"probability": "rest"},
    }
    return road_study(
        periods={"day": 0.4, "night": 0.6},
        effects={"fire": circle(100), "cloud": ellipse(400, 80)},
        bowties={
            "b": bowtie(
                {"crash": {"per_accident": uncertain(0.05)}, "wear": {"per_vehicle_km": uncertain(3e-8)}}
            )
        },
        cargoes={
            "tie": {"bowtie": "b"},
            "tree": {"event_tree": tree},
            "lpg": {"outcomes": {"fire": uncertain(0.01)}},
        },
        routes={"a": route},
        population=[
            *UNIFORM,
            {"name": "school", "at": at(50, 700), "people": 300, "presence": {"day": 1, "night": 0}},
        ],
    )


def of_layers(folder):
    study = of_routes(folder)
    study["population"][1]["people"] = uncertain(300)
    return study


def of_installations(_):
    points = [
        {"at": at(0, 0), "bowtie": "b", "attributes": {"kind": "town"}, "exposure": {"items": uncertain(4)}},
        {
            "at": at(50, 0),
            "events_per_year": uncertain(1e-4),
            "event_tree": {
                "x": {"probability": uncertain(0.5), "effect": "cloud"},
                "y": {"probability": "rest"},
            },
        },
    ]
    effects, bowties = (
        {"fire": circle(100), "cloud": ellipse(400, 80)},
        {"b": bowtie({"wear": {"per_item_year": uncertain(1e-4)}})},
    )
    return site_study(
        None, population=UNIFORM, bowties=bowties, effects=effects, installations={"a": {"sources": points}}
    )


def of_a_site(_):
    tie = {"central_events": {"leak": {"per_metre_year": uncertain(1e-6), "consequences": "fire"}}}
    equipment = {
        "pipe": {"line": [at(-40, 0), at(40, 0)], "bowtie": "b", "domino": "none"},
        "pump": {"at": at(0, 30), "outcomes_per_year": {"fire": uncertain(1e-5)}, "domino": "none"},
    }
    return site_of(UNIFORM, equipment, study={"bowties": {"b": tie}})


def of_a_tunnel(_):
    study = study_of({"ball": 300})
    study["routes"]["a"] |= {
        "vehicles_per_year": {"ball": uncertain(300)},
        "accidents_per_vehicle_km": uncertain(1e-6),
    }
    return study


def of_the_library(_):
    route = road(attributes={"road_class": "rural"}, vehicles_per_year={"petrol": uncertain(5000)})
    del route["accidents_per_vehicle_km"]
    study = with_rates(
        routes={"a": route},
        cargoes={"petrol": {"changes": {"conditions": {"pool ignites": {"probability": uncertain(0.2)}}}}},
    )
    del study["effects"]
    return study


@pytest.mark.parametrize(
    "build", [of_routes, of_layers, of_installations, of_a_site, of_a_tunnel, of_the_library]
)
def test_reweighting_equals_a_full_rerun(run, tmp_path, monkeypatch, build):
    monkeypatch.setattr(
        uncertainty, "uniform_draws", lambda count, dimensions, seed: np.full((dimensions, count), 0.9)
    )
    study = build(tmp_path) | {"resolution": {"map_cell_m": 50}, "uncertainty": {"draws": 100}}
    results, rerun = run(deepcopy(study)), run(at_quantile(study, 0.9))
    assert not any("distribution" in one for one in results.warnings)
    for name in results.totals().name:
        assert spread(results, name)["p50"] == close(result(rerun, name)["expected_deaths_per_year"], 1e-5)
        assert spread(results, name)["p50"] > 1.3 * result(results, name)["expected_deaths_per_year"]
    if build is not of_layers:
        band = results.fn("bands").query("name == 'a'").iloc[::10]
        assert band.p50_per_year.tolist() == close([at_least(rerun, deaths) for deaths in band.deaths], 1e-5)


def test_a_distribution_in_an_included_file(run, write):
    write(
        {"format": 1, "central_events": {"leak": {"per_accident": lognormal(0.01), "consequences": "fire"}}},
        "tie.yaml",
    )
    results = run(with_rates(1e-6, bowties={"b": {"include": "tie.yaml"}}, cargoes={"lpg": {"bowtie": "b"}}))
    assert spread(results)["p95"] == close(3 * OWN, 2e-3)


def test_draws_over_one_are_held_with_a_warning(run):
    results = run(with_rates(1e-6, cargoes={"lpg": {"outcomes": {"fire": lognormal(0.5)}}}))
    assert spread(results)["p95"] == close(100 * OWN, 1e-4)
    assert any("15% of the draws of 'lpg: outcomes: fire'" in one for one in results.warnings)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (with_rates({"distribution": "normal"}), "distribution: 'normal' is not allowed"),
        (with_rates({"distribution": "lognormal", "median": 1e-6}), "error_factor: this key is missing"),
        (with_rates(lognormal(1e-6, mean=1e-6)), "median and mean cannot go together"),
        (with_rates(lognormal(1e-6, low=0)), "low: this key does not apply"),
        (with_rates({"distribution": "uniform", "low": 2, "high": 1}), "low, high must rise"),
        (with_rates({"distribution": "class", "class": "E"}), "a class with two bounds"),
        (with_rates({"parameter": "rate"}), "'rate' is not among"),
        (
            with_rates(1e-6, effects={"fire": circle(lognormal(100))}),
            "radius_m: this cannot be a distribution",
        ),
        (
            with_rates(
                1e-6,
                cargoes={
                    "lpg": {
                        "event_tree": {
                            "x": {"probability": uncertain(0.5), "effect": "fire"},
                            "y": {"probability": 0.5},
                        }
                    }
                },
            ),
            "Give one `probability: rest`",
        ),
    ],
)
def test_a_bad_distribution_gets_a_located_error(write, study, message):
    with pytest.raises(qra.QraError, match=rf"study.yaml, line \d+: .*{message}"):
        qra.check(write(study))


def test_the_bands_follow_an_uncertain_crowd_among_fixed_residents(run):
    """The largest accident kills the stadium, at its percentile, and 31 residents."""
    crowd = {"distribution": "uniform", "low": 100, "high": 1900}
    layers = [
        {"name": "residents", "density_per_km2": 1000},
        {"name": "stadium", "at": at(50, 1000), "time_share": 0.005, "people": crowd},
    ]
    bands = run(road_study(population=layers)).fn("bands")
    largest = [bands.deaths[bands[f"p{level}_per_year"] > 0].max() for level in (5, 50, 95)]
    assert largest == close([221, 1031, 1841], 0.125)  # the bands have 20 points a decade


def test_the_headline_and_the_warnings_heed_the_draws(run):
    wide = {"distribution": "lognormal", "mean": 5e-6, "error_factor": 30}
    routes = {"a": road(), "b": road((3000, 0), (3000, 2000), accidents_per_vehicle_km=wide)}
    study = road_study(population=UNIFORM, routes=routes)
    study["effects"]["other"] = circle(100)
    chances = {
        "other": 0.5,
        next(iter(study["effects"])): {"distribution": "uniform", "low": 0.1, "high": 0.7},
    }
    results = run(study | {"cargoes": {"lpg": {"outcomes": chances}}})
    sigma = np.log(30) / 1.6448536
    assert (
        f"in only {ndtr(np.log(5) / sigma - sigma / 2):.0%} of the draws"
        in results.conclusion.splitlines()[0]
    )
    assert any("in 33% of the draws these chances sum to over 1" in one for one in results.warnings)
