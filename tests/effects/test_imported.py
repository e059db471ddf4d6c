"""Imported footprints, through the risk calculation's own kernels and against closed forms."""

import numpy as np
import pytest
import rasterio
from scipy.special import erf

from qra.core.errors import QraError
from qra.core.messages import warn_into
from qra.effects.imported.files import read_field
from qra.effects.imported.footprints import Field, imported_footprint
from qra.risk.individual.receptors import risk_at_receptors
from qra.risk.resolution import ring_radii
from qra.risk.societal.kernels import cell_means
from qra.risk.societal.point_targets import TargetsInReach, arc_crossings
from qra.risk.source import Source
from qra.weather.rose_file import read_rose
from tests.support.scenes import close, write_raster, write_rose

HEADER = "downwind_m,crosswind_m,lethality"


def itself(values):
    return values, 0.1 * values, values


def loaded(path, column="lethality", lethality=itself):
    warnings = []
    footprint = imported_footprint(
        read_field(path, column, warn_into(warnings)), lethality, warn_into(warnings)
    )
    return footprint, " ".join(warnings)


def areas(footprint):
    """Outdoors and indoors, on the sweep's coarsest rings."""
    radii_m = ring_radii([footprint], 1)
    return cell_means(footprint, radii_m, 72).mean(2) @ np.diff(np.pi * radii_m**2)


def hill(x, y, centre=(300, 0), sigma=(60, 20)):
    """Its integral is 2π·σx·σy."""
    return np.exp(-(((x - centre[0]) / sigma[0]) ** 2 + ((y - centre[1]) / sigma[1]) ** 2) / 2)


@pytest.fixture
def table(tmp_path):
    def save(*columns, header=HEADER):
        rows = np.column_stack([np.ravel(column) for column in columns])
        np.savetxt(tmp_path / "field.csv", rows, "%.9g", ",", header=header, comments="")
        return tmp_path / "field.csv"

    return save


@pytest.fixture
def risk(tmp_path):
    """The chance of death at places (east, north), in a wind from the west that spans the given angle."""

    def compute(footprint, places, sectors):
        source = Source("a", ("fire",), np.zeros((1, 2)), np.ones(1, complex), np.full((1, 1, 1), 1e-5))
        write_rose(tmp_path / "rose.csv", np.eye(sectors)[0], first_deg=270)
        rose = read_rose(tmp_path / "rose.csv", ["always"], sectors, warn_into([]))
        points = np.array(places, float)
        return risk_at_receptors(source, {"fire": {None: footprint}}, rose, points).killed[:, 0] / 1e-5

    return compute


@pytest.mark.parametrize("layout", ["regular", "irregular", "fan", "half", "scattered"])
def test_a_narrow_plume_kilometres_long_keeps_its_area(table, layout):
    """Closed form: sin²(πx/L) along and Gaussian across, with σ = 2 + x/500, gives √(2π)·σ(L/2)·L/2."""
    x, y = np.meshgrid(np.linspace(0, 8000, 81), np.linspace(-90, 90, 91))
    if layout == "irregular":
        x, y = x**2 / 8000, y * np.abs(y) / 90
    elif layout == "fan":
        y = y * (2 + x / 500) / 18
    elif layout == "half":
        x, y = x[y > 0], y[y > 0] - 1
    elif layout == "scattered":
        x, y = np.random.default_rng(1).uniform((0, -90), (8000, 90), (12_000, 2)).T
    footprint, warnings = loaded(
        table(x, y, np.sin(np.pi * x / 8000) ** 2 * hill(0, y, (0, 0), (1, 2 + x / 500)))
    )
    assert areas(footprint) == close(np.sqrt(2 * np.pi) * 10 * 4000 * np.array([1, 0.1]), 0.01)
    assert ("mirrored" in warnings, "edge" in warnings) == (layout == "half", False)


@pytest.mark.parametrize("seed", range(8))
def test_any_patches_keep_their_area(seed):
    """Closed form: the cells' sum. Sharp patches lie anywhere, upwind and over the accident too."""
    random = np.random.default_rng(seed)
    cell = 10 ** random.uniform(-0.5, 2, 2)
    values = np.zeros((201, 201))
    for corner in random.integers(1, 170, (random.integers(1, 5), 2)):
        size = random.integers(1, 30, 2)
        values[corner[0] : corner[0] + size[0], corner[1] : corner[1] + size[1]] = random.uniform(0.05, 1)
    axes = np.arange(-100, 101) * cell[:, None]
    footprint = imported_footprint(Field("a", values, *axes), itself, pytest.fail)
    assert areas(footprint)[0] == close(values.sum() * cell.prod(), 0.01)
    arcs = footprint.arcs(np.linspace(0, 1.001 * footprint.reach_m, 300))
    assert arcs.outdoors.shape[1] <= 64 and not arcs.outdoors[-1].any()
    assert (np.diff(arcs.edges_rad) >= 0).all() and (np.abs(arcs.edges_rad[:, [0, -1]]) == np.pi).all()
    assert 0 <= arcs.outdoors.min() <= arcs.outdoors.max() <= values.max() * (1 + 1e-12)


