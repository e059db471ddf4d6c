"""Sites in a study. Expected values are closed forms, or the same case stated another way."""

import json
import warnings
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

import qra
from qra.analysis.single_effect import load_effect
from qra.site.outlines import trace_outlines
from qra.study.load import load_study
from tests.support.scenes import CRS, UNIFORM, at, circle, close, result, road, write_rose, write_shapes

FENCE = [at(-50, -50), at(50, -50), at(50, 50), at(-50, 50)]
ZONES = {"sels_m": 100, "sel_m": 150, "sei_m": 200}
NOBODY = [{"name": "nobody", "density_per_km2": 0}]
PUMP = {"at": at(0, 0), "outcomes_per_year": {"fire": 2e-4}}
WIDE = [at(-900, -900), at(900, -900), at(900, 900), at(-900, 900)]


def site_of(population=NOBODY, equipment=None, zones=ZONES, study=None, **site):
    return {
        "format": 1,
        "crs": CRS,
        "population": population,
        "resolution": {"map_cell_m": 20},
        "effects": {"fire": circle(100)},
        "phenomena": {"fire": {"thermal": dict(zones)}},
        "sites": {
            "a": {"stage": "existing", "boundary": FENCE, "equipment": equipment or {"pump": dict(PUMP)}}
            | site
        },
    } | (study or {})


def site(results, name="a"):
    return results.summary()["sites"][name]


def accident(results):
    (found,) = site(results)["accidents"]
    return found


def chord(radius_m, aside_m):
    return 2 * np.sqrt(radius_m**2 - aside_m**2)


def segment(radius_m, aside_m):
    """The area of a circle beyond a line."""
    return radius_m**2 * np.arccos(aside_m / radius_m) - aside_m * chord(radius_m, aside_m) / 2


@pytest.mark.parametrize(
    ("layer", "people"),
    [
        ({"density_per_km2": 2500}, lambda r: 2.5e-3 * (np.pi * r**2 - 1e4)),
        (
            {"line": [at(-900, 70), at(900, 70)], "vehicles_per_day": 20_000},
            lambda r: 0.4 * 200 * chord(r, 70) / 1000,
        ),
        (
            {"line": [at(80, -900), at(80, 900)], "trains_per_day": 50},
            lambda r: 0.4 * 50 * chord(r, 80) / 1000,
        ),
        ({"land": "open"}, lambda r: (np.pi * r**2 - 1e4) / 1e6),
        (
            {"land": "busy", "area": [at(60, -500), at(500, -500), at(500, 500), at(60, 500)]},
            lambda r: 1e-3 * segment(r, 60),
        ),
        ({"dwellings": 4, "at": at(0, 120)}, lambda r: 10 * (r > 120)),
    ],
)
def test_people_in_circles_outside_the_boundary(run, layer, people):
    """The counting rules are those that the library states."""
    found = accident(run(site_of([{"name": "people"} | layer])))
    assert found["people"] == close({key[:-2]: people(radius_m) for key, radius_m in ZONES.items()}, 2e-3)


def test_people_in_a_sector_at_its_worst_direction(run):
    crowd = [
        *UNIFORM,
        {"name": "fair", "at": at(90, 90), "people": 300},
        {"name": "other", "at": at(-90, -90), "people": 200},
    ]
    found = accident(
        run(
            site_of(
                crowd,
                zones=ZONES | {"opening_deg": 61},
                boundary=shapely.get_coordinates(shapely.Point(at(0, 0)).buffer(20, 64)),
            )
        )
    )
    expected = {
        key[:-2]: 2.5e-3 * np.pi * (r**2 - 400) * 61 / 360 + 300 * (r > 128) for key, r in ZONES.items()
    }
    assert found["people"] == close(expected, 1e-3)
    assert (found["gravity"], found["probability_class"], found["mmr"]) == ("disastrous", "C", "no-2")


