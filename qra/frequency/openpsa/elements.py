"""XML elements that know their file and line, read without trusting the file."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from qra.core.errors import QraError
from qra.core.messages import Message, join, located
from qra.io.inputs import require_file
from qra.io.text import read_text

Value = TypeVar("Value")
MAX_MODEL_MB = 100.0
MAX_ELEMENTS = 3_000_000
_DECLARED = re.compile(rb"""<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)["']""")
_UNMARKED = {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}
# What a model can define and refer to, as a sentence names it.
KIND_WORDS = {
    "event": Message("the event"),
    "gate": Message("the gate"),
    "basic-event": Message("the basic event"),
    "house-event": Message("the house event"),
    "parameter": Message("the parameter"),
    "event-tree": Message("the event tree"),
    "functional-event": Message("the functional event"),
    "sequence": Message("the sequence"),
    "branch": Message("the branch"),
    "rule": Message("the rule"),
}


@dataclass(eq=False, repr=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    path: Path
    line: int
    children: list["Element"] = field(default_factory=list)
    scope: str = ""  # the fault tree and components around it, joined by dots

    @property
    def name(self) -> str:
        return self.attributes["name"]

    @property
    def place(self) -> Message:
        return _place(self.path, self.line)

    def error(self, template: str, /, **fields: Any) -> QraError:
        return QraError(located(self.place, template, **fields))

    def descendants(self) -> Iterator["Element"]:
        """This element and all those within it, in the order of the file."""
        waiting = [self]
        while waiting:
            yield (element := waiting.pop())
            waiting.extend(reversed(element.children))


def _place(path: Path, line: int) -> Message:
    return Message("{path}, line {line}", path=path, line=line)


def evaluate(
    root: Element,
    find_inputs: Callable[[Element], Sequence[Element]],
    combine: Callable[[Element, list[Value]], Value],
    known: dict[Element, Value],
) -> Value:
    """An element's value from those of its inputs, each found once. Refuses cycles, and does not recurse."""
    trail: dict[Element, Sequence[Element]] = {}  # from the root down to the element in hand
    waiting = [(root, False)]
    while waiting:
        element, opened = waiting.pop()
        if opened:
            known[element] = combine(element, [known[child] for child in trail.pop(element)])
        elif element in trail:
            raise _cycle([*trail][[*trail].index(element) :])
        elif element not in known:
            trail[element] = find_inputs(element)
            waiting.append((element, True))
            waiting.extend((child, False) for child in reversed(trail[element]))
    return known[root]


def _cycle(loop: list[Element]) -> QraError:
    definitions = [element for element in loop if element.tag.startswith("define-")]
    names = [element.name for element in [*definitions, definitions[0]]]
    if len(names) > 12:
        names[6:-5] = [Message("({count} more)", count=len(names) - 11)]
    return loop[-1].error(
        "{kind} '{name}' depends on itself, in the cycle {cycle}. Remove one of these references.",
        kind=KIND_WORDS[definitions[0].tag.removeprefix("define-")],
        name=names[0],
        cycle=join(" -> ", names),
    )


def read_elements(path: Path) -> Element:
    """The file's outermost element."""
    builder = _Builder(path)
    try:
        builder.parser.feed(_decoded(path))
        builder.parser.close()
    except DefusedXmlException:  # a second guard: the document type that declares them is refused first
        raise builder.document_type_error() from None
    except ParseError as error:
        raise builder.error(
            error.position[0],
            "this is not well-formed XML ({reason}). Correct it, or export the model again.",
            reason=str(error).rpartition(": line")[0],
        ) from None
    return builder.open[0].children[0]


def _decoded(path: Path) -> str:
    """Editors change a file's encoding and leave its declaration, so valid UTF-8 and marks come first."""
    require_file(path, MAX_MODEL_MB, Message("Split the model into several files."))
    with suppress(OSError, UnicodeError, LookupError):  # `read_text` finds another way, or says what is wrong
        content = path.read_bytes()
        if content[:2] in _UNMARKED:
            return content.decode(_UNMARKED[content[:2]])
        with suppress(UnicodeError):
            return content.decode("utf-8-sig")
        if declared := _DECLARED.match(content):
            encoding = codecs.lookup(declared[1].decode()).name
            if not encoding.startswith("utf"):
                return content.decode(encoding)
        text = content.decode("utf-8", errors="replace")
        if b"\0" not in content and not text.replace("\ufffd", "").isascii():
            place = _place(path, text.partition("\ufffd")[0].count("\n") + 1)
            raise QraError(located(place, "a character is not UTF-8, unlike the others. Retype it."))
    return read_text(path)


class _Builder:
    """Builds the elements from the parser's events."""

    def __init__(self, path: Path) -> None:
        self.path, self._count = path, 0
        self.open = [Element("", {}, path, 0)]
        self.parser = DefusedXMLParser(target=self)
        self._expat = self.parser.parser
        self._expat.StartDoctypeDeclHandler = self._document_type
        self._expat.buffer_text = False  # so that stray text is reported at its own line

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if self._count > MAX_ELEMENTS:
            raise QraError(
                "{path} is over the limit of {limit:,} elements. Split the model.",
                path=self.path,
                limit=MAX_ELEMENTS,
            )
        trimmed = {key: value.strip() for key, value in attributes.items()}
        element = Element(tag, trimmed, self.path, self._expat.CurrentLineNumber)
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, tag: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        if text.strip() and self.open[-1].tag != "label":
            raise self.error(
                self._expat.CurrentLineNumber,
                "the text '{text}' has no meaning in <{tag}>. Put it in an attribute, a <label> or a "
                "comment.",
                text=text.strip()[:40],
                tag=self.open[-1].tag,
            )

    def _document_type(self, name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if system or public or has_subset:
            raise self.document_type_error()

    def document_type_error(self) -> QraError:
        return self.error(
            self._expat.CurrentLineNumber,
            "a DOCTYPE with entities or a DTD is refused, since it can read other files or fill the memory. "
            "Remove it, and write entities out.",
        )

    def error(self, line: int, template: str, /, **fields: Any) -> QraError:
        return QraError(located(_place(self.path, line), template, **fields))
