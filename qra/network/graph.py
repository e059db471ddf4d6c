"""Lines as a graph: edges run from one junction to the next."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
import shapely
import shapely.ops
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.frame import Frame, Geometries
from qra.route.chain import JOINT_M

STRAIGHT_ON = -0.5  # two ends continue each other if the cosine between them is lower: over 120°
NEAR_MISS_M = 1.0


@dataclass(frozen=True, eq=False)
class Graph:
    frame: Frame
    lines: Geometries  # of each edge, in the frame
    nodes: Integers  # (edges, 2): at its first and last vertex
    road: Integers  # the feature that it is part of

    @property
    def node_count(self) -> int:
        return int(self.nodes.max(initial=-1)) + 1

    @cached_property
    def length_m(self) -> Floats:
        middles = shapely.get_coordinates(shapely.centroid(self.lines))
        return shapely.length(self.lines) / self.frame.scale(middles)

    def cut(self, edges: Integers, places: Geometries) -> tuple["Graph", Integers]:
        """The graph with a node where each of these edges is nearest to its place, and those nodes."""
        lines, nodes, road = list(self.lines), self.nodes.tolist(), self.road.tolist()
        along, found = shapely.line_locate_point(self.lines[edges], places), np.zeros(len(edges), int)
        count = self.node_count
        for edge in np.unique(edges):
            line, stops = self.lines[edge], [(0.0, nodes[edge][0])]
            for index in sorted(np.flatnonzero(edges == edge), key=lambda rank: along[rank]):
                if stops[-1][0] + JOINT_M < along[index] < line.length - JOINT_M:
                    stops.append((along[index], count))
                    count += 1
                found[index] = nodes[edge][1] if along[index] >= line.length - JOINT_M else stops[-1][1]
            for (start, first), (end, last) in pairwise([*stops, (line.length, nodes[edge][1])]):
                lines.append(shapely.ops.substring(line, start, end))
                nodes.append([first, last])
                road.append(road[edge])
        kept = np.delete(np.arange(len(lines)), edges)
        return Graph(self.frame, np.array(lines)[kept], np.array(nodes)[kept], np.array(road)[kept]), found

    def near_misses(self, levels: Integers) -> Floats:
        """The places of dead ends that almost touch another road of their level."""
        edge, side = np.nonzero(np.bincount(self.nodes.ravel())[self.nodes] == 1)
        tips = shapely.get_point(self.lines[edge], -side)
        tip, other = shapely.STRtree(self.lines).query(tips, "dwithin", NEAR_MISS_M)
        apart = (self.nodes[edge[tip], :, None] != self.nodes[other, None, :]).all((1, 2))
        level = levels[self.road[edge[tip]]] == levels[self.road[other]]
        return shapely.get_coordinates(tips[np.unique(tip[apart & level])])


def connected_groups(pairs: Integers, count: int) -> Integers:
    """A group number for each of `count` items, the same for all that these pairs (n, 2) link."""
    links = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(links, directed=False)[1]


def build_graph(shapes: Geometries, levels: Integers, frame: Frame, ends_join: bool) -> Graph:
    """Join lines, in the frame, at the vertices that they share, unless one passes over the other there.

    A GIS may have split both lines at such a crossing. OpenStreetMap never does, so `ends_join` is true for
    it.
    """
    parts, feature = shapely.get_parts(shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    place = connected_groups(cKDTree(points).query_pairs(JOINT_M, output_type="ndarray"), len(points))
    points = points[np.unique(place, return_index=True)[1]][place]
    kept = (np.diff(place, prepend=-1) != 0) | (np.diff(part, prepend=-1) != 0)
    kept &= np.bincount(part, kept)[part] > 1
    points, part, place = points[kept], part[kept], place[kept]
    first, last = np.diff(part, prepend=-1) != 0, np.diff(part, append=-1) != 0
    node = _nodes(points, place, levels[feature[part]], first, last, ends_join)

    is_node = first | last | (np.bincount(node)[node] > 1)
    # A junction inside a line ends one edge and starts the next.
    vertex = np.repeat(np.arange(len(points)), 1 + (is_node & ~first & ~last))
    opens = first[vertex] | (np.diff(vertex, prepend=-1) == 0)
    ends = np.column_stack([vertex[opens], vertex[np.roll(opens, -1)]])
    lines = shapely.linestrings(points[vertex], indices=opens.cumsum() - 1) if len(ends) else shapes[:0]
    nodes = np.unique(node[ends], return_inverse=True)[1].reshape(-1, 2)
    return Graph(frame, lines, nodes, feature[part[ends[:, 0]]])


def _nodes(
    points: Floats, place: Integers, level: Integers, first: Booleans, last: Booleans, ends_join: bool
) -> Integers:
    """The node of each vertex. A place is one node, unless roads of several levels carry on through it.

    Each such level then has its own node, and a road that ends there joins the nearest level.
    """
    node, count, order = place.copy(), len(points) + int(place.max(initial=0)), np.argsort(place)
    changes = (np.diff(place[order]) == 0) & (np.diff(level[order]) != 0)
    sorted_places = place[order]

    def carries_on(vertices: Integers) -> bool:
        if not (first | last)[vertices].all():
            return True
        if ends_join:
            return False
        arms = points[vertices + np.where(first[vertices], 1, -1)] - points[vertices]
        return any(a @ b < STRAIGHT_ON for a, b in combinations(arms / np.hypot(*arms.T)[:, None], 2))

    for mixed in np.unique(sorted_places[1:][changes]):
        here = order[slice(*np.searchsorted(sorted_places, [mixed, mixed + 1]))]
        through = [height for height in np.unique(level[here]) if carries_on(here[level[here] == height])]
        if len(through) > 1:
            node[here] = count + np.abs(level[here, None] - np.array(through)).argmin(1)
            count += len(through)
    return node