def test_more_islands_than_arcs_keep_their_area():
    values = np.pad(np.random.default_rng(0).random((150, 150)) < 0.2, 1) * 1.0
    footprint = imported_footprint(Field("a", values, *[np.arange(152.0) - 70] * 2), itself, pytest.fail)
    assert areas(footprint)[0] == close(values.sum(), 0.01)


@pytest.mark.parametrize("kind", ["table", "tif", "asc"])
def test_left_of_a_west_wind_is_north(table, tmp_path, risk, kind):
    x, y = np.meshgrid(np.arange(2.5, 600, 5), np.arange(297.5, -100, -5))
    values = hill(x, y, (300, 150), (30, 20)).round(7)
    path = table(x, y, values) if kind == "table" else tmp_path / f"field.{kind}"
    if kind == "tif":
        write_raster(path, np.where(values > 0, values, np.nan), 0, 300, 5, None, nodata=np.nan)
    elif kind == "asc":
        header = "ncols 120\nnrows 80\nxllcorner 0\nyllcorner -100\ncellsize 5\nNODATA_value -9999"
        np.savetxt(path, np.where(values > 0, values, -9999), "%.7g", header=header, comments="")
    footprint, warnings = loaded(path)
    assert (areas(footprint)[0], warnings) == (close(2 * np.pi * 30 * 20, 0.01), "")
    places = [(300, 150), (320, 160), (300, -150)]
    assert risk(footprint, places, 360) == close([1, hill(320, 160, (300, 150), (30, 20)), 0], 0.04)
    # Wedges run clockwise, so the left is at the end: atan(150 / 300) is 26.6°.
    assert cell_means(footprint, np.array([0, 330, 340.0, 999]), 72)[0, 1].argmax() == 72 - 5


def test_a_point_target_is_followed_as_the_wind_turns():
    """Geometry: a target due north is left of the wind, in the patch, when the wind heads 26.6° east."""
    x, y = np.meshgrid(np.arange(0.0, 600, 5), np.arange(-100.0, 300, 5), indexing="ij")
    values = hill(x, y, (300, 150), (20, 20))
    footprint = imported_footprint(Field("a", values, x[:, 0], y[0]), itself, pytest.fail)
    first = np.zeros(1, int)
    seen = TargetsInReach(first, np.array([np.hypot(300, 150) + 0j]), first, np.array([[[1.0, 0.0]]]))
    _, heading_deg, _, change, initial = arc_crossings(seen, footprint, (1, 1, 1, 360))
    deaths = (initial.item() + change.cumsum())[:-1] * np.diff(heading_deg)
    assert np.radians(deaths.sum()) == close(np.sqrt(2 * np.pi) * 20 / np.hypot(300, 150), 0.01)
    assert np.average((heading_deg[1:] + heading_deg[:-1]) / 2, weights=deaths) == close(26.565, 0.01)


def test_individual_risk_down_a_plume(table, risk):
    """Closed form: a Gaussian of angle σ in a sector of width w kills σ·√(2π)·erf(w / (σ·√8)) / w."""
    x, y = np.meshgrid(np.linspace(0, 3000, 151), np.linspace(-200, 200, 101))
    values = np.exp(-np.hypot(x, y) / 1000 - (np.arctan2(y, x) / 0.02) ** 2 / 2)
    footprint, warnings = loaded(table(x, y, values), lethality=lambda one: (0.14 * one, 0 * one, one))
    distances_m, width = np.array([700, 1234, 2900]), np.pi / 6
    expected = np.exp(-distances_m / 1000) * 0.02 * np.sqrt(2 * np.pi) * erf(width / 0.02 / 8**0.5) / width
    assert risk(footprint, [(one, 0) for one in distances_m], 12) == close(expected, 0.01)
    assert "still 5.0% at the edge of the data (3,000 m downwind, 0 m" in warnings


def test_distances_alone_give_exact_circles(table, risk):
    """By hand: linear from 50 kPa at 100 m to 0 at 600 m passes 30 kPa at 300 m and 10 kPa at 500 m."""

    def blast(kpa):
        return (kpa > 30) * 1.0, np.where(kpa > 30, 1, 0.025 * (kpa > 10)), (kpa > 30) * 1.0

    footprint, warnings = loaded(
        table([600, 100], [0, 50], header="distance_m,overpressure_kpa"), None, blast
    )
    assert (footprint.turns, footprint.steps_m, warnings) == (False, close([300, 500], 1e-9), "")
    assert areas(footprint) == close(np.pi * np.array([300**2, 300**2 + 0.025 * 400**2]), 1e-9)
    assert risk(footprint, [(0, 20), (-299, 0), (0, 301)], 12) == close([1, 1, 0], 1e-9)


