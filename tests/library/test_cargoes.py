"""The library's cargoes and rates, as studies use them.

Most shipped figures are unverified, so they are read from data/ here and never taken for the truth: what
is tested, by hand, is how they combine.
"""

import itertools
import json
import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

import qra
from qra.cli import app
from qra.io.document import Document, shipped
from qra.library.cargoes import cargo_library, cargo_modes
from qra.library.defaults import Defaults
from qra.schema.study import StudySection
from qra.study.load import load_study
from qra.study.sources import read_accidents
from qra.study.validation import validate
from tests.support.scenes import CRS, at, close, write_shapes

ROOT = Path(__file__).resolve().parents[2]
PARTS, RATES = shipped("bowties.yaml").data, shipped("rates.yaml").data
LINE = {"line": [at(0, 0), at(0, 1000)]}
MOTORWAY = LINE | {"attributes": {"road_class": "motorway"}}
RELEASES = PARTS["road-pressurised"]["bowtie"]["causes"]["release over 100 kg"]["per_vehicle_km"]["values"]
CHANCES = {
    name: condition["probability"]
    for name, condition in PARTS["road-pressurised"]["bowtie"]["conditions"].items()
}
FIREBALL = CHANCES["release matters"] * CHANCES["instantaneous"] * CHANCES["burst ignites at once"]


def study(route, cargo="lpg", **more):
    traffic = {"cargo": cargo} if route.get("mode") == "pipeline" else {"vehicles_per_year": {cargo: 1000}}
    return {"format": 1, "crs": CRS, "routes": {"a": route | traffic}} | more


def yearly(path):
    """The frequency of each effect on the route, with no footprint computed."""
    document = Document(path)
    source = read_accidents(document, validate(document, StudySection), Defaults()).sources["a"]
    return dict(zip(source.effects, source.frequency_per_year.sum((0, 2)), strict=True))


def test_a_road_cargo_needs_only_traffic(write):
    found = yearly(write(study(MOTORWAY)))
    assert found["lpg fireball"] == close(1000 * RELEASES["motorway"] * FIREBALL, 1e-6)
    assert sum(found.values()) == close(1000 * RELEASES["motorway"] * CHANCES["release matters"], 1e-6)


@pytest.mark.parametrize("cargo", ["lpg", "petrol"])
@pytest.mark.parametrize("road_class", RELEASES)
def test_the_librarys_accident_rate_gives_its_release_rate_and_another_scales_it(write, cargo, road_class):
    route = LINE | {"attributes": {"road_class": road_class}}
    by_release = yearly(write(study(route, cargo)))
    assert yearly(write(study(route | {"accidents_per_vehicle_km": "library"}, cargo))) == close(
        by_release, 1e-3
    )
    twice = 2 * RATES["road_accidents_per_vehicle_km"]["values"][road_class]
    doubled = {name: 2 * value for name, value in by_release.items()}
    assert yearly(write(study(route | {"accidents_per_vehicle_km": twice}, cargo))) == close(doubled, 1e-3)


def test_roads_are_classed_from_openstreetmap(write, tmp_path):
    tags = [
        ("motorway_link", "50", "motorway"), ("primary", "90", "rural"), ("primary", "50", "urban"),
        ("trunk", None, "rural"), ("secondary", "30 mph", "urban"), ("secondary", "45 mph", "rural"),
        ("tertiary", "FR:urban", "urban"), ("residential", None, "urban"),
    ]  # fmt: skip
    highways, speeds, classes = zip(*tags, strict=True)
    # Each length is its own power of two, so no other classing gives the same sum.
    ends = np.cumsum([0, *(50 * 2**rank for rank in range(len(tags)))])
    lines = [shapely.LineString([(0, start), (0, end)]) for start, end in itertools.pairwise(ends)]
    route = {"file": write_shapes(tmp_path / "roads.gpkg", lines, highway=highways, maxspeed=speeds)}
    expected = FIREBALL * sum(
        length * RELEASES[name] for length, name in zip(np.diff(ends), classes, strict=True)
    )
    assert yearly(write(study(route)))["lpg fireball"] == close(expected, 1e-6)


