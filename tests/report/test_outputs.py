"""The results folder, the report, the commands and the Python API."""

import re
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest
from matplotlib.figure import Figure

import qra
from tests.support.scenes import UNIFORM, at, circle, close, result, road, road_study, site_study


def command(*arguments, cwd):
    return subprocess.run(
        [sys.executable, "-m", "qra", *map(str, arguments)], cwd=cwd, capture_output=True, text=True
    )


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_init_check_run_and_a_failed_run(tmp_path):
    assert command("init", cwd=tmp_path).returncode == 0
    again = command("init", cwd=tmp_path)
    assert again.returncode == 2 and "would be overwritten" in again.stderr
    checked = command("check", "study.yaml", cwd=tmp_path)
    assert "study.yaml is valid." in checked.stdout and list(contents(tmp_path)) == ["study.yaml"]
    done = command("run", "study.yaml", "--out", "out", "--convergence", cwd=tmp_path)
    # Whether anything is left to compile depends on the tests that ran before.
    assert (done.returncode, re.sub(r"^Compiling the engine\..*\n", "", done.stderr)) == (0, "")
    assert "detour" in done.stdout and "times the expected deaths" in done.stdout and "twice" in done.stdout

    before, study = contents(tmp_path / "out"), tmp_path / "study.yaml"
    study.write_text(study.read_text().replace("people: 350", "people: -350"))
    failed = command("run", "study.yaml", "--out", "out", cwd=tmp_path)
    assert failed.returncode == 2 and failed.stdout == ""
    assert re.fullmatch(r"Error: study\.yaml, line \d+: population\[1\]\.people: .*\n", failed.stderr)
    assert contents(tmp_path / "out") == before


def test_without_population_there_is_individual_risk_only(run, tmp_path):
    results = run(
        road_study(routes={"a": road(), "b": road()}, receptors={"r": at(0, 900)}), out=tmp_path / "out"
    )
    assert result(results)["expected_deaths_per_year"] is None and results.comparisons().empty
    assert result(results)["individual_risk_per_year"]["r"] == close(2e-6, 1e-6)
    assert (tmp_path / "out/fn.csv").read_text() == "name,deaths,frequency_per_year\n"
    assert "individual risk only" in (tmp_path / "out/report.html").read_text()


def test_no_traffic_and_harmless_effects_give_zeros(run, tmp_path):
    for study in (road_study(routes={"a": road(vehicles_per_year={"lpg": 0})}), road_study(circle(100, 0))):
        results = run(
            study | {"population": UNIFORM, "decision": {"criteria": ["netherlands-routes"]}},
            out=tmp_path / "out",
        )
        assert (result(results)["expected_deaths_per_year"], result(results)["max_deaths"]) == (0, 0)
        assert results.contours().empty and results.fn().empty


@pytest.mark.usefixtures("data_only")
def test_the_api_on_the_example(tmp_path):
    results = qra.run(qra.init(tmp_path, example="itineraries"), tmp_path / "out")
    assert results.warnings == [] and results.conclusion.startswith("bypass is the safer route")
    for table, column in (
        (results.totals(), "expected_deaths_per_year"),
        (results.outcomes(), "frequency_per_year"),
        (results.comparisons(), "ratio"),
        (results.criteria(), "highest_ratio"),
        (results.receptors(), "reached_per_year"),
        (results.fn("outcome"), "deaths"),
    ):
        assert isinstance(table, pd.DataFrame) and table[column].max() > 0
    for name, layer in (("contours", results.contours()), ("segments", results.segments())):
        stored = gpd.read_file(tmp_path / "out/risk.gpkg", layer=name)
        assert layer.crs == stored.crs == "EPSG:32631" and layer.geom_equals(stored).all()
    for figure in (results.plot_map(), results.plot_fn(), results.plot_fn("outcome")):
        assert isinstance(figure, Figure) and len(figure.axes) >= 2


def test_warnings_reach_python_callers(write):
    with pytest.warns(qra.QraWarning, match="kills nobody"):
        qra.run(write(site_study(circle(10, 0))))


def test_importing_qra_loads_no_heavy_library():
    code = (
        "import sys, qra, qra.cli; print([name for name in ('numpy', 'numba', 'pandas') if name "
        "in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
