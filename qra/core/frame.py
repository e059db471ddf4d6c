"""The metric frame in which a study is computed."""

import os
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyproj
import pyproj.network
import shapely
from numpy.typing import NDArray

from qra.core.arrays import Complexes, Floats
from qra.core.errors import QraError

Geometries = NDArray[np.object_]
LONGITUDE_LATITUDE = pyproj.CRS("OGC:CRS84")
# Beyond this stretch, about 2,000 km east or west of the centre, one local correction per accident
# no longer holds over a whole footprint.
LARGEST_SCALE = 1.05
# A grid or a file given by a path or an address, in PROJ's syntax or in WKT. A bare name is PROJ's own.
_OUTSIDE = re.compile(
    r"""(grids|init|file|model)\s*=\s*("[^"]{0,999}|\S{0,999})[/\\]"""
    r"""|(PARAMETERFILE\s*[\[(]\s*"[^"]{0,999}"|PROJ4_GRIDS")\s*,\s*"[^"]{0,999}[/\\]""",
    re.I,
)

# With its network on, PROJ fetches grids: a study could reach out, and results would depend on the machine.
# The variable is for the copies of PROJ inside GDAL.
os.environ["PROJ_NETWORK"] = "OFF"
pyproj.network.set_network_enabled(False)


class SwappedError(QraError):
    """The coordinates give the latitude before the longitude."""


def refuse_outside_parts(definition: str) -> None:
    if _OUTSIDE.search(definition):
        raise QraError(
            "this coordinate system names a grid or a file by its path or address, which qra does not "
            "follow. Give a code such as EPSG:2154."
        )


def parse_crs(text: str) -> pyproj.CRS:
    refuse_outside_parts(text)
    try:
        crs = pyproj.CRS.from_user_input(int(text) if text.isdigit() else text)
    except (pyproj.exceptions.CRSError, ValueError, RecursionError):
        raise QraError(
            "'{text}' is not a known coordinate system. Give a code such as EPSG:2154.", text=text[:200]
        ) from None
    refuse_outside_parts(crs.to_wkt())
    if not is_on_earth(crs):
        raise QraError(
            "'{text}' is not a map system. Give a geographic or projected one, such as EPSG:2154.", text=text
        )
    return crs


def is_on_earth(crs: pyproj.CRS) -> bool:
    return crs.is_geographic or crs.is_projected


def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    # Keyed on the text given for each system: hashing a CRS writes out its whole definition.
    return _cached_transformer(source.srs, target.srs)


@lru_cache(maxsize=64)
def _cached_transformer(source: str, target: str) -> pyproj.Transformer:
    pyproj.network.set_network_enabled(False)  # the program that calls qra may have turned it on since
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        first, second = (pyproj.CRS(text).name for text in (source, target))
        raise QraError(
            "coordinates cannot be converted from {source} to {target}. Use another system.",
            source=first,
            target=second,
        ) from None


def convert(points: Floats, source: pyproj.CRS, target: pyproj.CRS) -> Floats:
    """Points (n, 2), x or longitude first, in another system. Impossible points become infinite."""
    points = np.asarray(points, float).reshape(-1, 2)
    # Lists for a single point: pyproj would take a one-item array for a scalar.
    x, y = points.T.tolist() if len(points) == 1 else points.T
    if source.srs.startswith("+proj=tmerc"):
        # PROJ takes three times as long to find a way out of a frame as into it, which is needed anyway.
        return np.column_stack(_transformer(target, source).transform(x, y, direction="INVERSE"))
    return np.column_stack(_transformer(source, target).transform(x, y))


def convert_shapes(shapes: Geometries, source: pyproj.CRS, target: pyproj.CRS) -> Geometries:
    return shapely.transform(shapes, lambda points: convert(points, source, target))


def longitude_latitude(points: Floats, crs: pyproj.CRS) -> Floats:
    """Points in degrees, refusing any that cannot be coordinates of `crs`."""
    points = np.asarray(points, float).reshape(-1, 2)
    degrees = convert(points, crs, LONGITUDE_LATITUDE)
    wrong = ~((np.abs(degrees[:, 0]) <= 360) & (np.abs(degrees[:, 1]) <= 90))
    if wrong.any():
        point = "({:.10g}, {:.10g})".format(*points[wrong.argmax()])
        if crs.is_geographic and (np.abs(points) <= [90, 180]).all():
            raise SwappedError(
                "{point} is not a place in {name}: latitude and longitude are swapped, since no latitude "
                "passes 90. Put x or longitude first.",
                point=point,
                name=crs.name,
            )
        raise QraError(
            "{point} is not a place in {name}. Check the coordinate system, and put x or longitude first.",
            point=point,
            name=crs.name,
        )
    return degrees


@dataclass(frozen=True)
class Frame:
    """A transverse Mercator plane centred on the study.

    It is conformal, so around any place one scale and one rotation turn its offsets into metres
    on the ground and true bearings.
    """

    crs: pyproj.CRS

    @classmethod
    def around(cls, degrees: Floats) -> "Frame":
        # Longitudes are taken from the first one, so that a study may cross the 180th meridian.
        east = (degrees[:, 0] - degrees[0, 0] + 180) % 360 - 180
        longitude = (degrees[0, 0] + (east.min() + east.max()) / 2 + 180) % 360 - 180
        latitude = (degrees[:, 1].min() + degrees[:, 1].max()) / 2
        frame = cls(pyproj.CRS(proj="tmerc", lon_0=longitude, lat_0=latitude, datum="WGS84"))
        points = frame.place(degrees, LONGITUDE_LATITUDE)
        if np.ptp(east) > 120 or not (frame.scale(points) <= LARGEST_SCALE).all():
            raise QraError(
                "the routes and installations spread over more than 4,000 km from east to west. "
                "Check their coordinate systems, or split the study."
            )
        return frame

    def place(self, points: Floats, crs: pyproj.CRS) -> Floats:
        return convert(points, crs, self.crs)

    def scale(self, points: Floats) -> Floats:
        """Frame metres per ground metre."""
        return 1 / np.abs(self.to_ground(points))

    def to_ground(self, points: Floats) -> Complexes:
        """At each point, the factor that turns a frame offset `dy + i·dx` into ground `north + i·east`.

        The product's modulus is then a distance in metres and its argument a true bearing.
        """
        if len(points) == 0:
            return np.zeros(0, complex)
        longitude, latitude = convert(points, self.crs, LONGITUDE_LATITUDE).T
        factors = pyproj.Proj(self.crs).get_factors(longitude.tolist(), latitude.tolist())
        with np.errstate(invalid="ignore"):
            return np.exp(1j * np.radians(factors.meridian_convergence)) / np.array(factors.parallel_scale)


def ground_offsets(origins: Floats, to_ground: Complexes, targets: Floats) -> Complexes:
    """From origins to targets as `north + i·east`, in metres on the ground."""
    offset = targets - origins
    return (offset[..., 1] + 1j * offset[..., 0]) * to_ground
