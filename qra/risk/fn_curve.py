"""F-N curves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qra.core.arrays import Floats
from qra.risk.societal.histogram import SAME_DEATHS


@dataclass(frozen=True, eq=False)
class FNCurve:
    """An F-N curve: the yearly frequency of accidents with N deaths or more.

    Accidents are held in classes of N under 1 % wide, each at its own mean, so that Σ f·N is exact.
    """

    sums: Floats  # (classes, 2): f and f·N per year

    @cached_property
    def steps(self) -> tuple[Floats, Floats]:
        """Rising numbers of deaths N, and the yearly frequency of N or more."""
        frequency, weighted = self.sums[1:][self.sums[1:, 0] > 0].T
        return weighted / frequency, frequency[::-1].cumsum()[::-1]

    @property
    def expected_deaths_per_year(self) -> float:
        return float(self.sums[:, 1].sum())

    def at_least(self, deaths: Floats) -> Floats:
        levels, frequency = self.steps
        return np.append(frequency, 0)[np.searchsorted(levels, deaths * (1 - SAME_DEATHS))]

    def moment(self, exponent: float) -> float:
        """Σ f·N^exponent."""
        frequency, weighted = self.sums[self.sums[:, 0] > 0].T
        return float(frequency @ (weighted / frequency) ** exponent)