def test_people_on_site_are_counted_apart(run):
    staff = {"name": "staff", "at": at(10, 0), "people": 30}
    strip = {"name": "yard", "area": [at(30, -10), at(70, -10), at(70, 10), at(30, 10)], "people": 8}
    results = run(site_of([*UNIFORM, staff, strip]))
    assert result(results)["expected_deaths_per_year"] == close(
        2e-4 * (2.5e-3 * (np.pi * 1e4 - 1e4) + 4), 1e-4
    )
    assert site(results)["on_site"]["people"] == close({"staff": 30, "yard": 4}, 1e-6)
    assert site(results)["on_site"]["expected_deaths_per_year"] == close(2e-4 * 34, 1e-4)
    assert any("4 people of 'yard' are spread inside" in one for one in results.warnings)


def test_what_stays_inside_is_no_accident_and_a_lethal_zone_outside_is_serious(run):
    inside = site(run(site_of(UNIFORM, zones={"sels_m": 20, "sel_m": 30, "sei_m": 49.9})))
    assert (inside["accidents"], inside["phenomena"][0]["leaves_site"], inside["mmr"]) == (
        [],
        False,
        "acceptable",
    )
    assert accident(run(site_of(zones={"sels_m": 20, "sel_m": 49.9, "sei_m": 60})))["gravity"] == "moderate"
    assert accident(run(site_of(zones={"sels_m": 20, "sel_m": 50.1, "sei_m": 60})))["gravity"] == "serious"


def test_the_worst_effect_gives_the_gravity(run):
    study = site_of([{"name": "homes", "at": at(0, 300), "people": 50}])
    study["phenomena"]["fire"] |= {"blast": {"sels_m": 50, "sel_m": 310, "sei_m": 600}, "kinetics": "slow"}
    found = accident(run(study))
    assert (found["gravity"], found["kind"], found["kinetics"]) == ("catastrophic", "blast", "slow")


def test_six_accidents_in_rank_2_put_the_site_in_the_no_zone(run):
    def found(count, stage="existing"):
        equipment = {
            f"pump {rank}": PUMP | {"outcomes_per_year": {"fire": 1e-6}, "domino": "none"}
            for rank in range(count)
        }
        return site(run(site_of(UNIFORM, equipment, stage=stage)))

    assert [found(5)["mmr"], found(6)["mmr"], found(1, "new")["mmr"]] == ["mmr-2", "no-1", "no-partial"]


def levels(results):
    return {one["gravity"]: one["frequency_per_year"] for one in accident(results)["levels"]}


def test_refining_by_presence(run):
    """INERIS's example (5.5.4): 100 people for a tenth of the time, and otherwise 10."""
    people = [
        {"name": "always", "at": at(0, 180), "people": 10},
        {"name": "at times", "at": at(180, 0), "people": 90, "time_share": 0.1},
    ]
    assert levels(run(site_of(people))) == close({"catastrophic": 2e-4}, 1e-9)
    assert levels(run(site_of(people, refine=["presence"]))) == close(
        {"important": 2e-4, "catastrophic": 2e-5}, 1e-9
    )
    people[1] = {"name": "by day", "at": at(180, 0), "people": 90, "presence": {"day": 1, "night": 0}}
    study = site_of(people, refine=["presence"], study={"periods": {"day": 0.3, "night": 0.7}})
    assert levels(run(study)) == close({"important": 2e-4, "catastrophic": 6e-5}, 1e-9)


def test_refining_by_wind(run, tmp_path):
    """The fair is to the east, and the wind blows from the west quarter one time in ten."""
    fair, rose = (
        [{"name": "fair", "at": at(90, 0), "people": 50}],
        write_rose(tmp_path / "rose.csv", [3, 3, 3, 1]),
    )
    study = site_of(fair, zones=ZONES | {"opening_deg": 45}, study={"weather": rose}, refine=["wind"])
    results = run(study)
    assert levels(results) == close({"serious": 2e-4, "disastrous": 2e-4 * 0.1 * 45 / 90}, 1e-9)
    assert (accident(results)["gravity"], accident(results)["probability_class"]) == ("disastrous", "D")


