"""Each mistake gets one message that names the file, the line, the key and the cure."""

import json
import re

import numpy as np
import pytest
import shapely

import qra
from tests.support.scenes import at, write_raster, write_rose, write_shapes

STUDY = """\
format: 1
crs: EPSG:3007
periods: {day: 0.4, night: 0.6}
weather: {rose: rose.csv}
population:
  - name: residents
    file: people.tif
    indoors: {day: 0.9, night: 1}
  - {name: school, at: [150050, 6400500], people: 100}
effects:
  fire:
    model: zones
    by_weather:
      D5:
        - {length_m: 100, width_m: 30, lethality: 1}
  pool:
    model: profile
    distance_m: [0, 20, 50]
    heat_flux_kw_m2: [60, 30, 4]
    exposure_s: 20
    probit: {a: -36.38, b: 2.56, n: 1.333}
cargoes:
  lpg: {outcomes: {fire: 0.01, pool: 0.02}}
  fuel:
    event_tree:
      leak: {probability: 0.1, effect: pool}
      none: {probability: rest}
routes:
  a:
    file: roads.gpkg
    where: {route: north}
    accidents_per_vehicle_km: {by: kind, values: {motorway: 1e-6}}
    vehicles_per_year: {lpg: 1000, fuel: 10}
receptors:
  gate: [150020, 6400100]
decision: {criteria: [uk-hse]}
"""


@pytest.fixture
def folder(tmp_path):
    write_rose(tmp_path / "rose.csv", np.ones(4), periods=("day", "night"))
    counts = np.ones((40, 40))
    write_raster(tmp_path / "people.tif", counts, *at(-2000, 3000), 100)
    write_raster(tmp_path / "far.tif", counts, *at(90_000, 3000), 100)
    write_raster(tmp_path / "bare.tif", counts, *at(-2000, 3000), 100, crs=None)
    write_raster(tmp_path / "minus.tif", -9999 * counts, *at(-2000, 3000), 100)
    write_shapes(
        tmp_path / "roads.gpkg", [shapely.LineString([(0, 0), (0, 1000)])], route=["north"], kind=["motorway"]
    )
    write_shapes(tmp_path / "far.gpkg", [shapely.box(90_000, 0, 91_000, 1000)])
    write_shapes(tmp_path / "minus.gpkg", [shapely.box(0, 0, 100, 100)], n=[-1])
    write_shapes(tmp_path / "bare.shp", [shapely.LineString([(0, 0), (0, 1000)])])
    write_shapes(tmp_path / "degrees.geojson", [shapely.LineString([(0, 0), (0, 1000)])], "EPSG:4326")
    write_shapes(tmp_path / "text.gpkg", [shapely.box(0, 0, 100, 100)], n=["1.234"])
    write_shapes(tmp_path / "twice.gpkg", [shapely.box(-2000, -2000, 2000, 3000)] * 2)
    write_raster(tmp_path / "coded.tif", 65535 * counts, *at(-2000, 3000), 100)
    (tmp_path / "bare.prj").unlink()
    (tmp_path / "metres.geojson").write_text(
        json.dumps({"type": "LineString", "coordinates": [at(0, 0), at(0, 9)]})
    )
    (tmp_path / "cut.tif").write_bytes((tmp_path / "people.tif").read_bytes()[:2000])
    (tmp_path / "study.yaml").write_text(STUDY)
    return tmp_path


def test_the_study_is_valid_before_it_is_damaged(folder):
    assert qra.check(folder / "study.yaml") == []


