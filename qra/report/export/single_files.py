"""Writing one file that a command was asked for, without overwriting a file that is not ours."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from qra.core.errors import QraError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARK = "Written by qra, which may replace this file."
XML_MARK = f"<!-- {MARK} Remove this line to keep your edits. -->\n"


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Each content holds the mark."""
    try:
        for path in contents:
            if path.exists() and MARK.encode() not in path.read_bytes():
                raise QraError(
                    "{path} exists, and is not as qra wrote it. Move it, or choose another name.", path=path
                )
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            aside = path.with_name(f".qra-{path.name}")
            try:
                aside.write_bytes(content)
                aside.replace(path)
            finally:
                aside.unlink(missing_ok=True)
    except OSError as error:
        raise QraError(
            "{path} cannot be written ({strerror}). Choose another path.", path=path, strerror=error.strerror
        ) from None


def save_figure(figure: Figure, path: Path) -> None:
    if (kind := path.suffix.lower()[1:]) not in ("png", "svg"):
        raise QraError("{path} does not end in .png or .svg. Name a file such as effect.png.", path=path)
    figure.savefig(buffer := io.BytesIO(), format=kind, dpi=130, metadata={"Description": MARK})
    write_files({path: buffer.getvalue()})
