"""Bow-ties on routes and installations. Expected values are by hand."""

import numpy as np
import pytest
import rasterio
import shapely

import qra
from qra.study.load import load_study
from tests.support.bowties import analysed, barrier, tie, top
from tests.support.scenes import CRS, UNIFORM, at, circle, close, result, road, road_study, write_shapes

PERIODS = {"day": 0.25, "night": 0.75}


def carried(bowtie, route=None, **more):
    return road_study(
        bowties={"t": bowtie}, cargoes={"lpg": {"bowtie": "t"}}, routes={"a": route or road()}, **more
    )


def fire_from(cause, **more):
    return tie({"crash": cause}, {"any": "crash", "consequences": "fire"}, **more)


def per_km(path, name="a"):
    """The frequency of the first effect along a route, as (start in m, one value for each period)."""
    source = load_study(path).sources[name]
    values = source.frequency_per_year[:, 0] * 1000 / (source.end_m - source.start_m)[:, None]
    first = np.flatnonzero(np.diff(source.stretch, prepend=-1))
    return {round(source.start_m[row]): values[row].tolist() for row in first}


@pytest.fixture
def three_pieces(tmp_path):
    lines = [shapely.LineString([(0, y), (0, y + 1000)]) for y in (0, 1000, 2000)]
    columns = {"road": ["urban", "rural", "rural"], "speed": [50, 80, 110], "cover": [0.5, np.nan, 0.25]}
    return road(file=write_shapes(tmp_path / "roads.gpkg", lines, **columns))


def test_a_bowtie_gives_the_same_risk_as_its_short_form(run):
    bowtie = fire_from({"per_accident": 0.1, "barriers": "b"}, barriers={"b": barrier(0.1)})
    deaths = result(run(carried(bowtie, population=UNIFORM)))["expected_deaths_per_year"]
    assert deaths == close(2000 * 1e-8 * 2500e-6 * np.pi * 100**2, 1e-4)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ({"by": "road", "values": {"urban": 0.2}, "default": 0.1}, {0: 0.2, 1000: 0.1}),
        ({"by": "speed", "from": {"0": 0.1, "80": 0.2, "100": 0.4}}, {0: 0.1, 1000: 0.2, 2000: 0.4}),
        ({"by": "speed", "from": {"60": 0.2}, "default": 0.05}, {0: 0.05, 1000: 0.2}),
        ({"by": "cover", "default": 0.75}, {0: 0.5, 1000: 0.75, 2000: 0.25}),
        (
            {
                "by": "road",
                "values": {"urban": 0.3, "rural": {"by": "speed", "values": {"80": 0.2, "110.0": 0.1}}},
            },
            {0: 0.3, 1000: 0.2, 2000: 0.1},
        ),
    ],
)
@pytest.mark.parametrize("part", ["cause", "condition", "barrier", "branch"])
def test_any_value_may_follow_an_attribute(write, three_pieces, part, value, expected):
    def here(name):
        return value if name == part else 1

    branches = {
        "lit": {"probability": here("branch"), "effect": "fire"},
        "out": {"probability": "rest", "effect": "no effect"},
    }
    bowtie = tie(
        {"crash": {"per_accident": here("cause")}},
        {"all": ["crash", "c"], "barriers": "b", "consequences": {"branches": branches}},
        conditions={"c": here("condition")},
        barriers={"b": barrier(here("barrier"))},
    )
    found = per_km(write(carried(bowtie, three_pieces)))
    assert found == {start_m: close([1e-3 * share], 1e-9) for start_m, share in expected.items()}


def test_periods_weigh_traffic_and_not_the_clock(write):
    cause = {"per_vehicle_km": {"by": "period", "values": {"day": 1e-9, "night": 4e-9}}, "barriers": "escort"}
    bowtie = fire_from(cause, barriers={"escort": barrier(0.1, where={"period": "day"})})
    study = carried(bowtie, road(traffic_share={"day": 0.9, "night": 0.1}), periods=PERIODS)
    assert per_km(write(study)) == {0: close([900 * 1e-10, 100 * 4e-9], 1e-9)}


