"""Tracing figures. Expected values are closed forms, or the run's own figures, which are computed apart."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

import qra
from qra.analysis.breakdown import paths
from qra.analysis.breakdown.explain import RiskBreakdown
from qra.analysis.breakdown.sequences import accident_sequences
from qra.analysis.societal import societal_risk
from qra.cli import app
from qra.report.html import annex
from qra.report.html.breakdown import breakdown_chapter, breakdown_data
from qra.report.tables.breakdown import breakdown_frame
from qra.report.text.breakdown import closing_lines
from qra.report.text.numbers import number
from qra.study.load import load_study
from tests.study.test_sites import site_of
from tests.study.test_tunnels import study_of as tunnel_study
from tests.support.bowties import barrier, tie
from tests.support.scenes import (
    CRS,
    UNIFORM,
    at,
    circle,
    close,
    ellipse,
    result,
    road,
    road_study,
    write_rose,
    write_shapes,
)

EXAMPLES = Path(__file__).parents[2] / "examples"
DEATHS = "expected_deaths_per_year"
FACTORS = [
    "vehicles_per_year",
    "length_km",
    "rate",
    "path_probability",
    "period_share",
    "weather_probability",
]
PERIODS = {"day": 0.4, "night": 0.6}


def within(radius_m):
    """The people of UNIFORM in a circle."""
    return math.pi * radius_m**2 * 2500e-6


def multiplied(rows):
    """The rows' sum, once each is seen to be the product of its factors."""
    harm, product = rows.columns[-3:-1]
    assert rows[[*FACTORS, harm]].prod(axis=1).tolist() == close(rows[product].tolist(), 1e-9)
    return rows[product].sum()


@pytest.fixture
def explain(write):
    """With no run, as the command does. It checks that nothing is left untraced."""

    def compute(study, *name, **question):
        loaded = load_study(study if isinstance(study, Path) else write(study))
        answers = RiskBreakdown(loaded, {}, {}).answer(*name, **question)
        rows = breakdown_frame(loaded, answers)
        assert multiplied(rows) == close(sum(one.total for one in answers), 1e-6)
        return rows

    return compute


def test_each_factor_is_the_study_s_own_number(run, tmp_path):
    radii_m, chances = {"D5": 50, "F2": 200}, {"day": (0.9, 0.1), "night": (0.25, 0.75)}
    weather = write_rose(
        tmp_path / "rose.csv",
        np.array(list(chances.values()))[..., None] * np.ones(4),
        0,
        (("D", 5), ("F", 2)),
        list(PERIODS),
    )
    effect = {"model": "zones", "by_weather": {name: circle(one)["zones"] for name, one in radii_m.items()}}
    shares = {"day": 0.7, "night": 0.3}
    results = run(
        road_study(
            effect,
            population=UNIFORM,
            periods=PERIODS,
            weather=weather,
            routes={"a": road(traffic_share=shares)},
        )
    )
    rows = results.explain("a")
    assert len(rows) == 4 and rows[DEATHS].is_monotonic_decreasing
    for row in rows.to_dict("records"):
        chance = chances[row["period"]][list(radii_m).index(row["weather"])]
        assert [row[key] for key in FACTORS] == close(
            [1000, 2, 1e-6, 0.01, shares[row["period"]], chance], 1e-9
        )
        assert row["mean_deaths"] == close(within(radii_m[row["weather"]]), 1e-3)
    assert multiplied(rows) == close(result(results)[DEATHS], 1e-6)


