"""A safe cache of numba's machine code. numba's own loads damaged code, and fails on a full disk."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from numbers import Number
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from qra.core.sealed import read_sealed, write_sealed


class _SealedFiles:
    """A stand-in for numba's index and data files, with one sealed file for each signature."""

    def __init__(self, folder: str, stem: str, source_stamp: object) -> None:
        self._folder, self._stem = Path(folder), stem
        self._stamp = repr((numba.__version__, source_stamp)).encode()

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

    def _index_key(self, signature: object, codegen: Any) -> tuple[object, ...]:
        """numba freezes globals into the code, and would miss a change to one that another file defines."""
        digest = hashlib.sha256()
        for name, value in self._py_func.__globals__.items():
            if _is_numeric(value):
                digest.update(
                    name.encode()
                    + (value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode())
                )
        return *super()._index_key(signature, codegen), digest.hexdigest()

    def load_overload(self, signature: object, context: Any) -> Any:
        """Load cached code with only numba's runtime. numba's own method first loads its whole compiler."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: object, code: object) -> None:
        with contextlib.suppress(OSError):  # the folder has become unwritable
            super().save_overload(signature, code)


def _is_numeric(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_numeric, value))
    return isinstance(value, Number) or (isinstance(value, np.ndarray) and value.dtype != object)


def cache_on_disk(dispatcher: Any) -> None:
    """Cache beside the source, or else in the user's folder. If neither is writable, each run compiles."""
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _Cache(dispatcher.py_func)
