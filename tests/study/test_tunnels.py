"""Tunnels in a study. Expected values are worked by hand, or come from the same case stated another way."""

import json
import warnings
from copy import deepcopy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import qra
from qra.core.language import translated, use_language
from qra.decision.categories import rank
from qra.risk.fn_curve import FNCurve
from qra.risk.societal.histogram import CLASSES
from qra.risk.societal.road_users import UserDeaths, add_road_users
from qra.study.load import load_study
from tests.support.scenes import CRS, UNIFORM, at, circle, close, result, road, write_shapes

USERS = {"vehicles_per_hour": 900, "lanes": 2, "speed_km_h": 72, "lorry_share": 0.1, "coach_share": 0}
JAMMED = 2 * (0.9 * 1.5 + 0.1 * 1.1) / (0.9 * 7 + 0.1 * 18)  # people a metre, from the stated defaults
GOODS = {"bomb": 100, "ball": 300, "fuel": 2000}
TUNNEL = {
    "route": "a", "alternative": "b", "from_m": 500, "length_m": 1000, "section_m2": 50, "height_m": 5.5,
    "lanes": 2, "two_way": False, "drainage": "continuous", "exit_spacing_m": 500, "detection_s": 60,
    "closure_s": 60, "ventilation": {"kind": "longitudinal", "air_speed_m_s": 3.5},
}  # fmt: skip
ALL_CRITERIA = {"kind": "active", "meets": "all", "redundant": True}


def study_of(goods=GOODS, users=None, **tunnel):
    around = road((0, 0), (800, 1000), (0, 2000), road_users=USERS | {"vehicles_per_hour": 200})
    del around["vehicles_per_year"]
    effects = {
        "bomb": {"model": "tnt_explosion", "tnt_kg": 20_000},
        "ball": {"model": "fireball", "substance": "propane", "mass_kg": 200},
        "fuel": {"model": "pool_fire", "substance": "petrol", "mass_kg": 20_000, "rate_kg_s": 2},
    }
    barred = {"bomb": "B", "ball": "D", "fuel": "E"}
    return {
        "format": 1,
        "crs": CRS,
        "periods": {"day": 0.5, "night": 0.5},
        "population": UNIFORM,
        "resolution": {"map_cell_m": 50},
        "effects": {name: effects[name] for name in goods},
        "cargoes": {name: {"outcomes": {name: 0.01}, "barred_from": barred[name]} for name in goods},
        "routes": {"a": road(vehicles_per_year=dict(goods), road_users=USERS | (users or {})), "b": around},
        "tunnels": {"t": {key: one for key, one in (deepcopy(TUNNEL) | tunnel).items() if one is not None}},
        "receptors": {"above": at(0, 1000), "portal": at(5, 495), "detour": at(790, 1000)},
    }


def dossier(results):
    return results.summary()["tunnels"]["t"]


def column(found, key):
    return [one[f"{key}_expected_deaths_per_year"] for one in found["categories"].values()]


@pytest.fixture
def fire_deaths(write):
    """Mean deaths by day in a fuel fire, and in a lorry's."""

    def compute(users=None, **tunnel):
        found = load_study(write(study_of({"fuel": 2000}, users, **tunnel))).roads["a"].tunnels["t"]
        lorries = [
            (one.frequency_per_year[0], found.lorry_fires[name].users[0].mean)
            for name, one in found.lorries.fires.items()
        ]
        weights, deaths = zip(*lorries, strict=True)
        return np.array([found.effects["fuel"].users[0].mean, np.average(deaths, weights=weights)])

    return compute


