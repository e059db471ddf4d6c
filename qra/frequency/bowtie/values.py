"""Numbers that may vary with a place's attributes or with the period."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.errors import nearest, suggestion
from qra.core.messages import Message, join, listing
from qra.frequency.bowtie.distributions import Draws, UncertainNumber
from qra.io.document import InputLocation
from qra.io.tables.attributes import Attributes, as_stored

PERIOD = "period"
EVERYWHERE = np.ones((1, 1), bool)
_DEFAULT_HOLDS = Message("the default holds")


@dataclass(frozen=True)
class Range:
    """The numbers that a key allows."""

    words: Message
    least: float = 0.0
    most: float = 1e12
    whole: bool = False

    def refuses(self, numbers: Floats) -> Booleans:
        return (numbers < self.least) | (numbers > self.most) | (self.whole & (numbers % 1 > 0))


@dataclass(frozen=True, eq=False)
class Lookup:
    """A value chosen by an attribute: from `values`, from `steps`, or else the attribute itself."""

    origin: InputLocation
    by: str
    allowed: Range
    values: Mapping[str, "Value"] | None = None
    steps: Sequence[tuple[float, "Value"]] | None = None  # rising; each holds from its number up
    default: "Value | None" = None

    @property
    def choices(self) -> list["Value"]:
        return [*(self.values or {}).values(), *(value for _, value in self.steps or ())]


Value = float | Lookup


def quoted(name: str) -> Message:
    """A name as it is typed, in the language's quotation marks."""
    return Message("'{name}'", name=str(name))


def lookups_in(value: Value | None) -> Iterator[Lookup]:
    if isinstance(value, Lookup):
        yield value
        for inner in (*value.choices, value.default):
            yield from lookups_in(inner)


def attribute_names(value: Value | None) -> Iterator[str]:
    return (lookup.by for lookup in lookups_in(value))


class AttributeUse(NamedTuple):
    by: str
    labels: Sequence[object] | None  # None where the attribute is read as a number


def attribute_uses(value: Value | None) -> list[AttributeUse]:
    return [
        AttributeUse(lookup.by, None if lookup.values is None else list(lookup.values))
        for lookup in lookups_in(value)
    ]


class LookupMatches:
    """Remembers which lookups matched anywhere: one that never does is probably misspelt."""

    def __init__(self) -> None:
        self._found: set[InputLocation] = set()
        self._missed: dict[InputLocation, tuple[str, str, set[str]]] = {}

    def note(
        self, origin: InputLocation, found: bool, consequence: str, by: str, labels: Sequence[str]
    ) -> None:
        if found:
            self._found.add(origin)
        else:
            self._missed.setdefault(origin, (consequence, by, set()))[2].update(labels)

    def settle(self, origin: InputLocation) -> None:
        """Give no warning for this lookup, which has had one of its own."""
        self._found.add(origin)

    def warn(self) -> None:
        for origin, (consequence, by, labels) in self._missed.items():
            if origin not in self._found:
                reason = Message("nothing gives `{by}`", by=by)
                if labels - {""}:
                    reason = Message(
                        "{by} is only {labels}", by=by, labels=listing(map(quoted, sorted(labels)))
                    )
                origin.warn("{consequence}, since {reason}.", consequence=consequence, reason=reason)