@pytest.mark.parametrize(
    ("old", "new", "line", "key", "words"),
    [
        ("crs: EPSG:3007\n", "", 1, "crs", "coordinate system"),
        ("EPSG:3007", "EPSG:99999", 2, "crs", "not a known coordinate system"),
        ("format: 1", "format: 2", 1, "format", "upgrade"),
        ("receptors:", "receptor:", 34, "receptor", "Did you mean 'receptors'"),
        ("width_m", "widht_m", 15, "effects.fire.by_weather.D5[0].widht_m", "Did you mean 'width_m'"),
        ("exposure_s", "exposure", 20, "effects.pool.exposure", "Did you mean 'exposure_s'"),
        ("effect: pool", "efect: pool", 26, "cargoes.fuel.event_tree.leak.efect", "Did you mean 'effect'"),
        ("by: kind", "by: kind, defualt: 1", 32, "routes.a.accidents_per_vehicle_km.defualt", "'default'"),
        (
            "    exposure_s: 20\n",
            "    exposure_s: 20\n    exposure_s: 30\n",
            21,
            "effects.pool.exposure_s",
            "on line 20",
        ),
        ("    exposure_s: 20\n", "    exposure_s:\n", 20, "effects.pool.exposure_s", "no value"),
        ("    exposure_s: 20\n", "", 16, "effects.pool.exposure_s", "missing"),
        ("lpg: 1000", "lpg: -1000", 33, "routes.a.vehicles_per_year.lpg", "at least 0"),
        ("lpg: 1000", "lpg: .nan", 33, "routes.a.vehicles_per_year.lpg", "finite"),
        ("lpg: 1000", "lpg: .inf", 33, "routes.a.vehicles_per_year.lpg", "finite"),
        ("lpg: 1000", "lpg: NaN", 33, "routes.a.vehicles_per_year.lpg", "a number"),
        ("lpg: 1000", "lpg: true", 33, "routes.a.vehicles_per_year.lpg", "a number"),
        ("lpg: 1000", "lpg: 1,000", 33, "routes.a.vehicles_per_year.000", "thousands"),
        ("lpg: 1000", "gpl: 1000", 33, "routes.a.vehicles_per_year.gpl", "Did you mean 'lpg'"),
        ("fire: 0.01", "fire: 1.2", 23, "cargoes.lpg.outcomes.fire", "at most 1"),
        ("fire: 0.01", "fire: 0.99", 23, "cargoes.lpg.outcomes", "sum to 1.01"),
        ("fire: 0.01", "fires: 0.01", 23, "cargoes.lpg.outcomes.fires", "Did you mean 'fire'"),
        ("probability: rest", "probability: 0.5", 25, "cargoes.fuel.event_tree", "sum to 0.6"),
        ("night: 0.6", "night: 0.5", 3, "periods", "sum to 0.9"),
        ("day: 0.9, night: 1", "day: 0.9", 8, "population[0].indoors", "no value for night"),
        ("day: 0.9,", "day: 90,", 8, "population[0].indoors.day", "not a percentage"),
        ("model: profile", "model: cloud", 17, "effects.pool.model", "no model 'cloud'"),
        ("D5:", "D9:", 13, "effects.fire.by_weather", "also has D5"),
        ("[0, 20, 50]", "[0, 50, 20]", 18, "effects.pool.distance_m", "must rise"),
        ("[60, 30, 4]", "[60, 30]", 19, "effects.pool.heat_flux_kw_m2", "2 values for 3"),
        ("heat_flux_kw_m2", "concentration_ppm", 21, "effects.pool.probit.unit", "unit: ppm"),
        ("length_m: 100", "radius_m: 100", 15, "effects.fire.by_weather.D5[0].width_m", "does not apply"),
        ("roads.gpkg", "road.gpkg", 30, "routes.a.file", "Did you mean 'roads.gpkg'"),
        ("roads.gpkg", "bare.shp", 30, "routes.a.file", "no coordinate system"),
        ("roads.gpkg", "metres.geojson", 30, "routes.a.file", "add `crs:`"),
        ("roads.gpkg", "people.tif", 30, "routes.a.file", "cannot be read"),
        ("route: north", "route: south", 31, "routes.a.where.route", "Choose from: north"),
        ("route: north", "road: north", 31, "routes.a.where.road", "no column 'road'"),
        ("motorway: 1e-6", "trunk: 1e-6", 32, "routes.a.accidents_per_vehicle_km", "'motorway'"),
        ("motorway: 1e-6", "motorway: 0.4", 32, "routes.a.accidents_per_vehicle_km", "per million km"),
        ("people.tif", "absent.tif", 7, "population[0].file", "does not exist"),
        ("people.tif", "far.tif", 7, "population[0].file", "wholly elsewhere"),
        ("people.tif", "far.gpkg\n    people: 1", 7, "population[0].file", "wholly elsewhere"),
        ("people.tif", "bare.tif", 7, "population[0].file", "no coordinate system"),
        ("people.tif", "minus.tif", 7, "population[0].file", "no-data value"),
        ("people.tif", "cut.tif", 7, "population[0].file", "cannot be read"),
        ("people.tif", "minus.gpkg\n    people: n", 8, "population[0].people", "feature 1, column n"),
        ("people.tif", "people.tif\n    crs: EPSG:2154", 7, "population[0].file", "says that it is in"),
        ("[150050, 6400500]", "[6400500, 150050]", 9, "population[1].at", "x or longitude first"),
        ("[150020, 6400100]", "[6400100, 150020]", 35, "receptors.gate", "x or longitude first"),
        ("lpg: 1000", "lpg:1000", 33, "routes.a.vehicles_per_year.lpg:1000", "a space after"),
        (
            "file: roads.gpkg\n    where: {route: north}\n    accidents_per_vehicle_km: "
            "{by: kind, values: {motorway: 1e-6}}",
            "line: [[150000, 6400000], [150000.08, 6400000]]\n    accidents_per_vehicle_km: 1e-6",
            30,
            "routes.a.line",
            "degrees",
        ),
        (
            "roads.gpkg",
            "degrees.geojson\n    crs: EPSG:3007",
            30,
            "routes.a.file",
            "says that it is in WGS 84",
        ),
        ("people.tif", "text.gpkg\n    people: n", 8, "population[0].people", "thousands mark"),
        ("uk-hse", "uk-hsa", 36, "decision.criteria[0]", "Did you mean 'uk-hse'"),
    ],
)
def test_a_mistake_is_located(folder, old, new, line, key, words):
    assert STUDY.count(old) == 1
    (folder / "study.yaml").write_text(STUDY.replace(old, new))
    with pytest.raises(qra.QraError) as raised:
        qra.check(folder / "study.yaml")
    assert str(raised.value).startswith(f"{folder / 'study.yaml'}, line {line}: {key}: ")
    assert words in str(raised.value) and "\n" not in str(raised.value)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("day,D,5,90.0,0.25", "day,D,5,90.0,-0.25", "line 3, column probability"),
        ("day,D,5,90.0,0.25", "day,D,5,90.0,nan", "line 3, column probability"),
        ("day,D,5,90.0,0.25", "day,D,5,90.0,0,25", "line 3: more cells"),
        ("day,D,5,90.0,0.25", "day,D,5,90.0,0.5", "'day' sums to 1.25"),
        ("day,D,5,90.0", "day,D,5,360", "line 2 has the same"),
        ("day,D,5,90.0", "day,D,5,75", "not the centres of 5 equal sectors"),
        ("day,D,5,90.0", "dusk,D,5,90.0", "line 3, column period"),
        ("wind_from_deg", "angle", "lacks wind_from_deg"),
    ],
)
def test_a_mistake_in_the_rose_is_located(folder, old, new, words):
    rose = folder / "rose.csv"
    rose.write_text(rose.read_text().replace(old, new))
    with pytest.raises(qra.QraError, match=rf"line 4: weather\.rose: .*rose\.csv.*{re.escape(words)}"):
        qra.check(folder / "study.yaml")


