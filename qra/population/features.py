"""People from the polygons and points of a map file, or of a table's column of WKT."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE, Frame, convert_shapes, parse_crs
from qra.core.messages import Warn
from qra.io.crs import settle_crs
from qra.io.rasters.files import sidecar
from qra.io.tables.table import folded
from qra.io.vectors.reading import Features
from qra.population.cells import spread_points, warn_of_corners
from qra.population.codes import CURE, Codes
from qra.population.lattice import find_lattice, stated_cells
from qra.population.reading import (
    FARTHEST_FEATURES_M,
    Reading,
    Stated,
    equal_area,
    in_file_crs,
    place_features,
    system_name,
)
from qra.population.rows import Scan


def column_of_people(features: Features, name: str, codes: Codes) -> tuple[Floats, Booleans]:
    """The values, 0 where secret and NaN where missing; and where they are coded."""
    alike = [one for one in features.table.columns if folded(str(one)) == folded(name)]
    name = alike[0] if len(alike) == 1 else name
    column = features.column(name)
    secret, missing = codes.find(pd.Series(features.labels(name), dtype=object))
    coded = secret | missing
    if coded.any() and not coded.all():
        features = replace(features, table=pd.DataFrame({name: column.mask(coded)}))
    try:
        values = features.amounts(name)
    except QraError as error:
        advice = "is not a number" in str(error) and not coded.all()
        raise QraError(f"{error} {CURE}" if advice else str(error)) from None
    return np.where(secret, 0.0, np.where(missing, np.nan, values)), coded


def read_shapes(
    features: Features,
    values: Floats,
    coded: Booleans,
    stated: Stated,
    frame: Frame,
    band: shapely.Geometry,
    warn: Warn,
) -> Reading:
    single = shapely.get_type_id(features.shapes) == shapely.GeometryType.POINT
    if (stated.cell_m is not None and not single.all()) or (stated.anchor and not stated.cell_m):
        raise QraError(
            "`anchor` needs `cell_m`, which is for a file of single points. Check {origin}.",
            origin=features.origin,
        )
    if stated.unit_area_m2 and not stated.cell_m:
        if (shapely.get_dimensions(features.shapes) == 0).any():
            raise QraError(
                "points of {origin} have no area. Add `cell_m`, or remove `unit`.", origin=features.origin
            )
        on_ground = convert_shapes(features.shapes, features.crs, equal_area(frame))
        if not np.isfinite(shapely.get_coordinates(on_ground)).all():
            raise QraError(
                "{origin} reaches round the world. Cut it to the study's area.", origin=features.origin
            )
        values = (
            values * shapely.area(shapely.make_valid(on_ground, method="structure")) / stated.unit_area_m2
        )
    reading = place_features(features, values, frame, band, warn, coded)
    if coded.any():  # a secret number is no sign that the file writes its zeros
        reading = replace(reading, has_zeros=reading.has_zeros and bool((values[~coded] == 0).any()))
    if not single.all() or stated.cell_m == 0:
        return reading
    points = shapely.get_coordinates(features.shapes)
    around = band.buffer(FARTHEST_FEATURES_M + (stated.cell_m or 0))
    near = shapely.intersects_xy(in_file_crs(around, frame, features.crs, features.origin), points)
    if stated.cell_m is None:
        if found := find_lattice(points[near], features.crs, frame):
            warn(
                "the points of {origin} lie on a regular grid, and a zone that falls between them kills "
                "nobody. If they stand for cells, add `cell_m: {side_m:.0f}`; if not, `cell_m: 0`.",
                origin=features.origin,
                side_m=found.side_m,
            )
        return reading
    lattice = stated_cells(stated.cell_m, points[near], features.crs, frame)
    if stated.anchor is None:
        warn_of_corners(features.origin, points[near], lattice, features.crs, warn)
    spread = spread_points(points[near], values[near], features.crs, lattice, stated, frame, band)
    return replace(
        spread,
        has_zeros=bool((values[~coded] == 0).any()),
        people_read=spread.people_read if stated.unit_area_m2 else reading.people_read,
        whole_file=not stated.unit_area_m2 or bool(near.all()),
        form=f"{spread.form}, {system_name(features.crs)}",
    )


def read_wkt(scan: Scan, column: str) -> Reading:
    crs, far = scan.stated.crs, None
    if found := sidecar(scan.table.path.absolute(), f"{scan.table.path.stem}.prj"):
        crs = settle_crs(found, found.read_text("utf-8-sig", "replace"), crs)
    for chunk in scan.chunks([column]):
        codes = chunk[column].str.extract(r"^SRID=(\d{1,6});", expand=False)
        for code in codes.dropna().unique():
            crs = settle_crs(scan.table.path, parse_crs(code), crs)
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
            settle_crs(scan.table.path, None, None)
        values = scan.values(chunk, placed)
        around = scan.around(crs or LONGITUDE_LATITUDE)
        near = placed & shapely.intersects(around, shapely.envelope(np.where(placed, shapes, None)))
        if far is None and placed.any():
            far = pd.DataFrame({"shape": shapes, "value": 0.0}, chunk.index)[placed]
        scan.keep(chunk, near, shape=shapes, value=values)
    kept = scan.finish(column)
    kept = far if kept is None else kept  # for the message that says where they are
    assert kept is not None
    features = Features(scan.origin, kept[[]], crs or LONGITUDE_LATITUDE, kept["shape"].to_numpy())
    values = kept["value"].to_numpy()
    coded = np.isnan(values) | ((values == 0) & (not scan.has_zeros))
    reading = read_shapes(features, values, coded, scan.stated, scan.frame, scan.band, scan.warn)
    reading = replace(reading, form=f"WKT {reading.form}{scan.codes.phrase()}")
    if scan.stated.unit_area_m2:
        return replace(reading, whole_file=scan.rows == scan.rows_near)
    return replace(reading, people_read=scan.total)


def _is_flat(texts: np.ndarray) -> Booleans:
    """Collections nested by the thousand would overflow the parser's stack."""
    return np.array([text.upper().count("COLLECTION") < 10 for text in texts], bool)