@pytest.mark.parametrize("two_way", [False, True])
def test_a_blast_that_fills_a_jammed_tube_kills_all_in_it_and_those_at_its_portals(run, two_way):
    study = study_of({"bomb": 100}, {"congested_share": 1}, two_way=two_way, length_m=300)
    found, frequency = dossier(results := run(study)), 100 * 1e-6 * 0.3 * 0.01
    assert found["outcomes"]["bomb"]["frequency_per_year"] == close(frequency, 1e-6)
    inside = found["intrinsic_users_expected_deaths_per_year"]
    outside = result(results)["users_expected_deaths_per_year"] - inside
    assert inside - outside * 0.3 / 1.7 == close(frequency * 300 * JAMMED, 1e-3)
    # One accident, though it leaves by both portals.
    residents = result(results)["residents_expected_deaths_per_year"]
    assert found["intrinsic_residents_expected_deaths_per_year"] == close(residents * 0.3 / 2, 1e-3)


def test_a_two_way_tube_has_one_draught(fire_deaths):
    def deaths(forward, backward, draught_m_s):
        users = {"vehicles_per_hour": forward, "backward_vehicles_per_hour": backward}
        return fire_deaths(
            users, two_way=True, ventilation={"kind": "natural", "natural_speed_m_s": draught_m_s}
        )

    over_the_long_queue = deaths(1400, 200, -2)
    assert deaths(200, 1400, 2) == close(over_the_long_queue, 1e-6)
    assert (deaths(1400, 200, 2) < over_the_long_queue / 1.5).all()


def test_a_spill_runs_downhill_into_the_queue(write):
    def deaths(gradient_percent):
        study = study_of(
            {"fuel": 100},
            {"backward_vehicles_per_hour": 0},
            drainage="none",
            gradient_percent=gradient_percent,
        )
        study["effects"]["fuel"] = {"model": "toxic_cloud", "substance": "acrolein", "mass_kg": 10_000}
        return load_study(write(study)).roads["a"].tunnels["t"].effects["fuel"].users[0].mean

    assert deaths(3) > 3 * deaths(-3)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (
            lambda study: study["routes"]["b"].update(line=[at(0, 0), at(800, 1000)]),
            "alternative: this route ends 1,281 m",
        ),
        (
            lambda study: study["routes"]["b"].update(line=[at(0, 2000), at(0, 0)]),
            "follows the tunnel itself",
        ),
        (lambda study: study["effects"]["ball"].update(delay_s=600), "That favours the tunnel"),
        (lambda study: study["tunnels"]["t"].update(reaction_s=[2, 6]), "If these are minutes"),
        (lambda study: study["tunnels"]["t"].update(walking_m_s=[3, 5]), "If these are km/h"),
        (
            lambda study: study["tunnels"]["t"].update(
                changes={"causes": {"lorry fire": {"per_vehicle_km": 8e-5}}}
            ),
            "severe lorry fires a year",
        ),
    ],
)
def test_likely_slips_are_warned_of(write, spoil, words):
    study = study_of({"ball": 300})
    assert not any(words in one for one in qra.check(write(study)))
    spoil(study)
    assert any(words in one for one in qra.check(write(study)))


def test_a_tunnel_shields_the_ground_above_it_but_not_its_portals(run):
    study = study_of({"ball": 300})
    covered = run(study)
    study["routes"]["b"]["vehicles_per_year"] = {"ball": 300}
    del study["tunnels"]
    uncovered = run(study)
    risk, open_risk = (result(one)["individual_risk_per_year"] for one in (covered, uncovered))
    assert risk["above"] == 0 < open_risk["above"]
    assert risk["portal"] > open_risk["portal"]  # the flame of accidents far inside comes out there
    assert result(covered)["outcomes"]["ball"]["frequency_per_year"] == close(300 * 1e-6 * 2 * 0.01, 1e-6)
    assert covered.segments().query("name == 'a'").frequency_per_year.sum() == close(6e-6, 1e-6)
    # Half of the road is in the open.
    inside = dossier(covered)["intrinsic_expected_deaths_per_year"]
    assert result(covered)["expected_deaths_per_year"] - inside == close(
        result(uncovered)["expected_deaths_per_year"] / 2, 1e-3
    )


