"""Getting the consequences of sources, tile by tile, from the cache or from workers.

Neither changes a digit.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from qra.core.compiled import in_parallel
from qra.core.errors import QraError
from qra.core.fingerprint import OpaqueError, code_fingerprint, fingerprint, library_versions
from qra.core.workers import map_on_workers
from qra.io.storage.cache import Cache
from qra.io.storage.spill import SpillStore
from qra.population.layer import Layer
from qra.risk.resolution import FootprintGroup
from qra.risk.societal.consequences import Block, Consequences
from qra.risk.societal.histogram import DeathDistributions
from qra.risk.societal.sweep import SweepResult
from qra.risk.societal.tiles import SweepPlanner, TileSpan, sweep_tile, tile_spans
from qra.risk.source import Source

_cache: ContextVar[Cache | None] = ContextVar("cache", default=None)


@contextmanager
def caching(cache: Cache | None) -> Iterator[None]:
    """Every sweep in this block uses that cache."""
    token = _cache.set(cache)
    try:
        yield
    finally:
        _cache.reset(token)


class _SweptTile(NamedTuple):
    blocks: list[Block]
    grid_factors: list[int]


def sweep_sources(
    planner: SweepPlanner, sources: Sequence[tuple[Source, Sequence[Layer]]], advance: Callable[[float], None]
) -> list[tuple[Consequences, list[FootprintGroup]]]:
    """Sweep each source over its layers. `advance` counts rows."""
    grains_m = [min(layer.people.grain_m for layer in layers) for _, layers in sources]
    by_source = [list(tile_spans(*pair, grain_m)) for pair, grain_m in zip(sources, grains_m, strict=True)]
    held, found = iter(_sweep(planner, [cut for cuts in by_source for cut in cuts], advance)), []
    for (source, _), grain_m, cuts in zip(sources, grains_m, by_source, strict=True):
        tiles = [next(held) for _ in cuts]
        if source.centreline:
            groups = planner.groups(source, grain_m)
        else:
            planned = planner.at_points(source, grain_m)
            groups = [
                group.with_grid_factor(zoom)
                for (_, group), zoom in zip(planned, tiles[0].grid_factors, strict=True)
            ]
        found.append((Consequences(tuple(block for tile in tiles for block in tile.blocks)), groups))
    return found


def _sweep(
    planner: SweepPlanner, cuts: Sequence[TileSpan], advance: Callable[[float], None]
) -> list[_SweptTile]:
    cache, store, keys = _cache.get(), SpillStore(), list[str | None]()
    held: dict[int, _SweptTile] = {}

    def hold(rank: int, swept: SweepResult) -> None:
        rows = cuts[rank].rows
        blocks = [Block(own + rows.start, effects, store.put(given)) for own, effects, given in swept.blocks]
        held[rank] = _SweptTile(blocks, swept.grid_factors.tolist())
        advance(rows.stop - rows.start)

    # These keys are made before the threads start, or each thread would work out the same ones.
    plans = {names: _plan_key(planner, names) for names in {cut.source.effects for cut in cuts if cache}}

    def look_up(cut: TileSpan) -> tuple[str | None, list[np.ndarray] | None]:
        if cache is None or (plan := plans[cut.source.effects]) is None:
            return None, None
        key = fingerprint((plan, cut.tile(planner)))
        return key, cache.get(key)

    for rank, (key, arrays) in enumerate(in_parallel(look_up, cuts, ahead=2) if cache else ()):
        keys.append(key)
        if arrays is not None:
            hold(rank, _from_arrays(arrays))
    # The longest first, so that no worker is left with a long one at the end.
    missing = sorted(
        set(range(len(cuts))) - set(held),
        key=lambda rank: (cuts[rank].rows.start - cuts[rank].rows.stop, rank),
    )
    answers = map_on_workers(
        sweep_tile, planner, (cuts[rank].tile(planner) for rank in missing), is_threaded=True
    )
    for rank, swept in zip(missing, answers, strict=True):
        if cache and (key := keys[rank]):
            cache.put(key, _to_arrays(swept))
        hold(rank, swept)
    if cache:
        cache.hits, cache.misses = cache.hits + len(cuts) - len(missing), cache.misses + len(missing)
    return [held[rank] for rank in range(len(cuts))]


def _plan_key(planner: SweepPlanner, names: Sequence[str]) -> str | None:
    """The key of the footprints, weather and code. With a footprint that cannot be hashed, there is none."""
    plan = [planner.effects[name] for name in names], planner.rose, planner.resolution
    try:
        return fingerprint((code_fingerprint(), library_versions(), plan))
    except OpaqueError:
        return None


def _to_arrays(swept: SweepResult) -> list[np.ndarray]:
    return [
        swept.grid_factors,
        *(array for rows, effects, given in swept.blocks for array in (rows, effects, *given)),
    ]


def _from_arrays(arrays: Sequence[np.ndarray]) -> SweepResult:
    size = 2 + len(DeathDistributions._fields)
    blocks = [arrays[start : start + size] for start in range(1, len(arrays), size)]
    return SweepResult(
        [(rows, effects, DeathDistributions(*given)) for rows, effects, *given in blocks], arrays[0]
    )


MAX_WORKERS = 256


@contextmanager
def computing(use_cache: bool, workers: int | None, scheduler: str | None) -> Iterator[Cache | None]:
    if workers is not None and scheduler is not None:
        raise QraError(
            "both a number of workers and a scheduler are given. Give one: a cluster has its own workers."
        )
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
        raise QraError(
            "{workers!s} is not a number of workers. Give 1 to {limit}.", workers=workers, limit=MAX_WORKERS
        )
    cache = Cache.for_user() if use_cache else None
    cache = cache if cache and cache.limit_mb > 0 else None
    with ExitStack() as stack:
        stack.enter_context(caching(cache))
        if workers is not None or scheduler is not None:
            from qra.core.cluster import on_cluster

            stack.enter_context(on_cluster(scheduler, workers))
        yield cache
