"""Where a run computes, and whether it uses the cache. Neither changes a digit."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from qra.analysis.sweeping import caching
from qra.core.errors import QraError
from qra.io.storage.cache import Cache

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
    cache = Cache.of_user() if use_cache else None
    cache = cache if cache and cache.limit_mb > 0 else None
    with ExitStack() as stack:
        stack.enter_context(caching(cache))
        if workers is not None or scheduler is not None:
            from qra.core.cluster import on_cluster

            stack.enter_context(on_cluster(scheduler, workers))
        yield cache
