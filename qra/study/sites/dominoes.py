"""How often each piece of equipment is struck, directly and through chains."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.frame import Geometries
from qra.core.messages import listing
from qra.site.cascade import Response, follow, together
from qra.site.outlines import Outlines, farthest
from qra.site.places import spread
from qra.site.reach import DOMINO_KINDS, Reached, Spots, domino_reach_m, reached
from qra.study.sites.equipment import WITHSTANDS, Equipment
from qra.study.sites.load import Site
from qra.study.sites.phenomena import Phenomenon
from qra.weather.rose import WindRose

MAX_SPOTS = 2000
UNSTATED = ""


class DominoInitiator(NamedTuple):
    """First accidents of one kind."""

    name: str
    kind: str  # equipment, route, installation, neighbour or aircraft
    reached: Reached  # over all the equipment of the study, with yearly frequencies
    own: Equipment | None = None


@dataclass(frozen=True, eq=False)
class DominoExposure:
    """What one piece of equipment takes."""

    direct: list[tuple[DominoInitiator, float, bool]]  # with its yearly frequency, and whether it counts
    added_per_year: dict[str, Floats]  # to each cause, in each period; chains included
    unstated_per_year: float  # not counted, since the study does not say what that sets off


class Targets:
    """All the equipment of a study."""

    def __init__(self, sites: Mapping[str, Site], rose: WindRose) -> None:
        self.equipment = [one for site in sites.values() for one in site.equipment]
        self.shapes = np.array([one.shape for one in self.equipment], object)
        self._sites, self._rose = sites, rose
        self.periods = rose.probability.shape[1]

    def near(self, shapes: shapely.Geometry | Geometries, reach_m: float) -> Booleans:
        scales = np.array([abs(self._sites[one.site].to_ground) for one in self.equipment])
        return (shapely.distance(np.atleast_1d(shapes)[:, None], self.shapes).min(0) * scales <= reach_m) & (
            reach_m > 0
        )

    def reached_from(self, spots: Spots, outlines: Outlines, near: Booleans) -> Reached:
        if not near.any():
            return Reached(np.zeros((0, len(DOMINO_KINDS), len(near)), bool), np.zeros((0, self.periods)))
        sites = [self._sites[self.equipment[index].site] for index in np.flatnonzero(near)]
        if not all("wind" in site.section.refine for site in sites):
            outlines = {None: {zone: np.array([reach_m]) for zone, reach_m in farthest(outlines).items()}}
        found = reached(spots, outlines, self.shapes[near], sites[0].to_ground, self._rose)
        targets = np.zeros((*found.targets.shape[:2], len(near)), bool)
        targets[..., near] = found.targets
        return Reached(targets, found.weights)

    def reached_from_shape(
        self, shape: shapely.Geometry, outlines: Outlines, whole: bool = False, but: Equipment | None = None
    ) -> Reached:
        """For one accident anywhere on the shape, or over the `whole` of it."""
        near = self.near(shape, domino_reach_m(outlines)) & [one is not but for one in self.equipment]
        return self.reached_from(partial(_spots_on, shape, whole, self.periods), outlines, near)


class _Nodes:
    """Each way in which a piece of equipment can be set off. One that names no way is still watched."""

    def __init__(self, equipment: Sequence[Equipment]) -> None:
        ways = [one.struck or dict.fromkeys(DOMINO_KINDS, UNSTATED) for one in equipment]
        self.pairs = [
            (index, cause)
            for index, way in enumerate(ways)
            for cause in dict.fromkeys(way.values())
            if cause != WITHSTANDS
        ]
        self.owners = np.array([index for index, _ in self.pairs], int)
        self._heeds = np.array([[way[kind] != WITHSTANDS for way in ways] for kind in DOMINO_KINDS])
        self._by_kind = np.array(
            [[ways[index][kind] == cause for index, cause in self.pairs] for kind in DOMINO_KINDS], bool
        )
        self.counts = self._heeds & [bool(one.struck) for one in equipment]

    def of(self, found: Reached) -> Booleans:
        heat, blast = (found.targets & self._heeds)[:, :, self.owners].swapaxes(0, 1)
        # Where both reach, the blast comes first, and is the one that counts.
        return (heat & ~blast & self._by_kind[0]) | (blast & self._by_kind[1])


def follow_dominoes(
    targets: Targets, phenomena: Sequence[Phenomenon], outside: Sequence[DominoInitiator]
) -> tuple[dict[Equipment, DominoExposure], bool]:
    """Also, whether the chains were followed exactly."""
    equipment, nodes = targets.equipment, _Nodes(targets.equipment)
    reaches = {
        one: targets.reached_from_shape(one.shape, one.outlines, one.fills, one.equipment)
        for one in phenomena
    }
    strikes = [
        DominoInitiator(
            one.name,
            "equipment",
            Reached(found.targets, found.weights * one.frequency_per_year),
            one.equipment,
        )
        for one, found in reaches.items()
    ]
    strikes += outside

    def response(one: Equipment, cause: str) -> Response:
        chances = one.when_struck(cause) if one.struck else {}
        own = ((each.named, found) for each, found in reaches.items() if each.equipment is one)
        return together(
            [Response(nodes.of(found), found.weights * chances.get(name, 0)) for name, found in own]
        )

    totals: Floats = np.zeros((0, targets.periods))
    exact = True
    if nodes.pairs:
        origins = np.concatenate(
            [
                np.full(len(one.reached.weights), equipment.index(one.own) if one.own else -1)
                for one in strikes
            ]
        )
        totals, exact = follow(
            np.concatenate([nodes.of(one.reached) for one in strikes]),
            origins[:, None] == nodes.owners,
            np.concatenate([one.reached.weights for one in strikes]),
            [response(equipment[index], cause) for index, cause in nodes.pairs],
        )
    direct, struck = _direct(strikes, nodes.counts), {}
    for index, one in enumerate(equipment):
        added = {
            cause: total for (owner, cause), total in zip(nodes.pairs, totals, strict=True) if owner == index
        }
        unstated_per_year = float(np.sum(added.pop(UNSTATED, 0)))
        struck[one] = DominoExposure(direct.get(index, []), added, unstated_per_year)
        if unstated_per_year:
            by = listing([strike.name for strike, *_ in struck[one].direct] or ["a chain of accidents"], 3)
            cure = "the cause of its bow-tie" if one.case else "the effect"
            one.origin.warn(
                "'{name}' is struck {unstated_per_year:.2g} times a year, by {by}, and that is not counted. "
                "Give `domino`: {cure} that this sets off, or `{withstands}` if it withstands them.",
                name=one.name,
                unstated_per_year=unstated_per_year,
                by=by,
                cure=cure,
                withstands=WITHSTANDS,
            )
    return struck, exact


def _direct(
    strikes: Sequence[DominoInitiator], heeds: Booleans
) -> dict[int, list[tuple[DominoInitiator, float, bool]]]:
    found: dict[int, list[tuple[DominoInitiator, float, bool]]] = {}
    for strike in strikes:
        counted = (strike.reached.targets & heeds).any(1)
        for counts, hit in ((True, counted), (False, strike.reached.targets.any(1) & ~counted)):
            frequencies = strike.reached.weights.sum(1) @ hit
            for index in np.flatnonzero(frequencies).tolist():
                found.setdefault(index, []).append((strike, float(frequencies[index]), counts))
    return {index: sorted(some, key=lambda one: -one[1]) for index, some in found.items()}


def _spots_on(
    shape: shapely.Geometry, whole: bool, periods: int, spacing: float
) -> tuple[Geometries, Floats]:
    if whole:
        return np.array([shape]), np.ones((1, periods))
    places, shares = spread(shape, spacing, MAX_SPOTS)
    return shapely.points(places), np.outer(shares, np.ones(periods))
