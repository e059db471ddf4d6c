"""The gate that every input file passes: it must be a file on disk, within its limit, and it is noted."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from qra.core.bundled import bundled
from qra.core.errors import QraError, nearest, suggestion
from qra.core.messages import Message
from qra.io.memory import MemoryTable

MEGABYTE = 1_000_000
# Path() has by now folded the two slashes of a URL into one.
_REMOTE = re.compile(
    r"(^|/)((https?|ftps?|s3|gs|az|file|zip|tar|gzip)(\+\w+)?:/|vsi(curl|s3|gs|az|zip|tar|gzip|mem|stdin)\w*[/?])",
    re.I,
)
_CUT_IT = Message("Cut it to the study's area.")
Stamps = dict[Path, tuple[int, int]]  # the size and time of each file, when it was first read
_noted: ContextVar[tuple[Stamps, ...]] = ContextVar("noted", default=())


@dataclass(frozen=True)
class Input:
    path: Path  # resolved
    size_bytes: int
    sha256: str


@contextmanager
def noting_inputs() -> Iterator[Stamps]:
    """What it yields fills with each file that is read in this block."""
    stamps: Stamps = {}
    token = _noted.set((*_noted.get(), stamps))
    try:
        yield stamps
    finally:
        _noted.reset(token)


def note_table(table: MemoryTable) -> MemoryTable:
    for stamps in _noted.get():
        stamps.setdefault(table, (0, 0))
    return table


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum_inputs(stamps: Stamps) -> list[Input]:
    """Call it as soon as the files are read: people edit a study while it runs."""
    found = []
    for path, stamp in stamps.items():
        if isinstance(path, MemoryTable):
            found.append(Input(path, *path.checksum))
            continue
        try:
            digest = file_sha256(path)
            unchanged = _stamp(path) == stamp
        except OSError:
            unchanged = False
        if not unchanged:
            raise QraError("{path} changed while it was being read. Run again once it is saved.", path=path)
        found.append(Input(path, stamp[0], digest))
    return found


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def require_file(path: Path, largest_mb: float | None = None, cure: str = _CUT_IT) -> Path:
    """Return the absolute path. Give that to a library: it cannot pass for a URL or a driver's prefix."""
    if isinstance(path, MemoryTable):
        raise QraError("{path} cannot be read from memory here. Save it, and name its file.", path=path)
    if _REMOTE.search(path.as_posix()):
        raise QraError(
            "{path} is an address or a virtual path, and a study reads only files on disk. Download or "
            "unpack the file, and name that.",
            path=path,
        )
    try:
        if path.is_file():
            return _admit(path, largest_mb, cure)
        if path.is_dir():
            raise QraError("{path} is a folder. Name a file in it.", path=path)
        if path.exists():
            raise QraError("{path} is a device or a pipe. Name a file on disk.", path=path)
        beside = sorted(p.name for p in path.parent.iterdir() if p.is_file()) if path.parent.is_dir() else []
    except (OSError, ValueError) as error:
        raise QraError(
            "{path} cannot be opened ({error}). Check the path and its permissions.", path=path, error=error
        ) from None
    cure = suggestion(path.name, beside) if nearest(path.name, beside) else Message("Check the path.")
    raise QraError("the file {path} does not exist. {cure}", path=path, cure=cure)


def _admit(path: Path, largest_mb: float | None, cure: str) -> Path:
    size_mb = path.stat().st_size / MEGABYTE
    if largest_mb is not None and size_mb > largest_mb:
        raise QraError(
            "{path} weighs {size_mb:,.0f} MB, over the limit of {largest_mb:,g} MB. {cure}",
            path=path,
            size_mb=size_mb,
            largest_mb=largest_mb,
            cure=cure,
        )
    # The library is read once for many studies, and has its own checksum.
    if (resolved := path.resolve()).parent != bundled("data").resolve():
        for stamps in _noted.get():
            stamps.setdefault(resolved, _stamp(resolved))
    return path.absolute()
