"""Risk maps and the PLL map tile by tile: on long routes, on any number of threads, and on a cluster."""

import numba
import numpy as np
import pyproj
import pytest
import rasterio
import shapely

import qra
from qra.analysis import pll_distribution as contributions
from qra.analysis.individual import individual_risk_map, individual_risk_maps
from qra.analysis.societal import societal_risk
from qra.core.cluster import on_cluster
from qra.core.frame import Frame, convert
from qra.risk.individual import contours, grid
from qra.risk.individual.route_field import RouteFields
from qra.risk.pll_map import tiles as pll_tiles
from qra.route.centreline import Centreline
from qra.study.load import load_study
from tests.support.scenes import (
    CRS,
    PER_METRE,
    at,
    circle,
    close,
    ellipse,
    result,
    road,
    road_study,
    write_raster,
    write_rose,
)


def silent(done):
    return None


def origins_of(study):
    return contributions.find_contributions(study, societal_risk(study, study.resolution, silent))


@pytest.fixture
def town(tmp_path):
    people = np.random.default_rng(1).gamma(1, 30, (60, 24))
    layers = [
        {"name": "homes", "file": write_raster(tmp_path / "people.tif", people, *at(-600, 2500), 50)},
        {"name": "school", "at": at(70, 1190), "people": 200},
    ]
    weather = write_rose(tmp_path / "rose.csv", [1, 2, 3, 4])
    routes = {"a": road((0, 0), (100, 900), (0, 2000)), "b": road((-200, 300), (300, 1500))}
    study = road_study(ellipse(400, 100), population=layers, weather=weather, routes=routes)
    return study | {"resolution": {"map_cell_m": 8}}


