"""Variants. Expected values are closed forms, or come from a full run of the same study written out."""

import json
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
import rasterio

from qra.analysis.evaluation import evaluate
from qra.analysis.individual import at_receptors, individual_risk_maps
from qra.analysis.societal import societal_risk
from qra.analysis.tunnel_dossiers import build_dossiers
from qra.analysis.variants.load import load_variants, yearly_payment
from qra.analysis.variants.run import run_variant
from qra.analysis.variants.verdict import judge_variant
from qra.core.bundled import bundled
from qra.core.errors import QraError
from qra.report.export.variants import variant_files
from qra.report.html.environment import template
from qra.report.html.variants import variants_chapter
from qra.report.plots.gallery import Gallery
from qra.report.summary.variants import summarise_variants
from qra.report.tables.variants import variants_table
from qra.report.text.variants import variant_sentences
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
    write_rose,
)

DENSITY_PER_M2 = 2500e-6
DEATHS = PER_METRE * 2000 * np.pi * 100**2 * DENSITY_PER_M2  # a year, of `town()`
COARSE = {"map_cell_m": 20}
SLOW = {"from_m": 510, "to_m": 1010, "attributes": {"speed": 50}}
BY_SPEED = {"by": "speed", "values": {"50": 4e-7, "80": 1e-6}}
SCHOOL = {"name": "school", "at": at(40, 700), "people": 300, "presence": {"day": 1, "night": 0}}
TIE = {
    "causes": {"crash": {"per_accident": 1, "barriers": "rail"}},
    "barriers": {"rail": {"kind": "passive", "reduction_factor": 10, "meets": "all"}},
    "conditions": {"tear": {"probability": 0.1}},
    "central_events": {"leak": {"all": ["crash", "tear"], "consequences": {"effect": "fire"}}},
}


def town(**more):
    return deepcopy(road_study(population=UNIFORM, resolution=COARSE, receptors={"kerb": at(0, 750)}) | more)


def on_a(**keys):
    return {"routes": {"a": keys}}


def computed(study):
    societal = societal_risk(study, study.resolution, lambda done: None)
    return societal, at_receptors(study, study.resolution), individual_risk_maps(study, lambda done: None)[0]


def run_all(study, loaded):
    base, rasters = evaluate(study), individual_risk_maps(study, lambda done: None)[0]
    runs = {name: run_variant(variant, base, rasters) for name, variant in loaded.items()}
    summary = summarise_variants(runs, {name: judge_variant(run) for name, run in runs.items()})
    return runs, json.loads(json.dumps(summary, allow_nan=False))


@pytest.fixture
def vary(write):
    """The runs and the summary of a study's variants."""

    def compute(study, **variants):
        base = load_study(write(study | {"variants": variants}))
        return run_all(base, load_variants(base))

    return compute


def deaths(summary, variant="v", name="a"):
    return summary[variant]["results"][name]["expected_deaths_per_year"]


def whole(raster, tiles):
    return np.array([raster.tiles.get(tile, np.zeros((128, 128))) for tile in tiles])


def test_a_speed_limit_and_its_cost_match_the_closed_form(vary, tmp_path):
    """A quarter of the road loses 60 % of its accidents. The annuity is summed year by year."""
    study = town(routes={"a": road(accidents_per_vehicle_km=BY_SPEED, attributes={"speed": 80})})
    cost = {
        "investment": 1e4,
        "lifetime_years": 20,
        "discount_rate": 0.04,
        "per_year": 100,
        "currency": "EUR",
    }
    runs, summary = vary(study, v={"title": "Slow", "cost": cost, "add": on_a(stretches=[SLOW])})
    yearly = 100 + 1e4 / sum(1.04**-year for year in range(1, 21))
    result = summary["v"]["results"]["a"]
    assert deaths(summary)["difference"] == close(-0.15 * DEATHS, 1e-3)
    assert result["cost_per_death_avoided"] == close(yearly / (0.15 * DEATHS), 1e-3)
    assert result["individual_risk_per_year"]["kerb"]["difference"] == close(-0.6 * 200 * PER_METRE, 1e-3)
    assert variant_sentences(summary) == [
        "Slow: expected deaths on a fall by 15 %, at 3.55 million EUR per death avoided."
    ]
    assert yearly_payment(1000, 8, 0) == 125

    files = variant_files(runs)
    assert list(files) == ["fn-variants.csv", "variants/v/a.tif"]
    for name, writer in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        writer(tmp_path / name)
    with rasterio.open(tmp_path / result["individual_risk_difference_map"]) as file:
        change = file.read(1)
        # The cell's centre is 10 m from the road, where the circle's chord is 199 m.
        assert change[file.index(*at(10, 750))] == close(-0.6 * 2 * np.sqrt(9900) * PER_METRE, 5e-3)
        assert change[file.index(*at(10, 1500))] == 0 == change.max()
        assert change.sum() * 20**2 * DENSITY_PER_M2 == close(-0.15 * DEATHS, 1e-2)
    curve = pd.read_csv(tmp_path / "fn-variants.csv")
    assert curve.frequency_per_year.max() == close(0.85 * 2000 * PER_METRE, 1e-3)


