"""The individual half of a run: receptors, rasters and contours."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from threading import Event
from typing import TypeVar

import numpy as np
import shapely

from qra.core.arrays import Floats
from qra.core.compiled import thread_count
from qra.core.workers import on_a_cluster
from qra.risk.individual.contours import LEVELS_PER_YEAR, RiskAt, iso_risk
from qra.risk.individual.grid import Tile
from qra.risk.individual.point_field import build_point_fields, rasterise_points, risk_from_points
from qra.risk.individual.raster import RiskRaster, rasterise
from qra.risk.individual.receptors import ReceptorRisk, risk_at_receptors
from qra.risk.individual.route_field import RouteFields
from qra.risk.individual.route_values import risk_at
from qra.risk.resolution import Resolution, max_reach_m
from qra.risk.source import Source
from qra.study.load import LoadedStudy

Answer = TypeVar("Answer")


def at_receptors(study: LoadedStudy, resolution: Resolution) -> dict[str, ReceptorRisk]:
    places = np.array(list(study.receptors.values())).reshape(-1, 2)
    return {
        name: risk_at_receptors(source, study.effects, study.rose, places, resolution.fineness)
        for name, source in study.sources.items()
    }


def individual_risk_maps(
    study: LoadedStudy, advance: Callable[[float], None]
) -> tuple[dict[str, RiskRaster], dict[str, dict[float, shapely.MultiPolygon]]]:
    """The raster and contours of each source, then of each named sum of sources."""
    sums, fields = study.sums, RouteFields(study.effects, study.rose)
    rasters, contours, summed = {}, {}, {}

    def mapped(name: str) -> tuple[RiskRaster, RiskAt]:
        return individual_risk_map(study, study.sources[name], study.tiles[name], go_on, fields)

    def go_on(done: float) -> None:
        if ended.is_set():
            raise CancelledError
        advance(done)

    # Contouring keeps one core busy at most, so the next raster is computed meanwhile.
    ended = Event()
    with closing(_one_ahead(mapped, list(study.sources), ended)) as maps:
        for (name, source), (rasters[name], risk) in zip(study.sources.items(), maps, strict=True):
            contours[name] = iso_risk(rasters[name], risk, LEVELS_PER_YEAR)
            if any(name in terms for terms in sums.values()):  # the others' tables can be freed
                reach = (
                    max_reach_m(source.effects, study.effects) * source.largest_scale + source.half_segment
                )
                summed[name] = partial(
                    _in_box, source.places.min(0) - reach, source.places.max(0) + reach, risk
                )
            advance(1)
    for name, terms in sums.items():
        rasters[name] = RiskRaster.sum_of(study.grid, [rasters[term] for term in terms])
        risk = partial(_total, [summed[term] for term in terms])
        contours[name] = iso_risk(rasters[name], risk, LEVELS_PER_YEAR)
    return rasters, contours


def _one_ahead(
    work: Callable[[str], Answer], names: Sequence[str], ended: Event
) -> Generator[Answer, None, None]:
    """Yield each answer while the next is computed. `ended` tells that work to stop, as on Ctrl-C."""
    if thread_count() == 1 or on_a_cluster() or len(names) < 2:
        yield from map(work, names)
        return
    with ThreadPoolExecutor(1) as pool:
        try:
            answer = work(names[0])
            for name in names[1:]:
                coming = pool.submit(work, name)
                yield answer
                answer = coming.result()
            yield answer
        finally:
            ended.set()


def individual_risk_map(
    study: LoadedStudy,
    source: Source,
    tiles: Sequence[Tile],
    advance: Callable[[float], None],
    fields: RouteFields,
) -> tuple[RiskRaster, RiskAt]:
    if max_reach_m(source.effects, study.effects) == 0:
        advance(len(tiles))
        return RiskRaster.blank(study.grid, tiles), partial(_total, [])
    if source.centreline is None:
        terms = build_point_fields(source, study.effects, study.rose)
        return rasterise_points(terms, study.grid, tiles, advance), partial(risk_from_points, terms)
    field = fields.along(source)
    return rasterise(field, study.grid, tiles, advance), partial(risk_at, field=field)


def _in_box(low: Floats, high: Floats, within: RiskAt, places: Floats) -> Floats:
    """The risk inside a box, and zero outside: in a sum over a network, most places are far from a source."""
    risk, near = np.zeros(len(places)), ((places >= low) & (places <= high)).all(1)
    if near.any():
        risk[near] = within(places[near])
    return risk


def _total(terms: Sequence[RiskAt], places: Floats) -> Floats:
    return sum((term(places) for term in terms), np.zeros(len(places)))