def test_lorry_fires_follow_the_traffic_and_the_barrier(run, write):
    fans = TUNNEL["ventilation"] | {"barrier": ALL_CRITERIA | {"failure_probability": 0.02}}
    study = study_of(
        {"ball": 300}, ventilation=fans, changes={"conditions": {"load burns": {"probability": 0.3}}}
    )
    found, severe = dossier(run(study)), 2 * 900 * 0.1 * 8760 * 1.0 * 1e-8
    expected = {
        "20 MW": 0.7 * 0.98,
        "100 MW": 0.3 * 0.98,
        "20 MW, no fans": 0.7 * 0.02,
        "100 MW, no fans": 0.3 * 0.02,
    }
    assert {name: one["frequency_per_year"] / severe for name, one in found["lorry_fires"].items()} == close(
        expected, 1e-3
    )
    assert found["sheet"]["ventilation"]["failure_probability"] == close({"day": 0.02, "night": 0.02}, 1e-9)
    assert column(found, "in_tunnel")[-1] == 0 < found["lorry_fires_expected_deaths_per_year"]
    (case,) = qra.analyse_bowties(write(study), "lorry fires in t")
    assert case["central_events"]["severe fire"]["frequency"] == close(severe, 1e-3)


def test_the_names_made_for_lorry_fires_keep_their_french(write):
    """The French is that of qra/locale, with the peaks typed here."""
    study = load_study(write(study_of({"ball": 300}, lorry_fires_mw=[7.5, 100])))
    (case,) = study.cases
    names = [case.compiled.bowtie.name, case.detail, *study.roads["a"].tunnels["t"].lorry_fires]
    assert set(names) >= {"lorry fires in t", "all lorries in t", "7.5 MW", "100 MW, no fans"}
    with use_language("fr"):
        assert set(map(translated, [*names[:2], *case.frequencies()])) == {
            "incendies de poids lourds dans t",
            "tous les poids lourds dans t",
            *(f"{peak} MW{fans}" for peak in ("7,5", "100") for fans in ("", ", sans ventilation")),
        }


def test_each_measure_lowers_deaths_in_a_fire_and_congestion_raises_them(fire_deaths):
    natural = {"kind": "natural"}
    usual, still = fire_deaths(), fire_deaths(ventilation=natural)
    assert (usual < still).all()
    assert (fire_deaths(ventilation=natural, exit_spacing_m=125) < still).all()
    assert (
        fire_deaths(ventilation=natural, closure_s=0) < fire_deaths(ventilation=natural, closure_s=600)
    ).all()
    assert (fire_deaths({"congested_share": 0.3}) > usual).all()
    assert (
        fire_deaths(ventilation={"kind": "extraction", "extraction_m3_s": 200, "extraction_length_m": 200})
        < still
    ).all()


def test_failing_fans_weigh_by_their_chance(fire_deaths):
    def failing(chance):
        return fire_deaths(
            ventilation=TUNNEL["ventilation"] | {"barrier": ALL_CRITERIA | {"failure_probability": chance}}
        )

    still = fire_deaths(ventilation={"kind": "natural"})
    assert failing(1) == close(still, 1e-9)
    assert failing(0.6) == close((failing(0.2) + still) / 2, 1e-9)


def test_a_tube_is_the_same_from_either_end(fire_deaths):
    there = fire_deaths(
        {"backward_vehicles_per_hour": 300}, gradient_percent=3, exit_spacing_m=None, exits_m=[200]
    )
    users = {"vehicles_per_hour": 300, "backward_vehicles_per_hour": 900}
    assert fire_deaths(users, gradient_percent=-3, exit_spacing_m=None, exits_m=[800]) == close(there, 1e-6)
    assert fire_deaths(users, gradient_percent=3, exit_spacing_m=None, exits_m=[200]) != close(there, 1e-2)


