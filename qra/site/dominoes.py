"""How often each piece of equipment is struck by a domino effect, directly and through chains."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.frame import Geometries
from qra.site.domino_chains import Response, follow, together
from qra.site.domino_reach import DOMINO_KINDS, DominoReach, Spots, domino_reach_m, reached
from qra.site.model import WITHSTANDS, Equipment, Phenomenon, Site, spread
from qra.site.outlines import Outlines, farthest
from qra.weather.rose import WindRose

MAX_SPOTS = 2000
UNSTATED = ""  # the cause, where the study does not say what a domino effect sets off


class DominoInitiator(NamedTuple):
    """One kind of first accident, which may strike equipment."""

    name: str
    kind: str  # equipment, route, installation, neighbour or aircraft
    reached: DominoReach  # over all the equipment of the study, with yearly frequencies
    own: Equipment | None = None  # where it happens, which it cannot strike


DirectHit = tuple[DominoInitiator, float, bool]  # with its yearly frequency, and whether it counts


@dataclass(frozen=True, eq=False)
class DominoExposure:
    """The domino effects that strike one piece of equipment."""

    direct: list[DirectHit]  # the most frequent first
    added_per_year: dict[str, Floats]  # to each cause, in each period; chains included
    unstated_per_year: float  # not counted, since the study does not say what that sets off


class Targets:
    """All the equipment of a study, as the targets of domino effects."""

    def __init__(self, sites: Mapping[str, Site], rose: WindRose) -> None:
        self.equipment = [piece for site in sites.values() for piece in site.equipment]
        self.shapes = np.array([piece.shape for piece in self.equipment], object)
        self._sites, self._rose = [sites[piece.site] for piece in self.equipment], rose
        self.periods = rose.probability.shape[1]

    def near(self, shapes: shapely.Geometry | Geometries, reach_m: float) -> Booleans:
        """Which equipment is within reach of any of the shapes."""
        distances = shapely.distance(np.atleast_1d(shapes)[:, None], self.shapes).min(0)
        return (distances * [site.scale for site in self._sites] <= reach_m) & (reach_m > 0)

    def reached_from(self, spots: Spots, outlines: Outlines, near: Booleans) -> DominoReach:
        if not near.any():
            return DominoReach(np.zeros((0, len(DOMINO_KINDS), len(near)), bool), np.zeros((0, self.periods)))
        sites = [self._sites[index] for index in np.flatnonzero(near)]
        if not all("wind" in site.refine for site in sites):
            outlines = {None: {zone: np.array([reach_m]) for zone, reach_m in farthest(outlines).items()}}
        found = reached(spots, outlines, self.shapes[near], sites[0].to_ground, self._rose)
        targets = np.zeros((*found.targets.shape[:2], len(near)), bool)
        targets[..., near] = found.targets
        return DominoReach(targets, found.weights)

    def reached_from_shape(
        self, shape: shapely.Geometry, outlines: Outlines, whole: bool = False, but: Equipment | None = None
    ) -> DominoReach:
        """What one accident reaches, if it happens anywhere on the shape, or over the `whole` of it."""
        near = self.near(shape, domino_reach_m(outlines)) & [piece is not but for piece in self.equipment]
        return self.reached_from(partial(_spots_on, shape, whole, self.periods), outlines, near)


class _Causes:
    """Each cause by which a piece of equipment can be set off. These are the links of the chains."""

    def __init__(self, equipment: Sequence[Equipment]) -> None:
        by_kind = [piece.domino_causes or dict.fromkeys(DOMINO_KINDS, UNSTATED) for piece in equipment]
        self.pairs = [
            (index, cause)
            for index, causes in enumerate(by_kind)
            for cause in dict.fromkeys(causes.values())
            if cause != WITHSTANDS
        ]
        self.owners = np.array([index for index, _ in self.pairs], int)
        self._vulnerable = np.array([[own[kind] != WITHSTANDS for own in by_kind] for kind in DOMINO_KINDS])
        self._of_kind = np.array(
            [[by_kind[index][kind] == cause for index, cause in self.pairs] for kind in DOMINO_KINDS], bool
        )
        self.counted = self._vulnerable & [bool(piece.domino_causes) for piece in equipment]

    def set_off(self, found: DominoReach) -> Booleans:
        """Which causes each case sets off, as (cases, pairs)."""
        heat, blast = (found.targets & self._vulnerable)[:, :, self.owners].swapaxes(0, 1)
        # Where both reach, the blast comes first, and is the one that counts.
        return (heat & ~blast & self._of_kind[0]) | (blast & self._of_kind[1])


def follow_dominoes(
    targets: Targets, phenomena: Sequence[Phenomenon], outside: Sequence[DominoInitiator]
) -> tuple[dict[Equipment, DominoExposure], bool]:
    """The exposure of each piece of equipment, and whether the chains were followed exactly."""
    equipment, causes = targets.equipment, _Causes(targets.equipment)
    initiators: list[DominoInitiator] = []
    reaches: dict[Equipment, list[tuple[str, DominoReach]]] = {piece: [] for piece in equipment}
    for phenomenon in phenomena:
        piece = phenomenon.equipment
        found = targets.reached_from_shape(phenomenon.shape, phenomenon.outlines, phenomenon.fills, piece)
        reaches[piece].append((phenomenon.named, found))
        per_year = DominoReach(found.targets, found.weights * phenomenon.frequency_per_year)
        initiators.append(DominoInitiator(phenomenon.name, "equipment", per_year, piece))
    initiators += outside

    def response(piece: Equipment, cause: str) -> Response:
        chances, own = piece.when_struck(cause) if piece.domino_causes else {}, reaches[piece]
        return together(
            [Response(causes.set_off(found), found.weights * chances.get(name, 0)) for name, found in own]
        )

    totals: Floats = np.zeros((0, targets.periods))
    exact = True
    if causes.pairs:
        owners = [equipment.index(initiator.own) if initiator.own else -1 for initiator in initiators]
        weights = [initiator.reached.weights for initiator in initiators]
        totals, exact = follow(
            np.concatenate([causes.set_off(initiator.reached) for initiator in initiators]),
            np.repeat(owners, list(map(len, weights)))[:, None] == causes.owners,
            np.concatenate(weights),
            [response(equipment[index], cause) for index, cause in causes.pairs],
        )
    direct, exposures = _direct_hits(initiators, causes.counted), {}
    for index, piece in enumerate(equipment):
        added = {
            cause: total for (owner, cause), total in zip(causes.pairs, totals, strict=True) if owner == index
        }
        unstated_per_year = float(np.sum(added.pop(UNSTATED, 0)))
        exposures[piece] = DominoExposure(direct.get(index, []), added, unstated_per_year)
    return exposures, exact


def _direct_hits(initiators: Sequence[DominoInitiator], counted: Booleans) -> dict[int, list[DirectHit]]:
    """The hits on each piece of equipment, by its index. `counted` is (kinds of effect, equipment)."""
    found: dict[int, list[DirectHit]] = {}
    for initiator in initiators:
        targets, weights = initiator.reached
        sets_off = (targets & counted).any(1)
        for counts, hit in ((True, sets_off), (False, targets.any(1) & ~sets_off)):
            frequencies = weights.sum(1) @ hit
            for index in np.flatnonzero(frequencies).tolist():
                found.setdefault(index, []).append((initiator, float(frequencies[index]), counts))
    return {index: sorted(hits, key=lambda hit: -hit[1]) for index, hits in found.items()}


def _spots_on(
    shape: shapely.Geometry, whole: bool, periods: int, spacing: float
) -> tuple[Geometries, Floats]:
    if whole:
        return np.array([shape]), np.ones((1, periods))
    places, shares = spread(shape, spacing, MAX_SPOTS)
    return shapely.points(places), np.outer(shares, np.ones(periods))