def test_a_pipe_counts_at_its_worst_place_or_by_its_length(run):
    pipe = {"pipe": {"line": [at(-200, 0), at(200, 0)], "outcomes_per_year": {"fire": 2e-4}}}
    fence = [at(-250, -20), at(250, -20), at(250, 20), at(-250, 20)]
    grazed = [{"name": "home", "at": at(3, 99.99), "people": 20}]
    assert levels(run(site_of(grazed, pipe, boundary=fence))) == close({"disastrous": 2e-4}, 1e-9)
    results = run(
        site_of([{"name": "home", "at": at(0, 60), "people": 20}], pipe, boundary=fence, refine=["position"])
    )
    assert levels(results)["disastrous"] == close(2e-4 * chord(100, 60) / 400, 0.025)


SMALL = {"sels_m": 20, "sel_m": 25, "sei_m": 30}
LONG = {"pipe": {"line": [at(-800, 0), at(800, 0)], "outcomes_per_year": {"fire": 2e-4}}}


@pytest.mark.parametrize("east_m", [3, 25])
def test_a_long_pipe_misses_no_building(run, east_m):
    house = [
        {
            "name": "house",
            "people": 30,
            "area": [at(east_m - 3, 12), at(east_m + 3, 12), at(east_m + 3, 18), at(east_m - 3, 18)],
        }
    ]
    study = site_of(house, LONG, SMALL, boundary=[at(-810, -10), at(810, -10), at(810, 10), at(-810, 10)])
    study["effects"]["fire"], study["receptors"] = circle(10), {"beside": at(east_m, 8)}
    results = run(study)
    assert accident(results)["people"]["sels"] == close(30, 1e-6)
    assert result(results)["individual_risk_per_year"]["beside"] == close(2e-4 * chord(10, 8) / 1600, 0.07)


def test_only_the_end_of_a_pipe_near_the_fence_makes_the_accident(run):
    """It ends 18 m from the fence and 19 m from the people, who are in the SELS of its last metre."""
    fence = [at(-900, -100), at(818, -100), at(818, 100), at(-900, 100)]
    found = levels(
        run(
            site_of(
                [{"name": "home", "at": at(819, 0), "people": 30}],
                LONG,
                SMALL,
                boundary=fence,
                refine=["position"],
            )
        )
    )
    assert found["moderate"] == close(2e-4 * 12 / 1600, 0.03)
    assert found["disastrous"] == close(2e-4 / 1600, 0.4)  # the places are 0.4 m apart


def test_an_enclave_drawn_as_a_line_is_outside(run, tmp_path):
    rings = [
        shapely.LineString(shapely.box(*box).exterior.coords)
        for box in ((-300, -300, 300, 300), (20, -10, 40, 10))
    ]
    study = site_of(
        [{"name": "home", "at": at(30, 0), "people": 30}],
        boundary={"file": write_shapes(tmp_path / "fence.gpkg", rings)},
    )
    assert accident(run(study))["people"]["sels"] == 30


def test_a_tank_drawn_as_an_area_can_burn_at_its_middle(run, write):
    study = physical({"model": "pool_fire", "substance": "petrol", "diameter_m": 40})
    as_a_point = accident(run(study))["people"]
    tank = study["sites"]["a"]["equipment"]["pump"] = {
        "area": [at(-20, -20), at(20, -20), at(20, 20), at(-20, 20)],
        "outcomes_per_year": {"fire": 1e-4},
    }
    assert any("Write `spread: false`" in one for one in qra.check(write(study)))
    tank["spread"] = False
    assert accident(run(study))["people"] == close(as_a_point, 1e-4)


def test_a_small_blast_far_downwind_keeps_its_zone():
    (outline_m,) = trace_outlines(lambda x_m, y_m: -np.hypot(x_m - 29, y_m), [-1], True, 30_000, 29)
    assert outline_m[0] == close(30, 1e-3)


@pytest.mark.parametrize(
    ("target", "share"),
    [
        ({"line": [at(-800, 10), at(800, 10)]}, (2 * 60 + 21) / 360),
        ({"area": [at(-90, -90), at(90, -90), at(90, 90), at(-90, 90)]}, 1),
    ],
)
def test_a_turning_zone_finds_a_large_target(run, target, share):
    """A sector of 21° and 20 m meets a line 10 m away within 60° of its foot."""
    equipment = {
        "pump": PUMP | {"domino": "none"},
        "tank": target | {"outcomes_per_year": {"fire": 0}, "domino": "fire"},
    }
    study = site_of(equipment=equipment, zones=SMALL | {"opening_deg": 21}, boundary=WIDE, refine=["wind"])
    assert added(run(study), "tank") == close(2e-4 * share, 0.01)


