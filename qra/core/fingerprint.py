"""Checksums of values by their content, and of the code that computes with them."""

import dataclasses
import hashlib
import time
import types
import uuid
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numba
import numpy as np
import scipy

from qra.core import IMPORTED_AT_S

_PACKAGE = Path(__file__).parents[1]
_PYTHON_TYPES = (tuple, list, dict, partial, types.MethodType, types.FunctionType)


class OpaqueError(TypeError):
    """A value that must not be a key, since its content cannot be read or its code is not qra's."""


def fingerprint(value: object) -> str:
    digest = hashlib.sha256()
    _feed(value, digest.update)
    return digest.hexdigest()


def _feed(value: object, update: Callable[[bytes | memoryview], None]) -> None:
    """Each part starts with its kind and size, so that two values never give the same bytes."""
    if value is None or isinstance(value, bool | int | str):
        update(f"{value!r};".encode(errors="backslashreplace"))
    elif isinstance(value, float):
        update(f"f{value.hex()};".encode())
    elif isinstance(value, complex | np.generic):
        _feed(np.asarray(value), update)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        update(f"{value.dtype.str}{value.shape};".encode())
        update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
    else:
        parts = _parts(value)
        update(f"{type(value).__module__}.{type(value).__qualname__}({len(parts)});".encode())
        for part in parts:
            _feed(part, update)


def _parts(value: object) -> list[object]:
    # `code_fingerprint` cannot see an edit to a class or a function from outside the package.
    if type(value) not in _PYTHON_TYPES and not type(value).__module__.startswith("qra."):
        raise OpaqueError(type(value).__qualname__)
    if isinstance(value, tuple | list):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    # Its globals tell where a function was written. `functools.wraps` would lend it another's `__module__`.
    if isinstance(value, types.FunctionType) and value.__globals__.get("__name__", "").startswith("qra."):
        code, enclosed = value.__code__, [cell.cell_contents for cell in value.__closure__ or ()]
        place = value.__globals__["__name__"], code.co_qualname, code.co_firstlineno
        # Two lambdas on one line may differ only by a name or a constant.
        constants = [repr(item) for item in code.co_consts if not isinstance(item, types.CodeType)]
        body = code.co_code.hex(), code.co_names, constants
        return [place, body, enclosed, value.__defaults__, value.__kwdefaults__]
    raise OpaqueError(type(value).__qualname__)


@cache
def code_fingerprint() -> str:
    """The checksum of every Python file of the package and of its name, whatever the line ends.

    A file that has changed since qra was imported may not be the code that runs. The checksum is then one of
    its own, so that the results of the old code are never stored under the key of the new.
    """
    paths = {path.relative_to(_PACKAGE).as_posix(): path for path in _PACKAGE.rglob("*.py")}
    digest = hashlib.sha256()
    for name in sorted(paths):
        source = paths[name].read_bytes().replace(b"\r", b"")
        digest.update(f"{name};{len(source)};".encode() + source)
        if IMPORTED_AT_S < paths[name].stat().st_mtime <= time.time():
            digest.update(uuid.uuid4().bytes)
    return digest.hexdigest()


def library_versions() -> list[str]:
    return [module.__version__ for module in (np, numba, scipy)]
