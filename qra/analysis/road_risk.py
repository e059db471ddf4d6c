"""The societal risk of a road with its users, in parts that a tunnel's categories can add up."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.risk.fn_curve import FNCurve
from qra.risk.societal.consequences import Consequences, SocietalRisk
from qra.risk.societal.histogram import CLASSES
from qra.risk.societal.road_users import UserDeaths, add_road_users
from qra.study.routes.roads import Road


class Part(NamedTuple):
    """The risk from some of a road's accidents."""

    sums: Floats  # (effects, classes, 2)
    users_per_year: float
    residents_per_year: Floats  # by effect


class Total(NamedTuple):
    """The sum of some parts: their F-N curve, and their expected deaths."""

    curve: FNCurve
    users_per_year: float
    residents_per_year: float

    @classmethod
    def of(cls, parts: Iterable[Part]) -> "Total":
        parts = list(parts)
        sums = sum((part.sums.sum(0) for part in parts), np.zeros((CLASSES, 2)))
        return cls(
            FNCurve(sums),
            sum(part.users_per_year for part in parts),
            sum(float(part.residents_per_year.sum()) for part in parts),
        )


@dataclass(frozen=True, eq=False)
class RoadRisk:
    road: Road
    consequences: Consequences
    parts: dict[tuple[str, int, str | None], Part]  # by cargo, period, and tunnel or None

    @classmethod
    def of(cls, road: Road, consequences: Consequences) -> "RoadRisk":
        risk, periods = cls(road, consequences, {}), road.route.source.frequency_per_year.shape[2]
        for cargo in road.route.by_cargo:
            for period, place in product(range(periods), (None, *road.tunnels)):
                risk.parts[cargo, period, place] = risk.part(cargo, period, place)
        return risk

    def frequency(self, cargo: str, period: int, place: str | None) -> Floats:
        """The frequencies of that cargo's accidents in that place and period, with zero elsewhere."""
        whole = self.road.route.by_cargo[cargo]
        return whole * self.road.rows_in(place)[:, None, None] * (np.arange(whole.shape[2]) == period)

    def part(
        self, cargo: str, period: int, place: str | None, accident_factor: float = 1, users_share: float = 1
    ) -> Part:
        return self.weigh(accident_factor * self.frequency(cargo, period, place), period, place, users_share)

    def weigh(self, frequency: Floats, period: int, place: str | None, users_share: float = 1) -> Part:
        """`frequency` must be zero outside that period and place."""
        residents, totals = self.consequences.risk(self.road.outdoors(frequency)), frequency.sum((0, 2))
        sums, users_per_year = np.zeros((len(totals), CLASSES, 2)), 0.0
        for index in np.flatnonzero(totals).tolist():
            users = self._users(index, place)[period]
            users = UserDeaths(users_share * users.deaths, users.chances)
            sums[index] = add_road_users(residents.by_effect[index].sums, totals[index], users)
            users_per_year += float(totals[index]) * users.mean
        return Part(sums, users_per_year, residents.expected_deaths_per_year.sum(0))

    def with_users(self, residents: SocietalRisk) -> SocietalRisk:
        """The risk to residents and users together, from all the goods on the whole road."""
        frequency = self.road.route.source.frequency_per_year
        expected, most = residents.expected_deaths_per_year.copy(), residents.max_deaths.astype(float)
        for place in (None, *self.road.tunnels):
            rows = self.road.rows_in(place)
            for index in np.flatnonzero(frequency[rows].any((0, 2))).tolist():
                users, own = self._users(index, place), frequency[rows, index]
                expected[rows, index] += own @ [killed.mean for killed in users]
                most[rows, index] += ((own > 0) * [killed.most for killed in users]).max(1)
        sums = np.sum([part.sums for part in self.parts.values()], axis=0)
        return SocietalRisk(FNCurve(sums.sum(0)), tuple(map(FNCurve, sums)), expected, most)

    def _users(self, index: int, place: str | None) -> list[UserDeaths]:
        effect = self.road.route.source.effects[index]
        return (
            self.road.in_the_open[effect] if place is None else self.road.tunnels[place].effects[effect].users
        )
