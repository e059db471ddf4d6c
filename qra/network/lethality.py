"""Footprints averaged over the wind, the periods and the outcomes: one table for each mix of accidents."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, rfft

from qra.core.arrays import Complexes, Floats
from qra.effects.footprint import Effect
from qra.population.layer import Layer
from qra.risk.individual.route_field import ROUNDING, table_axes
from qra.risk.resolution import lethal_cases
from qra.risk.societal.kernels import cell_means
from qra.weather.rose import WindRose


class Lethality(NamedTuple):
    """The chance that one accident of a mix kills one person of a layer, by where that person is."""

    radii_m: Floats
    first_edge_rad: float
    table: Floats  # (layers, mixes, rings, bearings)

    @property
    def lethal_area_m2(self) -> Floats:
        """The lethality integrated over the ground: (layers, mixes)."""
        return self.table.mean(3) @ (np.pi * np.diff(self.radii_m**2))

    def at(self, offsets_m: Complexes, layer: int) -> Floats:
        """The lethality (mixes, ...) at offsets from the accident, given as `north + i·east`."""
        rings, bearings = self.table.shape[2:]
        ring = np.searchsorted(self.radii_m, np.abs(offsets_m), side="right") - 1
        bearing = np.floor((np.angle(offsets_m) - self.first_edge_rad) * bearings / (2 * np.pi)).astype(int)
        return self.table[layer][:, ring.clip(max=rings - 1), bearing % bearings] * (ring < rings)

    def between(self, inner_m: float, outer_m: float) -> "Lethality":
        """The part that fades in from half of `inner_m` to it, and out from half of `outer_m` to it."""
        middles_m = (self.radii_m[1:] + self.radii_m[:-1]) / 2

        def inside(radius_m: float) -> Floats:
            return np.clip(2 - 2 * middles_m / radius_m, 0, 1) if radius_m else 0 * middles_m

        rings = int(np.searchsorted(middles_m, outer_m))
        table = (self.table * (inside(outer_m) - inside(inner_m))[:, None])[:, :, :rings]
        return Lethality(self.radii_m[: rings + 1], self.first_edge_rad, table)


def mean_lethality(
    names: Sequence[str],
    effects: Mapping[str, Effect],
    mixes: Floats,
    rose: WindRose,
    layers: Sequence[Layer],
) -> Lethality:
    """`mixes` (mixes, effects, periods) weigh the named effects, of which at least one must kill."""
    cases = lethal_cases(names, effects)
    radii_m, bearings = table_axes([case.footprint for case in cases], rose)
    exposure = [layer.mean_exposure.T for layer in layers]
    spectra = np.zeros((len(layers), len(mixes), len(radii_m) - 1, bearings // 2 + 1), complex)
    for effect, weather, footprint, _ in cases:
        rings, headings = np.searchsorted(radii_m, footprint.reach_m), bearings if footprint.turns else 1
        cells = rfft(cell_means(footprint, radii_m[: rings + 1], headings, nodes=2) * (bearings / headings))
        wind = rose.by_heading(weather, headings)
        winds = np.einsum("lsp,mp,ph->lmsh", exposure, mixes[:, names.index(effect)], wind)
        spectra[:, :, :rings, : cells.shape[2]] += np.einsum("srh,lmsh->lmrh", cells, rfft(winds))
    table = irfft(spectra, bearings)
    table[table < ROUNDING * table.max(3, keepdims=True)] = 0
    return Lethality(radii_m, rose.first_edge_rad, table)
