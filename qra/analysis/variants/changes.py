"""Laying a variant over a study: `change`, `remove`, `add`, then `traffic_factor`.

Each verb says whether a name must be there already, so that a misspelt one cannot pass for a new entry.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import BaseModel

from qra.core.errors import nearest, suggestion
from qra.core.messages import Message, join, listing, located
from qra.io.document import Document, InputLocation, Key

COLUMN_MAPS = ("attributes", "where")  # their names are a file's columns, which loading checks


@dataclass(eq=False)
class Node:
    """A value of the study's data, which remembers where it was written."""

    value: Any  # a plain value, or a dictionary or list of nodes
    written: Key  # in the study's file: under the variant, once that has touched it
    in_base: Key | None = None

    @classmethod
    def of(cls, data: Any, key: Key, is_base: bool = False) -> "Node":
        if isinstance(data, dict):
            data = {name: cls.of(item, (*key, name), is_base) for name, item in data.items()}
        elif isinstance(data, list):
            data = [cls.of(item, (*key, index), is_base) for index, item in enumerate(data)]
        return cls(data, key, key if is_base else None)

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {name: item.plain() for name, item in self.value.items()}
        return [item.plain() for item in self.value] if isinstance(self.value, list) else self.value

    def child(self, part: str | int) -> "Node | None":
        if isinstance(self.value, list):
            return self.value[part] if isinstance(part, int) and part < len(self.value) else None
        return self.value.get(part) if isinstance(self.value, dict) else None

    def entries(self, part: str) -> dict[str, "Node"]:
        """The entries of a child, if it is a map."""
        child = self.child(part)
        return child.value if child and isinstance(child.value, dict) else {}

    def nearest(self, key: Key) -> tuple["Node", Key]:
        """The deepest node on the way to `key`, and what is left of the way."""
        child = self.child(key[0]) if key else None
        return child.nearest(key[1:]) if child else (self, key)


class VariantDocument(Document):
    """A study under a variant. Its messages point at the variant's lines, and do not repeat the base's."""

    def __init__(self, base: Document, root: Node) -> None:
        vars(self).update(vars(base))
        self._base, self._root = base, root
        self.data, self.warnings, self.numbers, self.starts = root.plain(), [], {}, {}
        self._written: dict[str, Key] = {}  # the key of each place that a message has named

    def locate(self, key: Key) -> Message:
        node, rest = self._root.nearest(key)
        place = self._base.locate(written := (*node.written, *rest))
        self._written[place] = written
        return place

    def blames(self, message: str, key: Key) -> bool:
        """Whether a message opens with a place that was written at this key of the file, or under it."""
        places = (place for place, written in self._written.items() if written[: len(key)] == key)
        return message.startswith(tuple(f"{place}:" for place in places))

    def warn(self, key: Key, template: str, /, **fields: Any) -> None:
        node, rest = self._root.nearest(key)
        place = node.in_base is not None and self._base.locate((*node.in_base, *rest))
        if not place or located(place, template, **fields) not in self._base.warnings:
            super().warn(key, template, **fields)


class Added(NamedTuple):
    key: Key
    origin: InputLocation
    similar: str | None  # a name beside it, of which it may be a misspelling


def change(node: Node, model: Any, given: Any, origin: InputLocation) -> None:
    """`model` is the node as the schema read it, which tells a section's keys from the user's names."""
    node.written = origin.key
    if isinstance(given, dict) and isinstance(node.value, list):
        for name, item in given.items():
            index = _index(node, name, origin / name)
            change(node.value[index], model[index], item, origin / name)
    elif isinstance(given, dict) and isinstance(node.value, dict):
        for name, item in given.items():
            _change_entry(node, model, name, item, origin / name)
    elif _holds_entries(node):
        raise origin.error(
            "this would replace the whole list. Put new items under `add`, or change one by its name or "
            "position, as in `{{{label}: {{KEY: VALUE}}}}`.",
            label=_labels(node)[0],
        )
    else:
        node.value = Node.of(given, origin.key).value


def _change_entry(node: Node, model: Any, name: str, given: Any, origin: InputLocation) -> None:
    known = _known_keys(model)
    if name not in node.value:
        if name not in known and origin.key[-2] not in COLUMN_MAPS:
            if isinstance(model, BaseModel):
                raise origin.error("unknown key. {cure}", cure=suggestion(name, known))
            raise origin.error(
                "the study has no '{name}' here. {cure} A new one goes under `add`.",
                name=name,
                cure=suggestion(name, known),
            )
        default = known.get(name)
        is_empty = isinstance(default, BaseModel) or default in ({}, [])
        node.value[name] = Node(([] if default == [] else {}) if is_empty else None, origin.key)
    change(node.value[name], known.get(name), given, origin)


def _known_keys(model: Any) -> Mapping[str, Any]:
    if isinstance(model, BaseModel):
        return {field.alias or name: getattr(model, name) for name, field in type(model).model_fields.items()}
    return model if isinstance(model, dict) else {}


