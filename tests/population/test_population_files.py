"""Population files as agencies publish them. Expected values are closed forms, or stated totals."""

import socket
import warnings
import zipfile

import numpy as np
import openpyxl
import pyproj
import pytest
import rasterio
import shapely

import qra
from qra.core.language import translated, use_language
from qra.study.load import load_study
from tests.support.capped import refusals
from tests.support.scenes import (
    CRS,
    ORIGIN,
    at,
    circle,
    close,
    result,
    road_study,
    site_study,
    write_raster,
    write_shapes,
)

# Two cells of 200 m, by their south-west corners in EPSG:3035.
WEST, SOUTH = 4_254_200, 2_829_800
IDS = [f"CRS3035RES200mN{SOUTH}E{WEST + step}" for step in (0, 200)]


@pytest.fixture
def load(write, tmp_path):
    """The layer, and the warnings, of a study with one circular zone. Text is first saved as p.csv."""

    def read(file, place=None, crs=CRS, radius_m=3000, keys=None, **more):
        if "\n" in str(file):
            (tmp_path / "p.csv").write_text(file, encoding="utf-8")
            file = "p.csv"
        layer = {"name": "p", "file": str(file), "complete": True} | more | (keys or {})
        study = site_study(circle(radius_m), crs=crs, population=[layer])
        study["installations"]["a"]["sources"][0]["at"] = place or at(0, 0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", qra.QraWarning)
            loaded = load_study(write(study))
        return loaded.population[0], " ".join(loaded.document.warnings)

    return read


@pytest.fixture
def load_3035(load):
    return lambda file, **keys: load(file, [WEST, SOUTH], "EPSG:3035", people="n", **keys)


def test_how_a_file_was_read_is_french_in_every_part(load_3035):
    """The French is that of qra/locale; the column's name and the system's code are not translated."""
    population, _ = load_3035(f"id,n\n{IDS[0]},40\n{IDS[1]},x\n", unit="per_ha")
    assert population.understood_as == (
        "200 m INSPIRE cells in column id, EPSG:3035, 1 coded as secret or missing, people per ha"
    )
    with use_language("fr"):
        assert translated(population.understood_as) == (
            "carreaux INSPIRE de 200 m dans la colonne id, EPSG:3035, 1 valeur(s) codée(s) secrète(s) ou "
            "manquante(s), personnes par ha"
        )


def centre_of(population):
    """Of the first cell, in metres from the source, with the cell's area."""
    areas = population.layer.people.areas
    return np.hypot(*areas.circles[0, :2]), areas.people[0] / areas.density[0]


@pytest.mark.parametrize(
    ("header", "row", "epsg", "corner", "size_m"),
    [
        ("a", IDS[0], 3035, (WEST, SOUTH), 200),
        ("a", "CRS5490RES200mN1615000E708400", 5490, (708_400, 1_615_000), 200),
        ("a", "CRS2975RES1000mN7688000E339000", 2975, (339_000, 7_688_000), 1000),
        ("a", "LU_CRS3035RES1000mN2975000E4014000", 3035, (4_014_000, 2_975_000), 1000),
        ("a", "LAEA200M_N15400E19168", 3035, (3_833_600, 3_080_000), 200),
        ("a", "1kmN2689E4337", 3035, (4_337_000, 2_689_000), 1000),
        ("a", "100mN26840E43341", 3035, (4_334_100, 2_684_000), 100),
        ("a", "250mN280025E479075", 3035, (4_790_750, 2_800_250), 250),
        ("crs28992res500m", "E1205N4875", 28992, (120_500, 487_500), 500),
        ("SSBID0250M", "22622506649000", 32633, (262_250, 6_649_000), 250),
        ("x_mp_100m,y_mp_100m", "4334150,2684050", 3035, (4_334_100, 2_684_000), 100),
        ("E_KOORD,N_KOORD", "2683100,1247900", 2056, (2_683_100, 1_247_900), 100),
        ("big,a", f"CRS3035RES1000mN2829000E4254000,{IDS[0]}", 3035, (WEST, SOUTH), 200),
    ],
)
def test_a_cell_lies_where_its_agency_puts_it(load, header, row, epsg, corner, size_m):
    centre = [value + size_m / 2 for value in corner]
    population, said = load(f"{header},Ind\n{row},40\n", centre, f"EPSG:{epsg}", people="ind")
    distance_m, area_m2 = centre_of(population)
    assert distance_m < 0.1
    assert area_m2 == close(size_m**2, 2e-3)  # the scale of each projection
    assert (population.people_read, population.people_within_any_reach) == (40, close(40, 1e-9))
    assert f"EPSG:{epsg}" in population.understood_as
    assert not said


@pytest.mark.parametrize(
    ("rows", "keys", "total", "words"),
    [
        (f"{IDS[0]};7\n{IDS[1]};-1", {}, 7, "'-1' in 1"),
        (f"{IDS[0]};7\n{IDS[1]};–", {}, 7, "'–' in 1"),
        (f"{IDS[0]};7\n{IDS[1]};<5", {}, 7, "'<5' in 1"),
        (f"{IDS[0]};7\n{IDS[1]};-99997", {}, 7, "'-99997' in 1"),
        (f"{IDS[0]};7\n{IDS[1]};-7", {"no_data": -7}, 7, ""),
        (f"{IDS[0]};1 007,5\n{IDS[1]};2", {}, 1009.5, ""),
        (f"{IDS[0]};7\n{IDS[1]};2\nTotal;9", {}, 9, "left out"),
        (f";9\n{IDS[0]};7\n{IDS[1]};2", {}, 9, "left out"),
        (f"BE_unallocated;50\n{IDS[0]};7", {}, 7, "50 in all"),
        (f"{IDS[0]};7\n{IDS[1]};2\n{IDS[0]};7", {}, 9, "stored twice"),
        (f"FR_{IDS[0]};7\nDE_{IDS[0]};2", {}, 9, ""),
        (f"{IDS[0]};7\nCRS3035RES1000mN2829000E4255000;2", {}, 9, ""),
        (f"{IDS[0]};100", {"unit": "per_km2"}, 4, ""),
    ],
)
def test_codes_totals_and_repeats(load_3035, rows, keys, total, words):
    population, said = load_3035(f"id;n\n{rows}\n", **keys)
    assert population.people_read == close(total, 1e-6)
    assert population.people_within_any_reach == close(total, 1e-6)
    assert words in said if words else not said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"id,n\n{IDS[0]},7\n{IDS[1]},-7\n", "line 3.*no_data"),
        (f"id,n\n{IDS[0]},7\n{IDS[1]},secret\n", "line 3.*no_data"),
        (f"id,n\n{IDS[0]},7\n{IDS[1][:-9]},3\n{IDS[1]},2\n", "line 3.*no place"),
        (f"id,n\n{IDS[0]},7\nCRS3035RES1000mN2829000E4254000,30\n", "count twice"),
        (f"id,sex,n\n{IDS[0]},M,7\n{IDS[0]},F,7\n", "where: {sex: M}"),
        (f"id,x,y,n\n{IDS[0]},{WEST + 900},{SOUTH},7\n", "700 m outside"),
        (f"id,x,y,n\n{IDS[0]},{SOUTH},{WEST},7\n", "swapped"),
        (f"x,y,n\n{WEST},{SOUTH},7\n", "crs: EPSG"),
        ("lon,lat,n\n48.58,9.09,7\n", "latitude and longitude are swapped"),
        ("name,n\nschool,7\n", "does not say where"),
        ("id,people\na,7\n", "no column 'n'"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(load_3035, text, words):
    with pytest.raises(qra.QraError, match=words):
        load_3035(text)


def test_where_chooses_or_adds_the_rows_of_a_long_table(load_3035):
    text = f"id,Sex,n\n{IDS[0]},M,7\n{IDS[0]},F,5\n{IDS[0]},T,12\n"
    for wanted, total in (("T", 12), (["M", "F"], 12), ("M", 7)):
        assert load_3035(text, where={"sex": wanted})[0].people_within_any_reach == close(total, 1e-9)


def lattice(kind):
    """Points 100 m apart, as longitudes and latitudes, and the ground area of each one's cell."""
    column, row = np.mgrid[-8:9, -8:9].reshape(2, -1) + 0.5
    to_degrees = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform
    if kind == "degrees":
        x, y = to_degrees(*ORIGIN)
        box = shapely.box(x - 1 / 2400, y - 1 / 2400, x + 1 / 2400, y + 1 / 2400)
        return x + column / 1200, y + row / 1200, pyproj.Geod(ellps="WGS84").geometry_area_perimeter(box)[0]
    second = np.exp(1j * np.pi / (3 if kind == "hexagons" else 2))
    places = 100 * (column + row * second) * np.exp(0.3j)
    return *to_degrees(ORIGIN[0] + places.real, ORIGIN[1] + places.imag), 100**2 * second.imag


@pytest.mark.parametrize("kind", ["degrees", "squares", "hexagons"])
def test_points_on_a_lattice_are_spread_so_that_a_small_zone_finds_people(load, kind):
    x, y, area_m2 = lattice(kind)
    text = "X,Y,Z\n" + "".join(f"{a:.7f},{b:.7f},50\n" for a, b in zip(x, y, strict=True))
    population, said = load(text, radius_m=30, people="z")
    assert population.people_within_any_reach == close(50 / area_m2 * np.pi * 30**2, 0.01)
    assert "regular grid" in said
    assert load(text, radius_m=30, people="z", cell_m=0)[0].people_within_any_reach == 0


@pytest.mark.parametrize("inhabited", [0.3, 0.1])
def test_a_sparse_grid_in_another_system_is_spread(load, inhabited):
    cells = np.argwhere(np.random.default_rng(1).random((70, 70)) < inhabited) * 200 + [WEST, SOUTH]
    degrees = np.column_stack(pyproj.Transformer.from_crs(3035, 4326, always_xy=True).transform(*cells.T))
    middle = cells[np.hypot(*(cells - cells.mean(0)).T).argmin()].tolist()
    text = "lon,lat,n\n" + "".join(f"{x:.6f},{y:.6f},40\n" for x, y in degrees)
    population, _ = load(text, middle, "EPSG:3035", radius_m=50, people="n")
    assert population.people_within_any_reach == close(40 / 200**2 * np.pi * 50**2, 0.01)


def test_grids_that_would_be_misread(load, tmp_path):
    def grid(values, y="yllcorner"):
        header = f"ncols 4\nnrows 1\nxllcorner {ORIGIN[0]}\n{y} {ORIGIN[1]}\ncellsize 500\n"
        (tmp_path / "a.asc").write_text(header + values)
        return load("a.asc", radius_m=2000, keys={"crs": CRS})

    assert grid("1,234 0,5 2 0")[0].people_read == close(3.734, 1e-6)
    assert "no_data: 255" in grid("255 255 255 9")[1]
    with pytest.raises(qra.QraError, match="line 6: '1,234' may hold a mark for thousands"):
        grid("1,234 950 2 0")
    with pytest.raises(qra.QraError, match="is not placed"):
        grid("1 2 3 4", "yllcenter")
    with pytest.raises(qra.QraError, match="only spaces between"):
        load("X Y Z\n12 57.7 3\n", people="Z")


def test_round_coordinates_need_an_anchor(load):
    text = "x,y,n\n" + "".join(f"{x},{y},10\n" for x, y in ORIGIN + 100 * np.mgrid[:3, :3].reshape(2, -1).T)
    with pytest.raises(qra.QraError, match="anchor"):
        load(text, people="n", keys={"crs": CRS})
    for anchor, distance_m in (("centre", 0), ("south-west", 50 * 2**0.5)):
        population, _ = load(text, people="n", anchor=anchor, keys={"crs": CRS})
        assert abs(centre_of(population)[0] - distance_m) < 0.01


def test_scattered_points_stay_points(load):
    points = (ORIGIN + np.random.default_rng(0).uniform(-900, 900, (300, 2))).round(-1)
    text = "x,y,n\n" + "".join(f"{x},{y},1\n" for x, y in points)
    assert load(text, people="n", keys={"crs": CRS})[0].layer.people.people_at_points.sum() == 300


def test_a_row_of_totals_with_coordinates_is_left_out(load):
    x, y = ORIGIN
    text = f"name,x,y,n\na,{x},{y},3\nb,{x + 10},{y},4\nTotal,{x + 5},{y},7\n"
    population, said = load(text, people="n", keys={"crs": CRS})
    assert (population.people_read, population.people_within_any_reach, "line 4" in said) == (7, 7, True)


def test_a_map_file_of_grid_points_keeps_its_points_until_told(load, tmp_path):
    points = shapely.points(100 * np.mgrid[-5:5, -5:5].reshape(2, -1).T + 50)
    file = write_shapes(tmp_path / "p.gpkg", points, N=[10] * 99 + [-99997])
    population, said = load(file, radius_m=30, people="n")
    assert (population.people_read, population.people_within_any_reach) == (990, 0)
    assert "cell_m: 100" in said
    spread, _ = load(file, radius_m=30, people="n", cell_m=100)
    assert spread.people_within_any_reach == close(1e-3 * np.pi * 30**2, 0.01)


def test_targets_in_a_workbook_a_zip_and_wkt(load, tmp_path):
    x, y = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(*at(10, 0))
    rows = [["Écoles"], [], ["Nom", "Type", "Latitude", "Longitude", "Élèves"]]
    rows += [["A", "lycée", y, x, 1200], ["B", "crèche", y, x + 1e-4, 30], ["C", "lycée", y + 1, x, 500]]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "p.xlsx")
    with zipfile.ZipFile(tmp_path / "p.zip", "w") as archive:
        text = "\n".join(";".join(map(str, row)) for row in rows).replace(".", ",")
        archive.writestr("a.csv", text.encode("cp1252"))
    wkt = "type,WKT,eleves\n" + "".join(f"{row[1]},POINT ({row[3]} {row[2]}),{row[4]}\n" for row in rows[3:])
    for file in ("p.xlsx", "p.zip", wkt):
        population, said = load(file, radius_m=11, people="eleves", where={"type": "lycée"})
        assert (population.people_read, population.people_within_any_reach, said) == (1700, 1200, "")