def test_factors_that_vary_are_weighted_means(explain):
    """Of 0.5 km at 1,000 vehicles and 1e-6, and 1 km at 4,000 vehicles and 3e-6."""
    route = road(
        stretches=[{"from_m": 1000, "to_m": 2000, "attributes": {"kind": "busy"}}],
        vehicles_per_year={"lpg": {"by": "kind", "values": {"busy": 4000}, "default": 1000}},
        accidents_per_vehicle_km={"by": "kind", "values": {"busy": 3e-6}, "default": 1e-6},
    )
    study = road_study(population=UNIFORM, routes={"a": route})
    (row,) = explain(study, "a", from_km=0.5).itertuples()
    assert (row.length_km, row.vehicles_per_year, row.rate) == close((1.5, 3000, 12_500e-6 / 4500), 1e-9)
    (row,) = explain(study, "a", from_km=0.11, to_km=0.13).itertuples()
    assert row.expected_deaths_per_year == close(20 * 1e-8 * within(100), 1e-3)
    (row,) = explain(study, km=1).itertuples()
    assert (row.length_km, row.vehicles_per_year) == close((0.05, 4000), 1e-9)


def test_a_stretch_may_pass_the_end_of_a_loop(explain):
    loop = road((0, 0), (0, 500), (500, 500), (500, 0), (0, 0))
    rows = explain(road_study(population=UNIFORM, routes={"a": loop}), from_km=1.8, to_km=0.1)
    assert rows.length_km.tolist() == close([0.3], 1e-6)


def test_a_receptor_is_reached_from_a_chord_of_the_route(run):
    """A circle of 100 m reaches a place 60 m aside from 160 m of road, which lie in four segments."""
    results = run(road_study(circle(100, 0.5), receptors={"house": at(60, 1000), "far": at(900, 0)}))
    rows = results.explain(receptor="house")
    assert rows.length_km.tolist() == close([0.2], 1e-9)
    assert rows.death_probability.tolist() == close([0.5 * 160 / 200], 1e-3)
    assert multiplied(rows) == close(result(results)["individual_risk_per_year"]["house"], 1e-9)
    assert list(results.explain(receptor="far")) == list(rows) and results.explain(receptor="far").empty
    with pytest.raises(qra.QraError, match="Add a `population`, or ask for a receptor: house, far"):
        results.explain("a")


TANKER = {
    "causes": {"crash": {"per_accident": 0.5}, "tyre fire": {"per_vehicle_km": 2e-9, "barriers": ["crew"]}},
    "conditions": {"torn": {"probability": 0.1}, "heated": {"probability": 0.2}, "lit": {"probability": 0.3}},
    "barriers": {"crew": barrier(0.4)},
    "gates": {"any cause": {"any": ["crash", "tyre fire"]}},
    "central_events": {
        "leak": {"all": ["crash", "torn"], "consequences": {"if": "lit", "yes": "fire", "no": "no effect"}},
        "burst": {"all": ["any cause", "heated"], "consequences": "fire"},
    },
}
TANKERS = road_study(population=UNIFORM, bowties={"tanker": TANKER}, cargoes={"lpg": {"bowtie": "tanker"}})


def test_an_accident_that_takes_two_paths_to_one_outcome_counts_once(explain):
    rows = explain(TANKERS)
    assert {one.path: [one.rate, one.path_probability] for one in rows.itertuples()} == {
        "accident → crash → torn → leak → lit": close([1e-6, 0.5 * 0.1 * 0.3], 1e-9),
        "accident → crash → heated → burst": close([1e-6, 0.5 * 0.2 * (1 - 0.1 * 0.3)], 1e-9),
        "tyre fire → crew fails → heated → burst": close([2e-9, 0.4 * 0.2], 1e-9),
    }


def test_too_many_paths_stay_together(explain, monkeypatch):
    monkeypatch.setattr(paths, "MAX_BRANCHES", 1)
    row = explain(TANKERS).iloc[0]
    assert row.path == "accident → crash → any of its many paths"
    assert row.path_probability == close(0.5 * (1 - 0.97 * 0.8), 1e-9)


