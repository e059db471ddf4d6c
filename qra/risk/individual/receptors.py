"""Individual risk, and the frequency of being reached, at single places."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import starmap
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array

from qra.core.arrays import Complexes, Floats, Integers
from qra.core.compiled import in_parallel
from qra.core.frame import ground_offsets
from qra.effects.footprint import Arcs, Effect
from qra.risk.accident_points import accident_points
from qra.risk.resolution import lethal_cases, max_reach_m
from qra.risk.source import SEGMENT_M, Source
from qra.weather.rose import WindRose

RECEPTOR_CLOSENESS = 0.008  # half a degree of bearing between accident points
RECEPTORS_AT_ONCE = 32  # at an installation, where each has too few accidents to fill an array
Summed = TypeVar("Summed")


@dataclass(frozen=True, eq=False)
class ReceptorRisk:
    """Yearly frequencies (receptors, effects) for someone who is always there, outdoors."""

    killed: Floats
    reached: Floats
    killed_by_row: tuple[csr_array, ...]  # for each receptor: (rows, effects)

    def __iter__(self) -> Iterator[Floats]:
        """Unpacks as `killed, reached`."""
        return iter((self.killed, self.reached))


class _Pairs(NamedTuple):
    """Accidents as seen from receptors."""

    receptor: Integers
    row: Integers
    share: Floats  # of the row's frequency
    offset: Complexes


class _Hits(NamedTuple):
    """What each row's accidents do at receptors with one footprint, times the chance of its weather."""

    receptor: Integers
    row: Integers
    killed: Floats  # (pairs, periods): probabilities
    reached: Floats
    effect: Integers
    footprint: Integers  # counted through the weather classes of each effect in turn


def risk_at_receptors(
    source: Source, effects: Mapping[str, Effect], rose: WindRose, places: Floats, fineness: float = 1.0
) -> ReceptorRisk:
    """Individual risk, integrated exactly over the wind's direction, with no grid and no table."""
    shape = source.frequency_per_year.shape[:2]

    def yearly(hits: _Hits) -> tuple[Floats, Floats, csr_array]:
        frequency = source.frequency_per_year[hits.row, hits.effect]
        killed = np.einsum("ij,ij->i", frequency, hits.killed)
        reached = np.einsum("ij,ij->i", frequency, hits.reached)
        return (
            np.bincount(hits.effect, killed, shape[1]).astype(float),
            np.bincount(hits.effect, reached, shape[1]).astype(float),
            csr_array((killed, (hits.row, hits.effect)), shape=shape),
        )

    found = _at_each(yearly, source, effects, rose, places, fineness)
    totals = np.array([result[:2] for result in found], float).reshape(len(places), 2, len(source.effects))
    return ReceptorRisk(totals[:, 0], totals[:, 1], tuple(result[2] for result in found))


def chances_at_receptors(
    source: Source, effects: Mapping[str, Effect], rose: WindRose, places: Floats, fineness: float = 1.0
) -> list[list[csr_array]]:
    """For each receptor and period, the probability of a weather class and of death, given an accident.

    Each is (rows, the weather classes of each effect in turn).
    """
    shape = len(source.places), sum(len(effects[name]) for name in source.effects)

    def by_period(hits: _Hits) -> list[csr_array]:
        return [csr_array((killed, (hits.row, hits.footprint)), shape=shape) for killed in hits.killed.T]

    return _at_each(by_period, source, effects, rose, places, fineness)


def _at_each(
    summed: Callable[[_Hits], Summed],
    source: Source,
    effects: Mapping[str, Effect],
    rose: WindRose,
    places: Floats,
    fineness: float,
) -> list[Summed]:
    footprints = [case.footprint for case in lethal_cases(source.effects, effects)]
    reach = source.frame_reach(max_reach_m(source.effects, effects))
    happens, periods = source.happens, source.frequency_per_year.shape[2]
    each = [(effect, *pair) for effect, name in enumerate(source.effects) for pair in effects[name].items()]

    def find_pairs(rank: int, place: Floats) -> _Pairs:
        if footprints and np.hypot(*(source.places - place).T).min() <= reach:
            closeness = RECEPTOR_CLOSENESS / fineness
            row, share, points, *_ = accident_points(source, footprints, SEGMENT_M, place[None], closeness)
        else:
            row, share, points = np.zeros(0, int), np.zeros(0), np.zeros((0, 2))
        offsets = ground_offsets(points, source.to_ground[row], place)
        return _Pairs(np.full(len(row), rank), row, share, offsets)

    def at(batch: Floats) -> list[Summed]:
        pairs = _Pairs._make(map(np.concatenate, zip(*starmap(find_pairs, enumerate(batch)), strict=True)))
        distances_m, bearings_rad = np.abs(pairs.offset), np.angle(pairs.offset)
        none, never = pairs.row[:0], np.zeros((0, periods))
        found = [_Hits(none, none, never, never, none, none)]
        for rank, (effect, weather, footprint) in enumerate(each):
            near = np.flatnonzero(distances_m <= footprint.reach_m)
            near = near[happens[pairs.row[near], effect]]
            if footprint.reach_m == 0 or len(near) == 0:
                continue
            arcs, receptor, row = footprint.arcs(distances_m[near]), pairs.receptor[near], pairs.row[near]
            # The points of a row follow one another.
            first = np.flatnonzero(np.diff(row, prepend=-1) | np.diff(receptor, prepend=-1))
            chances = _chances(arcs, rose, weather, bearings_rad[near]) * pairs.share[near]
            killed, reached = np.add.reduceat(chances, first, axis=2).transpose(0, 2, 1)
            hit = reached.any(1)
            labels = (np.full(hit.sum(), label) for label in (effect, rank))
            found.append(_Hits(receptor[first[hit]], row[first[hit]], killed[hit], reached[hit], *labels))
        hits = _Hits._make(map(np.concatenate, zip(*found, strict=True)))
        return [
            summed(_Hits._make(values[mine] for values in hits))
            for mine in hits.receptor == np.arange(len(batch))[:, None]
        ]

    size = 1 if source.centreline else RECEPTORS_AT_ONCE
    batches = [places[start : start + size] for start in range(0, len(places), size)]
    return [result for batch in in_parallel(at, batches) for result in batch]


def _chances(arcs: Arcs, rose: WindRose, weather: str | None, bearings_rad: Floats) -> Floats:
    """The chances that each accident kills its receptor, and reaches it: (2, periods, accidents)."""
    # Most arcs are empty or harmless.
    circle, arc = np.nonzero((arcs.individual > 0) & (np.diff(arcs.edges_rad) > 0))
    edges_rad = np.array([arcs.edges_rad[circle, arc], arcs.edges_rad[circle, arc + 1]])
    below = rose.cumulative(weather, bearings_rad[circle] - edges_rad)
    wind = below[:, 0] - below[:, 1]  # (periods, arcs)
    wind[wind <= 1e-13] = 0
    sides = wind * arcs.individual[circle, arc], wind
    count = len(bearings_rad)
    return np.array([[np.bincount(circle, chances, count) for chances in side] for side in sides], float)
