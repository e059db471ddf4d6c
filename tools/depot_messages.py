"""The texts of the depot library, and the names of bow-tie parts, that a report or a message can show."""

from collections.abc import Iterator
from typing import Any

from qra.frequency.apr.grid import CATEGORIES
from qra.frequency.bowtie.barriers import CEILINGS
from qra.io.document import shipped
from qra.study.bowties.files import NAMED_SECTIONS
from tools.messages import Text

PART = "bow-tie part"


def _rate_texts() -> Iterator[Text]:
    place, data = "data/depot-rates.yaml", shipped("depot-rates.yaml").data
    rows = [row for event in data["events"].values() for row in event["rates"]]
    texts = [data["guide"], *data["sources"].values(), *data["ignition"]]
    texts += [entry["where"] for entry in data["ignition"].values()]
    texts += [
        row[key] for row in (*rows, *data["left_out"]) for key in ("note", "mended", "why") if key in row
    ]
    yield from (Text(text, None, place) for text in texts)
    yield from (Text(event, PART, place) for event in data["events"])
    yield from (Text(row["variant"], "depot variant", place) for row in rows if "variant" in row)


def _part_names(data: Any) -> Iterator[str]:
    """The names of the events, barriers and branches anywhere in a bow-tie."""
    for key, value in data.items() if isinstance(data, dict) else ():
        if key in (*NAMED_SECTIONS, "branches") and key != "event_trees":
            yield from value
        yield from _part_names(value)


def depot_texts() -> Iterator[Text]:
    yield from _rate_texts()
    for entry in shipped("depot-bowties.yaml").data.values():
        yield Text(entry["title"], None, "data/depot-bowties.yaml")
    for file in ("bowties.yaml", "depot-bowties.yaml", "depot-causes.yaml"):
        yield from (Text(name, PART, f"data/{file}") for name in _part_names(shipped(file).data))
    yield from (Text(kind, "barriers", "qra/frequency/bowtie/barriers.py") for kind in CEILINGS)
    yield from (Text(name, "one barrier", "qra/frequency/apr/grid.py") for name in CATEGORIES)