def test_each_category_is_the_study_with_its_goods_moved_by_hand(run):
    results = run(study_of())
    found = dossier(results)
    by_hand = study_of(alternative="none")
    by_hand["routes"]["a"]["vehicles_per_year"] = {"ball": 300, "fuel": 2000}
    by_hand["routes"]["b"]["vehicles_per_year"] = {"bomb": 100}
    moved, b = run(by_hand), found["categories"]["B"]
    assert b["in_tunnel_expected_deaths_per_year"] == close(
        dossier(moved)["intrinsic_expected_deaths_per_year"], 1e-3
    )
    assert b["total_expected_deaths_per_year"] == close(moved.totals().expected_deaths_per_year.sum(), 1e-3)
    assert b["frequency_of_at_least_per_year"]["100"] == close(
        moved.fn().query("deaths >= 100").groupby("name").frequency_per_year.max().sum(), 1e-2
    )
    risks = moved.receptors().groupby("receptor").individual_risk_per_year.sum().to_dict()
    assert b["individual_risk_per_year"] == close(risks, 1e-3)
    assert dossier(moved)["categories"] == {}

    inside, totals = column(found, "in_tunnel"), column(found, "total")
    assert (
        found["intrinsic_expected_deaths_per_year"]
        == inside[0]
        > inside[1]
        == inside[2]
        > inside[3]
        > inside[4]
        == 0
    )
    assert [totals[0], totals[-1]] == close(results.totals().expected_deaths_per_year.tolist(), 1e-9)
    assert np.add(column(found, "users"), column(found, "residents")) == close(totals, 1e-9)
    around_km = 2 * np.hypot(0.8, 1)
    for one, diverted in zip(found["categories"].values(), (0, 100, 100, 400, 2400), strict=True):
        assert pd.DataFrame(one["vehicles_per_year"]).sum(axis=1).to_dict() == GOODS
        assert sum(one["vehicles_per_year"]["diverted"].values()) == diverted
        assert one["extra_vehicle_km_per_year"] == close(diverted * (around_km - 2), 1e-4)
        assert one["accidents_per_year"] == close(1e-6 * (diverted * around_km + (2400 - diverted) * 2), 1e-4)


def test_a_restriction_by_day_moves_only_the_day_s_goods(run):
    study = study_of({"ball": 300}, restricted_periods=["day"])
    study["routes"]["a"]["traffic_share"] = {"day": 0.8, "night": 0.2}
    results = run(study)
    through, around = results.totals().expected_deaths_per_year
    strictest = dossier(results)["categories"]["E"]
    assert strictest["vehicles_per_year"]["diverted"] == close({"ball": 240}, 1e-12)
    assert strictest["total_expected_deaths_per_year"] == close(0.2 * through + 0.8 * around, 1e-6)


def test_an_escort_keeps_barred_goods_in_an_emptier_tunnel(run):
    escort = {"cargoes": ["ball"], "users_share": 0.1, "accident_factor": 0.5}
    found = dossier(
        run(study_of({"ball": 300}, escort=escort, threshold_deaths_per_year=1e-12, lorry_fires_mw=[30, 200]))
    )
    assert "D and E (with ball still passing under escort) have the lowest" in found["conclusion"][0]
    assert set(found["lorry_fires"]) == {"30 MW", "200 MW", "30 MW, no fans", "200 MW, no fans"}
    users, residents = (found[f"intrinsic_{key}_expected_deaths_per_year"] for key in ("users", "residents"))
    inside, totals = column(found, "in_tunnel"), column(found, "total")
    assert inside[3] == close(0.5 * (0.1 * users + residents), 1e-6)
    assert totals[0] - totals[3] == close(inside[0] - inside[3], 1e-6)
    assert found["categories"]["D"]["vehicles_per_year"] == {
        "through": {"ball": 0},
        "escorted": {"ball": 300},
        "diverted": {"ball": 0},
    }


