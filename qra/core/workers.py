"""Where tiles are computed: on this process's threads, or on a cluster for as long as one is in use."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from qra.core.compiled import in_parallel

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")


Workers = Callable[[Callable[[Any, Any], Any], Any, Iterable[Any]], Iterator[Any]]  # (work, shared, items)

_cluster: ContextVar[Workers | None] = ContextVar("cluster", default=None)


@contextmanager
def use_workers(workers: Workers) -> Iterator[None]:
    token = _cluster.set(workers)
    try:
        yield
    finally:
        _cluster.reset(token)


def on_a_cluster() -> bool:
    return _cluster.get() is not None


def map_on_workers(
    work: Callable[[Shared, Item], Answer], shared: Shared, items: Iterable[Item], is_threaded: bool = False
) -> Iterator[Answer]:
    """`work(shared, item)` for each item, in their order. Only a few items are taken ahead of the answers.

    `work` is a function of a module, and pure. What it takes and gives may be pickled; `shared` once.
    If it `is_threaded`, two run at a time here: one keeps the cores busy while the other interprets.
    """
    if cluster := _cluster.get():
        return cluster(work, shared, items)
    if is_threaded:
        return in_parallel(partial(work, shared), items, ahead=2, most_threads=2)
    return in_parallel(partial(work, shared), items)
