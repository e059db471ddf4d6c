"""The workbook, KML, QGIS styles and figures of a results folder, each read back by another library.

Expected values are closed forms, or those of the CSV files, summary.json and the GeoPackage.
"""

import base64
import io
import json
import re
import shutil
import sqlite3
import subprocess
import warnings
from contextlib import closing
from xml.etree import ElementTree

import docx
import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely
from PIL import Image

import qra
from qra.analysis import pll_distribution as contributions
from qra.core.language import catalogue, use_language
from qra.report.export import gis
from qra.report.export.qgis_styles import write_styles
from qra.report.export.xlsx import workbook
from qra.report.export.xlsx.sheets import sheet_contents
from qra.report.export.xlsx.writer import Sheet, spreadsheet
from qra.report.folder import check_folder
from qra.report.html.script import page_script
from qra.report.plots.gallery import render_svg
from qra.report.plots.svg import document, text
from qra.study.load import load_study
from tests.analysis.test_uncertainty import lognormal
from tests.report.test_dossier import dossier_text, page_text
from tests.study.test_sites import site_of
from tests.study.test_tunnels import study_of
from tests.support.bowties import barrier
from tests.support.scenes import CRS, ORIGIN, UNIFORM, at, circle, close, road, road_study, site_study

ODD = '=1+1 <b>&"x"'
RING = [(0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 10)]
KML = {"": "http://www.opengis.net/kml/2.2"}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A ring road and a straight one, with a bow-tie, a distribution and a variant, in French."""
    folder = tmp_path_factory.mktemp("exports")
    tie = {
        "causes": {"crash": {"per_accident": 0.1, "barriers": ["shield"]}},
        "barriers": {"shield": barrier(0.1)},
        "central_events": {
            "leak": {
                "any": ["crash"],
                "consequences": {"branches": {"all": {"probability": 1, "effect": "fire"}}},
            }
        },
    }
    study = road_study(
        title=ODD,
        population=UNIFORM,
        routes={
            "ring": road(*RING),
            ODD: road((3000, 0), (3000, 1000), accidents_per_vehicle_km=lognormal(1e-6)),
        },
        cargoes={"lpg": {"bowtie": "tanker"}},
        bowties={"tanker": tie},
        receptors={"on the ring": at(500, 0), "@far": at(500, 500)},
        decision={"criteria": ["netherlands-routes"]},
        resolution={"map_cell_m": 20},
        variants={"less": {"change": {"routes": {"ring": {"vehicles_per_year": {"lpg": 500}}}}}},
    )
    (folder / "study.yaml").write_text(json.dumps(study))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qra.QraWarning)
        qra.run(folder / "study.yaml", folder / "out", lang="fr")
    return folder / "out"


@pytest.fixture(scope="module")
def sheets(out):
    """By their English names."""
    found = pd.read_excel(out / "tables.xlsx", sheet_name=None, engine="openpyxl")
    return {key: found[words] for key, words in catalogue("fr")._catalog.items() if words in found}


def sheets_of(results, **files):
    content = workbook.workbook(results._run, results.summary(), files)
    return pd.read_excel(io.BytesIO(content), sheet_name=None, engine="openpyxl")


def test_the_dossier_has_the_text_and_pictures_of_the_page(out):
    html, content = (out / "report.html").read_text("utf-8"), (out / "report.docx").read_bytes()
    assert dossier_text(content) == page_text(html) and len(page_text(html)) > 5000
    shapes = docx.Document(out / "report.docx").inline_shapes
    assert len(shapes) == len(list(out.glob("figures/*.png")))


def test_every_figure_is_there_in_both_forms(out):
    html = (out / "report.html").read_text("utf-8")
    stems = {path.stem for path in out.glob("figures/*")}
    assert {"map", "fn", "fn-bands", "bowtie-1"} <= stems
    for stem in stems:
        assert ElementTree.parse(out / f"figures/{stem}.svg").getroot().tag.endswith("}svg")
        png = (out / f"figures/{stem}.png").read_bytes()
        assert np.asarray(Image.open(io.BytesIO(png)).convert("L")).std() > 5
        assert stem.startswith("bowtie") or base64.b64encode(png).decode() in html


def test_a_drawing_keeps_its_letters_without_the_machines_fonts():
    png = render_svg(document(text("Nœud", 20, 200), "a word")).png
    assert (np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 100).sum() > 100


@pytest.mark.parametrize("name", ["report.docx", "tables.xlsx", "contours.kml", "figures/map.png"])
def test_a_file_of_the_users_is_refused_before_the_run(write, tmp_path, name):
    (tmp_path / "out/figures").mkdir(parents=True)
    (tmp_path / "out" / name).write_text("mine")
    with pytest.raises(qra.QraError, match=re.escape(name)):
        check_folder(load_study(write(site_study(circle(50)))), tmp_path / "out")


def test_the_workbook_holds_true_numbers(sheets):
    # 1e-8 a metre and year, times the 2,500 people a km² in a circle of 100 m.
    deaths = 1e-8 * 3990 * 2.5e-3 * np.pi * 100**2
    ring = sheets["Totals"].iloc[0]
    assert (ring["Longueur, m"], ring["Décès attendus par an"]) == close((3990, deaths), 0.005)
    traced = sheets["Accidents behind totals"].groupby("Itinéraire ou installation")["Décès attendus par an"]
    assert traced.sum()["ring"] == close(ring["Décès attendus par an"], 1e-6)
    at_receptors = sheets["Accidents at receptors"].groupby("Point récepteur")["Risque individuel par an"]
    assert at_receptors.sum().to_dict() == close({"on the ring": 1e-8 * 200}, 0.005)
    assert sheets["Variants"]["Décès attendus par an\xa0: Rapport"][0] == close(0.5, 1e-9)
    assert {"Criteria", "Comparisons", "Sensitivity", "Uncertainty", "Cut sets", "Study"} <= set(sheets)


@pytest.mark.parametrize(
    ("sheet", "file"),
    [
        ("F-N curves", "fn.csv"),
        ("F-N by outcome", "fn-by-outcome.csv"),
        ("F-N bands", "fn-bands.csv"),
        ("F-N of variants", "fn-variants.csv"),
        ("Receptors by outcome", "receptors.csv"),
        ("Profile", "profile.csv"),
    ],
)
def test_a_sheet_has_the_numbers_of_its_csv_file(out, sheets, sheet, file):
    ours, theirs = (
        table.dropna(axis=1, how="all").select_dtypes("number").to_numpy()
        for table in (sheets[sheet], pd.read_csv(out / file))
    )
    assert ours.size and ours == close(theirs, 1e-6)


def test_contents_headers_and_names(out):
    book = openpyxl.load_workbook(out / "tables.xlsx")
    contents, *others = book.worksheets
    listed = list(contents.iter_rows(min_row=2))
    assert [(row[0].value, row[2].value) for row in listed] == [
        (one.title, one.max_row - 1) for one in others
    ]
    assert listed[1][0].hyperlink.location == "'Totaux'!A1"
    for sheet in book:
        assert sheet.freeze_panes == "A2" and not [cell.value for cell in sheet[1] if "_" in cell.value]
        assert all(cell.data_type != "f" for row in sheet for cell in row)
    assert book["Totaux"]["A3"].value == ODD
    formats = {head.value: cell.number_format for head, cell in zip(*book["Tronçons"][1:2], strict=True)}
    assert (formats["Rang"], formats["Décès attendus par an"], formats["Part"]) == (
        "#,##0",
        "0.00E+00",
        "0.0%",
    )


def test_every_name_of_a_sheet_suits_excel_in_both_languages(run):
    results = run(site_study(circle(50)))
    for language in ("en", "fr"):
        with use_language(language):
            names = [name for name, *_ in sheet_contents(results._run, results.summary(), {})]
        assert len(set(map(str.casefold, names))) == len(names)
        assert [name for name in names if not re.fullmatch(r"[^][:*?/\\]{1,31}", name)] == []


def test_sites_and_tunnels_have_their_sheets(run):
    site, tunnel = run(site_of(UNIFORM)), run(study_of({"ball": 300}))
    found = sheets_of(site) | sheets_of(tunnel, **{"fn-tunnels.csv": tunnel.fn("tunnels")})
    assert (
        found["Regulatory zones"]["SEI, m"][0]
        == site.summary()["sites"]["a"]["phenomena"][0]["zones"]["thermal"]["sei_m"]
    )
    categories = tunnel.summary()["tunnels"]["t"]["categories"].values()
    assert list(found["Categories"]["Total, deaths per year"]) == close(
        [one["total_expected_deaths_per_year"] for one in categories], 1e-12
    )
    assert {"Site accidents", "Tunnel accidents", "F-N of tunnels"} <= set(found)
    assert not [header for table in found.values() for header in table if "_" in header]


def test_what_leaves_road_users_out_says_so_and_a_category_is_no_lowest_value(run):
    more = {"decision": {"criteria": ["netherlands-routes"]}, "variants": {"half": {"traffic_factor": 0.5}}}
    results = run(study_of({"ball": 300}) | more)
    found, summary = sheets_of(results), results.summary()
    assert found["Totals"]["Worst kilometre, for residents: Expected deaths per year"][0] == close(
        summary["results"]["a"]["worst_kilometre"]["expected_deaths_per_year"], 1e-12
    )
    assert "Highest ratio to the line, for residents" in found["Criteria"]
    assert page_script(results._run)["data"]["words"]["worst"] == "Worst kilometre, for residents"
    assert "Road accidents of these vehicles, per year" in found["Categories"]
    assert found["Verdicts of variants"]["Category of least risk"].dropna().tolist() == [
        summary["variants"]["half"]["tunnels"]["t"]["variant"]["lowest"]
    ]


def test_gathered_people_have_a_header_in_words(run, monkeypatch):
    monkeypatch.setattr(contributions, "MAX_PLACES", 0)
    results = run(site_study(circle(50), population=[{"name": "school", "at": at(20, 0), "people": 30}]))
    layer = results.summary()["results"]["a"]["bearers"]["layers"]["school"]
    sides_m = sheets_of(results)["Who bears it"]["Gathered in squares of, m"]
    assert sides_m.dropna().tolist() == [layer["gathered_in_squares_m"]]


def test_a_sheet_that_is_cut_says_so(run, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_CELLS", 300)
    curve = pd.DataFrame({"name": "a", "deaths": np.arange(1.0, 1001), "frequency_per_year": 1e-6})
    found = sheets_of(run(site_study(circle(50))), **{"fn.csv": curve})
    note = "Only the first 100 rows of 1,000 are here. All are in fn.csv."
    assert found["F-N curves"].columns[0] == note and len(found["F-N curves"]) == 101
    assert found["Contents"].set_index("Sheet")["What it holds"]["F-N curves"].endswith(note)


def test_odd_cells():
    table = pd.DataFrame(
        {
            "text": ["a\x01\ufffe\ud800b", "_x0041_", "é" * 40_000],
            "number": [np.inf, np.nan, -1e-300],
            "mixed": ["yes", None, 2.5],
        },
        dtype=object,
    ).astype({"number": float})
    sheet = openpyxl.load_workbook(io.BytesIO(spreadsheet([Sheet("s", list(table), table)]))).active
    assert list(sheet.values)[1:] == [
        ("a\ufffd\ufffd\ufffdb", "∞", "yes"),
        ("_x0041_", None, None),
        ("é" * 32_763 + " […]", -1e-300, 2.5),  # Excel's limit is 32,767
    ]


def test_gdal_reads_the_contours_with_their_holes(out):
    path = out / "contours.kml"
    found = pd.concat(gpd.read_file(path, layer=index) for index in range(len(pyogrio.list_layers(path))))
    assert found.crs.to_epsg() == 4326
    shapes = found.to_crs(CRS).set_index("Name").geometry
    contours = gpd.read_file(out / "risk.gpkg", layer="contours")
    for name, level, area in contours.itertuples(index=False):
        read = shapes[f"{name}\xa0: ≥ 10⁻{'⁰¹²³⁴⁵⁶⁷⁸'[-round(np.log10(level))]} par an"]
        assert read.symmetric_difference(area).area < 1e-3 * area.area
    band = shapes["ring\xa0: ≥ 10⁻⁶ par an"]
    assert band.contains(shapes["on the ring"]) and not band.contains(shapes["@far"])
    assert band.convex_hull.contains(shapes["@far"]) and len(shapely.get_parts(band)[0].interiors) == 1
    assert shapes["ring"].hausdorff_distance(shapely.LineString(ORIGIN + RING)) < 0.05


def test_kml_has_folders_and_the_figures_colours(out):
    root = ElementTree.parse(out / "contours.kml").find("Document", KML)
    folders = {one.findtext("name", None, KML): one for one in root.findall("Folder", KML)}
    assert list(folders) == ["ring", ODD, "Itinéraires et installations", "Points récepteurs"]
    style = folders["ring"].findtext("Folder[name='≥ 10⁻⁶ par an']/Placemark/styleUrl", None, KML)
    # The maps' #ef5b2f, as opacity, blue, green and red.
    assert root.findtext(f"Style[@id='{style[1:]}']/LineStyle/color", None, KML) == "ff2f5bef"


def test_every_layer_has_a_default_style(out):
    with closing(sqlite3.connect(out / "risk.gpkg")) as base:
        layers = base.execute("select table_name, column_name from gpkg_geometry_columns").fetchall()
        styles = base.execute(
            "select f_table_name, f_geometry_column, styleQML from layer_styles "
            "where useAsDefault and f_table_schema = ''"
        ).fetchall()
    assert sorted(layers) == sorted(one[:2] for one in styles) and len(layers) >= 6
    renderer = ElementTree.fromstring({name: qml for name, _, qml in styles}["segments"]).find("renderer-v2")
    risks = gpd.read_file(out / "risk.gpkg", layer="segments")[renderer.get("attr")]
    lowers, uppers = ([float(one.get(end)) for one in renderer.iter("range")] for end in ("lower", "upper"))
    assert lowers[1:] == uppers[:-1] and lowers[0] == 0 and lowers[-1] <= risks.max() < 3.4 * lowers[-1]


IN_QGIS = """
import json, sys
from qgis.core import *
application = QgsApplication([], False)
application.initQgis()
colours = {}
for name in sys.argv[2:]:
    layer, context = QgsVectorLayer(f"{sys.argv[1]}|layername={name}", name, "ogr"), QgsRenderContext()
    context.setExpressionContext(layer.createExpressionContext())
    renderer, colours[name] = layer.renderer().clone(), []
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        colours[name].append(renderer.symbolForFeature(feature, context).color().name())
    renderer.stopRender(context)
print(json.dumps(colours), flush=True)
"""


def test_qgis_gives_every_feature_its_colour(run, tmp_path):
    python, offscreen = shutil.which("python3", path="/usr/bin"), {"QT_QPA_PLATFORM": "offscreen"}
    if (
        not python
        or subprocess.run(
            [python, "-Ic", "import importlib.util as u; exit(not u.find_spec('qgis'))"]
        ).returncode
    ):
        pytest.skip("QGIS is not installed for the system's Python")
    computed, path = run(site_of(UNIFORM))._run, tmp_path / "risk.gpkg"
    write_styles(layers := gis.write_geopackage(computed, path), computed.study.grid, path)
    done = subprocess.run(
        [python, "-Ic", IN_QGIS, path, *layers], env=offscreen, capture_output=True, text=True
    )
    colours = json.loads(done.stdout)
    assert dict(zip(layers["contours"].level_per_year, colours["contours"], strict=True))[1e-6] == "#ef5b2f"
    assert dict(zip(layers["hazard_zones"].zone, colours["hazard_zones"], strict=True))["sels"] == "#a81c3d"
