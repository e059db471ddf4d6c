"""Choosing the step along the route, the rings and the headings for each size of footprint."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.arrays import Floats
from qra.effects.footprint import Effect, Footprint
from qra.risk.kernels import build_kernels
from qra.risk.polar import Kernels, PolarGrid
from qra.weather.rose import Rose

# These are our choices, held against much finer runs: see docs/validation.md.
SEGMENT_M = 50.0
SHORTEST_STEP_M = 1.0
STEPS_PER_RADIUS = 12  # of the smallest circle
STEPS_PER_CLOUD = 12  # of the reach of a footprint that turns with the wind
HEADINGS_PER_CLOUD = 5  # across its typical opening
FEWEST_HEADINGS, MOST_HEADINGS = 96, 480
RING_GROWTH = 0.07  # a ring's thickness is this share of its radius, plus
FIRST_RING = 0.012  # this share of the reach
INSTALLATION_FINENESS = 6  # one point has no neighbours to average its errors with, and costs little


@dataclass(frozen=True)
class Resolution:
    """`step_m` replaces the automatic steps. `fineness` divides every spacing."""

    step_m: float | None = None
    fineness: float = 1.0

    @property
    def segment_m(self) -> float:
        return max(SEGMENT_M, self.step_m or 0)


class Member(NamedTuple):
    effect: str
    weather: str | None
    footprint: Footprint


@dataclass(frozen=True, eq=False)
class Group:
    """Footprints of like size, which share accident points and one polar grid."""

    members: tuple[Member, ...]
    reach_m: float
    step_m: float
    headings: int
    grid: PolarGrid
    kernels: Kernels


def members_of(names: Sequence[str], effects: Mapping[str, Effect]) -> list[Member]:
    """The footprints of these effects that can kill."""
    every = (Member(name, *pair) for name in names for pair in effects[name].items())
    return [member for member in every if member.footprint.reach_m > 0]


def reach_of(names: Sequence[str], effects: Mapping[str, Effect]) -> float:
    return max((member.footprint.reach_m for member in members_of(names, effects)), default=0.0)


def plan_groups(members: Sequence[Member], rose: Rose, resolution: Resolution, is_route: bool) -> list[Group]:
    """Groups of footprints that all turn or all do not, and whose reaches are within a factor of two."""
    sets: list[list[Member]] = []
    for member in sorted(members, key=lambda member: (member.footprint.turns, -member.footprint.reach_m)):
        footprint, largest = member.footprint, sets[-1][0].footprint if sets else None
        if largest is None or largest.turns != footprint.turns or largest.reach_m >= 2 * footprint.reach_m:
            sets.append([])
        sets[-1].append(member)
    return [_group(tuple(alike), rose, resolution, is_route) for alike in sets]


def _group(members: tuple[Member, ...], rose: Rose, resolution: Resolution, is_route: bool) -> Group:
    footprints = [member.footprint for member in members]
    turns, fineness = footprints[0].turns, resolution.fineness * (1 if is_route else INSTALLATION_FINENESS)
    wanted = HEADINGS_PER_CLOUD * 2 * np.pi / min(map(_opening_rad, footprints)) if turns else 0
    wedges = rose.whole_sectors(fineness * np.clip(wanted, FEWEST_HEADINGS, MOST_HEADINGS), multiple=8)
    radii_m = ring_radii(footprints, fineness if turns else 2 * fineness)
    step_m = resolution.step_m or float(np.clip(min(map(_step_m, footprints)), SHORTEST_STEP_M, SEGMENT_M))
    return Group(
        members,
        footprints[0].reach_m,
        step_m / resolution.fineness,
        wedges if turns else 1,
        PolarGrid.build(radii_m, wedges),
        build_kernels(footprints, radii_m, wedges),
    )


def _step_m(footprint: Footprint) -> float:
    # A small core inside a wide zone matters, but not without limit.
    smallest_circle_m = max(footprint.steps_m.min(initial=np.inf), footprint.reach_m / 4)
    return min(smallest_circle_m / STEPS_PER_RADIUS, footprint.reach_m / STEPS_PER_CLOUD)


def _opening_rad(footprint: Footprint) -> float:
    """The angle over which a footprint kills, as a geometric mean over its lethal area."""
    radii_m = (np.arange(64) + 0.5) / 64 * footprint.reach_m
    arcs = footprint.arcs(radii_m)
    lethality = np.maximum(arcs.outdoors, arcs.indoors)
    lethal_rad = (np.diff(arcs.edges_rad) * lethality).sum(1)
    hit = lethal_rad > 0
    if not hit.any():
        return 2 * np.pi / MOST_HEADINGS
    openings = lethal_rad[hit] / lethality.max(1)[hit]
    return math.exp(np.average(np.log(openings), weights=(lethal_rad * radii_m)[hit]))


def ring_radii(footprints: Sequence[Footprint], fineness: float, first_ring: float = FIRST_RING) -> Floats:
    """Rings that thicken outwards, with an edge at every jump in lethality and at every reach."""
    fixed = np.unique([0, *(radius for one in footprints for radius in (*one.steps_m, one.reach_m))])
    offset_m = first_ring * fixed[-1] / RING_GROWTH
    levels = np.log(fixed + offset_m)
    counts = np.ceil(np.diff(levels) * fineness / RING_GROWTH - 0.3).clip(1).astype(int)
    between = [np.linspace(*levels[gap : gap + 2], count + 1)[1:-1] for gap, count in enumerate(counts)]
    return np.sort(np.concatenate([fixed, np.exp(np.concatenate(between)) - offset_m]))
