"""For sensitivity: expected deaths with larger, smaller or more lethal effects, from one pass along a route.

It is coarser than the sweep, and serves to find changes. Rings grow in a fixed ratio, so that an effect of
another size is the same effect some rings farther out.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from scipy.linalg import circulant
from scipy.spatial import cKDTree
from scipy.special import ndtr, ndtri

from qra.core.arrays import Booleans, Complexes, Floats, divide_evenly, ragged
from qra.core.compiled import in_parallel
from qra.effects.footprint import Arcs, Effect, Footprint
from qra.population.layer import People
from qra.risk.resolution import all_steps_m
from qra.risk.societal.area_deaths import CENTRES_AT_ONCE, area_population_near
from qra.risk.societal.kernels import cell_means
from qra.risk.societal.point_targets import PointClusters
from qra.risk.societal.polar import CORNERS, PolarGrid, add_people
from qra.risk.source import Source
from qra.weather.rose import WindRose

RING_RATIO = 1.25**0.25
FIRST_RING_M, FIRST_BAND_RINGS, BAND_RINGS = 3.0, 60, 20
STEPS_PER_BAND = 20  # along the route, over a band's outer radius
WEDGES = 48
MAX_SINGLES, STEPS_PER_DISTANCE = 500, 100  # point targets of a layer; accidents along the route for each


class PerturbedDeaths(NamedTuple):
    """Deaths a year (cases, layers, outdoors and indoors, effects, periods), if all of a layer were there."""

    by_size: Floats  # the middle case is the study's own
    by_probit: Floats  # shifted down, then up


@dataclass(frozen=True)
class ShiftedFootprint:
    """A footprint whose probit is moved. It keeps its reach."""

    footprint: Footprint
    shift: float

    def __getattr__(self, name: str) -> object:
        return getattr(self.footprint, name)

    def arcs(self, radii_m: Floats) -> Arcs:
        arcs = self.footprint.arcs(radii_m)
        lethality = np.maximum(arcs.individual, arcs.indoors).clip(1e-300, 1)
        factor = ndtr(ndtri(lethality) + self.shift) / lethality
        return Arcs(arcs.edges_rad, *(factor * side for side in arcs[1:]))


class GeometricRings(NamedTuple):
    even_m: Floats  # radii that grow in the fixed ratio
    fine_m: Floats  # those, and every distance at which lethality jumps
    least_reach_m: float

    @classmethod
    def around(cls, footprints: Sequence[Footprint], reach_m: float) -> "GeometricRings":
        count = max(math.ceil(math.log(reach_m / FIRST_RING_M, RING_RATIO)), 1)
        even_m = np.append(0, FIRST_RING_M * RING_RATIO ** np.arange(count + 1))
        reaches_m = [footprint.reach_m for footprint in footprints if footprint.reach_m > 0]
        fine_m = np.unique(np.concatenate([even_m, reaches_m, all_steps_m(footprints)]))
        return cls(even_m, fine_m[fine_m <= even_m[-1]], min(reaches_m, default=reach_m))

    def on_even_rings(self, table: Floats) -> Floats:
        """From means over the fine rings to means over the even ones."""
        firsts = np.searchsorted(self.fine_m, self.even_m[:-1])
        summed = np.add.reduceat(table * np.diff(self.fine_m**2)[:, None], firsts, axis=-2)
        return summed / np.diff(self.even_m**2)[:, None]


def lethality_tables(effect: Effect, rose: WindRose, radii_m: Floats, probit_shift: float) -> Floats:
    """Mean lethality over all weather and directions.

    Its axes are (the probit as it is, shifted down, and up; outdoors and indoors; periods; rings; wedges).
    """
    wedges = rose.whole_sectors(WEDGES)
    tables = np.zeros((3, 2, rose.probability.shape[1], len(radii_m) - 1, wedges))
    for weather, footprint in effect.items():
        if rings := int(np.searchsorted(radii_m, footprint.reach_m)):
            headings = wedges if footprint.turns else 1
            winds = np.array([circulant(wind).T for wind in rose.by_heading(weather, headings)])
            lower, higher = (ShiftedFootprint(footprint, shift) for shift in (-probit_shift, probit_shift))
            for table, shifted in zip(tables, (footprint, lower, higher), strict=True):
                cells = cell_means(cast(Footprint, shifted), radii_m[: rings + 1], headings, nodes=2)
                table[:, :, :rings] += cells[:, None] @ winds
    return tables


def perturb(
    source: Source,
    layers: Sequence[People],
    tables: Mapping[str, Floats],
    rose: WindRose,
    rings: GeometricRings,
    steps: int,
) -> PerturbedDeaths:
    """Expected deaths for each probit, and each size from `steps` rings smaller to as many larger."""
    frequency = source.frequency_per_year
    flat = frequency.reshape(len(frequency), -1)
    # Rows mostly share a few mixes of effects, which the singular vectors find.
    scales = np.maximum(flat.max(0), 1e-300)
    left, values, right = np.linalg.svd(flat / scales, full_matrices=False)
    rank = max(int((values > 1e-9 * values[0]).sum()), 1)
    mixes = (values[:rank, None] * right[:rank] * scales).reshape(rank, *frequency.shape[1:])
    weights, singles = left[:, :rank], [_single_targets(people, rings.least_reach_m) for people in layers]
    around_route = np.array(
        [
            _people_around(source, people, ~single, weights, rose, rings.even_m)
            for people, single in zip(layers, singles, strict=True)
        ]
    )
    padded, count = np.pad(around_route, ((0, 0), (0, 0), (steps, steps), (0, 0))), len(rings.even_m) - 1
    spread = [padded[:, :, first : first + count] for first in range(2 * steps + 1)]
    deaths = _deaths(spread, [rings.on_even_rings(tables[effect]) for effect in source.effects], mixes)
    if any(single.any() for single in singles):
        scales = RING_RATIO ** np.arange(-steps, steps + 1.0)
        targets = [
            _targets_around(source, people, single, weights, rose, rings.fine_m, scales)
            for people, single in zip(layers, singles, strict=True)
        ]
        by_size = list(np.stack(targets, axis=1))
        deaths += _deaths(by_size, [tables[effect] for effect in source.effects], mixes)
    deaths = np.maximum(deaths, 0)
    return PerturbedDeaths(deaths[:-2], deaths[-2:])


def _deaths(by_size: Sequence[Floats], tables: Sequence[Floats], mixes: Floats) -> Floats:
    """For each size, then for each shift of the probit. The people are (layers, mixes, rings, wedges)."""
    own = by_size[len(by_size) // 2]
    cases = [*((around, 0) for around in by_size), (own, 1), (own, 2)]
    deaths = np.zeros((len(cases), len(own), 2, *mixes.shape[1:]))
    for case, (around, shift) in zip(deaths, cases, strict=True):
        around = around.reshape(*around.shape[:2], -1)
        for index, table in enumerate(tables):
            lethality = table[shift].reshape(2, mixes.shape[2], -1)
            by_mix = np.tensordot(around, lethality, (2, 2))
            case[:, :, index] = np.einsum("lcsp,cp->lsp", by_mix, mixes[:, index])
    return deaths


def _single_targets(people: People, reach_m: float) -> Booleans:
    """The points to place exactly, since a ring's blur would decide whether they are hit."""
    if len(people.points) > MAX_SINGLES:
        single = ~PointClusters(people.points, people.people_at_points).clustered(reach_m)
        heaviest = np.argsort(-people.people_at_points * single, kind="stable")[:MAX_SINGLES]
        return single & np.isin(np.arange(len(single)), heaviest)
    return np.ones(len(people.points), bool)


