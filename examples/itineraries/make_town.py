"""Write the roads, population and wind of Valmerin, an invented town.

Its coordinates lie in the North Sea, so that nobody takes it for a real place.
"""

import json
from pathlib import Path

import numpy as np
import pyproj
from scipy.interpolate import CubicSpline

FOLDER = Path(__file__).parent
CRS = pyproj.CRS("EPSG:32631")
CENTRE = np.array([500_000, 6_100_000])
CELL_M, COLUMNS, ROWS = 100, 104, 72

# Offsets from the town hall in metres, and the class of road that starts at each point.
ROADS = {
    "centre": [
        (-3800, -500, "primary"),
        (-2700, -420, "primary"),
        (-1600, -150, "urban"),
        (-700, -110, "urban"),
        (0, 40, "urban"),
        (800, 20, "urban"),
        (1600, 260, "primary"),
        (2700, 330, "primary"),
        (3800, 250, None),
    ],
    "bypass": [
        (-3800, -500, "primary"),
        (-3150, 50, "motorway"),
        (-2400, 1250, "motorway"),
        (-900, 2050, "motorway"),
        (900, 2150, "motorway"),
        (2400, 1650, "motorway"),
        (3300, 750, "primary"),
        (3800, 250, None),
    ],
}
# Centre, spread east and north in metres, and peak density in people per km².
DISTRICTS = [
    (0, 0, 520, 420, 8000),
    (-100, -150, 1150, 720, 2600),
    (1050, -650, 330, 260, 5200),
    (-1250, 520, 380, 280, 2400),
    (1500, 1850, 300, 240, 2600),
    (-2150, 1350, 240, 200, 1500),
    (-2950, -900, 230, 170, 1300),
    (3000, -250, 200, 160, 1000),
]
# Stability, wind speed, and share of the day and of the night.
WEATHER = [("B", 3, 0.25, 0), ("D", 5, 0.7, 0.65), ("F", 1.5, 0.05, 0.35)]


def write_roads() -> None:
    to_degrees = pyproj.Transformer.from_crs(CRS, "OGC:CRS84", always_xy=True)
    features = []
    for name, points in ROADS.items():
        curve = CubicSpline(np.arange(len(points)), [CENTRE + point[:2] for point in points])
        for index, (_, _, road) in enumerate(points[:-1]):
            line = np.column_stack(to_degrees.transform(*curve(index + np.linspace(0, 1, 9)).T))
            geometry = {"type": "LineString", "coordinates": line.round(6).tolist()}
            feature = {"type": "Feature", "properties": {"route": name, "road": road}, "geometry": geometry}
            features.append(json.dumps(feature))
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    (FOLDER / "roads.geojson").write_text(text)


def write_population() -> None:
    random = np.random.default_rng(1)
    x, y = np.meshgrid(
        (np.arange(COLUMNS) + 0.5 - COLUMNS / 2) * CELL_M, (ROWS / 2 - np.arange(ROWS) - 0.5) * CELL_M + 600
    )
    density = sum(
        peak * np.exp(-(((x - cx) / sx) ** 2 + ((y - cy) / sy) ** 2) / 2)
        for cx, cy, sx, sy, peak in DISTRICTS
    )
    people = density * random.lognormal(-0.06, 0.35, x.shape) * CELL_M**2 / 1e6
    farms = (random.random(x.shape) < 0.03) * random.integers(2, 7, x.shape)
    people = np.where(people > 2.5, people, farms)
    people[np.abs(x + 450 - 0.3 * y - 150 * np.sin(y / 450)) < 60] = 0  # the river
    west, south = CENTRE + np.array([x.min(), y.min()]) - CELL_M / 2
    header = f"ncols {COLUMNS}\nnrows {ROWS}\nxllcorner {west:.0f}\nyllcorner {south:.0f}\ncellsize {CELL_M}"
    np.savetxt(FOLDER / "residents.asc", people, fmt="%.0f", header=header, comments="")
    (FOLDER / "residents.prj").write_text(CRS.to_wkt("WKT1_ESRI") + "\n")


def write_rose() -> None:
    directions = np.arange(0, 360, 30)
    weights = np.exp(np.cos(np.radians(directions - 240))) + 0.4 * np.exp(np.cos(np.radians(directions - 45)))
    rows = ["period,stability,wind_speed_m_s,wind_from_deg,probability"]
    for index, period in enumerate(("day", "night")):
        for stability, speed, *shares in WEATHER:
            for direction, weight in zip(directions, weights / weights.sum(), strict=True):
                rows.append(f"{period},{stability},{speed},{direction},{shares[index] * weight:.5f}")
    (FOLDER / "rose.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    write_roads()
    write_population()
    write_rose()