def test_a_map_has_true_metres_and_north_500_km_from_the_centre(write, tmp_path):
    """There the frame's north is 8° off, and its scale 0.3 %. Distances and bearings are geodesic.

    A circle gives the chord. A cloud 1,000 m by 20 m that blows within 5° of north covers the point
    north of the road's end from half of its width; a north that is 8° off would give all or nothing.
    """
    ends, ground = [[0, 60], [18, 60]], pyproj.Geod(ellps="WGS84")
    line = [ends[0], *map(list, ground.npts(*ends[0], *ends[1], 500)), ends[1]]
    back_deg = ground.inv(*ends[1], *ends[0])[0]
    weather = write_rose(tmp_path / "rose.csv", np.eye(36)[18])

    def mapped(effect, column, row):
        study = road_study(effect, crs="EPSG:4326", routes={"a": road() | {"line": line}}, weather=weather)
        study = load_study(write(study | {"resolution": {"map_cell_m": 20}}))
        column, row = int(column // study.grid.width), int(-row // study.grid.height)
        tile = (row // grid.TILE, column // grid.TILE)
        assert tile in study.tiles["a"]
        raster, _ = individual_risk_map(
            study, study.sources["a"], [tile], silent, RouteFields(study.effects, study.rose)
        )
        centre = study.grid.to_map(np.array([column, row])).tolist()
        return float(raster.tiles[tile][row % grid.TILE, column % grid.TILE]), centre

    foot = ground.fwd(*ends[1], back_deg, 3000)
    risk, centre = mapped(circle(1000), *ground.fwd(*foot[:2], foot[2] + 90, 850)[:2])
    bearing_deg, _, distance_m = ground.inv(*foot[:2], *centre)
    aside_m = distance_m * np.sin(np.radians(bearing_deg - foot[2]))
    # Frame metres would make this 0.8 % less.
    assert risk == close(PER_METRE * 2 * np.sqrt(1000**2 - aside_m**2), 1e-3)

    risk, centre = mapped(ellipse(1000, 20), *ground.fwd(*ends[1], 0, 500)[:2])
    bearing_deg, _, distance_m = ground.inv(*ends[1], *centre)
    # Accidents on the last 200 m, each with the share of the 10° of wind that puts the cloud on the cell.
    offsets = distance_m * np.exp(1j * np.radians(bearing_deg))
    offsets = offsets - np.arange(0.05, 200, 0.1) * np.exp(1j * np.radians(back_deg))
    seen = offsets[:, None] * np.exp(-1j * np.radians(np.arange(-4.99, 5, 0.02)))
    covered = (seen.real / 500 - 1) ** 2 + (seen.imag / 10) ** 2 <= 1
    assert risk == close(PER_METRE * 0.1 * covered.mean(1).sum(), 0.02)


def test_tiles_follow_the_band_and_not_its_box():
    """Against a test of every tile in the box; then a diagonal whose box has 60 million."""
    crs = pyproj.CRS(CRS)
    frame = Frame.around(convert(np.array([at(0, 0)]), crs, pyproj.CRS("OGC:CRS84")))
    ring = shapely.Point(0, 0).buffer(9000).difference(shapely.Point(900, 0).buffer(7500))
    rows, columns = np.mgrid[-5020:-4980, 100:135].reshape(2, -1)
    boxes = shapely.box(columns * 1280 - 40, -rows * 1280 - 1320, columns * 1280 + 1320, -rows * 1280 + 40)
    touched = shapely.intersects(shapely.transform(ring, lambda points: points + at(0, 0)), boxes)
    expected = list(zip(rows[touched].tolist(), columns[touched].tolist(), strict=True))
    assert grid.MapGrid.with_cell(crs, frame, 10).tiles_over(ring) == expected

    band = shapely.LineString([(0, 0), (1e4, 1e4)]).buffer(0.05)
    assert 7812 < len(grid.MapGrid.with_cell(crs, frame, 0.01).tiles_over(band)) < 4 * 7812


@pytest.mark.parametrize("reach_m", [50, 4000])
def test_the_automatic_cell_heeds_all_the_bands(reach_m):
    """100 routes of 100 km. The tiles of one are counted."""
    crs = pyproj.CRS(CRS)
    frame = Frame.around(convert(np.array([at(0, 0)]), crs, pyproj.CRS("OGC:CRS84")))
    band = shapely.LineString([(0, 0), (6e4, 8e4)]).buffer(reach_m)
    alone_m, together_m = (grid.cell_for_bands_m(1, [band] * count) for count in (1, 100))
    assert alone_m == grid.automatic_cell_m(1, band.area) < together_m
    cells = 100 * len(grid.MapGrid.with_cell(crs, frame, together_m).tiles_over(band)) * grid.TILE**2
    assert 0.2 * grid.USUAL_CELLS_IN_ALL < cells < 1.2 * grid.USUAL_CELLS_IN_ALL
    with pytest.raises(qra.QraError, match="cells in all"):
        grid.MapGrid.with_cell(crs, frame, alone_m / 3).tiles_of({str(rank): band for rank in range(100)})


@pytest.mark.usefixtures("blank_figures")
def test_bearers_in_tiles_and_squares_keep_the_sums(run, write, town, monkeypatch, tmp_path):
    """Against the same study in one tile, with every cell apart."""
    whole = origins_of(load_study(write(town)))["a"]
    monkeypatch.setattr(pll_tiles, "PLACES_PER_TILE", 300)
    monkeypatch.setattr(contributions, "MAX_PLACES", 500)
    results = run(town, out=tmp_path / "out")
    found, pll_map = results._run.contributions["a"], result(results)["bearers"]
    assert pll_map["layers"]["homes"]["gathered_in_squares_m"] == 200
    assert (
        "gathered_in_squares_m" not in pll_map["layers"]["school"] and found.pll_maps["school"].is_point.all()
    )
    assert pll_map["expected_deaths_per_year"] == close(whole.mapped_deaths_per_year, 2e-3)
    assert pll_map["people_bearing_half"] == close(whole.people_for_half, 0.01)
    assert pll_map["people_at_risk"] == close(whole.everyone.part_people.sum(), 0.01)
    squares, cells = found.pll_maps["homes"], whole.pll_maps["homes"]
    assert shapely.area(squares.shapes) == close(np.full(len(squares.shapes), 200**2), 1e-9)
    assert shapely.union_all(squares.shapes).area == close(len(squares.shapes) * 200**2, 1e-9)
    within = shapely.contains(squares.shapes[:, None], shapely.centroid(cells.shapes))
    leading = squares.expected_deaths_per_year > 0.01 * whole.mapped_deaths_per_year
    assert squares.people[leading] == close((within @ cells.people)[leading], 1e-9)
    assert squares.expected_deaths_per_year[leading] == close(
        (within @ cells.expected_deaths_per_year)[leading], 0.02
    )
    with rasterio.open(tmp_path / "out/individual-risk/a.tif") as raster:
        assert raster.block_shapes == [(grid.TILE, grid.TILE)] and raster.compression.name == "deflate"


def test_threads_and_a_cluster_give_the_same_digits(write, town, monkeypatch):
    pytest.importorskip("distributed", reason="the cluster extra is not installed")
    monkeypatch.setattr(pll_tiles, "PLACES_PER_TILE", 600)
    monkeypatch.setattr(contours, "EDGES_AT_ONCE", 300)
    site = {"sources": [{"at": at(200, 700), "outcomes_per_year": {"fire": 1e-5}}]}
    study = load_study(write(town | {"installations": {"c": site}, "sums": {"all": ["a", "c"]}}))
    societal = societal_risk(study, study.resolution, silent)

    def digits():
        rasters, levels = individual_risk_maps(study, silent)
        return (
            [risk.tobytes() for raster in rasters.values() for risk in raster.tiles.values()],
            [area.wkb for contour in levels.values() for area in contour.values()],
            [
                found.everyone.part_deaths_per_year.tobytes()
                for found in contributions.find_contributions(study, societal).values()
            ],
        )

    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    alone = digits()
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 3)
    assert digits() == alone
    with on_cluster(None, 1):
        assert digits() == alone


def test_cuts_and_lines_of_a_centreline():
    """By hand: an L of 100 m and 100 m, with a gap from 120 to 130 m."""
    vertices, chainage_m = np.array([[0.0, 0], [100, 0], [100, 100]]), np.array([0.0, 100, 200])
    line = Centreline(vertices, chainage_m, np.array([0.0, 130]), np.array([120.0, 200]), np.array([7, 8]))
    cut = line.cut([150, 50, 50.01, 125, 130.01, -5, 300, 10])
    assert cut.stretch_start_m.tolist() == [0, 10, 50, 130, 150]
    assert cut.stretch_end_m.tolist() == [10, 50, 120, 150, 200]
    assert cut.stretch_piece.tolist() == [7, 7, 7, 8, 8] and [100, 50] in cut.vertices.tolist()
    assert [piece.wkt for piece in line.lines(np.array([0.0, 50, 100]), np.array([100.0, 150, 200]))] == [
        "LINESTRING (0 0, 100 0)",
        "LINESTRING (50 0, 100 0, 100 50)",
        "LINESTRING (100 0, 100 100)",
    ]
