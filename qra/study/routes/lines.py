"""From a route's `line` or `file` to its centreline, with each stretch of ground counted once."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.core.arrays import Floats, Integers
from qra.core.frame import LONGITUDE_LATITUDE, Frame, Geometries, convert, convert_shapes, longitude_latitude
from qra.core.messages import Message, listing
from qra.io.document import Document, InputLocation
from qra.io.tables.attributes import Attributes, as_stored
from qra.io.vectors.gps_fixes import clean_gps_fixes
from qra.io.vectors.reading import Features, only_lines, require_shapes
from qra.io.vectors.routers import ALTERNATIVE
from qra.route.centreline import JOINED_GAP_M, Centreline
from qra.route.overlaps import BESIDE_M, count_once
from qra.schema.routes import ByAttribute, RouteSection
from qra.schema.validation import exactly_one, forbid
from qra.study.shapes import FILE_KEYS, load_features

SHORTEST_ROUTE_M = 10.0
LONGEST_ROUTE_KM = 100_000.0
MAX_VERTICES = 2_000_000
FEW_LINES = 50  # a file with more is not searched for alternative routes
MAX_PIECES = 200_000
WARN_ABOVE_M = 1.0  # shorter overlaps and gaps get no warning


def read_lines(document: Document, name: str, section: RouteSection, crs: pyproj.CRS) -> Features:
    """The lines of a route as they are typed or stored, in their own coordinate system."""
    key = ("routes", name)
    with document.at(*key):
        form = exactly_one(section, "line", "file")
    if form == "line":
        typed = Message("a typed `line`")
        forbid(document, key, section, (*FILE_KEYS, "keep_overlaps"), typed)
        with document.at(*key, "line"):
            longitude_latitude(np.array(section.line), crs)
        return Features(typed, pd.DataFrame(index=[1]), crs, shapely.linestrings([section.line]))
    origin = InputLocation(document, (*key, "file"))
    features = _select_route(origin, section, load_features(document, key, section, lines_in=crs))
    with origin.located():
        require_shapes(features)
    shapes = only_lines(features.shapes)
    lines = shapely.get_dimensions(shapes) == 1
    if not lines.any():
        raise origin.error(
            "{origin} holds no lines. Name the file or `layer` that holds the route.", origin=features.origin
        )
    if not lines.all():
        origin.warn("{count} feature(s) are not lines, and are left out.", count=(~lines).sum())
    features = replace(features, shapes=shapes).select(lines)
    for count, most, what in (
        (shapely.get_num_coordinates(features.shapes).sum(), MAX_VERTICES, Message("points")),
        (shapely.get_num_geometries(features.shapes).sum(), MAX_PIECES, Message("pieces")),
    ):
        if count > most:
            raise origin.error(
                "this route has {count:,} {what}, over the limit of {most:,}. Simplify it, or keep a part "
                "with `where`.",
                count=count,
                what=what,
                most=most,
            )
    return features if features.in_order else _without_false_fixes(origin, features)


def _select_route(origin: InputLocation, section: RouteSection, features: Features) -> Features:
    """The features of one route, where the file seems to hold several and `where` does not choose."""
    column = features.routes_by or features.spelt("route") or _column_of_alternatives(features)
    if column is None or column in map(features.spelt, section.where):
        return features
    names = list(dict.fromkeys(features.labels(column)))
    if len(names) == 1:
        return features
    cure = f"`where: {{{column}: {names[-1]}}}`"
    if column == ALTERNATIVE:
        origin.warn(
            "this answer holds {count} alternatives. Only the first counts; {cure} takes another.",
            count=len(names),
            cure=cure,
        )
        return features.where(column, names[:1])
    if features.routes_by:
        raise origin.error(
            "{origin} holds several routes: {names}. Choose one, as in {cure}.",
            origin=features.origin,
            names=listing(names),
            cure=cure,
        )
    origin.warn(
        "its column {column} names {names}, and all count as one route. To take one, add {cure}.",
        column=column,
        names=listing(names, 5),
        cure=cure,
    )
    return features


def _column_of_alternatives(features: Features) -> str | None:
    """The column of names, if two lines with different names share both their ends."""
    column = features.spelt("name") or features.spelt("nom")
    if column is None or len(features.shapes) > FEW_LINES:
        return None
    named = zip(features.labels(column), map(shapely.get_coordinates, features.shapes), strict=True)
    ends = [(name, points[[0, -1]]) for name, points in named if len(points) and np.isfinite(points).all()]
    for (name, own), (other_name, other) in combinations(ends, 2):
        if name != other_name and np.abs(own - other).max() < 0.05 * np.abs(own[1] - own[0]).max():
            return column
    return None


def _without_false_fixes(origin: InputLocation, features: Features) -> Features:
    """The lines without the stray points that a GPS receiver records."""
    parts, feature = shapely.get_parts(features.shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    keep, notes = clean_gps_fixes(convert(points, features.crs, LONGITUDE_LATITUDE), part)
    keep &= np.bincount(part[keep], minlength=len(parts))[part] > 1
    if not notes or not keep.any():
        return features
    for note in notes:
        origin.warn(note)
    left, part = np.unique(part[keep], return_inverse=True)
    rows, feature = np.unique(feature[left], return_inverse=True)
    shapes = shapely.multilinestrings(shapely.linestrings(points[keep], indices=part), indices=feature)
    return replace(features, table=features.table.iloc[rows], shapes=shapes)


def build_centreline(
    origin: InputLocation, section: RouteSection, lines: Features, frame: Frame
) -> tuple[Centreline, Integers]:
    """The centreline, with one stretch for each piece of line, and the feature that each comes from."""
    parts, feature = shapely.get_parts(convert_shapes(lines.shapes, lines.crs, frame.crs), return_index=True)
    solid = (shapely.length(parts) > 1e-3) & (shapely.get_dimensions(parts) == 1)
    here, length_m = origin / ("line" if section.line else "file"), shapely.length(parts[solid]).sum()
    if length_m < SHORTEST_ROUTE_M:
        raise here.error(
            "this route is {length_m:.2g} m long in {system}. If its points are in degrees or kilometres, "
            "mend them or `crs`. One place is an installation.",
            length_m=length_m,
            system=lines.crs.name,
        )
    if length_m > 1000 * LONGEST_ROUTE_KM:
        raise here.error(
            "this route is {length_km:,.0f} km long, over the limit of {limit_km:,.0f} km. Check the "
            "order of its points, or split it.",
            length_km=length_m / 1000,
            limit_km=LONGEST_ROUTE_KM,
        )
    parts, feature = parts[solid], feature[solid]
    if len(parts) > 1 and not section.keep_overlaps:
        parts, feature = _without_overlaps(origin, section, lines, parts, feature, frame)
    twice_m = 0 if section.keep_overlaps else shapely.length(parts).sum() - shapely.union_all(parts).length
    if twice_m > WARN_ABOVE_M:
        origin.warn(
            "{twice_m:,.0f} m of this route lie on top of another part, and count each time.", twice_m=twice_m
        )
    pieces = Centreline.from_pieces(list(map(shapely.get_coordinates, parts)), frame)
    _warn_of_gaps(origin, pieces, frame)
    return pieces.joined(), feature


def _without_overlaps(
    origin: InputLocation,
    section: RouteSection,
    lines: Features,
    parts: Geometries,
    feature: Integers,
    frame: Frame,
) -> tuple[Geometries, Integers]:
    trips: Integers = np.arange(len(parts))
    if lines.in_order:
        trips = lines.coded(lines.routes_by)[0][feature] if lines.routes_by else 0 * trips
    with origin.located():
        once = count_once(parts, _kinds_of_traffic(origin, section, lines)[feature], trips)
    if (repeated_m := shapely.length(once.repeats).sum()) > WARN_ABOVE_M:
        longest = once.repeats[shapely.length(once.repeats).argmax()]
        origin.warn(
            "{repeated_m:,.0f} m of this route lie on top of another piece, and count once; the longest "
            "starts at {place}. If the goods do pass there twice, add `keep_overlaps: true`.",
            repeated_m=repeated_m,
            place=_format_degrees(shapely.get_coordinates(longest)[:1], frame),
        )
    if once.beside_m:
        origin.warn(
            "{beside_m:,.0f} m of this route run within {within_m:g} m of another piece, as a second "
            "carriageway or track does. Each counts with the whole traffic. If they share it, keep only one.",
            beside_m=once.beside_m,
            within_m=BESIDE_M,
        )
    return once.parts, feature[once.piece]


def _kinds_of_traffic(origin: InputLocation, section: RouteSection, lines: Attributes) -> Integers:
    """A code for each feature. Those to which the file gives the same traffic share one."""
    codes = [np.zeros(len(lines.table), int)]
    given = [
        (("vehicles_per_year", cargo), value) for cargo, value in (section.vehicles_per_year or {}).items()
    ]
    for key, value in (*given, (("failures_per_km_year",), section.failures_per_km_year)):
        if not isinstance(value, ByAttribute) or not lines.spelt(value.by) or value.by in section.attributes:
            continue
        default = np.nan if value.default is None else value.default
        if value.values is None:
            with origin.document.at(*origin.key, *key, "by"):
                amounts = np.nan_to_num(lines.amounts(value.by), nan=default)
        else:
            which, labels = lines.coded(value.by)
            listed = {as_stored(label, labels): amount for label, amount in value.values.items()}
            amounts = np.array([listed.get(label, default) for label in labels])[which]
        codes.append(pd.factorize(amounts)[0])
    return np.unique(codes, axis=1, return_inverse=True)[1].ravel()


def _format_degrees(point: Floats, frame: Frame) -> str:
    return "({:.5f}, {:.5f})".format(*convert(point, frame.crs, LONGITUDE_LATITUDE)[0])


def _warn_of_gaps(origin: InputLocation, pieces: Centreline, frame: Frame) -> None:
    gaps_m = pieces.gaps_m
    small = gaps_m <= JOINED_GAP_M
    if (joined_m := gaps_m[small].sum()) > WARN_ABOVE_M:
        origin.warn(
            "gaps of up to {longest_m:.1f} m between its pieces are joined, which adds {joined_m:,.0f} m to "
            "this route.",
            longest_m=gaps_m[small].max(),
            joined_m=joined_m,
        )
    if not small.all():
        at_m = pieces.stretch_end_m[gaps_m.argmax()]
        origin.warn(
            "this route is not one unbroken line: it has {count} gap(s) or branch(es), of {total_m:,.0f} m "
            "in all. The longest is {longest_m:,.0f} m, from chainage {at_m:,.0f} m at {place}. No accident "
            "happens in a gap. The worst kilometre does not turn into a branch, so it may be too low. Check "
            "the file and `where`.",
            count=(~small).sum(),
            total_m=gaps_m[~small].sum(),
            longest_m=gaps_m.max(),
            at_m=at_m,
            place=_format_degrees(pieces.points(np.array([at_m])), frame),
        )
