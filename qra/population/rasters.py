"""People from a raster. Only the windows around the study are read."""

from collections.abc import Callable

import numpy as np
import rasterio.features
import shapely
import shapely.geometry

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.frame import Frame
from qra.core.messages import Message, Warn, join
from qra.io.crs import resolve_crs
from qra.io.rasters.mosaic import is_no_data_code
from qra.io.rasters.raster import WINDOW_CELLS, Raster
from qra.population.coverage import WIDEST_EMPTY_GAP_M
from qra.population.layer import RINGS_AT_ONCE, DensityPolygons, People
from qra.population.no_data import warn_if_density
from qra.population.reading import (
    MAX_CELLS_NEAR,
    MAX_PEOPLE,
    FileOptions,
    Reading,
    elsewhere_error,
    ground_areas_m2,
    in_file_crs,
    system_name,
    too_many_error,
)

MAX_WINDOW_CELLS = 400_000_000
MAX_WINDOWS_SPANNED = 1_000_000  # by the box around the study
MAX_ISLANDS = 1_000_000  # separate areas of data
# Up to this size the whole file is summed. A density needs the area of each cell, which costs more.
SUMMED_CELLS, SUMMED_DENSITIES = 16_000_000, 500_000
USUAL_CODES = (255, 9999, 32767, 65535, 99999)  # for no data, in formats that have no negative numbers
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
Window = tuple[int, int, int, int]  # column, row, width, height


def read_raster(
    raster: Raster, options: FileOptions, frame: Frame, band: shapely.Geometry, warn: Warn
) -> Reading:
    crs = resolve_crs(raster.origin, raster.system, options.crs)
    warn_if_density(raster.origin, raster.notes, options, warn)

    def to_frame(cells: Floats) -> Floats:
        return frame.place(_affine(raster.transform, cells), crs)

    def in_cells(area: shapely.Geometry) -> shapely.Geometry:
        shape = in_file_crs(area, frame, crs, raster.origin)
        return shapely.transform(shape, lambda points: _affine(~raster.transform, points))

    def people_in(cells: Floats, values: Floats) -> Floats:
        if options.unit_area_m2 is None:
            return values
        outlines = _affine(raster.transform, cells[:, None] + _CORNERS)
        return values * ground_areas_m2(outlines, crs, frame) / options.unit_area_m2

    extent, reached = shapely.box(0, 0, raster.width, raster.height), in_cells(band)
    if not np.abs(reached.bounds).max() < 1e12 or not reached.intersects(extent):
        middle = _affine(raster.transform, np.array([[raster.width / 2, raster.height / 2]]))
        raise elsewhere_error(raster.origin, middle, crs, frame, band)
    # A cell may touch the band while its centre is 0.71 cells outside.
    reached, around = reached.buffer(1), in_cells(band.buffer(WIDEST_EMPTY_GAP_M)).buffer(1)
    shapely.prepare(reached)
    cells, values, known = [np.zeros((0, 2), np.int32)], [np.zeros(0)], []
    has_zeros, near_count = False, 0
    for window in _windows(raster, around.intersection(extent)):
        counts = _values(raster, window, options)
        _refuse_impossible(raster, window, counts)
        row, column = np.nonzero(counts > 0)
        corner = np.column_stack([column, row]) + window[:2]
        near = shapely.contains_xy(reached, corner + 0.5)
        cells.append(corner[near].astype(np.int32))
        values.append(counts[row, column][near])
        has_zeros |= bool((counts == 0).any())
        valid = ~np.isnan(counts)
        shift = rasterio.Affine.translation(*window[:2])
        outlines = rasterio.features.shapes(valid.astype(np.uint8), valid, transform=shift)
        known += [shapely.geometry.shape(outline) for outline, _ in outlines]
        if (near_count := near_count + near.sum()) > MAX_CELLS_NEAR:
            raise too_many_error(raster.origin, Message("inhabited cells"), MAX_CELLS_NEAR)
        if len(known) > MAX_ISLANDS:
            raise QraError(
                "{origin} has more separate patches of data around the study than the limit of {limit:,}. "
                "Write 0 in its empty cells, or use a coarser grid.",
                origin=raster.origin,
                limit=MAX_ISLANDS,
            )
    kept, people = np.concatenate(cells), np.concatenate(values)
    del cells, values
    if (top := people.max(initial=0)) in USUAL_CODES and (count := (people == top).sum()) > 2:
        warn(
            "{count:,} cells of {origin} hold exactly {top}, and count as people. If that is its code for "
            "missing data, add `no_data: {top}`.",
            count=count,
            origin=raster.origin,
            top=int(top),
        )
    vertices, density = np.empty((len(kept), 5, 2)), np.empty(len(kept))
    for first in range(0, len(kept), RINGS_AT_ONCE):
        some = slice(first, first + RINGS_AT_ONCE)
        corner = kept[some].astype(float)
        people[some] = people_in(corner, people[some])
        corners = to_frame((corner[:, None] + _CORNERS).reshape(-1, 2)).reshape(-1, 4, 2)
        if not np.isfinite(corners).all():
            raise QraError(
                "{origin}: its cells are too large to be placed. Check its size and its system.",
                origin=raster.origin,
            )
        placed = DensityPolygons.from_cells(corners, people[some])
        vertices[some], density[some] = placed.vertices.reshape(-1, 5, 2), placed.density
    total = np.nan
    if raster.width * raster.height <= (SUMMED_DENSITIES if options.unit_area_m2 else SUMMED_CELLS):
        total = _whole_sum(raster, extent, options, people_in)
    whole = bool(np.isfinite(total))
    sides = np.hypot(*np.diff(to_frame(np.floor(reached.centroid.coords[0]) + _CORNERS[:3]), axis=0).T)
    rounded_m = dict.fromkeys(float(f"{side:.2g}") for side in sides)
    size = join(" × ", (Message("{side:g}", side=side) for side in rounded_m))
    description = Message("{format}, cells of about {size} m", format=raster.format, size=size)
    return Reading(
        People(areas=DensityPolygons(vertices.reshape(-1, 2), np.arange(0, 5 * len(kept) + 1, 5), density)),
        shapely.transform(shapely.segmentize(np.array(known, object), 8), to_frame),
        has_zeros,
        float(total if whole else people.sum()),
        whole,
        join(", ", (description, system_name(crs))),
    )


