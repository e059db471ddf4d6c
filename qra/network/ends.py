"""Joining the two ends of a trip to the network, or saying what keeps them apart."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE, convert
from qra.core.messages import Message, Warn, join, listing
from qra.network.graph import Graph, connected_groups
from qra.network.search import Arcs
from qra.network.tags import ONE_WAY_REASON, Restrictions

LEEWAY_M = 30.0  # a road this much farther than the nearest will do, such as the other carriageway
MAX_CANDIDATES = 8
SHORTEST_TRIP_M = 10.0
END_NAMES = (Message("the start"), Message("the end"))


class Trip(NamedTuple):
    graph: Graph  # with a node at each end
    allowed: Booleans  # (edges, forward and backward)
    nodes: tuple[int, int]
    moved_m: tuple[float, float]


def in_degrees(graph: Graph, place: Floats) -> str:
    return "{:.5f},{:.5f}".format(*convert(place, graph.frame.crs, LONGITUDE_LATITUDE)[0])


def join_ends(
    graph: Graph,
    restrictions: Restrictions,
    road_names: Sequence[str],
    degrees: Floats,
    farthest_m: float,
    warn: Warn,
) -> Trip:
    """Move each end to the nearest point of a road from which a permitted path exists."""
    points = shapely.points(graph.frame.place(degrees, LONGITUDE_LATITUDE))
    gaps_m = [_gaps_m(graph, place) for place in degrees]
    _refuse_far(graph, degrees, gaps_m, farthest_m)
    near = [_candidate_edges(gaps, farthest_m) for gaps in gaps_m]
    graph, nodes = graph.cut(np.concatenate(near), np.repeat(points, [len(edges) for edges in near]))
    starts, ends = (
        list(dict.fromkeys(zip(some.tolist(), gaps[edges].round(2).tolist(), strict=True)))
        for some, gaps, edges in zip(np.split(nodes, [len(near[0])]), gaps_m, near, strict=True)
    )
    if starts[0][0] == ends[0][0] or shapely.distance(*points) < SHORTEST_TRIP_M:
        raise QraError("the start and the end fall on the same place of the network. Move one of them.")
    closed = restrictions.closed[graph.road]
    local = (restrictions.reasons[graph.road] != "") & ~closed
    zone = connected_groups(graph.nodes[local.any(1)], graph.node_count)

    def allowed_for(start: int, end: int) -> Booleans:
        return ~closed & (~local | np.isin(zone[graph.nodes[:, :1]], zone[[start, end]]))

    for pair in sorted(product(starts, ends), key=lambda pair: pair[0][1] + pair[1][1]):
        (start, start_m), (end, end_m) = pair
        if start != end and end in Arcs(graph.nodes, allowed := allowed_for(start, end)).reached(start):
            for name, (_, moved_m), (_, least_m) in zip(END_NAMES, pair, (starts[0], ends[0]), strict=True):
                passed_over = moved_m > least_m + 1
                if passed_over or moved_m > LEEWAY_M:
                    warn(
                        "{end} is moved {moved_m:.0f} m to a road, since the nearest road gives no permitted "
                        "path. That distance carries no risk."
                        if passed_over
                        else "{end} is moved {moved_m:.0f} m to a road. That distance carries no risk.",
                        end=name,
                        moved_m=moved_m,
                    )
            allowed = _needed_local_roads(graph, restrictions, road_names, allowed, (start, end), warn)
            return Trip(graph, allowed, (start, end), (start_m, end_m))
    start, end = starts[0][0], ends[0][0]
    raise QraError(_describe_obstacles(graph, restrictions, road_names, allowed_for(start, end), start, end))


def _needed_local_roads(
    graph: Graph,
    restrictions: Restrictions,
    road_names: Sequence[str],
    allowed: Booleans,
    nodes: tuple[int, int],
    warn: Warn,
) -> Booleans:
    """Open only the kinds of local road that the trip needs, so that a driveway opens no other kind."""
    reasons = np.where(allowed, restrictions.reasons[graph.road], "")
    costs = graph.length_m[:, None] * np.where(reasons != "", 1, 1e-6)
    found = Arcs(graph.nodes, allowed).cheapest(costs, *nodes)
    assert found is not None
    opened = reasons == ""
    for reason in sorted(set(reasons[found]) - {""}):
        alike, taken = reasons == reason, found[0][reasons[found] == reason]
        zone = connected_groups(graph.nodes[alike.any(1)], graph.node_count)[graph.nodes[:, :1]]
        opened |= alike & np.isin(zone, zone[taken])
        if not reason.startswith("service="):
            warn(
                "an end can be reached only through {reason}, on {roads}. Check that the vehicles may use "
                "it.",
                reason=reason,
                roads=listing(dict.fromkeys(road_names[road] for road in graph.road[taken]), 4),
            )
    return allowed & opened


def _candidate_edges(gaps_m: Floats, farthest_m: float) -> Integers:
    edges = np.argsort(gaps_m, kind="stable")[:MAX_CANDIDATES]
    return edges[gaps_m[edges] <= min(gaps_m.min() + LEEWAY_M, farthest_m)]


def _gaps_m(graph: Graph, degrees: Floats) -> Floats:
    place = graph.frame.place(degrees, LONGITUDE_LATITUDE)[0]
    if not np.isfinite(place).all():
        return np.full(len(graph.lines), np.inf)
    return shapely.distance(graph.lines, shapely.Point(place))


def _refuse_far(graph: Graph, degrees: Floats, gaps_m: Sequence[Floats], farthest_m: float) -> None:
    faults = []
    for name, place, gap_m in zip(END_NAMES, degrees, map(np.min, gaps_m), strict=True):
        if gap_m > farthest_m:
            far = Message("{m:,.0f} m" if gap_m < 1e4 else "{km:,.0f} km", m=gap_m, km=gap_m / 1e3)
            fault = Message(
                "{end} ({place}) is {far} from the nearest road",
                end=name,
                place="{:.8g},{:.8g}".format(*place),
                far=far if gap_m < 1e6 else Message("very far"),
            )
            if abs(place[0]) <= 90 and _gaps_m(graph, place[::-1]).min() <= farthest_m:
                fault = Message("{fault}, and looks like latitude first", fault=fault)
            faults.append(fault)
    if faults:
        corners = shapely.total_bounds(graph.lines).reshape(2, 2)
        raise QraError(
            "{faults}. The network spans {south_west} to {north_east}. Give longitude,latitude within "
            "{farthest_m:g} m of a road, or raise `network.farthest_end_m`.",
            faults=join(Message("; "), faults),
            south_west=in_degrees(graph, corners[0]),
            north_east=in_degrees(graph, corners[1]),
            farthest_m=farthest_m,
        )


def _describe_obstacles(
    graph: Graph,
    restrictions: Restrictions,
    road_names: Sequence[str],
    allowed: Booleans,
    start: int,
    end: int,
) -> Message:
    """Why no path is permitted: the obstacles on the path that breaks the fewest restrictions."""
    # Driving the wrong way is the last thing to suggest: a motorway has a carriageway for each.
    breaches = ~allowed * np.where(restrictions.reasons[graph.road] == ONE_WAY_REASON, 10, 1)
    costs = graph.length_m[:, None] + graph.length_m.sum() * breaches
    found = Arcs(graph.nodes, np.ones_like(allowed)).cheapest(costs, start, end)
    if found is None:
        return _describe_gap(graph, start, end)
    blocks: dict[str, str] = {}
    for edge, way in zip(*found, strict=True):
        if not allowed[edge, way]:
            road, place = graph.road[edge], shapely.get_coordinates(graph.lines[edge])[-way]
            obstacle = Message(
                "{reason} on {road}"
                if restrictions.closed[road, way]
                else "{reason} (no through traffic) on {road}",
                reason=restrictions.reasons[road, way],
                road=road_names[road],
            )
            blocks.setdefault(obstacle, in_degrees(graph, place))
    arcs = Arcs(graph.nodes, allowed)
    sizes = len(arcs.reached(start)), len(arcs.reached(end, against=True))
    obstacles = (
        Message("{obstacle} at {place}", obstacle=what, place=where) for what, where in blocks.items()
    )
    return Message(
        "there is no permitted path from the start to the end: {which}. The way with the fewest obstacles is "
        "blocked by {obstacles}. Move that end, use a wider network, or mend the attributes if they are "
        "wrong.",
        which=Message("the start is shut in" if sizes[0] < sizes[1] else "the end is cut off"),
        obstacles=listing(obstacles, 6),
    )


def _describe_gap(graph: Graph, start: int, end: int) -> Message:
    part: Integers = connected_groups(graph.nodes, graph.node_count)
    own, other = (part[graph.nodes[:, 0]] == part[node] for node in (start, end))
    pairs, gaps_m = shapely.STRtree(graph.lines[other]).query_nearest(graph.lines[own], return_distance=True)
    first, second = pairs[:, gaps_m.argmin()]
    link = shapely.shortest_line(graph.lines[own][first], graph.lines[other][second])
    return Message(
        "there is no path from the start to the end, even with no restriction: they are on parts of the "
        "network that are not connected, of {start_km:,.1f} km (start) and {end_km:,.1f} km (end). These "
        "come within {gap_m:,.1f} m at {place}. Roads join only at a shared vertex, and not where one "
        "passes over the other. Mend the network, or move an end.",
        start_km=graph.length_m[own].sum() / 1000,
        end_km=graph.length_m[other].sum() / 1000,
        gap_m=gaps_m.min(),
        place=in_degrees(graph, shapely.get_coordinates(link)[0]),
    )
