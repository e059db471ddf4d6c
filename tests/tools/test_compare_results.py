"""The comparison of results finds each kind of difference in small folders. No study is run."""

import json
import math
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import docx
import geopandas
import numpy as np
import openpyxl
import pytest
import rasterio
from shapely import LineString

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))

import compare_results
from result_differences import MAX_GROUPS, Difference, Kind, Listing, compare_folders, number_in_text

Compare = Callable[[str, Any, Any], list[tuple[Any, ...]]]


def write_raster(path: Path, content: dict[str, Any]) -> None:
    """Write one band of cells, whose western edge may be given."""
    cells = np.array([content["cells"]], float)
    transform = rasterio.Affine(10, 0, content.get("west", 1000), 0, -10, 2000)
    grid = {"height": cells.shape[1], "width": cells.shape[2], "crs": "EPSG:2154", "transform": transform}
    with rasterio.open(path, "w", driver="GTiff", count=1, dtype="float64", **grid) as raster:
        raster.write(cells)


def write_layers(path: Path, layers: dict[str, dict[str, list[Any]]]) -> None:
    """Write a GeoPackage."""
    for name, columns in layers.items():
        geopandas.GeoDataFrame(columns, crs="EPSG:2154").to_file(path, layer=name)


def write_workbook(path: Path, sheets: dict[str, list[list[Any]]]) -> None:
    """Write the rows of each sheet."""
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def write_document(path: Path, texts: list[str]) -> None:
    """Write a paragraph with the first text, and a row of a table with the others."""
    document = docx.Document()
    document.add_paragraph(texts[0])
    for cell, text in zip(document.add_table(1, len(texts) - 1).rows[0].cells, texts[1:], strict=True):
        cell.text = text
    document.save(str(path))


WRITERS = {".tif": write_raster, ".gpkg": write_layers, ".xlsx": write_workbook, ".docx": write_document}


@pytest.fixture
def compare(tmp_path: Path) -> Compare:
    """Write two versions of a file, and return the kind and the place of each difference."""

    def differences(name: str, before: Any, after: Any) -> list[tuple[Any, ...]]:
        for side, content in (("before", before), ("after", after)):
            path = tmp_path / side / name
            path.parent.mkdir(exist_ok=True)
            path.unlink(missing_ok=True)
            if isinstance(content, str):
                path.write_text(content, "utf-8")
            elif path.suffix in WRITERS:
                WRITERS[path.suffix](path, content)
            elif content is not None:
                path.write_text(json.dumps(content), "utf-8")
        found = compare_folders(tmp_path / "before", tmp_path / "after", 1e-9)
        return [(one.kind.value, *one.place) for one in found]

    return differences


@pytest.mark.parametrize(
    ("before", "after", "kind"),
    [
        (1e-7, 1e-7 * (1 + 1e-8), "moved"),
        (1e-7, 1e-7 * (1 + 1e-10), None),
        (1, 1.0, None),
        (0, 1e-300, "moved"),
        (math.nan, 1, "moved"),
        (1, math.nan, "moved"),
        (math.inf, 1, "moved"),
        ([math.nan, math.inf, 1], [math.nan, math.inf, 1.0], None),
        (True, False, "moved"),
        (1, None, "lost"),
        (1, "1", "lost"),
        (None, 1, "added"),
        ("The bypass is safer.", "The bypass is the safer route.", "reworded"),
        ("It kills 1.5e-4 a year.", "It kills 1.5e-5 a year.", "moved"),
        ("1,000 people", "1000 people", "reworded"),
        ("A sentence.", "", "lost"),
        (
            [{"what": "a", "value": 1}, {"what": "b", "value": 2}],
            [{"what": "b", "value": 2}, {"what": "a", "value": 1}],
            "reworded",
        ),
        ("qra-4rvc4rw0/routes.geojson", "qra-ow4zgfho/routes.geojson", None),
    ],
)
def test_a_changed_value_is_told_by_its_kind(compare: Compare, before: Any, after: Any, kind: str) -> None:
    expected = [(kind, "value")] if kind else []
    assert compare("summary.json", {"value": before}, {"value": after}) == expected


@pytest.mark.parametrize("text", ["1,500", "1\u202f500", "1500,0", "1.5e3", "1,5 × 10³", "15000e−1"])
def test_numbers_are_read_in_both_languages(text: str) -> None:
    assert number_in_text(text) == 1500


def test_lost_and_added_keys_are_found(compare: Compare) -> None:
    found = compare("summary.json", {"results": {"old": None}}, {"results": {"new": 1}})
    assert found == [("lost", "results", "old"), ("added", "results", "new")]


def test_lost_added_changed_and_damaged_files_are_found(compare: Compare) -> None:
    assert compare("result.json", "{}", None) == [("lost",)]
    assert compare("result.json", None, "{}") == [("added",)]
    assert compare("result.json", "{}", "{") == [("lost",)]
    assert compare("result.json", "{}", "{}") == []
    assert compare("map.png", "one", "other") == [("reworded",)]