def test_the_ratio_rule_ranks_the_categories():
    def curve(deaths_per_year):
        return FNCurve(
            add_road_users(
                np.zeros((CLASSES, 2)), deaths_per_year / 10, UserDeaths(np.array([10.0]), np.ones(1))
            )
        )

    ranking = rank(dict(zip("ABCDE", map(curve, (11e-3, 1e-3, 1e-3, 2.9e-3, 3.1e-3)), strict=True)), 2)
    assert (ranking.lowest, ranking.ruled_out, ranking.in_doubt) == ("B", ["A"], ["E"])


@pytest.mark.parametrize(
    ("threshold", "rate", "words"),
    [
        (1, 1e-6, "under its threshold"),
        (1e-9, 1e-3, "category A has the lowest total risk, by a significant margin"),
        (1e-9, 1e-12, "categories B, C, D and E have the lowest total risk, by a significant margin"),
    ],
)
def test_the_conclusion_follows_the_threshold_then_the_totals(run, threshold, rate, words):
    study = study_of({"bomb": 100}, threshold_deaths_per_year=threshold)
    study["routes"]["b"]["accidents_per_vehicle_km"] = rate
    assert words in run(study).conclusion.splitlines()[0]


@pytest.fixture
def from_a_file(tmp_path):
    def build(marks=(None, "yes", "yes", None), **tunnel):
        lines = [shapely.LineString([(0, y), (0, y + 500)]) for y in range(0, 2000, 500)]
        study = study_of({"ball": 300}, **tunnel)
        del study["routes"]["a"]["line"]
        study["routes"]["a"]["file"] = write_shapes(tmp_path / "a.gpkg", lines, tunnel=list(marks))
        return study

    return build


BY_ATTRIBUTE = {"from_m": None, "length_m": None, "where": {"tunnel": "yes"}}


def test_a_tunnel_by_attribute_is_the_tunnel_by_chainage(run, from_a_file):
    results = run(from_a_file(**BY_ATTRIBUTE))
    assert column(dossier(results), "total") == close(
        column(dossier(run(study_of({"ball": 300}))), "total"), 1e-4
    )
    assert not any("open road" in one for one in results.warnings)
    with pytest.raises(
        qra.QraError, match="where: this matches separate stretches: 0 to 500 m, 1000 to 1500 m"
    ):
        run(from_a_file(("yes", "no", "yes", "no"), **BY_ATTRIBUTE))


