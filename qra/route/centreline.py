"""A route as one line with a chainage, cut into elementary segments."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats, Integers, divide_evenly, ragged
from qra.core.frame import Frame, Geometries
from qra.route.chain import JOINT_M, order_pieces

LOOP_GAP_M = 50.0  # ends this close make a ring road
JOINED_GAP_M = 10.0  # a gap this short is a slip of drawing, and part of the route (our assumption)
LONGEST_EDGE_M = 2000.0  # over this length the frame's scale and north are constant


@dataclass(frozen=True, eq=False)
class Centreline:
    """Vertices in the frame with their chainage in ground metres, and the stretches between gaps.

    A stretch is an unbroken run of pieces with the same rates and traffic. Chainage goes on across a
    gap, as the crow flies, so that two places are never nearer along the route than on the ground.
    """

    vertices: Floats
    chainage_m: Floats
    stretch_start_m: Floats
    stretch_end_m: Floats
    stretch_piece: Integers  # a piece that has the stretch's rates and traffic

    @classmethod
    def from_pieces(cls, pieces: Sequence[Floats], frame: Frame) -> "Centreline":
        """The pieces in travelling order, with one stretch for each."""
        order = order_pieces(pieces)
        lines = [shapely.linestrings(pieces[index][:: -1 if flip else 1]) for index, flip in order]
        vertices, owner = shapely.get_coordinates(
            shapely.segmentize(lines, LONGEST_EDGE_M), return_index=True
        )
        lengths_m = np.hypot(*np.diff(vertices, axis=0).T) / frame.scale((vertices[1:] + vertices[:-1]) / 2)
        chainage_m = np.append(0, lengths_m.cumsum())
        first = np.flatnonzero(np.diff(owner, prepend=-1))
        start_m, end_m = chainage_m[first], chainage_m[np.append(first[1:], len(owner)) - 1]
        return cls(vertices, chainage_m, start_m, end_m, np.array([index for index, _ in order]))

    def joined(self) -> "Centreline":
        """The line with each stretch extended across the gap that follows it, if that is small."""
        end_m = np.where(self.gaps_m <= JOINED_GAP_M, self.stretch_start_m[1:], self.stretch_end_m[:-1])
        return replace(self, stretch_end_m=np.append(end_m, self.stretch_end_m[-1]))

    def cut(self, at_m: Iterable[float]) -> "Centreline":
        """Split the stretches at these chainages, except where a joint is already there."""
        start_m, end_m = self.stretch_start_m, self.stretch_end_m
        wanted_m = np.unique(np.fromiter(at_m, float))
        within = (np.searchsorted(start_m, wanted_m, side="right") - 1).clip(0)
        inside = (start_m[within] + JOINT_M < wanted_m) & (wanted_m < end_m[within] - JOINT_M)
        kept: list[int] = []
        for rank in np.flatnonzero(inside).tolist():
            if not kept or wanted_m[kept[-1]] + JOINT_M < wanted_m[rank]:
                kept.append(rank)
        if not kept:
            return self
        cuts_m, within = wanted_m[kept], within[kept]
        start_m, end_m = np.insert(start_m, within + 1, cuts_m), np.insert(end_m, within, cuts_m)
        piece = np.insert(self.stretch_piece, within, self.stretch_piece[within])
        chainage_m = np.insert(self.chainage_m, np.searchsorted(self.chainage_m, cuts_m), cuts_m)
        # Each cut gets a vertex, since the maps give every edge to one stretch.
        return Centreline(self.points(chainage_m), chainage_m, start_m, end_m, piece)

    def part(self, stretches: slice, from_m: float, to_m: float) -> "Centreline":
        """These stretches, cut to two chainages. Each is numbered as its own piece."""
        first = max(int(np.searchsorted(self.chainage_m, from_m, side="left")) - 1, 0)
        kept = slice(first, int(np.searchsorted(self.chainage_m, to_m, side="right")) + 1)
        start_m, end_m = (
            ends_m[stretches].clip(from_m, to_m) for ends_m in (self.stretch_start_m, self.stretch_end_m)
        )
        return Centreline(self.vertices[kept], self.chainage_m[kept], start_m, end_m, np.arange(len(end_m)))

    def merged(self, values: Floats) -> tuple["Centreline", Booleans]:
        """Join stretches that meet and have the same `values` (stretches, n), and mark the rows kept."""
        changes = (values[1:] != values[:-1]).any(1) | (self.gaps_m > JOINT_M)
        opens, closes = np.append(True, changes), np.append(changes, True)
        spans = self.stretch_start_m[opens], self.stretch_end_m[closes], self.stretch_piece[opens]
        return Centreline(self.vertices, self.chainage_m, *spans), opens

    @property
    def length_m(self) -> float:
        return float((self.stretch_end_m - self.stretch_start_m).sum())

    @property
    def is_loop(self) -> bool:
        return bool(np.hypot(*(self.vertices[-1] - self.vertices[0])) <= LOOP_GAP_M)

    @property
    def gaps_m(self) -> Floats:
        """The length of the gap between each stretch and the next."""
        return self.stretch_start_m[1:] - self.stretch_end_m[:-1]

    def points(self, chainage_m: Floats) -> Floats:
        return np.column_stack([np.interp(chainage_m, self.chainage_m, axis) for axis in self.vertices.T])

    def lines(self, start_m: Floats, end_m: Floats) -> Geometries:
        """The line between each pair of chainages."""
        first = np.searchsorted(self.chainage_m, start_m, side="right")
        last = np.searchsorted(self.chainage_m, end_m, side="left")
        sizes = (last - first).clip(0) + 2
        line, rank = ragged(sizes)
        vertices = self.vertices[(first[line] + rank - 1).clip(0, len(self.vertices) - 1)]
        vertices[rank == 0], vertices[sizes.cumsum() - 1] = self.points(start_m), self.points(end_m)
        return np.asarray(shapely.linestrings(vertices, indices=line) if len(line) else [], object)

    def between(self, start_m: float, end_m: float) -> shapely.MultiLineString:
        """The route between two chainages, without its gaps; round a loop if it ends before it starts."""
        spans = [(start_m, end_m)] if start_m < end_m else [(start_m, np.inf), (0, end_m)]
        starts_m, ends_m = np.hstack(
            [np.clip([self.stretch_start_m, self.stretch_end_m], *span) for span in spans]
        )
        return shapely.multilinestrings(self.lines(starts_m[ends_m > starts_m], ends_m[ends_m > starts_m]))

    def segments(self, longest_m: float) -> tuple[Integers, Floats, Floats]:
        """Elementary segments, each of one linear frequency: (stretch, start, end)."""
        return divide_evenly(self.stretch_start_m, self.stretch_end_m, longest_m)
