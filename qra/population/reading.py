"""What the readers of population files share: options, result, limits, and placing shapes in the frame."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
import pyproj
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE, Frame, Geometries, convert, convert_shapes
from qra.core.messages import Message, Warn, join, listing
from qra.io.vectors.reading import Features, require_shapes
from qra.population.layer import DensityPolygons, People

# A file of schools or campsites may rightly have nobody within reach; one further off is a mistake.
FARTHEST_FEATURES_M = 5000.0
POINTS_FOR_A_CENSUS = 100  # fewer are taken for single places
SWAP_DEG = 10.0  # the middle of a country's file may be this far from a study in it
# Limits on what is kept. A raster's cell takes 150 bytes, and a table's row, with its shape, far more.
MAX_CELLS_NEAR, MAX_ROWS_NEAR = 20_000_000, 5_000_000
MAX_PEOPLE = 1e9  # in one cell
UNIT_AREA_M2 = {"per_km2": 1e6, "per_ha": 1e4}
POINTS, POLYGONS = Message("points"), Message("polygons")


class OutOfReachError(QraError):
    """A file has nobody near the bands that were asked for."""


@dataclass(frozen=True)
class FileOptions:
    """The keys that a study gives beside `file`."""

    crs: pyproj.CRS | None = None
    unit: str | None = None
    no_data: tuple[str | float, ...] = ()
    cell_m: float | None = None
    anchor: Literal["centre", "south-west"] | None = None

    @property
    def unit_area_m2(self) -> float | None:
        """The area that a density refers to. None if the values are numbers of people."""
        return UNIT_AREA_M2.get(self.unit or "")


@dataclass(frozen=True, eq=False)
class Reading:
    """The people that a layer has near the study, and what is known of the data that they came from."""

    people: People
    known: Geometries  # where the file says how many people there are, even none
    has_zeros: bool = False  # whether the file writes 0 for empty ground
    people_read: float | None = None
    whole_file: bool = True  # else `people_read` is of the part around the study
    understood_as: str = ""  # a message that tells the user how the file was read


def place_features(
    features: Features,
    people: Floats,
    frame: Frame,
    band: shapely.Geometry,
    warn: Warn,
    coded: Booleans | None = None,
) -> Reading:
    """The people of the polygons and points near `band`. NaN is unknown, and warned of unless `coded`."""
    require_shapes(features)
    lines = shapely.get_dimensions(features.shapes) == 1
    if lines.any():
        raise QraError(
            "{origin}, feature {features}: a line cannot hold people. Give polygons or points, or leave it "
            "out with `where`.",
            origin=features.origin,
            features=listing(features.table.index[lines], 5),
        )
    unknown = np.isnan(people)
    if unknown.all():
        raise QraError(
            "{origin}: the column of people is empty. Name another in `people`.", origin=features.origin
        )
    if (empty := unknown if coded is None else unknown & ~coded).any():
        warn(
            "{count} of {total} features of {origin} have no number of people (feature {features}) and "
            "count as empty. Fill them in.",
            count=empty.sum(),
            total=len(people),
            origin=features.origin,
            features=listing(features.table.index[empty], 5),
        )
    around = in_file_crs(band.buffer(FARTHEST_FEATURES_M), frame, features.crs, features.origin)
    near = np.sort(shapely.STRtree(features.shapes).query(around, predicate="intersects"))
    if len(near) == 0:
        middle = shapely.total_bounds(features.shapes).reshape(2, 2).mean(0, keepdims=True)
        swapped = shapely.intersects_xy(around, shapely.get_coordinates(features.shapes)[:, ::-1]).any()
        raise elsewhere_error(features.origin, middle, features.crs, frame, band, bool(swapped))
    total, kinds = float(np.nansum(people)), set(shapely.get_dimensions(features.shapes).tolist())
    shape_names = Message("polygons and points") if kinds >= {0, 2} else POLYGONS if 2 in kinds else POINTS
    near = near[~unknown[near]]
    shapes, people = convert_shapes(features.shapes[near], features.crs, frame.crs), people[near]
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure")

    area = shapely.area(shapes)
    shapely.prepare(band)
    counted = (people > 0) & shapely.dwithin(band, shapes, 1.0)
    spread = counted & (area > 0)
    outlines = shapely.to_wkb(shapes[spread])
    if twice := len(outlines) - len(set(outlines)):
        warn(
            "{count} polygon(s) of {origin} repeat another's outline, and all count. Check that none is "
            "stored twice.",
            count=twice,
            origin=features.origin,
        )
    areas = DensityPolygons.from_polygons(shapes[spread], people[spread] / area[spread])
    # The people of a multi-point, or of a polygon that has collapsed, are shared among its vertices.
    pointed = counted & ~spread
    points, owner = shapely.get_coordinates(shapes[pointed], return_index=True)
    shares = people[pointed][owner] / np.bincount(owner)[owner]
    points, at_points = merge_same_places(points, shares)
    return Reading(
        People(areas=areas, points=points, people_at_points=at_points),
        shapes,
        bool(((people == 0) & (area > 0)).any()),
        total,
        understood_as=join(", ", (shape_names, system_name(features.crs))),
    )


def merge_same_places(points: Floats, people: Floats) -> tuple[Floats, Floats]:
    """Add up the people of points at the same place, such as the flats of one address."""
    _, first, same = np.unique(points.round(2), axis=0, return_index=True, return_inverse=True)
    return points[first], np.bincount(same, people).astype(float)


def equal_area_crs(frame: Frame) -> pyproj.CRS:
    """A projection that keeps the areas of the ground. Mollweide's does not: it is drawn for a sphere."""
    longitude, latitude = convert(np.zeros(2), frame.crs, LONGITUDE_LATITUDE)[0]
    return pyproj.CRS(proj="laea", lon_0=longitude, lat_0=latitude, datum="WGS84")


