"""Cache files. Each carries its checksum, so a damaged one is a miss and never a wrong number."""

import contextlib
import hashlib
import uuid
from pathlib import Path

_DIGEST_BYTES = 32


def read_sealed(path: Path) -> memoryview | None:
    try:
        stored = memoryview(path.read_bytes())
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if hashlib.sha256(content).digest() == digest else None


def write_sealed(path: Path, content: bytes) -> bool:
    """False if it cannot be written, which costs only time."""
    aside = path.with_name(f"{path.name}.{uuid.uuid4().hex[:12]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with aside.open("wb") as file:
            file.writelines([hashlib.sha256(content).digest(), content])
        aside.replace(path)
    except OSError:
        return False
    finally:
        with contextlib.suppress(OSError):
            aside.unlink()
    return True
