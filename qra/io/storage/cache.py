"""Arrays kept on disk by the checksum of what they were computed from. Losing any costs only time."""

import contextlib
import math
import os
import re
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from qra.core.errors import QraError
from qra.core.sealed import read_sealed, write_sealed
from qra.io.inputs import MEGABYTE
from qra.io.storage.packing import pack, unpack

FOLDER_VARIABLE, LIMIT_VARIABLE = "QRA_CACHE_DIR", "QRA_CACHE_LIMIT_MB"
DEFAULT_LIMIT_MB = 8000.0
_OURS = re.compile(r"[0-9a-f]{64}\.tile(\.[0-9a-f]{12}\.tmp)?")


class Cache:
    """A full cache drops its least recently used entries. It keeps this run's, so a large run can resume."""

    def __init__(self, folder: Path, limit_mb: float) -> None:
        self.folder, self.limit_mb = folder, limit_mb
        self.hits = self.misses = self.not_stored = 0
        self._in_use: set[str] = set()

    @classmethod
    def for_user(cls) -> "Cache":
        from platformdirs import user_cache_path

        text = os.environ.get(LIMIT_VARIABLE) or str(DEFAULT_LIMIT_MB)
        try:
            limit_mb = float(text)
        except ValueError:
            limit_mb = math.nan
        if not 0 <= limit_mb < math.inf:
            raise QraError(
                "{name} is '{text}'. Set it to a number of megabytes, or to 0 for no cache.",
                name=LIMIT_VARIABLE,
                text=text,
            )
        return cls(Path(os.environ.get(FOLDER_VARIABLE) or user_cache_path("transport-qra", False)), limit_mb)

    def get(self, key: str) -> list[np.ndarray] | None:
        path = self.folder / f"{key}.tile"
        if (content := read_sealed(path, key)) is None:
            return None
        self._in_use.add(path.name)
        with contextlib.suppress(OSError):
            os.utime(path, ns=(time.time_ns(),) * 2)
        return unpack(np.asarray(content))

    def put(self, key: str, arrays: Sequence[np.ndarray]) -> None:
        path, parts = self.folder / f"{key}.tile", pack(arrays)
        self._in_use.add(path.name)
        if not (self._make_room(sum(map(len, parts)) + 32) and write_sealed(path, parts, key)):
            self.not_stored += 1

    def entries(self) -> list[tuple[Path, os.stat_result]]:
        """Our own files in the folder, the least recently used first."""
        found = []
        with contextlib.suppress(OSError):
            for path in self.folder.iterdir():
                with contextlib.suppress(OSError):  # another run may remove it
                    if _OURS.fullmatch(path.name):
                        found.append((path, path.stat()))
        return sorted(found, key=lambda entry: entry[1].st_mtime_ns)

    def size_mb(self) -> float:
        return sum(status.st_size for _, status in self.entries()) / MEGABYTE

    def clear(self) -> None:
        for path, _ in self.entries():
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise QraError(
                    "{path} cannot be removed ({reason}). Check its permissions.",
                    path=path,
                    reason=error.strerror,
                ) from None

    def _make_room(self, size_bytes: int) -> bool:
        entries = self.entries()
        excess = size_bytes + sum(status.st_size for _, status in entries) - self.limit_mb * MEGABYTE
        spare = [(path, status) for path, status in entries if path.name not in self._in_use]
        if excess > sum(status.st_size for _, status in spare):
            return False
        for path, status in spare:
            if excess > 0:
                with contextlib.suppress(OSError):
                    path.unlink(missing_ok=True)
                    excess -= status.st_size
        return excess <= 0
