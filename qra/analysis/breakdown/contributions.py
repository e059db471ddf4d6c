"""Frequency times lethality for each accident sequence, and a sum over many places as a product of means."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from qra.analysis.breakdown.lethality import OutcomeLethality
from qra.analysis.breakdown.sequences import AccidentSequence
from qra.core.arrays import Floats, Integers
from qra.study.load import LoadedStudy
from qra.study.routes.roads import Road


class AccidentPlace(NamedTuple):
    """Who dies, and where the accident is."""

    victims: Literal["residents", "road users", "receptor"]
    tunnel: str | None = None
    portal: Literal["first", "last"] | None = None  # where a tunnel's accident kills outside it


@dataclass(frozen=True, eq=False)
class Contribution:
    """The accidents of one sequence, in one kind of place, for one kind of victim.

    Each array has one entry for each of `rows`.
    """

    sequence: AccidentSequence
    where: AccidentPlace
    weathers: Sequence[str | None]
    chances: Floats  # of each weather class, in each period: (weathers, periods)
    rows: Integers  # the source's rows at which a run places these deaths
    weights: Floats  # on a route, kilometres
    traffic: Floats  # vehicle-km a year, or else the weights
    events_per_year: Floats  # (rows, periods)
    frequency_per_year: Floats
    lethality: Floats  # (rows, weathers, periods), already multiplied by `chances`


class Factors(NamedTuple):
    """The factors of each group of rows. Each is a mean, weighted by the product of those before it."""

    weight: Floats  # on a route, kilometres
    vehicles_per_year: Floats  # 1 where there are none
    rate: Floats
    period_share: Floats  # (groups, periods)
    path_probability: Floats  # (groups, periods)
    lethality: Floats  # (groups, weathers, periods), given the class
    product: Floats  # includes the weather's chances, and is summed from the rows, not from these factors


def mean_factors(contribution: Contribution, groups: Integers, shares: Floats) -> Factors:
    """`groups` gives the group of each of the source's rows, in rising order, and `shares` its weight."""
    own, share = groups[contribution.rows], shares[contribution.rows]
    present, starts = np.unique(own, return_index=True)

    def total(values: Floats) -> Floats:
        found = np.zeros((groups[-1] + 1, *values.shape[1:]))
        found[present] = np.add.reduceat((values.T * share).T, starts)
        return found

    weight, traffic = total(contribution.weights), total(contribution.traffic)
    events, frequency = total(contribution.events_per_year), total(contribution.frequency_per_year)
    product = total(contribution.frequency_per_year[:, None] * contribution.lethality)
    return Factors(
        weight,
        _ratio(traffic, weight),
        _ratio(events.sum(1), traffic),
        _ratio(events, events.sum(1, keepdims=True)),
        _ratio(frequency, events),
        _ratio(product, frequency[:, None] * contribution.chances),
        product,
    )


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def list_contributions(
    study: LoadedStudy, name: str, sequences: Sequence[AccidentSequence], lethality: OutcomeLethality
) -> Iterator[Contribution]:
    """The contributions to one source that kill someone."""
    road, of_effect = study.roads.get(name), lru_cache(16)(lethality.by_effect)
    places = {place: road.rows_in(place) for place in (None, *road.tunnels)} if road else {}
    victims: Literal["residents", "receptor"] = "residents" if lethality.receptor is None else "receptor"
    for sequence in sequences:
        weathers, outdoors = lethality.weathers[sequence.effect], of_effect(sequence.effect)
        chances = np.array([study.rose.by_sector(weather).sum(1) for weather in weathers])
        chosen = np.flatnonzero(places[None]) if road else np.arange(len(sequence.rows))
        near = chosen
        if lethality.receptor is not None and name in study.routes:
            near = chosen[outdoors[chosen].any((1, 2))]  # the rest of the route would only dilute the mean
        contributions = [
            Contribution(
                sequence,
                AccidentPlace(victims),
                weathers,
                chances,
                *_amounts(sequence, near),
                outdoors[sequence.rows[near]],
            )
        ]
        for place, inside in places.items():
            assert road is not None
            if place is not None and sequence.effect not in road.tunnels[place].effects:
                continue
            rows = np.flatnonzero(inside)
            if lethality.receptor is None:
                contributions.append(_on_road_users(road, place, sequence, rows))
            if place is not None:
                # A run places all of a tunnel's accidents that kill outside it at its portals.
                _, *amounts = _amounts(sequence, rows)
                whole = [amount.sum(0, keepdims=True) for amount in amounts]
                leaves = road.tunnels[place].effects[sequence.effect].portals.T
                ends = (
                    (AccidentPlace(victims, place, "first"), rows[:1]),
                    (AccidentPlace(victims, place, "last"), rows[-1:]),
                )
                contributions += [
                    Contribution(sequence, where, weathers, chances, row, *whole, outdoors[row] * chance)  # type: ignore[call-arg]
                    for (where, row), chance in zip(ends, leaves, strict=True)
                ]
        yield from (
            contribution
            for contribution in contributions
            if (contribution.frequency_per_year[:, None] * contribution.lethality).any()
        )


def _amounts(sequence: AccidentSequence, chosen: Integers) -> tuple[Integers, Floats, Floats, Floats, Floats]:
    """The fields of a `Contribution` from `rows` to `frequency_per_year`, at the chosen rows."""
    weights, kinds = sequence.weights[chosen], sequence.kinds[chosen]
    return (
        sequence.rows[chosen],
        weights,
        weights if sequence.vehicles_per_year is None else weights * sequence.vehicles_per_year[kinds],
        weights[:, None] * sequence.events_per_year[kinds],
        weights[:, None] * sequence.frequency_per_year[kinds],
    )


def _on_road_users(road: Road, place: str | None, sequence: AccidentSequence, rows: Integers) -> Contribution:
    """The deaths of road users are already a mean over the weather."""
    deaths = (
        road.in_the_open[sequence.effect]
        if place is None
        else road.tunnels[place].effects[sequence.effect].users
    )
    means = np.broadcast_to([distribution.mean for distribution in deaths], (len(rows), 1, len(deaths)))
    return Contribution(
        sequence,
        AccidentPlace("road users", place),
        [None],
        np.ones((1, len(deaths))),
        *_amounts(sequence, rows),
        means,
    )