@dataclass(frozen=True, eq=False)
class Places:
    """Rows of attributes. Results have the shape (rows or 1, periods or 1)."""

    name: str  # for messages
    attributes: Attributes
    periods: Sequence[str] | None = None  # without them, `period` is an attribute like any other
    optional: frozenset[str] = frozenset()  # typed for other places, so simply blank here
    cure: str = Message("Give it under `attributes`")
    lookup_matches: LookupMatches = field(default_factory=LookupMatches)
    default_words: str = Message("the default holds everywhere")
    draws: Draws | None = None  # with these, there is one place, and a row for each draw

    def resolve(self, value: Value, needed: Booleans = EVERYWHERE) -> Floats:
        """A value at each place. Where not `needed` it may be missing, and is then the least allowed."""
        if not isinstance(value, Lookup):
            return self.draws(value) if self.draws else np.full((1, 1), value)
        choices, own = value.choices, None
        if value.values is not None:
            choice = self._choose(value)
        else:
            numbers = self._numbers(value)
            if value.steps is None:
                own, choice = numbers, np.zeros(numbers.shape, int)
            else:
                choice = np.searchsorted([start for start, _ in value.steps], numbers, side="right") - 1
            choice[np.isnan(numbers)] = -1
        if value.default is None and (needed & (choice < 0)).any():
            raise self._no_value(value, needed & (choice < 0))
        if needed.any():
            found = bool((needed & (choice >= 0)).any())
            labels = [] if found else self._labels(value.by, needed)
            self.lookup_matches.note(value.origin, found, self.default_words, value.by, labels)
        # The default comes last, where an index of -1 finds it.
        choices = [*(choices or [0.0]), value.allowed.least if value.default is None else value.default]
        result = np.array([0.0 if isinstance(option, Lookup) else option for option in choices])[choice]
        for index, inner in enumerate(choices):
            chosen = choice % len(choices) == index if isinstance(inner, Lookup | UncertainNumber) else None
            if chosen is not None and (isinstance(inner, Lookup) or chosen.any()):
                result = np.where(chosen, self.resolve(inner, needed & chosen), result)
        if own is None:
            return result
        if (wrong := needed & value.allowed.refuses(own)).any():
            raise (value.origin / "by").error(
                "on {name}, {by} is {found}, where {allowed} is needed. Correct the column, or turn it "
                "into values with `from`.",
                name=self.name,
                by=value.by,
                found=listing(self._labels(value.by, wrong), 4),
                allowed=value.allowed.words,
            )
        return np.where(needed & (choice >= 0), own, np.where(choice >= 0, value.allowed.least, result))

    def matches(
        self, origin: InputLocation, where: Mapping[str, Sequence[object]], consequence: str
    ) -> Booleans:
        """The places that have one of the wanted labels for every attribute."""
        everywhere = EVERYWHERE
        for by, wanted in where.items():
            self._check_attribute(origin / by, by, consequence)
            codes, labels = self._coded(origin / by, by, wanted)
            stored = {as_stored(label, labels) for label in wanted}
            folded = {label.casefold() for label in stored}
            if alike := [label for label in labels if label.casefold() in folded and label not in stored]:
                (origin / by).warn(
                    "'{label}' does not match, since letter case counts. List it too.", label=alike[0]
                )
            here = np.array([label in stored for label in labels])[codes]
            self.lookup_matches.note(origin / by, bool(here.any()), consequence, by, labels)
            everywhere = everywhere & here
        return everywhere

    def describe(self, where: Booleans, attributes: Sequence[str]) -> str:
        """The first place of `where`, described by these attributes."""
        first = np.zeros_like(where)
        first.flat[where.argmax()] = True
        found = (
            Message("{by} is '{label}'", by=by, label=self._labels(by, first)[0])
            for by in dict.fromkeys(attributes)
        )
        return Message("on {name}, where {labels}", name=self.name, labels=join(Message(" and "), found))

    def _is_period(self, by: str) -> bool:
        return by == PERIOD and self.periods is not None

    def _lacks(self, by: str) -> bool:
        return not self._is_period(by) and by not in self.attributes.table.columns

    def _check_attribute(self, origin: InputLocation, by: str, consequence: str) -> None:
        if self._lacks(by) and by not in self.optional:
            known = [*map(str, self.attributes.table.columns), *self.optional, PERIOD]
            if (near := nearest(by, known, 0.85)) not in (None, by):
                raise origin.error(
                    "{name} has no attribute '{by}'. Did you mean '{near}'?", name=self.name, by=by, near=near
                )
            origin.warn(
                "{name} has no attribute '{by}', so {consequence} there. {cure}.",
                name=self.name,
                by=by,
                consequence=consequence,
                cure=self.cure,
            )
            self.lookup_matches.settle(
                origin if origin.key[-1] == by else InputLocation(origin.document, origin.key[:-1])
            )

    def _coded(
        self, origin: InputLocation | None, by: str, wanted: Sequence[object] = ()
    ) -> tuple[Integers, list[str]]:
        if self._is_period(by):
            periods = list(self.periods or ())
            for name in wanted:
                if origin and name not in periods:
                    cure = suggestion(name, periods)
                    raise origin.error("'{name}' is not among the `periods`. {cure}", name=name, cure=cure)
            return np.arange(len(periods))[None], periods
        if self._lacks(by):
            return np.zeros((1, 1), int), [""]
        codes, labels = self.attributes.coded(by)
        return codes[:, None], labels

    def _labels(self, by: str, where: Booleans) -> list[str]:
        codes, labels = self._coded(None, by)
        codes, where = np.broadcast_arrays(codes, where)
        return sorted({labels[code] for code in pd.unique(codes[where])})

    def _choose(self, lookup: Lookup) -> Integers:
        typed = list(lookup.values or ())
        if lookup.default is not None:
            self._check_attribute(lookup.origin / "by", lookup.by, _DEFAULT_HOLDS)
        codes, labels = self._coded(lookup.origin / "values", lookup.by, typed)
        table: dict[str, int] = {}
        for index, text in enumerate(typed):
            if (label := as_stored(text, labels)) in table:
                raise (lookup.origin / "values" / text).error(
                    "'{label}' is given twice. Keep only one.", label=label
                )
            table[label] = index
        unlisted = sorted(set(labels) - set(table) - {""})
        for label in sorted(set(table) - set(labels)):
            if lookup.default is not None and (near := nearest(label, unlisted, 0.78)):
                (lookup.origin / "values" / label).warn(
                    "no feature has this value, but '{near}' takes the default. Check the spelling.",
                    near=near,
                )
        return np.array([table.get(label, -1) for label in labels])[codes]

    def _numbers(self, lookup: Lookup) -> Floats:
        if self._is_period(lookup.by):
            raise lookup.origin.error("periods are names, not numbers. List them under `values`.")
        if lookup.default is not None:
            self._check_attribute(lookup.origin / "by", lookup.by, _DEFAULT_HOLDS)
        if self._lacks(lookup.by):
            return np.full((1, 1), np.nan)
        with (lookup.origin / "by").located():
            return self.attributes.amounts(lookup.by, signed=lookup.steps is not None)[:, None]

    def _no_value(self, lookup: Lookup, where: Booleans) -> Exception:
        if self._lacks(lookup.by):
            near = nearest(lookup.by, map(str, self.attributes.table.columns), 0.7)
            cure = Message("{cure}, or add a `default`.", cure=self.cure)
            if near:
                cure = Message("Did you mean '{near}'?", near=near)
            return (lookup.origin / "by").error(
                "{name} has no attribute '{by}'. {cure}", name=self.name, by=lookup.by, cure=cure
            )
        return lookup.origin.error(
            "there is no value where {by} is {labels}, on {name}. Add those, or a `default`.",
            by=lookup.by,
            labels=listing(map(quoted, self._labels(lookup.by, where))),
            name=self.name,
        )