def test_only_what_must_differ_is_left_out(compare: Compare) -> None:
    before = {"timings_s": {"societal": 1, "sites": 1}, "inputs": [{"path": "here", "bytes": 1}]}
    after = {"timings_s": {"societal": 2}, "inputs": [{"path": "there", "bytes": 2}]}
    assert compare("summary.json", before, after) == [
        ("lost", "timings_s", "sites"),
        ("moved", "inputs", 0, "bytes"),
    ]


def test_columns_rows_and_cells_of_a_table_are_compared(compare: Compare) -> None:
    table = "name,deaths\nwest,1\nwest,2\neast,3\n"
    assert compare("fn.csv", table, "name\nwest\nwest\neast\n") == [("lost", "deaths")]
    assert compare("fn.csv", table, table.replace("west,1\n", "")) == [("lost", "rows", 0)]
    assert compare("fn.csv", table, table + "east,4\n") == [("added", "rows", 3)]
    assert compare("fn.csv", table, table.replace("2", "2.00000002")) == [("moved", "deaths", 1)]
    assert compare("fn.csv", table, table.replace("2", "2.0000000002")) == []
    assert compare("fn.csv", table, table.replace("3", "")) == [("lost", "deaths", 2)]


def test_the_grid_and_cells_of_a_raster_are_compared(compare: Compare) -> None:
    raster = {"cells": [[math.nan, 0], [1, 1]]}
    changed = {"cells": [[math.nan, 1e-30], [1 + 1e-10, 1 + 1e-8]]}
    assert compare("risk.tif", raster, changed) == [("moved", "cells", 0, 0, 1), ("moved", "cells", 0, 1, 1)]
    assert compare("risk.tif", raster, raster | {"west": 1010}) == [("moved", "grid", "transform", 2)]
    assert compare("risk.tif", raster, {"cells": [[math.nan, 0]]}) == [("moved", "cells")]


def test_layers_values_and_geometry_are_compared(compare: Compare) -> None:
    shape = {"geometry": [LineString([(0, 0), (100, 100)])]}
    layer = shape | {"deaths": [1.0]}

    def against(changed: dict[str, list[Any]]) -> list[tuple[Any, ...]]:
        found = compare("risk.gpkg", {"segments": layer}, {"segments": changed})
        return [(kind, *place) for kind, _, _, *place in found]

    assert against(layer) == []
    assert against(shape) == [("lost", "deaths")]
    assert against(layer | {"deaths": [1 + 1e-8]}) == [("moved", "deaths", 0)]
    shifted, bent = LineString([(0, 0), (100, 100.001)]), LineString([(0, 0), (9, 1), (100, 100)])
    assert against(layer | {"geometry": [shifted]}) == [("moved", "geometry", 0, 1, 1)]
    assert against(layer | {"geometry": [bent]}) == [("moved", "geometry", 0)]
    assert compare("risk.gpkg", {"kept": layer, "gone": layer}, {"kept": layer}) == [("lost", "gone")]


def test_sheets_headers_and_cells_are_compared(compare: Compare) -> None:
    before = {"Routes": [["Deaths", "Deaths", "Share"], [1, 2, 3]], "Gone": [["Key"]]}
    after = {"Routes": [["Deaths", "Deaths"], [1.1, 2]]}
    found = compare("tables.xlsx", before, after)
    assert found == [("lost", "Gone"), ("lost", "Routes", "Share"), ("moved", "Routes", "Deaths", 0)]


def test_placemarks_and_their_coordinates_are_compared(compare: Compare) -> None:
    mark = "<Placemark><name>west</name><coordinates>1,45 2,46</coordinates></Placemark>"
    globe = f'<kml xmlns="http://www.opengis.net/kml/2.2">{mark}</kml>'
    assert compare("contours.kml", globe, globe.replace(mark, "")) == [("lost", "Placemark west")]
    found = compare("contours.kml", globe, globe.replace("46", "46.000001"))
    assert found == [("moved", "Placemark west", 0, "coordinates", 0, 1, 1)]


def test_only_the_visible_text_and_the_data_of_a_page_count(compare: Compare) -> None:
    page = (
        "<h1>Risk</h1><p>The bypass is <b>safer</b>.</p><table><tr><td>west</td><td>2.5</td></tr></table>"
        '<script>start()</script><script type="application/json">{"deaths": 7}</script>'
    )

    def replacing(old: str, new: str) -> list[tuple[Any, ...]]:
        return compare("report.html", page, page.replace(old, new))

    assert replacing("start()", "begin()") == replacing("<b>safer</b>", "\nsafer") == []
    assert replacing("safer", "better") == [("reworded", "text", 1)]
    assert replacing("2.5", "2.6") == [("moved", "text", 2)]
    assert replacing("<h1>Risk</h1>", "") == [("lost", "text", 0)]
    assert replacing("7", "8") == [("moved", "data", 0, "deaths")]


