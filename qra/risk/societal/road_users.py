"""Deaths among the users of an open road, taken as straight, and adding them to those of residents."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.effects.footprint import Footprint
from qra.risk.societal.histogram import CLASS_EDGES, CLASSES, NO_DEATHS, SAME_DEATHS

HEADINGS = 720
STEPS = 300
BIN_WIDTH = 0.08  # of the logarithm of deaths, where two distributions are joined


class UserDeaths(NamedTuple):
    """A probability distribution of the number of deaths. Its chances sum to 1."""

    deaths: Floats
    chances: Floats

    @classmethod
    def of(cls, parts: Sequence["UserDeaths"]) -> "UserDeaths":
        """Join parts whose chances sum to 1 together."""
        return cls(*map(np.concatenate, zip(*parts, strict=True))).binned()

    def plus(self, other: "UserDeaths", chances: Floats) -> "UserDeaths":
        """Add the other distribution's deaths to each value, with that value's entry in `chances`."""
        deaths = self.deaths[:, None] + np.append(0, other.deaths)
        shares = np.column_stack([1 - chances, np.outer(chances, other.chances)])
        return UserDeaths(deaths.ravel(), (self.chances[:, None] * shares).ravel())

    @property
    def mean(self) -> float:
        return float(self.deaths @ self.chances)

    @property
    def most(self) -> float:
        return float(self.deaths[self.chances > 0].max(initial=0))

    def binned(self) -> "UserDeaths":
        """Fewer values, each at the mean of those that it stands for. The highest is kept."""
        deaths, chances = self.deaths[self.chances > 0], self.chances[self.chances > 0]
        ranks = np.floor(np.log(np.maximum(deaths, 1e-3)) / BIN_WIDTH)
        _, bins = np.unique(ranks + (deaths == deaths.max()), return_inverse=True)
        totals = np.bincount(bins, chances).astype(float)
        return UserDeaths(np.bincount(bins, chances * deaths) / totals, totals)


NOBODY = UserDeaths(np.zeros(1), np.ones(1))


class RoadLethality:
    """The lethality of one footprint along the road, for each angle between the road and the wind."""

    def __init__(self, footprint: Footprint) -> None:
        self._edges_m = np.unique([*np.linspace(0, footprint.reach_m, STEPS + 1), *footprint.steps_m])
        arcs = footprint.arcs((self._edges_m[1:] + self._edges_m[:-1]) / 2)
        # The mean over each slice of angle, so that a narrow plume is neither missed nor counted twice.
        slices = np.linspace(-np.pi, np.pi, HEADINGS + 1 if footprint.turns else 2)
        cumulative = np.pad((np.diff(arcs.edges_rad) * arcs.outdoors).cumsum(1), ((0, 0), (1, 0)))
        means = np.diff(
            [np.interp(slices, *ring) for ring in zip(arcs.edges_rad, cumulative, strict=True)]
        ) / np.diff(slices)
        self._lethal_m = np.pad((means * np.diff(self._edges_m)[:, None]).cumsum(0), ((1, 0), (0, 0)))

    def deaths(self, ahead_per_m: float, behind_per_m: float, queue_per_m: float, queue_m: float) -> Floats:
        """Deaths at each wind heading. Behind the accident, `queue_per_m` more stand over `queue_m`."""
        place = np.interp(queue_m, self._edges_m, np.arange(len(self._edges_m)))
        row = min(int(place), len(self._edges_m) - 2)
        queued_m = self._lethal_m[row] + (place - row) * (self._lethal_m[row + 1] - self._lethal_m[row])
        behind = behind_per_m * self._lethal_m[-1] + queue_per_m * queued_m
        return behind + ahead_per_m * np.roll(self._lethal_m[-1], len(behind) // 2)


def add_road_users(sums: Floats, frequency_per_year: float, users: UserDeaths) -> Floats:
    """The sums (classes, 2) of accidents that kill residents as `sums` says, and independently users too.

    `frequency_per_year` also counts the accidents that kill no resident.
    """
    frequency, weighted = sums[sums[:, 0] > 0].T
    residents = np.append(weighted / frequency, 0)
    frequency = np.append(frequency, max(frequency_per_year - frequency.sum(), 0))
    deaths, both = (residents[:, None] + users.deaths).ravel(), np.outer(frequency, users.chances).ravel()
    classes = np.searchsorted(CLASS_EDGES * (1 - SAME_DEATHS), deaths, side="right") - 1
    both = both * (deaths > NO_DEATHS)
    return np.column_stack([np.bincount(classes, values, CLASSES) for values in (both, both * deaths)])
