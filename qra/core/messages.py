"""Texts for the user that keep their template and fields, so that they can be shown in any language."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol, Self, TypeVar, cast

Data = TypeVar("Data")
MAX_LISTED = 12


class Message(str):
    """An English text that remembers how it was made.

    `Message("Nobody of {layer} is within reach.", layer=name)` is equal to the English sentence, and
    `qra.core.language.translated` gives it in the reader's language. A field that is itself a message, or
    a `QraError`, is translated too. Any other text, such as a user's name or a path, stays as it is.

    `+` and `join` keep the parts. An f-string, `str` and the methods of `str` give plain English. A
    template with no fields is taken as it is, so only one with fields doubles its literal braces.
    """

    template: str
    fields: Mapping[str, Any]
    context: str | None = None  # gettext's, which tells apart two meanings of one word

    def __new__(cls, template: str, /, **fields: Any) -> Self:
        if isinstance(template, cls) and not fields:
            return template
        message = super().__new__(cls, template.format_map(fields) if fields else template)
        message.template, message.fields = template, fields
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (type(self), str(self)), vars(self)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __add__(self, other: str) -> "Message":
        return join("", (self, other))

    def __radd__(self, other: str) -> "Message":
        return join("", (other, self))


class Term(Message):
    """A word that is also a key of a study or of summary.json, such as a status or a mode.

    Never make one of a user's name, which may happen to be the same word.
    """

    def __new__(cls, key: str, context: str = "term", /) -> Self:
        term = super().__new__(cls, str(key))
        term.context = context
        return term


class Warn(Protocol):
    """What takes a warning: its template and fields, or a message."""

    def __call__(self, template: str, /, **fields: Any) -> None: ...


def warn_into(warnings: list[str]) -> Warn:
    return lambda template, /, **fields: warnings.append(Message(template, **fields))


def located(place: object, template: str, /, **fields: Any) -> Message:
    """A message that opens with its file, line or key."""
    return Message("{name}: {text}", name=place, text=Message(template, **fields))


def join(separator: str, parts: Iterable[object]) -> Message:
    """As `str.join`, but the parts stay messages. The separator may be a message too."""
    fields = {f"part_{index}": part for index, part in enumerate(parts)}
    return Message("{separator}".join(f"{{{name}}}" for name in fields), separator=separator, **fields)


def listing(names: Iterable[object], most: int = MAX_LISTED) -> Message:
    """Names for a message, with a count of those left out."""
    texts = [name if isinstance(name, str) else str(name) for name in names]
    if len(texts) > most:
        return Message("{names} and {count} more", names=join(", ", texts[:most]), count=len(texts) - most)
    return join(", ", texts) or Message("none")


def in_english(value: Data) -> Data:
    """A copy of nested lists and dictionaries with a plain `str` for each message, for the public API."""
    if isinstance(value, dict):
        return cast(Data, {in_english(key): in_english(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return cast(Data, (list if isinstance(value, list) else tuple)(map(in_english, value)))
    return cast(Data, str(value)) if isinstance(value, Message) else value
