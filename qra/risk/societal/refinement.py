"""Sweeping one group of footprints, then again and more finely wherever its deaths change abruptly."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Booleans, Complexes, Floats
from qra.risk.accident_points import Accidents, accident_points
from qra.risk.resolution import LANDMARK_LEVEL, Group
from qra.risk.societal.area_deaths import SpreadLayer, crowd_work, roughness
from qra.risk.societal.point_targets import Targets
from qra.risk.source import Source


class Part(NamedTuple):
    """One group of footprints, at one level of detail, over some rows of a source."""

    group: Group
    accidents: Accidents
    turns: Complexes
    deaths: Floats  # among the people who are spread out
    targets: Targets


class Refinement:
    """For each level in turn: do the `work`, then `settle`. `parts` then cover every row once."""

    def __init__(
        self, source: Source, group: Group, spread: Sequence[SpreadLayer], targets: Targets, landmarks: Floats
    ) -> None:
        self.parts: list[Part] = []
        self._source, self._group, self._spread, self._targets = source, group, spread, targets
        # A landmark narrower than a step could slip between two points, as a point target could.
        self._narrow = landmarks[landmarks[:, 2] < group.step_m, :2]
        self._level, self._most = np.zeros(len(source.places), int), 0.0
        reach = group.reach_m * source.largest_scale + source.half_segment
        for x, y, radius in landmarks:
            self._level[np.hypot(*(source.places - (x, y)).T) <= reach + radius] = LANDMARK_LEVEL

    def work(self, level: int) -> Iterator[Callable[[], None]]:
        if not (self._level == level).any():
            return
        source, view = self._source, self._group.levels[level]
        anchors = np.vstack([self._targets.places, self._narrow])
        accidents = accident_points(source, view.footprints, view.step_m, anchors, view.closeness)
        accidents = accidents.select(self._level[accidents.row] == level)
        if level >= LANDMARK_LEVEL and len(self._narrow):
            accidents = accidents.each_its_own_site()
        turns = source.to_ground[accidents.row] * np.exp(-1j * view.rose.first_edge_rad)
        first_of_site = np.searchsorted(accidents.site, np.arange(len(accidents.sites)))
        deaths, tasks = crowd_work(accidents.sites, turns[first_of_site], self._spread, view)
        self.parts.append(Part(view, accidents, turns, deaths, self._targets))
        yield from tasks

    def settle(self, level: int) -> None:
        """Hand the rough rows of this level on to the next."""
        if not (self._level == level).any() or level + 1 == len(self._group.levels):
            return
        part = view, accidents, turns, deaths, _ = self.parts.pop()
        joined = _joined(accidents.sites, view.step_m * self._source.largest_scale)
        highest, bend = roughness(deaths, joined).T
        self._most = max(self._most, highest.max())
        self._level[accidents.row[(bend > view.details[0].rough * self._most)[accidents.site]]] = level + 1
        keep = self._level[accidents.row] == level
        self.parts.append(part._replace(accidents=accidents.keeping_sites(keep), turns=turns[keep]))


def _joined(sites: Floats, step: float) -> Booleans:
    near = np.hypot(*np.diff(sites, axis=0).T) <= step * 1.001
    return np.append(False, near) & np.append(near, False)
