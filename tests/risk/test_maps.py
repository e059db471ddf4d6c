"""The raster and the contours, against closed forms and the exact values at receptors."""

import numpy as np
import pytest
import rasterio
import shapely

from tests.support.scenes import (
    CRS,
    ORIGIN,
    PER_METRE,
    at,
    circle,
    close,
    ellipse,
    result,
    road,
    road_study,
    site_study,
    write_rose,
    write_shapes,
)


@pytest.mark.usefixtures("data_only")
def test_the_raster_follows_the_chord(run, tmp_path):
    """f·2·√(D² − y²) across the middle of the route."""
    run(road_study(), out=tmp_path / "out")
    with rasterio.open(tmp_path / "out/individual-risk/a.tif") as raster:
        assert raster.crs == CRS
        risk = raster.read(1)[raster.index(*at(0, 1000))[0]]
        offset = raster.bounds.left + (np.arange(raster.width) + 0.5) * raster.res[0] - ORIGIN[0]
    assert risk == close(PER_METRE * 2 * np.sqrt(np.maximum(100**2 - offset**2, 0)), 0.02)


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
def test_contours_of_a_site_are_its_circles(run, crs):
    """A level that equals a plateau belongs to it, and no vertex is off its circle."""
    effect = {
        "model": "zones",
        "zones": [{"radius_m": 60, "lethality": 1}, {"radius_m": 200, "lethality": 0.01}],
    }
    study = site_study(effect, frequency=1e-4)
    if crs != CRS:
        study["crs"], study["installations"]["a"]["sources"][0]["at"] = crs, [12, 57.7]
    contours = run(study).contours().to_crs(CRS)
    assert contours.level_per_year.tolist() == [1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
    for area, radius in zip(contours.geometry, [60, 60, 200, 200, 200], strict=True):
        assert len(area.geoms) == 1 and area.is_valid
        assert area.area == close(np.pi * radius**2, 2e-3)
        assert area.length == close(2 * np.pi * radius, 1e-3)  # a staircase would be 5 % longer


def test_contours_of_a_route_lie_where_the_chord_says(run):
    contours = run(road_study(routes={"a": road((0, 0), (0, 5000))})).contours()
    assert contours.level_per_year.tolist() == [1e-6, 1e-7, 1e-8]
    across = shapely.LineString([at(-200, 2500), at(200, 2500)])
    for level, area in zip(contours.level_per_year, contours.geometry, strict=True):
        assert len(area.geoms) == 1 and not area.geoms[0].interiors
        assert area.intersection(across).length == close(
            2 * np.sqrt(100**2 - (level / PER_METRE / 2) ** 2), 2e-3
        )


def test_a_ring_road_leaves_a_hole(run):
    results = run(road_study(routes={"a": road((0, 0), (0, 900), (900, 900), (900, 0), (0, 0))}))
    assert [len(area.geoms[0].interiors) for area in results.contours().geometry] == [1, 1, 1]


@pytest.mark.parametrize("cargoes_vary", [False, True])
@pytest.mark.usefixtures("data_only")
def test_the_raster_agrees_with_receptors(run, tmp_path, cargoes_vary):
    """On a winding route in a lopsided wind, with a traffic mix that may change at every piece."""
    random = np.random.default_rng(3)
    line = np.cumsum(random.uniform((-40, 10), (40, 60), (41, 2)), axis=0)
    counts = random.uniform(0, 3000, (2, 40)) if cargoes_vary else np.full((2, 40), 1000.0)
    file = write_shapes(
        tmp_path / "r.gpkg",
        shapely.linestrings(np.stack([line[:-1], line[1:]], 1)),
        lpg=counts[0],
        gas=counts[1],
    )
    study = road_study(
        routes={"a": road(file=file, vehicles_per_year={"lpg": {"by": "lpg"}, "gas": {"by": "gas"}})},
        weather=write_rose(tmp_path / "rose.csv", random.random(8) ** 2 + 0.05, first_deg=10),
        resolution={"map_cell_m": 4},
    )
    study["effects"]["cloud"], study["cargoes"]["gas"] = ellipse(700, 120, -10), {"outcomes": {"cloud": 0.05}}
    places = (line[random.integers(0, 41, 60)] + random.uniform(-300, 300, (60, 2)) + ORIGIN) // 4 * 4 + 2
    results = run(
        study | {"receptors": {f"r{i}": place for i, place in enumerate(places)}}, out=tmp_path / "out"
    )
    with rasterio.open(tmp_path / "out/individual-risk/a.tif") as raster:
        mapped = np.concatenate(list(raster.sample(places)))
    assert mapped == close(np.array(list(result(results)["individual_risk_per_year"].values())), 0.02)


def test_risk_below_every_level_gives_no_contour(run, tmp_path):
    assert run(site_study(circle(50), frequency=1e-9), out=tmp_path / "out").contours().empty
