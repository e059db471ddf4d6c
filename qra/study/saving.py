"""A study's keys, made ready to be saved in another folder."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qra.io.document import Document, Key
from qra.io.memory import MemoryTable
from qra.schema.paths import names_file
from qra.study.distributions import is_distribution


def study_keys(document: Document, new_path: Callable[[str], str]) -> dict[str, Any]:
    """Return a copy of a document's data, with each path rewritten.

    The uses of one distribution become one object. YAML writes that as an anchor, so they still share draws.
    """
    distributions: dict[int, Any] = {}

    def copied(value: Any, key: Key) -> Any:
        if isinstance(value, list):
            return [copied(item, (*key, index)) for index, item in enumerate(value)]
        if isinstance(value, dict):
            section = {name: copied(item, (*key, name)) for name, item in value.items()}
            return (
                distributions.setdefault(document.starts[key], section) if is_distribution(value) else section
            )
        return new_path(value) if isinstance(value, str) and value and names_file(key) else value

    return dict(copied(document.data, ()))


def keys_to_save(document: Document, path: Path) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return the keys for a study file at `path`, and its tables as files, by their paths from there."""
    tables: dict[str, bytes] = {}

    def saved_path(text: str) -> str:
        if not isinstance(file := document.path_to(text), MemoryTable):
            return _relative(file, path.parent)
        # A table is named by its content, so that saving never changes a file that another study reads.
        name = f"{path.stem}-data/{file.checksum[1][:12]}.{'gpkg' if file.is_map else 'csv'}"
        if name not in tables:
            tables[name] = file.as_geopackage() if file.is_map else file.as_csv()
        return name

    return study_keys(document, saved_path), tables


def _relative(path: Path, folder: Path) -> str:
    """Return a path from a folder, or the absolute one if the two have only the root in common."""
    path, folder = path.parent.resolve() / path.name, folder.resolve()
    is_near = path.parts[:2] == folder.parts[:2]
    return (Path(os.path.relpath(path, folder)) if is_near else path).as_posix()
