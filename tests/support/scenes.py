"""Building blocks for test studies.

They lie on the central meridian of EPSG:3007, where a metre of the map is a metre on the ground
and grid north is true north.
"""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

CRS = "EPSG:3007"
ORIGIN = np.array([150_000.0, 6_400_000.0])
PER_METRE = 1e-8  # yearly frequency of the effect along `road`
UNIFORM = [{"name": "residents", "density_per_km2": 2500}]


def close(expected, rel):
    """Purely relative: pytest's default absolute margin would pass any small risk."""
    return pytest.approx(expected, rel=rel, abs=0)


def at(east, north):
    return (ORIGIN + np.array([east, north])).tolist()


def circle(radius_m, lethality=1, **more):
    return {"model": "zones", "zones": [{"radius_m": radius_m, "lethality": lethality, **more}]}


def ellipse(length_m, width_m, offset_m=0):
    zone = {"length_m": length_m, "width_m": width_m, "offset_m": offset_m, "lethality": 1}
    return {"model": "zones", "zones": [zone]}


def road(*points, **more):
    place = {} if "file" in more else {"line": [at(*point) for point in points or [(0, 0), (0, 2000)]]}
    return place | {"accidents_per_vehicle_km": 1e-6, "vehicles_per_year": {"lpg": 1000}} | more


def road_study(effect=None, **more):
    effects, cargoes = {"fire": effect or circle(100)}, {"lpg": {"outcomes": {"fire": 0.01}}}
    return {"format": 1, "crs": CRS, "effects": effects, "cargoes": cargoes, "routes": {"a": road()}} | more


def site_study(effect, frequency=1e-5, **more):
    site = {"sources": [{"at": at(0, 0), "outcomes_per_year": {"fire": frequency}}]}
    return {"format": 1, "crs": CRS, "effects": {"fire": effect}, "installations": {"a": site}} | more


def result(results, name="a"):
    return results.summary()["results"][name]


def at_least(results, deaths, name="a", of="total"):
    curve = results.fn(of).query("name == @name")
    return curve.frequency_per_year[curve.deaths >= deaths * (1 - 1e-6)].to_numpy().max(initial=0)


def write_rose(path, weights, first_deg=0, classes=(("D", 5),), periods=("always",)):
    """`weights` is (periods, classes, sectors), or just sectors."""
    weights = np.broadcast_to(weights, (len(periods), len(classes), np.shape(weights)[-1]))
    weights = weights / weights.sum((1, 2), keepdims=True)
    rows = ["period,stability,wind_speed_m_s,wind_from_deg,probability"]
    for (period, kind, sector), weight in np.ndenumerate(weights):
        direction = (first_deg + sector * 360 / weights.shape[2]) % 360
        rows.append(f"{periods[period]},{classes[kind][0]},{classes[kind][1]},{direction},{weight}")
    path.write_text("\n".join(rows) + "\n")
    return {"rose": path.name}


def write_shapes(path, shapes, crs=CRS, **columns):
    """`shapes` are in metres from the origin."""
    placed = shapely.transform(np.array(shapes, object), lambda points: points + ORIGIN)
    gpd.GeoDataFrame(columns, geometry=placed, crs=CRS).to_crs(crs).to_file(path)
    return path.name


def write_raster(path, counts, west, north, cell, crs=CRS, nodata=None):
    rows, columns = np.shape(counts)
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, crs, transform, "float64", nodata) as file:
        file.write(np.asarray(counts, float), 1)
    return path.name
