"""People from a table of coordinates: single places, or points that stand for cells."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message, join, listing
from qra.population.layer import People
from qra.population.point_grids import (
    SQUARE,
    Lattice,
    find_lattice,
    lattice_with_size,
    look_like_corners,
    spread_points,
    warn_of_corners,
)
from qra.population.reading import (
    POINTS,
    POINTS_FOR_A_CENSUS,
    OutOfReachError,
    Reading,
    elsewhere_error,
    merge_same_places,
    system_name,
)
from qra.population.tables.layout import Axes
from qra.population.tables.rows import TableScan

WGS_84 = pyproj.CRS(4326)


def read_points(scan: TableScan, axes: Axes) -> Reading:
    crs = scan.options.crs or (pyproj.CRS(axes.epsg) if axes.epsg else WGS_84)
    unnamed = not (scan.options.crs or axes.epsg or axes.degrees)
    first: Floats = np.zeros((0, 2))
    swapped: list[int] = []
    for chunk in scan.chunks([axes.x, axes.y]):
        points = scan.points(axes, chunk)
        placed = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
        if scan.ends_with_total(chunk, points):
            placed[-1], points[-1] = False, np.nan
        if crs.is_geographic and (wrong := placed & (np.abs(points) > 360).any(1)).any():
            raise scan.table.error(
                chunk.index[wrong][0],
                axes.x,
                "these are not degrees, and the table names no coordinate system. Correct them, or add its "
                "code beside `file:`, as `crs: EPSG:...`.",
            )
        values = scan.values(chunk, placed)
        near = scan.near(points, crs, scan.options.cell_m or axes.cell_m or 0)
        first = first if len(first) else points[placed]
        swapped += chunk.index[~near & scan.near(points[:, ::-1], crs)][: 5 - len(swapped)].tolist()
        scan.keep(chunk, near, x=points[:, 0], y=points[:, 1], value=values)
    if (kept := scan.finish(axes.x)) is None:
        error = elsewhere_error(scan.origin, first[:1], crs, scan.frame, scan.band, bool(swapped))
        if unnamed and not swapped:
            raise OutOfReachError("{error} It names no system: add `crs:`.", error=error)
        raise error
    points = kept[["x", "y"]].to_numpy()
    lattice, options = _lattice(scan, axes, points, first, crs), scan.options
    if lattice is None:
        reading = _single_places(scan, kept, crs, swapped)
    else:
        if options.cell_m is None or find_lattice(points, crs, scan.frame):
            kept = scan.once_each(kept, ["x", "y"], Message("If they are mere points, add `cell_m: 0`."))
        options = replace(options, anchor=options.anchor or axes.anchor)
        points, values = kept[["x", "y"]].to_numpy(), kept["value"].to_numpy()
        reading = spread_points(points, values, crs, lattice, options, scan.frame, scan.band)
    columns = Message("{form} in columns {x} and {y}", form=reading.understood_as, x=axes.x, y=axes.y)
    return scan.summed(reading, join(", ", (columns, system_name(crs))))


def _lattice(scan: TableScan, axes: Axes, points: Floats, first: Floats, crs: pyproj.CRS) -> Lattice | None:
    """The cells that the points stand for. None if they are single places."""
    options, anchor = scan.options, scan.options.anchor or axes.anchor
    if options.cell_m == 0:
        return None
    if len(points) < POINTS_FOR_A_CENSUS:  # a coarse grid has few cells near the study
        more = first[np.hypot(*scan.frame.place(first, crs).T) < 500_000]
        points = np.concatenate([points, more])
    if options.cell_m:
        lattice = lattice_with_size(options.cell_m, points, crs, scan.frame)
    elif axes.cell_m and crs.is_projected:
        lattice = Lattice(SQUARE * axes.cell_m, False, (axes.cell_m, axes.cell_m), np.full(2, axes.cell_m))
    elif (found := find_lattice(points, crs, scan.frame)) is not None:
        lattice = found
    elif anchor == "south-west" or options.anchor:
        raise QraError(
            "{origin} does not tell the size of its cells. Add `cell_m`, or 0 for mere points.",
            origin=scan.origin,
        )
    else:
        return None
    if anchor is None and options.cell_m:
        warn_of_corners(scan.origin, points, lattice, crs, scan.warn)
    elif anchor is None and look_like_corners(points, lattice, crs):
        raise QraError(
            "the points of {origin} stand for {cells}, but the names {x} and {y} do not say for which part "
            "of each. On such round coordinates it is usually a corner. Add `anchor: south-west` or `anchor: "
            "centre`, or `cell_m: 0` for mere points.",
            origin=scan.origin,
            cells=lattice.description,
            x=axes.x,
            y=axes.y,
        )
    elif not (options.cell_m or (axes.cell_m and anchor)):
        scan.warn(
            "the points of {origin} lie on a regular grid, so they are taken for the {part} of "
            "{cells}, and their people are spread. Add `cell_m: {side_m:.0f}` to confirm it, or `cell_m: 0` "
            "to keep them as points.",
            origin=scan.origin,
            part=Message("south-west corners" if anchor == "south-west" else "centre points"),
            cells=lattice.description,
            side_m=lattice.side_m,
        )
    return lattice


def _single_places(scan: TableScan, kept: pd.DataFrame, crs: pyproj.CRS, swapped: list[int]) -> Reading:
    if scan.options.unit_area_m2 or scan.options.anchor:
        raise QraError(
            "points of {origin} have no area. Add `cell_m`, or remove `unit` and `anchor`.",
            origin=scan.origin,
        )
    if swapped:
        scan.warn(
            "line {lines} of {origin} is far from the study, and would be near it with its two coordinates "
            "swapped. Check their order.",
            lines=listing(swapped),
            origin=scan.origin,
        )
    if (again := kept.duplicated(["x", "y", "part"])).any():
        scan.warn(
            "{count:,} row(s) of {origin} repeat another's place (line {lines}), and all count. Check that "
            "none is stored twice or is a total, or choose among them with `where`.",
            count=again.sum(),
            origin=scan.origin,
            lines=listing(kept.index[again], 5),
        )
    kept = kept.dropna()
    places, people = scan.frame.place(kept[["x", "y"]].to_numpy(), crs), kept["value"].to_numpy()
    shapes = shapely.points(places)
    shapely.prepare(scan.band)
    counted = (people > 0) & shapely.dwithin(scan.band, shapes, 1.0)
    points, at_points = merge_same_places(places[counted], people[counted])
    return Reading(People(points=points, people_at_points=at_points), shapes, understood_as=POINTS)
