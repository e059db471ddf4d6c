"""From the `decision.criteria` of a study to acceptability lines."""

from collections.abc import Sequence
from dataclasses import replace

from qra.core.messages import Message
from qra.decision.criteria import FNCriterion
from qra.io.document import Document, shipped
from qra.risk.source import Source
from qra.schema.study import LineSection
from qra.schema.validation import require_known


def _library_criteria() -> dict[str, FNCriterion]:
    criteria = {}
    for entry in shipped("criteria.yaml").data:
        line = FNCriterion(**LineSection.model_validate(entry).model_dump())
        criteria[line.name] = replace(line, source=Message(line.source))
    return criteria


def build_criteria(
    document: Document, entries: Sequence[LineSection | str], sources: Sequence[Source]
) -> list[FNCriterion]:
    lines: list[FNCriterion] = []
    for index, entry in enumerate(entries):
        key = ("decision", "criteria", index)
        if isinstance(entry, str):
            library = _library_criteria()
            require_known(document, key, entry, library, Message("criteria that come with qra"))
            line = library[entry]
        else:
            line = FNCriterion(**entry.model_dump())
        if any(line.name == other.name for other in lines):
            raise document.error(
                key, "another line is named '{name}'. Keep one, or rename it.", name=line.name
            )
        if line.per_length_m and line.applies_to == "installations":
            raise document.error((*key, "per_length_m"), "an installation has no length. Remove this key.")
        if not any(map(line.covers, sources)):
            document.warn(key, "'{name}' applies to nothing in this study, and is not used.", name=line.name)
        elif line.status == "unverified":
            document.warn(
                key, "'{name}' has not been checked against its source. Check it before use.", name=line.name
            )
        lines.append(line)
    return lines