def _targets_around(
    source: Source,
    layer: People,
    single: Booleans,
    weights: Floats,
    rose: WindRose,
    radii_m: Floats,
    scales: Floats,
) -> Floats:
    """Point targets by (scale, mix, ring, wedge), each at its true distance divided by the scale."""
    assert source.centreline is not None
    wedges, rings = rose.whole_sectors(WEDGES), len(radii_m) - 1
    places, people = layer.points[single], layer.people_at_points[single]
    reach = source.frame_reach(radii_m[-1])
    pairs = cKDTree(source.places).sparse_distance_matrix(cKDTree(places), reach, output_type="ndarray")
    lengths_m = (source.end_m - source.start_m)[pairs["i"]]
    counts = np.ceil(lengths_m * STEPS_PER_DISTANCE / np.maximum(pairs["v"], lengths_m / 2)).astype(np.int64)
    pair, rank = ragged(counts)
    row, target = pairs["i"][pair], pairs["j"][pair]
    along_m = source.start_m[row] + (rank + 0.5) * (lengths_m / counts)[pair]
    east, north = (places[target] - source.centreline.points(along_m)).T
    offsets = (north + 1j * east) * source.to_ground[row] * np.exp(-1j * rose.first_edge_rad)
    wedge = np.floor(np.angle(offsets) * wedges / (2 * np.pi)).astype(np.int64) % wedges
    totals = np.zeros((len(scales), weights.shape[1], rings + 1, wedges))
    shares = people[target] / counts[pair]
    for total, scale in zip(totals, scales, strict=True):
        cell = np.searchsorted(radii_m[1:], np.abs(offsets) / scale) * wedges + wedge
        for mix, weight in zip(total, weights.T, strict=True):
            mix.flat = np.bincount(cell, shares * weight[row], mix.size)
    return totals[:, :, :rings]