def test_an_accident_that_must_meet_a_lasting_event(write):
    """Accidents × floods × both durations, with the floods all starting at night.

    By our stated rule, each runs on into the period where it is rarer, by duration / 12 h of the gap to
    its yearly mean: 1.5 floods, and 1e-3 accidents per km.
    """
    floods = {"per_year": {"by": "period", "values": {"day": 0, "night": 2}}, "duration_h": 10}
    bowtie = tie(
        {"crash": {"per_accident": 1, "duration_h": 2}, "flood": floods},
        {"all": ["crash", "flood"], "consequences": "fire"},
    )
    study = carried(bowtie, road(traffic_share={"day": 0.6, "night": 0.4}), periods=PERIODS)
    at_night = 0.4e-3 / 0.75
    day = 0.6e-3 * (10 / 12 * 1.5) * 10 / 8760
    night = 0.75 * 2 * (at_night * 10 + (at_night + 2 / 12 * (1e-3 - at_night)) * 2) / 8760
    assert per_km(write(study)) == {0: close([day, night], 1e-9)}


def test_a_pipeline_with_rates_of_its_own(write, three_pieces):
    digging = {"per_km_year": {"by": "cover", "from": {"0": 4e-4, "0.4": 1e-4}, "default": 2e-4}}
    bowtie = tie(
        {"digging": digging, "rust": {"per_metre_year": 1e-8}},
        {"any": ["digging", "rust"], "consequences": "fire"},
    )
    study = carried(bowtie, {"file": three_pieces["file"], "mode": "pipeline", "cargo": "lpg"})
    assert per_km(write(study)) == {
        0: close([1.1e-4], 1e-9),
        1000: close([2.1e-4], 1e-9),
        2000: close([4.1e-4], 1e-9),
    }
    assert qra.check(write(study)) == []


def test_stretches_cut_across_features_and_later_ones_win(write, three_pieces):
    stretches = [
        {"from_m": 700, "to_m": 1500, "attributes": {"rail": True}},
        {"from_m": 1200, "to_m": 1300, "attributes": {"rail": False, "road": "urban"}},
    ]
    rate = {"by": "road", "values": {"urban": 2e-6, "rural": 1e-6}}
    bowtie = fire_from(
        {"per_accident": 1, "barriers": "b"}, barriers={"b": barrier(0.1, where={"rail": True})}
    )
    path = write(carried(bowtie, three_pieces | {"stretches": stretches, "accidents_per_vehicle_km": rate}))
    expected = {0: 2e-3, 700: 2e-4, 1000: 1e-4, 1200: 2e-3, 1300: 1e-4, 1500: 1e-3}
    assert per_km(path) == {start_m: close([value], 1e-9) for start_m, value in expected.items()}
    (case,), found = analysed(path)
    assert found == ""
    assert top(case)["frequency"] == close(1.4e-3 + 6e-5 + 2e-5 + 2e-4 + 2e-5 + 1.5e-3, 1e-6)
    # Removing the barrier brings back nine tenths on its 700 m; making it perfect saves the last tenth.
    importance = top(case)["importance"]["b"]
    assert (importance["birnbaum"], importance["fussell_vesely"]) == close((1e-3, 1e-4 / 3.2e-3), 1e-6)


@pytest.mark.usefixtures("data_only")
def test_the_map_follows_a_stretch_that_lies_inside_one_edge(run, tmp_path):
    """The chord f·2·√(D² − y²), on the axis: inside the stretch, and well away from it."""
    bowtie = fire_from(
        {"per_accident": 0.01, "barriers": "b"}, barriers={"b": barrier(0.1, where={"rail": True})}
    )
    route = road(stretches=[{"from_m": 200, "to_m": 700, "attributes": {"rail": True}}])
    run(carried(bowtie, route), out=tmp_path / "out")
    with rasterio.open(tmp_path / "out/individual-risk/a.tif") as raster:
        found = [float(value[0]) for value in raster.sample([at(0, 450), at(0, 1500)])]
    assert found == close([2e-7, 2e-6], 0.005)


