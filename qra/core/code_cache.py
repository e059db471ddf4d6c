"""numba's cache of machine code, made safe. Its own loads damaged code, and fails on a full disk."""

import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from qra.core.sealed import read_sealed, write_sealed


class _SealedFiles:
    """What numba asks of its index and data files, with one sealed file for each signature."""

    def __init__(self, folder: str, stem: str, source_stamp: object) -> None:
        self._folder, self._stem, self._stamp = (
            Path(folder),
            stem,
            repr((numba.__version__, source_stamp)).encode(),
        )

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._stem}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"

    def load(self, key: object) -> Any:
        content = read_sealed(self._path(key))
        if content is None or content[: len(self._stamp)] != self._stamp:
            return None
        stored_key, code = pickle.loads(content[len(self._stamp) :])
        return code if stored_key == key else None

    def save(self, key: object, code: object) -> None:
        write_sealed(self._path(key), [self._stamp, dumps((key, code))])

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._stem}.*.nbc"):
            path.unlink(missing_ok=True)


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: Any) -> Any:
        """numba's own first loads its whole compiler, though finished code needs only the runtime."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: object, code: object) -> None:
        try:
            super().save_overload(signature, code)
        except OSError:  # the folder has become unwritable
            return


def cache_on_disk(dispatcher: Any) -> None:
    """Beside the source, or else in the user's cache folder. With neither writable, each run compiles."""
    try:
        dispatcher._cache = _Cache(dispatcher.py_func)
    except RuntimeError:
        return
