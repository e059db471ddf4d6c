"""A study's data under a variant, where each value remembers who wrote it."""

from dataclasses import dataclass
from typing import Any

from qra.core.messages import Message, located
from qra.io.document import Document, Key


@dataclass(eq=False)
class Node:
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
    """Its messages point at the variant's own lines, and leave out what the base has already said."""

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
