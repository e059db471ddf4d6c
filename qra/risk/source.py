"""Routes and installations as one thing: places where accidents happen, each with its frequencies."""

from dataclasses import dataclass, field
from functools import cached_property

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
    to_ground: Complexes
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
        return cls(
            name, effects, places, frame.to_ground(places), frequency, centreline, stretch, start_m, end_m
        )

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

    def band(self, reach_m: float) -> shapely.Geometry:
        """All the ground within reach, in the frame."""
        radius = reach_m * self.largest_scale
        # Detail far finer than the radius only slows the buffer down.
        shapes = shapely.simplify(self.shapes, radius / 2000)
        return shapely.union_all(shapely.buffer(shapes, radius, quad_segs=32))
