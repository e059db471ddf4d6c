"""Invented studies of any size: winding routes over a 100 m grid of towns and countryside.

The people are a fixed function of the place, so a long route meets the same kind of country as a
short one. The zones, rates and traffic are test values, not findings.
"""

import itertools
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import rasterio
import rasterio.windows
import shapely

from qra.core.arrays import Floats

CRS = "EPSG:3035"  # equal-area, so that people per cell are a density
CENTRE_M = np.array([4_321_000.0, 3_000_000.0])
CELL_M, BLOCK_CELLS = 100.0, 256
BLOCK_M = CELL_M * BLOCK_CELLS
CORRIDOR_M = 12_000.0  # each side of a route: three times the longest cloud
VERTEX_STEP_M = 100.0
BENDS = ((25_000.0, 0.35), (5_000.0, 0.2))  # wavelength in metres, and swing in radians
TOWNS_PER_BLOCK, MEDIAN_TOWN_PEOPLE, LARGEST_TOWN_PEOPLE = 20, 1200, 300_000
TOWN_CENTRE_PEOPLE_PER_M2 = 0.005
FARM_SHARE, PEOPLE_PER_FARM = 0.06, 4  # of the cells
MIN_PEOPLE = 0.05  # in a cell, where none is to be empty
NO_DATA = -1.0
SEED = 2024
VEHICLES_PER_YEAR = {"petrol": 15000, "lpg": 2500, "ammonia": 300, "chlorine": 60}
# Stability, wind speed in m/s, share by day and by night, a cloud's relative length, its width over length.
WEATHER = (
    ("B", 3, 0.25, 0.0, 0.25, 0.4),
    ("D", 1.5, 0.1, 0.1, 0.6, 0.3),
    ("D", 5, 0.4, 0.3, 0.4, 0.2),
    ("D", 9, 0.25, 0.15, 0.3, 0.15),
    ("E", 5, 0.0, 0.15, 0.5, 0.16),
    ("F", 1.5, 0.0, 0.3, 1.0, 0.22),
)
LONGEST_CLOUD_M = {"ammonia-leak": 500, "ammonia-cloud": 1200, "chlorine-leak": 2000, "chlorine-cloud": 4000}
CLOUD_ZONES = ((0.25, 0.9), (0.5, 0.45), (0.75, 0.12), (1.0, 0.02))  # share of the length, and lethality


def diagonal_study(folder: Path, length_km: float) -> Path:
    """Write one route from south-west to north-east, with all its files, and return the study's path."""
    line = _winding(length_km * 1000) * np.exp(1j * np.pi / 4)
    return _write_study(folder, f"A diagonal of {length_km:g} km", {"diagonal": [line]})


def network_study(
    folder: Path, length_km: float, link_km: float = 100, as_one_route: bool = False, every_cell: bool = False
) -> Path:
    """Write links of about `link_km` that form a square lattice: each a route, or all pieces of one.

    With `every_cell`, no cell is empty, as in a modelled grid; otherwise about one in seven is inhabited.
    """
    count = max(1, round(length_km / link_km))
    link = _winding(length_km * 1000 / count)
    spacing_m = link[-1].real
    side = next(nodes for nodes in itertools.count(2) if 2 * nodes * (nodes - 1) >= count)
    links = [
        spacing_m * complex(column, row) + link * direction
        for row, column in np.ndindex(side, side)
        for direction, rank in ((1, column), (1j, row))
        if rank + 1 < side
    ][:count]
    routes = {"network": links} if as_one_route else {f"link-{n:03}": [one] for n, one in enumerate(links, 1)}
    return _write_study(folder, f"A network of {length_km:g} km", routes, MIN_PEOPLE * every_cell)


def _winding(length_m: float) -> np.ndarray:
    """Vertices `east + i·north` of a line of that length, from the origin to a point due east."""
    steps = math.ceil(length_m / VERTEX_STEP_M)
    along_m = (np.arange(steps) + 0.5) * length_m / steps
    heading = sum(swing * np.cos(2 * np.pi * along_m / wavelength_m) for wavelength_m, swing in BENDS)
    line = np.append(0, np.cumsum(np.exp(1j * heading))) * length_m / steps
    return line * np.exp(-1j * np.angle(line[-1]))