@pytest.mark.parametrize(
    "text",
    ["", "just words", "a: [1", "a: &x [*x]", "a: !!python/object:os.system x", "\x00\x01", "? [a]\n: 1"],
)
def test_a_file_that_is_no_study_is_refused(tmp_path, text):
    (tmp_path / "study.yaml").write_text(text)
    with pytest.raises(qra.QraError, match=r"study\.yaml"):
        qra.check(tmp_path / "study.yaml")


def test_random_damage_gives_a_study_or_our_own_error(folder):
    random, words = np.random.default_rng(0), re.split(r"([\w.+-]+)", STUDY)
    junk = [
        "0",
        "-1",
        "1e30",
        "1e-30",
        "[]",
        "{}",
        "x",
        "~",
        "''",
        "[1, 2]",
        "{a: 1}",
        "true",
        "zones",
        "file",
        "<this>",
    ]
    refused = 0
    for _ in range(400):
        damaged = list(words)
        damaged[1 + 2 * random.integers(len(words) // 2)] = random.choice(junk)
        (folder / "study.yaml").write_text("".join(damaged))
        try:
            qra.check(folder / "study.yaml")
        except qra.QraError as error:
            assert re.match(r".*study\.yaml, line \d+", str(error))
            refused += 1
    assert refused > 300


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[60, 30, 4]", "[60000, 30000, 0]", "If these are in W/m²"),
        ("length_m: 100, width_m: 30", "length_m: 0.3, width_m: 0.1", "distances are in metres"),
        ("motorway: 1e-6", "motorway: 0", "no accident ever happens"),
        (
            "receptors:",
            "installations: "
            "{b: {sources: [{at: [150000, 6400000], outcomes_per_year: {pool: 5e7}}]}}\nreceptors:",
            "lost minus sign",
        ),
        (
            "routes:",
            "routes:\n  b: {file: roads.gpkg, accidents_per_vehicle_km: 1e-6, vehicles_per_year: {lpg: 1}}",
            "also carry fuel",
        ),
        ("people.tif", "coded.tif", "code for missing data"),
        ("people.tif", "twice.gpkg\n    people: 100", "stored twice"),
        ("rose: rose.csv", "rose: rose.csv, sectors: 12", "no wind blows between"),
    ],
)
def test_a_likely_slip_gets_a_warning(folder, old, new, words):
    (folder / "study.yaml").write_text(STUDY.replace(old, new))
    assert any(words in warning for warning in qra.check(folder / "study.yaml"))
