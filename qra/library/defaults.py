"""The shipped numbers and models that a study rests on, each with its source and status."""

from collections.abc import Mapping
from functools import cache
from typing import Any, get_args

from qra.core.bundled import bundled
from qra.core.model_info import ModelsUsed, Status
from qra.io.document import Document

_LEAST_SURE_FIRST = ("unverified", "our assumption", "second-hand", "primary", "user's value")
assert set(_LEAST_SURE_FIRST) == set(get_args(Status))


@cache
def shipped(name: str) -> Document:
    """A file of `data/`. It is shared, so nothing may change it."""
    return Document(bundled("data") / name)


def in_words(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {in_words(one)}" for key, one in value.items())
    if isinstance(value, list):
        return ", ".join(map(in_words, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)


class Defaults:
    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], dict[str, str]] = {}

    def note(self, what: str, value: Any, source: str, status: str) -> None:
        """`what` ends in the value's unit, as a key does."""
        row = {"what": what, "value": in_words(value), "source": source, "status": status}
        self._rows.setdefault((what, row["value"]), row)

    def note_models(self, basis: ModelsUsed) -> None:
        for card in basis.cards:
            self.note(card.name, "", card.source, card.status)

    def take(self, group: str, key: str) -> Any:
        """A value of data/assumptions.yaml."""
        entry = shipped("assumptions.yaml").data[group][key]
        name = key if group in ("effect", "fixed") else f"{group.replace('_', ' ')}: {key}"
        self.note(name, entry["value"], entry["source"], entry["status"])
        return entry["value"]

    def listed(self) -> list[dict[str, str]]:
        rows = map(dict, self._rows.values())
        return sorted(rows, key=lambda row: (_LEAST_SURE_FIRST.index(row["status"]), row["what"].casefold()))
