"""Where the sweep needs more detail: rough segments of a route, and an installation's main footprints."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from qra.core.arrays import Booleans, Complexes, Floats
from qra.population.layer import DensityPolygons
from qra.risk.accident_points import Accidents, accident_points
from qra.risk.resolution import CRITICAL_POLYGON_LEVEL, FINEST_GRID_FACTOR, FootprintGroup
from qra.risk.societal.area_deaths import AreaLayer, area_death_tasks, roughness
from qra.risk.societal.point_targets import PointTargets
from qra.risk.source import Source

CRITICAL_SHARE = 0.02  # of a layer's people within reach of the route
LARGE_CRITICAL_SHARE = 0.1
CRITICAL_SIZE = 0.25  # radius or distance, as a share of the reach
# The grid factors of an installation are our choices, checked against the finest grid: see docs/method.md.
FEW_SWEEPS = 200  # of one footprint at one point; up to this many, all use the finest grid
MANY_ROWS = 8  # enough to average each other's errors
FACTOR_BY_SHARE = 16  # errors fall as the factor's square, so it follows the root of a group's share
FACTOR_BY_WORST = 5  # for the group with the site's worst accident, on which the F-N curve ends


class SweptPart(NamedTuple):
    """One group of footprints, at one level of detail, over some rows of a source."""

    group: FootprintGroup
    accidents: Accidents
    rotations: Complexes
    deaths: Floats  # among the area population
    targets: PointTargets


class RouteRefinement:
    """Sweeps one group along a route, then again and more finely where its deaths change abruptly.

    For each level in turn, run the tasks of `work`, then call `settle`. `parts` then cover every row once.
    """

    def __init__(
        self,
        source: Source,
        group: FootprintGroup,
        areas: Sequence[AreaLayer],
        targets: PointTargets,
        critical: Floats,
    ) -> None:
        self.parts: list[SweptPart] = []
        self._source, self._group, self._areas, self._targets = source, group, areas, targets
        # A critical polygon narrower than a step could slip between two points, as a point target could.
        self._narrow = critical[critical[:, 2] < group.step_m, :2]
        self._level, self._most = np.zeros(len(source.places), int), 0.0
        reach = source.frame_reach(group.reach_m)
        for x, y, radius in critical:
            self._level[np.hypot(*(source.places - (x, y)).T) <= reach + radius] = CRITICAL_POLYGON_LEVEL

    def work(self, level: int) -> Iterator[Callable[[], None]]:
        if not (self._level == level).any():
            return
        source, refined = self._source, self._group.levels[level]
        anchors = np.vstack([self._targets.places, self._narrow])
        accidents = accident_points(source, refined.footprints, refined.step_m, anchors, refined.closeness)
        accidents = accidents.select(self._level[accidents.row] == level)
        if level >= CRITICAL_POLYGON_LEVEL and len(self._narrow):
            accidents = accidents.each_its_own_centre()
        rotations = source.to_ground[accidents.row] * np.exp(-1j * refined.rose.first_edge_rad)
        first_of_centre = np.searchsorted(accidents.centre, np.arange(len(accidents.centres)))
        deaths, tasks = area_death_tasks(accidents.centres, rotations[first_of_centre], self._areas, refined)
        self.parts.append(SweptPart(refined, accidents, rotations, deaths, self._targets))
        yield from tasks

    def settle(self, level: int) -> None:
        """Hand the rough rows of this level on to the next."""
        if not (self._level == level).any() or level + 1 == len(self._group.levels):
            return
        part = refined, accidents, rotations, deaths, _ = self.parts.pop()
        joined = _joined(accidents.centres, refined.step_m * self._source.largest_scale)
        highest, bend = roughness(deaths, joined).T
        self._most = max(self._most, highest.max())
        rough = bend > refined.details[0].max_roughness * self._most
        self._level[accidents.row[rough[accidents.centre]]] = level + 1
        keep = self._level[accidents.row] == level
        self.parts.append(part._replace(accidents=accidents.keeping_centres(keep), rotations=rotations[keep]))


def _joined(centres: Floats, step: float) -> Booleans:
    """Whether each centre is within one step of both its neighbours."""
    near = np.hypot(*np.diff(centres, axis=0).T) <= step * 1.001
    return np.append(False, near) & np.append(near, False)


def critical_polygons(areas: DensityPolygons, source: Source, reaches: Sequence[float]) -> list[Floats]:
    """For each reach, circles (x, y, radius) around the polygons that need a finer sweep.

    Such a polygon holds much of its layer, yet few accidents hit it. It is small, like a stadium, or it
    stands well back from the route.
    """
    distances = cKDTree(source.places, balanced_tree=False).query(areas.circles[:, :2])[0]
    gaps = distances - areas.circles[:, 2] - source.half_segment  # lower bounds
    return [_critical_circles(areas, gaps, source, reach) for reach in reaches]


def _critical_circles(areas: DensityPolygons, gaps: Floats, source: Source, reach: float) -> Floats:
    people = np.abs(areas.people) * (gaps <= reach)
    heavy = np.flatnonzero(people > CRITICAL_SHARE * people.sum())
    chosen = areas.circles[heavy, 2] < CRITICAL_SIZE * reach
    large = ~chosen & (people[heavy] > LARGE_CRITICAL_SHARE * people.sum())
    if large.any():
        distances = shapely.distance(areas.polygons(heavy[large]), shapely.geometrycollections(source.shapes))
        chosen[large] = distances > CRITICAL_SIZE * reach
    return areas.circles[heavy[chosen]]


def first_grid_factors(planned: Sequence[tuple[Source, FootprintGroup]]) -> list[int]:
    """The grid factor of each group for the first sweep of an installation."""
    if sum(len(source.places) * len(group.cases) for source, group in planned) <= FEW_SWEEPS:
        return [FINEST_GRID_FACTOR] * len(planned)
    return [1 if group.turns and len(source.places) >= MANY_ROWS else 2 for source, group in planned]


def is_finest(factors: Sequence[int]) -> bool:
    """Whether every group already has the finest grid, so that the frequencies have no say in the sweep."""
    return all(grid_factor == FINEST_GRID_FACTOR for grid_factor in factors)


def final_grid_factors(swept: Sequence[tuple[Source, SweptPart]], time_shares: Floats) -> list[int]:
    """Finer grids for the groups that a first sweep gave much of the expected deaths, or the most deaths.

    Only the area population counts here, since point targets need no grid.
    """
    deaths = [_expected_and_most_deaths(source, part, time_shares) for source, part in swept]
    expected, worst = np.reshape(deaths, (-1, 2)).T
    share, nearness = expected / (expected.sum() or 1), worst / (worst.max(initial=0) or 1)
    factors = np.maximum(FACTOR_BY_SHARE * np.sqrt(share), FACTOR_BY_WORST * nearness)
    return [
        min(math.ceil(grid_factor / len(source.places) ** 0.25), FINEST_GRID_FACTOR)
        for grid_factor, (source, _) in zip(factors, swept, strict=True)
    ]


def _expected_and_most_deaths(source: Source, part: SweptPart, time_shares: Floats) -> tuple[float, float]:
    """Expected deaths per year, and the most deaths."""
    columns = [source.effects.index(case.effect) for case in part.group.cases]
    by_row = np.einsum("msrph,mph->msrp", part.deaths, np.array(part.group.winds, np.float32))
    frequency = source.frequency_per_year[:, columns]
    expected = np.einsum("msrp,rmp,sp->", by_row, frequency, time_shares[: by_row.shape[1]])
    return float(expected), float(part.deaths.max())
