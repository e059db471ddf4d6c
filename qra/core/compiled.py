"""Compiling loops, and running them on all cores."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

import numba
from numba.core import event

from qra.core.code_cache import cache_on_disk

_on_one_thread = ContextVar("on_one_thread", default=False)
Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Answer = TypeVar("Answer")


def compiled(function: Function, **options: bool) -> Function:
    """Machine code that is cached on disk and releases the interpreter while it runs.

    The cache is keyed on the function's own file and the numbers that it imports, so a compiled function
    may only call others of the same file. Fused multiply-adds are the only licence taken with arithmetic.
    """
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath={"contract"}, **options)(function)
    if not numba.config.DISABLE_JIT:
        cache_on_disk(dispatcher)
    return dispatcher


def compiled_bare(function: Function) -> Function:
    """As `compiled`, without counting references. The function must neither make nor return an array."""
    return compiled(function, _nrt=False)


@contextmanager
def on_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` once, if any function in this block is not in the cache of machine code."""
    told = cache(tell)

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            told()

        def on_end(self, _: object) -> None:
            return

    with event.install_listener("numba:compile", Listener()):
        yield


def thread_count() -> int:
    return 1 if _on_one_thread.get() else int(numba.config.NUMBA_NUM_THREADS)


@contextmanager
def on_one_thread() -> Iterator[None]:
    token = _on_one_thread.set(True)
    try:
        yield
    finally:
        _on_one_thread.reset(token)


@contextmanager
def _pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    """Unlike the pool's own `with`, this drops the waiting work on an error or Ctrl-C."""
    pool = ThreadPoolExecutor(threads)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def in_parallel(
    work: Callable[[Item], Answer], items: Iterable[Item], ahead: int = 8, most_threads: int | None = None
) -> Iterator[Answer]:
    """Answers in the order of the items, so that sums do not depend on the number of threads.

    Each thread takes at most `ahead` items before their turn, which bounds the memory that waits.
    """
    threads = min(thread_count(), most_threads or thread_count())
    if threads == 1 or (isinstance(items, Sized) and len(items) < 2):
        yield from map(work, items)
        return
    with _pool(threads) as pool:
        waiting: deque[Future[Answer]] = deque()
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > ahead * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def run_all(tasks: Iterable[Callable[[], None]]) -> None:
    """Run tasks while the next are being prepared."""
    deque(in_parallel(lambda task: task(), tasks, ahead=1000), maxlen=0)
