"""The texts of data/ that a report or a message can show."""

from collections.abc import Iterator
from typing import Any

from qra.io.document import shipped
from qra.library.defaults import BARE_GROUPS, VALUE_WORDS
from qra.library.substances import substance_library
from qra.study.bowties.depot_bowties import generic_bowties
from qra.study.reference.catalogue import all_models, catalogue
from tools.messages import ROOT, Text

# Between them, these entries of `qra library` show every column.
LIBRARY_ENTRIES = (None, "lpg", "models", "depots", *generic_bowties())
TEXT_KEYS = ("source", "title", "description")


def _texts_in(data: Any) -> Iterator[str]:
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(value, dict | list):
            yield from _texts_in(value)
        elif key in TEXT_KEYS:
            yield value


def _substance_texts() -> Iterator[Text]:
    place = "data/substances.yaml"
    for key, entry in substance_library().items():
        yield Text(str(key), "substance", place)
        for name, fact in entry.facts.items():
            yield Text(str(fact.source.fields.get("source", fact.source)), None, place)
            if name == "caution":
                yield Text(str(fact.value), None, place)


def library_texts() -> Iterator[Text]:
    for path in sorted((ROOT / "data").glob("*.yaml")):
        if not path.name.startswith(("depot-", "substances")):
            yield from (Text(text, None, f"data/{path.name}") for text in _texts_in(shipped(path.name).data))
    yield from _substance_texts()
    for group in shipped("assumptions.yaml").data:
        if group not in BARE_GROUPS:
            yield Text(group.replace("_", " "), "assumptions", "data/assumptions.yaml")
    yield from (Text(word, "value", "qra/library/defaults.py") for word in VALUE_WORDS)
    for table in (table for name in LIBRARY_ENTRIES for table in catalogue(name)):
        yield from (
            Text(key.replace("_", " "), "library column", "qra/cli/library.py") for key in table["rows"][0]
        )
    for model in all_models():
        yield Text(model.source.template, None, "qra/core/model_info.py")  # even one that is no literal
        yield from (Text(str(quantity), "quantity", "qra/core/model_info.py") for quantity in model.ranges)
