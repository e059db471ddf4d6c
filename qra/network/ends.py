"""Joining the two ends of a trip to the network, or saying what keeps them apart."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE, convert
from qra.core.messages import Message, Warn, listing
from qra.network.graph import Graph, groups_of
from qra.network.search import Arcs
from qra.network.tags import Rules

LEEWAY_M = 30.0  # a road this much farther than the nearest will do, such as the other carriageway
MAX_CANDIDATES = 8
SHORTEST_TRIP_M = 10.0
NAMES = ("start", "end")


class Trip(NamedTuple):
    graph: Graph  # with a node at each end
    allowed: Booleans  # (edges, forward and backward)
    nodes: tuple[int, int]
    moved_m: tuple[float, float]


def in_degrees(graph: Graph, place: Floats) -> str:
    return "{:.5f},{:.5f}".format(*convert(place, graph.frame.crs, LONGITUDE_LATITUDE)[0])


def join_ends(
    graph: Graph,
    rules: Rules,
    road_names: Sequence[str],
    degrees: Floats,
    farthest_m: float,
    warn: Warn,
) -> Trip:
    """Each end goes to the nearest point of a road, of those that give a permitted path."""
    points = shapely.points(graph.frame.place(degrees, LONGITUDE_LATITUDE))
    gaps_m = [_gaps_m(graph, one) for one in degrees]
    _refuse_far(graph, degrees, gaps_m, farthest_m)
    near = [np.argsort(one, kind="stable")[:MAX_CANDIDATES] for one in gaps_m]
    near = [
        edges[one[edges] <= min(one.min() + LEEWAY_M, farthest_m)]
        for edges, one in zip(near, gaps_m, strict=True)
    ]
    graph, nodes = graph.cut(np.concatenate(near), np.repeat(points, [len(one) for one in near]))
    starts, ends = (
        list(dict.fromkeys(zip(some.tolist(), one[edges].round(2).tolist(), strict=True)))
        for some, one, edges in zip(np.split(nodes, [len(near[0])]), gaps_m, near, strict=True)
    )
    if starts[0][0] == ends[0][0] or shapely.distance(*points) < SHORTEST_TRIP_M:
        raise QraError("the start and the end fall on the same place of the network. Move one of them.")
    closed = rules.closed[graph.road]
    local = (rules.reasons[graph.road] != "") & ~closed
    zone = groups_of(graph.nodes[local.any(1)], graph.node_count)

    def allowed_for(start: int, end: int) -> Booleans:
        return ~closed & (~local | np.isin(zone[graph.nodes[:, :1]], zone[[start, end]]))

    for pair in sorted(product(starts, ends), key=lambda pair: pair[0][1] + pair[1][1]):
        (start, start_m), (end, end_m) = pair
        if start != end and end in Arcs(graph.nodes, allowed := allowed_for(start, end)).reached(start):
            for name, (_, moved_m), (_, least_m) in zip(NAMES, pair, (starts[0], ends[0]), strict=True):
                why = ", since the nearest road gives no permitted path" if moved_m > least_m + 1 else ""
                if why or moved_m > LEEWAY_M:
                    warn(
                        "the {name} is moved {moved_m:.0f} m to a road{why}. That distance carries no risk.",
                        name=name,
                        moved_m=moved_m,
                        why=why,
                    )
            allowed = _least_local(graph, rules, road_names, allowed, (start, end), warn)
            return Trip(graph, allowed, (start, end), (start_m, end_m))
    start, end = starts[0][0], ends[0][0]
    raise QraError(_obstacles(graph, rules, road_names, allowed_for(start, end), start, end))


def _least_local(
    graph: Graph,
    rules: Rules,
    road_names: Sequence[str],
    allowed: Booleans,
    nodes: tuple[int, int],
    warn: Warn,
) -> Booleans:
    """Of the roads for local traffic, only the kinds that the trip needs: a driveway opens no other."""
    reasons = np.where(allowed, rules.reasons[graph.road], "")
    costs = graph.length_m[:, None] * np.where(reasons != "", 1, 1e-6)
    found = Arcs(graph.nodes, allowed).cheapest(costs, *nodes)
    assert found is not None
    opened = reasons == ""
    for reason in sorted(set(reasons[found]) - {""}):
        alike, taken = reasons == reason, found[0][reasons[found] == reason]
        zone = groups_of(graph.nodes[alike.any(1)], graph.node_count)[graph.nodes[:, :1]]
        opened |= alike & np.isin(zone, zone[taken])
        if not reason.startswith("service="):
            names = listing(dict.fromkeys(road_names[road] for road in graph.road[taken]), 4)
            warn(
                "an end can be reached only through {reason}, on {names}. Check that the vehicles may use "
                "it.",
                reason=reason,
                names=names,
            )
    return allowed & opened


def _gaps_m(graph: Graph, degrees: Floats) -> Floats:
    place = graph.frame.place(degrees, LONGITUDE_LATITUDE)[0]
    if not np.isfinite(place).all():
        return np.full(len(graph.lines), np.inf)
    return shapely.distance(graph.lines, shapely.Point(place))


def _refuse_far(graph: Graph, degrees: Floats, gaps_m: Sequence[Floats], farthest_m: float) -> None:
    faults = []
    for name, place, gap_m in zip(NAMES, degrees, map(np.min, gaps_m), strict=True):
        if gap_m > farthest_m:
            far = (
                f"{gap_m:,.0f} m" if gap_m < 1e4 else f"{gap_m / 1e3:,.0f} km" if gap_m < 1e6 else "very far"
            )
            swapped = abs(place[0]) <= 90 and _gaps_m(graph, place[::-1]).min() <= farthest_m
            hint = ", and looks like latitude first" if swapped else ""
            faults.append(
                Message(
                    "the {name} ({place:.8g},{other_place:.8g}) is {far} from the nearest road{hint}",
                    name=name,
                    place=place[0],
                    other_place=place[1],
                    far=far,
                    hint=hint,
                )
            )
    if faults:
        corners = shapely.total_bounds(graph.lines).reshape(2, 2)
        raise QraError(
            "{names}. The network spans {in_degrees} to {other_in_degrees}. Give longitude,latitude within "
            "{farthest_m:g} m of a road, or raise `network.farthest_end_m`.",
            names="; ".join(faults),
            in_degrees=in_degrees(graph, corners[0]),
            other_in_degrees=in_degrees(graph, corners[1]),
            farthest_m=farthest_m,
        )


def _obstacles(
    graph: Graph, rules: Rules, road_names: Sequence[str], allowed: Booleans, start: int, end: int
) -> str:
    """Those of the path that breaks the fewest restrictions."""
    # Driving the wrong way is the last thing to suggest: a motorway has a carriageway for each.
    breaches = ~allowed * np.where(rules.reasons[graph.road] == "one-way", 10, 1)
    costs = graph.length_m[:, None] + graph.length_m.sum() * breaches
    found = Arcs(graph.nodes, np.ones_like(allowed)).cheapest(costs, start, end)
    if found is None:
        return _gap(graph, start, end)
    blocks: dict[str, str] = {}
    for edge, way in zip(*found, strict=True):
        if not allowed[edge, way]:
            road, place = graph.road[edge], shapely.get_coordinates(graph.lines[edge])[-way]
            through = "" if rules.closed[road, way] else " (no through traffic)"
            blocks.setdefault(
                Message(
                    "{reason}{through} on {road_names}",
                    reason=rules.reasons[road, way],
                    through=through,
                    road_names=road_names[road],
                ),
                in_degrees(graph, place),
            )
    arcs = Arcs(graph.nodes, allowed)
    sizes = len(arcs.reached(start)), len(arcs.reached(end, against=True))
    which = "the start is shut in" if sizes[0] < sizes[1] else "the end is cut off"
    return Message(
        "there is no permitted path from the start to the end: {which}. The way with the fewest obstacles is "
        "blocked by {names}. Move that end, use a wider network, or mend the attributes if they are wrong.",
        which=which,
        names=listing((f"{what} at {where}" for what, where in blocks.items()), 6),
    )


def _gap(graph: Graph, start: int, end: int) -> str:
    part: Integers = groups_of(graph.nodes, graph.node_count)
    own, other = (part[graph.nodes[:, 0]] == part[node] for node in (start, end))
    pairs, gaps_m = shapely.STRtree(graph.lines[other]).query_nearest(graph.lines[own], return_distance=True)
    first, second = pairs[:, gaps_m.argmin()]
    place = shapely.get_coordinates(
        shapely.shortest_line(graph.lines[own][first], graph.lines[other][second])
    )
    return Message(
        "there is no path from the start to the end, even with no restriction: they are on parts of the "
        "network that are not connected, of {count:,.1f} km (start) and {other_count:,.1f} km (end). These "
        "come within {lowest:,.1f} m at {in_degrees}. Roads join only at a shared vertex, and not where one "
        "passes over the other. Mend the network, or move an end.",
        count=graph.length_m[own].sum() / 1000,
        other_count=graph.length_m[other].sum() / 1000,
        lowest=gaps_m.min(),
        in_degrees=in_degrees(graph, place[0]),
    )
