"""The annex of the report: every input, default, warning and checksum that a result rests on."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from pydantic import BaseModel

from qra.core.language import format_number, say, term
from qra.io.document import Document, Key
from qra.report.text.table import Table
from qra.study.load import LoadedStudy

MAX_ROWS, MAX_ITEMS = 1000, 24  # of a table, and of the values or a list in one cell


class Entry(NamedTuple):
    """Values of the study that stand under one key, and have one origin."""

    key: Key
    values: dict[str, Any]
    origin: str  # written, drawn, derived or default


def annex_chapter(study: LoadedStudy, summary: Mapping[str, Any]) -> dict[str, Any]:
    files = [[file["file"], file["sha256"], format_number(file["bytes"], ",d")] for file in summary["inputs"]]
    defaults = [
        [term(row["status"]), row["what"], row["value"], row["source"]] for row in summary["rests_on"]
    ]
    software = {"qra": summary["qra_version"], **summary["software"]}
    return {
        "files": _bounded([say("Input file"), "SHA-256", say("Bytes")], files, "inputs", range(2, 3)),
        "study": _study_table(study),
        "defaults": _bounded([say("Status"), say("What"), say("Value"), say("Source")], defaults, "rests_on"),
        "warnings": summary["warnings"][:MAX_ROWS],
        "more_warnings": _left_out(len(summary["warnings"]), "warnings"),
        "software": Table("", [say("Software"), say("Version")], range(0), list(map(list, software.items()))),
        "library_sha256": summary["library_sha256"],
    }


def _bounded(headers: list[str], rows: list[list[str]], key: str, numeric: range = range(0)) -> Table:
    return Table("", headers, numeric, rows[:MAX_ROWS], _left_out(len(rows), key))


def _left_out(count: int, key: str) -> str:
    if count <= MAX_ROWS:
        return ""
    return say(
        "These are the first {shown:,d} of {count:,d}. All are in summary.json, under {key}.",
        shown=MAX_ROWS,
        count=count,
        key=key,
    )


def _study_table(study: LoadedStudy) -> Table:
    entries = study_entries(study.document, study.spec)
    rows = [
        [_dotted(entry.key), _in_words(entry.values), _origin(study.document, entry)]
        for entry in islice(entries, MAX_ROWS)
    ]
    count = len(rows) + sum(1 for _ in entries)
    return Table(
        "", [say("Key"), say("Values"), say("Origin")], range(0), rows, _left_out(count, "resolved_study")
    )


def study_entries(
    document: Document, section: Any, key: Key = (), origin: str = "written"
) -> Iterator[Entry]:
    """Every value under a section of the study. `origin` is that of the section as a whole."""
    plain: dict[str, dict[str, Any]] = {}
    nested = []
    for name, value, is_set in _children(section):
        here = (*key, name)
        if not is_set or origin == "default":
            own = "default"
        elif here in document.numbers:
            own = "drawn"
        else:
            own = "written" if here in document.lines and origin == "written" else "derived"
        if _is_plain(value):
            plain.setdefault(own, {})[str(name)] = value
        else:
            nested.append((value, here, own))
    for own, values in plain.items():
        pairs = list(values.items())
        for start in range(0, len(pairs), MAX_ITEMS):
            yield Entry(key, dict(pairs[start : start + MAX_ITEMS]), own)
    for value, here, own in nested:
        yield from study_entries(document, value, here, own)


def _children(section: Any) -> Iterator[tuple[str | int, Any, bool]]:
    """Each child's name and value, and whether anything set it. Empty ones are left out."""
    found: list[tuple[str | int, Any, bool]]
    if isinstance(section, BaseModel):
        fields = type(section).model_fields.items()
        found = [
            (field.alias or name, getattr(section, name), name in section.model_fields_set)
            for name, field in fields
        ]
    else:
        pairs = section.items() if isinstance(section, Mapping) else enumerate(section)
        found = [(name, value, True) for name, value in pairs]
    return (child for child in found if child[1] is not None and child[1] not in ({}, [], ()))


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return not isinstance(value, BaseModel | Mapping)


def _dotted(key: Key) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f" › {part}" for part in key)[3:] or "–"


def _in_words(values: Mapping[str, Any]) -> str:
    return "; ".join(f"{name}: {_as_typed(value)}" for name, value in values.items())


def _as_typed(value: Any) -> str:
    """A value as the study file spells it, whatever the report's language."""
    if isinstance(value, Sequence) and not isinstance(value, str):
        items = list(map(_as_typed, value[:MAX_ITEMS]))
        if len(value) > MAX_ITEMS:
            items.append(say("and {count:,d} more in summary.json", count=len(value) - MAX_ITEMS))
        return f"[{', '.join(items)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _origin(document: Document, entry: Entry) -> str:
    if entry.origin == "default":
        return say("default")
    if entry.origin == "derived":
        return say("derived")
    if not document.is_file:
        return say("mean of a distribution") if entry.origin == "drawn" else say("given")
    lines = (document.lines.get((*entry.key, name)) for name in entry.values)
    line = min(filter(None, lines), default=document.lines.get(entry.key, 1))
    if entry.origin == "drawn":
        return say("mean of the distribution on line {line}", line=line)
    return say("written, from line {line}", line=line)
