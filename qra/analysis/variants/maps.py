"""The difference in individual risk between a variant and its base."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qra.analysis.individual import individual_risk_map
from qra.analysis.variants.load import Variant
from qra.core.arrays import Floats
from qra.risk.individual.raster import RiskRaster
from qra.risk.individual.route_field import RouteFields
from qra.risk.source import Source

ROUNDING = 1e-9
CELL_ROUNDING = 1e-5  # cells are in single precision
MAP_ERROR = 0.01  # of the risk; two maps of the same risk differ by less in 99 % of their cells


class Difference(NamedTuple):
    raster: RiskRaster  # the variant's risk less the base's, on the base's grid
    error: RiskRaster  # what can come from subtracting two maps


def map_differences(variant: Variant, base: Mapping[str, RiskRaster]) -> dict[str, Difference]:
    """The difference for each source and each sum. `base` holds the base's rasters."""
    grid, sums = variant.base.grid, (variant.base.sums, variant.study.sums)
    sources = variant.base.sources | variant.study.sources
    fields = RouteFields(variant.study.effects, variant.study.rose)
    found = {name: _of_source(variant, name, base, fields) for name in sources}
    for name in sums[0] | sums[1]:
        old, new = (side.get(name, []) for side in sums)
        changes = [found[term].raster for term in new]
        changes += [base[term] for term in new if term not in old and term in variant.base.sources]
        changes += [_times(base[term], -1) for term in old if term not in new]
        errors = [found[term].error for term in new]
        found[name] = Difference(RiskRaster.sum_of(grid, changes), RiskRaster.sum_of(grid, errors))
    return found


def _of_source(
    variant: Variant, name: str, base: Mapping[str, RiskRaster], fields: RouteFields
) -> Difference:
    study, grid, none = variant.study, variant.base.grid, RiskRaster(variant.base.grid, {})

    def mapped(source: Source) -> RiskRaster:
        return individual_risk_map(study, source, study.tiles[name], lambda done: None, fields)[0]

    if name not in study.sources:
        return Difference(_times(base[name], -1), none)
    if (factor := variant.diff.factor(name)) is not None:
        return Difference(_times(base[name], factor - 1), none)
    if variant.diff.has_same_ground(name):
        # Risk is linear in frequency. Mapping the change itself shows no false rise beside a small fall.
        source, before, after = _on_common_rows(variant, name)
        change = np.where(np.abs(after - before) > ROUNDING * before, after - before, 0)
        rise, fall = (
            mapped(replace(source, frequency_per_year=part)) if part.any() else none
            for part in (np.maximum(change, 0), np.maximum(-change, 0))
        )
        return _less(RiskRaster.sum_of(grid, [_times(base[name], 0), rise]), fall)
    return _less(mapped(study.sources[name]), base[name] if name in variant.base.sources else none)


def _less(raster: RiskRaster, other: RiskRaster) -> Difference:
    change, error = RiskRaster.sum_of(other.grid, [raster, _times(other, -1)]), RiskRaster(other.grid, {})
    for tile in raster.tiles.keys() & other.tiles.keys():
        shared = np.minimum(raster.tiles[tile], other.tiles[tile])
        change.tiles[tile][np.abs(change.tiles[tile]) <= CELL_ROUNDING * shared] = 0
        error.tiles[tile] = MAP_ERROR * shared
    return Difference(change, error)


def _on_common_rows(variant: Variant, name: str) -> tuple[Source, Floats, Floats]:
    """The source cut wherever either side's frequencies change, with those of the base and the variant."""
    old, new = variant.base.sources[name], variant.study.sources[name]
    if old.centreline is None or new.centreline is None:
        return new, old.frequency_per_year, new.frequency_per_year
    line = new.centreline.cut(old.centreline.stretch_start_m)
    middle_m = (line.stretch_start_m + line.stretch_end_m) / 2

    def along(source: Source) -> Source:
        per_km = 1000 * source.frequency_per_year / (source.end_m - source.start_m)[:, None, None]
        rows = np.searchsorted(source.start_m, middle_m, side="right") - 1
        return Source.along(name, new.effects, line, per_km[rows], variant.study.grid.frame)

    common = along(new)
    return common, along(old).frequency_per_year, common.frequency_per_year


def _times(raster: RiskRaster, factor: float) -> RiskRaster:
    return RiskRaster(raster.grid, {tile: factor * risk + 0.0 for tile, risk in raster.tiles.items()})
