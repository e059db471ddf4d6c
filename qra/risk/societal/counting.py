"""Turning the deaths at a source's accident points into distributions, block of rows by block."""

from collections.abc import Sequence

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.risk.societal.histogram import (
    MAX_OCCASIONS,
    ROWS_PER_RUN,
    Distributions,
    FatalityHistogram,
    Plain,
    Weights,
    add_to,
    collect,
    count_crowds,
    count_plainly,
    count_states,
    keep_means,
    list_of,
)
from qra.risk.societal.point_targets import TargetsInReach, jumps_of
from qra.risk.societal.refinement import Part
from qra.risk.source import Source

ROWS_PER_BLOCK = 40 * ROWS_PER_RUN
ROWS_PER_TALLY = 40  # few enough to stay in the processor's cache


def blocks_of(rows: int) -> list[slice]:
    return [slice(start, min(start + ROWS_PER_BLOCK, rows)) for start in range(0, rows, ROWS_PER_BLOCK)]


class Counter:
    """`time_shares` is (states, periods)."""

    def __init__(self, source: Source, parts: Sequence[Part], time_shares: Floats) -> None:
        self._source, self._parts, self._time_shares = source, parts, time_shares
        self._footprints = 1 + max((one.rank for part in parts for one in part.group.members), default=0)
        # For each effect, its footprints as (part, member).
        self._terms: dict[str, list[tuple[int, int]]] = {effect: [] for effect in source.effects}
        for rank, part in enumerate(parts):
            for index, member in enumerate(part.group.members):
                self._terms[member.effect].append((rank, index))
        is_plain = parts and all(one.deaths.shape[1] == 1 and len(one.targets.places) == 0 for one in parts)
        self._plain = self._laid_out() if is_plain else None

    def block(self, rows: slice) -> Distributions:
        periods, count = self._time_shares.shape[1], rows.stop - rows.start
        given = Distributions.with_room(len(self._source.effects), count, self._footprints, periods)
        if self._plain:
            count_plainly(
                *self._plain,
                rows.start // ROWS_PER_RUN,
                FatalityHistogram.empty(ROWS_PER_RUN, periods),
                given,
            )
        else:
            self._with_targets(rows, FatalityHistogram.empty(min(ROWS_PER_TALLY, count), periods), given)
        given.trim()
        return given

    def _laid_out(self) -> tuple[object, Plain]:
        parts, terms = self._parts, [term for some in self._terms.values() for term in some]
        first, *others = (parts[rank].deaths[index, 0] for rank, index in terms)
        deaths = list_of(first)
        for other in others:
            add_to(deaths, other)
        winds = [parts[rank].group.winds[index].ravel() for rank, index in terms]
        runs = np.arange(0, len(self._source.places) + ROWS_PER_RUN, ROWS_PER_RUN)
        offsets = np.cumsum([0, *(len(part.accidents.row) for part in parts[:-1])])
        row, site, share = (
            np.concatenate([getattr(part.accidents, name) for part in parts]) for name in Weights._fields
        )
        return deaths, Plain(
            np.cumsum([0, *map(len, self._terms.values())]),
            np.array([rank for rank, _ in terms]),
            np.array([parts[rank].group.members[index].rank for rank, index in terms]),
            np.cumsum([0, *map(len, winds)]),
            np.concatenate(winds),
            np.array([np.searchsorted(part.accidents.row, runs) for part in parts]) + offsets[:, None],
            Weights(row % ROWS_PER_RUN, site, share),
        )

    def _with_targets(self, rows: slice, tally: FatalityHistogram, given: Distributions) -> None:
        filled = 0
        for first in range(rows.start, rows.stop, ROWS_PER_TALLY):
            seen, ends = {}, [first, min(first + ROWS_PER_TALLY, rows.stop)]
            for rank, part in enumerate(self._parts):
                span = slice(*np.searchsorted(part.accidents.row, ends))
                row, share, places, site, _ = part.accidents.keeping_sites(span)
                if len(row):
                    sightings = TargetsInReach.of(part.targets, places, part.turns[span], part.group.reach_m)
                    seen[rank] = Weights(row - first, site, share), sightings
            for effect, terms in enumerate(self._terms.values()):
                for rank, index in (term for term in terms if term[0] in seen):
                    part = self._parts[rank]
                    self._count(part, index, *seen[rank], tally)
                    keep_means(tally, effect, part.group.members[index].rank, first - rows.start, given)
                filled = collect(tally, effect, first - rows.start, filled, given)

    def _count(
        self, part: Part, index: int, weights: Weights, sightings: TargetsInReach, tally: FatalityHistogram
    ) -> None:
        deaths, wind = part.deaths[index], part.group.winds[index]
        if len(deaths) == 1 and len(sightings.accident) == 0:
            count_crowds(deaths[0], weights, wind, tally)
            return
        shape = (len(weights.row), len(self._time_shares), *wind.shape)
        jumps = jumps_of(sightings, part.group.footprints[index], shape)
        if not count_states(deaths, jumps, self._time_shares, weights, wind, tally):
            raise QraError(
                "one accident reaches more than {limit} layers with a `time_share`. Put places that fill at "
                "the same time into one layer, or use `presence` for the small ones.",
                limit=MAX_OCCASIONS,
            )
