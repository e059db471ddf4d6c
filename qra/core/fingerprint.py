"""Checksums of values by their content, and of the code that computes with them."""

import dataclasses
import hashlib
import types
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numba
import numpy as np
import scipy


class OpaqueError(TypeError):
    """A value whose content cannot be told, and so must not be a key."""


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
    if isinstance(value, types.FunctionType) and value.__module__.startswith("qra."):
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        place = (value.__module__, value.__qualname__, value.__code__.co_firstlineno)
        return [place, value.__code__.co_code.hex(), enclosed, value.__defaults__, value.__kwdefaults__]
    raise OpaqueError(type(value).__qualname__)


@cache
def code_fingerprint() -> str:
    """Of all our source, whatever its line ends, so that no edit or upgrade can meet a stale answer."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()


def library_versions() -> list[str]:
    return [module.__version__ for module in (np, numba, scipy)]
