"""Finding the template that a finished text was made from, and filling its translation."""

import string
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

# A text that takes more than this to recognise is left as it is. Names can hold anything.
MAX_STEPS, DEEPEST = 20_000, 60


class Field(NamedTuple):
    name: str
    kind: str  # empty for a name
    then: str  # the fixed words that follow it


@dataclass(frozen=True)
class Template:
    opening: str
    fields: tuple[Field, ...]
    translation: str

    @classmethod
    def of(cls, original: str, translation: str) -> "Template":
        words, fields = [""], []
        for literal, name, kind, _ in string.Formatter().parse(original):
            words[-1] += literal
            if name is not None:
                fields.append((name, kind or ""))
                words.append("")
        return cls(
            words[0],
            tuple(Field(*one, then) for one, then in zip(fields, words[1:], strict=True)),
            translation,
        )

    @property
    def words(self) -> list[str]:
        return [self.opening, *(field.then for field in self.fields)]

    def may_fit(self, text: str) -> bool:
        return (
            text.startswith(self.opening)
            and text.endswith(self.fields[-1].then)
            and all(field.then in text for field in self.fields)
        )


class _Table:
    """The templates of one kind, by their first word. Those with the most fixed words come first."""

    def __init__(self, entries: Mapping[str, str]) -> None:
        templates = [Template.of(*entry) for entry in entries.items()]
        self.exact = {one.opening: one.translation.format() for one in templates if not one.fields}
        templates = sorted((one for one in templates if one.fields), key=lambda one: -len("".join(one.words)))
        firsts = [one.opening.partition(" ")[0] if " " in one.opening else None for one in templates]
        self._index = {
            word: [one for one, first in zip(templates, firsts, strict=True) if first in (word, None)]
            for word in {*firsts, None}
        }

    def candidates(self, text: str) -> Iterator[Template]:
        templates = self._index.get(text.partition(" ")[0], self._index[None])
        return (one for one in templates if one.may_fit(text))


class Grammar:
    def __init__(
        self, tables: Mapping[str, Mapping[str, str]], plain: Mapping[str, Callable[[str], str | None]]
    ) -> None:
        self.tables, self.plain = {kind: _Table(entries) for kind, entries in tables.items()}, plain

    def translate(self, kind: str, text: str) -> str | None:
        """None unless the whole text is of this kind."""
        try:
            return _Search(self).translate(kind, text, 0)
        except _TooHardError:
            return None


class _TooHardError(Exception):
    pass


class _Search:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar, self._steps = grammar, 0
        self._known: dict[tuple[str, str], str | None] = {}

    def translate(self, kind: str, text: str, depth: int) -> str | None:
        if not kind:
            return text or None
        if kind in self._grammar.plain:
            return self._grammar.plain[kind](text)
        table = self._grammar.tables[kind]
        if text in table.exact:
            return table.exact[text]
        if (kind, text) not in self._known:
            self._known[kind, text] = None
            for template in table.candidates(text):
                values = self._fill(template.fields, text[len(template.opening) :], depth + 1)
                if values is not None:
                    self._known[kind, text] = template.translation.format_map(values)
                    break
        return self._known[kind, text]

    def _fill(self, fields: tuple[Field, ...], text: str, depth: int) -> dict[str, str] | None:
        """The translation of each field, with the earlier ones as short as they can be."""
        field, later = fields[0], fields[1:]
        for end in _ends(field, text, is_last=not later):
            self._steps += 1
            if self._steps > MAX_STEPS or depth > DEEPEST:
                raise _TooHardError
            if (value := self.translate(field.kind, text[:end], depth)) is not None:
                others = self._fill(later, text[end + len(field.then) :], depth) if later else {}
                if others is not None:
                    return {field.name: value} | others
        return None


def _ends(field: Field, text: str, is_last: bool) -> Iterator[int]:
    if is_last:
        # A closing name must not swallow the rest of some other sentence that starts alike.
        swallows = not field.kind and not field.then and text.endswith(".")
        if text.endswith(field.then) and not swallows:
            yield len(text) - len(field.then)
        return
    end = -1
    while (end := text.find(field.then, end + 1)) >= 0:
        yield end