def test_lines_and_areas_spread_their_accidents(run):
    equipment = {
        "pipe": {"line": [at(-200, 0), at(200, 0)], "bowtie": "pipe", "domino": "none"},
        "yard": {
            "area": [at(-200, 400), at(200, 400), at(200, 800), at(-200, 800)],
            "outcomes_per_year": {"fire": 1e-4},
        },
    }
    more = {
        "bowties": {"pipe": {"central_events": {"leak": {"per_metre_year": 1e-6, "consequences": "fire"}}}},
        "receptors": {"beside": at(0, 60), "within": at(0, 600)},
    }
    results = run(site_of(equipment=equipment, boundary=WIDE, study=more))
    assert result(results)["outcomes"]["fire"]["frequency_per_year"] == close(5e-4, 1e-6)
    expected = {"beside": 1e-6 * chord(100, 60), "within": 1e-4 * np.pi * 100**2 / 400**2}
    assert result(results)["individual_risk_per_year"] == close(expected, 0.03)


def test_scenarios_are_ranked_at_each_receptor_and_sites_add_up_with_routes(run):
    equipment = {
        "small": PUMP | {"domino": "none"},
        "large": {"at": at(40, 0), "outcomes_per_year": {"fire": 6e-4}, "domino": "none"},
    }
    more = {
        "receptors": {"both": at(0, 60), "one": at(120, 0)},
        "cargoes": {"lpg": {"outcomes": {"fire": 0.01}}},
        "routes": {"r": road((-1000, 140), (1000, 140))},
        "sums": {"all": ["a", "r"]},
    }
    results = run(site_of(UNIFORM, equipment, study=more))
    ranked = {
        name: [(one["name"], one["share"]) for one in found]
        for name, found in site(results)["receptors"].items()
    }
    assert ranked == {
        "both": [("large: fire", close(0.75, 1e-9)), ("small: fire", close(0.25, 1e-9))],
        "one": [("large: fire", 1)],
    }
    total = results.summary()["sums"]["all"]
    assert total["individual_risk_per_year"]["both"] == close(8e-4 + 1e-8 * chord(100, 80), 1e-5)
    assert total["expected_deaths_per_year"] == close(results.totals().expected_deaths_per_year.sum(), 1e-9)
    assert results.fn().query("name == 'all'").frequency_per_year.max() == close(8.2e-4, 1e-5)
    contour = results.contours().query("name == 'all' and level_per_year == 1e-6").geometry.item()
    assert contour.contains(shapely.points([at(0, -90), at(500, 140)])).all()


def test_the_works_branch_keeps_its_class(run):
    """APR III.3, example 4: 1e-4 with an NC1 barrier gives classes C and D."""
    bowtie = {
        "barriers": {
            "foam": {
                "kind": "active",
                "confidence_level": 1,
                "meets": "all",
                "sheet": {"testing": "each year"},
            }
        },
        "central_events": {
            "ignition": {
                "per_year": 1e-4,
                "consequences": {"barrier": "foam", "works": "fire", "fails": "large"},
            }
        },
    }
    study = site_of(equipment={"bund": {"at": at(0, 0), "bowtie": "b"}}, study={"bowties": {"b": bowtie}})
    study["effects"]["large"], study["phenomena"]["large"] = circle(100), {"thermal": ZONES}
    found = site(run(study))
    assert {one["effect"]: one["probability_class"] for one in found["accidents"]} == {
        "fire": "C",
        "large": "D",
    }
    assert found["phenomena"][0]["exact_frequency_per_year"] == close(0.9e-4, 1e-9)
    (sheet,) = found["safety_measures"]
    assert (sheet["confidence_level"], sheet["limits"], sheet["testing"]) == (1, ["ignition"], "each year")
    assert sheet["acts_on"] == [
        {"name": "bund: large", "kinetics": "fast", "factor_if_it_fails": close(10, 1e-9)}
    ]


