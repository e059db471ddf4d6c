"""Gathering the entries of a bow-tie from its own section and the files that it includes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from qra.core.bundled import bundled
from qra.core.errors import QraError
from qra.core.messages import Message, Term
from qra.io.document import Document, InputLocation
from qra.io.inputs import require_file
from qra.library.depots import part_name
from qra.schema.bowties import BowtieFileSection, BowtieSection
from qra.schema.validation import forbid
from qra.study.bowties.depot_bowties import generic_section
from qra.study.validation import validate

NAMED_SECTIONS = (
    "causes",
    "conditions",
    "barriers",
    "common_causes",
    "gates",
    "central_events",
    "event_trees",
)
MAX_INCLUDE_DEPTH = 20


@dataclass(frozen=True, eq=False)
class Entry:
    origin: InputLocation
    kind: str  # the section that holds it
    section: Any
    may_be_unused: bool  # it is the library's, or from an included file with no central event
    is_generic: bool = False  # from a generic bow-tie of the depot library


@dataclass
class BowtieEntries:
    """Each table maps a name to an entry. Those of an including file replace those that it includes."""

    named: dict[str, Entry] = field(default_factory=dict)
    exposure: dict[str, Entry] = field(default_factory=dict)
    effects: dict[str, Entry] = field(default_factory=dict)
    settings: dict[str, Entry] = field(default_factory=dict)
    replaced_exposure: dict[str, Entry] = field(default_factory=dict)


def is_shipped(origin: InputLocation) -> bool:
    """Whether it is in the library's own bow-ties, whose names and sources are translated."""
    return origin.document.path == bundled("data") / "bowties.yaml"


def gather(
    origin: InputLocation, section: BowtieSection, under: Sequence[tuple[InputLocation, BowtieSection]] = ()
) -> BowtieEntries:
    """`under` are parts of the library, each of which replaces the entries of those before it."""
    merged = BowtieEntries()
    if under:
        forbid(origin.document, origin.key, section, ["library"], Message("the changes to a bow-tie"))
    for part in under:
        _overlay(merged, _own_entries(*part, may_be_unused=True))
    _overlay(merged, _gather(origin, section, (origin.document.path.resolve(),), {}))
    return merged


def _gather(
    origin: InputLocation, section: BowtieSection, chain: tuple[Path, ...], files: dict[Path, BowtieEntries]
) -> BowtieEntries:
    is_library = len(chain) > 1 and not section.central_events and not section.library
    own, merged = _own_entries(origin, section, is_library), BowtieEntries()
    for text in section.include or ():
        included = _included(origin / "include", text, chain, files)
        for table, entries in vars(included).items():
            for name, entry in entries.items():
                other = getattr(merged, table).setdefault(name, entry)
                settled = name in getattr(own, table) or table == "replaced_exposure" or entry.kind == "title"
                differs = other is not entry and (table == "named" or other.section != entry.section)
                if differs and not settled:
                    raise (origin / "include").error(
                        "'{name}' is defined in both {first} and {second}. Remove it from one, or "
                        "define it here in place of both.",
                        name=str(name),
                        first=other.origin.document.path.name,
                        second=entry.origin.document.path.name,
                    )
    _overlay(merged, own)
    if (generic := generic_section(origin, section)) is None:
        return merged
    # A fault in the generic bow-tie is located at the line that names it, which the user can mend.
    base = _own_entries(origin / "library", generic, may_be_unused=True)
    base.named = {name: replace(entry, is_generic=True) for name, entry in base.named.items()}
    _overlay(base, merged)
    return base


def _overlay(merged: BowtieEntries, own: BowtieEntries) -> None:
    for name, entry in own.named.items():
        if (other := merged.named.get(name)) and other.kind == "central_events" != entry.kind:
            raise entry.origin.error(
                "this would replace a central event of {file}, and drop its consequences. Rename it, or move "
                "it under `central_events`.",
                file=other.origin.document.path.name,
            )
    merged.replaced_exposure |= {key: entry for key, entry in merged.exposure.items() if key in own.exposure}
    if own.exposure.keys() & (hours := {"hours_per_year", "hours_per_operation"}):
        merged.exposure = {key: entry for key, entry in merged.exposure.items() if key not in hours}
    for table, entries in vars(own).items():
        getattr(merged, table).update(entries)


def _own_entries(origin: InputLocation, section: BowtieSection, may_be_unused: bool) -> BowtieEntries:
    own, folded = BowtieEntries(), dict[str, str]()
    for kind in NAMED_SECTIONS:
        for name, part in getattr(section, kind).items():
            here = origin / kind / name
            if not name.strip() or (not name.isprintable() and not " ".join(name.split()).isprintable()):
                raise here.error("this name is blank, or holds a control character. Rename it.")
            if name.casefold() in folded:
                raise here.error(
                    "this name is already among the `{kind}`, letter case aside. Rename it.",
                    kind=folded[name.casefold()],
                )
            if kind != "event_trees" and is_shipped(origin):
                name = part_name(name)
            folded[name.casefold()], own.named[name] = kind, Entry(here, kind, part, may_be_unused)
    for key, value in section.exposure:
        if value is not None:
            own.exposure[key] = Entry(origin / "exposure" / key, "exposure", value, may_be_unused)
    for name, effect in section.effects.items():
        own.effects[name] = Entry(origin / "effects" / name, "effects", effect, may_be_unused)
    for key in ("title", "convention"):
        if (value := getattr(section, key)) is not None and not (may_be_unused and key == "title"):
            own.settings[key] = Entry(origin / key, key, value, may_be_unused)
    return own


def _included(
    origin: InputLocation, text: str, chain: tuple[Path, ...], files: dict[Path, BowtieEntries]
) -> BowtieEntries:
    with origin.located():
        path = origin.document.path_to(text)
        require_file(path)
        if (real := path.resolve()) in chain or len(chain) > MAX_INCLUDE_DEPTH:
            names = " → ".join(file.name for file in (*chain, real))
            raise QraError(
                "these files include each other, or lie too deep: {names}. Remove one link.", names=names
            )
    if real not in files:
        document = Document(path)
        document.warnings = origin.document.warnings
        section = validate(document, BowtieFileSection, Term("bow-tie", "kind of file"))
        files[real] = _gather(InputLocation(document), section, (*chain, real), files)
    return files[real]