def test_rail_follows_speed_and_switches(write):
    rates, parts = RATES["rail_accidents_per_wagon_km"], PARTS["rail-pressurised"]["bowtie"]["conditions"]
    stretches = [{"from_m": 0, "to_m": 250, "attributes": {"maxspeed": 40, "switches": True}}]
    found = yearly(write(study(LINE | {"mode": "rail", "stretches": stretches}, "chlorine")))
    releases = parts["release matters"]["probability"]["values"]
    slow = (rates["plain_track"] * rates["factors"]["slow"] + rates["added_near_switches"]) * releases["slow"]
    fast = rates["plain_track"] * rates["factors"]["fast"] * releases["fast"]
    assert sum(found.values()) == close(250 * slow + 750 * fast, 1e-6)
    assert list(found) == ["chlorine rail burst cloud", "chlorine rail leak cloud"]


def test_any_number_can_be_replaced_and_is_then_not_listed(write):
    changes = {
        "causes": {"release over 100 kg": {"per_vehicle_km": 1e-9}},
        "conditions": {"instantaneous": {"probability": 1}},
    }
    own = {"library": "lpg", "load": {"substance": "butane", "mass_kg": 9000}, "changes": changes}
    own["effects"] = {"fireball": {"burst_by": "fire"}}
    path = write(study(MOTORWAY, "small", cargoes={"small": own}))
    assert yearly(path)["small fireball"] == close(1e-6 * FIREBALL / CHANCES["instantaneous"], 1e-6)
    assert qra.analyse_effect(path, "small fireball")["facts"]["burning_kg"] == 9000
    listed = " ".join(
        row["what"] for row in load_study(path).defaults.listed() if row["source"] != "the study"
    )
    assert all(text in listed for text in ("release matters", "hole_mm", "butane", "default weather classes"))
    assert not any(
        text in listed for text in ("instantaneous", "release over 100 kg", ": mass_kg", "propane")
    )


@pytest.mark.parametrize("mode", ["road", "rail", "waterway", "pipeline"])
def test_every_cargo_loads_by_every_mode_and_kills_somebody(write, tmp_path, mode):
    names = [name for name in cargo_library() if mode in cargo_modes(name)]
    route = (
        LINE
        | {"mode": mode}
        | {"road": MOTORWAY, "waterway": {"accidents_per_vehicle_km": 1e-6}}.get(mode, {})
    )
    routes = {name: study(route, name)["routes"]["a"] for name in names}
    (tmp_path / "rose.csv").write_text(
        "period,stability,wind_speed_m_s,wind_from_deg,probability\nalways,D,5,0,1\n"
    )
    loaded = load_study(
        write({"format": 1, "crs": CRS, "routes": routes, "weather": {"rose": "rose.csv", "sectors": 12}})
    )
    for source in loaded.sources.values():
        assert source.frequency_per_year.sum() > 0
        assert (
            max(footprint.reach_m for name in source.effects for footprint in loaded.effects[name].values())
            > 10
        )
    assert not [warning for warning in loaded.document.warnings if "bowties.yaml" in warning]
    assert all(row["source"] for row in loaded.defaults.listed())


def test_every_number_of_the_bowties_has_a_source_and_a_status():
    def unsourced(data, where):
        if isinstance(data, dict) and not {"source", "status"} <= data.keys():
            for key, value in data.items():
                yield from unsourced(value, f"{where}.{key}")
        elif isinstance(data, int | float) and not (data == 1 and where.endswith("per_accident")):
            yield where

    for name in ("bowties", "cargoes", "rates", "assumptions"):
        assert list(unsourced(shipped(f"{name}.yaml").data, name)) == []


def effect(**keys):
    return {
        "format": 1,
        "crs": CRS,
        "effects": {"e": keys},
        "installations": {"a": {"sources": [{"at": at(0, 0), "outcomes_per_year": {"e": 1e-5}}]}},
    }