def test_a_table_cut_short_is_warned_of(table):
    footprint, warnings = loaded(table([0, 100], [1, 0.5], header="distance_m,lethality"))
    assert areas(footprint)[0] == close(np.pi * 100**2 * 2 / 3, 1e-3)
    assert "still 50.0% at the edge" in warnings
    x, y = np.random.default_rng(0).uniform((0, -100), (330, 100), (1500, 2)).T
    assert "at the edge" in loaded(table(x, y, hill(x, y)))[1]


def test_only_data_that_hold_the_accident_may_start_lethal(table):
    x, y = np.meshgrid(np.linspace(0, 5000, 51), np.linspace(-100, 100, 21))
    values = hill(x, y, (0, 0), (1000, 10))
    assert loaded(table(x, y, values))[1] == ""
    assert "(50 m downwind" in loaded(table(x + 50, y, values))[1]


def test_a_patch_off_the_axis_is_not_mirrored(table):
    x, y = np.meshgrid(np.arange(0, 600, 10), np.arange(100, 300, 10))
    footprint, warnings = loaded(table(x, y, hill(x, y, (300, 200))))
    assert areas(footprint)[0] == close(2 * np.pi * 60 * 20, 0.01)
    assert "no point near" in warnings


def test_a_harmless_field(table):
    footprint, warnings = loaded(table([0, 9, 0], [-5, 0, 5], [0, 0, 0]))
    assert footprint.reach_m == 0 and "kills nobody" in warnings
    assert not footprint.arcs(np.array([0.0, 3.0])).individual.any()


def test_decimal_commas(tmp_path):
    (tmp_path / "a.csv").write_text("From CFD\nDistance m;Lethality\n0;1\n1,500;0,25\n", "utf-16")
    field = read_field(tmp_path / "a.csv", "lethality", pytest.fail)
    assert (list(field.x_m), list(field.values)) == ([0, 1.5], [1, 0.25])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}\n0,0,1\n5,5,-0.1", "line 3, column lethality"),
        (f"{HEADER}\n0,0,nan", "line 2, column lethality"),
        (f"{HEADER}\n0,0,1e999", "line 2, column lethality"),
        (f"{HEADER}\n0,0,50", "share from 0 to 1"),
        (f"{HEADER}\n0,0,", "empty"),
        (f"{HEADER}\n0,0,1\n0,0,0.5", "line 2 gives another value"),
        (f"{HEADER}\n0,0,1\n5,0,1\n9,0,0", "one line"),
        (f"{HEADER}\n417000,6420000,1", "line 2, column downwind_m"),
        (f"{HEADER}\n41700,64200,1\n41710,64200,1\n41700,64210,1", "far from 0, 0"),
        ("distance_m,lethality\n-5,1\n5,0", "line 2, column distance_m"),
        ("distance_m;lethality\n0;1\n1,500;0", "thousands"),
        ("distance_m;lethality\n0;1\n1.500;0", "thousands"),
        ("distance_m;lethality\n0;0,5\n9;0.4\n1.500;0", "thousands"),
        ("distance_m,crosswind_m,lethality\n0,0,1", "Name the second"),
        ("x,y,lethality\n0,0,1", "must name downwind_m"),
        ("ncols 2\nnrows 2\nxllcorner -1\nyllcorner -1\ncellsize 1\n0 0\n-1 0", "row 2, column 1"),
        ("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\n0 0\n1 0", "does not hold the accident"),
        ("ncols 2\nnrows 2\nxllcorner 900\nyllcorner -5\ncellsize 5\n0 0\n1 0", "does not hold the accident"),
    ],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "field.txt").write_text(text + "\n")
    with pytest.raises(QraError, match=message):
        loaded(tmp_path / "field.txt")


@pytest.mark.parametrize(
    ("value", "crs", "message"),
    [
        (1, "EPSG:2154", "georeferenced"),
        (1, rasterio.CRS.from_wkt('LOCAL_CS["site",UNIT["foot",0.3048]]'), "not in metres"),
        (np.nan, None, "row 1, column 1: nan"),
    ],
)
def test_refused_rasters(tmp_path, value, crs, message):
    write_raster(tmp_path / "a.tif", np.full((4, 4), value), -20, 20, 10, crs)
    with pytest.raises(QraError, match=message):
        loaded(tmp_path / "a.tif")
