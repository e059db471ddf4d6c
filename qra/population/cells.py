"""People spread over cells that are given one by one, or by a point each."""

from dataclasses import replace

import numpy as np
import pyproj
import shapely

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.frame import Frame
from qra.core.messages import Message, Warn
from qra.population.coverage import WIDEST_EMPTY_GAP_M
from qra.population.lattice import Lattice
from qra.population.layer import DensityPolygons, People
from qra.population.reading import Reading, Stated, ground_areas_m2


def place_cells(
    outlines: Floats, values: Floats, stated: Stated, frame: Frame, band: shapely.Geometry
) -> Reading:
    """`outlines` (cells, corners, 2) are in the frame. NaN values are unknown. `people_read` is their sum."""
    if not np.isfinite(outlines).all():
        raise QraError("some cells lie off the map. Check their size and their coordinate system.")
    outlines, people = outlines[~np.isnan(values)], values[~np.isnan(values)]
    if stated.unit_area_m2:
        people = people * ground_areas_m2(outlines, frame.crs, frame) / stated.unit_area_m2
    total, shapes = float(people.sum()), shapely.polygons(outlines)
    around = band.buffer(WIDEST_EMPTY_GAP_M)
    shapely.prepare([band, around])
    known = np.flatnonzero(shapely.intersects(around, shapes))
    counted = known[(people[known] > 0) & shapely.dwithin(band, shapes[known], 1.0)]
    if outlines.shape[1] == 4:
        patches = DensityPolygons.from_cells(outlines[counted], people[counted])
    else:
        patches = DensityPolygons.from_polygons(
            shapes[counted], people[counted] / shapely.area(shapes[counted])
        )
    return Reading(People(patches=patches), shapes[known], people_read=total, whole_file=False)


def spread_points(
    points: Floats,
    values: Floats,
    crs: pyproj.CRS,
    lattice: Lattice,
    stated: Stated,
    frame: Frame,
    band: shapely.Geometry,
) -> Reading:
    outline = lattice.outline
    outlines: Floats
    if stated.anchor == "south-west":
        if len(outline) != 4:
            raise QraError("hexagons have no south-west corner. Remove `anchor`.")
        outline = outline - outline[outline.sum(1).argmin()]
    if lattice.in_frame:
        outlines = frame.place(points, crs)[:, None] + outline
    else:
        outlines = np.reshape(frame.place(points[:, None] + outline, crs), (-1, *outline.shape))
    where = "south-west corners" if stated.anchor == "south-west" else "centres"
    return replace(
        place_cells(outlines, values, stated, frame, band),
        form=Message("{where} of {phrase}", where=where, phrase=lattice.phrase),
    )


def look_like_corners(points: Floats, lattice: Lattice, crs: pyproj.CRS) -> bool:
    """National grids have their edges, and not their centres, on round coordinates."""
    if lattice.steps is None or crs.is_geographic:
        return False
    ranks = points / lattice.steps
    return bool((np.abs(ranks - ranks.round()) < 1e-3).all())


def warn_of_corners(origin: object, points: Floats, lattice: Lattice, crs: pyproj.CRS, warn: Warn) -> None:
    if len(points) > 1 and look_like_corners(points, lattice, crs):
        warn(
            "the points of {origin} are taken for the centres of their cells, but lie on round coordinates, "
            "as corners do. Add `anchor: south-west` or `anchor: centre`.",
            origin=origin,
        )