CHLORINE = {"model": "toxic_cloud", "substance": "chlorine", "mass_kg": 100}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            effect(model="fireball", substance="chlorine", mass_kg=100),
            "effects.e.substance: chlorine does not burn",
        ),
        (effect(**CHLORINE | {"substance": "clorine"}), "Did you mean 'chlorine'"),
        (effect(**CHLORINE | {"substance": "propane"}), "propane has no toxic probit"),
        (effect(**CHLORINE | {"model": "toxic-cloud"}), "Did you mean 'toxic_cloud'"),
        (effect(model="toxic_cloud", substance="chlorine"), "nothing says how much is released"),
        (
            effect(model="toxic_cloud", substance="chlorine", rate_kg_s=1),
            "effects.e.duration_s: this key is missing",
        ),
        (effect(**CHLORINE, rate_kg_s=1, duration_s=9), "one too many"),
        (effect(**CHLORINE, rate_kg_s=1, hole_mm=9), "effects.e.hole_mm: this toxic_cloud makes no use"),
        (effect(**CHLORINE, blast_strength=3), "makes no use of this key"),
        (effect(**CHLORINE, hole_mm=0.05), "Give at least 0.5"),
        (effect(**CHLORINE, state="liquid"), "boils"),
        (effect(model="pool_fire", substance="hydrogen", diameter_m=5), "makes no pool"),
        (effect(model="jet_fire", substance="diesel", rate_kg_s=5), "makes no jet"),
        (effect(model="fireball", substance="hydrogen", mass_kg=5), "pressure_barg: this key is missing"),
        (
            effect(**CHLORINE) | {"substances": {"chlorine": {"toxic_probit": {"a": -8, "b": 1, "n": 2}}}},
            "unit: ppm",
        ),
        (
            effect(**CHLORINE) | {"substances": {"chlorin": {"boiling_point_k": 240}}},
            "Did you mean 'chlorine'",
        ),
        (
            effect(**CHLORINE) | {"substances": {"chlorine": {"boiling_point_c": -34}}},
            "Did you mean 'boiling_point_k'",
        ),
        (study(LINE), "this route has no `highway`"),
        (study(LINE | {"attributes": {"road_class": "highway"}}), "road_class cannot be 'highway'"),
        (study(MOTORWAY | {"accidents_per_vehicle_km": 4.3e-9}), "the size of a rate of releases"),
        (study(LINE | {"mode": "rail", "accidents_per_vehicle_km": 7e-11}), "the size of a rate of releases"),
        (study(MOTORWAY, "UN 1203"), "Did you mean 'petrol'"),
        (
            study(MOTORWAY, "petrol", cargoes={"petrol": {"load": {"mass_kg": 9}}}),
            "change that under `effects`",
        ),
        (effect(**CHLORINE, area_m2=100), "a pool alone would leave that cloud out"),
        (
            effect(model="fireball", substance="propane", mass_kg=99, burst_by="impact", hole_mm=9),
            "all of its mass",
        ),
        (
            effect(model="pool_fire", substance="petrol", diameter_m=9)
            | {"vulnerability": {"heat": {"probit": {"a": -14.9, "b": 2.56, "n": 1.33}}}},
            "Give those for W/m²",
        ),
        (study(MOTORWAY, "lgp"), "nor in the library"),
        (study(MOTORWAY, "B3"), "by rail, and not by road"),
        (study(LINE | {"mode": "waterway"}, "petrol"), "accidents_per_vehicle_km: this key is missing"),
        (
            study(MOTORWAY, cargoes={"lpg": {"load": {"tnt_kg": 5}}}),
            "no effect of this cargo makes use of `tnt_kg`",
        ),
        (study(MOTORWAY, cargoes={"lpg": {"load": {"substance": "chlorine"}}}), "chlorine does not burn"),
        (
            study(MOTORWAY, cargoes={"lpg": {"effects": {"firebal": {"mass_kg": 5}}}}),
            "Did you mean 'fireball'",
        ),
        (
            study(
                MOTORWAY, cargoes={"lpg": {"changes": {"conditions": {"instantanous": {"probability": 1}}}}}
            ),
            "Did you mean 'instantaneous'",
        ),
        (study(MOTORWAY, cargoes={"LPG": {"load": {"mass_kg": 5}}}), "Did you mean 'LPG'"),
    ],
)
def test_errors(write, data, words):
    with pytest.raises(qra.QraError, match=r"study.yaml, line \d+: ") as caught:
        qra.check(write(data))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (effect(**CHLORINE) | {"weather": {"roughness_m": 3}}, "roughness in m is 3, outside the"),
        (effect(**CHLORINE) | {"vulnerability": {"heat": {"indoor_factor": 1}}}, "these values do not count"),
        (
            effect(**CHLORINE) | {"substances": {"ammonia": {"boiling_point_k": 240}}},
            "no effect has this substance",
        ),
        (study(MOTORWAY | {"accidents_per_vehicle_km": 8e-8}, "petrol"), "down to 20% of the library's rate"),
        (effect(**CHLORINE) | {"weather": {"humidity_percent": 0.8}}, "Write 80 for 80 %"),
        (effect(**CHLORINE, surface="water"), "the default roughness is that of suburbs"),
        (study(LINE | {"attributes": {"highway": "primary"}}, "petrol"), "1 of its 1 km have no `maxspeed`"),
        (
            study(MOTORWAY, "petrol", cargoes={"petrol": {"load": {"substance": "acrolein"}}}),
            "no toxic cloud",
        ),
        (
            study(MOTORWAY, "petrol", cargoes={"petrol": {"load": {"substance": "diesel"}}}),
            "diesel has others",
        ),
        (
            study(
                MOTORWAY,
                "petrol",
                cargoes={
                    "petrol": {"changes": {"causes": {"release over 100 kg": {"per_vehicle_km": 1e-6}}}}
                },
            ),
            "the size of a rate of accidents",
        ),
        (study(LINE | {"mode": "pipeline"}, "natural-gas"), "a typical line"),
        (study(MOTORWAY, "petrol", cargoes={"lpg": {"load": {"mass_kg": 5}}}), "no route carries this cargo"),
    ],
)
def test_warnings(write, data, words):
    assert words in "\n".join(qra.check(write(data)))


