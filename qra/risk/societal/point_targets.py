"""Point targets, followed exactly through a footprint as the wind goes round."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from qra.core.arrays import Booleans, Complexes, Floats, Integers
from qra.core.frame import ground_offsets
from qra.effects.footprint import Footprint
from qra.risk.societal.histogram import ArcCrossings

CLUSTER_SIZE = 32  # with this many others in reach, the errors on single points average out
LARGE_GROUP = 10  # times the median number of people at a point


@dataclass(frozen=True, eq=False)
class PointClusters:
    """Tells which points of a layer are so close together that the polar grid can count them."""

    places: Floats
    people: Floats

    @cached_property
    def _cluster_radius(self) -> Floats:
        if len(self.places) <= CLUSTER_SIZE:
            return np.full(len(self.places), np.inf)
        radius = cKDTree(self.places).query(self.places, k=[CLUSTER_SIZE + 1])[0][:, 0]
        large = self.people > LARGE_GROUP * np.median(self.people)
        radius[large] = PointClusters(self.places[large], self.people[large])._cluster_radius
        return radius

    def clustered(self, reach_m: float) -> Booleans:
        """Whether each point has many others within reach. A large group needs other large groups."""
        return self._cluster_radius < reach_m


class PointTargets(NamedTuple):
    places: Floats
    state: Integers
    people: Floats  # (targets, periods, outdoors and indoors)

    @classmethod
    def join(cls, parts: Sequence["PointTargets"]) -> "PointTargets":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))


class TargetsInReach(NamedTuple):
    """Each pair of an accident and a target within reach."""

    accident: Integers
    offset: Complexes
    state: Integers
    people: Floats

    @classmethod
    def of(
        cls, targets: PointTargets, places: Floats, rotations: Complexes, reach_m: float
    ) -> "TargetsInReach":
        if len(targets.places) == 0:
            return cls(targets.state, rotations[:0], targets.state, targets.people)
        reach = reach_m / np.abs(rotations).min()
        inside = (targets.places >= places.min(0) - reach) & (targets.places <= places.max(0) + reach)
        near = np.flatnonzero(inside.all(1))
        pairs = cKDTree(places).sparse_distance_matrix(
            cKDTree(targets.places[near]), 1.001 * reach, output_type="ndarray"
        )
        order = np.lexsort((pairs["j"], pairs["i"]))  # so that sums do not depend on the trees' shapes
        accident, target = pairs["i"][order], near[pairs["j"][order]]
        offsets = ground_offsets(places[accident], rotations[accident], targets.places[target])
        return cls(accident, offsets, targets.state[target], targets.people[target])


def arc_crossings(in_reach: TargetsInReach, footprint: Footprint, shape: tuple[int, ...]) -> ArcCrossings:
    """The headings at which targets enter another arc. `shape` is (accidents, states, periods, headings)."""
    accidents, states, periods, headings = shape
    near = np.abs(in_reach.offset) <= footprint.reach_m
    accident, offset, state, people = TargetsInReach._make(column[near] for column in in_reach)
    arcs = footprint.arcs(np.abs(offset))
    lethality = np.stack([arcs.outdoors, arcs.indoors], axis=-1)
    # The wind enters arc k at heading = bearing − (its upper edge), coming from arc k + 1.
    laps, heading = np.divmod((np.angle(offset)[:, None] - arcs.edges_rad[:, 1:]) / (2 * np.pi), 1)
    step = lethality - np.roll(lethality, -1, axis=1)
    # At the first edge, the target is in the arc that the wind entered last on its way there.
    entered = (laps == laps[:, -1:]).argmax(1)
    initial = np.zeros((accidents, states, periods))
    np.add.at(
        initial, (accident, state), np.einsum("ips,is->ip", people, lethality[np.arange(len(state)), entered])
    )
    pair, arc = np.nonzero(step.any(-1))
    order = np.lexsort((heading[pair, arc], accident[pair]))
    pair, arc = pair[order], arc[order]
    return ArcCrossings(
        np.searchsorted(accident[pair], np.arange(accidents + 1)),
        heading[pair, arc] * headings,
        state[pair],
        np.ascontiguousarray(np.einsum("ips,is->ip", people[pair], step[pair, arc])),
        initial,
    )