def _write_study(
    folder: Path, title: str, routes: Mapping[str, Sequence[np.ndarray]], fewest_people: float = 0.0
) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    names = [name for name, pieces in routes.items() for _ in pieces]
    lines = [np.column_stack([one.real, one.imag]) for pieces in routes.values() for one in pieces]
    vertices = np.concatenate(lines)
    lines = [(line - (vertices.min(0) + vertices.max(0)) / 2 + CENTRE_M).round(2) for line in lines]
    _write_people(folder / "people.tif", lines, fewest_people)
    _write_rose(folder / "rose.csv")
    # One file a route: a shared one would be read whole for each.
    for name in routes:
        _write_lines(
            folder / f"{name}.geojson", [one for own, one in zip(names, lines, strict=True) if own == name]
        )
    study = {
        "format": 1,
        "title": title,
        "crs": CRS,
        "periods": {"day": 0.45, "night": 0.55},
        "weather": {"rose": "rose.csv"},
        "population": [
            {
                "name": "residents",
                "file": "people.tif",
                "presence": {"day": 0.7, "night": 1},
                "indoors": {"day": 0.9, "night": 0.99},
            }
        ],
        "effects": _effects(),
        "cargoes": {
            "petrol": {"outcomes": {"pool-fire": 0.005}},
            "lpg": {"outcomes": {"fireball": 0.001, "explosion": 0.0003, "flash-fire": 0.0005}},
            "ammonia": {"outcomes": {"ammonia-cloud": 0.001, "ammonia-leak": 0.003}},
            "chlorine": {"outcomes": {"chlorine-cloud": 0.001, "chlorine-leak": 0.003}},
        },
        "routes": {
            name: {
                "file": f"{name}.geojson",
                "accidents_per_vehicle_km": 0.0000005,
                "vehicles_per_year": VEHICLES_PER_YEAR,
                "traffic_share": {"day": 0.75, "night": 0.25},
            }
            for name in routes
        },
    }
    path = folder / "study.yaml"
    path.write_text(json.dumps(study, indent=1), encoding="utf-8")  # JSON is YAML
    return path


def _effects() -> dict[str, dict]:
    def circles(*zones: tuple[float, float, float]) -> dict:
        keys = ("radius_m", "lethality", "indoor_lethality")
        return {"model": "zones", "zones": [dict(zip(keys, zone, strict=True)) for zone in zones]}

    def clouds(longest_m: float, zones: Sequence[tuple[float, float]], indoor_share: float) -> dict:
        by_weather = {
            f"{stability}{speed_m_s:g}": [
                {
                    "length_m": round(longest_m * stretch * share, 1),
                    "width_m": round(longest_m * stretch * share * slenderness, 1),
                    "offset_m": round(-0.025 * longest_m * stretch, 1),
                    "lethality": lethality,
                    "indoor_lethality": round(lethality * indoor_share, 6),
                }
                for share, lethality in zones
            ]
            for stability, speed_m_s, _, _, stretch, slenderness in WEATHER
        }
        return {"model": "zones", "by_weather": by_weather}

    return {
        "pool-fire": circles((25, 1, 0.1), (45, 0.2, 0.02)),
        "explosion": circles((60, 1, 1), (130, 0, 0.025)),
        "fireball": circles((90, 1, 1), (170, 0.4, 0), (250, 0.04, 0)),
        "flash-fire": clouds(400, [(1, 1)], 1),
        **{name: clouds(length_m, CLOUD_ZONES, 0.1) for name, length_m in LONGEST_CLOUD_M.items()},
    }