def test_two_barriers_that_work_do_not_add_to_their_central_event(run):
    barriers = {name: {"kind": "active", "confidence_level": 1, "meets": "all"} for name in "xy"}
    tree = {"barrier": "x", "works": "fire", "fails": {"barrier": "y", "works": "fire", "fails": "no effect"}}
    bowtie = {
        "barriers": barriers,
        "causes": {"flood": {"left_out": "far above the river"}},
        "central_events": {"leak": {"per_year": 9.5e-5, "consequences": tree}},
    }
    results = run(
        site_of(equipment={"bund": {"at": at(0, 0), "bowtie": "b"}}, study={"bowties": {"b": bowtie}})
    )
    assert accident(results)["frequency_per_year"] == close(9.5e-5, 1e-9)
    assert [one["cause"] for one in site(results)["left_out"]] == ["flood"]
    assert "'flood' is left out: far above the river." in results.summary()["bowties"][0]["notes"]


def physical(effect, **study):
    found = site_of(UNIFORM, study=study)
    found["effects"]["fire"] = effect
    del found["phenomena"]
    return found


def test_zones_of_a_profile(run):
    profile = {
        "model": "profile",
        "distance_m": [0, 100, 500],
        "overpressure_kpa": [40, 10, 0],
        "probit": {"a": -23.8, "b": 2.92, "n": 1},
    }
    expected = {"sels_m": 200 / 3, "sel_m": 260 / 3, "sei_m": 300, "broken_glass_m": 420, "domino_m": 200 / 3}
    assert site(run(physical(profile)))["phenomena"][0]["zones"] == {"blast": close(expected, 1e-3)}


@pytest.mark.parametrize(
    "effect",
    [
        {"model": "fireball", "substance": "propane", "mass_kg": 20_000},
        {"model": "pool_fire", "substance": "petrol", "diameter_m": 40},
        {"model": "vapour_cloud_explosion", "substance": "propane", "mass_kg": 5000, "rate_kg_s": 20},
    ],
)
def test_zones_of_a_model_are_the_distances_of_qra_effect(run, write, tmp_path, effect):
    study = physical(effect, weather=write_rose(tmp_path / "rose.csv", [1, 1, 1, 1]))
    (outlines,) = load_study(write(study)).sites["a"].phenomena[0].outlines.values()
    drawn = sorted(one[0] for zone, one in outlines.items() if zone.level != "domino")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qra.QraWarning)
        on_the_axis = sorted(
            one["distance_m"] for one in qra.analyse_effect(write(study), "fire")["french_thresholds"]
        )
    assert drawn == close(on_the_axis, 2e-3)


def test_toxic_zones_follow_the_user_s_thresholds(run, write, tmp_path):
    """Given the probit's own 1 % concentration, the SEL is the edge of the footprint, summed on a grid."""
    probit = {"a": -10.0, "b": 1.0, "n": 2.0, "unit": "mg/m3"}
    cloud = {"model": "toxic_cloud", "substance": "chlorine", "mass_kg": 1000, "rate_kg_s": 2}
    study = physical(
        cloud,
        weather=write_rose(tmp_path / "rose.csv", [1, 1, 1, 1]),
        substances={"chlorine": {"toxic_probit": probit}},
    )
    with pytest.raises(
        qra.QraError,
        match=r"fire: a site needs the toxic thresholds of 'chlorine'\. Give its SEI, SEL and SELS",
    ):
        qra.check(write(study))
    sel = np.sqrt(np.exp(5 - 2.3263 + 10) / 10)
    study["toxic_thresholds"] = {
        "7782-50-5": {"unit": "mg/m3", "minutes": 10, "sei": sel / 4, "sel": sel, "sels": 2 * sel}
    }
    study["sites"]["a"]["boundary"] = [at(-1, -1), at(1, -1), at(1, 1), at(-1, 1)]
    found = site(run(study))
    effect = load_effect(write(study), "fire", "D5")
    reach_m = effect.distance_m(0.01)
    assert found["phenomena"][0]["zones"]["toxic"]["sel_m"] == close(reach_m, 2e-3)
    x_m = (np.arange(-100, 400) + 0.5) * reach_m / 400
    area_m2 = (
        2 * (effect.lethality(x_m[:, None], x_m[None, 100:300] / 2) > 0).sum() * (reach_m / 400) ** 2 / 2
    )
    assert found["accidents"][0]["people"]["sel"] == close(2.5e-3 * area_m2, 0.03)


