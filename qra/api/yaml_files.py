"""Loading a study's keys from a YAML file, and saving them to one."""

import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from qra.core.errors import QraError, issue_warnings
from qra.core.messages import Message
from qra.io.document import Document
from qra.io.memory import MemoryTable
from qra.io.text import read_text
from qra.io.yaml_writing import comments_in, dump_yaml, update_yaml
from qra.schema.study import StudySection
from qra.study.from_python import build_document
from qra.study.saving import keys_to_save, study_keys
from qra.study.validation import validate


def read_study(path: Path) -> dict[str, Any]:
    """Return the checked keys of a study file, with absolute paths."""
    document = Document(path)
    validate(document.copy(), StudySection)
    issue_warnings(document.warnings, stacklevel=3)
    return _absolute(document)


def _absolute(document: Document) -> dict[str, Any]:
    def absolute(text: str) -> str:
        path = document.path_to(text)
        return text if isinstance(path, MemoryTable) else (path.parent.resolve() / path.name).as_posix()

    return study_keys(document, absolute)


def study_document(keys: Mapping[str, Any], source: Path | None) -> Path | Document:
    """Return what to run. While a study equals its file, that is the file, and messages give its lines."""
    document = build_document(keys, source.stem if source else "study")
    if source and not document.tables:
        with suppress(QraError):  # the file may have been edited or deleted since
            saved = Document(source)
            if isinstance(saved.data, dict) and _same(_absolute(saved), _absolute(document)):
                return source
    return document


def _same(keys: Any, other: Any) -> bool:
    """Compare as text, in which the order of names and the sharing of distributions count too."""
    return keys == other and dump_yaml(keys) == dump_yaml(other)


def study_as_yaml(keys: Mapping[str, Any]) -> str:
    return dump_yaml(study_keys(build_document(keys), str))


def write_study(keys: Mapping[str, Any], path: Path, source: Path | None) -> Path:
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise QraError("{path} is not the name of a study file. End it with .yaml.", path=path)
    saved, tables = keys_to_save(build_document(keys, path.stem), path)
    text = _with_comments(saved, path, source)
    for name, content in tables.items():
        _write(path.parent / name, content)
    _write(path, text.encode())
    return path


def _with_comments(keys: dict[str, Any], path: Path, source: Path | None) -> str:
    """Return the study as text, with the comments of the file that it came from, or else that it replaces."""
    texts = {}
    for file in filter(None, (source, path)):
        with suppress(QraError):  # there is no such file, or it holds no text
            texts[file] = read_text(file)
    new = None
    for file, old in list(texts.items())[:1]:
        with suppress(QraError):
            updated = update_yaml(old, Document(file, old).data, keys)
            if updated and _same(study_keys(Document(path, updated), str), keys):
                new = updated
    if new is None and comments_in(texts.get(path, "")):
        raise QraError("{path} would lose its comments. Save the study under another name.", path=path)
    new = new or dump_yaml(keys)
    if lost := dict.fromkeys(line for old in texts.values() for line in comments_in(old) if line not in new):
        warning = Message(
            "{path} is saved without these comments: {comments}", path=path, comments=" ".join(lost)
        )
        issue_warnings([warning], stacklevel=4)
    return new


def _write(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a failure leaves it as it was."""
    aside = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        aside.write_bytes(content)
        aside.replace(os.path.realpath(path))
    except OSError as error:
        with suppress(OSError):
            aside.unlink()
        raise QraError(
            "{path} cannot be written ({reason}). Close it in other programs, or choose another folder.",
            path=path,
            reason=error.strerror,
        ) from None
