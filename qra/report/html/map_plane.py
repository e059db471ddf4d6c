"""The plane of the interactive map: Web Mercator, as base maps use, in metres at the study's centre."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from qra.core.arrays import Floats, Integers
from qra.core.frame import LONGITUDE_LATITUDE, Frame, Geometries, convert

EARTH_RADIUS_M = 6_378_137.0  # Web Mercator's
UNIT_M = 0.25  # coordinates are whole numbers of these
HIGHEST_LATITUDE = 89.9999


def _northing(latitude: Floats | float) -> Floats:
    return np.arcsinh(np.tan(np.radians(np.clip(latitude, -HIGHEST_LATITUDE, HIGHEST_LATITUDE))))


@dataclass(frozen=True)
class Plane:
    """x runs east and y south, as on a screen."""

    longitude: float
    latitude: float
    crs: pyproj.CRS  # of what is given to it

    @classmethod
    def of(cls, frame: Frame) -> "Plane":
        longitude, latitude = convert(np.zeros(2), frame.crs, LONGITUDE_LATITUDE)[0]
        return cls(float(longitude), float(latitude), frame.crs)

    @property
    def units_per_radian(self) -> float:
        return float(EARTH_RADIUS_M * np.cos(np.radians(self.latitude)) / UNIT_M)

    def describe(self) -> dict[str, float]:
        return {
            "longitude": self.longitude,
            "northing": float(_northing(self.latitude)),
            "unitsPerRadian": self.units_per_radian,
            "radiusM": EARTH_RADIUS_M,
        }

    def place(self, points: Floats) -> Integers:
        longitude, latitude = convert(points, self.crs, LONGITUDE_LATITUDE).T
        east = np.radians((longitude - self.longitude + 180) % 360 - 180)
        south = _northing(self.latitude) - _northing(latitude)
        return np.rint(np.column_stack([east, south]) * self.units_per_radian).astype(np.int64)

    def paths(self, vertices: Floats, counts: Integers) -> dict[str, list[int]]:
        """Runs of `counts` vertices, each vertex as a step from the last one, which is shorter to write."""
        steps = np.diff(self.place(vertices), axis=0, prepend=np.zeros((1, 2), np.int64))
        return {"counts": counts.tolist(), "steps": steps.ravel().tolist()}

    def lines(self, lines: Geometries) -> dict[str, list[int]]:
        return self.paths(shapely.get_coordinates(lines), shapely.get_num_coordinates(lines))

    def areas(self, shapes: Geometries) -> dict[str, list[int]]:
        """Outlines and holes turn opposite ways, so that they can be filled by their winding."""
        return self.lines(shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes))))


def thinned(shapes: Geometries, most_vertices: int) -> Geometries:
    """With no more detail than the page can hold, or as little as their number allows."""
    for tolerance_m in 0.5 * 3.0 ** np.arange(7):
        shapes = shapely.simplify(shapes, tolerance_m, preserve_topology=False)
        if shapely.get_num_coordinates(shapes).sum() <= most_vertices:
            break
    return shapes


def significant(values: Floats) -> list[float]:
    """To five digits, of which the page shows three."""
    return [float(f"{value:.5g}") for value in values.tolist()]