def facts(write, cargo, name, load, route=MOTORWAY, weather="D5", **more):
    path = write(study(route, cargo, cargoes={cargo: {"load": load}}, **more))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = qra.analyse_effect(path, name, weather=weather)
    return found["facts"] | found | {"warnings": " ".join(str(warning.message) for warning in caught)}


def test_a_hole_in_the_load_changes_the_leaks_and_leaves_the_bursts(write):
    """Bernoulli: half the diameter, a quarter of the rate."""
    for name in ("lpg fireball", "lpg burst flash fire"):
        assert (
            facts(write, "lpg", name, {"hole_mm": 25})["reach_m"] == facts(write, "lpg", name, {})["reach_m"]
        )
    rates = [
        facts(write, "lpg", "lpg jet fire", {"hole_mm": hole_mm})["burning_kg_s"] for hole_mm in (25, 50)
    ]
    assert rates[0] == close(rates[1] / 4, 0.01)


def test_a_spill_is_never_more_than_the_load(write):
    assert facts(write, "acrolein", "acrolein small pool cloud", {"mass_kg": 200})["released_kg"] == 200


def test_one_load_for_two_modes_gets_a_word(write):
    data = study(MOTORWAY, "acrolein", cargoes={"acrolein": {"load": {"mass_kg": 200}}})
    data["routes"]["b"] = data["routes"]["a"] | {"mode": "rail", "attributes": {}}
    assert "this one load holds by road, rail" in " ".join(qra.check(write(data)))