def test_reused_consequences_equal_a_full_rerun(vary, write, tmp_path):
    periods = {"day": 0.5, "night": 0.5}
    weights = [[[5, 1, 1, 1, 0, 0, 1, 1]], [[0, 1, 1, 1, 6, 1, 1, 1]]]
    study = town(
        periods=periods,
        weather=write_rose(tmp_path / "rose.csv", weights, periods=list(periods)),
        population=[*UNIFORM, SCHOOL],
        effects={"fire": circle(100), "cloud": ellipse(200, 60)},
        cargoes={"lpg": {"outcomes": {"fire": 0.01, "cloud": 0.02}}},
    )
    ban = {"traffic_share": {"day": 0.9, "night": 0.1}}
    variant = {
        "change": on_a(**ban) | {"cargoes": {"lpg": {"outcomes": {"fire": 0.002}}}},
        "traffic_factor": 1.5,
    }
    run = vary(study, v=variant)[0]["v"]
    study["routes"]["a"] |= ban | {"vehicles_per_year": {"lpg": 1500}}
    study["cargoes"]["lpg"]["outcomes"]["fire"] = 0.002
    societal, receptors, rasters = computed(load_study(write(study, "full.yaml")))
    assert run.swept == []
    np.testing.assert_allclose(run.after.curves["a"].sums, societal["a"].risk.total.sums, rtol=1e-9)
    assert run.after.individual_risks("a")["kerb"] == close(receptors["a"].killed.sum(), 1e-9)
    tiles, base = list(rasters["a"].tiles), computed(run.variant.base)[2]["a"]
    mapped, full = whole(base, tiles) + whole(run.differences["a"].raster, tiles), whole(rasters["a"], tiles)
    high = full > 0.1 * full.max()
    np.testing.assert_allclose(mapped[high], full[high], rtol=0.02)


def test_other_people_footprints_or_lines_are_swept_again(vary):
    """Deaths go as the density, the radius squared and the length."""
    longer = [at(0, 0), at(0, 3000)]
    runs, summary = vary(
        town(resolution={"map_cell_m": 5}),
        denser={"change": {"population": {"residents": {"density_per_km2": 5000}}}},
        housing={"add": {"population": [{"name": "new", "at": at(60, 1000), "people": 50}]}},
        smaller={"change": {"effects": {"fire": {"zones": {"0": {"radius_m": 50}}}}}},
        longer={"change": on_a(line=longer)},
        growth={"traffic_factor": {"lpg": 1.3}, "cost": {"per_year": 10}},
    )
    housed = 50 * 160 * PER_METRE / DEATHS  # 160 m of road lie within 100 m of them
    for name, ratio in {
        "denser": 2,
        "housing": 1 + housed,
        "smaller": 0.25,
        "longer": 1.5,
        "growth": 1.3,
    }.items():
        assert deaths(summary, name)["difference"] == close((ratio - 1) * DEATHS, 2e-3)
        assert runs[name].swept == ([] if name == "growth" else ["a"])
        change = sum(tile.sum() for tile in runs[name].differences["a"].raster.tiles.values())
        mapped = 0 if name in ("denser", "housing") else (ratio - 1) * DEATHS
        assert change * 5**2 * DENSITY_PER_M2 == close(mapped, 0.02)
    assert summary["growth"]["results"]["a"]["cost_per_death_avoided"] is None
    assert variants_table(summary).rows[-1][-1] == "risk rises"
    assert variant_sentences(summary)[-1].endswith("rise by 30 %, so its cost avoids no death there.")


