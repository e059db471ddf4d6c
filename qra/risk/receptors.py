"""Individual risk, and the frequency of being reached, at single places."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import starmap
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from qra.arrays import Complexes, Floats, Integers
from qra.compiled import in_parallel
from qra.effects.footprint import Effect
from qra.geo import ground_offsets
from qra.risk.accidents import accident_points
from qra.risk.resolution import members_of, reach_of
from qra.risk.source import SEGMENT_M, Source
from qra.weather.rose import Rose

RECEPTOR_CLOSENESS = 0.008  # half a degree of bearing between accident points
RECEPTORS_AT_ONCE = 32  # at an installation, where each has too few accidents to fill an array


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


def risk_at_receptors(
    source: Source, effects: Mapping[str, Effect], rose: Rose, places: Floats, fineness: float = 1.0
) -> ReceptorRisk:
    """Integrated exactly over the wind's direction, with no grid and no table."""
    members = members_of(source.effects, effects)
    footprints = [member.footprint for member in members]
    reach = reach_of(source.effects, effects) * source.largest_scale + source.half_segment
    happens = source.happens

    def pairs_of(rank: int, place: Floats) -> _Pairs:
        if members and np.hypot(*(source.places - place).T).min() <= reach:
            closeness = RECEPTOR_CLOSENESS / fineness
            row, share, points, *_ = accident_points(source, footprints, SEGMENT_M, place[None], closeness)
        else:
            row, share, points = np.zeros(0, int), np.zeros(0), np.zeros((0, 2))
        return _Pairs(
            np.full(len(row), rank), row, share, ground_offsets(points, source.to_ground[row], place)
        )

    def at(batch: Floats) -> list[tuple[Floats, Floats, csr_array]]:
        pairs = _Pairs._make(map(np.concatenate, zip(*starmap(pairs_of, enumerate(batch)), strict=True)))
        found = [(pairs.receptor[:0], pairs.row[:0], pairs.row[:0], pairs.share[:0], pairs.share[:0])]
        for column, name in enumerate(source.effects):
            own = _Pairs._make(values[happens[pairs.row, column]] for values in pairs)
            frequency = source.frequency_per_year[own.row, column] * own.share[:, None]
            killed, reached = _from_effect(effects[name], rose, own.offset, frequency)
            hit = reached > 0
            found.append(
                (own.receptor[hit], own.row[hit], np.full(hit.sum(), column), killed[hit], reached[hit])
            )
        receptor, rows, columns, killed, reached = map(np.concatenate, zip(*found, strict=True))
        return [
            (
                np.bincount(columns[mine], killed[mine], len(source.effects)).astype(float),
                np.bincount(columns[mine], reached[mine], len(source.effects)).astype(float),
                csr_array((killed[mine], (rows[mine], columns[mine])), shape=happens.shape),
            )
            for mine in receptor == np.arange(len(batch))[:, None]
        ]

    size = 1 if source.centreline else RECEPTORS_AT_ONCE
    batches = [places[start : start + size] for start in range(0, len(places), size)]
    found = [one for batch in in_parallel(at, batches) for one in batch]
    totals = np.array([one[:2] for one in found], float).reshape(len(places), 2, len(source.effects))
    return ReceptorRisk(totals[:, 0], totals[:, 1], tuple(one[2] for one in found))


def _from_effect(effect: Effect, rose: Rose, offsets: Complexes, frequency: Floats) -> Floats:
    """How often each accident kills, and reaches, its receptor. `frequency` is (accidents, periods)."""
    totals, distances_m = np.zeros((2, len(offsets))), np.abs(offsets)
    for weather, footprint in effect.items():
        near = np.flatnonzero(distances_m <= footprint.reach_m)
        if footprint.reach_m > 0 and len(near):
            arcs = footprint.arcs(distances_m[near])
            # Most arcs are empty or harmless.
            circle, arc = np.nonzero((arcs.individual > 0) & (np.diff(arcs.edges_rad) > 0))
            edges_rad = np.column_stack([arcs.edges_rad[circle, arc], arcs.edges_rad[circle, arc + 1]])
            below = rose.cumulative(weather, np.angle(offsets[near])[circle, None] - edges_rad)
            wind = below[..., 0] - below[..., 1]  # (periods, arcs)
            reached = (frequency[near[circle]].T * np.where(wind > 1e-13, wind, 0)).sum(0)
            totals[0, near] += np.bincount(circle, reached * arcs.individual[circle, arc], len(near))
            totals[1, near] += np.bincount(circle, reached, len(near))
    return totals
