"""Making the command start, take memory and end quickly. A program that imports qra is left as it is."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # of glibc's malloc.h


def reuse_freed_memory() -> None:
    """glibc gives arrays back as they are freed, and the next ones then fault on every page."""
    if sys.platform != "linux":
        return
    import ctypes

    if set_option := getattr(ctypes.CDLL(None), "mallopt", None):
        set_option(M_MMAP_THRESHOLD, 32 << 20)
        set_option(M_TRIM_THRESHOLD, 128 << 20)


@contextmanager
def loading_libraries() -> Iterator[None]:
    """What is imported here stays to the end, so the garbage collector is told never to walk it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(20_000)  # loading compiled code and drawing make many objects and little garbage
        if was_enabled:
            gc.enable()


def as_whole_process(command: Callable[[], None]) -> None:
    """Run a command after which the process ends. On success, its objects are not freed one by one."""
    # Our threads already fill the cores, and those of OpenBLAS spin while they wait.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    def leave() -> None:
        with suppress(OSError, ValueError, AttributeError):  # the usual exit reports a stream that fails
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(0)

    atexit.register(leave)  # before the libraries' handlers, so that it runs after them
    try:
        command()
    except BaseException as end:
        if not isinstance(end, SystemExit) or end.code:
            atexit.unregister(leave)
        raise
