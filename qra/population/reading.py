"""People from raster and vector files, near the routes and installations."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio.features
import rasterio.windows
import shapely
import shapely.geometry

from qra.arrays import Floats
from qra.errors import QraError, listing
from qra.files.geodata import Features, require_shapes
from qra.files.raster import open_raster
from qra.geo import LONGITUDE_LATITUDE, Frame, Geometries, convert, convert_shapes
from qra.population.coverage import WIDEST_EMPTY_GAP_M
from qra.population.layer import Patches, People

WINDOW_CELLS = 512
# A file of schools or campsites may rightly have nobody within reach; one further off is a mistake.
FARTHEST_FEATURES_M = 5000.0


@dataclass(frozen=True, eq=False)
class Reading:
    people: People
    known: Geometries  # where the file says how many people there are, even none
    has_zeros: bool = False


def read_raster(path: Path, stated_crs: pyproj.CRS | None, frame: Frame, band: shapely.Geometry) -> Reading:
    """The cells around `band` of a raster of people per cell. Only their windows are read."""
    with open_raster(path, stated_crs) as (raster, crs):

        def to_frame(cells: Floats) -> Floats:
            return frame.place(_affine(raster.transform, cells), crs)

        def in_cells(area: shapely.Geometry) -> shapely.Geometry:
            shape = _in_file_crs(area, frame, crs, path)
            return shapely.transform(shape, lambda points: _affine(~raster.transform, points))

        extent, reached = shapely.box(0, 0, raster.width, raster.height), in_cells(band)
        if not reached.intersects(extent):
            middle = _affine(raster.transform, np.array([[raster.width / 2, raster.height / 2]]))
            raise _elsewhere(path, middle, crs, frame, band)
        # A cell may touch the band while its centre is 0.71 cells outside.
        reached, around = reached.buffer(1), in_cells(band.buffer(WIDEST_EMPTY_GAP_M)).buffer(1)
        shapely.prepare([reached, around])
        cells, people, known = [np.zeros((0, 2))], [np.zeros(0)], []
        has_zeros = False
        for window in _windows(around.intersection(extent)):
            counts = _counts(raster, window, path)
            row, column = np.nonzero(counts > 0)
            corner = np.column_stack([column + window.col_off, row + window.row_off])
            near = shapely.contains_xy(reached, corner + 0.5)
            cells.append(corner[near])
            people.append(counts[row, column][near])
            has_zeros |= bool((counts == 0).any())
            valid = ~np.isnan(counts)
            shift = rasterio.Affine.translation(window.col_off, window.row_off)
            outlines = rasterio.features.shapes(valid.astype(np.uint8), valid, transform=shift)
            known += [shapely.geometry.shape(outline) for outline, _ in outlines]
        corners = np.concatenate(cells)[:, None] + np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
        patches = Patches.from_cells(
            to_frame(corners.reshape(-1, 2)).reshape(-1, 4, 2), np.concatenate(people)
        )
        outlines = shapely.transform(shapely.segmentize(np.array(known, object), 8), to_frame)
    return Reading(People(patches=patches), outlines, has_zeros)


def place_features(
    features: Features, people: Floats, frame: Frame, band: shapely.Geometry, warn: Callable[[str], None]
) -> Reading:
    """Polygons and points around `band`. NaN people are unknown."""
    require_shapes(features)
    lines = shapely.get_dimensions(features.shapes) == 1
    if lines.any():
        raise QraError(
            f"{features.origin}, feature {listing(features.table.index[lines], 5)}: a line cannot "
            "hold people. Give polygons or points, or leave it out with `where`."
        )
    unknown = np.isnan(people)
    if unknown.all():
        raise QraError(f"{features.origin}: the column of people is empty. Name another in `people`.")
    if unknown.any():
        warn(
            f"{unknown.sum()} of {len(people)} features of {features.origin} have no number of people "
            f"(feature {listing(features.table.index[unknown], 5)}) and count as empty. Fill them in."
        )
    around = _in_file_crs(band.buffer(FARTHEST_FEATURES_M), frame, features.crs, features.origin)
    near = np.sort(shapely.STRtree(features.shapes).query(around, predicate="intersects"))
    if len(near) == 0:
        middle = shapely.total_bounds(features.shapes).reshape(2, 2).mean(0, keepdims=True)
        raise _elsewhere(features.origin, middle, features.crs, frame, band)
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
            f"{twice} polygon(s) of {features.origin} repeat another's outline, and all count. Check "
            "that none is stored twice."
        )
    patches = Patches.from_polygons(shapes[spread], people[spread] / area[spread])
    # The people of a multi-point, or of a polygon that has collapsed, are shared among its vertices.
    pointed = counted & ~spread
    points, owner = shapely.get_coordinates(shapes[pointed], return_index=True)
    shares = people[pointed][owner] / np.bincount(owner)[owner]
    # The flats of one address are one target.
    _, first, same = np.unique(points.round(2), axis=0, return_index=True, return_inverse=True)
    points, at_points = points[first], np.bincount(same, shares).astype(float)
    return Reading(
        People(patches=patches, points=points, people_at_points=at_points),
        shapes,
        bool(((people == 0) & (area > 0)).any()),
    )


def _affine(transform: Any, points: Floats) -> Floats:
    a, b, c, d, e, f = transform[:6]
    return points @ np.array([[a, d], [b, e]]) + np.array([c, f])


def _in_file_crs(area: shapely.Geometry, frame: Frame, crs: pyproj.CRS, origin: object) -> shapely.Geometry:
    area = shapely.segmentize(area, 500)
    shape = convert_shapes(area, frame.crs, crs)
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise QraError(
            f"{origin} lies wholly elsewhere: {crs.name} does not reach the study. Check the file."
        )
    # An outline that crosses the map's seam jumps from one side of the world to the other.
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        if np.abs(np.diff(shapely.get_coordinates(ring), axis=0)).max() > (180 if crs.is_geographic else 5e6):
            raise QraError(
                f"{origin}: the study crosses the edge of {crs.name}. Convert it to a local system."
            )
    return shapely.make_valid(shape)


def _elsewhere(
    origin: object, middle: Floats, crs: pyproj.CRS, frame: Frame, band: shapely.Geometry
) -> QraError:
    file_x, file_y = convert(middle, crs, LONGITUDE_LATITUDE)[0]
    study_x, study_y = convert(shapely.get_coordinates(band.centroid), frame.crs, LONGITUDE_LATITUDE)[0]
    return QraError(
        f"{origin} lies wholly elsewhere, outside the reach of every effect: it is around longitude "
        f"{file_x:.2f}, latitude {file_y:.2f}, and the study around {study_x:.2f}, {study_y:.2f}. "
        "Check the file, both coordinate systems and the order of the coordinates."
    )


def _windows(area: shapely.Geometry) -> list[Any]:
    """Windows that cover an area given in cells."""
    left, top, right, bottom = area.bounds
    right, bottom = int(np.ceil(right)), int(np.ceil(bottom))
    return [
        rasterio.windows.Window(
            column, row, min(WINDOW_CELLS, right - column), min(WINDOW_CELLS, bottom - row)
        )
        for row in range(int(top), bottom, WINDOW_CELLS)
        for column in range(int(left), right, WINDOW_CELLS)
        if area.intersects(shapely.box(column, row, column + WINDOW_CELLS, row + WINDOW_CELLS))
    ]


def _counts(raster: Any, window: Any, path: Path) -> Floats:
    """People per cell, NaN where there is no data."""
    stored = raster.read(1, window=window, masked=True).astype(float).filled(np.nan)
    counts = stored * raster.scales[0] + raster.offsets[0]
    wrong = (counts < 0) | (counts > 1e9)
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise QraError(
            f"{path}, row {row + window.row_off + 1}, column {column + window.col_off + 1}: "
            f"{counts[row, column]:g} is not a number of people. If it marks missing data, declare it as "
            "the raster's no-data value."
        )
    return counts
