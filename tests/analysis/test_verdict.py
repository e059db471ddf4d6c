"""The verdict. Like roads among evenly spread people have expected deaths in the ratio of their rates.

Each expected kind follows from that ratio, the limits of 3 and 10, and the table in docs/results.md.
"""

import json
from copy import deepcopy

import numpy as np
import pytest
import shapely

from qra.analysis.confidence.convergence import Convergence
from qra.analysis.variants.load import UNUSED
from qra.decision.lead import common_kind, judge_lead
from tests.support.scenes import UNIFORM, at, circle, road, road_study, site_study, write_raster, write_shapes
from tools.messages import code_texts

COARSE = {"map_cell_m": 50}
NARROW = {"accident_rate": 1.2, "population": 1.2}
USERS = {"vehicles_per_hour": 900, "lanes": 2, "speed_km_h": 72, "lorry_share": 0.1, "coach_share": 0}
TUBE = {
    "route": "a", "alternative": "b", "from_m": 100, "length_m": 300, "section_m2": 50, "height_m": 5.5,
    "lanes": 2, "two_way": False, "drainage": "continuous", "exit_spacing_m": 150, "detection_s": 60,
    "closure_s": 60, "ventilation": {"kind": "longitudinal", "air_speed_m_s": 3.5},
    "threshold_deaths_per_year": 1e-12,
}  # fmt: skip


def roads(*rates, **more):
    routes = {
        name: road((8000 * rank, 0), (8000 * rank, 200), accidents_per_vehicle_km=rate * 1e-6)
        for rank, (name, rate) in enumerate(zip("abc", rates, strict=False))
    }
    return road_study(routes=routes, population=UNIFORM, resolution=COARSE) | more


def tunnel(detour_rate=1e-6, barred_from="C", **keys):
    """One cargo, which categories A and B send through the tunnel on a, and C to E along b."""
    around = road((0, 0), (200, 250), (0, 500), road_users=USERS, accidents_per_vehicle_km=detour_rate)
    del around["vehicles_per_year"]
    return road_study(
        {"model": "tnt_explosion", "tnt_kg": 2000},
        population=UNIFORM,
        resolution=COARSE,
        cargoes={"lpg": {"outcomes": {"fire": 0.01}, "barred_from": barred_from}},
        routes={"a": road((0, 0), (0, 500), road_users=USERS), "b": around},
        tunnels={"t": deepcopy(TUBE) | keys},
    )


@pytest.fixture
def judge(run):
    """Check a study's verdict, and that these words are among its reasons. Returns the summary."""

    def check(study, kind, preferred, words):
        summary = json.loads(json.dumps(run(study).summary()))
        verdict = summary["verdict"]
        assert (verdict["kind"], verdict["preferred"]) == (kind, preferred)
        assert words in " ".join(verdict["reasons"])
        return summary

    return check


@pytest.mark.parametrize(
    ("rates", "sensitivity", "kind", "preferred", "words"),
    [
        ((20, 1), {}, "preferred", "b", "b is the safer route, by a significant margin"),
        ((0, 1), {}, "preferred", "a", "No accident on a kills anyone"),
        ((20, 30, 1), {}, "preferred", "c", "c is the safest route"),
        ((1, 2), {}, "level", None, "is not significant"),
        ((1, 20, 2), {}, "level", None, "its lead over c is not significant"),
        ((1, 1.0005), {}, "level", None, "have the same expected deaths"),
        ((0, 0, 1), {}, "level", None, "a and b have the same expected deaths"),
        ((0, 0), {}, "level", None, "No accident of this study kills anyone"),
        ((1, 5), {"run": "never"}, "withheld", None, "a sensitivity study must confirm"),
        # Two factors of 1.2 leave 5 / 1.44; two of 3 leave 5 / 9; one of 6 leaves 5 / 6.
        ((1, 5), NARROW, "preferred", "a", "the sensitivity study confirms"),
        ((1, 5), NARROW | {"accident_rate": 3}, "withheld", None, "likely, but not certain"),
        ((1, 5), NARROW | {"accident_rate": 6}, "level", None, "does not confirm"),
        ((1, 9, 5), NARROW | {"accident_rate": 6}, "level", None, "does not confirm the lead over c:"),
        ((1, 20), NARROW | {"run": "always"}, "preferred", "a", "is robust"),
        ((1, 20), {"run": "always", "accident_rate": 30}, "withheld", None, "is fragile"),
        ((1,), {}, "none", None, "no two routes"),
        ((0,), {}, "none", None, "No accident of this study kills anyone"),
    ],
)
def test_routes(rates, sensitivity, kind, preferred, words, judge):
    summary = judge(roads(*rates, sensitivity=sensitivity), kind, preferred, words)
    assert summary["conclusion"][0] in summary["verdict"]["reasons"]


