"""Reading the JSON responses of the routers OSRM and openrouteservice, saved as they came."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj
import shapely

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message
from qra.io.vectors.features import Features, Request
from qra.io.vectors.gps_fixes import steps_m

ALTERNATIVE = "alternative"
LISTS = ("routes", "matchings", "trips")
METRES_PER_UNIT = {"m": 1.0, "km": 1000.0, "mi": 1609.344}
# Digits, and numbers per point: polyline, polyline6, and openrouteservice's with elevation.
ENCODINGS = ((5, 2), (6, 2), (5, 3))
LENGTH_TOLERANCE = 0.01  # between the drawn length and the stated one, before a warning
COARSE_EDGE_M = 100.0  # a full geometry has a point at every node, so its mean edge is shorter
NEAR_WAYPOINT_M = 1000.0


def is_router_response(content: Any) -> bool:
    if not isinstance(content, dict):
        return False
    if "type" not in content:
        return "features" not in content and any(key in content for key in (*LISTS, "code", "error"))
    metadata = content.get("metadata")
    return isinstance(metadata, dict) and metadata.get("service") == "routing"


def read_router_response(request: Request, response: dict[str, Any]) -> Features:
    if "error" in response or response.get("code", "Ok") != "Ok":
        error = response.get("error", response)
        said = f"{error.get('code')}: {error.get('message', '')}" if isinstance(error, dict) else str(error)
        raise QraError(
            "{path} is a router's error, not a route ({reason}). Ask it again.",
            path=request.path,
            reason=said[:200],
        )
    try:
        return _features(request, response)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise QraError(
            "{path} is not laid out as an answer of OSRM or openrouteservice. Save the answer again as it "
            "comes, or export the route as GeoJSON.",
            path=request.path,
        ) from None


def _features(request: Request, response: dict[str, Any]) -> Features:
    kind = next((key for key in (*LISTS, "features") if response.get(key)), None)
    if kind is None:
        raise QraError("{path} is a router's answer with no route in it. Ask it again.", path=request.path)
    query = response.get("metadata", {}).get("query", {})
    marks = [
        point["location"] for point in response.get("waypoints") or response.get("tracepoints") or () if point
    ]
    waypoints = np.array([mark[:2] for mark in marks or query.get("coordinates", ())], float).reshape(-1, 2)
    rows, shapes, notes = [], [], []
    for rank, route in enumerate(response[kind], 1):
        own = route.get("properties", route)
        summary = own["summary"] if isinstance(own.get("summary"), dict) else own
        distance_m = float(summary.get("distance", np.nan)) * METRES_PER_UNIT[query.get("units", "m")]
        steps = [step for leg in own.get("legs", ()) for step in leg.get("steps", ()) if "geometry" in step]
        points = _points(request, [step.get("geometry") for step in steps or [route]], distance_m, waypoints)
        length_m = pyproj.Geod(ellps="WGS84").line_length(*points.T)
        # OSRM simplifies its overview unless asked not to.
        coarse = bool(own.get("legs")) and not steps and length_m > COARSE_EDGE_M * (len(points) - 1)
        if coarse or abs(length_m - distance_m) > LENGTH_TOLERANCE * distance_m:
            notes.append(
                Message(
                    "route {rank} of this answer is drawn with {count} points over {length_m:,.0f} m, for a "
                    "stated {distance_m:,.0f} m: it may be simplified, and cut corners. If so, ask for the "
                    "full geometry (OSRM: `overview=full` or `steps=true`).",
                    rank=rank,
                    count=len(points),
                    length_m=length_m,
                    distance_m=distance_m,
                )
            )
        # Matchings and trips are parts of one journey, not choices.
        row = {ALTERNATIVE if kind in ("routes", "features") else "part": rank}
        rows.append(
            row | {key: value for key, value in own.items() if key != "geometry" and np.isscalar(value)}
        )
        shapes.append(shapely.LineString(points))
    routes_by = ALTERNATIVE if ALTERNATIVE in rows[0] else None
    return request.features(rows, shapes, "EPSG:4326", notes=tuple(notes), routes_by=routes_by)


def _points(request: Request, geometries: Sequence[Any], distance_m: float, waypoints: Floats) -> Floats:
    if not all(geometries):
        raise QraError(
            "{path} is a router's answer with no geometry. Ask again with `overview=full` (OSRM) or "
            "`geometry: true` (openrouteservice).",
            path=request.path,
        )
    if not isinstance(geometries[0], str):
        return np.array([point[:2] for geometry in geometries for point in geometry["coordinates"]], float)
    numbers, fitting = [decode_polyline(text) for text in geometries], []
    if not len(waypoints) and not distance_m > 0:
        raise QraError(
            "{path} has no waypoints and no distance, so the precision of its polyline is unknown. Save the "
            "whole answer, or ask for GeoJSON.",
            path=request.path,
        )
    for digits, width in ENCODINGS:
        if not any(len(part) % width for part in numbers):
            points = np.vstack([part.reshape(-1, width).cumsum(0)[:, 1::-1] for part in numbers]) / 10**digits
            if len(points) > 1 and _fits(points, distance_m, waypoints):
                fitting.append(points)
    if len(fitting) > 1:  # a short line may pass for one with heights
        fitting = [
            line for line in fitting if abs(np.hypot(*steps_m(line).T).sum() - distance_m) < 0.02 * distance_m
        ]
    if len(fitting) != 1:
        raise QraError(
            "{path}: its polyline does not fit its own waypoints and distance at one precision. Save the "
            "answer again as it comes, or ask for GeoJSON.",
            path=request.path,
        )
    return fitting[0]


def _fits(points: Floats, distance_m: float, waypoints: Floats) -> bool:
    if not (np.abs(points) <= [180, 90]).all():
        return False
    length_m = np.hypot(*steps_m(points).T).sum()
    if distance_m > 0 and not 0.5 * distance_m <= length_m <= 1.2 * distance_m + 10:
        return False
    # openrouteservice repeats the places as they were asked for, which may be far from a road.
    reach_m = NEAR_WAYPOINT_M + (length_m if distance_m > 0 else 0)
    return not len(waypoints) or all(
        min(np.hypot(*steps_m(np.array([end, waypoint]))[0]) for waypoint in waypoints) <= reach_m
        for end in points[[0, -1]]
    )


def decode_polyline(text: str) -> Floats:
    """The signed whole numbers of Google's encoding: groups of five bits, the lowest first, plus 63."""
    codes = np.frombuffer(text.encode("ascii"), np.uint8).astype(np.int64) - 63
    last = np.flatnonzero(codes < 32)
    first = np.append(0, last[:-1] + 1)
    if ((codes < 0) | (codes > 63)).any() or codes[-1] >= 32 or (last - first).max() > 6:
        raise ValueError("not a polyline")
    shifts = 5 * (np.arange(len(codes)) - np.repeat(first, last - first + 1))
    values = np.add.reduceat((codes & 31) << shifts, first)
    return np.where(values & 1, ~(values >> 1), values >> 1).astype(float)