def test_a_remainder_is_shown_and_not_spread(write, monkeypatch):
    monkeypatch.setattr(
        "qra.analysis.breakdown.explain.accident_sequences",
        lambda *of: [one for one in accident_sequences(*of) if one.steps[0].name != "tyre fire"],
    )
    study = load_study(write(TANKERS))
    (found,) = RiskBreakdown(study, {}, {}).answer()
    lost = close(1000 * 2 * 2e-9 * 0.4 * 0.2 * within(100), 1e-3)
    assert dict(closing_lines(found, 5))["Not traced"] == lost
    assert breakdown_frame(study, [found]).set_index("path")[DEATHS]["not traced"] == lost


def test_a_pipeline_and_a_wagon_of_the_library(explain):
    """The wagon's numbers are those of data/bowties.yaml."""
    line = [at(0, 0), at(0, 500)]
    routes = {
        "pipe": {"line": line, "mode": "pipeline", "cargo": "gas", "failures_per_km_year": 2e-4},
        "rail": {
            "line": line,
            "mode": "rail",
            "vehicles_per_year": {"petrol": 700},
            "accidents_per_vehicle_km": 3e-8,
            "attributes": {"track_speed": "slow"},
        },
    }
    tree = {"rupture": {"probability": 0.1, "effect": "fire"}, "hole": {"probability": "rest"}}
    rows = explain(road_study(population=UNIFORM, routes=routes, cargoes={"gas": {"event_tree": tree}}))
    (pipe,) = rows.query("name == 'pipe'").itertuples()
    assert (pipe.path, pipe.rate_unit) == ("pipe failure → rupture", "per_km_year")
    assert (pipe.length_km, pipe.rate, pipe.path_probability) == close((0.5, 2e-4, 0.1), 1e-6)
    wagons = rows[rows.path == "accident → release matters → spill → instantaneous → pool ignites"]
    assert len(wagons) and wagons.path_probability.to_numpy() == close(0.079 * 0.4 * 0.25, 1e-9)


def test_the_three_forms_of_an_installation_and_causes_that_coincide(explain):
    """Two causes of 1 and 2 a year that last 1 h and 3 h overlap 1 × 2 × (1 + 3) / 8760 times a year."""
    causes = {"gas": {"per_year": 1, "duration_h": 1}, "spark": {"per_year": 2, "duration_h": 3}}
    tree = {"lit": {"probability": 0.2, "effect": "fire"}, "not": {"probability": "rest"}}
    sources = [
        {"outcomes_per_year": {"fire": 1e-5}},
        {"events_per_year": 1e-3, "event_tree": tree},
        {"bowtie": "both"},
    ]
    study = {
        "format": 1,
        "crs": CRS,
        "population": UNIFORM,
        "effects": {"fire": circle(100)},
        "bowties": {"both": tie(causes, {"all": ["gas", "spark"], "consequences": "fire"})},
        "installations": {"a": {"sources": [one | {"at": at(0, 0)} for one in sources]}},
    }
    assert {
        (one.equipment, one.path): [one.rate, one.path_probability] for one in explain(study).itertuples()
    } == {
        ("source 1", "frequency as typed"): close([1e-5, 1], 1e-9),
        ("source 2", "event → lit"): close([1e-3, 0.2], 1e-9),
        ("source 3", "gas + spark → top"): close([8 / 8760, 1], 1e-9),
    }


def test_domino_effects_have_rows_of_their_own(explain):
    """The pump's fire always strikes both tanks, and only the typed one always burns in turn."""
    causes = {"leak": 1e-6, "domino": {"per_year": 5e-6, "barriers": ["spray"]}}
    tank = tie(causes, {"any": list(causes), "consequences": "fire"}, barriers={"spray": barrier(0.1)})
    equipment = {
        "pump": {"at": at(0, 0), "outcomes_per_year": {"fire": 2e-4}, "domino": "none"},
        "typed": {"at": at(-40, 0), "outcomes_per_year": {"fire": 3e-6}, "domino": "fire"},
        "tank": {"at": at(40, 0), "bowtie": "tank"},
    }
    zones = {"sels_m": 100, "sel_m": 150, "sei_m": 200, "domino_m": 50}
    rows = explain(site_of(UNIFORM, equipment, zones, {"bowties": {"tank": tank}}))
    assert {(one.equipment, one.path): [one.rate, one.path_probability] for one in rows.itertuples()} == {
        ("pump", "frequency as typed"): close([2e-4, 1], 1e-9),
        ("typed", "frequency as typed"): close([3e-6, 1], 1e-9),
        ("typed", "domino effect"): close([2e-4, 1], 1e-9),
        ("tank", "leak → top"): close([1e-6, 1], 1e-9),
        ("tank", "domino → spray fails → top"): close([5e-6, 0.1], 1e-9),
        ("tank", "domino effect → domino → spray fails → top"): close([2e-4, 0.1], 1e-9),
    }