def test_alternative_routes_are_not_summed_and_verdicts_follow(vary):
    routes = {"a": road(), "b": road((500, 0), (500, 2000), vehicles_per_year={"lpg": 2000})}
    runs, summary = vary(
        town(routes=routes, sums={"both": ["a", "b"]}),
        v={"traffic_factor": 0.5, "cost": {"per_year": 1000}},
        flip={"change": on_a(vehicles_per_year={"lpg": 30_000})},
        shut={"remove": {"routes": "b", "sums": "both"}, "cost": {"per_year": 1000}},
    )
    for name, share in {"a": 0.5, "b": 1, "both": 1.5}.items():
        assert summary["v"]["results"][name]["cost_per_death_avoided"] == close(1000 / (share * DEATHS), 1e-3)
    assert variant_sentences(summary)[1].endswith("b now leads a (significant).")
    closed = summary["shut"]["results"]["b"]
    assert (closed["status"], closed["cost_per_death_avoided"]) == ("removed", None)
    for variant, name, share in (("v", "both", -1.5), ("shut", "b", -2), ("shut", "both", -3)):
        change = sum(tile.sum() for tile in runs[variant].differences[name].raster.tiles.values())
        assert change * 20**2 * DENSITY_PER_M2 == close(share * DEATHS, 0.02)


def test_an_included_bowtie_is_altered_entry_by_entry(vary, write):
    write({"format": 1} | TIE, "tie.yaml")
    study = town(bowties={"tanker": {"include": "tie.yaml"}}, cargoes={"lpg": {"bowtie": "tanker"}})
    shield = {"kind": "passive", "reduction_factor": 4, "meets": "all"}
    added = {"barriers": {"shield": shield}, "causes": {"crash": {"barriers": ["shield"]}}}
    _, summary = vary(
        study,
        more={"add": {"bowties": {"tanker": added}}},
        tougher={"change": {"bowties": {"tanker": {"conditions": {"tear": {"probability": 0.05}}}}}},
        same={"change": {"bowties": {"tanker": {"central_events": {"leak": {"source": "x"}}}}}},
        bare={"remove": {"bowties": {"tanker": {"causes": {"crash": "barriers"}}}}},
    )
    assert [deaths(summary, name)["ratio"] for name in summary] == close([0.25, 0.5, 1, 10], 1e-9)


def test_a_receptor_of_a_variant_has_its_base_value_and_needs_no_population(vary):
    study = town()
    del study["population"]
    _, summary = vary(study, v={"add": {"receptors": {"new": at(60, 1000)}}, "traffic_factor": 2})
    found = summary["v"]["results"]["a"]["individual_risk_per_year"]["new"]
    assert [found["base"], found["variant"]] == close([160 * PER_METRE, 320 * PER_METRE], 1e-3)
    assert deaths(summary) is None
    assert variant_sentences(summary) == ["v: individual risk changes on a."]


def test_an_installation_is_swept_again_unless_its_frequencies_keep_their_proportions(vary):
    study = site_study(circle(100), population=UNIFORM, resolution=COARSE)
    study["effects"]["blast"] = circle(200)
    study["installations"]["a"]["sources"][0]["outcomes_per_year"]["blast"] = 0

    def with_rates(**rates):
        return {"change": {"installations": {"a": {"sources": {"0": {"outcomes_per_year": rates}}}}}}

    runs, summary = vary(study, half=with_rates(fire=5e-6), blast=with_rates(blast=1e-5))
    assert (runs["half"].swept, runs["blast"].swept) == ([], ["a"])
    assert [deaths(summary, name)["ratio"] for name in summary] == close([0.5, 5], 1e-3)


def test_a_site_moves_on_the_mmr_grid(vary):
    """5 people in the SELS zone are catastrophic: on the French grid, NO rank 1 in C and MMR rank 1 in E."""
    fence = (ORIGIN + 20 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])).tolist()
    tank = {"at": at(0, 0), "outcomes_per_year": {"fire": 5e-4}, "domino": "none"}
    study = {key: value for key, value in town().items() if key not in ("routes", "cargoes")} | {
        "population": [{"name": "house", "at": at(50, 0), "people": 5}],
        "phenomena": {"fire": {"thermal": {"sels_m": 100, "sel_m": 110, "sei_m": 120}}},
        "sites": {"s": {"stage": "existing", "boundary": fence, "equipment": {"tank": tank}}},
    }
    safer = {"sites": {"s": {"equipment": {"tank": {"outcomes_per_year": {"fire": 5e-6}}}}}}
    _, summary = vary(study, v={"change": safer})
    assert summary["v"]["sites"]["s"]["mmr"] == {"base": "no-1", "variant": "mmr-1"}
    assert deaths(summary, name="s")["difference"] == close(5 * (5e-6 - 5e-4), 1e-6)
    assert variant_sentences(summary)[0].endswith("s moves to MMR rank 1 on the MMR grid.")


