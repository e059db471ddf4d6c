"""Studies as objects. Expected values are closed forms, or those of the same study written as a file."""

import copy
import inspect
import json
import pickle
import re
import warnings
from decimal import Decimal
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely

import qra
from tests.support.scenes import CRS, UNIFORM, at, circle, close, result, road, road_study, write_rose

ROOT = Path(__file__).resolve().parents[2]
LINE = shapely.LineString([at(0, 0), at(0, 2000)])
# By hand: 1e-8 accidents a metre over 2 km, each killing 2,500 people a km² within 100 m.
UNIFORM_DEATHS = 1e-8 * 2000 * 2500e-6 * np.pi * 100**2
pytestmark = pytest.mark.filterwarnings("ignore::qra.QraWarning")


def study(**keys):
    return qra.Study(**road_study(population=UNIFORM) | keys)


def route(**keys):
    return qra.Route(**{"accidents_per_vehicle_km": 1e-6, "vehicles_per_year": {"lpg": 1000}} | keys)


def deaths(keys, name="a"):
    return result(qra.run(keys), name)["expected_deaths_per_year"]


def refusal(keys):
    with pytest.raises(qra.QraError) as caught:
        qra.check(keys)
    return str(caught.value)


def frame(*shapes, crs=CRS, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=CRS).to_crs(crs)


@pytest.mark.parametrize(
    "place",
    [
        {"data": frame(LINE, crs=4326)},
        {"data": frame(shapely.force_3d(LINE, 40)).rename_geometry("shape")},
        {"data": frame(LINE, crs=3857).geometry},
        {"data": frame(LINE).set_crs(None, allow_override=True), "crs": CRS},
        {"data": frame(LINE, LINE.buffer(9).exterior, kind=["road", "fence"]), "where": {"kind": "road"}},
        {"data": frame(LINE, shapely.reverse(LINE), id=[7, 8]).set_index("id"), "where": {"id": 7}},
        {"data": pd.DataFrame([at(0, 0), at(0, 2000)], columns=["x", "y"])},
        {"data": LINE},
        {"data": frame(LINE, crs=4326).geometry[0], "crs": 4326},
        {"data": [shapely.LineString([at(0, 0), at(0, 900)]), shapely.LineString([at(0, 900), at(0, 2000)])]},
        {"line": LINE},
        {"line": np.array(LINE.coords)},
    ],
)
def test_a_route_in_any_form(place):
    assert deaths(study(routes={"a": route(**place)})) == close(UNIFORM_DEATHS, 1e-3)


def test_a_dictionary_runs_and_numpy_values_are_numbers():
    traffic = pd.Series({"lpg": np.int64(1000)})
    keys = road_study(population=UNIFORM, crs=pyproj.CRS(CRS), routes={"a": road(vehicles_per_year=traffic)})
    keys["routes"]["a"]["accidents_per_vehicle_km"] = np.float32(1e-6)
    assert deaths(keys) == close(UNIFORM_DEATHS, 1e-3)


@pytest.mark.parametrize(
    "layer",
    [
        {"data": frame(shapely.Point(at(60, 1000)), crs=4326, pop=[1.234]), "people": "pop"},
        {"data": pd.DataFrame([[*at(60, 1000), 1.234]], columns=["x", "y", "n"]), "people": "n", "crs": CRS},
        {"data": shapely.Point(at(60, 1000)), "people": 1.234},
        {"at": shapely.Point(at(60, 1000)), "people": 1.234},
    ],
)
def test_people_in_any_form(layer):
    """The chord at 60 m is 160 m long. In a file, 1.234 could be over a thousand; a true number cannot."""
    keys = study(population=[qra.PopulationLayer(name="farm", **layer)])
    assert deaths(keys) == close(1e-8 * 160 * 1.234, 5e-3)


def test_tables_give_the_numbers_of_their_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_rose(tmp_path / "rose.csv", np.arange(1, 13))
    Path("stretches.csv").write_text("from_m,to_m,speed\n0,500,50\n")
    Path("profile.csv").write_text("distance_m,heat_flux_kw_m2\n0,60\n150,1.5\n")

    def totals(read):
        cloud = {"model": "zones", "zones": [{"length_m": 400, "width_m": 60, "lethality": 1}]}
        rate = {"by": "speed", "values": {50: 4e-6}, "default": 1e-6}
        probit = {"a": -36.38, "b": 2.56, "n": 1.3333}
        rows = {"file" if read is Path else "data": read("profile.csv")}
        keys = study(
            weather=qra.Weather(rose=read("rose.csv")),
            effects={
                "cloud": cloud,
                "fire": qra.Effect(model="profile", exposure_s=20, probit=probit, **rows),
            },
            cargoes={"lpg": qra.Cargo(outcomes={"fire": 0.01, "cloud": 0.01})},
            routes={"a": route(line=LINE, accidents_per_vehicle_km=rate, stretches=read("stretches.csv"))},
            population=[{"name": "school", "at": at(70, 400), "people": 100}],
        )
        return qra.run(keys).outcomes()["expected_deaths_per_year"].tolist()

    assert totals(pd.read_csv) == close(totals(Path), 1e-12)
    assert min(totals(Path)) > 0