def test_road_users_and_portals_add_up_to_the_run_s_figures(run, explain):
    study = tunnel_study({"ball": 300, "bomb": 100})
    results = run(study)
    found, rows = result(results), results.explain("a")
    for victims, key in (("road users", "users"), ("residents", "residents")):
        assert multiplied(rows[rows.victims == victims]) == close(found[f"{key}_{DEATHS}"], 1e-6)
    assert set(rows.portal.dropna()) == {"first", "last"}
    assert rows.length_km.to_numpy() == close(1, 1e-6)  # of the tube, and of the open road
    for one in found["worst_stretches"]:
        stretch = results.explain("a", from_km=one["start_m"] / 1000, to_km=one["end_m"] / 1000)
        assert multiplied(stretch) == close(one[DEATHS], 1e-6)
    assert set(results.explain("a", from_km=0.6, to_km=0.9).victims) == {"road users"}
    assert multiplied(results.explain("a", receptor="portal")) == close(
        found["individual_risk_per_year"]["portal"], 1e-9
    )
    assert multiplied(explain(study, "a")) == close(found[DEATHS], 1e-6)
    with pytest.raises(qra.QraError, match=r"It is a tunnel: ask for 'a' from km 0\.5 to 1\.5\."):
        results.explain("t")


@pytest.mark.parametrize("example", ["itineraries", "depot"])
def test_the_examples_add_up_to_their_fn_curves(example):

    study = load_study(EXAMPLES / example / "study.yaml")
    societal = societal_risk(study, study.resolution, lambda done: None)
    breakdown = RiskBreakdown(study, societal, {})
    rows = breakdown_frame(study, breakdown.answer())
    assert rows.weather.nunique() > 1
    for name, one in societal.items():
        assert multiplied(rows[rows.name == name]) == close(one.risk.total.expected_deaths_per_year, 1e-6)
    answers = breakdown.answer(receptor=next(iter(study.receptors)))
    assert answers[0].rows and not any(one.has_remainder for one in answers)


TWO = road_study(
    ellipse(200, 40),
    population=UNIFORM,
    cargoes={f"c{rank}": {"outcomes": {"fire": 0.01}} for rank in range(10)},
    routes={"main road": road(vehicles_per_year={f"c{rank}": 100 + rank for rank in range(10)})},
    installations={"plant": {"sources": [{"at": at(0, 0), "outcomes_per_year": {"fire": 1e-5}}]}},
    sums={"both": ["main road", "plant"]},
    receptors={"school": at(50, 0)},
)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"name": "main raod"}, "has no route, installation or site 'main raod'. Did you mean 'main road'"),
        ({"name": "school"}, "It is a receptor"),
        ({"receptor": "shool"}, "has no receptor 'shool'. Did you mean 'school'"),
        ({"km": 1}, "a chainage needs one route. Name one: main road"),
        ({"name": "plant", "km": 1}, "a chainage needs one route"),
        ({"name": "main road", "km": 1500}, "runs from km 0 to 2.000. If these are metres, give 1.5"),
        ({"name": "main road", "to_km": math.nan}, "km nan is not on 'main road'"),
        ({"name": "main road", "from_km": -1}, "km -1 is not on"),
        ({"name": "main road", "from_km": 1.5, "to_km": 1}, "Give the lower chainage first"),
        ({"name": "main road", "from_km": 1, "km": 1}, "Give one of the two"),
    ],
)
def test_a_wrong_question_is_refused(explain, question, message):
    with pytest.raises(qra.QraError, match=message):
        explain(TWO, **question)