def test_a_tunnels_categories_equal_a_full_rerun(vary, write):
    users = {"vehicles_per_hour": 900, "lanes": 2, "speed_km_h": 72, "lorry_share": 0.1}
    around = road((0, 0), (300, 300), (0, 600), road_users=users)
    del around["vehicles_per_year"]
    tube = {
        "route": "a", "alternative": "b", "from_m": 200, "length_m": 200, "section_m2": 50, "height_m": 5.5,
        "lanes": 2, "two_way": False, "drainage": "continuous", "exits_m": [], "detection_s": 60,
        "closure_s": 60, "ventilation": {"kind": "longitudinal", "air_speed_m_s": 3.5},
    }  # fmt: skip
    study = town(
        effects={"fire": {"model": "fireball", "substance": "propane", "mass_kg": 200}},
        cargoes={"lpg": {"outcomes": {"fire": 0.01}, "barred_from": "D"}},
        routes={"a": road((0, 0), (0, 600), road_users=users), "b": around},
        tunnels={"t": tube},
    )
    changes = {"road_users": {"vehicles_per_hour": 300}, "vehicles_per_year": {"lpg": 400}}
    runs, summary = vary(study, v={"change": on_a(**changes), "cost": {"per_year": 1}})
    study["routes"]["a"] |= changes | {"road_users": users | changes["road_users"]}
    full = load_study(write(study, "full.yaml"))
    risks = {name: one.road for name, one in societal_risk(full, full.resolution, lambda done: None).items()}
    found = summary["v"]["tunnels"]["t"]["categories"]
    assert runs["v"].swept == []
    for letter, category in build_dossiers(full, risks)["t"].categories.items():
        expected = category.total.curve.expected_deaths_per_year
        assert found[letter]["expected_deaths_per_year"]["variant"] == close(expected, 1e-9)
    diverted = found["E"]["expected_deaths_per_year"]
    assert diverted["ratio"] == close(0.4, 1e-9)  # the other road keeps its users
    assert found["E"]["cost_per_death_avoided"] == close(1 / (0.6 * diverted["base"]), 1e-9)


STUDY = """\
format: 1
crs: EPSG:3007
periods: {day: 0.5, night: 0.5}
population:
  - {name: residents, density_per_km2: 2500}
  - {name: far, at: [155000, 6400000], people: 10}
effects:
  fire: {model: zones, zones: [{radius_m: 100, lethality: 1}]}
cargoes:
  lpg: {outcomes: {fire: 0.01}}
routes:
  centre:
    line: [[150000, 6400000], [150000, 6402000]]
    accidents_per_vehicle_km: {by: speed, values: {50: 4e-7, 80: 1e-6}}
    vehicles_per_year: {lpg: 1000}
    traffic_share: {day: 0.7, night: 0.3}
    attributes: {speed: 80}
    stretches: [{from_m: 500, to_m: 900, attributes: {speed: 50}}]
variants:
  v:
    title: Line 21
"""


def checked(tmp_path, *lines):
    path = tmp_path / "study.yaml"
    path.write_text(STUDY + "".join(f"    {line}\n" for line in lines))
    study = load_study(path)
    return study, load_variants(study)


