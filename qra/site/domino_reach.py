"""Which equipment a phenomenon's domino zones reach, and how often each set of it is reached together."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Complexes, Floats, Integers
from qra.core.frame import Geometries, ground_offsets
from qra.site.domino_chains import merged
from qra.site.outlines import DEGREES, Outlines, Zone, farthest
from qra.weather.rose import WindRose

DOMINO_KINDS = ("thermal", "blast")
# Along the source, by whether a zone turns with the wind, since the turning smooths its edge.
STEPS_PER_REACH = {False: 300, True: 15}
FEW_PAIRS = 200  # with more pairs of source and target places, the wind turns by 5 degrees

# Given a spacing, this returns the shapes where accidents happen, and their weights (shapes, periods).
Spots = Callable[[float], tuple[Geometries, Floats]]


class DominoReach(NamedTuple):
    """Each set of targets that one accident can reach together, with its probability or frequency."""

    targets: Booleans  # (cases, kinds, targets)
    weights: Floats  # (cases, periods)


def domino_reach_m(outlines: Outlines) -> float:
    return max(
        (reach_m for zone, reach_m in farthest(outlines).items() if zone.level == "domino"), default=0.0
    )


def reached(
    spots: Spots, outlines: Outlines, targets: Geometries, to_ground: complex, rose: WindRose
) -> DominoReach:
    """What accidents at the spots reach. A target counts once any part of it is inside a zone."""
    reach_m, scale = domino_reach_m(outlines), abs(to_ground)
    zones = [Zone(kind, "domino") for kind in DOMINO_KINDS]
    turns = any(len(own[zone]) > 1 for own in outlines.values() for zone in zones if zone in own)
    shapes, weights = spots(reach_m / scale / STEPS_PER_REACH[turns])
    distances_m = shapely.distance(shapes[:, None], targets) * scale
    if turns:
        offsets, firsts = _offsets(shapes, targets, reach_m / scale, to_ground)
        step_deg = 1 if offsets.size <= FEW_PAIRS else 5
        edges_deg = np.arange(0, DEGREES + 1, step_deg)
        headings_deg = edges_deg[:-1, None] + step_deg // 2
        apart = np.round(np.degrees(np.angle(offsets))[:, None] - headings_deg).astype(int) % DEGREES
    masks, chances = [], []
    for weather, radii_m in outlines.items():
        if turns:
            winds = np.diff(rose.cumulative(weather, np.radians(edges_deg - 0.5)))
        else:
            winds = rose.by_heading(weather, 1)
        mask = np.zeros((len(shapes), winds.shape[1], len(zones), len(targets)), bool)
        for index, zone in enumerate(zones):
            outline_m = radii_m.get(zone, np.zeros(1))
            if len(outline_m) > 1:
                inside = np.abs(offsets)[:, None] < outline_m[apart]
                touching = (distances_m[:, None] < 1e-6) & outline_m.any()
                mask[:, :, index] = np.logical_or.reduceat(inside, firsts, axis=2) | touching
            elif outline_m[0] > 0:
                mask[:, :, index] = distances_m[:, None] <= outline_m[0]
        masks.append(mask.reshape(-1, len(zones) * len(targets)))
        chances.append((weights[:, None] * np.maximum(winds.T, 0)).reshape(len(masks[-1]), -1))
    mask, chance = np.concatenate(masks), np.concatenate(chances)
    mask, chance = merged(mask[mask.any(1)], chance[mask.any(1)])
    return DominoReach(mask.reshape(-1, len(zones), len(targets)), chance)


def _offsets(
    shapes: Geometries, targets: Geometries, reach: float, to_ground: complex
) -> tuple[Complexes, Integers]:
    """The offsets from each accident place to points on every target, and each target's first column."""
    places, columns = shapely.get_coordinates(shapes), []
    around = shapely.multipoints(places).convex_hull.buffer(reach * 0.9999)
    for target in targets:
        nearest = shapely.get_coordinates(shapely.shortest_line(target, shapes))[::2, None]
        within = target.intersection(around)
        outline = shapely.get_coordinates(shapely.segmentize(within, max(reach / 15, within.length / 60)))
        columns.append(
            np.concatenate([nearest, np.broadcast_to(outline, (len(places), *outline.shape))], axis=1)
        )
    offsets = ground_offsets(places[:, None], np.array(to_ground), np.concatenate(columns, axis=1))
    return offsets, np.cumsum([0, *(column.shape[1] for column in columns[:-1])])