@pytest.mark.parametrize(("crs", "cell"), [("EPSG:4326", 0.005), ("EPSG:3857", 500), ("ESRI:54009", 400)])
def test_a_density_holds_on_the_ground_in_any_system(load, tmp_path, crs, cell):
    x, y = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform(*ORIGIN)
    write_raster(tmp_path / "swe_pd.tif", np.full((10, 10), 700.0), x - 5 * cell, y + 5 * cell, cell, crs)
    square = write_shapes(tmp_path / "p.gpkg", [shapely.box(-900, -900, 900, 900)], crs, n=[7])
    raster, _ = load("swe_pd.tif", radius_m=500, unit="per_km2")
    polygon, _ = load(square, radius_m=500, people="n", unit="per_ha")
    assert raster.layer.people.areas.density * 1e6 == close(700, 1e-5)
    assert polygon.people_read == close(700 * 1.8**2, 1e-5)
    assert "unit: per_km2" in load("swe_pd.tif")[1]


def vrt(sources, band=""):
    return (
        f'<VRTDataset rasterXSize="4" rasterYSize="2"><SRS>{CRS}</SRS>'
        f"<GeoTransform>{ORIGIN[0]},100,0,{ORIGIN[1]},0,-100</GeoTransform>"
        f'<VRTRasterBand dataType="Float64" band="1" {band}>{sources}</VRTRasterBand></VRTDataset>'
    )


