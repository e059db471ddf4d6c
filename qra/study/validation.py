"""Reading a whole study or bow-tie file: its kind and format, its distributions, then its sections."""

import re
from typing import Any

from qra.core.messages import Message, Term
from qra.io.document import Document, InputLocation, Key
from qra.schema.validation import Schema, read_section
from qra.study.distributions import take_distributions

STUDY = Term("study", "kind of file")


def validate(document: Document, schema: type[Schema], kind: Term = STUDY) -> Schema:
    if not isinstance(document.data, dict):
        raise document.error(
            (), "this is not a {kind}. Start from the one that `qra init` writes.", kind=kind
        )
    if kind == STUDY and "central_events" in document.data:
        raise document.error(
            (), "this is a bow-tie, not a study. Use `qra bowtie`, or include it in a study."
        )
    version = document.data.get("format", 1)
    if type(version) is not int or version != 1:
        raise document.error(
            ("format",),
            "this version reads `format: 1`, with no quotes, and not {version!r}. Mend it, or upgrade.",
            version=version,
        )
    _refuse_blanks(document, document.data, ())
    take_distributions(document, "routes" in schema.model_fields)
    return read_section(InputLocation(document), document.data, schema)


def _refuse_blanks(document: Document, value: Any, key: Key) -> None:
    """A key left blank would otherwise pass for one left out, and take its default."""
    if value is None:
        cure = Message("Give one, or remove the key.")
        if isinstance(key[-1], str) and re.fullmatch(r"[\d.]+([eE][+-]?\d+)? ?%?", key[-1]):
            cure = Message("Write decimals with a point and no thousands mark.")
        elif ":" in str(key[-1]):
            cure = Message("Put a space after the colon.")
        elif key in document.hints:
            cure += " " + document.hints[key]
        raise document.error(key, "this has no value. {cure}", cure=cure)
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            _refuse_blanks(document, item, (*key, name))
