"""Point targets, followed exactly through a footprint as the wind goes round."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from qra.core.arrays import Complexes, Floats, Integers
from qra.core.frame import ground_offsets
from qra.effects.footprint import Footprint
from qra.risk.societal.histogram import Jumps


class Targets(NamedTuple):
    places: Floats
    state: Integers
    people: Floats  # (targets, periods, outdoors and indoors)

    @classmethod
    def join(cls, parts: Sequence["Targets"]) -> "Targets":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))


class TargetsInReach(NamedTuple):
    """Each pair of an accident and a target within reach."""

    accident: Integers
    offset: Complexes
    state: Integers
    people: Floats

    @classmethod
    def of(cls, targets: Targets, places: Floats, turns: Complexes, reach_m: float) -> "TargetsInReach":
        if len(targets.places) == 0:
            return cls(targets.state, turns[:0], targets.state, targets.people)
        reach = reach_m / np.abs(turns).min()
        inside = (targets.places >= places.min(0) - reach) & (targets.places <= places.max(0) + reach)
        near = np.flatnonzero(inside.all(1))
        pairs = cKDTree(places).sparse_distance_matrix(
            cKDTree(targets.places[near]), 1.001 * reach, output_type="ndarray"
        )
        order = np.lexsort((pairs["j"], pairs["i"]))  # so that sums do not depend on the trees' shapes
        accident, target = pairs["i"][order], near[pairs["j"][order]]
        offsets = ground_offsets(places[accident], turns[accident], targets.places[target])
        return cls(accident, offsets, targets.state[target], targets.people[target])


def jumps_of(sightings: TargetsInReach, footprint: Footprint, shape: tuple[int, ...]) -> Jumps:
    """`shape` is (accidents, states, periods, headings)."""
    accidents, states, periods, headings = shape
    near = np.abs(sightings.offset) <= footprint.reach_m
    accident, offset, state, people = TargetsInReach._make(column[near] for column in sightings)
    arcs = footprint.arcs(np.abs(offset))
    lethality = np.stack([arcs.outdoors, arcs.indoors], axis=-1)
    # The wind enters arc k at heading = bearing − (its upper edge), coming from arc k + 1.
    turns, heading = np.divmod((np.angle(offset)[:, None] - arcs.edges_rad[:, 1:]) / (2 * np.pi), 1)
    step = lethality - np.roll(lethality, -1, axis=1)
    # At the first edge, the target is in the arc that the wind entered last on its way there.
    entered = (turns == turns[:, -1:]).argmax(1)
    initial = np.zeros((accidents, states, periods))
    np.add.at(
        initial, (accident, state), np.einsum("ips,is->ip", people, lethality[np.arange(len(state)), entered])
    )
    pair, arc = np.nonzero(step.any(-1))
    order = np.lexsort((heading[pair, arc], accident[pair]))
    pair, arc = pair[order], arc[order]
    return Jumps(
        np.searchsorted(accident[pair], np.arange(accidents + 1)),
        heading[pair, arc] * headings,
        state[pair],
        np.ascontiguousarray(np.einsum("ips,is->ip", people[pair], step[pair, arc])),
        initial,
    )
