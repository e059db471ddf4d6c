"""Compiling loops, and running them on all cores."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import numba

from qra.code_cache import cache_on_disk

AHEAD_PER_THREAD = 8  # items taken before their turn, which bounds the memory that waits
Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Answer = TypeVar("Answer")


def compiled(function: Function) -> Function:
    """Machine code that is cached on disk and releases the interpreter while it runs.

    The cache is keyed on the function's own file, so a compiled function may only call others of
    the same file. Fused multiply-adds are the only licence taken with arithmetic.
    """
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath={"contract"})(function)
    if not numba.config.DISABLE_JIT:
        cache_on_disk(dispatcher)
    return dispatcher


def thread_count() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


@contextmanager
def _pool() -> Iterator[ThreadPoolExecutor]:
    """Unlike the pool's own `with`, this drops the waiting work on an error or Ctrl-C."""
    pool = ThreadPoolExecutor(thread_count())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def in_parallel(work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[Answer]:
    """Answers in the order of the items, so that sums do not depend on the number of threads."""
    with _pool() as pool:
        waiting: deque[Future[Answer]] = deque()
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > AHEAD_PER_THREAD * thread_count():
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def run_all(tasks: Iterable[Callable[[], None]], advance: Callable[[float], None], amount: float) -> None:
    """Run tasks while the next are being prepared, and report `amount` of progress over them."""
    with _pool() as pool:
        futures = [pool.submit(task) for task in tasks]
        for future in futures:
            future.result()
            advance(amount / len(futures))
    if not futures:
        advance(amount)
