"""Cache files. Each carries its checksum, so a damaged one is a miss and never a wrong number."""

import contextlib
import hashlib
import mmap
import os
import sys
import uuid
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

_DIGEST_BYTES = 32
LARGE_BYTES = 1_000_000


def read_sealed(path: Path, label: str = "") -> memoryview | None:
    """The content, or None if the file is absent or damaged, or was written with another `label`."""
    try:
        with path.open("rb") as file:
            digest, content = file.read(_DIGEST_BYTES), _read_rest(file)
    except OSError:
        return None
    return content if _digest([content], label) == digest else None


def _read_rest(file: BinaryIO) -> memoryview:
    """A large file is mapped, which spares a copy. We replace such files whole, and never write into one."""
    if sys.platform == "linux" and os.fstat(file.fileno()).st_size > LARGE_BYTES:
        with contextlib.suppress(OSError):  # a file system that cannot, or too many open files
            return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))[_DIGEST_BYTES:]
    return np.fromfile(file, np.uint8).data


def _digest(parts: Sequence[bytes | memoryview], label: str) -> bytes:
    digest = hashlib.sha256(label.encode())
    if (size := sum(map(len, parts))) > LARGE_BYTES:
        # CRC-32 finds damage as it does in a zip archive, in under half the time.
        remainder = 0
        for part in parts:
            remainder = zlib.crc32(part, remainder)
        parts = [f"{size};{remainder}".encode()]
    for part in parts:
        digest.update(part)
    return digest.digest()


def write_sealed(path: Path, parts: Sequence[bytes | memoryview], label: str = "") -> bool:
    """Write the parts with their checksum. Return False if that fails, which costs only time."""
    aside = path.with_name(f"{path.name}.{uuid.uuid4().hex[:12]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with aside.open("wb") as file:
            file.writelines([_digest(parts, label), *parts])
        aside.replace(path)
    except OSError:
        return False
    finally:
        with contextlib.suppress(OSError):
            aside.unlink()
    return True
