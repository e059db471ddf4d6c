"""The resolution: the step along the route, the rings and the headings for each size of footprint."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from qra.core.arrays import Floats
from qra.effects.footprint import Effect, Footprint
from qra.risk.societal.kernels import build_kernels
from qra.risk.societal.polar import Kernels, PolarGrid
from qra.weather.rose import WindRose

# These are our choices, checked against much finer runs: see docs/validation.md.
SHORTEST_STEP_M = 1.0
STEPS_PER_GRAIN = 10  # across a cell or block of population, within the next two bounds
STEPS_PER_RADIUS = (3, 6)  # of the smallest circle, or of the reach
STEP_GROWTH_M = 16.0  # a step is also at most the geometric mean of this and the reach
HEADINGS_PER_CLOUD = 4  # across its typical opening
MIN_HEADINGS, MAX_HEADINGS = 72, 360
# A ring's thickness is RING_GROWTH times its radius, plus FIRST_RING times the reach.
RING_GROWTH, FIRST_RING = 0.06, 0.018
LETHALITY_PER_RING = 0.12  # relative change, for footprints that do not turn
WEDGES_FOR_CIRCLES = 64
# The step near a point target, over its distance. Turning with the wind smooths a footprint's edges.
TURNING_CLOSENESS, FIXED_CLOSENESS = 0.05, 0.015
CRITICAL_POLYGON_LEVEL = 2  # the level of detail at which segments that reach a critical polygon start
_OPENINGS_RAD: WeakKeyDictionary[Footprint, float] = WeakKeyDictionary()


class DetailLevel(NamedTuple):
    """One level of refinement of the sweep.

    A segment goes on to the next level where a second difference of its deaths is over `max_roughness` times
    the most deaths on the route.
    """

    step_divisor: int
    grid_factor: int  # divides the spacing of the polar grid
    max_roughness: float = math.inf


# A finer grid costs little unless the footprint turns.
TURNING_DETAILS = tuple(starmap(DetailLevel, [(1, 1, 0.75), (3, 2, 0.2), (6, 5, 0.2), (18, 5)]))
FIXED_DETAILS = tuple(starmap(DetailLevel, [(1, 1, 0.05), (3, 2, 0.02), (6, 4, 0.02), (18, 4)]))
FINEST_GRID_FACTOR = 8  # at an installation, where a point has no neighbours to average its errors with


@dataclass(frozen=True)
class Resolution:
    """`step_m` replaces the automatic steps. `fineness` divides every spacing."""

    step_m: float | None = None
    fineness: float = 1.0


class EffectCase(NamedTuple):
    """One effect in one weather class, with its footprint. `weather` is None if it makes no difference."""

    effect: str
    weather: str | None
    footprint: Footprint
    rank: int  # among the footprints of its effect


@dataclass(frozen=True, eq=False)
class FootprintGroup:
    """Footprints of like size, which share accident points and one polar grid.

    `grain_m` is the size of the population's detail. `details` start with this group's own level.
    """

    cases: tuple[EffectCase, ...]
    rose: WindRose
    resolution: Resolution
    grain_m: float
    details: tuple[DetailLevel, ...]

    @cached_property
    def footprints(self) -> list[Footprint]:
        return [case.footprint for case in self.cases]

    @property
    def reach_m(self) -> float:
        return self.footprints[0].reach_m

    @property
    def turns(self) -> bool:
        return self.footprints[0].turns

    @cached_property
    def step_m(self) -> float:
        longest_m = min(_step_m(footprint, self.grain_m) for footprint in self.footprints)
        step_m = self.resolution.step_m or max(longest_m, SHORTEST_STEP_M)
        refined_m = max(step_m / self.details[0].step_divisor, min(step_m, SHORTEST_STEP_M))
        return float(refined_m) / self.resolution.fineness

    @property
    def closeness(self) -> float:
        """The longest step near a point target, as a share of the distance to it."""
        return (TURNING_CLOSENESS if self.turns else FIXED_CLOSENESS) / self.resolution.fineness

    @cached_property
    def grid(self) -> PolarGrid:
        fineness = self.resolution.fineness * self.grid_factor
        if not self.turns:
            wedges = 8 * math.ceil(fineness * WEDGES_FOR_CIRCLES / 8)
            return PolarGrid.build(_level_radii(self.footprints, fineness), wedges)
        wanted = HEADINGS_PER_CLOUD * 2 * np.pi / min(map(opening_rad, self.footprints))
        wedges = self.rose.whole_sectors(fineness * np.clip(wanted, MIN_HEADINGS, MAX_HEADINGS), multiple=8)
        return PolarGrid.build(ring_radii(self.footprints, fineness), wedges)

    @cached_property
    def kernels(self) -> Kernels:
        return build_kernels(self.footprints, self.grid.radii_m, len(self.grid.axes))

    @property
    def headings(self) -> int:
        return len(self.grid.axes) if self.turns else 1

    @cached_property
    def winds(self) -> list[Floats]:
        """The probability (periods, headings) of the weather and wind of each case."""
        return [self.rose.by_heading(case.weather, self.headings) for case in self.cases]

    @property
    def grid_factor(self) -> int:
        return self.details[0].grid_factor

    def with_grid_factor(self, grid_factor: int) -> "FootprintGroup":
        return replace(self, details=(DetailLevel(1, grid_factor),))

    @cached_property
    def levels(self) -> list["FootprintGroup"]:
        """This group, then the same group at each finer level of detail."""
        return [self, *(replace(self, details=self.details[start:]) for start in range(1, len(self.details)))]


def lethal_cases(names: Sequence[str], effects: Mapping[str, Effect]) -> list[EffectCase]:
    """The cases of these effects whose footprints can kill."""
    return [
        EffectCase(name, weather, footprint, rank)
        for name in names
        for rank, (weather, footprint) in enumerate(effects[name].items())
        if footprint.reach_m > 0
    ]


def max_reach_m(names: Sequence[str], effects: Mapping[str, Effect]) -> float:
    return max((case.footprint.reach_m for case in lethal_cases(names, effects)), default=0.0)


def plan_groups(
    cases: Sequence[EffectCase], rose: WindRose, resolution: Resolution, grain_m: float, is_route: bool
) -> list[FootprintGroup]:
    """Groups of footprints that all turn or all do not, and whose reaches are within a factor of two."""
    sets: list[list[EffectCase]] = []
    for case in sorted(cases, key=lambda case: (case.footprint.turns, -case.footprint.reach_m)):
        footprint, largest = case.footprint, sets[-1][0].footprint if sets else None
        if largest is None or largest.turns != footprint.turns or largest.reach_m >= 2 * footprint.reach_m:
            sets.append([])
        sets[-1].append(case)
    groups = []
    for alike in sets:
        on_route = TURNING_DETAILS if alike[0].footprint.turns else FIXED_DETAILS
        details = on_route if is_route else (DetailLevel(1, FINEST_GRID_FACTOR),)
        groups.append(FootprintGroup(tuple(alike), rose, resolution, grain_m, details))
    return groups


def all_steps_m(footprints: Sequence[Footprint]) -> Floats:
    """The distances at which the lethality of any of these footprints jumps."""
    return np.concatenate([np.zeros(0), *(footprint.steps_m for footprint in footprints)])


def _step_m(footprint: Footprint, grain_m: float) -> float:
    """The longest step along the route that this footprint allows."""
    # A small core inside a wide zone shortens the step, down to that of a quarter of the reach.
    radius_m = max(footprint.steps_m.min(initial=footprint.reach_m), footprint.reach_m / 4)
    fewest, most = STEPS_PER_RADIUS
    step_m = min(max(grain_m / STEPS_PER_GRAIN, radius_m / most), radius_m / fewest)
    return min(step_m, math.sqrt(STEP_GROWTH_M * footprint.reach_m))


def _level_radii(footprints: Sequence[Footprint], fineness: float) -> Floats:
    """Radii for footprints that do not turn: thin rings where lethality changes, and none elsewhere."""
    radii_m = ring_radii(footprints, 8 * fineness)
    arcs = [footprint.arcs((radii_m[1:] + radii_m[:-1]) / 2) for footprint in footprints]
    lethality = np.array([side.max(1) for rings in arcs for side in (rings.outdoors, rings.indoors)])
    level = np.floor(np.log(np.maximum(lethality, 1e-300)) * fineness / LETHALITY_PER_RING)
    jumps = np.isin(radii_m[1:-1], all_steps_m(footprints))
    return radii_m[np.concatenate([[True], np.diff(level).any(0) | jumps, [True]])]


def opening_rad(footprint: Footprint) -> float:
    """The angle over which a footprint kills, as a geometric mean over its lethal area."""
    if footprint not in _OPENINGS_RAD:
        _OPENINGS_RAD[footprint] = _opening_rad(footprint)
    return _OPENINGS_RAD[footprint]


def _opening_rad(footprint: Footprint) -> float:
    radii_m = (np.arange(64) + 0.5) / 64 * footprint.reach_m
    arcs = footprint.arcs(radii_m)
    lethality = np.maximum(arcs.outdoors, arcs.indoors)
    lethal_rad = (np.diff(arcs.edges_rad) * lethality).sum(1)
    hit = lethal_rad > 0
    if not hit.any():
        return 2 * np.pi / MAX_HEADINGS
    openings = lethal_rad[hit] / lethality.max(1)[hit]
    return math.exp(np.average(np.log(openings), weights=(lethal_rad * radii_m)[hit]))


def ring_radii(footprints: Sequence[Footprint], fineness: float, first_ring: float = FIRST_RING) -> Floats:
    """Rings that thicken outwards, with an edge at every jump in lethality and at every reach."""
    fixed = np.unique([0, *all_steps_m(footprints), *(footprint.reach_m for footprint in footprints)])
    offset_m = first_ring * fixed[-1] / RING_GROWTH
    levels = np.log(fixed + offset_m)
    counts = np.ceil(np.diff(levels) * fineness / RING_GROWTH - 0.3).clip(1).astype(int)
    between = [np.linspace(levels[gap], levels[gap + 1], count + 1)[1:-1] for gap, count in enumerate(counts)]
    return np.sort(np.concatenate([fixed, np.exp(np.concatenate(between)) - offset_m]))
