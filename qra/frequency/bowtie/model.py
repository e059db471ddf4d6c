"""A bow-tie as its author wrote it. Every part knows its origin, so that a fault can be located."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from qra.frequency.bowtie.distributions import Experience, UncertainNumber
from qra.frequency.bowtie.values import AttributeUse, Value, attribute_uses, lookups_in
from qra.frequency.logic.formula import Formula
from qra.io.document import InputLocation

NO_EFFECT = "no effect"  # not translated: a study types it
Kind = Literal["passive", "active", "human"]


@dataclass(frozen=True, eq=False)
class LibraryValue:
    """A number of the depot library, for the list of what a study rests on."""

    what: str
    value: Any
    source: str
    status: str
    data_set: str | None = None  # the library's source of a rate, where it was a choice


@dataclass(frozen=True)
class Share:
    """A generic cause's part in a generic event."""

    percent: tuple[float, float] | None  # lowest and highest, if known
    source: str
    uncertainty: str | None = None
    uncertainty_is_ours: bool = False
    among: int = 1  # the causes that have this share between them


@dataclass(frozen=True, eq=False)
class Counterpart:
    """The generic event that a central event is compared with."""

    title: str
    unit: str  # a key of exposure.EXPOSURE_OF
    levels: tuple[int, int]  # the x of its most and least frequent classes Fx
    record: LibraryValue
    shares: Mapping[str, Share]  # of each of its causes
    causes: Mapping[tuple[str, ...], Sequence[str]]  # generic causes, to the bow-tie's events that name them
    exposure: float | None  # in its unit; None to take that of the causes `exposed_as`
    exposed_as: Sequence[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    origin: InputLocation
    source: str | None = None
    status: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Event(Part):
    barriers: Sequence[str] = ()  # prevention barriers, in the order in which they are called on
    shipped: Sequence[LibraryValue] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Cause(Event):
    """An initiating event: it has a frequency."""

    unit: str  # a key of exposure.EXPOSURE_OF
    rate: Value
    exposure: Mapping[str, Value] = field(default_factory=dict)
    reference_hours_per_year: float | None = None  # the hours of use that the rate assumes
    duration_h: Value | None = None
    stated_as: Sequence[str | Experience] = ()  # the classes and records that its numbers came from
    left_out: str | None = None  # why it is shown and not counted


@dataclass(frozen=True, eq=False, kw_only=True)
class Condition(Event):
    """Something that holds or not when it matters: it has a probability."""

    probability: Value = 0.0
    tree: Formula = False  # an imported fault tree, which then stands in for the probability
    tree_probabilities: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Combination(Event):
    """A gate. With `when_works`, the one input is a barrier and not an event."""

    form: Literal["any", "all", "at_least", "when_works"]
    inputs: Sequence[str]
    least: int = 1


@dataclass(frozen=True, eq=False)
class Link:
    """A whole barrier, or one part of its chain."""

    origin: InputLocation
    kind: Kind
    form: Literal["failure_probability", "confidence_level", "reduction_factor"]
    value: Value


@dataclass(frozen=True, eq=False, kw_only=True)
class Barrier(Part):
    links: Sequence[Link]
    meets: frozenset[str]
    reinforced: frozenset[str] = frozenset()  # the features that raise its ceiling
    justification: str | None = None
    fails_with: Sequence[str] = ()
    where: Mapping[str, Sequence[object]] = field(default_factory=dict)
    sheet: Mapping[str, str | None] = field(default_factory=dict)  # its description, for a hazard study


@dataclass(frozen=True, eq=False, kw_only=True)
class CommonCause(Part):
    members: Sequence[str]
    beta: Value


@dataclass(frozen=True, eq=False)
class Fork:
    """A question of an event tree. An answer leads to a fork, to an effect, or to no effect (None)."""

    origin: InputLocation
    form: Literal["barrier", "if", "branches"]
    subject: str  # the barrier or condition; empty for branches
    answers: Mapping[str, "Consequence"]
    probabilities: Sequence[Value | None] = ()  # of branches; None takes the rest
    source: str | None = None
    status: str | None = None


Consequence = Fork | str | None


@dataclass(frozen=True, eq=False)
class Bowtie:
    name: str
    title: str
    origin: InputLocation
    events: Mapping[str, Event]
    barriers: Mapping[str, Barrier]
    common_causes: Mapping[str, CommonCause]
    consequences: Mapping[str, Consequence]  # of each central event
    exposure: Mapping[str, Value] = field(default_factory=dict)
    convention: Literal["ineris", "apr"] = "ineris"
    counterparts: Mapping[str, Counterpart] = field(default_factory=dict)  # by central event
    left_out: Mapping[str, str] = field(default_factory=dict)  # the reason for each cause that is left out

    @property
    def shipped(self) -> list[LibraryValue]:
        """The numbers of the depot library that enter its frequencies."""
        return [record for event in self.events.values() for record in event.shipped]

    @property
    def causes(self) -> dict[str, Cause]:
        return {name: event for name, event in self.events.items() if isinstance(event, Cause)}

    @property
    def conditions(self) -> dict[str, Condition]:
        return {name: event for name, event in self.events.items() if isinstance(event, Condition)}

    @property
    def forks(self) -> list[Fork]:
        return all_forks(list(self.consequences.values()))

    @property
    def uses(self) -> list[AttributeUse]:
        """Each way in which it depends on an attribute."""
        wheres = [
            AttributeUse(by, wanted)
            for barrier in self.barriers.values()
            for by, wanted in barrier.where.items()
        ]
        return wheres + [use for value in self._values() for use in attribute_uses(value)]

    @property
    def attributes(self) -> set[str]:
        return {use.by for use in self.uses}

    @property
    def is_uncertain(self) -> bool:
        inner = (
            choice
            for value in self._values()
            for lookup in lookups_in(value)
            for choice in (*lookup.choices, lookup.default)
        )
        return any(isinstance(value, UncertainNumber) for value in (*self._values(), *inner))

    def _values(self) -> Iterator[Value | None]:
        yield from self.exposure.values()
        for cause in self.causes.values():
            yield from (cause.rate, cause.duration_h, *cause.exposure.values())
        yield from (condition.probability for condition in self.conditions.values())
        yield from (link.value for barrier in self.barriers.values() for link in barrier.links)
        yield from (group.beta for group in self.common_causes.values())
        yield from (value for fork in self.forks for value in fork.probabilities)


def all_forks(consequences: Sequence[Consequence]) -> list[Fork]:
    """Each fork once, though transfers may lead to it many times."""
    found: dict[Fork, None] = {}
    waiting = list(reversed(consequences))
    while waiting:
        if isinstance(fork := waiting.pop(), Fork) and fork not in found:
            found[fork] = None
            waiting += reversed(list(fork.answers.values()))
    return list(found)