def test_sources_give_their_own_exposure_attributes_and_hours_of_use(write):
    causes = {"hose": {"per_operation": 1e-5}, "rust": {"per_year": 4e-4, "barriers": "coat"}}
    coat = barrier(0.1, where={"coated": True})
    bowtie = tie(
        causes,
        {"any": list(causes), "consequences": "fire"},
        barriers={"coat": coat},
        exposure={"operations_per_year": 10},
    )
    sources = [
        {"at": at(0, 0), "bowtie": "t"},
        {"at": at(0, 50), "outcomes_per_year": {"fire": 1e-6}},
        {
            "at": at(50, 0),
            "bowtie": "t",
            "exposure": {"operations_per_year": 200},
            "use_share": {"day": 1, "night": 0},
            "attributes": {"coated": True},
        },
        {"at": at(99, 0), "bowtie": "t"},
    ]
    study = {
        "format": 1,
        "crs": CRS,
        "periods": PERIODS,
        "effects": {"fire": circle(50)},
        "bowties": {"t": bowtie},
    }
    path = write(study | {"installations": {"a": {"sources": sources}}})
    expected = [[1.25e-4, 3.75e-4], [0.25e-6, 0.75e-6], [2e-3 + 1e-5, 3e-5], [1.25e-4, 3.75e-4]]
    assert load_study(path).sources["a"].frequency_per_year[:, 0] == close(np.array(expected), 1e-12)
    cases, found = analysed(path)
    assert ([case["detail"] for case in cases], found) == (["each of sources 1, 4", "source 3"], "")


def test_a_file_is_reused_with_other_numbers_and_effects(write):
    write({"format": 1, "barriers": {"valve": barrier(0.1), "spare": barrier(0.5)}}, "library.yaml")
    generic = tie(
        {"crash": {"per_accident": 0.5}}, {"any": "crash", "barriers": "valve", "consequences": "flames"}
    )
    write({"format": 1, "include": "library.yaml"} | generic, "generic.yaml")
    own = {"include": "generic.yaml", "barriers": {"valve": barrier(0.02)}, "effects": {"flames": "fire"}}
    assert per_km(write(carried(own))) == {0: close([1e-3 * 0.01], 1e-9)}
    assert qra.check(write(carried(own))) == []


def test_alone_a_cargo_is_quantified_per_accident_at_the_place_given(solve):
    bowtie = fire_from(
        {
            "per_accident": {
                "by": "speed",
                "from": {"0": 0.01, "80": {"by": "period", "values": {"night": 0.04}}},
            }
        }
    )
    case = solve(bowtie, speed=90, period="night")
    assert (top(case)["frequency"], case["unit"], top(case)["class"]) == (0.04, "per accident", None)
    case = solve(bowtie, speed="50", accidents_per_year=0.5)
    assert (top(case)["frequency"], case["unit"], top(case)["class"]) == (0.005, "per year", "B")


def test_the_example_guard_rail_lowers_the_risk_on_its_stretch_and_nowhere_else(tmp_path):
    path = qra.init(tmp_path, example="itineraries")
    guarded = qra.run(path)
    # The same stretch without the rail. A change of 1e-9 in the traffic keeps the segments as they were.
    text = path.read_text("utf-8").replace("{guard_rail: true}", "{guard_rail: false, kept: true}")
    petrol = "{by: kept, values: {true: 12000.00001}, default: 12000}"
    traffic = f"\n    vehicles_per_year: {{lpg: 2500, ammonia: 900, petrol: {petrol}}}"
    path.write_text(text.replace("where: {route: centre}", "where: {route: centre}" + traffic), "utf-8")
    with pytest.warns(qra.QraWarning, match="the barrier is absent"):
        bare = qra.run(path)
    after, before = guarded.segments(), bare.segments()
    inside = (after.name == "centre") & (after.start_m > 3999.9) & (after.end_m < 5000.1)
    assert after.length_m[inside].sum() == close(1000, 1e-9)
    for column in ("frequency_per_year", "expected_deaths_per_year"):
        assert (after[column][inside] < 0.99 * before[column][inside]).all()
        assert after[column][~inside].to_numpy() == close(before[column][~inside].to_numpy(), 1e-12)
    # By hand, on an urban road: what the rail stops is nine tenths of the run-offs that release.
    saved = 2500 * 2.5e-6 * 0.2 * 0.9 * (1 - (1 - 0.012) * (1 - 0.02 * 0.1)) * 0.2
    assert before["frequency_per_year:fireball"][inside].sum() - after["frequency_per_year:fireball"][
        inside
    ].sum() == close(saved, 1e-6)
    risks = [result(variant, "centre")["individual_risk_per_year"] for variant in (guarded, bare)]
    assert risks[0]["school"] < 0.99 * risks[1]["school"]
    assert risks[0]["hospital"] == close(risks[1]["hospital"], 1e-6)
