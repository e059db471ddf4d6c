"""A sweep cut into tiles, which can be cached and computed apart.

A tile holds all that its answer depends on. A route's tile holds no frequency, so a new rate finds it in the
cache.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.effects.footprint import Effect
from qra.population.layer import Layer, People
from qra.risk.resolution import FootprintGroup, Resolution, lethal_cases, max_reach_m, plan_groups
from qra.risk.societal.polar import CORNERS
from qra.risk.societal.refinement import first_grid_factors, is_finest
from qra.risk.societal.sweep import Sweep, SweepResult
from qra.risk.source import SEGMENT_M, Source, independent_parts
from qra.weather.rose import WindRose

ROWS_PER_TILE = 1024  # at most: 51 km
ROWS_PER_BOX = 64  # people are gathered around runs of rows, so that a diagonal tile does not fill its box


class SweepPlanner:
    """Groups the footprints of sources. Sources with the same effects share groups, and so kernels."""

    def __init__(self, effects: Mapping[str, Effect], rose: WindRose, resolution: Resolution) -> None:
        self.effects, self.rose, self.resolution = effects, rose, resolution
        self._planned: dict[tuple[object, ...], list[FootprintGroup]] = {}

    def groups(self, source: Source, grain_m: float) -> list[FootprintGroup]:
        alike = (source.kind, grain_m, *source.effects)
        if alike not in self._planned:
            cases = lethal_cases(source.effects, self.effects)
            groups = plan_groups(cases, self.rose, self.resolution, grain_m, source.kind == "route")
            self._planned.setdefault(alike, groups)
        return self._planned[alike]

    def at_points(self, source: Source, grain_m: float) -> list[tuple[Source, FootprintGroup]]:
        parts = (part.source for part in independent_parts(source))
        return [(part, group) for part in parts for group in self.groups(part, grain_m)]


@dataclass(frozen=True, eq=False)
class Tile:
    source: Source
    layers: Sequence[Layer]  # only the people near it
    grain_m: float


class TileSpan(NamedTuple):
    """The rows of a source that make one tile, before the people near them are gathered."""

    source: Source
    rows: slice
    layers: Sequence[Layer]
    grain_m: float

    def tile(self, planner: SweepPlanner) -> Tile:
        source = replace(self.source.part(self.rows) if self.source.centreline else self.source, name="")
        if source.centreline:
            source = replace(source, frequency_per_year=np.ones_like(source.frequency_per_year))
        elif is_finest(first_grid_factors(planner.at_points(source, self.grain_m))):
            source = replace(source, frequency_per_year=(source.frequency_per_year > 0).astype(float))
        reach = source.frame_reach(max_reach_m(source.effects, planner.effects) * CORNERS)
        layers = [
            replace(layer, name="", people=_near(layer.people, source.places, reach)) for layer in self.layers
        ]
        return Tile(source, layers, self.grain_m)


def tile_spans(source: Source, layers: Sequence[Layer], grain_m: float) -> Iterator[TileSpan]:
    """Split a route into tiles of about equal length. An installation is one tile."""
    rows = len(source.places)
    count = math.ceil(rows / ROWS_PER_TILE) if source.centreline else 1
    for start, stop in pairwise(rows * rank // count for rank in range(count + 1)):
        yield TileSpan(source, slice(start, stop), layers, grain_m)


def sweep_tile(planner: SweepPlanner, tile: Tile) -> SweepResult:
    sweep = Sweep(tile.layers)
    if tile.source.centreline:
        return sweep.along(tile.source, planner.groups(tile.source, tile.grain_m))
    return sweep.at_points(tile.source, lambda part: planner.groups(part, tile.grain_m))


def _near(people: People, places: Floats, reach: float) -> People:
    size = max(ROWS_PER_BOX, int(2 * reach / SEGMENT_M))
    boxes = [(run.min(0), run.max(0)) for run in np.split(places, range(size, len(places), size))]
    rings = np.unique(np.concatenate([people.areas.near(low, high, reach) for low, high in boxes]))
    # Whether a point is clustered depends on its neighbours, up to one more reach away.
    points = np.unique(np.concatenate([people.points_near(low, high, 2 * reach) for low, high in boxes]))
    return people.select(rings, points)
