"""The risk field of a route: one direction-averaged table, and the pieces to integrate it along."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.fft import irfft, rfft

from qra.core.arrays import Complexes, Floats, Integers
from qra.core.compiled import in_parallel
from qra.effects.footprint import Effect, Footprint
from qra.risk.resolution import RING_GROWTH, EffectCase, all_steps_m, lethal_cases, opening_rad, ring_radii
from qra.risk.societal.kernels import cell_means
from qra.risk.source import Source
from qra.weather.rose import WindRose

RING_FINENESS, BEARINGS = 6, 360  # of the table
STEPS_PER_OPENING = 3  # of the narrowest cloud, as seen from the place
ROUNDING = 1e-13  # of the transform, relative to the highest value of a ring
GUESSES = 16384
TABLES_KEPT = 4
CLOSENESS = (0.01, 0.1)  # bounds on the length of a step over its distance


class Pieces(NamedTuple):
    """Straight pieces of route; then their runs of 2, 4, 8... each as one chord."""

    ends: Floats  # (pieces, 4): x and y of both ends
    deviation: Floats  # how far an accident of the run is, at most, from its place on the chord
    rotations: Complexes
    weights: Floats  # (pieces, channels), per year
    level_starts: Integers


class RouteField(NamedTuple):
    """All that a route's risk needs. The risk from a piece is a weighted sum of the table's channels."""

    pieces: Pieces
    closeness: float
    jumps_m: Floats  # distances at which a lethality jumps, then infinity
    radii_m: Floats
    ring_guess: Integers  # at even steps of distance, the ring that holds it
    # (channels, rings, bearings + 1, 2): lethality integrated outwards from a ring's end, and its mean
    table: Floats


def lethality_weights(exposure: Floats | None) -> dict[str, Floats]:
    """Each lethality that counts, with its weight in each period.

    `exposure` is the share of people (periods, 2) outdoors and indoors. None gives individual risk.
    """
    if exposure is None:
        return {"individual": np.ones(1)}
    return {"outdoors": exposure[:, 0], "indoors": exposure[:, 1]}


def table_axes(footprints: Sequence[Footprint], rose: WindRose, coarseness: int = 1) -> tuple[Floats, int]:
    """The radii and the number of bearings of a table of these footprints' mean lethality."""
    reaches_m = [footprint.reach_m for footprint in footprints]
    first_ring = RING_GROWTH * min(reaches_m) / max(reaches_m) / 4
    any_turns = any(footprint.turns for footprint in footprints)
    bearings = rose.whole_sectors(BEARINGS // coarseness) if any_turns else 1
    return ring_radii(footprints, RING_FINENESS / coarseness, first_ring), bearings


class _Table(NamedTuple):
    closeness: float
    jumps_m: Floats
    radii_m: Floats
    ring_guess: Integers
    table: Floats


class RouteFields:
    """Builds the fields of a study's routes. Those with the same mix of accidents share a table."""

    def __init__(self, effects: Mapping[str, Effect], rose: WindRose) -> None:
        self.effects, self.rose = effects, rose
        self._tables: dict[tuple[object, ...], _Table] = {}

    def along(self, source: Source, exposure: Floats | None = None, coarseness: int = 1) -> RouteField:
        """The field of one route. A coarser table has the same integral over the ground."""
        frequency = source.frequency_per_year
        ends, owner, share, row = _pieces(source)
        frequency = np.add.reduceat(frequency, np.flatnonzero(np.diff(source.stretch, prepend=-1)))
        mixes, weights = factor_channels(frequency.reshape(len(frequency), -1))
        mixes = mixes.reshape(len(mixes), *frequency.shape[1:])

        people = None if exposure is None else exposure.tobytes()
        alike = source.effects, _signature(mixes).tobytes(), people, coarseness
        table = self._tables.pop(alike, None) or self._table(source.effects, mixes, exposure, coarseness)
        self._tables = dict([*self._tables.items(), (alike, table)][-TABLES_KEPT:])

        # Bearing j of the table is the middle of heading j.
        first_rad = self.rose.first_edge_rad + np.pi / (table.table.shape[2] - 1)
        rotations = source.to_ground[row] * np.exp(-1j * first_rad)
        return RouteField(_with_runs(ends, rotations, weights[owner] * share[:, None]), *table)

    def _table(
        self, names: tuple[str, ...], mixes: Floats, exposure: Floats | None, coarseness: int
    ) -> _Table:
        sides, rose, cases = lethality_weights(exposure), self.rose, lethal_cases(names, self.effects)
        footprints = [case.footprint for case in cases]
        radii_m, bearings = table_axes(footprints, rose, coarseness)

        def spectrum(case: EffectCase) -> tuple[Complexes, Complexes]:
            effect, weather, footprint, _ = case
            rings, headings = np.searchsorted(radii_m, footprint.reach_m), bearings if footprint.turns else 1
            cells = cell_means(footprint, radii_m[: rings + 1], headings, nodes=2, sides=list(sides))
            mix, wind = mixes[:, names.index(effect)], rose.by_heading(weather, headings)
            winds = [(mix * share) @ wind * (bearings / headings) for share in sides.values()]
            return rfft(cells), rfft(winds)

        # Turning a footprint through the rose is a circular convolution.
        spectra = np.zeros((len(mixes), len(radii_m) - 1, bearings // 2 + 1), complex)
        for by_side in in_parallel(spectrum, cases):
            for cells, winds in zip(*by_side, strict=True):
                spectra[:, : len(cells), : cells.shape[1]] += cells * winds[:, None]
        means = irfft(spectra, bearings)
        means[means < ROUNDING * means.max(2, keepdims=True)] = 0
        table = np.zeros((*means.shape[:2], bearings + 1, 2))
        table[:, :, :-1, 1] = means
        # Summed inwards, so that faint outer rings are not lost in rounding.
        table[:, -2::-1, :-1, 0] = np.cumsum((means * np.diff(radii_m)[:, None])[:, :0:-1], axis=1)
        table[:, :, -1] = table[:, :, 0]

        # With no rose, the table is the same at every bearing.
        sharpest_rad = min(map(opening_rad, footprints)) if rose.sectors > 1 else 2 * np.pi
        closeness = float(np.clip(sharpest_rad / STEPS_PER_OPENING, *CLOSENESS))
        guess = np.searchsorted(radii_m, np.linspace(0, radii_m[-1], GUESSES + 1), side="right") - 1
        guess = guess.clip(max=len(radii_m) - 2).astype(np.uint32)
        jumps_m = np.unique(np.append(all_steps_m(footprints), np.inf))
        return _Table(closeness, jumps_m, radii_m, guess, table)


def _pieces(source: Source) -> tuple[Floats, Integers, Floats, Integers]:
    """A route's edges, their stretch, their share of it, and the row at their middle."""
    line = source.centreline
    assert line is not None, "an installation has point fields"
    length_m, middle_m = np.diff(line.chainage_m), (line.chainage_m[1:] + line.chainage_m[:-1]) / 2
    row = np.searchsorted(source.start_m, middle_m, side="right") - 1
    solid = (length_m > 1e-9) & (middle_m < source.end_m[row])
    ends = np.hstack([line.vertices[:-1], line.vertices[1:]])[solid]
    owner = source.stretch[row[solid]]
    return ends, owner, length_m[solid] / np.bincount(owner, length_m[solid])[owner], row[solid]


def _with_runs(ends: Floats, rotations: Complexes, weights: Floats) -> Pieces:
    levels, count = [(ends, np.zeros(len(ends)), rotations, weights)], len(ends)
    for size in 2 ** np.arange(1, int(count - 1).bit_length() + 1):
        first, run = np.arange(0, count, size), np.arange(count) // size
        last = np.minimum(first + size, count) - 1
        chords, totals = np.hstack([ends[first, :2], ends[last, 2:]]), np.add.reduceat(weights, first)
        # On the chord, accidents are spread evenly: each end of a piece moves to its share of the run.
        parts = weights / np.where(totals > 0, totals, 1)[run]
        before = parts.cumsum(0) - parts
        before -= before[first][run]
        deviation = np.zeros(count)
        for share, place in ((before, ends[:, :2]), (before + parts, ends[:, 2:])):
            moved = chords[run, None, :2] + share[..., None] * (chords[:, 2:] - chords[:, :2])[run, None]
            distances = np.linalg.norm(moved - place[:, None], axis=-1) * (weights > 0)
            deviation = np.maximum(deviation, distances.max(1))
        levels.append((chords, np.maximum.reduceat(deviation, first), rotations[(first + last) // 2], totals))
    ends, deviation, rotations, weights = map(np.concatenate, zip(*levels, strict=True))
    return Pieces(ends, deviation, rotations, weights, np.cumsum([0, *(len(level[0]) for level in levels)]))


def _signature(mixes: Floats) -> Floats:
    """The same for mixes that differ only by rounding."""
    return np.round(np.log(np.maximum(mixes, 1e-300)), 9)


def factor_channels(frequency: Floats) -> tuple[Floats, Floats]:
    """Factor (places, n) into weights (places, channels) times mixes (channels, n), with few channels."""
    totals = frequency.sum(1)
    mixes = frequency / np.where(totals > 0, totals, 1)[:, None]
    _, first, which = np.unique(_signature(mixes), axis=0, return_index=True, return_inverse=True)
    if len(first) > frequency.shape[1]:
        return np.eye(frequency.shape[1]), frequency
    return mixes[first], np.eye(len(first))[which] * totals[:, None]
