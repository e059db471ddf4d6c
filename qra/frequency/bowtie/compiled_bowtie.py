"""A bow-tie compiled once, and applied to any number of routes and sources."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message, Term, listing
from qra.frequency.bowtie.exposure import HOURS_PER_YEAR, Setting, is_along, is_in_use_only
from qra.frequency.bowtie.model import Bowtie, Cause
from qra.frequency.bowtie.numbers import Numbers, rate_in_period, resolve_numbers
from qra.frequency.bowtie.quantify import Quantifier
from qra.frequency.bowtie.scenarios import Scenarios, Trigger
from qra.frequency.bowtie.values import quoted
from qra.io.document import InputLocation

RANGE_OF_AND = 0.01  # max f × max d; INERIS report DRA-18-171229-00933A, section 6.1.4


class CompiledBowtie:
    def __init__(self, bowtie: Bowtie) -> None:
        self.bowtie = bowtie
        self.scenarios = scenarios = Scenarios(bowtie)
        self.effects = tuple(scenarios.outcomes)
        # What is reported in full: the central events, then the outcomes.
        self.results = [
            *(scenarios.events[name] for name in bowtie.consequences),
            *scenarios.outcomes.values(),
        ]
        self.timed_events = [name for name in bowtie.events if name in scenarios.structure.frequencies]
        self.of_events = Quantifier.of(scenarios, [scenarios.events[name] for name in self.timed_events])
        self.of_outcomes = Quantifier.of(scenarios, list(scenarios.outcomes.values()))
        triggers = dict.fromkeys(self.of_events.triggers + self.of_outcomes.triggers)
        self._coincidences = [trigger for trigger in triggers if len(trigger) > 1]
        for trigger in self._coincidences:
            self._check_coincidence(trigger)
        possible = {self.effects[target] for target, *_ in self.of_outcomes.terms}
        for path in scenarios.paths:
            if path.effect and path.effect not in possible and path.steps:
                (path.steps[-1].fork.origin / path.steps[-1].answer).warn(
                    "'{effect}' can never happen, since its path needs something both to hold and not to. "
                    "Give separate things separate names.",
                    effect=path.effect,
                )

    @cached_property
    def of_results(self) -> Quantifier:
        return Quantifier.of(self.scenarios, self.results)

    @cached_property
    def of_paths(self) -> Quantifier:
        return Quantifier.of(self.scenarios, [path.formula for path in self.scenarios.paths])

    def numbers(self, setting: Setting) -> Numbers:
        numbers = resolve_numbers(self.scenarios, setting)
        if setting.along is not None:
            self._check_along(setting.places.name)
        if self.bowtie.convention == "ineris":
            self._warn_of_long_coincidences(numbers)
        return numbers

    def causes_of(self, trigger: Trigger) -> list[Cause]:
        """A cause for each part of the trigger. A common cause gives its first member, for their unit."""
        return [self.bowtie.causes[self.scenarios.causes[name][0]] for name in sorted(trigger)]

    def _origin(self, trigger: Trigger) -> InputLocation:
        return self.bowtie.events[self.scenarios.triggers[trigger]].origin

    def _check_coincidence(self, trigger: Trigger) -> None:
        origin, names = self._origin(trigger), _quoted(trigger)
        causes = self.causes_of(trigger)
        if self.bowtie.convention == "apr":
            origin.warn(
                "by the APR convention, this gate multiplies yearly frequencies. That is the chance that "
                "they fall in the same year, not at the same time. Give durations for a true frequency."
            )
            return
        if sum(cause.unit == "per_accident" for cause in causes) > 1:
            raise origin.error(
                "{names} are separate accidents, so they never coincide. Keep one as a cause, and make the "
                "others conditions, with their probability in such an accident.",
                names=names,
            )
        members = [member for name in sorted(trigger) for member in self.scenarios.causes[name]]
        if untimed := [member for member in members if self.bowtie.causes[member].duration_h is None]:
            raise origin.error(
                "this needs {names} at the same time, and frequencies cannot be multiplied: the product is "
                "per year squared, and ignores how long each lasts. Give `duration_h` to {untimed}, or make "
                "all but one of them conditions, with a probability.",
                names=names,
                untimed=_quoted(frozenset(untimed)),
            )
        if sum(map(is_in_use_only, causes)) > 1:
            origin.warn(
                "this gate takes its causes as spread independently over the year, though several occur only "
                "in use. If they share the same hours of use, the result is too low: make all but one "
                "conditions, with their probability during use."
            )

    def _check_along(self, route: str) -> None:
        """A frequency per kilometre needs exactly one cause that grows with length."""
        for trigger in self.of_results.triggers:
            count = sum(map(is_along, self.causes_of(trigger)))
            if count == 0:
                raise self._origin(trigger).error(
                    "the frequency of {names} has no place along {route}. Give it `per_accident`, "
                    "`per_vehicle_km` or `per_km_year`, with no exposure of its own. What happens at one "
                    "place is an installation.",
                    names=_quoted(trigger),
                    route=route,
                )
            if count > 1:
                raise self._origin(trigger).error(
                    "{names} are each spread along {route}, so they do not meet at one place. Keep one as a "
                    "cause, and make the others conditions.",
                    names=_quoted(trigger),
                    route=route,
                )

    def _warn_of_long_coincidences(self, numbers: Numbers) -> None:
        worst: dict[InputLocation, tuple[float, Trigger]] = {}
        for trigger in self._coincidences:
            rates = (rate_in_period(numbers.events_per_year[name], numbers.period_shares) for name in trigger)
            longest_h = reduce(np.maximum, (numbers.duration_h[name] for name in trigger))
            product = float((reduce(np.maximum, rates) * longest_h).max()) / HOURS_PER_YEAR
            if product > worst.get(self._origin(trigger), (RANGE_OF_AND * (1 + 1e-9),))[0]:
                worst[self._origin(trigger)] = (product, trigger)
        for origin, (product, trigger) in worst.items():
            origin.warn(
                "for {names}, the highest frequency times the longest duration is {product:.3g}, and the "
                "formula for coincidences holds up to {limit}. Its result may be too high. Make a "
                "lasting event a condition, with its share of the time.",
                names=_quoted(trigger),
                product=product,
                limit=RANGE_OF_AND,
            )


@dataclass(frozen=True, eq=False)
class Case:
    """A bow-tie in one setting."""

    compiled: CompiledBowtie
    numbers: Numbers
    weights: Floats  # of each place: its kilometres on a route, and otherwise 1
    used_by: str | None = None  # the route or installation
    detail: str | None = None  # the cargo, the sources, or the attributes that were set
    unit: str = Term("per year")
    on_route: bool = False

    def frequencies(self) -> dict[str, Floats]:
        """The yearly frequency of each effect, by place and period. On a route it is per kilometre."""
        return dict(
            zip(self.compiled.effects, self.compiled.of_outcomes.frequencies(self.numbers), strict=True)
        )


def _quoted(names: Trigger) -> str:
    *others, last = map(quoted, sorted(names))
    return Message("{names} and {last}", names=listing(others), last=last) if others else last