@pytest.mark.parametrize(
    ("error_factor", "kind", "preferred"), [(2, "preferred", "a"), (100, "withheld", None)]
)
def test_draws_that_undo_a_lead_withhold_it(error_factor, kind, preferred, judge):
    """With a mean of 20 and an error factor of 100, the median is 0.4: b is the safer in most draws."""
    study = roads(1, 1)
    rate = {"distribution": "lognormal", "mean": 20e-6, "error_factor": error_factor}
    study["routes"]["b"]["accidents_per_vehicle_km"] = rate
    summary = judge(study, kind, preferred, "a is the safer route")
    assert ("in only" in summary["conclusion"][0]) == (kind == "withheld")


@pytest.mark.parametrize(("rates", "kind"), [((1, 20), "withheld"), ((1,), "none")])
def test_with_no_population(rates, kind, judge):
    judge(roads(*rates, population=[]), kind, None, "has no population")


def test_a_route_outside_the_population_data_is_not_preferred(judge, tmp_path):
    layer = {"name": "p", "file": write_raster(tmp_path / "p.tif", np.ones((10, 10)), *at(-500, 600), 100)}
    judge(roads(1, 1, population=[layer]), "withheld", None, "almost none of the effect band of b")


def test_an_installation_is_no_rival_and_a_site_leaves_the_verdict_to_the_routes(judge):
    plant = site_study(circle(100))["installations"]["a"]
    judge(roads(1, installations={"plant": plant}), "none", None, "no two routes")
    fence = [at(3950, -50), at(4050, -50), at(4050, 50), at(3950, 50)]
    pump = {"at": at(4000, 0), "outcomes_per_year": {"fire": 2e-4}}
    site = {
        "sites": {"depot": {"stage": "existing", "boundary": fence, "equipment": {"pump": pump}}},
        "phenomena": {"fire": {"thermal": {"sels_m": 100, "sel_m": 150, "sei_m": 200}}},
    }
    summary = judge(roads(1, 20, **site), "preferred", "a", "a is the safer route")
    assert summary["conclusion"][0].startswith("depot: the risk is in the NO zone")
    judge(roads(1, **site), "none", None, "no two routes")


def test_categories(judge):
    """The total of C is in proportion to the detour's rate, so one run gives the rate of any ratio."""
    summary = judge(tunnel(1e-12), "preferred", "C", "categories C, D and E have the lowest total risk, by a")
    assert summary["verdict"]["tunnels"] == {"t": {"kind": "preferred", "preferred": "C"}}
    totals = {
        key: row["total_expected_deaths_per_year"]
        for key, row in summary["tunnels"]["t"]["categories"].items()
    }
    even = 1e-12 * totals["A"] / totals["C"]
    judge(tunnel(20 * even), "preferred", "A", "by a significant margin")
    judge(tunnel(2 * even), "level", None, "the lead over C, D and E is not significant")
    for sensitivity, kind, preferred, words in [
        ({"run": "never"}, "withheld", None, "must confirm the lead over C, D and E"),
        ({"accident_rate": 6}, "level", None, "does not confirm the lead over C, D and E"),
        (NARROW | {"road_users": 1.2}, "preferred", "A", "confirms the lead over C, D and E"),
    ]:
        judge(tunnel(5 * even) | {"sensitivity": sensitivity}, kind, preferred, words)


def test_a_tunnel_that_decides_nothing(judge):
    judge(tunnel(1e-12, threshold_deaths_per_year=1), "level", None, "risk alone does not decide")
    judge(tunnel(barred_from="never"), "level", None, "all have the same risk")
    study = tunnel(alternative="none")
    study["routes"]["b"]["vehicles_per_year"] = {"lpg": 1000}
    judge(study, "withheld", None, "its categories must be compared")
    study["tunnels"]["t"]["threshold_deaths_per_year"] = 1
    judge(study, "withheld", None, "its categories are ranked, and not the routes")
    del study["routes"]["b"]
    judge(study, "none", None, "no two routes")


def test_of_several_tunnels_each_has_its_own_verdict(judge):
    study = tunnel(1e-12)
    study["routes"]["c"] = road((3000, 0), (3000, 500), road_users=USERS)
    study["tunnels"]["u"] = TUBE | {"route": "c", "alternative": "none", "threshold_deaths_per_year": 1}
    assert judge(study, "withheld", None, "Each tunnel has its own verdict")["verdict"]["tunnels"] == {
        "t": {"kind": "preferred", "preferred": "C"},
        "u": {"kind": "none", "preferred": None},
    }
    assert common_kind(["level", "none"]) == "level" and common_kind(["preferred"] * 2) == "withheld"