def test_a_chainage_in_a_gap_is_refused(explain, tmp_path):

    pieces = shapely.linestrings([[(0, 0), (0, 500)], [(0, 700), (0, 1000)]])
    study = road_study(population=UNIFORM, routes={"a": road(file=write_shapes(tmp_path / "a.gpkg", pieces))})
    assert explain(study, from_km=0.4, to_km=0.8).length_km.tolist() == close([0.2], 1e-6)
    for question in ({"km": 0.6}, {"from_km": 0.55, "to_km": 0.65}):
        with pytest.raises(qra.QraError, match=r"a gap from km 0\.500 to 0\.700"):
            explain(study, **question)


def test_the_command(write):
    def command(*arguments):
        return (
            CliRunner().invoke(app, ["explain", str(write(TWO)), *arguments], catch_exceptions=False).stdout
        )

    deaths = math.pi * 100 * 20 * 2500e-6  # in the ellipse
    text = command("both")
    assert (
        f"109 vehicles a year × 2 km × 1.00e-6 per vehicle-km × 0.01 path × 1 period × {deaths:.3g} deaths"
        in text
    )
    assert "The other 2" in text and "The other" not in command("--all", "--no-cache")
    assert f"Total of both: {(1045 * 2e-8 + 1e-5) * deaths:.2e}".replace("e-0", "e-") in text
    (found,) = json.loads(command("main road", "--from-km", "0.5", "--json"))["explanations"]
    assert (found["start_m"], len(found["accidents"])) == (500, 10)
    assert found[DEATHS] == close(1045 * 1.5e-8 * deaths, 5e-3)
    assert "At school, from plant: individual risk per year" in command("--receptor", "school")


def test_the_chapter_closes_each_table_with_the_run_s_figure(run):
    results = run(TWO)
    found, tables = result(results, "main road"), breakdown_chapter(results._run)["tables"]
    figures = found[DEATHS], found["worst_stretches"][0][DEATHS]
    assert [one["closing"][-1][1][0] for one in tables[:2]] == list(map(number, figures))
    assert [one["heading"] for one in tables[2:]] == [
        "plant",
        "At school, from plant",
        "At school, from main road",
    ]
    bare = run(road_study())._run
    assert breakdown_chapter(bare) is None and breakdown_data(bare)["tables"] == []


def test_the_annex_tells_what_was_written_from_what_was_not(write, monkeypatch):
    typed = tunnel_study({"ball": 300})
    typed["routes"]["a"]["accidents_per_vehicle_km"] = {"distribution": "uniform", "low": 1e-6, "high": 3e-6}
    study = load_study(write(typed))
    found = {
        (*one.key, name): (value, one.origin)
        for one in annex.study_entries(study.document, study.spec)
        for name, value in one.values.items()
    }
    assert found["resolution", "map_cell_m"] == (50, "written")
    assert found["resolution", "fineness"] == (1, "default")
    assert found["routes", "a", "accidents_per_vehicle_km"] == (close(2e-6, 1e-9), "drawn")
    assert found["routes", "b", "vehicles_per_year", "ball"] == (300, "derived")  # the tunnel's alternative
    monkeypatch.setattr(annex, "MAX_ROWS", 2)
    summary = {
        "inputs": [],
        "rests_on": [],
        "warnings": list("abc"),
        "qra_version": "",
        "software": {},
        "library_sha256": "",
    }
    short = annex.annex_chapter(study, summary)
    assert short["warnings"] == ["a", "b"] and "the first 2 of 3" in short["more_warnings"]
    assert len(short["study"].rows) == 2 and "resolved_study" in short["study"].note