def test_a_pool_fire_of_no_size_fills_its_bund(run):
    bund = {
        "bund": {
            "area": [at(-20, -20), at(20, -20), at(20, 20), at(-20, 20)],
            "outcomes_per_year": {"fire": 1e-4},
        }
    }
    study = physical({"model": "pool_fire", "substance": "petrol"})
    study["sites"]["a"] |= {"equipment": bund, "boundary": bund["bund"]["area"]}
    filled, sized = run(study), run(physical({"model": "pool_fire", "substance": "petrol", "area_m2": 1600}))
    from_edge, from_middle = (
        site(one)["phenomena"][0]["zones"]["thermal"]["sei_m"] for one in (filled, sized)
    )
    assert from_edge == close(from_middle - 40 / np.sqrt(np.pi), 1e-4)
    assert accident(filled)["people"]["sei"] == close(2.5e-3 * (160 * from_edge + np.pi * from_edge**2), 1e-3)


def added(results, name):
    return sum(site(results)["domino"][name]["added_per_year"].values())


TANK = {
    "causes": {
        "leak": {"per_year": 1e-5},
        "domino": {"per_year": 0, "barriers": ["spray"]},
        "quake": {"per_year": 1, "left_out": "built to the rules"},
    },
    "barriers": {"spray": {"kind": "active", "confidence_level": 1, "meets": "all"}},
    "central_events": {"loss": {"any": ["leak", "domino", "quake"], "consequences": "fire"}},
}


@pytest.mark.parametrize("pipeline", [False, True])
def test_a_route_strikes_through_the_length_that_can_reach(run, write, pipeline):
    """f·2·√(D² − y²), INERIS's reach of a line on a point."""
    line = {"line": [at(-1000, 60), at(1000, 60)]}
    route = (
        line | {"mode": "pipeline", "failures_per_km_year": 1e-3, "cargo": "lpg"}
        if pipeline
        else road((-1000, 60), (1000, 60))
    )
    more = {
        "bowties": {"tank": TANK},
        "cargoes": {"lpg": {"outcomes": {"fire": 0.01}}},
        "routes": {"r": route},
    }
    study = site_of(UNIFORM, {"tank": {"at": at(0, 0), "bowtie": "tank"}}, study=more)
    results, struck = run(study), 1e-8 * chord(100, 60)
    assert added(results, "tank") == close(struck, 2e-3)
    assert accident(results)["frequency_per_year"] - 1e-5 == close(0.1 * struck, 2e-3)
    assert site(results)["left_out"] == [
        {"equipment": "tank", "cause": "quake", "justification": "built to the rules"}
    ]
    (case,) = qra.analyse_bowties(write(study), "tank")
    assert case["causes"]["domino"]["frequency"] == close(struck, 2e-3)


def test_a_loop_of_three_sets_each_off_once(run):
    """Each reaches both others. So each takes the two others' leaks, and no echo of them."""
    equipment = {
        name: {"at": at(x, 0), "bowtie": "tank"} for name, x in zip("xyz", (-20, 0, 20), strict=True)
    }
    results = run(site_of(equipment=equipment, study={"bowties": {"tank": TANK}}))
    assert [added(results, name) for name in "xyz"] == close([2e-5] * 3, 1e-9)
    # In a row, only neighbours reach each other.
    equipment = {
        name: {"at": at(x, 0), "bowtie": "tank"} for name, x in zip("xyz", (-90, 0, 90), strict=True)
    }
    results = run(site_of(equipment=equipment, boundary=WIDE, study={"bowties": {"tank": TANK}}))
    assert [added(results, name) for name in "xyz"] == close([1.1e-5, 2e-5, 1.1e-5], 1e-9)
    assert site(results)["domino"]["x"]["through_chains_per_year"] == close(1e-6, 1e-6)


