"""A YAML 1.2 file as plain data that remembers the line of every key."""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from copy import copy, deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from qra.core.bundled import bundled
from qra.core.errors import QraError
from qra.core.messages import Message, located
from qra.io.inputs import note_table
from qra.io.memory import MemoryTable
from qra.io.text import at_line, encoding_warning, read_text
from qra.io.yaml_syntax import compose, is_plain_data, split_decimal, unquoted

Key = tuple[str | int, ...]
LARGEST_DOCUMENT_MB = 20.0
_PAIRS = ("at", "day_hours")  # two numbers and never one, so that [0,5] is in no doubt


def key_name(key: Key) -> str:
    """Write a key as messages do, as in `population[0].file`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


class LocatedError(QraError):
    """An error that already names its file, line and key."""


class _Written(float):
    """A number that keeps its spelling, for where it turns out to be a name: 1.10 is not 1.1."""

    _text: str

    def __new__(cls, value: float, text: str = "") -> "_Written":
        number = super().__new__(cls, value)
        number._text = text or repr(value)
        return number

    def __str__(self) -> str:
        return self._text


class Document:
    """A study or a bow-tie as plain data, with its warnings and the place of each key."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        """Read the file at `path`, or else this text in its place."""
        self.path = path
        self.is_file = True
        self.lines: dict[Key, int] = {(): 1}  # with no file, the order of the keys
        self.starts: dict[Key, int] = {}  # of each mapping in the text; an alias has that of its anchor
        self.numbers: dict[Key, float] = {}  # those that stand for a distribution
        self.warnings: list[str] = []
        self.hints: dict[Key, str] = {}  # how YAML may have misread what is at a key
        self.tables: dict[str, MemoryTable] = {}  # by the text that stands for each in `data`
        self.table_keys: set[Key] = set()
        if text is None:
            cure = Message("Move long lists of points and rows to their own files.")
            text = read_text(path, LARGEST_DOCUMENT_MB, cure)
            if doubt := encoding_warning(path):
                self.warnings.append(doubt)
        self._yaml = YAML(typ="safe", pure=True)
        root = compose(path, text, self._yaml)
        self.data: Any = None if root is None else self._convert(root, ())

    @classmethod
    def in_memory(cls, name: Path) -> Self:
        """Return an empty document with no file behind it, for a study that is built in Python."""
        document = cls(name, "")
        document.is_file = False
        return document

    def copy(self) -> Self:
        """Return a copy that can be loaded apart, since loading changes the data and adds warnings."""
        other = copy(self)
        other.data, other.numbers, other.warnings = (
            deepcopy(self.data),
            dict(self.numbers),
            list(self.warnings),
        )
        return other

    def path_to(self, text: str) -> Path:
        """Return the file that a text names, relative to the document. It may be typed as on Windows."""
        if text in self.tables:
            return note_table(self.tables[text])
        return self.path.parent / text.replace("\\", "/")

    def locate(self, key: Key) -> Message:
        if key in self.table_keys and key[-1] == "file":
            key = (*key[:-1], "data")
        place = Message("{path}", path=self.path)
        if self.is_file:
            known = next(key[:size] for size in range(len(key), -1, -1) if key[:size] in self.lines)
            place = at_line(self.path, self.lines[known])
        return located(place, "{key}", key=key_name(key)) if key else place

    def error(self, key: Key, template: str, /, **fields: Any) -> LocatedError:
        return LocatedError(located(self.locate(key), template, **fields))

    def warn(self, key: Key, template: str, /, **fields: Any) -> None:
        warning = located(self.locate(key), template, **fields)
        # One bow-tie may be evaluated for many routes and sources.
        if warning not in self.warnings:
            self.warnings.append(warning)

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        """Give this key's place to the errors of code that does not know the document."""
        try:
            yield
        except LocatedError:
            raise
        except QraError as error:
            raise self.error(key, error.message) from None

    def _convert(self, node: Node, key: Key) -> Any:
        self.lines.setdefault(key, node.start_mark.line + 1)
        if not is_plain_data(node):
            raise self.error(
                key, "the tag {tag} cannot be read: a study holds only data. Remove its tag.", tag=node.tag
            )
        if isinstance(node, SequenceNode):
            self._check_commas(node, key)
            return [self._convert(item, (*key, index)) for index, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            mapping, self.starts[key] = {}, node.start_mark.index
            for name, (line, value) in self._entries(node, key).items():
                self.lines[(*key, name)] = line
                mapping[name] = self._convert(value, (*key, name))
            return mapping
        if (text := self._text(node)) != node.value:
            return text
        kind = str(node.tag).rpartition(":")[2]
        if kind in ("str", "timestamp", "value") or re.fullmatch(r"0\d+", node.value):
            return node.value  # a code such as 0033 must keep its zeros
        try:
            value = self._yaml.constructor.construct_object(node)
            if isinstance(value, int):
                float(value)  # a whole number may be too large for any arithmetic
        except (YAMLError, ValueError, LookupError, OverflowError):
            raise self.error(
                key, "'{value}' cannot be read. Remove its tag, or quote it.", value=node.value[:60]
            ) from None
        if kind in ("null", "bool") and node.value:
            self.hints[key] = Message("If {value} is a name, put it in quotes.", value=node.value)
        return _Written(value, node.value) if isinstance(value, float) else value

    def _text(self, node: Node) -> str:
        try:
            return unquoted(node)
        except QraError as error:
            raise self._error_at(node, error.message) from None

    def _error_at(self, node: Node, message: Message) -> LocatedError:
        return LocatedError(located(at_line(self.path, node.start_mark.line + 1), message))

    def _check_commas(self, node: SequenceNode, key: Key) -> None:
        if joined := split_decimal(node):
            self.hints[key] = Message(
                "{joined} is read as two numbers. Write decimals with a point, and no thousands mark.",
                joined=joined,
            )
            is_pair = len(node.value) == 2 and key and (key[-1] in _PAIRS or isinstance(key[-1], int))
            if not is_pair:
                self.warn(key, "{hint} If two are meant, put a space after the comma.", hint=self.hints[key])

    def _entries(self, node: Node, key: Key) -> dict[str, tuple[int, Node]]:
        """Name to (line, value) for a mapping, with `<<` merged in. Names are always text."""
        if not isinstance(node, MappingNode):
            raise self.error(key, "'<<' must be followed by the alias of another mapping.")
        own: dict[str, tuple[int, Node]] = {}
        for name, value in node.value:
            line = name.start_mark.line + 1
            if not isinstance(name, ScalarNode):
                raise self._error_at(name, Message("a key must be a name. Remove its brackets."))
            if (text := self._text(name)) in own:
                self.lines[(*key, text)] = line
                first = own[text][0]
                raise self.error(
                    (*key, text), "duplicate key, already on line {first}. Keep only one.", first=first
                )
            own[text] = (line, value)
        if "<<" in own:
            merged = own.pop("<<")[1]
            for parent in merged.value if isinstance(merged, SequenceNode) else [merged]:
                own = self._entries(parent, key) | own
        return own


@cache
def shipped(name: str) -> Document:
    """A file of `data/`. It is shared, so nothing may change it."""
    return Document(bundled("data") / name)


def as_document(study: Path | Document) -> Document:
    return study if isinstance(study, Document) else Document(study)


@dataclass(frozen=True)
class InputLocation:
    """Where something was written. It lets later code name the right line of the right file."""

    document: Document
    key: Key = ()

    def __truediv__(self, part: str | int) -> "InputLocation":
        return InputLocation(self.document, (*self.key, part))

    def error(self, template: str, /, **fields: Any) -> LocatedError:
        return self.document.error(self.key, template, **fields)

    def warn(self, template: str, /, **fields: Any) -> None:
        self.document.warn(self.key, template, **fields)

    def located(self) -> AbstractContextManager[None]:
        return self.document.at(*self.key)
