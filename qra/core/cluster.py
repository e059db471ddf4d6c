"""Running tiles on a Dask cluster. Inputs and answers go through the scheduler, so no disk is shared."""

import logging
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from qra.core.compiled import on_one_thread, thread_count
from qra.core.errors import QraError
from qra.core.fingerprint import code_fingerprint
from qra.core.workers import use_workers

CONNECT_S = 10.0
WORKERS_S = 60.0  # with no worker for this long, the run stops
AHEAD_PER_THREAD = 3


@contextmanager
def on_cluster(scheduler: str | None, workers: int | None) -> Iterator[None]:
    """Compute this block's tiles on the cluster at an address, or else on that many local processes."""
    try:
        import dask
        import distributed
    except ImportError:
        raise QraError(
            'a cluster needs Dask. In qra\'s folder, install it with: pip install ".[cluster]"'
        ) from None
    with ExitStack() as stack:
        if scheduler is None:
            assert workers is not None
            # Dask always opens a web port. This leaves it with no page to serve.
            pages = {f"distributed.{node}.http.routes": list[str]() for node in ("scheduler", "worker")}
            stack.enter_context(dask.config.set(pages))
            local = distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=max(1, thread_count() // workers),
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.ERROR,
            )
            scheduler = stack.enter_context(local).scheduler_address
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
                client = distributed.Client(scheduler, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, AssertionError):
            raise QraError(
                "no Dask scheduler answers at {scheduler}. Check that it is running, and give its address as "
                "tcp://HOST:PORT; or leave it out, to compute in this process.",
                scheduler=scheduler,
            ) from None
        stack.enter_context(client)
        stack.enter_context(use_workers(_Cluster(client, scheduler)))
        yield


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def __call__(self, work: Callable[[Any, Any], Any], shared: Any, items: Iterable[Any]) -> Iterator[Any]:
        import cloudpickle

        waiting: deque[Any] = deque()
        ready = None
        for item in items:
            # A task, and not scattered data, so that the scheduler can make it again if its worker dies.
            ready = ready or self._submit(_prepare, code_fingerprint(), cloudpickle.dumps((work, shared)))
            waiting.append(self._submit(_compute, code_fingerprint(), ready, cloudpickle.dumps(item)))
            while len(waiting) > AHEAD_PER_THREAD * max(self._threads(), 1):
                yield self._answer(waiting.popleft())
        while waiting:
            yield self._answer(waiting.popleft())

    def _submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        with self._explaining(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # not translated
            return self._client.submit(task, *arguments, key=f"qra{task.__name__}-{uuid.uuid4().hex}")

    def _threads(self) -> int:
        with self._explaining():
            return sum(self._client.nthreads().values())

    def _answer(self, future: Any) -> Any:
        seen_s = time.monotonic()
        with self._explaining():
            while True:
                try:
                    return future.result(timeout=1)
                except TimeoutError:
                    if self._threads():
                        seen_s = time.monotonic()
                    elif time.monotonic() - seen_s > WORKERS_S:
                        raise QraError(
                            "the cluster at {address} has had no worker for {seconds:g} s. Start one with "
                            "`dask worker {address}`, and run again.",
                            address=self._address,
                            seconds=WORKERS_S,
                        ) from None

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except QraError:
            raise
        except Exception as error:  # Dask passes on whatever went wrong on any of its machines
            raise QraError(
                "the cluster at {address} failed ({name}: {error}). Check that it is running, and that its "
                "scheduler and workers have the memory, and the same Python, Dask and qra as here. The tiles "
                "already finished are in the cache, if that is on.",
                address=self._address,
                name=type(error).__name__,
                error=str(error)[:300],
            ) from None


def _check(code: str) -> None:
    if code != code_fingerprint():
        raise QraError(
            "a worker of the cluster has another version of qra. Install this one on every worker."
        )


def _prepare(code: str, pickled: bytes) -> Any:
    _check(code)
    return _Prepared(pickled)


class _Prepared:
    """A task's work and shared inputs. It travels as its first pickle, without what a worker has cached."""

    def __init__(self, pickled: bytes) -> None:
        self._pickled = pickled
        self.work, self.shared = pickle.loads(pickled)

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return _Prepared, (self._pickled,)


def _compute(code: str, ready: _Prepared, item: bytes) -> Any:
    _check(code)
    with on_one_thread():  # Dask has the threads
        return ready.work(ready.shared, pickle.loads(item))
