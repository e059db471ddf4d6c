"""The sweep: every footprint, at every accident point and heading, over the population."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.core.compiled import in_parallel, run_all
from qra.population.layer import Layer
from qra.risk.accident_points import Accidents
from qra.risk.parts import Selection, independent_parts
from qra.risk.resolution import Group
from qra.risk.societal.area_deaths import SpreadLayer, crowd_work
from qra.risk.societal.counting import Counter, blocks_of
from qra.risk.societal.histogram import Distributions
from qra.risk.societal.near_targets import Neighbourhood, landmarks
from qra.risk.societal.point_targets import Targets
from qra.risk.societal.refinement import Part, Refinement
from qra.risk.societal.zoom import first_zooms, wanted_zooms
from qra.risk.source import Source

Counted = tuple[Integers, Integers, Distributions]  # rows, effects, and their deaths


class Swept(NamedTuple):
    blocks: list[Counted]
    zooms: Integers  # at an installation, of each group


class Sweep:
    """State 0 holds the layers that are always there, and each occasional layer is a state of its own."""

    def __init__(self, layers: Sequence[Layer]) -> None:
        self._points = {
            layer: Neighbourhood(layer.people.points, layer.people.people_at_points) for layer in layers
        }
        # Layers of single points come last, so that they need no room among the crowds' states.
        self._layers = sorted(layers, key=lambda layer: not self._is_spread(layer, np.inf))
        shares = [layer.time_share for layer in self._layers if layer.time_share is not None]
        self._time_shares = np.array([np.ones_like(layers[0].presence), *shares])
        occasional = [layer.time_share is not None for layer in self._layers]
        self._states = (np.cumsum(occasional) * occasional).tolist()

    def along(self, source: Source, groups: Sequence[Group]) -> Swept:
        """A route."""
        refinements = [
            Refinement(source, group, *self._sort_people(group.reach_m), found)
            for group, found in zip(groups, self._landmarks(source, groups), strict=True)
        ]
        for level in range(max((len(group.details) for group in groups), default=0)):
            run_all(task for one in refinements for task in one.work(level))
            for one in refinements:
                one.settle(level)
        parts, effects = [part for one in refinements for part in one.parts], np.arange(len(source.effects))
        counter = Counter(source, parts, self._time_shares)

        def block_of(rows: slice) -> Counted:
            return np.arange(rows.start, rows.stop), effects, counter.block(rows)

        return Swept(list(in_parallel(block_of, blocks_of(len(source.places)))), np.zeros(0, np.int64))

    def at_points(self, source: Source, plan: Callable[[Source], list[Group]]) -> Swept:
        """An installation, part by part: coarsely first, then finely where that matters."""
        selections = independent_parts(source)
        planned = [(one.source, group) for one in selections for group in plan(one.source)]
        zooms, parts = first_zooms(planned), {}

        def work(ranks: Iterable[int]) -> Iterator[Callable[[], None]]:
            for rank in ranks:
                alone, group = planned[rank]
                parts[rank], tasks = self._part(alone, group.at_zoom(zooms[rank]))
                yield from tasks

        run_all(work(range(len(planned))))
        zooms = wanted_zooms([(planned[rank][0], part) for rank, part in parts.items()], self._time_shares)
        run_all(work([rank for rank, part in parts.items() if zooms[rank] > part.group.zoom]))

        def block_of(selection: Selection, counter: Counter, rows: slice) -> Counted:
            return selection.rows[rows], selection.effects, counter.block(rows)

        pairs = []
        for one in selections:
            own = [part for rank, part in parts.items() if planned[rank][0] is one.source]
            counter = Counter(one.source, own, self._time_shares)
            pairs += [(one, counter, rows) for rows in blocks_of(len(one.rows))]
        blocks = list(in_parallel(lambda pair: block_of(*pair), pairs))
        return Swept(blocks, np.array([part.group.zoom for part in parts.values()], np.int64))

    def _part(self, source: Source, group: Group) -> tuple[Part, list[Callable[[], None]]]:
        spread, targets = self._sort_people(group.reach_m)
        turns = source.to_ground * np.exp(-1j * group.rose.first_edge_rad)
        deaths, tasks = crowd_work(source.places, turns, spread, group)
        return Part(group, Accidents.at(source.places), turns, deaths, targets), tasks

    def _is_spread(self, layer: Layer, reach_m: float) -> bool:
        people = layer.people
        return (
            people.density_per_m2 > 0
            or len(people.patches) > 0
            or bool(self._points[layer].crowded(reach_m).any())
        )

    def _sort_people(self, reach_m: float) -> tuple[list[SpreadLayer], Targets]:
        spread, targets = [], []
        for layer, state in zip(self._layers, self._states, strict=True):
            crowded = self._points[layer].crowded(reach_m)
            if self._is_spread(layer, reach_m):
                spread.append(SpreadLayer(layer, crowded, state))
            exposed = layer.people.people_at_points[~crowded, None, None] * layer.exposure
            targets.append(Targets(layer.people.points[~crowded], np.full(len(exposed), state), exposed))
        return spread, Targets.join(targets)

    def _landmarks(self, source: Source, groups: Sequence[Group]) -> list[Floats]:
        """Those of each group."""
        reaches = [group.reach_m * source.largest_scale for group in groups]
        by_layer = [landmarks(layer.people.patches, source, reaches) for layer in self._layers]
        return [np.concatenate(found) for found in zip(*by_layer, strict=True)]
