"""A site of many points and sparse effects, against closed forms; and sums of maps."""

import numba
import numpy as np
import pytest
import shapely

from qra.analysis.individual import at_receptors, individual_risk_maps
from qra.analysis.societal import societal_risk_to
from qra.population.layer import DensityPolygons, Layer, People
from qra.risk.resolution import FINEST_GRID_FACTOR
from qra.study.load import load_study
from tests.support.scenes import (
    CRS,
    ORIGIN,
    PER_METRE,
    at,
    circle,
    close,
    ellipse,
    road_study,
    site_study,
    write_rose,
)

DENSITY_PER_M2 = 0.0025
WIND_FROM = np.array([5.0, 1, 0, 2, 3, 1, 4, 2])  # eight sectors, the first centred on north
CONVERGENCE_PER_M = np.tan(np.radians(57.72)) / 6.393e6  # of grid north, east of the central meridian
PIPE = [(3.0 * step, 0.0) for step in range(60)]
BUND = [(-150.0 + 5 * east, 80.0 + 5 * north) for east in range(6) for north in range(6)]
# Length and width of an ellipse that starts at the accident; or a circle's radius.
SHAPES = {"jet": (40, 10), "cloud": (420, 90), "pool": 55, "flash": (130, 50), "ball": 310, "spill": 12}
# The pool and the flash are shared by pieces of equipment, in different proportions.
ROWS = (
    [(place, {"jet": 1e-6, "cloud": 2e-8, "pool": 1e-7}) for place in PIPE]
    + [(place, {"pool": 2e-6, "flash": 3e-7}) for place in BUND]
    + [((60.0, -120.0), {"ball": 1e-6, "flash": 4e-6, "spill": 1e-4})]
)
PLACES = np.array([place for place, _ in ROWS])
FREQUENCY = np.array([[outcomes.get(name, 0) for name in SHAPES] for _, outcomes in ROWS])
RECEPTORS = np.array([(20, 14), (-110, 130), (300, 210), (61, -125), (5000, 0)], float)


def silent(done):
    pass


@pytest.fixture
def study(write, tmp_path):
    effects = {
        name: ellipse(*size) if isinstance(size, tuple) else circle(size) for name, size in SHAPES.items()
    }
    sources = [{"at": at(*place), "outcomes_per_year": outcomes} for place, outcomes in ROWS]
    typed = {
        "format": 1,
        "crs": CRS,
        "effects": effects,
        "installations": {"a": {"sources": sources}},
        "weather": write_rose(tmp_path / "rose.csv", WIND_FROM),
        "receptors": {f"r{rank}": at(*place) for rank, place in enumerate(RECEPTORS)},
        "resolution": {"map_cell_m": 5},
    }
    return load_study(write(typed))


def chance_of_death(size, places):
    """(places, rows). At r, an ellipse covers ±φ, where (r·cos φ − a)²/a² + (r·sin φ)²/b² = 1."""
    east, north = (places[:, None] - PLACES).transpose(2, 0, 1)
    distance = np.hypot(east, north)
    if not isinstance(size, tuple):
        return 1.0 * (distance <= size)
    a, b = np.array(size) / 2
    square = distance * (1 / b**2 - 1 / a**2)
    half_deg = np.degrees(
        np.arccos(((np.sqrt(a**-2 + square * distance / b**2) - 1 / a) / square).clip(max=1))
    )
    edges_deg, gathered = np.arange(25) * 45 - 382.5, np.append(0, np.tile(WIND_FROM, 3).cumsum())
    upwind_deg = np.degrees(np.arctan2(east, north) + PLACES[:, 0] * CONVERGENCE_PER_M) + 180
    ends = [np.interp(upwind_deg + side * half_deg, edges_deg, gathered) for side in (-1, 1)]
    return (ends[1] - ends[0]) / WIND_FROM.sum()


def risk_by_row(places):
    return np.stack([chance_of_death(size, places) for size in SHAPES.values()], axis=-1) * FREQUENCY


def in_frame(study, shape):
    return shapely.transform(shape, lambda points: study.grid.frame.place(points + ORIGIN, study.grid.crs))


def swept(study, *people):
    layers = [Layer("people", group, np.ones(1), np.zeros(1)) for group in people]
    return societal_risk_to(study, study.sources["a"], layers, study.resolution)


def test_deaths_are_density_times_area(study):
    """For each row and effect, and as the steps of the F-N curve."""
    deaths = (
        DENSITY_PER_M2
        * np.pi
        * np.array(
            [size[0] * size[1] / 4 if isinstance(size, tuple) else size**2 for size in SHAPES.values()]
        )
    )
    societal = swept(study, People(DENSITY_PER_M2))
    assert min(group.grid_factor for group in societal.groups) == 1  # or this site would not be a large one
    assert societal.risk.expected_deaths_per_year == close(FREQUENCY * deaths, 1e-3)
    assert societal.risk.max_deaths == close((FREQUENCY > 0) * deaths, 1e-3)
    steps = [FREQUENCY[:, deaths >= killed].sum() for killed in deaths]
    assert societal.risk.total.at_least(0.98 * deaths) == close(steps, 1e-5)


