"""Kernels: the mean lethality of footprints in each cell of a polar grid."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.core.compiled import compiled
from qra.effects.footprint import Footprint
from qra.risk.societal.polar import Kernels


@cache
def _quadrature(nodes: int) -> tuple[Floats, Floats]:
    """Gauss's rule over an angle, which also suits the square-root shape at the tip of a zone."""
    angle, weight = np.polynomial.legendre.leggauss(nodes)
    weight = weight * np.cos(angle * np.pi / 2)
    return np.sin(angle * np.pi / 2), 2 * weight / weight.sum()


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


def cell_means(
    footprint: Footprint,
    radii_m: Floats,
    wedges: int,
    nodes: int = 4,
    sides: Sequence[str] = ("outdoors", "indoors"),
) -> Floats:
    """Mean lethality (sides, rings, wedges) between the given radii."""
    breaks = np.unique(np.concatenate([radii_m, footprint.steps_m, footprint.tips_m]))
    breaks = breaks[breaks <= footprint.reach_m]
    position, weight = _quadrature(nodes)
    half = np.diff(breaks)[:, None] / 2
    radii = breaks[:-1, None] + half * (1 + position)
    ring = np.repeat(np.searchsorted(radii_m, breaks[:-1], side="right") - 1, nodes)
    share = (radii * half * weight).ravel() / (np.diff(radii_m**2) / 2)[ring]
    arcs = footprint.arcs(radii.ravel())
    cells = np.zeros((len(sides), len(radii_m) - 1, wedges))
    for side, means in zip(sides, cells, strict=True):
        # One memory layout, so that one compiled version serves every model.
        _spread(
            np.ascontiguousarray(arcs.edges_rad),
            np.ascontiguousarray(getattr(arcs, side)),
            share,
            ring,
            means,
        )
    return cells


def build_kernels(footprints: Sequence[Footprint], radii_m: Floats, wedges: int) -> Kernels:
    even, offsets, weights, ratios = [], [], [], []
    for footprint in footprints:
        outdoors, indoors = cell_means(footprint, radii_m, wedges if footprint.turns else 1)
        ratio = indoors.sum() / outdoors.sum() if outdoors.any() else np.nan
        proportional = (np.abs(indoors - ratio * outdoors) <= 1e-9 * indoors).all()
        ratios.append(ratio if proportional else np.nan)
        for cells in (outdoors, indoors[:, :1] * 0 if proportional else indoors):
            even.append(cells.min(1))
            above = cells - even[-1][:, None]
            ring, wedge = np.nonzero(above > 1e-12)
            offsets.append(ring * 2 * wedges + wedge)
            weights.append(above[ring, wedge])
    return Kernels(
        np.array(even)[:, : 1 + np.flatnonzero(np.any(even, axis=0)).max(initial=0)].copy(),
        np.cumsum([0, *map(len, offsets)]),
        np.concatenate(offsets).astype(np.uint64),
        np.concatenate(weights).astype(np.float32),
        np.array(ratios),
    )
