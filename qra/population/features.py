"""People from the polygons and points of a map file, or of a table's column of WKT."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE, Frame, convert_shapes, parse_crs
from qra.core.messages import Message, Warn, join
from qra.io.crs import resolve_crs
from qra.io.rasters.files import sidecar
from qra.io.tables.table import folded
from qra.io.vectors.reading import Features
from qra.population.no_data import NoDataCodes, with_no_data_cure
from qra.population.point_grids import find_lattice, lattice_with_size, spread_points, warn_of_corners
from qra.population.reading import (
    FARTHEST_FEATURES_M,
    FileOptions,
    Reading,
    equal_area_crs,
    in_file_crs,
    place_features,
    system_name,
)
from qra.population.tables.rows import TableScan


def column_of_people(features: Features, name: str, codes: NoDataCodes) -> tuple[Floats, Booleans]:
    """The people of each feature (0 where secret, NaN where missing), and which features hold a code."""
    alike = [title for title in features.table.columns if folded(str(title)) == folded(name)]
    name = alike[0] if len(alike) == 1 else name
    column = features.column(name)
    secret, missing = codes.find(pd.Series(features.labels(name), dtype=object))
    coded = secret | missing
    if coded.any() and not coded.all():
        features = replace(features, table=pd.DataFrame({name: column.mask(coded)}))
    try:
        values = features.amounts(name)
    except QraError as error:
        raise (error if coded.all() else with_no_data_cure(error)) from None
    return np.where(secret, 0.0, np.where(missing, np.nan, values)), coded


def read_shapes(
    features: Features,
    values: Floats,
    coded: Booleans,
    options: FileOptions,
    frame: Frame,
    band: shapely.Geometry,
    warn: Warn,
) -> Reading:
    """The people of polygons and points. With `cell_m`, each point stands for a cell of a grid."""
    origin = features.origin
    all_points = (shapely.get_type_id(features.shapes) == shapely.GeometryType.POINT).all()
    if (options.cell_m is not None and not all_points) or (options.anchor and not options.cell_m):
        raise QraError(
            "`anchor` needs `cell_m`, which is for a file of single points. Check {origin}.", origin=origin
        )
    if options.unit_area_m2 and not options.cell_m:
        if (shapely.get_dimensions(features.shapes) == 0).any():
            raise QraError("points of {origin} have no area. Add `cell_m`, or remove `unit`.", origin=origin)
        on_ground = convert_shapes(features.shapes, features.crs, equal_area_crs(frame))
        if not np.isfinite(shapely.get_coordinates(on_ground)).all():
            raise QraError("{origin} reaches round the world. Cut it to the study's area.", origin=origin)
        areas_m2 = shapely.area(shapely.make_valid(on_ground, method="structure"))
        values = values * areas_m2 / options.unit_area_m2
    reading = place_features(features, values, frame, band, warn, coded)
    if coded.any():  # a secret number is no sign that the file writes its zeros
        reading = replace(reading, has_zeros=reading.has_zeros and bool((values[~coded] == 0).any()))
    if not all_points or options.cell_m == 0:
        return reading
    points = shapely.get_coordinates(features.shapes)
    around = band.buffer(FARTHEST_FEATURES_M + (options.cell_m or 0))
    near = shapely.intersects_xy(in_file_crs(around, frame, features.crs, origin), points)
    if options.cell_m is None:
        if found := find_lattice(points[near], features.crs, frame):
            warn(
                "the points of {origin} lie on a regular grid, and a zone that falls between them kills "
                "nobody. If they stand for cells, add `cell_m: {side_m:.0f}`; if not, `cell_m: 0`.",
                origin=origin,
                side_m=found.side_m,
            )
        return reading
    lattice = lattice_with_size(options.cell_m, points[near], features.crs, frame)
    if options.anchor is None:
        warn_of_corners(origin, points[near], lattice, features.crs, warn)
    spread = spread_points(points[near], values[near], features.crs, lattice, options, frame, band)
    return replace(
        spread,
        has_zeros=bool((values[~coded] == 0).any()),
        people_read=spread.people_read if options.unit_area_m2 else reading.people_read,
        whole_file=not options.unit_area_m2 or bool(near.all()),
        understood_as=join(", ", (spread.understood_as, system_name(features.crs))),
    )


def read_wkt(scan: TableScan, column: str) -> Reading:
    crs, far = scan.options.crs, None
    if found := sidecar(scan.table.path.absolute(), f"{scan.table.path.stem}.prj"):
        crs = resolve_crs(found, found.read_text("utf-8-sig", "replace"), crs)
    for chunk in scan.chunks([column]):
        codes = chunk[column].str.extract(r"^SRID=(\d{1,6});", expand=False)
        for code in codes.dropna().unique():
            crs = resolve_crs(scan.table.path, parse_crs(code), crs)
        texts = chunk[column].str.replace(r"^SRID=\d+;", "", regex=True).to_numpy(object)
        try:
            with np.errstate(invalid="ignore", over="ignore"):
                shapes = shapely.force_2d(
                    shapely.from_wkt(np.where(_is_flat(texts), texts, ""), on_invalid="ignore")
                )
        except NotImplementedError:
            raise QraError(
                "{origin}, column {column}: curves are not read. Export them as polygons.",
                origin=scan.origin,
                column=column,
            ) from None
        boxes = shapely.bounds(shapes)
        placed = np.isfinite(boxes).all(1)
        if crs is None and (np.abs(boxes[placed]) > 180).any():
            resolve_crs(scan.table.path, None, None)
        values = scan.values(chunk, placed)
        around = scan.around(crs or LONGITUDE_LATITUDE)
        near = placed & shapely.intersects(around, shapely.envelope(np.where(placed, shapes, None)))
        if far is None and placed.any():
            far = pd.DataFrame({"shape": shapes, "value": 0.0}, chunk.index)[placed]
        scan.keep(chunk, near, shape=shapes, value=values)
    kept = scan.finish(column)
    kept = far if kept is None else kept  # with none near, the error says where the first rows are
    assert kept is not None
    features = Features(scan.origin, kept[[]], crs or LONGITUDE_LATITUDE, kept["shape"].to_numpy())
    values = kept["value"].to_numpy()
    coded = np.isnan(values) | ((values == 0) & (not scan.has_zeros))
    reading = read_shapes(features, values, coded, scan.options, scan.frame, scan.band, scan.warn)
    reading = replace(
        reading, understood_as=scan.codes.noted_in(Message("WKT {shapes}", shapes=reading.understood_as))
    )
    if scan.options.unit_area_m2:
        return replace(reading, whole_file=scan.rows == scan.rows_near)
    return replace(reading, people_read=scan.total)


def _is_flat(texts: np.ndarray) -> Booleans:
    """False for collections that are nested so deep that they could overflow the parser's stack."""
    return np.array([text.upper().count("COLLECTION") < 10 for text in texts], bool)
