"""Holding arrays: in memory up to a budget, then in a temporary file that no kill can leave behind."""

import tempfile
import threading
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import IO

import numpy as np

from qra.core.errors import QraError
from qra.io.storage.packing import pack, unpack

BUDGET_BYTES = 400_000_000


class SpillStore:
    def __init__(self) -> None:
        self._room_bytes, self._lock = BUDGET_BYTES, threading.Lock()
        self._file: IO[bytes] | None = None

    def put(self, arrays: Sequence[np.ndarray]) -> Callable[[], Sequence[np.ndarray]]:
        """Keep the arrays, and return a function that gives them back."""
        with self._lock:
            self._room_bytes -= sum(array.nbytes for array in arrays)
            if self._room_bytes >= 0:
                return lambda: arrays
            try:
                if self._file is None:
                    self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the store)
                    weakref.finalize(self, self._file.close)
                start = self._file.seek(0, 2)
                self._file.writelines(pack(arrays))
                self._file.flush()
                return partial(self._get, start, self._file.tell() - start)
            except OSError as error:
                raise QraError(
                    "a study this large needs room in {folder} ({reason}). Free some space, or set "
                    "TMPDIR to a folder on a larger disk.",
                    folder=tempfile.gettempdir(),
                    reason=error.strerror,
                ) from None

    def _get(self, start: int, size: int) -> list[np.ndarray]:
        content = np.empty(size, np.uint8)
        with self._lock:
            assert self._file is not None
            self._file.seek(start)
            if self._file.readinto(content) != size:  # type: ignore[attr-defined]
                raise QraError("a temporary file has been cut short. Check the disk, and run again.")
        return unpack(content)