def test_a_rival_whose_sensitivity_study_is_missing_is_not_taken_as_beaten():
    margins = dict.fromkeys("bc", "sensitivity-study")
    assert judge_lead("a", margins, {"b": "robust"}) == ("a", "sensitivity-study", ["c"], "withheld")


def test_variants_know_every_warning_that_a_key_has_no_effect():
    """A variant must refuse what it adds in vain, however such a warning is reworded."""
    texts = [text.template for text in code_texts() if text.place.startswith("qra/study/")]
    worded_so = {text for text in texts if "does not count" in text or "do not count" in text}
    assert worded_so <= UNUSED <= set(texts)


@pytest.mark.parametrize(("rate", "kind", "preferred"), [(8, "withheld", None), (40, "preferred", "b")])
def test_a_lead_that_may_come_from_missing_data_is_withheld(judge, tmp_path, rate, kind, preferred):
    """The data ends on b's axis, so b has half its deaths: the ratio is twice the rate, and halved again."""
    people = write_raster(tmp_path / "p.tif", np.ones((10, 85)), *at(-500, 600), 100)
    study = roads(rate, 1, population=[{"name": "p", "file": people}])
    summary = judge(
        study, kind, preferred, "the gap in the population data" if rate < 10 else "b is the safer"
    )
    assert summary["comparisons"][0]["ratio"] == pytest.approx(2 * rate, rel=0.01)


@pytest.mark.parametrize(("route", "kind", "preferred"), [("b", "withheld", None), ("a", "preferred", "b")])
def test_an_undescribed_tunnel_withholds_only_its_own_route(judge, tmp_path, route, kind, preferred):
    study = roads(20, 1)
    line = shapely.LineString([(4000, 0), (4000, 900)])
    study["routes"][route] = road(file=write_shapes(tmp_path / "road.gpkg", [line], tunnel=["yes"]))
    study["routes"]["a"]["accidents_per_vehicle_km"] = 2e-4
    judge(study, kind, preferred, "is not described")


def test_a_verdict_that_changes_with_the_resolution_is_withheld(run, monkeypatch):
    assert run(roads(20, 1), convergence=True).summary()["verdict"]["kind"] == "preferred"
    monkeypatch.setattr("qra.analysis.run.check_convergence", lambda *_: Convergence({}, False))
    verdict = run(roads(20, 1), convergence=True).summary()["verdict"]
    assert (verdict["kind"], verdict["preferred"]) == ("withheld", None)
    assert "computed more finely" in verdict["reasons"][0]


@pytest.mark.parametrize(
    "more", [{"road_users": USERS}, {"vehicles_per_year": {"lpg": 1000, "other": 1}}], ids=["users", "cargo"]
)
@pytest.mark.parametrize(("route", "kind", "preferred"), [("a", "withheld", None), ("b", "preferred", "b")])
def test_a_leader_that_counts_less_than_its_rival_is_withheld(judge, more, route, kind, preferred):
    study = roads(1000, 1)
    study["cargoes"]["other"] = study["cargoes"]["lpg"]
    study["routes"][route] |= more
    judge(study, kind, preferred, "that a rival counts" if route == "a" else "b is the safer")


def test_a_lead_that_comes_from_a_broken_line_is_withheld(judge, tmp_path):
    """Both routes are 3 km long, but b's file holds only 100 m at each end."""
    ends = [shapely.LineString([(8000, start), (8000, start + 100)]) for start in (0, 2900)]
    routes = {"a": road((0, 0), (0, 3000)), "b": road(file=write_shapes(tmp_path / "b.gpkg", ends))}
    summary = judge(roads(1, 1, routes=routes), "withheld", None, "the gaps in the route's line")
    assert "The verdict is withheld" in summary["conclusion"][0]


def test_a_tunnel_s_category_is_withheld_on_the_same_grounds_as_a_route(run, monkeypatch):
    study = tunnel(detour_rate=1e-10)
    assert run(study).summary()["verdict"]["tunnels"] == {"t": {"kind": "preferred", "preferred": "C"}}
    monkeypatch.setattr("qra.analysis.run.check_convergence", lambda *_: Convergence({}, False))
    verdict = run(study, convergence=True).summary()["verdict"]
    assert (verdict["kind"], verdict["tunnels"]) == (
        "withheld",
        {"t": {"kind": "withheld", "preferred": None}},
    )