def test_a_lost_line_is_told_from_a_reworded_or_displaced_one(compare: Compare) -> None:
    lines = ["No wind was given.", "The bypass is safer.", "The end."]
    found = compare("lines.json", lines, ["The bypass is much safer.", "The end."])
    assert found == [("lost", 0), ("reworded", 1)]
    assert compare("lines.json", lines, lines[1:] + lines[:1]) == [("reworded", 0)]


def test_the_text_of_a_document_is_compared(compare: Compare) -> None:
    found = compare("report.docx", ["It is safe.", "west", "2.5"], ["It is safer.", "west", "2.6"])
    assert found == [("reworded", "document", 0), ("moved", "document", 1)]


def test_labels_count_whether_they_are_text_or_outlines(compare: Compare) -> None:
    figure = '<svg xmlns="http://www.w3.org/2000/svg"><text>{}</text><g id="{}"><!-- {} --></g></svg>'
    found = compare("fn.svg", figure.format("leak", "a", "10 m"), figure.format("release", "b", "20 m"))
    assert found == [("reworded", "text", 0), ("moved", "text", 1)]


@pytest.mark.parametrize(("kind", "code"), list(zip(Kind, (2, 1, 1, 0, 0), strict=True)))
def test_the_exit_code_follows_the_kind(kind: Kind, code: int) -> None:
    listing = Listing()
    listing.extend([Difference(kind, "fn.csv", (), "")])
    assert listing.exit_code() == code


def test_a_long_list_says_what_it_leaves_out(capsys: pytest.CaptureFixture[str]) -> None:
    differences = [Difference(Kind.MOVED, "fn.csv", ("deaths", row), "", row / 1000) for row in range(100)]
    differences += [Difference(Kind.LOST, "fn.csv", (f"key {key}",), "") for key in range(MAX_GROUPS + 5)]
    listing = Listing()
    listing.extend(differences)
    assert "fn.csv deaths[99] (by 0.099):  [and 99 more like it]" in listing.text()
    assert "[and 5 more, in fn.csv]" in listing.text()
    Listing(print_each=True).extend(differences)
    assert len(capsys.readouterr().out.splitlines()) == len(differences)


def test_a_tree_without_its_own_package_is_refused(tmp_path: Path) -> None:
    with pytest.raises(compare_results.ComparisonError, match="does not import its own qra"):
        compare_results.check_own_import(tmp_path, tmp_path)


def test_a_word_selects_whole_parts_of_names_and_must_match() -> None:
    cases = [compare_results.Case(name, ()) for name in ("run/examples/tunnel", "run/jobs/harbor-tunnel")]
    assert compare_results.select(cases, ["tunnel"]) == cases[:1]
    with pytest.raises(compare_results.ComparisonError, match="matches nothing"):
        compare_results.select(cases, ["tunel"])


def test_kept_results_depend_on_the_language_and_on_the_files(tmp_path: Path) -> None:
    def kept(language: str, rose: str) -> Path:
        (tmp_path / "study.yaml").write_text("routes: {}", "utf-8")
        (tmp_path / "rose.csv").write_text(rose, "utf-8")
        (case,) = compare_results.example_cases(tmp_path, language)
        return compare_results.kept_folder(case, tmp_path, "software")

    assert len({kept("en", "north"), kept("en", "north"), kept("fr", "north"), kept("en", "south")}) == 3


def test_each_side_runs_its_own_code(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    """A stand-in for qra prints one number, which is changed after the commit."""
    tree = tmp_path / "repository"
    (tree / "qra").mkdir(parents=True)
    (tree / "qra/__init__.py").touch()
    (tree / "qra/__main__.py").write_text("print(1.0)", "utf-8")
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "Start"]):
        subprocess.run(["git", *command], cwd=tree, check=True, capture_output=True)
    monkeypatch.setattr(compare_results, "WORKING_TREE", tree)
    arguments = ["HEAD", "--only", "schema", "--keep", str(tmp_path / "kept")]

    assert compare_results.main(arguments) == 0
    assert "The jobs are skipped" in capsys.readouterr().out
    (tree / "qra/__main__.py").write_text("print(1.00000001)", "utf-8")
    assert compare_results.main(arguments) == 1
    printed = capsys.readouterr().out
    assert "(kept)" in printed
    assert "schema/output.json (by 1e-08): 1.0 -> 1.00000001" in printed
    (tree / "qra/__main__.py").write_text("raise SystemExit('broken')", "utf-8")
    assert compare_results.main(arguments) == 1
    assert "the working tree fails with exit 1: broken" in capsys.readouterr().out
