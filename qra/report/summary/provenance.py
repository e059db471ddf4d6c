"""What a result was computed from: the files, the study with its defaults filled in, and the software."""

import hashlib
import os
import platform
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from qra.core.bundled import bundled
from qra.io.inputs import Input, file_sha256

LIBRARIES = ("numba", "numpy", "pyogrio", "pyproj", "rasterio", "scipy", "shapely")


def provenance(study: Path, spec: BaseModel, inputs: Sequence[Input]) -> dict[str, Any]:
    return {
        "inputs": [
            {
                "file": _from_study(file.path, study),
                "path": file.path.as_posix(),
                "bytes": file.size_bytes,
                "sha256": file.sha256,
            }
            for file in inputs
        ],
        "resolved_study": spec.model_dump(mode="json", exclude_none=True, warnings=False),
        "library_sha256": _library_sha256(),
        "software": dict(_software()),
    }


def _from_study(path: Path, study: Path) -> str:
    try:
        return Path(os.path.relpath(path, study.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


@cache
def _library_sha256() -> str:
    """The checksum of the lines that `sha256sum *.yaml` prints in the library's folder."""
    lines = (f"{file_sha256(path)}  {path.name}\n" for path in sorted(bundled("data").glob("*.yaml")))
    return hashlib.sha256("".join(lines).encode()).hexdigest()


@cache
def _software() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in LIBRARIES}}
