"""From the `decision.criteria` of a study to acceptability lines."""

from collections.abc import Sequence

from qra.core.bundled import bundled
from qra.decision.criteria import FNCriterion
from qra.io.document import Document
from qra.risk.source import Source
from qra.schema.study import LineSection
from qra.schema.validation import require_known


def library_lines() -> dict[str, LineSection]:
    entries = Document(bundled("data") / "criteria.yaml").data
    return {entry["name"]: LineSection.model_validate(entry) for entry in entries}


def build_lines(
    document: Document, entries: Sequence[LineSection | str], sources: Sequence[Source]
) -> list[FNCriterion]:
    lines: list[FNCriterion] = []
    for index, entry in enumerate(entries):
        key = ("decision", "criteria", index)
        if isinstance(entry, str):
            library = library_lines()
            require_known(document, key, entry, library, "criteria that come with qra")
            entry = library[entry]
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
