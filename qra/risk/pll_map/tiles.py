"""The PLL map computed tile by tile, with its places gathered into squares when they are very many."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Floats, Integers, ragged
from qra.core.workers import map_on_workers
from qra.population.layer import DensityPolygons, People
from qra.risk.individual.grid import automatic_cell_m
from qra.risk.pll_map.mesh import SourceReach
from qra.risk.pll_map.places import Areas, LayerPll, RiskAt, pll_at_points, pll_in_areas

PLACES_PER_TILE, WIDEST_TILE_M = 20_000, 100_000.0
MAX_PLACES = 100_000  # of a layer, over all the sources; more are gathered into squares
SQUARES, CELLS_PER_SQUARE = 50_000, 4  # about how many squares, and their least width in cells
RISK_CLASS = 0.005  # over several tiles, people whose risks differ by less than this share count together
LayerTile = Callable[[], People]  # selects a tile's people only when they are needed


class LayerOutlines:
    """The outlines of a layer, each with the holes that follow it."""

    def __init__(self, areas: DensityPolygons) -> None:
        self._areas = areas
        self._firsts = np.append(np.flatnonzero(areas.people > 0), len(areas))

    def near(self, around: SourceReach) -> Integers:
        """The outlines that may be within reach."""
        if len(self._firsts) == 1:
            return self._firsts[:0]
        is_near = np.zeros(len(self._areas), bool)
        for low, high in around.boxes:
            is_near[self._areas.near(low, high, around.reach)] = True
        rings = np.flatnonzero(is_near)
        ranks = np.searchsorted(self._firsts, rings)
        ranks = ranks[self._firsts[ranks] == rings]
        circles = self._areas.circles[self._firsts[ranks]]
        return ranks[around.gaps(circles[:, :2], circles[:, 2]) < around.reach]

    def tiles(self, chosen: Integers) -> Iterator[LayerTile]:
        for part in _tiled(self._areas.circles[self._firsts[chosen], :2]):
            yield partial(self._people, chosen[part])

    def _people(self, chosen: Integers) -> People:
        outline, rank = ragged(self._firsts[chosen + 1] - self._firsts[chosen])
        return People(areas=self._areas.select(self._firsts[chosen][outline] + rank))


def point_tiles(people: People, around: SourceReach) -> Iterator[LayerTile]:
    if len(people.points) == 0:
        return
    by_box = [people.points_near(low, high, around.reach) for low, high in around.boxes]
    near = np.unique(np.concatenate(by_box))
    near = near[around.gaps(people.points[near], 0.0) <= around.reach]
    for chosen in (near[part] for part in _tiled(people.points[near])):
        yield partial(People, points=people.points[chosen], people_at_points=people.people_at_points[chosen])


def _tiled(centres: Floats) -> Iterator[Integers]:
    """Places halved across their longer side, until they are few and close."""
    waiting = [np.arange(len(centres))] if len(centres) else []
    while waiting:
        part = waiting.pop()
        sides = np.ptp(centres[part], axis=0)
        if len(part) <= PLACES_PER_TILE and sides.max() <= WIDEST_TILE_M:
            yield np.sort(part)
        else:
            waiting += np.array_split(part[np.argsort(centres[part, sides.argmax()], kind="stable")], 2)[::-1]


def square_m_for(band_m2: float, grain_m: float) -> float:
    """The side of the squares that places are gathered in. `grain_m` is the diagonal of a cell."""
    return automatic_cell_m(max(math.sqrt(band_m2 / SQUARES), 0.98 * CELLS_PER_SQUARE * grain_m / 2**0.5), 0)


class PllInputs(NamedTuple):
    risk: RiskAt
    around: SourceReach
    fence: shapely.Geometry | None  # nobody within it counts
    square_m: float | None  # to gather places in


def pll_in_tiles(tiles: Sequence[LayerTile], inputs: PllInputs) -> LayerPll:
    found = []
    for pll in map_on_workers(_in_tile, inputs, (tile() for tile in tiles)):
        found.append(_in_risk_classes(pll) if len(tiles) > 2 else pll)
    # A square may have people in several tiles.
    return _in_squares(LayerPll.join(found), inputs.square_m)


def _in_tile(inputs: PllInputs, people: People) -> LayerPll:
    risk, around, fence, square_m = inputs
    if len(people.points):
        return _in_squares(pll_at_points(people.points, people.people_at_points, risk), square_m)
    areas = Areas.from_rings(people.areas)
    return _in_squares(pll_in_areas(areas if fence is None else areas.outside(fence), risk, around), square_m)


def _in_squares(pll: LayerPll, square_m: float | None) -> LayerPll:
    """Add each place to the square that holds the middle of its box. Larger places stay as they are."""
    if square_m is None:
        return pll
    boxes = shapely.bounds(pll.shapes).reshape(-1, 2, 2)
    small = (boxes[:, 1] - boxes[:, 0]).max(1) <= square_m * (1 + 1e-9)
    squares, which = np.unique(boxes[small].mean(1) // square_m @ [1, 1j], return_inverse=True)
    west, south = squares.real, squares.imag
    shapes = shapely.box(*np.array([west, south, west + 1, south + 1]) * square_m)
    people, deaths = (
        np.append(values[~small], np.bincount(which, values[small]))
        for values in (pll.people, pll.expected_deaths_per_year)
    )
    shapes = np.append(pll.shapes[~small], shapes)
    return pll._replace(shapes=shapes, people=people, expected_deaths_per_year=deaths)


def _in_risk_classes(pll: LayerPll) -> LayerPll:
    """The same deaths and people, merged into a few thousand parts of like risk."""
    held = pll.part_people != 0
    deaths, people = pll.part_deaths_per_year[held], pll.part_people[held]
    classes = 2 * (np.log(np.maximum(deaths / people, 1e-300)) // RISK_CLASS).astype(int) + (people < 0)
    classes -= classes.min(initial=0)
    deaths, people = (np.bincount(classes, values).astype(float) for values in (deaths, people))
    return pll._replace(part_deaths_per_year=deaths[people != 0], part_people=people[people != 0])
