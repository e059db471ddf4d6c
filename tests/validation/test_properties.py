"""Seeded random scenes, and what must hold for every one of them."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numba
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from scipy.stats import qmc

from tests.support.scenes import at_least, close, result, write_rose

SEEDS = range(4)
LEVELS = [0.1, 1, 2, 5, 10, 20, 50, 100, 200]
PERIODS = {"day": 0.4, "night": 0.6}


@dataclass(frozen=True)
class Scene:
    """A crooked route through blocks of people, past a school and a fair, with three kinds of effect."""

    seed: int
    turn_deg: float = 0  # clockwise, wind included
    centre: tuple = (12, 57.7)
    reverse: bool = False
    pieces: int = 1
    traffic: float = 1000
    sheltered: bool = True

    def place(self, points):
        """Lay metres east and north on the ellipsoid, around the scene's centre."""
        east, north = np.transpose(points)
        bearing, centre = (
            np.degrees(np.arctan2(east, north)) + self.turn_deg,
            np.tile(self.centre, (len(east), 1)),
        )
        return np.column_stack(pyproj.Geod(ellps="WGS84").fwd(*centre.T, bearing, np.hypot(east, north))[:2])

    def draw(self):
        random = np.random.default_rng(self.seed)
        line = np.cumsum(random.uniform((-150, 150), (150, 400), (6, 2)), axis=0) - (0, 900)
        blocks = shapely.get_parts(
            shapely.voronoi_polygons(shapely.multipoints(random.uniform(-1400, 1400, (250, 2))))
        )
        blocks = shapely.intersection(blocks, shapely.box(-1500, -1500, 1500, 1500))
        people = shapely.area(blocks) * random.lognormal(-6, 1, len(blocks))
        spots = line[[2, 3]] + random.uniform(-70, 70, (2, 2))
        return line, blocks, people, spots, random.random((2, 2, 12)) ** 3, random.uniform(0.7, 1.3, 4)

    def study(self, folder):
        line, blocks, people, spots, wind, size = self.draw()
        line = line[::-1] if self.reverse else line
        # Cuts fall within edges, and the pieces are stored out of order.
        cuts = np.unique(np.append(np.arange(6), np.linspace(0, 5, self.pieces + 1)))
        points = np.column_stack([np.interp(cuts, np.arange(6), axis) for axis in line.T])
        parts = (
            shapely.linestrings(np.stack([points[:-1], points[1:]], 1))
            if self.pieces > 1
            else shapely.linestrings([line])
        )
        parts = parts[np.random.default_rng(0).permutation(len(parts))]
        files = {}
        for name, shapes, columns in (("route", parts, {}), ("blocks", blocks, {"people": people})):
            files[name] = f"{name}.gpkg"
            gpd.GeoDataFrame(columns, geometry=shapely.transform(shapes, self.place), crs=4326).to_file(
                folder / files[name]
            )
        school, fair = self.place(spots)
        shelter = (
            {"presence": {"day": 0.6, "night": 1}, "indoors": {"day": 0.8, "night": 0.95}}
            if self.sheltered
            else {}
        )
        cloud = {
            name: [
                {
                    "length_m": 150 * scale,
                    "width_m": 40 * scale,
                    "offset_m": -10,
                    "lethality": 0.9,
                    "indoor_lethality": 0.2,
                },
                {
                    "length_m": 320 * scale,
                    "width_m": 90 * scale,
                    "offset_m": -10,
                    "lethality": 0.1,
                    "indoor_lethality": 0,
                },
            ]
            for name, scale in (("D5", size[0]), ("F2", 1.6 * size[1]))
        }
        heat = {
            "distance_m": np.array([0, 25, 50, 90]) * size[3],
            "heat_flux_kw_m2": [60, 40, 15, 4],
            "exposure_s": 20,
        }
        return {
            "format": 1,
            "crs": "EPSG:4326",
            "periods": PERIODS,
            "weather": write_rose(
                folder / "rose.csv", wind, self.turn_deg, (("D", 5), ("F", 2)), list(PERIODS)
            ),
            "population": [
                {"name": "residents", "file": files["blocks"], "people": "people", **shelter},
                {"name": "school", "at": school, "people": 120, **shelter},
                {"name": "fair", "at": fair, "people": 300, "time_share": 0.1},
            ],
            "effects": {
                "cloud": {"model": "zones", "by_weather": cloud},
                "fireball": {"model": "zones", "zones": [{"radius_m": 110 * size[2], "lethality": 0.7}]},
                "pool": {
                    "model": "profile",
                    **heat,
                    "probit": {"a": -36.38, "b": 2.56, "n": 4 / 3},
                    "indoor_factor": 0.1,
                },
            },
            "cargoes": {"mixed": {"outcomes": {"cloud": 0.02, "fireball": 0.004, "pool": 0.03}}},
            "routes": {
                "a": {
                    "file": files["route"],
                    "accidents_per_vehicle_km": 1e-6,
                    "vehicles_per_year": {"mixed": self.traffic},
                }
            },
            "receptors": {"school": school, "fair": fair},
            "decision": {"criteria": ["netherlands-routes"]},
        }


@pytest.fixture
def compute(run, tmp_path):
    return lambda scene, **options: run(scene.study(tmp_path), **options)