def source(name, column=0, size=2):
    return (
        f'<SimpleSource><SourceFilename relativeToVRT="1">{name}</SourceFilename>'
        '<SrcRect xOff="0" yOff="0" xSize="2" ySize="2"/>'
        f'<DstRect xOff="{column}" yOff="0" xSize="{size}" ySize="2"/></SimpleSource>'
    )


def save(path, driver="GTiff", count=1, tags=None, **more):
    """Four cells of 1, 2, 3 and 4 people, times the band's rank."""
    profile = {"crs": CRS, "transform": rasterio.Affine(100, 0, ORIGIN[0], 0, -100, ORIGIN[1])} | more
    with rasterio.open(path, "w", driver, 2, 2, count, dtype="float32", **profile) as file:
        file.write(np.arange(1, count + 1)[:, None, None] * np.array([[1.0, 2], [3, 4]]))
        if tags:
            file.update_tags(ns="OVERVIEWS", **tags)


def test_rasters_in_every_wrapping(load, tmp_path):
    for name, driver in (("a.img", "HFA"), ("b.bil", "EHdr"), ("c.txt", "AAIGrid"), ("d.bil", "ENVI")):
        save(tmp_path / name, driver)
    save(tmp_path / "e.tif")
    save(tmp_path / "two.tif", count=2)
    save(tmp_path / "world.tif", profile="BASELINE", tfw="YES", nodata=4)  # the rest is in an .aux.xml
    (tmp_path / "bare.grd").write_bytes((tmp_path / "c.txt").read_bytes())
    with zipfile.ZipFile(tmp_path / "p.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "e.tif", "GHS_POP.tif")
        archive.writestr("GHSL_Data_Package.xlsx", "notes")
    with zipfile.ZipFile(tmp_path / "ascii.zip", "w") as archive:
        archive.write(tmp_path / "c.txt", "grids/c.asc")
        archive.write(tmp_path / "c.prj", "grids/C.PRJ")
    (tmp_path / "m.vrt").write_text(vrt(source("e.tif") + source("a.img", 2)))
    save(tmp_path / "masked.tif")
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open(tmp_path / "masked.tif", "r+") as file:
        file.write_mask(np.array([[False, True], [True, True]]))
    before = {*tmp_path.iterdir(), tmp_path / "study.yaml"}
    cases = [(name, {}, 10) for name in ("a.img", "b.bil", "c.txt", "d.bil", "p.zip", "ascii.zip")]
    cases += [("bare.grd", {"crs": CRS}, 10), ("two.tif", {"band": 2}, 20), ("m.vrt", {}, 20)]
    cases += [("e.tif", {"no_data": 4}, 6), ("world.tif", {}, 6), ("masked.tif", {}, 9)]
    for name, keys, total in cases:
        population, _ = load(name, keys=keys)
        assert (population.people_read, population.people_within_any_reach) == (total, close(total, 1e-9)), (
            name
        )
    assert centre_of(load("world.tif")[0])[0] == close(50 * 2**0.5, 1e-6)
    assert set(tmp_path.iterdir()) == before
    with pytest.raises(qra.QraError, match="`band`"):
        load("two.tif")


@pytest.mark.parametrize("no_data", ["-9999", "-3.4028234663852886e+38", "2147483647"])
def test_an_ascii_grid_keeps_its_decimals(load, tmp_path, no_data):
    header = f"ncols 2\nnrows 2\nxllcenter {ORIGIN[0]}\nyllcenter {ORIGIN[1]}\ncellsize 100\n"
    (tmp_path / "p.asc").write_text(f"{header}NODATA_value {no_data}\n1 0.25\n3,5 {no_data}\n")
    assert load("p.asc", keys={"crs": CRS})[0].people_read == 4.75


def test_no_raster_reaches_the_network(load, tmp_path, monkeypatch):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/a.tif"
        remote = vrt(source(f"/vsicurl/{url}"))
        wms = f'<GDAL_WMS><Service name="TiledWMS"><ServerUrl>{url}</ServerUrl></Service></GDAL_WMS>'
        code = "<PixelFunctionLanguage>Python</PixelFunctionLanguage>"
        for name in ("e.tif", "side.tif", "mask.tif"):
            save(tmp_path / name)
        save(tmp_path / "inner.tif", tags={"OVERVIEW_FILE": f"/vsicurl/{url}"})
        refused = {
            "remote.vrt": remote,
            "remote.tif": remote,
            "wms.tif": wms,
            "nested.vrt": vrt(source("remote.tif")),
            "code.vrt": vrt(code + source("e.tif"), 'subClass="VRTDerivedRasterBand"'),
            "system.vrt": vrt(source("e.tif")).replace(CRS, url),
            "resampled.vrt": vrt(source("e.tif", size=4)),
            "spill.img": f"EHFA_HEADER_TAG ExternalRasterDMS /vsicurl/{url}",
        }
        notes = f'<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">/vsicurl/{url}</MDI></Metadata>'
        sidecars = {
            "side.tif.ovr": wms,
            "side.tif.aux.xml": f"<PAMDataset><SRS>{url}</SRS>{notes}</PAMDataset>",
        }
        for name, text in (refused | sidecars | {"mask.tif.msk": wms}).items():
            (tmp_path / name).write_text(text)
        for name in (*refused, "inner.tif", "mask.tif"):
            with pytest.raises(qra.QraError, match=r"GeoTIFF|address|another file"):
                load(name)
        assert load("side.tif")[0].people_read == 10
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_limits_hold_under_a_cap(write, tmp_path):
    def sparse(name, side, cell_m, **layout):
        corner = rasterio.Affine(cell_m, 0, ORIGIN[0] - side * cell_m / 2, 0, -cell_m, ORIGIN[1] + 2000)
        options = {"compress": "deflate", "sparse_ok": True, "bigtiff": "yes"} | layout
        rasterio.open(tmp_path / name, "w", "GTiff", side, side, 1, CRS, corner, "float32", **options).close()

    sparse("fine.tif", 100_000, 0.05, tiled=True, blockxsize=2048, blockysize=2048)
    sparse("strip.tif", 40_000, 100, blockysize=40_000)
    sparse("country.tif", 100_000, 100, tiled=True, blockxsize=1024, blockysize=1024)
    with (tmp_path / "long.asc").open("wb") as file:
        file.write(b"ncols 1\n")
        file.truncate(5_000_000_000)
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w") as archive:
        archive.writestr("a.tif", b"II*\0")
        archive.getinfo("a.tif").file_size = 2_000_000_000
    names = ("fine.tif", "strip.tif", "long.asc", "bomb.zip", "country.tif")
    studies = [
        write(site_study(circle(100), population=[{"name": "p", "file": name}]), f"{name}.yaml")
        for name in names
    ]
    *refused, country = refusals(*studies)
    assert ["limit of" in message for message in refused] == [True] * 4
    assert country == "accepted"


def test_a_damaged_file_gives_a_result_or_our_own_error(load, tmp_path):
    random = np.random.default_rng(8)
    x, y, _ = lattice("hexagons")
    save(tmp_path / "e.tif")
    save(tmp_path / "e.asc", "AAIGrid")
    tables = [
        "id;x;y;n\n" + "".join(f"CRS3007RES100mN6400000E150{i}00;150{i}50;6400050;{i},5\n" for i in range(4)),
        "lon,lat,n\n" + "".join(f"{a:.6f},{b:.6f},5\n" for a, b in zip(x[:40], y[:40], strict=True)),
        f'WKT,n\n"{shapely.box(x[0], y[0], x[20], y[20])}",5\nPOINT ({x[0]} {y[0]}),3\n',
    ]
    files = [(".csv", text.encode(), {"people": "n"}) for text in tables]
    files += [(suffix, (tmp_path / f"e{suffix}").read_bytes(), {}) for suffix in (".tif", ".asc")]
    files += [(".vrt", vrt(source("e.tif")).encode(), {})]
    outcomes = set()
    for suffix, content, keys in files * 15:
        damaged = bytearray(content)
        for place in random.integers(len(content) - 6, size=random.integers(1, 3)):
            damaged[place : place + random.integers(3)] = [random.choice(list(b'09-e.,;"\n \xff'))]
        (tmp_path / f"e2{suffix}").write_bytes(damaged)
        try:
            outcomes.add(
                load(f"e2{suffix}", keys=keys | {"crs": CRS} if suffix == ".asc" else keys)[0].people_read
                >= 0
            )
        except qra.QraError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize(
    ("file", "people", "centre", "total"),
    [
        ("bordeaux/filosofi2015_200m.csv", "Ind", [-0.6, 44.85], 725_084),
        ("bordeaux/filosofi2015_200m_ind.asc", None, [-0.6, 44.85], 725_084),
        ("bordeaux/filosofi2015_200m_ind.tif", None, [-0.6, 44.85], 725_084),
        ("population/wpop_ahrvalley.tif", None, [6.93, 50.46], 191_420),
        ("population/GHS_POP_E2015_R2019A_54009_1K_heidelberg.tif", None, [8.69, 49.4], 150_487),
        ("population/zensus2011_1km_rhein_neckar.csv", "Einwohner", [8.6, 49.45], 1_668_666),
        ("baltimore/census2020_blocks.gpkg", "pop20", [-76.61, 39.29], 585_708),
        ("porto-alegre/population_hex.gpkg", "population", [-51.2, -30.05], 812_935),
        ("porto-alegre/poa_hexgrid.csv", "population", [-51.2, -30.05], 812_935),
    ],
)
def test_real_files_are_read_whole(load, shared, file, people, centre, total):
    keys = {"people": people} if people else {}
    population, _ = load(shared / "data" / file, centre, "EPSG:4326", 60_000 if ".csv" in file else 900, keys)
    assert (population.people_read, population.read_whole_file) == (close(total, 1e-3), True)
    if ".csv" in file:
        assert population.people_within_any_reach == close(total, 1e-3)


@pytest.mark.parametrize(
    ("city", "files"),
    [
        (
            "bordeaux",
            {
                "filosofi2015_200m.csv": "Ind",
                "filosofi2015_200m_ind.tif": None,
                "filosofi2015_200m_ind.asc": None,
            },
        ),
        ("porto-alegre", {"poa_hexgrid.csv": "population", "population_hex.gpkg": "population"}),
    ],
)
def test_one_census_gives_the_same_deaths_in_each_format(run, shared, city, files):
    line = [[-0.62, 44.82], [-0.57, 44.85]] if city == "bordeaux" else [[-51.22, -30.04], [-51.17, -30.06]]
    deaths = []
    for file, people in files.items():
        layer = {"name": "p", "file": str(shared / "data" / city / file)} | (
            {"people": people} if people else {}
        )
        study = road_study(crs="EPSG:4326", population=[layer])
        study["routes"]["a"]["line"] = line
        deaths.append(result(run(study))["expected_deaths_per_year"])
    assert deaths[1:] == [close(deaths[0], 5e-3)] * (len(deaths) - 1)
