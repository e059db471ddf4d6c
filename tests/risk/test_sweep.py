"""Footprints and the polar regridding, against geometry done another way."""

import numpy as np
import pytest
import shapely
from scipy.stats import norm

from qra.effects.probit import Probit
from qra.effects.typed import Zone, Zones
from qra.population.layer import DensityPolygons
from qra.risk.societal.kernels import cell_means
from qra.risk.societal.polar import AreaPopulation, PolarGrid, regrid
from tests.support.scenes import at, close, result, site_study


@pytest.mark.parametrize("seed", range(20))
def test_arcs_agree_with_the_equation_of_each_ellipse(seed):
    random = np.random.default_rng(seed)
    shapes = [(random.uniform(-80, 200), *random.uniform(10, 150, 2)) for _ in range(3)]
    shapes += [(0.0, 40.0, 40.0), (60.0, 30.0, 30.0), (0.0, 20.0, 90.0)]
    zones = [Zone(*shape, *random.random(2)) for shape in shapes]
    footprint = Zones(tuple(zones))
    radii, angles = random.uniform(0, 400, 3000), random.uniform(-np.pi, np.pi, 3000)
    x, y = radii * np.cos(angles), radii * np.sin(angles)
    inside = np.array([((x - centre) / a) ** 2 + (y / b) ** 2 <= 1 for centre, a, b in shapes])

    arcs = footprint.arcs(radii)
    arc = np.arange(3000), (arcs.edges_rad <= angles[:, None]).sum(1) - 1
    assert (arcs.outdoors[arc] == (inside.T * [zone.outdoors for zone in zones]).max(1)).all()
    assert (arcs.indoors[arc] == (inside.T * [zone.indoors for zone in zones]).max(1)).all()
    turn = np.linspace(0, np.pi, 20_000)
    farthest = max(np.hypot(centre + a * np.cos(turn), b * np.sin(turn)).max() for centre, a, b in shapes)
    assert footprint.reach_m == close(farthest, 1e-6)


@pytest.mark.parametrize(
    "shape", [(500, 500, 50), (480, 500, 100), (0, 30, 200), (900, 20, 60), (-50, 80, 10)]
)
def test_cells_hold_the_area_of_an_ellipse(shape):
    """Closed form: π·a·b."""
    footprint = Zones((Zone(*map(float, shape), 1.0, 0.25),))
    radii = np.linspace(0, footprint.reach_m, 30)
    areas = cell_means(footprint, radii, 96).mean(2) @ np.diff(np.pi * radii**2)
    assert areas == close(np.pi * shape[1] * shape[2] * np.array([1, 0.25]), 1e-3)


@pytest.mark.parametrize("place", [(0, 0), (50, 0), (13.7, -41.2), (100, 100), (390, 20)])
def test_regridding_equals_polygon_intersection(place):
    """Expected from GEOS, cell by cell. The places include a vertex, an edge, a hole and the outside."""
    random = np.random.default_rng(1)
    squares = [
        shapely.box(x, y, x + 100, y + 100) for x in range(-300, 300, 100) for y in range(-300, 0, 100)
    ]
    holed = shapely.Point(100, 100).buffer(120, quad_segs=100).difference(shapely.box(70, 70, 130, 130))
    polygons = np.array([*squares, squares[8], squares[8], holed])
    density = random.uniform(0.001, 0.1, len(polygons))
    areas = DensityPolygons.from_polygons(polygons, density)
    grid = PolarGrid.build(np.array([0, 10, 35, 80, 150, 220.0]), 16)
    rings = (areas.vertices, areas.starts, areas.across, areas.circles, areas.density)
    population = AreaPopulation(0.0, *rings, np.arange(len(areas)), np.zeros((0, 2)), np.zeros(0))
    work, turn = np.empty((2, 6, 16)), 0.98 * np.exp(0.4j)
    assert regrid(*map(float, place), turn, population, grid, work)

    corners = np.hypot(1, grid.side_slope) / grid.inverse_depths
    rays = grid.rays @ [1, 1j] / turn
    for ring, wedge in np.ndindex(5, 16):
        outline = corners[[ring, ring + 1, ring + 1, ring]] * rays[[wedge, wedge, wedge + 1, wedge + 1]]
        cell = shapely.Polygon(np.column_stack([outline.imag, outline.real]) + place)
        assert work[1, ring, wedge] == close(
            shapely.area(shapely.intersection(polygons, cell)) @ density, 1e-7
        )


def test_heat_probit_gives_the_published_threshold():
    """Purple Book, second-hand: 1 % at 9.84 kW/m² for 20 s."""
    assert Probit(-36.38, 2.56, 4 / 3).intensity(0.01, 20) == close(9840, 2e-3)


@pytest.mark.parametrize(
    ("keys", "probit_value"),
    [
        # Purple Book example 6.B, second-hand: 21.3 g/m³ of CO for 30 min gives a probit of 5.97.
        (
            {
                "concentration_mg_m3": [21_300] * 2,
                "exposure_s": 1800,
                "probit": {"a": -7.4, "b": 1, "n": 1, "unit": "mg/m3"},
            },
            5.97,
        ),
        # By hand, with the power on the concentration alone: −8.29 + 0.92·ln(400² × 10).
        (
            {
                "concentration_ppm": [400] * 2,
                "exposure_s": 600,
                "probit": {"a": -8.29, "b": 0.92, "n": 2, "unit": "ppm"},
            },
            4.8527,
        ),
        # By hand, in pascals: −77.1 + 6.91·ln(145,000).
        ({"overpressure_kpa": [145] * 2, "probit": {"a": -77.1, "b": 6.91, "n": 1}}, 5.0218),
    ],
)
def test_profiles_reach_the_probit_in_its_own_units(run, keys, probit_value):
    effect = {"model": "profile", "distance_m": [0, 100], **keys}
    results = run(site_study(effect, receptors={"in": at(50, 0), "beyond": at(101, 0)}))
    assert result(results)["individual_risk_per_year"] == close(
        {"in": 1e-5 * norm.cdf(probit_value - 5), "beyond": 0}, 2e-3
    )
    assert any("taken as zero beyond" in warning for warning in results.warnings)
