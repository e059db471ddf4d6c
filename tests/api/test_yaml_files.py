"""Loading, changing and saving a study. Expected values are closed forms, or those of the first file."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import shapely

import qra
from qra.io.document import Document
from qra.io.yaml_writing import comments_in
from qra.schema.paths import names_file
from tests.api.test_objects import LINE, ROOT, UNIFORM_DEATHS, deaths, frame, refusal, route, study
from tests.support.scenes import at, close, write_rose

pytestmark = pytest.mark.filterwarnings("ignore::qra.QraWarning")
TEXT = """\
# Two roads past a town.
format: 1
crs: EPSG:3007
population:
  - {name: residents, density_per_km2: 2500}  # from the census
effects:
  fire: {model: zones, zones: [{radius_m: 100, lethality: 1}]}
cargoes:
  lpg: {outcomes: {fire: 0.01}}  # see the bow-tie
routes:
  a: &road
    line: [[150000, 6400000], [150000, 6402000]]
    accidents_per_vehicle_km: 1e-6
    vehicles_per_year: {lpg: 1000}
  1.10: {<<: *road, line: [[151000, 6400000], [151000, 6402000]]}
"""


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "town.yaml").write_text(TEXT)
    return path


@pytest.mark.parametrize(("changed", "other"), [("a", "1.10"), ("1.10", "a")])
def test_a_change_reaches_one_route_and_the_comments_stay(file, changed, other):
    loaded = qra.Study.from_yaml(file)
    loaded.routes[changed].vehicles_per_year["lpg"] = 3000
    loaded.receptors["school"] = shapely.Point(at(50, 0))
    assert loaded.to_yaml(file) == file
    for same in (loaded, file):
        totals = qra.run(same).totals().set_index("name")["expected_deaths_per_year"]
        assert [totals[changed], totals[other]] == close([3 * UNIFORM_DEATHS, UNIFORM_DEATHS], 1e-3)
    assert all(
        words in file.read_text() for words in ("# Two roads", "# from the census", "# see the bow-tie")
    )


def test_a_message_gives_a_line_only_while_the_study_equals_its_file(file):
    file.write_text(TEXT.replace("{lpg: 1000}", "{lgp: 1000}"))
    loaded = qra.Study.from_yaml(file)
    assert refusal(loaded) == refusal(file) and "town.yaml, line 14" in refusal(loaded)
    loaded.title = "changed"
    assert refusal(loaded).startswith("town: routes.a.vehicles_per_year.lgp")


def test_the_loaded_study_is_run_and_not_its_file(file):
    loaded = qra.Study.from_yaml(file)
    file.write_text(TEXT.replace("2500", "5000"))
    assert deaths(loaded) == close(UNIFORM_DEATHS, 1e-3)
    file.unlink()
    assert deaths(loaded.to_yaml(file.with_name("again.yaml"))) == close(UNIFORM_DEATHS, 1e-3)


def test_a_bad_file_is_refused_with_its_line(file):
    file.write_text(TEXT.replace("lethality: 1", "lethality: 100"))
    with pytest.raises(qra.QraError, match=r"town\.yaml, line 7: effects\.fire\.zones\[0\]\.lethality"):
        qra.Study.from_yaml(file)


def test_comments_are_never_lost_in_silence(file):
    file.write_text(TEXT.replace("crs: EPSG", "crs:\N{NO-BREAK SPACE}EPSG"))  # which only our reader takes
    loaded, before = qra.Study.from_yaml(file), file.read_bytes()
    loaded.title = "changed"
    with pytest.raises(qra.QraError, match="would lose its comments"):
        loaded.to_yaml(file)
    with pytest.warns(qra.QraWarning, match="without these comments: # Two roads"):
        assert deaths(loaded.to_yaml(file.with_name("other.yaml"))) == close(UNIFORM_DEATHS, 1e-3)
    assert file.read_bytes() == before


def test_tables_are_saved_beside_the_study_and_move_with_it(tmp_path):
    write_rose(tmp_path / "rose.csv", [1, 2, 3, 4])
    people = pd.DataFrame([[*at(60, 1000), 1.234], [*at(0, 500), 950]], columns=["x", "y", "n"])
    keys = study(
        routes={"a": route(data=frame(LINE, crs=4326, fid=["x"], geom=[1])), "0033": route(data=LINE)},
        population=[{"name": "yes", "data": people, "people": "n", "crs": 3007}],
        weather={"rose": pd.read_csv(tmp_path / "rose.csv")},
    )
    keys.to_yaml(tmp_path / "first" / "study.yaml")
    moved = (tmp_path / "first").rename(tmp_path / "second") / "study.yaml"
    pd.testing.assert_frame_equal(qra.run(moved).totals(), qra.run(keys).totals(), rtol=1e-12, atol=0)
    assert deaths(moved, "0033") == close(1e-8 * (160 * 1.234 + 200 * 950), 5e-3)


@pytest.mark.parametrize("is_shared", [True, False])
def test_one_distribution_keeps_its_draws_through_a_file(tmp_path, is_shared):
    """Two equal routes on one draw have a ratio of exactly 1."""
    rate = {"distribution": "lognormal", "mean": 1e-6, "error_factor": 3}
    rates = {"a": rate, "b": rate if is_shared else dict(rate)}
    keys = study(
        routes={name: route(line=LINE, accidents_per_vehicle_km=rate) for name, rate in rates.items()}
    )
    path = keys.to_yaml(tmp_path / "study.yaml")
    loaded = qra.Study.from_yaml(path).copy()
    loaded.title = "changed"
    found = [qra.run(same).summary()["uncertainty"] for same in (keys, path, loaded)]
    assert found[0] == found[1] == found[2]
    assert len(found[0]["parameters"]) == (1 if is_shared else 2)


STUDIES = sorted([*ROOT.glob("examples/*/study.yaml"), *ROOT.glob("tests/formats/*.yaml")])


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_example_is_saved_whole_in_another_folder(tmp_path, path):
    path = Path(shutil.copytree(path.parent, tmp_path / "old")) / path.name
    loaded = qra.Study.from_yaml(path)
    saved = loaded.to_yaml(tmp_path / "new" / "study.yaml")
    assert repr(qra.Study.from_yaml(saved)) == repr(loaded)
    assert {*comments_in(saved.read_text("utf-8"))} == {*comments_in(path.read_text("utf-8"))}
    if "tunnel" not in str(path):  # which names no file, and is slow to load
        assert len(qra.check(saved)) == len(qra.check(path))


def test_every_key_that_names_a_file_is_known():
    """Else a study that is saved in another folder would look for that file there."""
    readers = {*(ROOT / "qra/study").rglob("*.py")} - {ROOT / "qra/study/saving.py"}
    calls = sum(path.read_text("utf-8").count(".path_to(") for path in readers)
    keys = [
        ("routes", "a", "file"),
        ("routes", "a", "stretches"),
        ("population", 0, "file"),
        ("weather", "rose"),
        ("weather", "records"),
        ("effects", "a", "file"),
        ("effects", "a", "by_weather", "D5", "file"),
        ("effects", "a", "by_weather", "D5"),
        ("sites", "a", "apr"),
        ("bowties", "a", "conditions", "b", "open_psa", "files", 0),
        ("variants", "a", "add", "cargoes", "b", "changes", "include"),
    ]
    assert calls == len(keys), "give the key of each new call of path_to here, and in qra/schema/paths.py"
    assert all(map(names_file, keys))
    assert not any(map(names_file, [("routes", "a", "where", "file"), ("sums", "file", 0), ("title",)]))
    assert Document(ROOT / "tests/formats/1.yaml").path_to("a\\b.csv") == ROOT / "tests/formats/a/b.csv"


def test_a_route_search_saves_the_tables_that_its_study_needs(tmp_path, blank_figures):
    """By hand: the direct road passes the school at 60 m, with a chord of 160 m."""
    detour = shapely.LineString([at(0, 0), at(400, 0), at(400, 2000), at(0, 2000)])
    frame(LINE, detour).to_file(tmp_path / "roads.gpkg")
    keys = study(population=[{"name": "school", "data": shapely.Point(at(60, 500)), "people": 100}])
    start, end = frame(LINE, crs=4326).geometry[0].coords
    summary = qra.find_routes(keys, tmp_path / "roads.gpkg", tmp_path / "out", start=start, end=end)
    found = summary["results"]["shortest"]["expected_deaths_per_year"]
    assert found == close(1e-8 * 160 * 100, 5e-3)
    assert deaths(tmp_path / "out" / "routes.yaml", "shortest") == close(found, 1e-9)


def test_a_comment_added_to_a_saved_study_survives_the_next_save(tmp_path):
    keys = study()
    path = keys.to_yaml(tmp_path / "study.yaml")
    path.write_text(f"# checked on site\n{path.read_text()}")
    keys.routes["a"].vehicles_per_year["lpg"] = 2000
    assert keys.to_yaml(path).read_text().startswith("# checked on site")
    assert deaths(path) == close(2 * UNIFORM_DEATHS, 1e-3)
