"""People are conserved in any coordinate system, and missing data is reported."""

import numpy as np
import pyproj
import pytest
import shapely

from tests.support.scenes import (
    CRS,
    at,
    circle,
    close,
    result,
    road_study,
    site_study,
    write_raster,
    write_shapes,
)


@pytest.mark.parametrize(
    ("crs", "cell"), [(CRS, 37), ("EPSG:4326", 0.001), ("EPSG:3857", 150), ("ESRI:54009", 100)]
)
def test_a_zone_over_a_whole_raster_kills_its_total(run, tmp_path, crs, cell):
    counts = np.random.default_rng(0).integers(0, 90, (9, 7)).astype(float)
    total = counts.sum() - counts[2, 3] - counts[4, 4]
    counts[2, 3], counts[4, 4] = -200, np.nan
    west, north = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform(*at(-200, 300))
    layer = {
        "name": "p",
        "file": write_raster(tmp_path / "p.tif", counts, west, north, cell, crs, nodata=-200),
    }
    found = result(run(site_study(circle(3000), population=[layer])))
    assert found["max_deaths"] == close(total, 1e-6)
    assert found["population"]["p"]["people_within_reach"] == close(total, 1e-6)


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326", "EPSG:3857"])
def test_polygons_of_any_shape_keep_their_people(run, tmp_path, crs):
    shapes = [
        shapely.Point(0, 0).buffer(300, quad_segs=200).difference(shapely.box(-50, -50, 80, 90)),
        shapely.MultiPolygon([shapely.box(400, 0, 450, 50), shapely.box(-600, 0, -400, 300)]),
        shapely.Polygon([(0, 400), (100, 500), (100, 400), (0, 500)]),  # a bow tie, not valid
        shapely.box(500, 500, 500.3, 500.3),
        shapely.MultiPoint([(5, 5), (-700, 5)]),
    ]
    layer = {
        "name": "p",
        "file": write_shapes(tmp_path / "p.gpkg", shapes, crs, n=[1, 20, 300, 4000, 50_000]),
        "people": "n",
    }
    assert result(run(site_study(circle(1000), population=[layer])))["max_deaths"] == close(54_321, 1e-6)


def test_people_are_spread_evenly_over_a_polygon(run, tmp_path):
    """A quarter disc, less the hole, of a square with a hole."""
    shape = shapely.box(0, 0, 500, 500).difference(shapely.box(10, 10, 50, 50))
    layer = {"name": "p", "file": write_shapes(tmp_path / "p.gpkg", [shape], "EPSG:3857"), "people": 1000}
    expected = 1000 * (np.pi * 100**2 / 4 - 1600) / (500**2 - 1600)
    assert result(run(site_study(circle(100), population=[layer])))["max_deaths"] == close(expected, 1e-4)


@pytest.mark.parametrize("kind", ["edge", "no-data", "polygon"])
def test_the_band_outside_the_data_is_measured(run, tmp_path, kind):
    """The data stops 50 m east of the route: a strip, and a circular segment from the two ends."""
    counts = np.ones((160, 61 if kind == "edge" else 120))
    counts[:, 61:] = -1
    layer = {"name": "p", "file": write_raster(tmp_path / "p.tif", counts, *at(-3000, 5000), 50, nodata=-1)}
    if kind == "polygon":
        layer |= {
            "file": write_shapes(tmp_path / "p.gpkg", [shapely.box(-3000, -3000, 50, 5000)]),
            "people": 1,
        }
    results = run(road_study(population=[layer]))
    outside = 50 * 2000 + 100**2 * (np.pi / 3 - np.sqrt(3) / 4)
    share = result(results)["population"]["p"]["band_outside_data"]
    assert share == close(outside / (200 * 2000 + np.pi * 100**2), 0.03)
    assert [f"{share:.1%}" in warning for warning in results.warnings] == [True]
    assert "no population data" in results.conclusion
    assert run(road_study(population=[layer | {"complete": True}])).warnings == []


def test_empty_land_among_the_data_is_not_outside_it(run, tmp_path):
    counts = np.where(np.random.default_rng(0).random((60, 40)) < 0.3, 5, -1)
    layer = {"name": "p", "file": write_raster(tmp_path / "p.tif", counts, *at(-2000, 4000), 100, nodata=-1)}
    assert run(road_study(population=[layer])).warnings == []


def test_features_without_a_number_are_reported(run, tmp_path):
    file = write_shapes(tmp_path / "p.gpkg", shapely.points([(0, 10), (0, 20)]), n=[7, None])
    results = run(site_study(circle(100), population=[{"name": "p", "file": file, "people": "n"}]))
    assert result(results)["max_deaths"] == close(7, 1e-6)
    assert "1 of 2 features" in results.warnings[0]


@pytest.mark.parametrize(
    ("file", "keys", "centre", "total"),
    [
        ("bordeaux/filosofi2015_200m_ind.asc", {}, [-0.6, 44.85], 725_084),
        ("population/wpop_ahrvalley.tif", {}, [6.93, 50.46], 191_420),
        ("population/GHS_POP_E2015_R2019A_54009_1K_heidelberg.tif", {}, [8.69, 49.4], 150_487),
        ("baltimore/census2020_blocks.gpkg", {"people": "pop20"}, [-76.61, 39.29], 585_708),
        ("porto-alegre/population_hex.gpkg", {"people": "population"}, [-51.2, -30.05], 812_935),
    ],
)
def test_real_files_keep_their_stated_totals(run, shared, file, keys, centre, total):
    study = site_study(
        circle(40_000),
        crs="EPSG:4326",
        population=[{"name": "p", "file": str(shared / "data" / file), **keys}],
    )
    study["installations"]["a"]["sources"][0]["at"] = centre
    assert result(run(study))["max_deaths"] == close(total, 1e-5)


def test_a_hole_in_a_file_that_writes_its_zeros_is_outside_the_data(run, tmp_path):
    """600 m of no data across the band."""
    counts = np.ones((60, 40))
    counts[27:33] = -1
    counts[20, 22] = 0
    layer = {"name": "p", "file": write_raster(tmp_path / "p.tif", counts, *at(-2000, 4000), 100, nodata=-1)}
    share = result(run(road_study(population=[layer])))["population"]["p"]["band_outside_data"]
    assert share == close(600 * 200 / (200 * 2000 + np.pi * 100**2), 0.03)


def test_a_census_of_points_should_cover_the_band_even_beside_a_school(run, tmp_path):
    points = np.stack(np.meshgrid(np.arange(-1000, 1001, 50), np.arange(-1000, 1001, 50)), -1).reshape(-1, 2)
    census = {"name": "p", "file": write_shapes(tmp_path / "p.gpkg", shapely.points(points)), "people": 2}
    results = run(road_study(population=[census, {"name": "school", "at": at(0, 5), "people": 1}]))
    assert result(results)["population"]["p"]["band_outside_data"] == close(0.5, 0.03)
