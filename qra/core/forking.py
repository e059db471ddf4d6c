"""Sharing work that holds Python's lock, such as drawing, with copies of this process."""

import contextlib
import os
import pickle
import select
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import BinaryIO, TypeVar

Answer = TypeVar("Answer")
MAX_COPIES, MAX_SHARED = 3, 256  # a task's ticket is one byte
PATIENCE_S = 30.0  # beyond the time already spent


@contextlib.contextmanager
def start_forked(tasks: Sequence[Callable[[], Answer]], cores: int) -> Iterator[Callable[[], list[Answer]]]:
    """Start the tasks on the spare cores. What this yields finishes them, and returns their answers.

    Whatever a copy fails to deliver is done here, so that errors and answers are those of a plain loop.
    """
    if sys.platform != "linux" or cores < 2:  # elsewhere a fork is missing or unsafe
        yield lambda: [task() for task in tasks]
        return
    tickets, writing = os.pipe()
    os.write(writing, bytes(range(min(len(tasks), MAX_SHARED))))
    os.close(writing)
    copies, start = dict[int, BinaryIO](), time.monotonic()

    def take() -> dict[int, Answer]:
        return {ticket[0]: tasks[ticket[0]]() for ticket in iter(lambda: os.read(tickets, 1), b"")}

    def finish() -> list[Answer]:
        answers = take()
        for pipe in copies.values():
            # A copy would wait for ever on a lock that another thread held at the fork.
            waiting = select.poll()
            waiting.register(pipe, select.POLLIN)
            if len(answers) < len(tasks) and waiting.poll(1000 * (PATIENCE_S + time.monotonic() - start)):
                with contextlib.suppress(EOFError, pickle.UnpicklingError):
                    answers |= pickle.load(pipe)
        return [answers[index] if index in answers else task() for index, task in enumerate(tasks)]

    try:
        with contextlib.suppress(OSError):  # no room for a process
            for _ in range(min(cores - 1, len(tasks), MAX_COPIES)):
                copies |= _fork(take)
        yield finish
    finally:
        os.close(tickets)
        for process, pipe in copies.items():
            pipe.close()
            with contextlib.suppress(OSError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)


def _fork(work: Callable[[], object]) -> dict[int, BinaryIO]:
    """The new process, and the pipe by which its answer comes."""
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of other threads' locks: see `finish`
        process = os.fork()
    if process == 0:
        try:
            os.close(reading)
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump(work(), pipe)
        finally:
            os._exit(0)
    os.close(writing)
    return {process: os.fdopen(reading, "rb")}