def figures(results):
    found = result(results)
    return [
        found["length_m"],
        found["expected_deaths_per_year"],
        found["max_deaths"],
        found["risk_averse_measure"],
        found["worst_kilometre"]["expected_deaths_per_year"],
        *found["individual_risk_per_year"].values(),
        *(at_least(results, deaths) for deaths in LEVELS),
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_moving_rotating_reversing_or_splitting_changes_nothing(compute, seed):
    random, scene = np.random.default_rng(100 + seed), Scene(seed)
    expected = figures(compute(scene))
    for change in (
        {"centre": (random.uniform(-170, 170), random.uniform(-60, 60))},
        {"turn_deg": random.uniform(0, 360)},
        {"reverse": True},
        {"pieces": int(random.integers(7, 30))},
    ):
        assert figures(compute(replace(scene, **change))) == close(expected, 1e-3), change


@pytest.mark.parametrize("seed", SEEDS)
def test_a_route_cut_in_two_routes_adds_up(run, tmp_path, seed):
    scene = Scene(seed)
    study, line = scene.study(tmp_path), scene.place(scene.draw()[0])
    traffic = {key: value for key, value in study["routes"]["a"].items() if key != "file"}
    study["routes"] |= {"first": {"line": line[:3], **traffic}, "second": {"line": line[2:], **traffic}}
    results = run(study)
    whole, *halves = (result(results, name)["expected_deaths_per_year"] for name in study["routes"])
    assert sum(halves) == close(whole, 2e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_doubling_traffic_doubles_frequencies_and_not_deaths(compute, seed):
    single, double = (compute(Scene(seed, traffic=traffic)) for traffic in (1000, 2000))
    assert double.fn().deaths.to_numpy() == close(single.fn().deaths.to_numpy(), 1e-12)
    assert double.fn().frequency_per_year.to_numpy() == close(
        2 * single.fn().frequency_per_year.to_numpy(), 1e-12
    )
    assert result(double)["max_deaths"] == result(single)["max_deaths"]


@pytest.mark.parametrize("seed", SEEDS)
def test_curves_never_rise_and_their_parts_add_up(compute, seed):
    results = compute(Scene(seed))
    outcomes, total = results.fn("outcome").groupby("outcome"), result(results)["expected_deaths_per_year"]
    for curve in (results.fn(), results.fn("worst-kilometre"), *(one for _, one in outcomes)):
        assert len(curve) > 10
        assert (np.diff(curve.deaths) > 0).all() and (np.diff(curve.frequency_per_year) <= 0).all()
    for deaths in LEVELS:
        parts = [
            one.frequency_per_year[one.deaths >= deaths].to_numpy().max(initial=0) for _, one in outcomes
        ]
        assert sum(parts) == close(at_least(results, deaths), 1e-4)
    curve = results.fn()
    assert np.diff(curve.deaths, prepend=0) @ curve.frequency_per_year == close(total, 1e-3)
    assert results.segments().expected_deaths_per_year.sum() == close(total, 1e-9)
    assert results.outcomes().expected_deaths_per_year.sum() == close(total, 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.usefixtures("data_only")
def test_expected_deaths_are_the_integral_of_population_times_individual_risk(run, tmp_path, seed):
    """The raster and the sweep share no sampling of the population, the route or the wind."""
    scene = Scene(seed, sheltered=False)
    found = result(run(scene.study(tmp_path), out=tmp_path / "out"))
    _, blocks, people, *_ = scene.draw()
    with rasterio.open(tmp_path / "out/individual-risk/a.tif") as raster:
        samples = qmc.Sobol(2, seed=0).random(2**19) * 3000 - 1500  # a lattice would beat with the cells
        row, column = np.array(rasterio.transform.rowcol(raster.transform, *scene.place(samples).T)) + 1
        risk = np.pad(raster.read(1), 1)[row.clip(0, raster.height + 1), column.clip(0, raster.width + 1)]
    block, sample = shapely.STRtree(shapely.points(samples)).query(blocks, predicate="contains")
    spread = 3000**2 / len(samples) * risk[sample] @ (people / shapely.area(blocks))[block]
    at_points = found["individual_risk_per_year"]
    assert found["expected_deaths_per_year"] == close(
        spread + 120 * at_points["school"] + 30 * at_points["fair"], 3e-3
    )


def test_the_number_of_threads_changes_no_digit(compute, monkeypatch):
    tables = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results = compute(Scene(0))
        tables.append((results.fn().to_csv(), results.contours().to_json()))
    assert tables[0] == tables[1]


def test_the_convergence_check_tells_a_coarse_step_from_a_fine_one(run, tmp_path):
    study = Scene(0).study(tmp_path)
    del study["population"][1:]
    fine, coarse = run(study, convergence=True), run(study, convergence=True, step_m=800)
    assert not any("convergence" in warning for warning in fine.warnings)
    assert any("expected deaths of 'a' moves" in warning for warning in coarse.warnings)
    deaths = [result(one)["expected_deaths_per_year"] for one in (coarse, run(study, step_m=400))]
    reported = coarse.summary()["convergence"]["relative_changes"]["a"]["expected_deaths"]
    assert reported == close(np.ptp(deaths) / max(deaths), 0.05)
