"""Counting the deaths at a source's accident points into distributions, a block of rows at a time."""

from collections.abc import Sequence

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.risk.societal.histogram import (
    MAX_INTERMITTENT_LAYERS,
    ROWS_PER_RUN,
    AccidentWeights,
    AreaOnlyInputs,
    DeathDistributions,
    FatalityHistogram,
    append_to,
    collect,
    count_area_block,
    count_area_deaths,
    count_with_targets,
    keep_means,
    new_list,
)
from qra.risk.societal.point_targets import TargetsInReach, arc_crossings
from qra.risk.societal.refinement import SweptPart
from qra.risk.source import Source

ROWS_PER_BLOCK = 40 * ROWS_PER_RUN
ROWS_PER_HISTOGRAM = 40  # few enough to stay in the processor's cache


def row_blocks(rows: int) -> list[slice]:
    return [slice(start, min(start + ROWS_PER_BLOCK, rows)) for start in range(0, rows, ROWS_PER_BLOCK)]


class FatalityCounter:
    """Counts a swept source. `time_shares` (states, periods) is how often each state's people are there."""

    def __init__(self, source: Source, parts: Sequence[SweptPart], time_shares: Floats) -> None:
        self._source, self._parts, self._time_shares = source, parts, time_shares
        self._footprints = 1 + max((case.rank for part in parts for case in part.group.cases), default=0)
        # For each effect, its footprints as (part, case).
        self._terms: dict[str, list[tuple[int, int]]] = {effect: [] for effect in source.effects}
        for rank, part in enumerate(parts):
            for index, case in enumerate(part.group.cases):
                self._terms[case.effect].append((rank, index))
        is_area_only = all(part.deaths.shape[1] == 1 and len(part.targets.places) == 0 for part in parts)
        self._area_only = self._area_only_inputs() if parts and is_area_only else None

    def block(self, rows: slice) -> DeathDistributions:
        periods, count = self._time_shares.shape[1], rows.stop - rows.start
        result = DeathDistributions.with_room(len(self._source.effects), count, self._footprints, periods)
        if self._area_only:
            histogram = FatalityHistogram.empty(ROWS_PER_RUN, periods)
            count_area_block(*self._area_only, rows.start // ROWS_PER_RUN, histogram, result)
        else:
            self._with_targets(rows, FatalityHistogram.empty(min(ROWS_PER_HISTOGRAM, count), periods), result)
        result.trim()
        return result

    def _area_only_inputs(self) -> tuple[object, AreaOnlyInputs]:
        parts, terms = self._parts, [term for some in self._terms.values() for term in some]
        first, *others = (parts[rank].deaths[index, 0] for rank, index in terms)
        deaths = new_list(first)
        for other in others:
            append_to(deaths, other)
        winds = [parts[rank].group.winds[index].ravel() for rank, index in terms]
        runs = np.arange(0, len(self._source.places) + ROWS_PER_RUN, ROWS_PER_RUN)
        offsets = np.cumsum([0, *(len(part.accidents.row) for part in parts[:-1])])
        row, centre, share = (
            np.concatenate([getattr(part.accidents, name) for part in parts])
            for name in AccidentWeights._fields
        )
        return deaths, AreaOnlyInputs(
            np.cumsum([0, *map(len, self._terms.values())]),
            np.array([rank for rank, _ in terms]),
            np.array([parts[rank].group.cases[index].rank for rank, index in terms]),
            np.cumsum([0, *map(len, winds)]),
            np.concatenate(winds),
            np.array([np.searchsorted(part.accidents.row, runs) for part in parts]) + offsets[:, None],
            AccidentWeights(row % ROWS_PER_RUN, centre, share),
        )

    def _with_targets(self, rows: slice, histogram: FatalityHistogram, result: DeathDistributions) -> None:
        filled = 0
        for first in range(rows.start, rows.stop, ROWS_PER_HISTOGRAM):
            seen, ends = {}, [first, min(first + ROWS_PER_HISTOGRAM, rows.stop)]
            for rank, part in enumerate(self._parts):
                span = slice(*np.searchsorted(part.accidents.row, ends))
                row, share, places, centre, _ = part.accidents.keeping_centres(span)
                if len(row):
                    near = TargetsInReach.of(part.targets, places, part.rotations[span], part.group.reach_m)
                    seen[rank] = AccidentWeights(row - first, centre, share), near
            for effect, terms in enumerate(self._terms.values()):
                for rank, index in (term for term in terms if term[0] in seen):
                    part = self._parts[rank]
                    self._count(part, index, *seen[rank], histogram)
                    keep_means(histogram, effect, part.group.cases[index].rank, first - rows.start, result)
                filled = collect(histogram, effect, first - rows.start, filled, result)

    def _count(
        self,
        part: SweptPart,
        index: int,
        weights: AccidentWeights,
        in_reach: TargetsInReach,
        histogram: FatalityHistogram,
    ) -> None:
        deaths, wind = part.deaths[index], part.group.winds[index]
        if len(deaths) == 1 and len(in_reach.accident) == 0:
            count_area_deaths(deaths[0], weights, wind, histogram)
            return
        shape = (len(weights.row), len(self._time_shares), *wind.shape)
        crossings = arc_crossings(in_reach, part.group.footprints[index], shape)
        if not count_with_targets(deaths, crossings, self._time_shares, weights, wind, histogram):
            raise QraError(
                "one accident reaches more than {limit} layers with a `time_share`. Put places that fill at "
                "the same time into one layer, or use `presence` for the small ones.",
                limit=MAX_INTERMITTENT_LAYERS,
            )