@pytest.mark.parametrize("weather", ["F1.5", "D5"])
def test_a_gas_rupture_reaches_the_impact_radius_in_any_wind(write, weather):
    """30 inches at 1,000 psig: 654.6 ft (second-hand). From there, 9.84 kW/m² by the inverse square."""
    load = {"pipe_diameter_mm": 762, "pressure_barg": 68.9476}
    found = facts(
        write, "natural-gas", "natural-gas pipeline rupture fire", load, LINE | {"mode": "pipeline"}, weather
    )
    assert found["impact_radius_m"] == close(654.6 * 0.3048, 1e-3)
    assert found["lethality_1_percent_m"] > 0.999 * 654.6 * 0.3048 * (15.8 / 9.84) ** 0.5


def test_butane_is_no_safer_just_above_its_boiling_point(write):
    cold, warm = (facts(write, "GF2", "GF2 fireball", {"temperature_c": celsius}) for celsius in (-1, 0))
    assert warm["reach_m"] == close(cold["reach_m"], 0.05)
    assert "burns as a pool" in warm["warnings"]


def test_a_burst_reaches_farther_than_the_leak_of_the_same_tank(write):
    burst, leak = (facts(write, "lpg", f"lpg {name} flash fire", {})["reach_m"] for name in ("burst", "leak"))
    assert burst > 2 * leak


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_the_effect_command_needs_no_route(write, tmp_path):
    path = write(
        {
            "format": 1,
            "effects": {
                "e": CHLORINE,
                "z": {"model": "zones", "zones": [{"length_m": 90, "width_m": 9, "lethality": 0.3}]},
            },
        }
    )
    found = json.loads(command("effect", path, "e", "--weather", "F1.5", "--at", "100,500", "--json"))
    assert found["peak_concentration_ppm"][0] > found["peak_concentration_ppm"][1] > 0
    assert found["lethality_1_percent_m"] > found["lethality_50_percent_m"] > 0
    typed = json.loads(command("effect", path, "z", "--at", "50,95", "--json"))
    assert (typed["lethality_10_percent_m"], typed["lethality_50_percent_m"], typed["lethality"]) == (
        close(90, 1e-3),
        0,
        [0.3, 0],
    )
    for name in "ez":
        assert "1 % lethality" in command("effect", path, name, "--plot", tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_library_command_shows_every_entry():
    assert all(text in command("library") for text in ("GF3", "7782-50-5", "chlore"))
    for name in ("rates", "assumptions", "models", "UN 1017", "petrol", "natural-gas"):
        rows = [row for table in json.loads(command("library", name, "--json")) for row in table["rows"]]
        assert any(row.get("status") and row["source"] for row in rows)


@pytest.mark.usefixtures("blank_figures")
def test_results_list_their_unverified_defaults(tmp_path):
    with pytest.warns(qra.QraWarning):
        results = qra.run(qra.init(tmp_path, example="tankers"), tmp_path / "out")
    unverified = [row["what"] for row in results.summary()["rests_on"] if row["status"] == "unverified"]
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert {"ammonia by road: mass_kg", "weather: roughness_m"} <= set(unverified)
    assert f"{len(unverified)} unverified default(s)" in report
    assert all(text in report for text in ("ammonia by road: mass_kg", "lighter than air"))


def test_the_basisnet_page_holds_the_figures_of_today():
    table = runpy.run_path(str(ROOT / "examples/basisnet/compare.py"))["table"]()
    assert "\n".join(table) in (ROOT / "examples/basisnet/README.md").read_text("utf-8")


def test_weather_comes_from_hourly_records(shared, write):
    """The mean of the file's dry-bulb column, by an independent sum."""
    path = shared / "data/baltimore/724060_TMY3.epw"
    mean_c = np.mean([float(line.split(",")[6]) for line in path.read_text("latin-1").splitlines()[8:]])
    found = load_study(write(effect(**CHLORINE) | {"weather": {"records": str(path)}}))
    (row,) = [row for row in found.defaults.listed() if row["what"] == "weather: temperature_c"]
    assert float(row["value"]) == round(mean_c, 1)
    assert list(found.effects["e"]) == list(found.rose.classes)