@pytest.mark.parametrize(
    ("line", "place", "words"),
    [
        ("change: {routes: {center: {mode: road}}}", "change.routes.center", "Did you mean 'centre'"),
        ("change: {route: {centre: {mode: road}}}", "change.route", "Did you mean 'routes'"),
        ("change: {routes: {centre: {mod: road}}}", "change.routes.centre.mod", "Did you mean 'mode'"),
        ("change: {population: {resident: {indoors: 1}}}", "change.population.resident", "'residents'"),
        ("change: {population: {far: {people: -1}}}", "change.population.far.people", "at least 0"),
        ("change: {receptors: {x: [1, 2]}}", "change.receptors.x", "under `add`"),
        ("change: {crs: EPSG:2154}", "change.crs", "cannot alter"),
        ("change: {routes: {centre: {stretches: []}}}", "change.routes.centre.stretches", "whole list"),
        (
            "change: {routes: {centre: {attributes: {sped: 50}}}}",
            "change.routes.centre.attributes.sped",
            "'speed'",
        ),
        (
            "change: {routes: {centre: {traffic_share: {night: 0}}}}",
            "change.routes.centre.traffic_share",
            "sum",
        ),
        (
            "change: {cargoes: {lpg: {outcomes: {fire: {parameter: p}}}}}",
            "change.cargoes.lpg.outcomes.fire",
            "mean",
        ),
        ("add: {routes: {center: {stretches: []}}}", "add.routes.center", "did you mean 'centre'"),
        (
            "add: {routes: {centre: {attributes: {speed: 50}}}}",
            "add.routes.centre.attributes.speed",
            "`change`",
        ),
        ("add: {cargoes: {lpgg: {outcomes: {fire: 1}}}}", "add.cargoes.lpgg", "Did you mean 'lpg'"),
        (
            "add: {effects: {fir: {model: zones, zones: [{radius_m: 50, lethality: 1}]}}}",
            "add.effects.fir",
            "did you mean 'fire'",
        ),
        ("add: {population: [{name: far, density_per_km2: 1}]}", "add.population[0].name", "another layer"),
        ("remove: {population: [farr]}", "remove.population[0]", "Did you mean 'far'"),
        ("remove: {routes: {centre: {stretches: 1}}}", "remove.routes.centre.stretches", "position: 0"),
        ("remove: {effects: fire}", "", "with these changes"),
        ("traffic_factor: {lgp: 2}", "traffic_factor.lgp", "no route carries"),
        ("cost: {investment: 5}", "cost.lifetime_years", "missing"),
        ("cost: {per_year: 5, discount_rate: 0.1}", "cost.discount_rate", "does not apply"),
        ("cost: {per_year: 5}", "", "empty"),
    ],
)
def test_a_slip_is_an_error_at_the_variants_own_line(tmp_path, line, place, words):
    with pytest.raises(QraError) as error:
        checked(tmp_path, line)
    where = f"line 22: variants.v.{place}: " if place else "line 20: variants.v: "
    assert str(error.value).startswith(f"{tmp_path / 'study.yaml'}, {where}")
    assert words in str(error.value)


def test_the_bases_warnings_come_once_and_new_ones_point_at_the_variant(tmp_path):
    farther = "add: {population: [{name: farther, at: [156000, 6400000], people: 5}]}"
    study, loaded = checked(tmp_path, "remove: {population: residents}", farther)
    assert [one.layer.name for one in loaded["v"].study.population] == ["far", "farther"]
    assert [one.split(", ", 1)[1].split(": nobody")[0] for one in study.document.warnings] == [
        "line 6: population[1]",
        "line 23: variants.v.add.population[0]",
    ]


def test_a_variant_that_changes_nothing_is_warned_of(tmp_path):
    """At once if its inputs are the same, and otherwise after the run."""
    study, _ = checked(tmp_path, "change: {routes: {centre: {attributes: {speed: 80}}}}")
    assert "line 20: variants.v: this variant changes no result" in study.document.warnings[-1]
    study, loaded = checked(tmp_path, "change: {population: {far: {people: 20}}}")
    assert len(study.document.warnings) == 1
    _, summary = run_all(study, loaded)
    assert "changes no result" in study.document.warnings[-1]
    assert variant_sentences(summary) == ["Line 21: no result changes."]


def test_traffic_from_a_lookup_is_multiplied_and_from_a_column_refused(write):
    def grown(traffic):
        routes = {"a": road(vehicles_per_year={"lpg": traffic}, attributes={"kind": 7})}
        return load_variants(load_study(write(town(routes=routes, variants={"v": {"traffic_factor": 3}}))))

    assert grown({"by": "kind", "values": {"7": 10}, "default": 5})["v"].diff.factor("a") == close(3, 1e-9)
    with pytest.raises(QraError, match="not typed as numbers"):
        grown({"by": "kind", "default": 5})


def test_the_chapter_has_its_figures_and_file_names_stay_in_their_folder(vary):
    runs, summary = vary(town(), **{"../<b>": {"traffic_factor": 2}})
    assert list(variant_files(runs))[1] == "variants/_.__b_/a.tif"
    gallery = Gallery()
    chapter = variants_chapter(runs, summary, gallery.embed)
    assert list(gallery.draw()) == ["variant-map-_.__b_", "variant-fn-_.__b_"]
    page = template("variants.html.jinja").render(variants_chapter=chapter, table=str)
    assert page.count("<img") == 2 and "<b>" not in page


def test_the_example_loads_with_no_warning():
    study = load_study(bundled("examples") / "measures" / "study.yaml")
    assert len(load_variants(study)) == 5 and study.document.warnings == []
