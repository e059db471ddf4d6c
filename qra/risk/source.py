"""A source of accidents: a route or an installation, as places with the frequency of each effect."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Complexes, Floats, Integers
from qra.core.frame import Frame, Geometries
from qra.route.centreline import Centreline

SEGMENT_M = 50.0  # the longest elementary segment


@dataclass(frozen=True, eq=False)
class Source:
    """Each row is an elementary segment of a route, or an accident point of an installation."""

    name: str
    effects: tuple[str, ...]
    places: Floats
    to_ground: Complexes  # turns and scales an offset in the frame into ground metres, as north + i·east
    frequency_per_year: Floats  # (rows, effects, periods)
    centreline: Centreline | None = None
    stretch: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    start_m: Floats = field(default_factory=lambda: np.zeros(0))
    end_m: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def at_points(
        cls, name: str, effects: tuple[str, ...], places: Floats, frequency_per_year: Floats, frame: Frame
    ) -> "Source":
        return cls(name, effects, places, frame.to_ground(places), frequency_per_year)

    @classmethod
    def along(
        cls,
        name: str,
        effects: tuple[str, ...],
        centreline: Centreline,
        frequency_per_km_year: Floats,
        frame: Frame,
    ) -> "Source":
        """`frequency_per_km_year` is (stretches, effects, periods)."""
        stretch, start_m, end_m = centreline.segments(SEGMENT_M)
        places = centreline.points((start_m + end_m) / 2)
        frequency = frequency_per_km_year[stretch] * ((end_m - start_m) / 1000)[:, None, None]
        to_ground = frame.to_ground(places)
        return cls(name, effects, places, to_ground, frequency, centreline, stretch, start_m, end_m)

    def part(self, rows: slice) -> "Source":
        """Some rows of a route, with their own chainage."""
        assert self.centreline is not None
        start_m, end_m, stretch = self.start_m[rows], self.end_m[rows], self.stretch[rows]
        line = self.centreline.part(slice(stretch[0], stretch[-1] + 1), start_m[0], end_m[-1])
        own = self.places[rows], self.to_ground[rows], self.frequency_per_year[rows]
        return Source(self.name, self.effects, *own, line, stretch - stretch[0], start_m, end_m)

    @property
    def kind(self) -> str:
        return "installation" if self.centreline is None else "route"

    @property
    def happens(self) -> Booleans:
        """Whether each effect has a frequency at each row: (rows, effects)."""
        return self.frequency_per_year.sum(2) > 0

    @cached_property
    def shapes(self) -> Geometries:
        """The stretches of a route or the points of an installation, in the frame."""
        if self.centreline is None:
            return shapely.points(self.places)
        return self.centreline.lines(self.centreline.stretch_start_m, self.centreline.stretch_end_m)

    @cached_property
    def half_segment(self) -> float:
        """How far from its row's place an accident can be, in the frame."""
        return float((self.end_m - self.start_m).max(initial=0) * self.largest_scale / 2)

    @cached_property
    def largest_scale(self) -> float:
        """The most frame metres that a ground metre takes, with room for the footprint's own extent."""
        return float(1.001 / np.abs(self.to_ground).min())

    def frame_reach(self, reach_m: float) -> float:
        """How far from its row's place an accident with this reach can kill, in the frame."""
        return reach_m * self.largest_scale + self.half_segment

    def band(self, reach_m: float) -> shapely.Geometry:
        """All the ground within reach, in the frame."""
        radius = reach_m * self.largest_scale
        # DetailLevel far finer than the radius only slows the buffer down.
        shapes = shapely.simplify(self.shapes, radius / 2000)
        return shapely.union_all(shapely.buffer(shapes, radius, quad_segs=32))


class InstallationPart(NamedTuple):
    """Some rows and effects of an installation, and the source that they make alone."""

    rows: Integers
    effects: Integers
    source: Source


class FrequencyTerm(NamedTuple):
    """Frequencies that factor: the yearly frequency of each row, times one mix of effects and periods."""

    rows: Integers
    per_year: Floats
    mix: Floats  # (effects, periods); sums to 1


def independent_parts(source: Source) -> list[InstallationPart]:
    """Split an installation into groups of effects that happen at the same rows.

    Each part is computed apart, with its own reach. No effect is in two parts, so no footprint is prepared
    twice.
    """
    happens, parts = source.happens.T, []
    for effects in _group_equal_keys(rows.tobytes() for rows in happens):
        if len(rows := np.flatnonzero(happens[effects[0]])):
            names = tuple(source.effects[effect] for effect in effects)
            frequency = source.frequency_per_year[np.ix_(rows, effects)]
            alone = Source(source.name, names, source.places[rows], source.to_ground[rows], frequency)
            parts.append(InstallationPart(rows, effects, alone))
    return parts


def frequency_terms(source: Source) -> list[FrequencyTerm]:
    """Terms that add up to the source's frequencies. Each effect and period is in one at most."""
    frequency = source.frequency_per_year.reshape(len(source.places), -1)
    totals, terms = frequency.sum(0), []
    used = np.flatnonzero(totals > 0)
    signatures = np.log(np.maximum(frequency[:, used] / totals[used], 1e-300)).round(9)
    for alike in _group_equal_keys(signature.tobytes() for signature in signatures.T):
        columns, mix = used[alike], np.zeros(len(totals))
        mix[columns] = totals[columns] / totals[columns].sum()
        per_year = frequency[:, columns].sum(1)
        rows = np.flatnonzero(per_year)
        terms.append(FrequencyTerm(rows, per_year[rows], mix.reshape(len(source.effects), -1)))
    return terms


def _group_equal_keys(keys: Iterable[Hashable]) -> list[Integers]:
    ranks: dict[Hashable, list[int]] = {}
    for rank, key in enumerate(keys):
        ranks.setdefault(key, []).append(rank)
    return [np.array(same) for same in ranks.values()]