def test_hourly_records_in_memory(tmp_path):
    hours = pd.date_range("2020-01-01", "2020-12-31 23:00", freq="h", tz="UTC", name="time")
    records = pd.DataFrame({"wind_speed_m_s": 5.0, "wind_from_deg": 270, "stability": "D"}, hours)
    records.to_csv(tmp_path / "records.csv")
    cloud = {"model": "zones", "zones": [{"length_m": 400, "width_m": 60, "lethality": 1}]}
    keys = study(
        effects={"fire": cloud}, receptors={"east": shapely.Point(at(200, 1000)), "west": at(-200, 1000)}
    )
    risks = []
    for keys.weather.records in (records, tmp_path / "records.csv"):
        risks.append(result(qra.run(keys))["individual_risk_per_year"])
    assert risks[0] == risks[1]
    assert risks[0]["east"] > risks[0]["west"] == 0


def test_a_site_from_shapes():
    """By hand: 1e-5 a year from each of two tanks, both within 100 m of the gate."""
    tanks = frame(shapely.Point(at(0, 0)), shapely.Point(at(30, 0)), name=["T1", "T2"])
    fence = shapely.Point(at(0, 0)).buffer(80)
    for boundary in (fence, frame(fence, crs=4326), fence.difference(shapely.Point(at(0, 50)).buffer(5))):
        equipment = {"tank": qra.Equipment(data=tanks, name_column="name", outcomes_per_year={"fire": 1e-5})}
        keys = qra.Study(
            crs=CRS,
            effects={"fire": circle(100)},
            phenomena={"fire": {"thermal": {"sels_m": 90, "sel_m": 100, "sei_m": 120}}},
            sites={"a": qra.Site(stage="new", boundary=boundary, equipment=equipment)},
            population=UNIFORM,
            receptors={"gate": shapely.Point(at(85, 0))},
        )
        assert result(qra.run(keys))["individual_risk_per_year"]["gate"] == close(2e-5, 1e-6)


@pytest.mark.parametrize(
    "change",
    [
        {"routes": {"a": road(vehicles_per_year={"lpg": -1})}},
        {"routes": {"a": road(vehicles_per_year={"lgp": 1})}},
        {"effects": {"fire": circle(100, lethality=80)}},
        {"population": [{"name": "x", "density_per_km2": 10, "indoors": {"day": 1}}]},
        {"receptors": {"far": [6_400_000, 150_000]}},
        {"periods": {"day": 0.5, "night": 0.6}},
        {"decision": {"avresion": 2}},
        {"crs": "EPSG:0"},
    ],
)
def test_the_message_is_that_of_the_file(write, change):
    keys = road_study() | change
    assert refusal(qra.Study(**keys)) == re.sub(r".*study\.yaml, line \d+", "study", refusal(write(keys)))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"routes": {"a": route(data=frame(LINE).iloc[:0])}}, "routes.a.data: <GeoDataFrame 1> is empty"),
        (
            {"routes": {"a": route(data=gpd.GeoSeries([LINE]))}},
            "routes.a.data: these shapes have no coordinate",
        ),
        ({"routes": {"a": route(data="roads.gpkg")}}, "name a file with `file`"),
        (
            {"routes": {"a": route(data=frame(LINE.centroid))}},
            "routes.a.data: <GeoDataFrame 1> holds no lines",
        ),
        ({"routes": {"a": route(data=frame(LINE), crs=2154)}}, "says that it is in"),
        ({"routes": {"a": route(data=frame(LINE), layer="roads")}}, "has no layer 'roads'"),
        ({"routes": {"a": route(line=LINE.buffer(1))}}, "routes.a.line: this Polygon cannot stand here"),
        ({"routes": {"a": route(line=LINE, vehicles_per_year={"lpg": np.nan})}}, "a finite number"),
        ({"receptors": frame(LINE)}, "receptors: a table cannot stand here"),
        ({"population": qra.PopulationLayer(name="x")}, "Write it as [qra.PopulationLayer(…)]"),
        ({"weather": frame(LINE)}, "weather: this cannot be read. Write it as qra.Weather(…)"),
        ({"routes": {"a": qra.Weather()}}, 'Write it as {"…": qra.Route(…)}'),
        ({"routes": dict.fromkeys("ab", route(line=LINE))}, "routes: 'a' and 'b' are one object"),
        ({"title": {1, 2}}, "title: a value of the type set"),
        (
            {"population": [{"name": "x", "data": frame(LINE.centroid, pop=[1]), "people": "pops"}]},
            "<GeoDataFrame 1> has no column 'pops'. Did you mean 'pop'?",
        ),
        (
            {
                "weather": {
                    "rose": pd.DataFrame(
                        [["always", "D", 5, 0, 0.5], ["always", "D", 5, 180, None]],
                        index=[10, 20],
                        columns=["period", "stability", "wind_speed_m_s", "wind_from_deg", "probability"],
                    )
                }
            },
            "weather.rose: <DataFrame 1>, row 20, column probability: this cell is empty",
        ),
    ],
)
def test_bad_data_is_named(keys, words):
    assert words in refusal(study(**keys))


