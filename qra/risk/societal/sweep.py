"""The sweep: every footprint, at every accident point and heading, over the population."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.core.compiled import in_parallel, run_all
from qra.population.layer import Layer
from qra.risk.accident_points import Accidents
from qra.risk.resolution import FootprintGroup
from qra.risk.societal.area_deaths import AreaLayer, area_death_tasks
from qra.risk.societal.counting import FatalityCounter, row_blocks
from qra.risk.societal.histogram import DeathDistributions
from qra.risk.societal.point_targets import PointClusters, PointTargets
from qra.risk.societal.refinement import (
    RouteRefinement,
    SweptPart,
    critical_polygons,
    final_grid_factors,
    first_grid_factors,
)
from qra.risk.source import InstallationPart, Source, independent_parts

CountedBlock = tuple[Integers, Integers, DeathDistributions]  # rows, effects, and their deaths


class SweepResult(NamedTuple):
    blocks: list[CountedBlock]
    grid_factors: Integers  # the grid factor of each group of an installation; empty for a route


class Sweep:
    """Sweeps sources over some layers of people.

    Deaths are kept by state. State 0 holds the layers that are always there, and each intermittent layer (one
    with a `time_share`) is a state of its own.
    """

    def __init__(self, layers: Sequence[Layer]) -> None:
        self._points = {
            layer: PointClusters(layer.people.points, layer.people.people_at_points) for layer in layers
        }
        # Layers of single points come last, so that they need no room in the arrays of area deaths.
        self._layers = sorted(layers, key=lambda layer: not self._is_area_layer(layer, np.inf))
        shares = [layer.time_share for layer in self._layers if layer.time_share is not None]
        self._time_shares = np.array([np.ones_like(layers[0].presence), *shares])
        intermittent = [layer.time_share is not None for layer in self._layers]
        self._states = (np.cumsum(intermittent) * intermittent).tolist()

    def along(self, source: Source, groups: Sequence[FootprintGroup]) -> SweepResult:
        """Sweep a route."""
        refinements = [
            RouteRefinement(source, group, *self._sort_people(group.reach_m), found)
            for group, found in zip(groups, self._critical_polygons(source, groups), strict=True)
        ]
        for level in range(max((len(group.details) for group in groups), default=0)):
            run_all(task for refinement in refinements for task in refinement.work(level))
            for refinement in refinements:
                refinement.settle(level)
        parts = [part for refinement in refinements for part in refinement.parts]
        counter, effects = FatalityCounter(source, parts, self._time_shares), np.arange(len(source.effects))

        def count_block(rows: slice) -> CountedBlock:
            return np.arange(rows.start, rows.stop), effects, counter.block(rows)

        return SweepResult(
            list(in_parallel(count_block, row_blocks(len(source.places)))), np.zeros(0, np.int64)
        )

    def at_points(self, source: Source, plan: Callable[[Source], list[FootprintGroup]]) -> SweepResult:
        """Sweep an installation, part by part: coarsely first, then finely where that matters."""
        selections = independent_parts(source)
        planned = [(selection.source, group) for selection in selections for group in plan(selection.source)]
        factors, parts = first_grid_factors(planned), {}

        def work(ranks: Iterable[int]) -> Iterator[Callable[[], None]]:
            for rank in ranks:
                alone, group = planned[rank]
                parts[rank], tasks = self._part(alone, group.with_grid_factor(factors[rank]))
                yield from tasks

        run_all(work(range(len(planned))))
        swept = [(planned[rank][0], part) for rank, part in parts.items()]
        factors = final_grid_factors(swept, self._time_shares)
        run_all(work([rank for rank, part in parts.items() if factors[rank] > part.group.grid_factor]))

        def count_block(selection: InstallationPart, counter: FatalityCounter, rows: slice) -> CountedBlock:
            return selection.rows[rows], selection.effects, counter.block(rows)

        pairs = []
        for selection in selections:
            own = [part for rank, part in parts.items() if planned[rank][0] is selection.source]
            counter = FatalityCounter(selection.source, own, self._time_shares)
            pairs += [(selection, counter, rows) for rows in row_blocks(len(selection.rows))]
        blocks = list(in_parallel(lambda pair: count_block(*pair), pairs))
        return SweepResult(blocks, np.array([part.group.grid_factor for part in parts.values()], np.int64))

    def _part(self, source: Source, group: FootprintGroup) -> tuple[SweptPart, list[Callable[[], None]]]:
        area_layers, targets = self._sort_people(group.reach_m)
        rotations = source.to_ground * np.exp(-1j * group.rose.first_edge_rad)
        deaths, tasks = area_death_tasks(source.places, rotations, area_layers, group)
        return SweptPart(group, Accidents.at(source.places), rotations, deaths, targets), tasks

    def _is_area_layer(self, layer: Layer, reach_m: float) -> bool:
        has_areas = layer.people.density_per_m2 > 0 or len(layer.people.areas) > 0
        return has_areas or bool(self._points[layer].clustered(reach_m).any())

    def _sort_people(self, reach_m: float) -> tuple[list[AreaLayer], PointTargets]:
        area_layers, targets = [], []
        for layer, state in zip(self._layers, self._states, strict=True):
            clustered = self._points[layer].clustered(reach_m)
            if self._is_area_layer(layer, reach_m):
                area_layers.append(AreaLayer(layer, clustered, state))
            exposed = layer.people.people_at_points[~clustered, None, None] * layer.exposure
            states = np.full(len(exposed), state)
            targets.append(PointTargets(layer.people.points[~clustered], states, exposed))
        return area_layers, PointTargets.join(targets)

    def _critical_polygons(self, source: Source, groups: Sequence[FootprintGroup]) -> list[Floats]:
        """The circles around the critical polygons of all layers, for each group."""
        reaches = [group.reach_m * source.largest_scale for group in groups]
        by_layer = [critical_polygons(layer.people.areas, source, reaches) for layer in self._layers]
        return [np.concatenate(found) for found in zip(*by_layer, strict=True)]