def _whole_sum(
    raster: Raster,
    extent: shapely.Geometry,
    options: FileOptions,
    people_in: Callable[[Floats, Floats], Floats],
) -> float:
    """The people of the whole file. NaN if it is damaged away from the study, which changes no result."""
    total = 0.0
    for window in _windows(raster, extent):
        try:
            counts = _values(raster, window, options)
            _refuse_impossible(raster, window, counts)
        except (QraError, rasterio.errors.RasterioError):
            return np.nan
        row, column = np.nonzero(counts > 0)
        total += people_in(np.column_stack([column, row]) + window[:2], counts[row, column]).sum()
    return total


def _affine(transform: rasterio.Affine, points: Floats) -> Floats:
    a, b, c, d, e, f = transform[:6]
    return points @ np.array([[a, d], [b, e]]) + np.array([c, f])


def _windows(raster: Raster, area: shapely.Geometry) -> list[Window]:
    """Windows that cover an area given in cells."""
    left, top, right, bottom = area.bounds
    right, bottom = int(np.ceil(right)), int(np.ceil(bottom))
    columns, rows = np.arange(int(left), right, WINDOW_CELLS), np.arange(int(top), bottom, WINDOW_CELLS)
    if len(columns) * len(rows) <= MAX_WINDOWS_SPANNED and area.area <= MAX_WINDOW_CELLS:
        shapely.prepare(area)
        windows = [
            (column, row, min(WINDOW_CELLS, right - column), min(WINDOW_CELLS, bottom - row))
            for row in rows.tolist()
            for column in columns[
                shapely.intersects(
                    area, shapely.box(columns, row, columns + WINDOW_CELLS, row + WINDOW_CELLS)
                )
            ].tolist()
        ]
        if sum(width * height for *_, width, height in windows) <= MAX_WINDOW_CELLS:
            return windows
    raise too_many_error(raster.origin, Message("cells"), MAX_WINDOW_CELLS)


def _values(raster: Raster, window: Window, options: FileOptions) -> Floats:
    """NaN where there is no data."""
    stored = raster.stored(*window)
    if options.no_data:
        stored[is_no_data_code(stored, [float(code) for code in options.no_data])] = np.nan
    with np.errstate(over="ignore", invalid="ignore"):
        return stored * raster.scale + raster.offset


def _refuse_impossible(raster: Raster, window: Window, counts: Floats) -> None:
    if (wrong := (counts < 0) | (counts > MAX_PEOPLE)).any():
        row, column = np.argwhere(wrong)[0].tolist()
        code = f"{raster.stored(column + window[0], row + window[1], 1, 1)[0, 0]:.8g}"
        raise QraError(
            "{origin}, row {row}, column {column}: {code} is not a number of people. If it is the no-data "
            "value, add `no_data: {code}` beside `file:`.",
            origin=raster.origin,
            row=row + window[1] + 1,
            column=column + window[0] + 1,
            code=code,
        )