def test_an_unknown_key_is_refused_at_once():
    with pytest.raises(
        qra.QraError, match=r"Route: vehicle_per_year: unknown key\. Did you mean 'vehicles_per"
    ):
        qra.Route(vehicle_per_year={})
    with pytest.raises(qra.QraError, match="Did you mean 'temperature_c'"):
        study().weather.temperature = 5
    with pytest.raises(AttributeError, match="Did you mean 'routes'"):
        _ = study().rotues
    assert "is not a study" in refusal([1])


def test_parts_can_be_changed_in_place():
    keys = qra.Study(crs=CRS)
    keys.effects["fire"] = circle(100)
    keys.cargoes["lpg"] = {"outcomes": {"fire": 0.01}}
    keys.routes["a"] = own = route(line=LINE)
    keys.population.append(qra.PopulationLayer(**UNIFORM[0]))
    assert (keys.weather.rose, keys.population[0].presence, keys.periods) == (None, 1.0, {"always": 1.0})
    twin = keys.copy()
    own.vehicles_per_year["lpg"] = 2000
    keys.cargoes["lpg"].outcomes["fire"] = 0.03
    assert deaths(keys) == close(6 * UNIFORM_DEATHS, 1e-3)
    for same in (twin, copy.deepcopy(twin), pickle.loads(pickle.dumps(twin))):
        assert deaths(same) == close(UNIFORM_DEATHS, 1e-3)


def test_a_copy_has_its_own_tables():
    people = frame(shapely.Point(at(60, 1000)), pop=[Decimal(10)])
    keys = study(population=[{"name": "farm", "data": people, "people": "pop"}])
    other = keys.copy()
    other.population[0].data["pop"] *= 2
    assert [deaths(keys), deaths(other)] == close([1e-8 * 160 * 10, 1e-8 * 160 * 20], 5e-3)


def test_columns_stand_for_the_lists_of_a_profile():
    rows = pd.DataFrame({"distance_m": [0, 150], "heat_flux_kw_m2": [60, 2]}, index=[7, 8])
    keys = {"model": "profile", "exposure_s": 20, "probit": {"a": -36.38, "b": 2.56, "n": 1.3333}}
    by_columns, by_table = (study(effects={"fire": keys | form}) for form in (dict(rows), {"data": rows}))
    assert deaths(by_columns) == deaths(by_table) > 0


def test_a_run_changes_nothing_and_keeps_its_inputs(tmp_path):
    roads = frame(LINE, rate=[1.0])
    keys = study(routes={"a": route(data=roads)})
    before = repr(keys), roads.copy()
    results = qra.run(keys)
    assert repr(keys) == before[0] and roads.equals(before[1])
    roads.loc[0, "rate"] = 2.0
    ((first,), (second,)) = results.summary()["inputs"], qra.run(keys).summary()["inputs"]
    assert first["file"] == "<GeoDataFrame 1>" and first["sha256"] != second["sha256"]


def test_every_file_is_written_for_a_study_in_memory(tmp_path, blank_figures):
    keys = study(routes={"a": route(data=frame(LINE))})
    keys.variants["twice"] = qra.Variant(traffic_factor=2)
    keys.variants["half"] = qra.Variant(
        change={"routes": {"a": {"data": frame(shapely.LineString([at(0, 0), at(0, 1000)]))}}}
    )
    qra.run(keys, tmp_path, lang="fr")
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    after = [
        variant["results"]["a"]["expected_deaths_per_year"]["variant"]
        for variant in summary["variants"].values()
    ]
    assert after == close([2 * UNIFORM_DEATHS, UNIFORM_DEATHS / 2], 1e-3)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;GeoDataFrame 1&gt;" in page and not re.search(r"ligne \d", page)


