"""Joining how often to how deadly, and writing a sum over many places as one product of means."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from qra.analysis.breakdown.harm import OutcomeLethality
from qra.analysis.breakdown.sequences import AccidentSequence
from qra.core.arrays import Floats, Integers
from qra.study.load import LoadedStudy
from qra.study.routes.roads import Road


class Where(NamedTuple):
    """Who dies, and where the accident is."""

    victims: Literal["residents", "road users", "receptor"]
    tunnel: str | None = None
    portal: Literal["first", "last"] | None = None  # where a tunnel's accident kills outside it


@dataclass(frozen=True, eq=False)
class Contribution:
    """A way's accidents in one kind of place, for one kind of victim. Amounts are for each of `rows`."""

    way: AccidentSequence
    where: Where
    weathers: Sequence[str | None]
    chances: Floats  # of each class, in each period: (weathers, periods)
    rows: Integers  # of the source: where a run places these deaths
    weights: Floats  # on a route, kilometres
    traffic: Floats  # vehicle-km a year, or else the weights
    events_per_year: Floats  # (rows, periods)
    frequency_per_year: Floats
    harm: Floats  # (rows, weathers, periods), times the chances


class Factors(NamedTuple):
    """For each group of rows. Each is a mean weighted by the product of those before it."""

    weight: Floats  # on a route, kilometres
    vehicles_per_year: Floats  # 1 where there are none
    rate: Floats
    period_share: Floats  # (groups, periods)
    path_probability: Floats  # (groups, periods)
    harm: Floats  # (groups, weathers, periods), given the class
    product: Floats  # with the strand's chances; summed from the rows, not from these factors


def factors_of(strand: Contribution, groups: Integers, shares: Floats) -> Factors:
    """Each row of the source is in one of the `groups`, which are in order, and counts for its share."""
    own, share = groups[strand.rows], shares[strand.rows]
    present, starts = np.unique(own, return_index=True)

    def total(values: Floats) -> Floats:
        found = np.zeros((groups[-1] + 1, *values.shape[1:]))
        found[present] = np.add.reduceat((values.T * share).T, starts)
        return found

    weight, traffic = total(strand.weights), total(strand.traffic)
    events, frequency = total(strand.events_per_year), total(strand.frequency_per_year)
    product = total(strand.frequency_per_year[:, None] * strand.harm)
    return Factors(
        weight,
        _ratio(traffic, weight),
        _ratio(events.sum(1), traffic),
        _ratio(events, events.sum(1, keepdims=True)),
        _ratio(frequency, events),
        _ratio(product, frequency[:, None] * strand.chances),
        product,
    )


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def strands_of(
    study: LoadedStudy, name: str, ways: Sequence[AccidentSequence], harm: OutcomeLethality
) -> Iterator[Contribution]:
    """Those that harm someone."""
    road, of_effect = study.roads.get(name), lru_cache(16)(harm.of)
    places = {place: road.rows_in(place) for place in (None, *road.tunnels)} if road else {}
    victims: Literal["residents", "receptor"] = "residents" if harm.receptor is None else "receptor"
    for way in ways:
        weathers, outdoors = harm.weathers[way.effect], of_effect(way.effect)
        chances = np.array([study.rose.by_sector(one).sum(1) for one in weathers])
        chosen = np.flatnonzero(places[None]) if road else np.arange(len(way.rows))
        near = chosen
        if harm.receptor is not None and name in study.routes:
            near = chosen[outdoors[chosen].any((1, 2))]  # the rest of the route would only dilute the mean
        strands = [
            Contribution(way, Where(victims), weathers, chances, *_at(way, near), outdoors[way.rows[near]])
        ]
        for place, inside in places.items():
            assert road is not None
            if place is not None and way.effect not in road.tunnels[place].effects:
                continue
            rows = np.flatnonzero(inside)
            if harm.receptor is None:
                strands.append(_of_users(road, place, way, rows))
            if place is not None:
                # A run places all of a tunnel's accidents that kill outside it at its portals.
                _, *amounts = _at(way, rows)
                whole = [one.sum(0, keepdims=True) for one in amounts]
                leaves = road.tunnels[place].effects[way.effect].portals.T
                ends = (Where(victims, place, "first"), rows[:1]), (Where(victims, place, "last"), rows[-1:])
                strands += [
                    Contribution(way, where, weathers, chances, row, *whole, outdoors[row] * chance)  # type: ignore[call-arg]
                    for (where, row), chance in zip(ends, leaves, strict=True)
                ]
        yield from (one for one in strands if (one.frequency_per_year[:, None] * one.harm).any())


def _at(way: AccidentSequence, chosen: Integers) -> tuple[Integers, Floats, Floats, Floats, Floats]:
    weights, kinds = way.weights[chosen], way.kinds[chosen]
    return (
        way.rows[chosen],
        weights,
        weights if way.vehicles_per_year is None else weights * way.vehicles_per_year[kinds],
        weights[:, None] * way.events_per_year[kinds],
        weights[:, None] * way.frequency_per_year[kinds],
    )


def _of_users(road: Road, place: str | None, way: AccidentSequence, rows: Integers) -> Contribution:
    """Their deaths are already a mean over the weather."""
    deaths = road.in_the_open[way.effect] if place is None else road.tunnels[place].effects[way.effect].users
    means = np.broadcast_to([one.mean for one in deaths], (len(rows), 1, len(deaths)))
    return Contribution(
        way, Where("road users", place), [None], np.ones((1, len(deaths))), *_at(way, rows), means
    )
