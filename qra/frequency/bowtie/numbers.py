"""The numbers of a bow-tie's variables in one setting, as arrays of (places or 1, periods or 1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.core.messages import listing
from qra.frequency.bowtie.barriers import credit
from qra.frequency.bowtie.event_tree import ROUNDING, complete_probabilities
from qra.frequency.bowtie.exposure import HOURS_PER_YEAR, Setting, events_per_year, is_along
from qra.frequency.bowtie.model import Fork
from qra.frequency.bowtie.scenarios import Scenarios, choice_variable, link_variable, under_way_variable
from qra.frequency.bowtie.values import Places, attribute_names, quoted

PERIOD_LASTS_H = 12.0  # a day or a night (our assumption)


@dataclass(frozen=True, eq=False)
class Numbers:
    shape: tuple[int, int]
    period_shares: Floats
    events_per_year: dict[str, Floats]  # of each cause alone, and of each common cause of causes
    duration_h: dict[str, Floats]
    probabilities: dict[str, Floats]  # of the independent variables
    # The rest is for the record.
    whole: dict[str, Floats]  # each part's number before common causes are split off, and each group's β
    rates: dict[str, Floats]  # of each cause, in its own unit
    branches: dict[Fork, list[Floats]]
    present: dict[str, Booleans]
    remarks: dict[str, list[str]]


def resolve_numbers(scenarios: Scenarios, setting: Setting) -> Numbers:
    bowtie, places = scenarios.bowtie, setting.places
    rates = {name: places.resolve(cause.rate) for name, cause in bowtie.causes.items()}
    counts = events_per_year(bowtie, rates, setting)
    durations = {
        name: places.resolve(cause.duration_h)
        for name, cause in bowtie.causes.items()
        if cause.duration_h is not None
    }
    chances = {name: places.resolve(condition.probability) for name, condition in bowtie.conditions.items()}
    present, remarks = {}, {}
    for name, barrier in bowtie.barriers.items():
        chances[name], present[name], remarks[name] = credit(barrier, places)
    whole = counts | chances
    chances |= {link_variable(name): np.ones((1, 1)) for name in chances}
    for condition in bowtie.conditions.values():
        chances |= {name: np.full((1, 1), value) for name, value in condition.tree_probabilities.items()}
    for name, group in bowtie.common_causes.items():
        whole[name], members = places.resolve(group.beta), group.members
        values = counts if name in scenarios.causes else chances
        given = [values[member] for member in members]
        values[name], own = split_common_cause(whole[name], given, values is chances)
        if raised := [member for member in members if (values[name] > whole[member] * (1 + 1e-9)).any()]:
            (group.origin / "members").warn(
                "{names} is so much rarer than the others that their common cause alone exceeds its value, "
                "and takes its place. Leave it out of the group if it does not share that cause.",
                names=listing(map(quoted, raised)),
            )
        values |= dict(zip(members, own, strict=True))
        if all(member in durations for member in members):
            durations[name] = reduce(np.maximum, [durations[member] for member in members])
    for name, cause in bowtie.causes.items():
        # What is spread along a route takes up no share of the time at any one place.
        lasting: Floats = np.zeros((1, 1))
        if name in durations and not (setting.along is not None and is_along(cause)):
            lasting = lasting_per_year(whole[name], setting.period_shares, durations[name])
        chances[under_way_variable(name)] = np.minimum(1, lasting * durations.get(name, 0) / HOURS_PER_YEAR)
    branches = {}
    for index, fork in enumerate(bowtie.forks):
        if fork.form == "branches":
            branches[fork] = _branch_probabilities(fork, places)
            for rank, chance in enumerate(successive_choices(branches[fork])):
                chances[choice_variable(index, rank)] = chance
    shape = (len(places.attributes.table), len(setting.period_shares))
    return Numbers(
        shape, setting.period_shares, counts, durations, chances, whole, rates, branches, present, remarks
    )


def split_common_cause(
    beta: Floats, members: Sequence[Floats], probabilities: bool
) -> tuple[Floats, list[Floats]]:
    """How often all fail together, and each alone, so that every member keeps its own value.

    The first is β times the second highest, so a further member never lowers it. A barrier that is
    absent, or has no credit, does not count in that.
    """
    ranked = np.sort(
        np.broadcast_arrays(*(member * (member < 1) if probabilities else member for member in members)),
        axis=0,
    )
    common = beta * ranked[-2]
    return common, [
        np.maximum(0, member - common) / (1 - common if probabilities else 1) for member in members
    ]


def rate_in_period(events_per_year: Floats, period_shares: Floats) -> Floats:
    """The frequency while a period lasts, from the events of a year that fall in it."""
    return events_per_year / np.where(period_shares > 0, period_shares, np.inf)


def lasting_per_year(events_per_year: Floats, period_shares: Floats, duration_h: Floats) -> Floats:
    """The frequency that sets a cause's share of each period. A long event runs on into quieter periods."""
    own, yearly = rate_in_period(events_per_year, period_shares), events_per_year.sum(1, keepdims=True)
    return own + np.minimum(1, duration_h / PERIOD_LASTS_H) * np.maximum(0, yearly - own)


def successive_choices(probabilities: Sequence[Floats]) -> list[Floats]:
    """For all branches but the last: the chance of taking it, given that no earlier one was taken."""
    choices, remaining = [], probabilities[-1]
    for probability in reversed(probabilities[:-1]):
        remaining = remaining + probability
        choices.append(np.where(remaining > 0, probability / np.where(remaining > 0, remaining, 1), 0.0))
    return choices[::-1]


def _branch_probabilities(fork: Fork, places: Places) -> list[Floats]:
    given = [None if value is None else places.resolve(value) for value in fork.probabilities]
    total = sum((share for share in given if share is not None), np.zeros((1, 1)))
    wrong = (total > 1 + ROUNDING) | ((total < 1 - ROUNDING) & (None not in fork.probabilities))
    if wrong.any():
        first = [None if part is None else np.broadcast_to(part, total.shape)[wrong][0] for part in given]
        try:
            complete_probabilities(first)
        except QraError as error:
            place = places.describe(
                wrong, [by for value in fork.probabilities for by in attribute_names(value)]
            )
            raise (fork.origin / "branches").error("{place}, {error}", place=place, error=error) from None
    return [np.maximum(0, 1 - total) if share is None else share for share in given]