def test_the_other_functions_take_a_study():
    keys = qra.Study(effects={"zone": qra.Effect(**circle(100))})
    assert qra.analyse_effect(keys, "zone")["lethality_1_percent_m"] == close(100, 1e-2)
    path = ROOT / "tests/formats/1-models.yaml"
    changed = qra.Study.from_yaml(path)
    changed.title = "changed"
    assert qra.analyse_bowties(changed)[0]["outcomes"] == qra.analyse_bowties(path)[0]["outcomes"]


def test_the_api_gives_plain_text():
    """A program may pass it to a library that knows only the built-in types."""
    import yaml

    keys = study(effects={"fire": circle(100), "unused": circle(5)})
    with warnings.catch_warnings(record=True, action="always") as issued:
        results = qra.run(keys)
    assert {type(text) for text in (*results.warnings, *qra.check(keys), issued[0].message.args[0])} == {str}
    assert "effects.unused" in yaml.safe_dump(results.summary())


def test_a_notebook_shows_results_and_figures():
    keys = study(title="<b>mine", receptors={"farm": at(60, 1000)})
    results = qra.run(keys)
    page = results._repr_html_()
    assert "&lt;b&gt;mine" in page and "<td>1.57e-3</td>" in page and "<td>1.60e-6</td>" in page
    assert results.plot_fn()._repr_png_().startswith(b"\x89PNG")
    assert "vehicles_per_year" in keys._repr_html_()
    assert repr(route(data=frame(LINE))).endswith("data=<GeoDataFrame of 1 rows>)")


def test_each_function_and_method_documents_its_parameters():
    members = [getattr(qra, name) for name in qra.__all__]
    members += [
        getattr(kind, name) for kind in (qra.Results, qra.Study) for name in vars(kind) if name[0] != "_"
    ]
    for function in filter(inspect.isroutine, members):
        documented = re.findall(r"\w+", " ".join(re.findall(r"(?m)^(\S.*?) : ", inspect.getdoc(function))))
        assert set(inspect.signature(function).parameters) - {"self"} == set(documented), function
    for kind in (member for member in members if hasattr(member, "_schemas")):
        documented = re.findall(
            r"\w+", " ".join(re.findall(r"(?m)^(\S.*?) : ", kind.__doc__ and inspect.getdoc(kind)))
        )
        assert set(documented) <= set(inspect.signature(kind).parameters), kind


def test_a_city_from_tables_in_memory(shared):
    """The job's file is the reference. Its raster is rebuilt as one polygon for each cell."""
    data = shared / "data/bordeaux"
    with rasterio.open(data / "filosofi2015_200m_ind.tif") as raster:
        people = raster.read(1, masked=True).astype(float).filled(0)
        rows, columns = np.nonzero(people)
        corners = (*(raster.transform @ (columns, rows + 1)), *(raster.transform @ (columns + 1, rows)))
        cells = gpd.GeoDataFrame(
            {"pop": people[rows, columns]}, geometry=shapely.box(*corners), crs=raster.crs
        )
    roads = gpd.read_file(data / "routes.geojson")
    traffic = {"petrol": 20000, "diesel": 30000, "lpg": 3000, "ammonia": 400, "chlorine": 50}
    names = {"west ring": "A_rocade_ouest", "east ring": "B_rocade_est", "boulevards": "C_boulevards"}
    city = qra.Study(
        crs="EPSG:2154",
        periods={"day": 0.44, "night": 0.56},
        weather=qra.Weather(rose=pd.read_csv(data / "rose.csv")),
        population=[
            qra.PopulationLayer(
                name="residents",
                data=cells,
                people="pop",
                presence={"day": 0.7, "night": 1},
                indoors={"day": 0.93, "night": 0.99},
            )
        ],
        routes={
            name: qra.Route(
                data=roads[roads.route == label],
                vehicles_per_year=traffic,
                traffic_share={"day": 0.7, "night": 0.3},
            )
            for name, label in names.items()
        },
    )
    ours, expected = qra.run(city), qra.run(shared / "jobs/city.yaml")
    for table in ("totals", "outcomes", "comparisons"):
        pd.testing.assert_frame_equal(getattr(ours, table)(), getattr(expected, table)(), rtol=1e-9, atol=0)