def test_the_wind_shares_a_domino_effect_only_where_the_site_refines(run, tmp_path):
    equipment = {
        "pump": PUMP | {"domino": "none"},
        "tank": {"at": at(40, 0), "outcomes_per_year": {"fire": 0}, "domino": "fire"},
    }
    study = site_of(
        equipment=equipment,
        zones=ZONES | {"opening_deg": 45},
        study={"weather": write_rose(tmp_path / "rose.csv", [3, 3, 3, 1])},
    )
    assert added(run(study), "tank") == close(2e-4, 1e-9)
    study["sites"]["a"]["refine"] = ["wind"]
    assert added(run(study), "tank") == close(2e-4 * 0.1 * 45 / 90, 1e-9)


def test_neighbours_and_aircraft(run):
    def found(distance_m):
        tank = {
            "area": [at(0, 0), at(20, 0), at(20, 10), at(0, 10)],
            "outcomes_per_year": {"fire": 0},
            "domino": {"thermal": "none", "blast": "fire"},
        }
        neighbours = {
            "silo": {"at": at(120, 0), "per_year": 3e-6, "blast_m": 101},
            "store": {"at": at(120, 0), "per_year": 1e-3, "thermal_m": 101},
        }
        aircraft = {
            "runway": [at(50 + distance_m, -900), at(50 + distance_m, 900)],
            "crashes_per_m2_year": 1e-9,
        }
        return run(site_of(equipment={"tank": tank}, neighbours=neighbours, aircraft=aircraft))

    assert added(found(1999), "tank") == close(3e-6 + 200e-9, 1e-6)
    assert added(far := found(2001), "tank") == close(3e-6, 1e-9)
    assert site(far)["aircraft"] == {"runway_distance_m": close(2001, 1e-6), "counted": False}
    assert {one["name"]: one["counted"] for one in site(far)["domino"]["tank"]["struck_by"]} == {
        "silo": True,
        "store": False,
    }


def test_one_site_strikes_another(run):
    study = site_of()
    tank = {"at": at(90, 0), "outcomes_per_year": {"fire": 0}, "domino": "fire"}
    study["sites"]["b"] = {
        "stage": "new",
        "boundary": [at(60, -20), at(120, -20), at(120, 20)],
        "equipment": {"tank": tank},
    }
    results = run(study)
    assert result(results, "b")["outcomes"]["fire"]["frequency_per_year"] == close(2e-4, 1e-9)
    assert not any("is struck" in one for one in results.warnings)  # not by what it set off itself
    study["sites"]["b"]["neighbours"] = {"silo": {"at": at(150, 0), "per_year": 3e-6, "blast_m": 70}}
    assert any("'pump' is struck 3e-06 times a year, by a chain" in one for one in run(study).warnings)


