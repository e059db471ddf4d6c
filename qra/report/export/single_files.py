"""Writing one file that a command was asked for, without overwriting a file that is not ours."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from qra.core.errors import QraError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARK = "Written by qra, which may replace this file."  # not translated: we look for it
XML_MARK = f"<!-- {MARK} Remove this line to keep your edits. -->\n"  # not translated


def edited_error(path: Path) -> QraError:
    return QraError("{path} exists, and is not as qra wrote it. Move it, or choose another name.", path=path)


def unwritable_error(path: Path, error: OSError) -> QraError:
    return QraError(
        "{path} cannot be written ({reason}). Choose another path.", path=path, reason=error.strerror
    )


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Each content must hold `MARK`. A file that is there without it is not replaced."""
    try:
        for path in contents:
            if path.exists() and MARK.encode() not in path.read_bytes():
                raise edited_error(path)
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            aside = path.with_name(f".qra-{path.name}")
            try:
                aside.write_bytes(content)
                aside.replace(path)
            finally:
                aside.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable_error(path, error) from None


def save_figure(figure: Figure, path: Path) -> None:
    if (kind := path.suffix.lower()[1:]) not in ("png", "svg"):
        raise QraError("{path} does not end in .png or .svg. Name a file such as effect.png.", path=path)
    figure.savefig(buffer := io.BytesIO(), format=kind, dpi=130, metadata={"Description": MARK})
    write_files({path: buffer.getvalue()})