def test_a_tunnel_that_is_not_described_is_open_road_with_a_warning(run, from_a_file):
    marked, plain = from_a_file(), study_of({"ball": 300})
    assert any(
        "at 1000 to 1500 m, which counts as open road" in one
        for one in run(from_a_file(length_m=500)).warnings
    )
    for study in (marked, plain):
        del study["tunnels"], study["routes"]["b"]
    results = run(marked)
    assert any(
        "routes.a: its attribute `tunnel` marks a tunnel at 500 to 1500 m" in one for one in results.warnings
    )
    assert result(results)["expected_deaths_per_year"] == close(
        result(run(plain))["expected_deaths_per_year"], 1e-4
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"exit_spacing_m": None, "exits_m": [300, 1200]}, r"exits_m\[1\]: this exit is not inside the tube"),
        ({"exit_spacing_m": None}, "exits_m"),
        ({"section_m2": 0}, "section_m2: "),
        ({"width_m": 30}, "section_m2: a tube 30 m wide"),
        ({"lanes": 6}, "lanes: 6 lanes do not fit"),
        ({"lanes": 1, "two_way": True}, "lanes: a two-way tube"),
        ({"length_m": 1600}, "length_m: this tunnel passes the route's end"),
        ({"length_m": None, "to_m": 400}, "from_m: this tunnel is -100 m long"),
        ({"alternative": None}, "alternative: this key is missing"),
        ({"alternative": "c"}, "alternative: .*'c'"),
        ({"alternative": "a"}, "alternative: .*'a'"),
        ({"route": "c"}, "route: .*'c'"),
        ({"drainage": "gullies"}, "drain_spacing_m"),
        ({"ventilation": {"kind": "longitudinal"}}, "ventilation.air_speed_m_s"),
        ({"ventilation": {"kind": "natural", "air_speed_m_s": 3}}, "ventilation.air_speed_m_s"),
        (
            {"changes": {"event_trees": {"small fire": "small", "large fire": "large"}}},
            "changes: the barrier `ventilation`",
        ),
        ({"changes": {"exposure": {"items": 2}}}, "changes.exposure"),
        ({"lorry_fires_mw": [100, 20]}, "lorry_fires_mw: give the small"),
        ({"reaction_s": [300, 100]}, "reaction_s: give the lower"),
        ({"restricted_periods": ["noon"]}, "restricted_periods: .*noon"),
        ({"escort": {"cargoes": ["milk"], "users_share": 0}}, "escort.cargoes: .*milk"),
        ({"other_criteria": {"cost": {"A": 0}}}, "other_criteria.cost: give a value for each"),
        ({"alternative": "none", "restricted_periods": ["day"]}, "restricted_periods"),
    ],
)
def test_an_impossible_tunnel_gets_a_located_error(write, change, message):
    with pytest.raises(qra.QraError, match=rf"study.yaml, line \d+: tunnels\.t.*{message}"):
        qra.check(write(study_of({"ball": 300}, **change)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda study: study["routes"]["b"].pop("road_users"), "routes.b.road_users: this key is missing"),
        (
            lambda study: study["routes"]["b"].update(vehicles_per_year={"ball": 1}),
            "routes.b.vehicles_per_year: an alternative",
        ),
        (
            lambda study: study["cargoes"]["ball"].pop("barred_from"),
            "cargoes.ball.barred_from: this key is missing",
        ),
        (
            lambda study: study["effects"].update(ball=circle(50)),
            "effects.ball: this can happen in the tunnel",
        ),
        (
            lambda study: study["tunnels"].update(u=TUNNEL | {"from_m": 900}),
            "tunnels.u.from_m: this overlaps",
        ),
        (lambda study: study.pop("population"), "population: this key is missing"),
    ],
)
def test_what_a_tunnel_needs_of_the_rest_of_the_study(write, spoil, message):
    spoil(study := study_of({"ball": 300}))
    with pytest.raises(qra.QraError, match=message):
        qra.check(write(study))


def test_the_example(tmp_path):
    """With all 13 scenarios, hydrogen and LNG. Halving every step moves each by under 3 %."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qra.QraWarning)
        results = qra.run(qra.init(tmp_path, example="tunnel"), tmp_path / "out")
    found = json.loads((tmp_path / "out/summary.json").read_text())["tunnels"]["Montfaux"]
    numbers = {int(name.split()[1]) for name in found["outcomes"] if name.startswith("piarc")}
    assert numbers == set(range(3, 14))
    assert (np.diff(column(found, "in_tunnel")) < 0).all()  # D and E differ too
    assert set(pd.read_csv(tmp_path / "out/fn-tunnels.csv").category.dropna()) == set("ABCDE")
    assert "Tunnel dossier: Montfaux" in (tmp_path / "out/report.html").read_text("utf-8")

    manual = (Path(__file__).parents[2] / "docs/tunnels.md").read_text("utf-8")
    assert [key for key in (*found, *found["categories"]["A"]) if f"`{key}" not in manual] == []

    usual = results._run.study.roads["motorway"].tunnels["Montfaux"]
    means = [
        {name: one.users[0].mean for name, one in (tunnel.effects | tunnel.lorry_fires).items()}
        for tunnel in (usual, usual.finer(2))
    ]
    deadly = [name for name, mean in means[1].items() if mean > 0.01]
    assert len(deadly) > 20
    assert [means[0][name] for name in deadly] == close([means[1][name] for name in deadly], 0.03)
    assert means[0] != means[1]


def test_the_convergence_check_refines_the_tube(run):
    change = run(study_of({"fuel": 2000}), convergence=True).summary()["convergence"]["relative_changes"]["a"]
    assert 0 < change["tunnels"] < 0.03
