"""GPX: tracks, routes and waypoints, under the names that GDAL gives those layers."""

from collections.abc import Sequence
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message
from qra.io.vectors.features import Features, Layer, Request
from qra.io.vectors.gps_fixes import METRES_PER_DEGREE, steps_m

SAME_TRIP_M = 200.0  # a route whose every point is this near a track is that track's trip
COARSE_EDGE_M = 1000.0
WGS84 = "EPSG:4326"
_NOT_ATTRIBUTES = ("trkseg", "rtept", "link")
_SAME_TRIP = Message(
    "this file holds the same trip as a route and as a track. It counts once, along the track; `layer: "
    "routes` takes the route."
)


def gpx_layers(request: Request, root: Element) -> list[Layer]:
    routes, tracks = (
        [(element, shape) for element in root.findall(tag) if (shape := _shape(request, element)) is not None]
        for tag in ("rte", "trk")
    )
    traces = [shape for _, shape in tracks]
    others = [route for route in routes if not (traces and _follows(route[1], traces))]
    notes = (_SAME_TRIP,) if len(others) < len(routes) and request.layer is None else ()
    layers = [Layer("tracks", partial(_lines, request, tracks, notes))] if tracks else []
    if routes:
        layers.append(
            Layer("routes", partial(_lines, request, routes, _coarse(routes)), only_by_name=not others)
        )
    for name, tag in (("waypoints", "wpt"), ("route_points", "rtept"), ("track_points", "trkpt")):
        if points := list(root.iter(tag)):
            joined = request.lines and not (routes or tracks) and tag == "wpt" and len(points) > 1
            read = partial(_joined if joined else _points, request, points)
            layers.append(Layer(name, read, joined, only_by_name=tag != "wpt"))
    return layers


def _degrees(request: Request, points: Sequence[Element]) -> Floats:
    found = np.empty((len(points), 2))
    for index, point in enumerate(points):
        texts = [point.get(key, "") for key in ("lon", "lat")]
        try:
            found[index] = [float(text.replace(",", ".")) for text in texts]
        except ValueError:
            found[index] = np.nan
        if not np.isfinite(found[index]).all():
            raise QraError(
                "{path}, {tag} {rank}: lon='{lon}' and lat='{lat}' are not two numbers. Mend or "
                "delete the point.",
                path=request.path,
                tag=point.tag,
                rank=index + 1,
                lon=texts[0][:30],
                lat=texts[1][:30],
            )
    return found


def _shape(request: Request, element: Element) -> shapely.Geometry | None:
    # Garmin keeps the road between two points of a route in an extension of the first.
    turns = [turn for point in element.findall("rtept") for turn in (point, *point.iter("rpt"))]
    runs = [turns, *(segment.findall("trkpt") for segment in element.findall("trkseg"))]
    lines = [shapely.LineString(_degrees(request, run)) for run in runs if len(run) > 1]
    return shapely.MultiLineString(lines) if lines else None


def _coarse(routes: Sequence[tuple[Element, shapely.Geometry]]) -> tuple[str, ...]:
    with np.errstate(all="ignore"):  # coordinates are checked later
        edge_m = max(np.hypot(*steps_m(shapely.get_coordinates(shape)).T).mean() for _, shape in routes)
    note = Message(
        "the points of this GPX route are {edge_m:,.0f} m apart on average, and are joined by straight "
        "lines. If they are only its turns, export the track.",
        edge_m=edge_m,
    )
    return (note,) if edge_m > COARSE_EDGE_M else ()


def _follows(route: shapely.Geometry, tracks: Sequence[shapely.Geometry]) -> bool:
    points = shapely.get_coordinates(route)
    scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(np.median(points[:, 1]))), 1])
    with np.errstate(all="ignore"):  # coordinates are checked later
        trace = shapely.transform(shapely.multilinestrings(shapely.get_parts(tracks)), lambda xy: xy * scale)
        shapely.prepare(trace)
        return bool(shapely.dwithin(trace, shapely.points(points * scale), SAME_TRIP_M).all())


def _attributes(element: Element) -> dict[str, str]:
    found: dict[str, str] = {"name": ""}
    for child in element:
        for leaf in () if child.tag in _NOT_ATTRIBUTES else child.iter():
            if not len(leaf):
                found[leaf.tag] = found.get(leaf.tag) or (leaf.text or "").strip()
    return found


def _lines(
    request: Request, lines: Sequence[tuple[Element, shapely.Geometry]], notes: tuple[str, ...]
) -> Features:
    rows = [_attributes(element) for element, _ in lines]
    return request.features(rows, [shape for _, shape in lines], WGS84, notes=notes)


def _points(request: Request, points: Sequence[Element]) -> Features:
    return request.features(list(map(_attributes, points)), shapely.points(_degrees(request, points)), WGS84)


def _joined(request: Request, points: Sequence[Element]) -> Features:
    note = Message(
        "this file holds only waypoints, so its {count} points are joined in order by straight lines. If "
        "they are not the road itself, export the track.",
        count=len(points),
    )
    return request.features([{}], [shapely.LineString(_degrees(request, points))], WGS84, notes=(note,))
