"""Points, lines and areas that are typed in a study or read from a file."""

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.core.frame import Frame, Geometries, convert_shapes, longitude_latitude, parse_crs
from qra.core.messages import Message
from qra.io.document import Document, InputLocation, Key
from qra.io.vectors.reading import Features, read_features, require_shapes
from qra.schema.sections import FromFile
from qra.schema.sites import ShapeSection
from qra.schema.validation import exactly_one, forbid

FILE_KEYS = ("layer", "crs", "where")


def stated_crs(document: Document, key: Key, section: FromFile) -> pyproj.CRS | None:
    with document.at(*key, "crs"):
        return parse_crs(section.crs) if section.crs else None


def load_features(
    document: Document, key: Key, section: FromFile, lines_in: pyproj.CRS | None = None
) -> Features:
    """A route asks for lines by giving the study's system, `lines_in`, which a table of x and y may take."""
    with document.at(*key, "file"):
        path, crs = document.path_to(section.file or ""), stated_crs(document, key, section)
        features = read_features(path, section.layer, crs, lines_in is not None, section.where, lines_in)
    for note in features.notes:
        document.warn((*key, "file"), note)
    for column, wanted in section.where.items():
        with document.at(*key, "where", column):
            labels, features = set(features.labels(column)), features.where(column, wanted)
        kept = set(features.labels(column))
        folded = {label.casefold() for label in kept}
        if alike := sorted(label for label in labels - kept if label.casefold() in folded):
            document.warn(
                (*key, "where", column),
                "features with '{alike}' are left out, since letter case counts. List it too if it belongs.",
                alike=alike[0],
            )
    return features


SMALLEST_AREA_M2, SHORTEST_LINE_M = 0.5, 0.1
FARTHEST_M = 3e6  # from the middle of the study
TYPED = {"at": shapely.Point, "line": shapely.LineString, "area": shapely.Polygon}


def read_shapes(origin: InputLocation, section: ShapeSection, crs: pyproj.CRS) -> Features:
    """The shapes in their own coordinate system. A typed shape is one feature, with an empty `origin`."""
    with origin.located():
        form = exactly_one(section, *TYPED, "file")
    if form == "file":
        features = load_features(origin.document, origin.key, section)
        with (origin / "file").located():
            require_shapes(features)
        return features
    forbid(origin.document, origin.key, section, FILE_KEYS, Message("a shape typed as `{form}`", form=form))
    with (origin / form).located():
        longitude_latitude(np.array(getattr(section, form)), crs)
    return Features("", pd.DataFrame(index=[1]), crs, np.array([TYPED[form](getattr(section, form))]))


def place_shapes(origin: InputLocation, features: Features, frame: Frame) -> Geometries:
    """The shapes in the study's frame. An invalid polygon is repaired with a warning, or else refused."""
    shapes = convert_shapes(features.shapes, features.crs, frame.crs)
    for index, (rank, shape) in enumerate(zip(features.table.index, shapes, strict=True)):
        what = Message("this shape")
        if features.origin:
            what = Message("feature {rank!s} of {origin}", rank=rank, origin=features.origin)
        dimensions = shapely.get_dimensions(shape)
        if not (np.abs(shapely.get_coordinates(shape)) < FARTHEST_M).all():
            raise origin.error(
                "{what} lies wholly elsewhere. Check `crs`, and put x or longitude first.", what=what
            )
        if shape.geom_type == "GeometryCollection":
            raise origin.error("{what} mixes several kinds of shape. Split it.", what=what)
        if dimensions == 1 and shape.length < SHORTEST_LINE_M:
            raise origin.error("{what} has no length. Check its points.", what=what)
        if dimensions == 2:
            shapes[index] = shapely.make_valid(shape, method="structure", keep_collapsed=False)
            if shapes[index].area < SMALLEST_AREA_M2:
                raise origin.error(
                    "{what} encloses no area. Give three corners or more, in order, and not in line.",
                    what=what,
                )
            if not shape.is_valid:
                origin.warn(
                    "{what} is not a valid polygon ({reason}). It is repaired, and encloses "
                    "{area_m2:,.0f} m². Check the order of its corners.",
                    what=what,
                    reason=_why_invalid(features.shapes[index]),
                    area_m2=shapes[index].area,
                )
    return shapes


def _why_invalid(polygon: shapely.Geometry) -> str:
    """The geometry library's own words, of which only the commonest can be translated."""
    reason = shapely.is_valid_reason(polygon)
    fault, _, point = reason.removesuffix("]").partition("[")
    return Message("Self-intersection[{point}]", point=point) if fault == "Self-intersection" else reason
