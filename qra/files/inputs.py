"""The gate that every input file passes: it must be a file on disk, within its limit, and it is noted."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from qra.errors import QraError, suggestion

MEGABYTE = 1_000_000
# Path() has by now folded the two slashes of a URL into one.
_REMOTE = re.compile(
    r"(^|/)((https?|ftps?|s3|gs|az|file|zip|tar|gzip)(\+\w+)?:/|vsi(curl|s3|gs|az|zip|tar|gzip|mem|stdin)\w*[/?])",
    re.I,
)
_noted: ContextVar[tuple[list[Path], ...]] = ContextVar("noted", default=())


@contextmanager
def noting_inputs() -> Iterator[list[Path]]:
    """The list fills with the resolved path of each file that is read in this block."""
    paths: list[Path] = []
    token = _noted.set((*_noted.get(), paths))
    try:
        yield paths
    finally:
        _noted.reset(token)


def require_file(
    path: Path, largest_mb: float | None = None, cure: str = "Cut it to the study's area."
) -> Path:
    """The absolute path. Give that to a library: it cannot pass for a URL or a driver's prefix."""
    if _REMOTE.search(path.as_posix()):
        raise QraError(
            f"{path} is an address or a virtual path, and a study reads only files on disk. Download or "
            "unpack the file, and name that."
        )
    try:
        if path.is_file():
            return _admit(path, largest_mb, cure)
        if path.is_dir():
            raise QraError(f"{path} is a folder. Name a file in it.")
        if path.exists():
            raise QraError(f"{path} is a device or a pipe. Name a file on disk.")
        beside = sorted(p.name for p in path.parent.iterdir() if p.is_file()) if path.parent.is_dir() else []
    except (OSError, ValueError) as error:
        raise QraError(f"{path} cannot be opened ({error}). Check the path and its permissions.") from None
    hint = suggestion(path.name, beside)
    raise QraError(f"the file {path} does not exist. {hint if hint.startswith('Did') else 'Check the path.'}")


def _admit(path: Path, largest_mb: float | None, cure: str) -> Path:
    size_mb = path.stat().st_size / MEGABYTE
    if largest_mb is not None and size_mb > largest_mb:
        raise QraError(f"{path} weighs {size_mb:,.0f} MB, over the limit of {largest_mb:,g} MB. {cure}")
    for paths in _noted.get():
        if path.resolve() not in paths:
            paths.append(path.resolve())
    return path.absolute()
