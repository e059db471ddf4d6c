"""Footprints averaged over the cells of a polar grid."""

import math
from collections.abc import Sequence

import numpy as np

from qra.arrays import Floats, Integers
from qra.effects.footprint import Footprint
from qra.risk.compiled import compiled
from qra.risk.polar import TAPS_AT_ONCE, Kernels


@compiled
def _spread(edges_rad: Floats, values: Floats, weights: Floats, rings: Integers, cells: Floats) -> None:
    """Add arcs to the cells (rings, wedges) that they cross. Wedge 0 is centred downwind."""
    wedges = cells.shape[1]
    per_rad = wedges / (2 * math.pi)
    for circle in range(len(values)):
        for arc in range(values.shape[1]):
            value = values[circle, arc] * weights[circle]
            if value > 0:
                start = edges_rad[circle, arc] * per_rad + wedges + 0.5
                end = edges_rad[circle, arc + 1] * per_rad + wedges + 0.5
                for wedge in range(int(start), int(end) + 1):
                    cells[rings[circle], wedge % wedges] += value * (min(end, wedge + 1) - max(start, wedge))


def cell_means(footprint: Footprint, radii_m: Floats, wedges: int, nodes: int = 6) -> Floats:
    """Mean lethality (outdoors and indoors, rings, wedges) between the given radii."""
    breaks = np.unique(np.concatenate([radii_m, footprint.steps_m, footprint.tips_m]))
    breaks = breaks[breaks <= footprint.reach_m]
    position, weight = np.polynomial.legendre.leggauss(nodes)
    half = np.diff(breaks)[:, None] / 2
    radii = breaks[:-1, None] + half * (1 + position)
    ring = np.repeat(np.searchsorted(radii_m, breaks[:-1], side="right") - 1, nodes)
    share = (radii * half * weight).ravel() / (np.diff(radii_m**2) / 2)[ring]
    arcs = footprint.arcs(radii.ravel())
    cells = np.zeros((2, len(radii_m) - 1, wedges))
    # One memory layout, so that one compiled version serves every model.
    edges_rad, outdoors, indoors = map(np.ascontiguousarray, arcs)
    _spread(edges_rad, outdoors, share, ring, cells[0])
    _spread(edges_rad, indoors, share, ring, cells[1])
    return cells


def build_kernels(footprints: Sequence[Footprint], radii_m: Floats, wedges: int) -> Kernels:
    even, offsets, weights, ratios = [], [], [], []
    for footprint in footprints:
        outdoors, indoors = cell_means(footprint, radii_m, wedges if footprint.turns else 1)
        ratio = indoors.sum() / outdoors.sum() if outdoors.any() else np.nan
        ratios.append(ratio if np.allclose(indoors, ratio * outdoors, rtol=1e-9, atol=0) else np.nan)
        for cells in (outdoors, indoors):
            even.append(cells.min(1))
            above = cells - even[-1][:, None]
            ring, wedge = np.nonzero(above > 1e-12)
            padding = (0, -len(ring) % TAPS_AT_ONCE)
            offsets.append(np.pad(ring * 2 * wedges + wedge, padding))
            weights.append(np.pad(above[ring, wedge], padding))
    return Kernels(
        np.array(even),
        np.cumsum([0, *map(len, offsets)]),
        np.concatenate(offsets).astype(np.uint64),
        np.concatenate(weights).astype(np.float32),
        np.array(ratios),
    )