def test_a_site_from_files(run, tmp_path):
    shapes = [shapely.Point(0, 0), shapely.LineString([(-30, 20), (30, 20)])]
    parts = write_shapes(tmp_path / "parts.gpkg", shapes, "EPSG:4326", tag=["T1", "P1"], rate=[1e-5, 3e-5])
    fence = write_shapes(
        tmp_path / "fence.geojson",
        [shapely.box(-50, -50, 50, 50).exterior.simplify(0).union(shapely.Point(50, 50))],
        "EPSG:4326",
    )
    bowtie = {"central_events": {"leak": {"per_year": {"by": "rate"}, "consequences": "fire"}}}
    equipment = {"all": {"file": parts, "name_column": "tag", "bowtie": "b", "domino": "none"}}
    found = site(run(site_of(UNIFORM, equipment, study={"bowties": {"b": bowtie}}, boundary={"file": fence})))
    assert {one["name"]: one["frequency_per_year"] for one in found["accidents"]} == close(
        {"T1: fire": 1e-5, "P1: fire": 3e-5}, 1e-9
    )
    assert found["accidents"][1]["people"]["sei"] == close(2.5e-3 * (np.pi * 200**2 - 1e4), 1e-4)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"boundary": [at(-50, -50), at(50, 50), at(50, -50), at(-50, 50)]},
            "boundary: this shape is not a valid polygon (Self-inter",
        ),
        ({"zones": SMALL}, "this effect kills up to 100 m, but its SEI ends at 30 m"),
        ({"equipment": {"pump": PUMP | {"at": at(80, 0)}}}, "equipment.pump: 'pump' lies 30 m outside"),
        (
            {"equipment": {"pipe": {"line": [at(0, 0), at(80, 0)], "outcomes_per_year": {"fire": 1e-5}}}},
            "lies partly outside",
        ),
        (
            {"neighbours": {"silo": {"at": at(500, 0), "per_year": 1e-5, "blast_m": 50}}},
            "reaches none of the site's",
        ),
    ],
)
def test_doubtful_sites_are_flagged(write, change, words):
    assert qra.check(write(site_of(UNIFORM))) == []
    assert any(words in one for one in qra.check(write(site_of(**change))))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (site_of(boundary=[at(0, 0), at(10, 0), at(20, 0)]), "sites.a.boundary: this shape encloses no area"),
        (site_of(zones=ZONES | {"sel_m": 50}), "phenomena.fire.thermal: these distances must rise"),
        (site_of(study={"phenomena": {}}), "effects.fire: a site needs the regulatory zones"),
        (site_of(study={"phenomena": {"fier": {}}}), "phenomena.fier: there is no such effect"),
        (site_of([]), "population: this key is missing"),
        (site_of(equipment={"pump": PUMP | {"domino": "blast"}}), "pump.domino: 'blast' is not among"),
        (site_of(equipment={"pump": PUMP | {"line": FENCE}}), "pump: at and line cannot go together"),
        (site_of(aircraft={"runway": [at(0, -9e5), at(900, -9e5)]}), "runway: this is 900 km from the site"),
        (site_of(aircraft={"runway_distance_m": 500}), "crashes_per_m2_year: this key is missing"),
        (
            site_of(aircraft={"runway_distance_m": 500, "crashes_per_m2_year": 1e-10}),
            "pump.footprint_m2: this key is missing",
        ),
        (
            site_of([{"name": "road", "at": at(0, 90), "vehicles_per_day": 100}]),
            "vehicles_per_day: this needs a line",
        ),
        (site_of(study={"sums": {"all": ["a", "a"]}}), "this is listed twice"),
        (site_of(study={"sums": {"a": ["a", "b"]}}), "sums.a: this name is blank, or already among"),
        (site_of(study={"sums": {"all": ["a", "b"]}}), r"sums.all\[1\]: 'b' is not among"),
    ],
)
def test_an_impossible_site_gets_a_located_error(write, study, message):
    with pytest.raises(qra.QraError, match=rf"study.yaml, line \d+: .*{message}"):
        qra.check(write(study))


def test_the_example(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qra.QraWarning)
        results = qra.run(qra.init(tmp_path, example="depot"), tmp_path / "out")
    found = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["sites"]["depot"]
    assert results.accidents().mmr.tolist() == [one["mmr"] for one in found["accidents"]]
    assert {"route", "equipment"} == {
        one["kind"] for struck in found["domino"].values() for one in struck["struck_by"]
    }
    assert found["on_site"]["expected_deaths_per_year"] > 0 and found["apr"]["detailed_study"]
    zones = pyogrio.read_dataframe(tmp_path / "out/risk.gpkg", "hazard_zones").query("equipment == 'LPG bay'")
    assert zones.area.to_numpy() == close(np.pi * zones.distance_m.to_numpy() ** 2, 3e-3)
    hazards = pyogrio.read_dataframe(tmp_path / "out/risk.gpkg", "hazard_levels").query("kind == 'blast'")
    assert hazards.area.sum() == close(zones.area.max(), 0.01)
    (case,) = (one for one in results.summary()["bowties"] if one["bowtie"] == "unloading")
    for name in ("jet-fire", "explosion"):
        assert case["outcomes"][name]["frequency"] == close(
            result(results, "depot")["outcomes"][name]["frequency_per_year"], 1e-12
        )
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert all(
        text in report
        for text in ("<svg", "hose bursts · shut-off valves fails", "Fussell-Vesely", "MMR grid")
    )
    manual = (Path(__file__).parents[2] / "docs/sites.md").read_text("utf-8")
    keys = (
        *found,
        *found["accidents"][0],
        *found["phenomena"][0],
        *found["safety_measures"][0],
        *found["domino"]["LPG bay"],
    )
    assert [key for key in keys if f"`{key}" not in manual] == []