def test_expected_deaths_are_people_times_individual_risk(study):
    """A block, by the midpoint rule on the closed form, and a point target."""
    block = DensityPolygons.from_polygons(
        np.array([in_frame(study, shapely.box(200, 40, 320, 160))]), np.array([0.02])
    )
    target = People(points=study.receptors["r1"][None], people_at_points=np.array([3.0]))
    middles = np.stack(np.meshgrid(np.arange(201, 320, 2.0), np.arange(41, 160, 2.0)), -1).reshape(-1, 2)
    expected = 4 * 0.02 * risk_by_row(middles).sum() + 3 * risk_by_row(RECEPTORS[1:2]).sum()
    societal = swept(study, People(areas=block), target)
    assert societal.risk.total.expected_deaths_per_year == close(expected, 5e-3)
    (deadliest,) = (group for group in societal.groups if group.cases[0].effect == "ball")
    assert deadliest.grid_factor == FINEST_GRID_FACTOR


def test_a_clockwise_ring_takes_people_out(study):
    """A ring around the pools leaves them nobody, and one inside the ball takes out its own area."""
    for fence, column, area_m2 in (
        (shapely.box(-300, -300, 300, 300), "pool", 0),
        (shapely.box(0, -200, 100, 0), "ball", np.pi * 310**2 - 100 * 200),
    ):
        ring = shapely.get_coordinates(shapely.orient_polygons(in_frame(study, fence), exterior_cw=True))
        hole = DensityPolygons(ring, np.array([0, 5]), np.array([DENSITY_PER_M2]))
        most = swept(study, People(DENSITY_PER_M2, hole)).risk.max_deaths[:, list(SHAPES).index(column)]
        assert most.max() == close(DENSITY_PER_M2 * area_m2, 1e-4)


def test_no_layer_gives_no_deaths(study):
    assert not swept(study).risk.total.sums.any()


def test_a_frequency_where_nothing_was_swept_is_refused(study):
    with pytest.raises(ValueError, match="had none when it was swept"):
        swept(study, People(DENSITY_PER_M2)).consequences.risk(study.sources["a"].frequency_per_year + 1e-9)


def test_receptors_by_row_and_effect(study):
    found, expected = at_receptors(study, study.resolution)["a"], risk_by_row(RECEPTORS)
    assert np.array([by_row.toarray() for by_row in found.killed_by_row]) == close(expected, 1e-3)
    assert found.killed == close(expected.sum(1), 1e-5)


def test_the_raster_follows_the_closed_form(study):
    """In every seventh cell, but for those on an edge, where half a metre moves the risk by over 5 %."""
    raster = individual_risk_maps(study, silent)[0]["a"]
    down, across = (axis.ravel() for axis in np.mgrid[0:128:7, 0:128:7])
    nodes = np.vstack(
        [np.column_stack([128 * column + across, 128 * row + down]) for row, column in raster.tiles]
    )
    mapped = np.concatenate([risk[down, across] for risk in raster.tiles.values()])
    places = study.grid.to_map(nodes) - ORIGIN
    expected, *around = (risk_by_row(places + shift).sum((1, 2)) for shift in (0, (0.5, 0), (0, 0.5), -0.35))
    smooth = (np.abs(around - expected) <= 0.05 * expected).all(0)
    smooth &= expected > 0
    assert smooth.sum() > 400
    assert mapped[smooth] == close(expected[smooth], 0.02)
    stray = places[(mapped > 0) & (expected == 0)]  # must be within a cell of some risk
    assert sum(risk_by_row(stray + shift).sum((1, 2)) for shift in ((5, 0), (-5, 0), (0, 5), (0, -5))).all()


def test_threads_change_nothing(study, monkeypatch):
    found = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        block = DensityPolygons.from_polygons(
            np.array([in_frame(study, shapely.box(90, 9, 320, 160))]), np.array([0.02])
        )
        tiles = individual_risk_maps(study, silent)[0]["a"].tiles
        found.append([swept(study, People(areas=block)).risk.total.sums, *tiles.values()])
    assert all(np.array_equal(*pair) for pair in zip(*found, strict=True))


@pytest.fixture
def mixed(write):
    site = site_study(circle(100), frequency=6e-7)["installations"]["a"]
    site["sources"][0]["at"] = at(50, 1000)
    return load_study(
        write(road_study(installations={"b": site}, sums={"all": ["a", "b"]}, resolution={"map_cell_m": 4}))
    )


def test_a_route_and_a_site_add_up(mixed):
    """The route gives f·2·√(D² − y²), and the site 6e-7 from y = −50 to 150 m."""
    rasters, contours = individual_risk_maps(mixed, silent)
    totals = {
        name: sum(risk.sum(dtype=float) for risk in raster.tiles.values()) for name, raster in rasters.items()
    }
    assert totals["all"] == close(totals["a"] + totals["b"], 1e-6)
    west_m, east_m = (np.sqrt(100**2 - (left / PER_METRE / 2) ** 2) for left in (1e-6, 4e-7))
    across = shapely.LineString([at(-300, 1000), at(300, 1000)])
    assert contours["all"][1e-6].intersection(across).length == close(west_m + east_m, 2e-3)
    assert contours["all"][1e-7].intersection(across).length == close(99.87 + 150, 2e-3)
