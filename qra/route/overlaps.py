"""Finding where a piece of a route repeats an earlier one. The tolerances are our assumptions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from qra.core.arrays import Floats, Integers
from qra.core.errors import QraError
from qra.core.frame import Geometries
from qra.route.chain import JOINT_M

SAME_M = 2.5  # under the spacing of two tracks or lanes
BESIDE_M = 15.0  # a second recording strays this far, but unlike a second carriageway it keeps crossing
MIN_CROSSINGS, CROSSING_EVERY_M = 3, 200.0
SHORTEST_M = 100.0  # a branch that leaves at a shallow angle is near for less than this
PARALLEL = np.cos(np.radians(45))
TRIP_TWICE_SHARE = 0.2  # with this much of a file drawn again, the rest of the copy needs less proof
MAX_PAIRS = 5_000_000
Spans = list[tuple[float, float]]  # (start, end), in metres along a piece


class Overlaps(NamedTuple):
    """Lengths along each piece that have an earlier edge beside them."""

    piece: Integers
    start_m: Floats
    end_m: Floats
    aside_m: Floats
    crossing_m: Floats  # where the two cross or touch, else NaN


class CountedOnce(NamedTuple):
    parts: Geometries
    piece: Integers  # from which each part comes
    repeats: Geometries  # what is left out
    beside_m: float  # kept, although it runs close to an earlier piece


def count_once(pieces: Geometries, kinds: Integers, trips: Integers) -> CountedOnce:
    """Remove what repeats an earlier piece of the same kind. Pieces of one trip never repeat each other."""
    shape = np.unique(shapely.to_wkb(shapely.normalize(pieces)), return_inverse=True)[1]
    _, first, copy_of = np.unique(
        np.column_stack([kinds, shape]), axis=0, return_index=True, return_inverse=True
    )
    is_copy = trips != trips[first[copy_of.ravel()]]
    own = np.flatnonzero(~is_copy)
    covers = [_by_piece(cover) for cover in _find_overlaps(pieces[own], kinds[own], trips[own])]
    lengths_m, none = shapely.length(pieces[own]), np.empty((0, 4))
    rows = {rank: [cover.get(rank, none) for cover in covers] for rank in covers[2]}
    found = {rank: _repeated(lengths_m[rank], *three) for rank, three in rows.items()}
    # A short piece beside another is a copy or a siding: its twin, or the rest of the file, tells which.
    short = [rank for rank, three in rows.items() if _covers_piece(lengths_m[rank], three[1], SAME_M)]
    redrawn_m = sum(
        max(0, (lengths_m[rank] if whole else _total_m(found[rank][0])) - _total_m(_runs(rows[rank][0], 0)))
        for rank, whole in (dict.fromkeys(rows, False) | dict.fromkeys(short, True)).items()
    )
    if redrawn_m >= TRIP_TWICE_SHARE * lengths_m.sum():
        copies = [rank for rank, three in rows.items() if _covers_piece(lengths_m[rank], three[2], BESIDE_M)]
    else:
        twins = _twins(pieces[own]) if short else set()
        copies = [rank for rank in short if rank in twins or lengths_m[rank] >= SHORTEST_M]
    found |= {rank: ([(0.0, lengths_m[rank])], 0.0) for rank in copies}
    parts, sources, repeats = [], [], list(pieces[is_copy])
    for rank, index in enumerate(own):
        line, spans = pieces[index], found[rank][0] if rank in found else []
        edges_m = np.concatenate([[0], np.ravel(spans), [line.length]]).reshape(-1, 2)
        rest = (
            [substring(line, *span) for span in edges_m if span[1] - span[0] > JOINT_M] if spans else [line]
        )
        repeats += [substring(line, *span) for span in spans]
        parts += rest
        sources += [index] * len(rest)
    beside_m = sum(near_m for _, near_m in found.values())
    return CountedOnce(np.array(parts, object), np.array(sources, int), np.array(repeats, object), beside_m)


def _covers_piece(length_m: float, rows: Floats, within_m: float) -> bool:
    """Whether one run covers a piece, but for what an offset leaves bare at its ends."""
    bare_m = min(length_m / 10, 2 * within_m)
    return any(end_m - start_m >= length_m - bare_m for start_m, end_m in _runs(rows, 2 * within_m))


def _twins(pieces: Geometries) -> set[int]:
    """The pieces that have the middle and the length of an earlier one."""
    middles, lengths_m = shapely.centroid(pieces), shapely.length(pieces)
    later, earlier = shapely.STRtree(middles).query(middles, "dwithin", SAME_M)
    return set(later[(earlier < later) & (np.abs(lengths_m[later] - lengths_m[earlier]) < SAME_M)].tolist())


def _pairs(edges: Geometries, piece: Integers, kinds: Integers, trips: Integers) -> Integers:
    """The pairs (2, n) of an edge and an edge near it on an earlier piece."""
    found, count = [np.empty((2, 0), int)], 0
    if len(set(trips.tolist())) > 1:
        tree, size = shapely.STRtree(edges), max(1, 4 * MAX_PAIRS // len(edges))
        for start in range(0, len(edges), size):
            later, earlier = tree.query(edges[start : start + size], "dwithin", BESIDE_M)
            a, b = piece[later + start], piece[earlier]
            keep = (b < a) & (kinds[a] == kinds[b]) & (trips[a] != trips[b])
            found.append(np.array([later[keep] + start, earlier[keep]]))
            if (count := count + keep.sum() + len(keep) / 10) > MAX_PAIRS:
                raise QraError(
                    "its pieces lie near each other over the limit of {limit:,} times. Keep one trip with "
                    "`where`, or count them all with `keep_overlaps: true`.",
                    limit=MAX_PAIRS,
                )
    return np.hstack(found)


def _find_overlaps(pieces: Geometries, kinds: Integers, trips: Integers) -> Iterator[Overlaps]:
    """The overlaps within each of three distances: JOINT_M, SAME_M and BESIDE_M."""
    points, owner = shapely.get_coordinates(pieces, return_index=True)
    real = (np.diff(owner) == 0) & np.diff(points, axis=0).any(1)
    edges = np.stack([points[:-1][real], points[1:][real]], axis=1)
    piece, ends = owner[1:][real], edges[..., 0] + 1j * edges[..., 1]
    lengths_m = np.abs(ends[:, 1] - ends[:, 0])
    before_m = lengths_m.cumsum() - lengths_m
    before_m -= before_m[np.searchsorted(piece, piece)]
    own, other = _pairs(shapely.linestrings(edges), piece, kinds, trips)
    # The other edge's ends, as along + i·aside of this edge.
    seen = (ends[other] - ends[own, :1]) * (lengths_m[own] / (ends[own, 1] - ends[own, 0]))[:, None]
    parallel = np.abs(seen[:, 1].real - seen[:, 0].real) > PARALLEL * lengths_m[other]
    own, (low, high) = own[parallel], np.sort(seen[parallel], axis=1).T
    slope = (high.imag - low.imag) / (high.real - low.real)
    slope = np.where(np.abs(slope) < 1e-12, 1e-12, slope)
    facing = np.array([low.real.clip(0), np.minimum(high.real, lengths_m[own])])
    for within_m in (JOINT_M, SAME_M, BESIDE_M):
        limits = np.sort(low.real + (np.array([[-within_m], [within_m]]) - low.imag) / slope, axis=0)
        start_m, end_m = np.maximum(facing[0], limits[0]), np.minimum(facing[1], limits[1])
        keep = end_m > start_m + 1e-6
        if within_m == JOINT_M:  # lines that only cross or part are not the same line
            keep &= (start_m == facing[0]) & (end_m == facing[1])
        sides_m = low.imag + slope * (np.array([start_m, end_m]) - low.real)
        crosses = (sides_m.min(0) <= 1e-3) & (sides_m.max(0) >= -1e-3)
        crossing_m = np.where(crosses, (low.real - low.imag / slope).clip(start_m, end_m), np.nan)
        start_m, end_m, crossing_m = before_m[own] + [start_m, end_m, crossing_m]
        yield Overlaps(
            *(column[keep] for column in (piece[own], start_m, end_m, np.abs(sides_m).mean(0), crossing_m))
        )


def _by_piece(cover: Overlaps) -> dict[int, Floats]:
    order = np.lexsort((cover.start_m, cover.piece))
    pieces, first = np.unique(cover.piece[order], return_index=True)
    return dict(zip(pieces.tolist(), np.split(np.column_stack(cover[1:])[order], first[1:]), strict=False))


def _runs(rows: Floats, hole_m: float) -> Spans:
    """The union of intervals that are sorted by their start, across holes up to this long."""
    if not len(rows):
        return []
    reach_m = np.maximum.accumulate(rows[:, 1])
    opens = np.append(True, rows[1:, 0] > reach_m[:-1] + hole_m)
    return list(zip(rows[opens, 0], reach_m[np.append(opens[1:], True)], strict=True))


def _within(rows: Floats, start_m: float, end_m: float) -> Floats:
    return rows[slice(*np.searchsorted(rows[:, 0], [start_m - JOINT_M, end_m]))]


def _total_m(runs: Spans) -> float:
    return sum(end_m - start_m for start_m, end_m in runs)


def _repeated(length_m: float, exact: Floats, same: Floats, beside: Floats) -> tuple[Spans, float]:
    """The spans of one piece that repeat others, and the length that only runs beside them."""
    spans, beside_m = [], 0.0
    for low_m, high_m in _runs(beside, 2 * BESIDE_M):
        near = _within(same, low_m, high_m)
        runs = _runs(near, 2 * SAME_M)
        found = [span for run in runs for span in _repeats_in_run(*run, exact, same)]
        crossings_m = np.unique(near[:, 3].round())
        crossings_m = crossings_m[np.isfinite(crossings_m)]
        needed = max(MIN_CROSSINGS, np.ptp(np.append(crossings_m, low_m)) / CROSSING_EVERY_M)
        keeps_crossing = len(runs) >= MIN_CROSSINGS and len(crossings_m) >= needed
        if keeps_crossing and _total_m(runs) >= (high_m - low_m) / 3:
            near_start = low_m < BESIDE_M and runs[0][0] < CROSSING_EVERY_M
            near_end = high_m > length_m - BESIDE_M and runs[-1][1] > length_m - CROSSING_EVERY_M
            found = [(0.0 if near_start else runs[0][0], length_m if near_end else runs[-1][1])]
        spans += found
        if (rest_m := high_m - low_m - _total_m(found)) >= SHORTEST_M:
            beside_m += rest_m
    return spans, beside_m


def _repeats_in_run(start_m: float, end_m: float, exact: Floats, same: Floats) -> Spans:
    run_m, shared = end_m - start_m, _runs(_within(exact, start_m, end_m), JOINT_M)
    shared = [span for span in shared if span[1] - span[0] > 2 * JOINT_M]
    if _total_m(shared) >= run_m / 2:
        # Where two lines share their points and then part, the cut is at the last of these.
        low_m = shared[0][0] if shared[0][0] - start_m < SHORTEST_M else start_m
        high_m = shared[-1][1] if end_m - shared[-1][1] < SHORTEST_M else end_m
        return [(low_m, high_m)]
    rows = _within(same, start_m, end_m)
    aside_m = np.average(rows[:, 2], weights=rows[:, 1] - rows[:, 0])
    # Lines that cross or part are on average half the tolerance apart, or a third if they curve.
    is_close = run_m > 2 * SAME_M and aside_m < SAME_M / 4
    return [(start_m, end_m)] if is_close or run_m >= SHORTEST_M else shared