def _people_around(
    source: Source, people: People, clustered: Booleans, weights: Floats, rose: WindRose, radii_m: Floats
) -> Floats:
    """The area population by (mix, ring, wedge), summed along the route. Far rings need fewer places."""
    assert source.centreline is not None
    wedges, rings = rose.whole_sectors(WEDGES), len(radii_m) - 1
    firsts, tasks = [0, *range(FIRST_BAND_RINGS, rings, BAND_RINGS)], []
    cumulative, lengths_m = np.pad(weights.cumsum(0), ((1, 0), (0, 0))), source.end_m - source.start_m
    ends_m = np.append(0, lengths_m.cumsum())
    for first, last in zip(firsts, [*firsts[1:], rings], strict=True):
        grid = PolarGrid.build(np.unique([0, *radii_m[first : last + 1]]), wedges)
        step_m = min(radii_m[last] / STEPS_PER_BAND, ends_m[-1] / 50)
        _, low_m, high_m = divide_evenly(ends_m[:1], ends_m[-1:], step_m)
        shares = np.column_stack(
            [np.interp(high_m, ends_m, column) - np.interp(low_m, ends_m, column) for column in cumulative.T]
        )
        middle_m = (low_m + high_m) / 2
        row = np.minimum(np.searchsorted(ends_m, middle_m, side="right") - 1, len(lengths_m) - 1)
        places = source.centreline.points(source.start_m[row] + middle_m - ends_m[row])
        rotations = source.to_ground[row] * np.exp(-1j * rose.first_edge_rad)
        parts = (slice(start, start + CENTRES_AT_ONCE) for start in range(0, len(row), CENTRES_AT_ONCE))
        tasks += [(first, last, grid, places[part], rotations[part], shares[part]) for part in parts]

    def count(task: tuple[int, int, PolarGrid, Floats, Complexes, Floats]) -> Floats:
        *_, grid, places, rotations, shares = task
        reach, low, high = CORNERS * grid.radii_m[-1] * source.largest_scale, places.min(0), places.max(0)
        # Through the index first, so that no task visits all of a long route's people.
        polygons, points = people.areas.near(low, high, reach), people.points_near(low, high, reach)
        population = area_population_near(people.select(polygons, points), clustered[points], places, reach)
        return add_people(places, rotations, shares, population, grid)

    totals = np.zeros((weights.shape[1], rings, wedges))
    for (first, last, *_), found in zip(tasks, in_parallel(count, tasks), strict=True):
        totals[:, first:last] += found[:, first - last :]
    return totals
