"""Individual risk, and the frequency of being reached, at single places."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qra.arrays import Floats
from qra.effects.footprint import Effect
from qra.geo import ground_offsets
from qra.risk.accidents import accident_points
from qra.risk.resolution import SEGMENT_M, members_of
from qra.risk.source import Source
from qra.weather.rose import Rose

RECEPTOR_CLOSENESS = 0.004  # a quarter of a degree of bearing between accident points


class ReceptorRisk(NamedTuple):
    """Yearly frequencies (receptors, effects) for someone who is always there, outdoors."""

    killed: Floats
    reached: Floats


def risk_at_receptors(
    source: Source, effects: Mapping[str, Effect], rose: Rose, places: Floats, fineness: float = 1.0
) -> ReceptorRisk:
    """Integrated exactly over the wind's direction, with no grid and no table."""
    totals = np.zeros((2, len(places), len(source.effects)))
    members = members_of(source.effects, effects)
    footprints = [member.footprint for member in members]
    for index, place in enumerate(places if members else ()):
        row, share, points = accident_points(
            source, footprints, SEGMENT_M, place[None], RECEPTOR_CLOSENESS / fineness
        )
        offsets = ground_offsets(points, source.to_ground[row], place)
        for effect, weather, footprint in members:
            near = np.flatnonzero(np.abs(offsets) <= footprint.reach_m)
            column = source.effects.index(effect)
            arcs = footprint.arcs(np.abs(offsets[near]))
            headings = np.angle(offsets[near])[:, None] - arcs.edges_rad
            wind = -np.diff(rose.cumulative(weather, headings))  # (periods, accidents, arcs)
            frequency = (source.frequency_per_year[row[near], column] * share[near, None]).T
            by_arc = np.einsum("pa,pak->ak", frequency, np.where(wind > 1e-13, wind, 0))
            totals[:, index, column] += (by_arc * arcs.outdoors).sum(), by_arc[arcs.outdoors > 0].sum()
    return ReceptorRisk(*totals)