def remove(node: Node, given: Any, origin: InputLocation) -> None:
    """Follow the maps of `given` down to the name, or the list of names, to remove."""
    node.written = origin.key
    if not isinstance(node.value, dict | list):
        raise origin.error("this is one value, with nothing in it to remove. List its key one level up.")
    # All are found before any goes, so that positions are those of the study.
    found = [(_part(node, name, here), below, here) for name, below, here in _removals(given, origin)]
    for part, below, here in found:
        if below is not None:
            remove(node.value[part], below, here)
    for part in sorted({part for part, below, _ in found if below is None}, reverse=True):
        del node.value[part]


def _removals(given: Any, origin: InputLocation) -> Iterator[tuple[str, Any, InputLocation]]:
    if given in ({}, []):
        raise origin.error("this removes nothing. List the names to remove.")
    if isinstance(given, dict):
        yield from ((name, below, origin / name) for name, below in given.items())
    elif isinstance(given, list):
        for index, item in enumerate(given):
            yield from _removals(item, origin / index)
    else:
        yield str(given), None, origin


def add(node: Node, given: Any, origin: InputLocation, key: Key = ()) -> list[Added]:
    """Follow the names that the study has. The first name that it lacks is the new entry."""
    node.written, added = origin.key, []
    if isinstance(node.value, str) and key[-1] == "barriers":  # one name stands for a list of one
        node.value = [Node(node.value, node.written)]
    if isinstance(node.value, list) and isinstance(given, dict):
        for name, item in given.items():
            advice = Message("A new item goes in a list: start it with `- `.")
            index = _index(node, name, origin / name, advice)
            added += add(node.value[index], item, origin / name, (*key, index))
    elif isinstance(node.value, list):
        node.value += (
            Node.of(given, origin.key).value if isinstance(given, list) else [Node(given, origin.key)]
        )
    elif isinstance(node.value, dict) and isinstance(given, dict):
        before = list(node.value)
        for name, item in given.items():
            if name not in node.value and not key and isinstance(item, dict):
                node.value[name] = Node({}, origin.key)
            if name in node.value:
                added += add(node.value[name], item, origin / name, (*key, name))
            else:
                node.value[name] = Node.of(item, (*origin.key, name))
                added.append(Added((*key, name), origin / name, nearest(name, before, 0.7)))
    else:
        raise origin.error("the study has this already. Put it under `change`.")
    return added


def scale_traffic(root: Node, factor: float | Mapping[str, float], origin: InputLocation) -> None:
    traffic = [
        (route, cargo, node)
        for route, section in root.entries("routes").items()
        for cargo, node in section.entries("vehicles_per_year").items()
    ]
    carried = list(dict.fromkeys(cargo for _, cargo, _ in traffic))
    if not carried:
        raise origin.error("no route has `vehicles_per_year` to multiply. Remove this key.")
    factors = factor if isinstance(factor, Mapping) else dict.fromkeys(carried, factor)
    for cargo in factors:
        if cargo not in carried:
            raise (origin / cargo).error(
                "no route carries '{cargo}'. {cure}", cargo=cargo, cure=suggestion(cargo, carried)
            )
    for route, cargo, node in (row for row in traffic if row[1] in factors):
        looked_up = [*node.entries("values").values()]
        for number in [*looked_up, *filter(None, [node.child("default")])] if looked_up else [node]:
            if isinstance(number.value, bool) or not isinstance(number.value, int | float):
                raise origin.error(
                    "the traffic of '{cargo}' on '{route}' is not typed as numbers, so it cannot be "
                    "multiplied. Give the new traffic, or the column that holds it, under `change`.",
                    cargo=cargo,
                    route=route,
                )
            number.value *= factors[cargo]


def _holds_entries(node: Node) -> bool:
    return isinstance(node.value, list) and any(isinstance(item.value, dict) for item in node.value)


def _labels(node: Node) -> list[str]:
    """An item of a list goes by its `name`, or by itself if it is text, or else by its position from 0."""
    names = [item.child("name") or (item if isinstance(item.value, str) else None) for item in node.value]
    return [str(name.value if name else index) for index, name in enumerate(names)]


def _index(node: Node, name: str, origin: InputLocation, *advice: Message) -> int:
    if name not in (labels := _labels(node)):
        by_position = labels and labels == list(map(str, range(len(labels))))
        cure = (
            Message("Give a position: {names}.", names=listing(labels))
            if by_position
            else suggestion(name, labels)
        )
        raise origin.error(
            "the study's list has no item '{name}'. {cure}", name=name, cure=join(" ", [cure, *advice])
        )
    return labels.index(name)


def _part(node: Node, name: str, origin: InputLocation) -> Any:
    if isinstance(node.value, list):
        return _index(node, name, origin)
    if name not in node.value:
        raise origin.error(
            "the study has no '{name}' here. {cure}", name=name, cure=suggestion(name, node.value)
        )
    return name
