"""The shipped numbers and models that a study rests on, each with its source and status."""

from collections.abc import Mapping
from typing import Any, get_args

from qra.core.messages import Message, Term, join
from qra.core.model_info import ModelsUsed, Status
from qra.io.document import shipped

_LEAST_SURE_FIRST = ("unverified", "our assumption", "second-hand", "primary", "user's value")
assert set(_LEAST_SURE_FIRST) == set(get_args(Status))
BARE_GROUPS = ("effect", "fixed")  # of data/assumptions.yaml: their keys are listed without the group
# The words that data/ has as values, or as the labels of values.
# not translated here, but by `in_words`
VALUE_WORDS = (
    *("motorway", "urban motorway", "rural", "urban", "by speed", "fast", "slow", "factors"),
    *("land", "water", "fire", "impact", "none", "liquid", "liquefied", "refrigerated", "gas"),
    *("sooty", "luminous", "clear"),
)


def in_words(value: Any) -> str:
    """A value as one text. Numbers and `VALUE_WORDS` follow the reader's language, and so does a message."""
    separator = Term(", ", "between values")  # a French number has a comma of its own
    if isinstance(value, Mapping):
        pairs = (
            Message("{label} {its_value}", label=in_words(label), its_value=in_words(item))
            for label, item in value.items()
        )
        return join(separator, pairs)
    if isinstance(value, list):
        return join(separator, map(in_words, value))
    if isinstance(value, float):
        return Message("{number:.6g}", number=value)
    if isinstance(value, Message):
        return value
    return Term(value, "value") if value in VALUE_WORDS else str(value)


class Defaults:
    """The rows of `rests_on`. Their texts are messages, which a report shows in its own language."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], dict[str, str]] = {}

    def note(self, what: str, value: Any, source: str, status: str) -> None:
        """`what` is a message or a key, and ends in the value's unit. `source` may be a text of data/."""
        row = {"what": what, "value": in_words(value), "source": Message(source), "status": Term(status)}
        self._rows.setdefault((what, row["value"]), row)

    def note_models(self, models_used: ModelsUsed) -> None:
        for model in models_used.models:
            self.note(model.name, "", model.source, model.status)

    def take(self, group: str, key: str) -> Any:
        """Note a value of data/assumptions.yaml, and return it."""
        entry, what = shipped("assumptions.yaml").data[group][key], key
        if group not in BARE_GROUPS:
            what = Message("{group}: {key}", group=Term(group.replace("_", " "), "assumptions"), key=key)
        self.note(what, entry["value"], entry["source"], entry["status"])
        return entry["value"]

    def listed(self) -> list[dict[str, str]]:
        rows = map(dict, self._rows.values())
        return sorted(rows, key=lambda row: (_LEAST_SURE_FIRST.index(row["status"]), row["what"].casefold()))
