"""A study's data under a variant, where each value remembers who wrote it."""

from dataclasses import dataclass
from typing import Any

from qra.core.messages import Message
from qra.io.document import Document, Key


@dataclass(eq=False)
class Node:
    value: Any  # a plain value, or a dictionary or list of nodes
    written: Key  # in the study's file: under the variant, once that has touched it
    in_base: Key | None = None

    @classmethod
    def of(cls, data: Any, key: Key, is_base: bool = False) -> "Node":
        if isinstance(data, dict):
            data = {name: cls.of(one, (*key, name), is_base) for name, one in data.items()}
        elif isinstance(data, list):
            data = [cls.of(one, (*key, index), is_base) for index, one in enumerate(data)]
        return cls(data, key, key if is_base else None)

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {name: one.plain() for name, one in self.value.items()}
        return [one.plain() for one in self.value] if isinstance(self.value, list) else self.value

    def child(self, part: str | int) -> "Node | None":
        if isinstance(self.value, list):
            return self.value[part] if isinstance(part, int) and part < len(self.value) else None
        return self.value.get(part) if isinstance(self.value, dict) else None

    def entries(self, part: str) -> dict[str, "Node"]:
        """Those of a child, if it is a map."""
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

    def locate(self, key: Key) -> Message:
        node, rest = self._root.nearest(key)
        return self._base.locate((*node.written, *rest))

    def warn(self, key: Key, template: str, /, **fields: Any) -> None:
        message = Message(template, **fields)
        node, rest = self._root.nearest(key)
        before = node.in_base is not None and f"{self._base.locate((*node.in_base, *rest))}: {message}"
        if before not in self._base.warnings:
            super().warn(key, message)
