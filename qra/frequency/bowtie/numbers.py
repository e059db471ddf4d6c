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
from qra.frequency.bowtie.scenarios import Scenarios, choice_of, link_of, under_way_of
from qra.frequency.bowtie.values import Places, attributes_of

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
    chances = {name: places.resolve(one.probability) for name, one in bowtie.conditions.items()}
    present, remarks = {}, {}
    for name, barrier in bowtie.barriers.items():
        chances[name], present[name], remarks[name] = credit(barrier, places)
    whole = counts | chances
    chances |= {link_of(name): np.ones((1, 1)) for name in chances}
    for condition in bowtie.conditions.values():
        chances |= {name: np.full((1, 1), value) for name, value in condition.tree_probabilities.items()}
    for name, group in bowtie.common_causes.items():
        whole[name], members = places.resolve(group.beta), group.members
        values = counts if name in scenarios.causes else chances
        values[name], own = split_common_cause(
            whole[name], [values[one] for one in members], values is chances
        )
        if raised := [one for one in members if (values[name] > whole[one] * (1 + 1e-9)).any()]:
            (group.origin / "members").warn(
                "{names} is so much rarer than the others that their common cause alone exceeds its value, "
                "and takes its place. Leave it out of the group if it does not share that cause.",
                names=listing(map(repr, raised)),
            )
        values |= dict(zip(members, own, strict=True))
        if all(one in durations for one in members):
            durations[name] = reduce(np.maximum, [durations[one] for one in members])
    for name, cause in bowtie.causes.items():
        # What is spread along a route takes up no share of the time at any one place.
        timed = name in durations and not (setting.along is not None and is_along(cause))
        lasting = (
            lasting_per_year(whole[name], setting.period_shares, durations[name])
            if timed
            else np.zeros((1, 1))
        )
        chances[under_way_of(name)] = np.minimum(1, lasting * durations.get(name, 0) / HOURS_PER_YEAR)
    branches = {}
    for index, fork in enumerate(bowtie.forks):
        if fork.form == "branches":
            branches[fork] = _branch_probabilities(fork, places)
            for rank, chance in enumerate(successive_choices(branches[fork])):
                chances[choice_of(index, rank)] = chance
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
        np.broadcast_arrays(*(one * (one < 1) if probabilities else one for one in members)), axis=0
    )
    common = beta * ranked[-2]
    return common, [np.maximum(0, one - common) / (1 - common if probabilities else 1) for one in members]


def rate_in_period(events_per_year: Floats, period_shares: Floats) -> Floats:
    """The frequency while a period lasts, from the events of a year that fall in it."""
    return events_per_year / np.where(period_shares > 0, period_shares, np.inf)


def lasting_per_year(events_per_year: Floats, period_shares: Floats, duration_h: Floats) -> Floats:
    """The frequency that gives a cause's share of each period: what lasts runs on into quieter periods."""
    own, yearly = rate_in_period(events_per_year, period_shares), events_per_year.sum(1, keepdims=True)
    return own + np.minimum(1, duration_h / PERIOD_LASTS_H) * np.maximum(0, yearly - own)


def successive_choices(probabilities: Sequence[Floats]) -> list[Floats]:
    """For all branches but the last: the chance of taking it, given that no earlier one was taken."""
    choices, remaining = [], probabilities[-1]
    for probability in reversed(probabilities[:-1]):
        remaining = remaining + probability
        choices.append(_ratio(probability, remaining, 0.0))
    return choices[::-1]


def _ratio(top: Floats, bottom: Floats, otherwise: float) -> Floats:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def _branch_probabilities(fork: Fork, places: Places) -> list[Floats]:
    given = [None if value is None else places.resolve(value) for value in fork.probabilities]
    total = sum((one for one in given if one is not None), np.zeros((1, 1)))
    wrong = (total > 1 + ROUNDING) | ((total < 1 - ROUNDING) & (None not in fork.probabilities))
    if wrong.any():
        first = wrong.argmax()
        try:
            complete_probabilities(
                [
                    None if one is None else float(np.broadcast_to(one, total.shape).flat[first])
                    for one in given
                ]
            )
        except QraError as error:
            attributes = [by for value in fork.probabilities for by in attributes_of(value)]
            raise (fork.origin / "branches").error(
                "{describe}, {error}", describe=places.describe(wrong, attributes), error=error
            ) from None
    return [np.maximum(0, 1 - total) if one is None else one for one in given]