def _write_rose(path: Path) -> None:
    """Twelve sectors, with a prevailing wind from the west-south-west."""
    rows = ["period,stability,wind_speed_m_s,wind_from_deg,probability"]
    for stability, speed_m_s, day, night, _, _ in WEATHER:
        for (period, share), from_deg in itertools.product(
            (("day", day), ("night", night)), range(0, 360, 30)
        ):
            probability = share * (1 + 0.6 * math.cos(math.radians(from_deg - 240))) / 12
            rows.append(f"{period},{stability},{speed_m_s:g},{from_deg},{probability:.8f}")
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")


def _write_lines(path: Path, lines: Sequence[Floats]) -> None:
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": one.tolist()}}
        for one in lines
    ]
    system = {"type": "name", "properties": {"name": CRS}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": system, "features": features}))


def _write_people(path: Path, lines: Sequence[Floats], fewest_people: float) -> None:
    """The raster spans the whole bounding box, but stores only the blocks near a route."""
    routes = shapely.MultiLineString(list(lines))
    shapely.prepare(routes)
    west, south = np.floor((np.array(routes.bounds[:2]) - CORRIDOR_M) / BLOCK_M).astype(int).tolist()
    east, north = np.ceil((np.array(routes.bounds[2:]) + CORRIDOR_M) / BLOCK_M).astype(int).tolist()
    profile = {
        "width": (east - west) * BLOCK_CELLS,
        "height": (north - south) * BLOCK_CELLS,
        "transform": rasterio.Affine(CELL_M, 0, west * BLOCK_M, 0, -CELL_M, north * BLOCK_M),
        "blockxsize": BLOCK_CELLS,
        "blockysize": BLOCK_CELLS,
    }
    storage = {"tiled": True, "sparse_ok": True, "compress": "deflate", "zlevel": 1, "nodata": NO_DATA}
    with rasterio.open(path, "w", "GTiff", count=1, dtype="float32", crs=CRS, **profile, **storage) as raster:
        for y, x in itertools.product(range(north - 1, south - 1, -1), range(west, east)):
            if shapely.dwithin(routes, shapely.box(*np.array([x, y, x + 1, y + 1]) * BLOCK_M), CORRIDOR_M):
                corner = (x - west) * BLOCK_CELLS, (north - 1 - y) * BLOCK_CELLS
                window = rasterio.windows.Window(*corner, BLOCK_CELLS, BLOCK_CELLS)
                people = np.maximum(_people_in_block(x, y), fewest_people)
                raster.write(people[::-1].astype(np.float32), 1, window=window)


def _people_in_block(x: int, y: int) -> Floats:
    """Whole people per cell, with rows from the south. The towns of the blocks around spill over."""
    towns = np.concatenate([_towns(x + east, y + north) for east in (-1, 0, 1) for north in (-1, 0, 1)])
    east_m, north_m, people = towns.T
    spread_m = np.sqrt(people / (2 * np.pi * TOWN_CENTRE_PEOPLE_PER_M2))
    middles_m = (np.arange(BLOCK_CELLS)[:, None] + 0.5) * CELL_M
    by_column = np.exp(-0.5 * np.minimum(((x * BLOCK_M + middles_m - east_m) / spread_m) ** 2, 100))
    by_row = np.exp(-0.5 * np.minimum(((y * BLOCK_M + middles_m - north_m) / spread_m) ** 2, 100))
    mean = by_row @ by_column.T * TOWN_CENTRE_PEOPLE_PER_M2 * CELL_M**2
    random = np.random.default_rng([SEED, 1, x, y])
    farms = (random.random(mean.shape) < FARM_SHARE) * random.integers(1, 2 * PEOPLE_PER_FARM, mean.shape)
    return np.round(mean * random.gamma(4, 0.25, mean.shape)) + farms


def _towns(x: int, y: int) -> Floats:
    """Rows of east, north and people: many villages and a few cities."""
    random = np.random.default_rng([SEED, 0, x, y])
    places_m = (random.random((TOWNS_PER_BLOCK, 2)) + np.array([x, y])) * BLOCK_M
    people = MEDIAN_TOWN_PEOPLE * random.lognormal(0, 1.5, TOWNS_PER_BLOCK)
    return np.column_stack([places_m, np.minimum(people, LARGEST_TOWN_PEOPLE)])