def ground_areas_m2(outlines: Floats, crs: pyproj.CRS, frame: Frame) -> Floats:
    """The true areas of cells that are given as (cells, corners, 2)."""
    corners = convert(outlines, crs, equal_area_crs(frame)).reshape(outlines.shape)
    with np.errstate(invalid="ignore"):
        x, y = (corners - corners[:, :1]).T
        return np.abs((x * np.roll(y, -1, 0) - y * np.roll(x, -1, 0)).sum(0)) / 2


def system_name(crs: pyproj.CRS) -> str:
    return _system_name(crs.srs)


@lru_cache(maxsize=64)
def _system_name(definition: str) -> str:
    crs = pyproj.CRS(definition)
    return ":".join(code) if (code := crs.to_authority()) and code[0] in ("EPSG", "ESRI") else crs.name


def too_many_error(origin: object, things: Message, limit: int) -> QraError:
    return QraError(
        "{origin} has more {things} around the study than the limit of {limit:,}. Use a coarser grid, or "
        "split the study.",
        origin=origin,
        things=things,
        limit=limit,
    )


def in_file_crs(area: shapely.Geometry, frame: Frame, crs: pyproj.CRS, origin: object) -> shapely.Geometry:
    area = shapely.segmentize(area, 500)
    shape = convert_shapes(area, frame.crs, crs)
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise QraError(
            "{origin} lies wholly elsewhere: {name} does not reach the study. Check the file.",
            origin=origin,
            name=crs.name,
        )
    # An outline that crosses the map's seam jumps from one side of the world to the other.
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        if np.abs(np.diff(shapely.get_coordinates(ring), axis=0)).max() > (180 if crs.is_geographic else 5e6):
            raise QraError(
                "{origin}: the study crosses the edge of {name}. Convert it to a local system.",
                origin=origin,
                name=crs.name,
            )
    return shapely.make_valid(shape)


def elsewhere_error(
    origin: object,
    middle: Floats,
    crs: pyproj.CRS,
    frame: Frame,
    band: shapely.Geometry,
    swapped: bool = False,
) -> QraError:
    """The error for a file that has nobody near the study. `middle` is a point of the file, in `crs`."""
    if swapped:
        axes = Message("latitude and longitude" if crs.is_geographic else "x and y")
        return OutOfReachError(
            "{origin} lies wholly elsewhere, since {axes} are swapped, in it or in the routes: the other way "
            "round, the two meet. Put x or longitude first in both, or swap the names of the columns.",
            origin=origin,
            axes=axes,
        )
    file_x, file_y = convert(middle, crs, LONGITUDE_LATITUDE)[0]
    study_x, study_y = convert(shapely.get_coordinates(band.centroid), frame.crs, LONGITUDE_LATITUDE)[0]
    apart_deg = np.hypot(file_x - study_x, file_y - study_y)
    cure = Message("Check the file, both coordinate systems and the order of the coordinates.")
    if np.hypot(file_x - study_y, file_y - study_x) < min(SWAP_DEG, apart_deg / 2):
        cure = Message("Latitude and longitude seem to be swapped in one of them. Put longitude first.")
    return OutOfReachError(
        "{origin} lies wholly elsewhere, outside the reach of every effect: it is around longitude "
        "{file_x:.2f}, latitude {file_y:.2f}, and the study around {study_x:.2f}, {study_y:.2f}. {cure}",
        origin=origin,
        file_x=file_x,
        file_y=file_y,
        study_x=study_x,
        study_y=study_y,
        cure=cure,
    )
